"""`network.send: on-change` sends little, and keeps every promise."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest

from leader_selection import load_scenario
from leader_selection.agent.inbox import Inbox
from leader_selection.agent.leadership.transitions import failover_bound
from leader_selection.protocol.config import DISTANCE
from leader_selection.report.errors import measure_chunk
from leader_selection.scenario.model import Network
from leader_selection.sim.distributed import Simulation
from leader_selection.theory.graphs import laplacian
from leader_selection.theory.spectrum import grounded_eigenvalues
from leader_selection.theory.vectors import add
from testbed.swarms import errors, leaders, make_world, run_until, states

ROBOTS = {"model": "holonomic", "radius": 0.15, "max_speed": 0.5, "max_acceleration": 1.0}
SAFE = {"rate": 20, "robots": ROBOTS, "safety": {"avoid_collisions": True}}
LINE = {"graph": {"type": "line"}, "selection": {"strategy": "constant"}}


def quiet_world(network=None, **keys):
    network = {"send": "on-change", **(network or {})}
    keys = {"rate": 50, "propagation": "relay", "start": {"spread": 0}, **keys}
    return make_world(network=network, **keys)


def rates(world, seconds):
    """Return the states and the beacons that an agent sends per second."""
    before = np.array([world.states_sent, world.beacons_sent])
    run_until(world, world.time + seconds)
    sent = np.array([world.states_sent, world.beacons_sent]) - before
    return sent / (seconds * world.scenario.size)


@pytest.mark.slow
@pytest.mark.parametrize(("loss", "most"), [(0.0, 1.1), (0.3, 1.2)])
def test_the_papers_scenario_takes_a_quarter_of_the_states_at_about_the_same_error(loss, most):
    results = []
    for send in ("every-tick", "on-change"):
        network = Network(loss=loss, send=send)
        world = Simulation(replace(load_scenario("paper"), propagation="relay", network=network))
        error = measure_chunk(run_until(world, 30.0), 30.0).errors[:, 0].sum()
        results.append((world.states_sent, error))
    share, error = np.divide(results[1], results[0])
    assert share <= 0.25
    assert error <= most


def test_a_group_under_way_sends_only_heartbeats():
    world = quiet_world(**SAFE, reference={"velocities": [[0.3, 0]]}, formation={"radius": 2})
    run_until(world, 3.0)
    assert rates(world, 3.0) == pytest.approx([1 / 0.15] * 2, rel=0.03)


def test_neighbours_are_never_far_wrong_about_an_agent():
    world = quiet_world(agents=4, start={"spread": 1.0})
    run_until(world, 0.1)
    for _ in range(150):
        before = states(world)
        world.step()
        for agent in world.agents:
            for j, heard in agent.knowledge.neighbours.states.items():
                believed = add(heard.anchor, heard.drift, before[j].time - heard.time)
                assert math.dist(believed, before[j].anchor) <= DISTANCE


@pytest.mark.slow
@pytest.mark.parametrize("rate", [20, 100])
def test_loss_shortens_the_heartbeat_so_that_no_neighbour_is_dropped(rate):
    world = quiet_world({"loss": 0.3}, agents=6, rate=rate, **LINE)
    run_until(world, 8.0)
    assert not any(agent.knowledge.neighbours.failure_seen for agent in world.agents)
    assert rates(world, 2.0)[0] > 13
    world.links.settings = Network()
    run_until(world, 22.0)  # An end of the line hears few messages, and so forgets slowly.
    assert rates(world, 2.0)[0] < 7.5


def test_an_overloaded_computer_is_not_silent_for_longer():
    world = quiet_world(agents=2, rate=100, **LINE, robots=ROBOTS, safety=SAFE["safety"])
    run_until(world, 1.0)
    agent, sent = world.agents[0], []
    for now in np.arange(1.1, 4.0, 0.06).tolist():  # One tick in six
        output = agent.tick(now, world.bodies[0].measure(now), Inbox())
        sent += [(now, output)] * (now > 2.5)
    states_at = [now for now, output in sent if output.state]
    assert 0.1 < max(np.diff(states_at)) < 0.2
    assert max(np.diff([now for now, output in sent if output.beacon])) < 0.31  # Five ticks
    beats = [output.state.claim.beat for _, output in sent if output.state]
    assert all(beats[k + 2] > beats[k] or beats[k + 1] > beats[k] for k in range(len(beats) - 2))


def test_a_neighbour_that_is_overdue_is_asked_to_send():
    world = quiet_world(agents=2, **LINE)
    run_until(world, 1.0)
    delays = world.links.delays
    world.links.delays = lambda *link: () if link == (1, 0) else delays(*link)
    neighbours = world.agents[0].knowledge.neighbours
    while neighbours.silence[1] < 0.43:  # The next heartbeat would come after the timeout.
        world.step()
    world.links.delays = delays
    run_until(world, world.time + 0.04)
    assert neighbours.silence[1] < 0.04


@pytest.mark.slow
@pytest.mark.parametrize("loss", [0.03, 0.08])
def test_the_leaders_beat_reaches_the_end_of_a_long_line_in_time(loss):
    world = quiet_world({"loss": loss}, agents=12, **LINE, faults=[{"at": 0.5, "crash": 11}])
    assert {sample.leader for sample in run_until(world, 20.0)} == {0}
    assert {state.claim.epoch for state in states(world)} == {1}


@pytest.mark.slow
@pytest.mark.parametrize("strategy", ["constant", "random-neighbor", "random"])
@pytest.mark.parametrize("crash", [1.0, 1.06, 1.12])
def test_a_dead_leader_is_replaced_within_the_bound(strategy, crash):
    faults = [{"at": crash, "crash": "leader"}]
    world = quiet_world(selection={"strategy": strategy}, faults=faults)
    run_until(world, crash + 0.1)
    bound = failover_bound(0.5, 8, 0.02, central=strategy == "random", quiet=0.12)
    assert any(sample.leaders for sample in run_until(world, crash + bound))
    assert min(state.claim.epoch for state in states(world)) == 2


def test_an_emergency_stop_spreads_a_hop_per_tick_and_is_repeated_until_it_has_arrived():
    world = quiet_world(**LINE, faults=[{"at": 0.9, "crash": "master"}, {"at": 1, "stop": 0}])
    run_until(world, 0.97)
    delays, lost = world.links.delays, iter([()] * 5)

    def lose_five(*link):
        stopped = world.agents[4].knowledge.book.stopped
        return next(lost, (0,)) if link == (4, 5) and stopped else delays(*link)

    world.links.delays = lose_five
    standing = [[math.hypot(*v) for v in s.velocities].count(0.0) for s in run_until(world, 1.28)]
    assert standing == [1, 2, 3, 4, 5, 5, 5, 5, 5, 5, 6, 7, 8, 9, 10]


def test_the_group_stops_in_formation_when_the_reference_lapses():
    keys = LINE | {"selection": {"strategy": "constant", "deputies": [9]}}
    reference = {"velocities": [[1, 0]], "timeout": 0.8}
    world = quiet_world(**keys, reference=reference, faults=[{"at": 3, "crash": "master"}])
    run_until(world, 1.0)
    moving = {sum(u[0] > 0 for u in sample.estimates) for sample in run_until(world, 4.0)}
    assert moving == {10, 0}


@pytest.mark.parametrize(("seed", "rate"), [(0, 20), (1, 50), (2, 100)])
def test_a_changed_parameter_is_in_force_within_a_second_under_loss(seed, rate):
    world = quiet_world({"loss": 0.3}, seed=seed, rate=rate)
    run_until(world, 0.5)
    world.master.tuner.tune({"gains.k_p": 2.0})
    run_until(world, 1.5)
    assert {agent.knowledge.tuned.gains.k_p for agent in world.agents} == {2.0}


def test_the_estimators_find_the_truth_also_while_the_formation_stays_bent():
    robots = {"each": {i: {"actual": {"dead_band": 1e3}} for i in range(6)}}
    keys = {"reference": {"velocities": [[0, 0]]}, "safety": {"check_motion": False}}
    world = quiet_world(agents=6, rate=20, start={"spread": 0.5}, robots=robots, **keys, **LINE)
    run_until(world, 15.0)
    anchors = [state.anchor for state in states(world)]
    truth = grounded_eigenvalues(laplacian(6, world.scenario.graph.cycle[0]))
    assert np.ptp(anchors, axis=0).max() > 0.3
    assert [state.eigenvalue for state in states(world)] == pytest.approx(truth, rel=0.01)
    for state in states(world):
        assert state.means[:3] == pytest.approx(np.mean(anchors, axis=0), abs=0.01)
        assert state.tree.size == 6


@pytest.mark.slow
@pytest.mark.parametrize("loss", [0.0, 0.3])
def test_robots_that_cross_keep_apart_and_send_all_their_beacons_only_while_close(loss):
    ring = [(1.5 * math.cos(i * math.pi / 2), 1.5 * math.sin(i * math.pi / 2)) for i in range(4)]
    world = quiet_world(
        {"loss": loss},
        agents=4,
        **SAFE,
        formation={"offsets": ring},
        start={"positions": [[-x, -y] for x, y in ring]},
        reference={"velocities": [[0, 0]]},
    )
    samples, busiest = [], 0.0
    while world.time < 30.0:
        before = world.beacons_sent
        samples += run_until(world, world.time + 1.0)
        busiest = max(busiest, (world.beacons_sent - before) / 4)
    pairs = (itertools.combinations(sample.positions, 2) for sample in samples)
    assert min(math.dist(*pair) for pair in itertools.chain(*pairs)) >= 0.3
    assert errors(world, samples[-1]).formation_error < 0.02
    assert busiest >= 19
    assert loss or rates(world, 3.0)[1] < 7


def test_a_tight_formation_travels_as_fast_as_when_every_beacon_is_sent():
    keys = {"formation": {"shape": "line", "spacing": 0.6}, "reference": {"velocities": [[0.5, 0]]}}
    ways = []
    for send in ("every-tick", "on-change"):
        world = quiet_world({"send": send}, agents=3, **SAFE, **keys)
        ways.append(run_until(world, 8.0)[-1].positions[0][0] - world.scenario.offsets[0][0])
    assert ways[1] == pytest.approx(ways[0], rel=0.02)


def test_a_stuck_leader_is_held_and_another_leads():
    world = quiet_world(agents=4, **SAFE, **LINE, faults=[{"at": 2, "stuck": 0}])
    run_until(world, 6.0)
    assert [i for i, status in world.statuses.items() if status.problem] == [0]
    assert leaders(world) not in ([], [0])


def test_agents_that_send_differently_do_not_mix():
    swarms = [quiet_world({"send": s}).configs[0].swarm for s in ("every-tick", "on-change")]
    assert swarms[0].fingerprint != swarms[1].fingerprint
