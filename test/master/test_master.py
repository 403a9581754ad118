"""The start of a run, the reference, and the operator."""

import math

import numpy as np
import pytest

from leader_selection import InputError, RunError, build_scenario
from leader_selection.agent.agent import Agent
from leader_selection.agent.inbox import Inbox
from leader_selection.master.master import Master, MasterInbox
from leader_selection.protocol.config import configure
from leader_selection.scenario.sections.shapes import formation_offsets
from leader_selection.sim.network import MASTER
from leader_selection.vehicle.motion import Command, Pose
from testbed.swarms import errors, make_world, run_until

ON_SLOTS = {"agents": 4, "propagation": "relay", "start": {"spread": 0}}


class Lab:
    """Three hardware robots that stand still, with flawless links."""

    def __init__(self, positions):
        self.scenario = build_scenario(
            agents=3,
            robots={"preset": "turtlebot3", "dead_band": 0},
            safety={"check_motion": False},
        )
        self.configs = configure(self.scenario)
        self.agents = [Agent(config, config.index + 1) for config in self.configs]
        self.master = self.new_master()
        self.positions, self.outputs, self.now = positions, [], 0.0

    def new_master(self):
        return Master(self.scenario, self.configs[0].swarm, autostart=False)

    def run(self, seconds):
        """Return who was told to move on the last tick."""
        for _ in range(round(seconds * 100)):
            self.now += 0.01
            sent = self.outputs
            words = [o.announcement for o in sent if o.announcement]
            inbox = MasterInbox(words, [o.status for o in sent if o.status])
            dispatches, control = self.master.tick(self.now, inbox)
            states, controls = [(o.state.sender, o.state) for o in sent], [control] * bool(control)
            self.outputs = [
                agent.tick(
                    self.now,
                    position and Pose(self.now, position),
                    Inbox(states, [d for to, d in dispatches if to == i], controls),
                )
                for i, (agent, position) in enumerate(
                    zip(self.agents, self.positions, strict=False)
                )
            ]
        return [o.command._replace(heading=0.0) != Command() for o in self.outputs]


APART = [(0.0, 0.0, 0.0), (2.0, 0.0, 0.0), (0.0, 3.0, 0.0)]


def test_hardware_moves_only_between_start_and_pause():
    lab = Lab(APART)
    assert lab.run(2.0) == [False] * 3
    lab.master.start()
    assert lab.run(0.5) == [True] * 3
    lab.master.pause()
    assert lab.run(0.01) == [False] * 3


def test_hardware_does_not_move_because_a_node_was_launched_again():
    lab = Lab(APART)
    lab.run(0.1)
    lab.master.start()
    lab.run(1.0)
    lab.agents[1] = Agent(lab.configs[1], 77)
    assert lab.run(2.0) == [True, False, True]
    lab.master.start()
    assert lab.run(0.5) == [True] * 3
    lab.master = lab.new_master()
    assert lab.run(1.0) == [False] * 3


@pytest.mark.parametrize(
    ("positions", "reason"),
    [
        (APART[:2], "missing: agent_2; agent_0: it does not hear agent_2"),
        ([*APART[:2], None], "agent_2: no pose has come yet"),
        ([APART[0]] * 3, "agent_0 and agent_1 report the same place.*robots.pose.origin"),
    ],
)
def test_the_start_is_refused_with_the_reason(positions, reason):
    lab = Lab(positions)
    lab.run(1.0)
    with pytest.raises(RunError, match=reason):
        lab.master.start()
    assert not any(lab.run(0.1))


def test_a_start_that_no_agent_hears_is_repeated_before_their_beacons_grow_old():
    world = make_world(agents=3, rate=20, safety={"avoid_collisions": True})
    delays = world.links.delays
    world.links.delays = lambda a, b: () if a == MASTER and world.time < 0.1 else delays(a, b)
    samples = run_until(world, 1.0)
    assert not any(sample.held for sample in samples)
    assert any(any(velocity) for velocity in samples[8].velocities)


def test_the_reference_goes_to_the_leader_alone_and_is_repeated():
    world = make_world(selection={"strategy": "constant"}, start={"leader": 3})
    run_until(world, 0.5)
    dispatch, sent = world.master.dispatcher.dispatch, []
    world.master.dispatcher.dispatch = lambda *a, **k: sent.extend(due := dispatch(*a, **k)) or due
    run_until(world, 1.5)
    assert {(to, message.reference.number) for to, message in sent} == {(3, 1)}
    assert 9 <= len(sent) <= 11


def test_teleoperation_overrides_at_once_turns_and_falls_to_zero():
    world = make_world(**ON_SLOTS)
    run_until(world, 1.0)
    world.master.guidance.steer((0.0, 0.5, 0.0), 0.0)
    assert world.step().velocities.count((0.0, 0.0, 0.0)) == 0
    assert world.master.reference.velocity == (0.0, 0.5, 0.0)
    for _ in range(100):
        world.master.guidance.steer((0.5, 0.0, 0.0), math.pi)
        sample = world.step()
    assert sample.reference == pytest.approx((-0.5, 0.0, 0.0))
    assert run_until(world, world.time + 0.52)[-1].reference == (0.0, 0.0, 0.0)
    assert run_until(world, 11.0)[-1].reference == (0.0, 0.0, 0.0)


@pytest.mark.slow
@pytest.mark.parametrize("propagation", ["consensus", "relay"])
def test_waypoints_take_the_centre_through_each_and_stop(propagation):
    reference = {"waypoints": [[2, 0], [2, 2]], "speed": 0.5}
    world = make_world(agents=4, reference=reference, propagation=propagation)
    samples = run_until(world, 20.0)
    centres = np.array([np.mean(sample.positions, axis=0) for sample in samples])
    assert np.linalg.norm(centres - [2, 0, 0], axis=1).min() < 0.1
    assert centres[-1] == pytest.approx([2, 2, 0], abs=0.1)
    assert max(math.hypot(*sample.reference) for sample in samples) == pytest.approx(0.5)
    assert samples[-1].reference == (0.0, 0.0, 0.0)


def test_the_formation_changes_while_running_and_a_restarted_agent_learns_it():
    world = make_world(**ON_SLOTS, faults=[{"at": 2, "until": 3, "crash": 1}])
    run_until(world, 1.0)
    world.master.formation.change(formation_offsets("line", 4, 1.5, 2))
    sample = run_until(world, 8.0)[-1]
    assert np.diff(sample.positions, axis=0) == pytest.approx(np.array([[1.5, 0, 0]] * 3), abs=0.02)
    assert errors(world, sample).formation_error < 0.02


def test_an_agent_that_cannot_learn_the_new_formation_stands_still():
    faults = [{"at": 2, "until": 3, "crash": who} for who in (1, "master")]
    world = make_world(**ON_SLOTS, faults=faults)
    world.master.formation.change(formation_offsets("line", 4, 1.5, 2))
    assert run_until(world, 5.0)[-1].velocities[1] == (0.0, 0.0, 0.0)
    assert "missed a change of formation" in world.statuses[1].problem


@pytest.mark.parametrize(
    ("offsets", "reason"),
    [
        ([(0.0, 0.0, 0.0)], "has 1 slots; give 4"),
        ([(math.nan, 0.0, 0.0)] * 4, "not finite"),
        (formation_offsets("line", 4, 0.05, 2), "refused"),
    ],
)
def test_a_bad_formation_is_refused(offsets, reason):
    world = make_world(**ON_SLOTS, safety={"avoid_collisions": True})
    with pytest.raises(InputError, match=reason):
        world.master.formation.change(offsets)
