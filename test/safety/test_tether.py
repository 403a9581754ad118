"""A robot that is cut off stays inside the ball that the others leave it, whatever it was doing."""

import math
from itertools import pairwise

import pytest

from leader_selection.protocol.causes import Code
from leader_selection.safety.barriers.tether import Tether
from leader_selection.theory.vectors import ZERO
from testbed.swarms import make_world, run_until
from testbed.trials import sweep
from testbed.trials.members import may_move

CUT = 1.0
"""When the links fail. The reference steps from 0 to 1 m/s then, and robot 0 hears it first."""


def setting_off(size, **keys):
    return make_world(
        **{
            "agents": size,
            "rate": 20,
            "formation": {"shape": "circle", "spacing": 5.0},
            "start": {"spread": 0, "leader": 0},
            "selection": {"strategy": "constant"},
            "reference": {"velocities": [[0, 0], [1, 0]], "period": CUT, "timeout": 10},
            "propagation": "relay",
            "robots": {"model": "holonomic", "radius": 0.15, "max_acceleration": 3.0},
            "safety": {"avoid_collisions": True},
            **keys,
        }
    )


def sever(world, links):
    delays, links = world.links.delays, set(links)
    world.links.delays = lambda *link: () if link in links else delays(*link)


def tracker_of(world, index):
    return world.agents[index]._controller.tracker


def way_and_ball(size, few, *, both_ways):
    """Return how far robot 0 gets from its last beacon, and how far the others take it to."""
    world = setting_off(size)
    run_until(world, CUT - 0.05)
    links = [(i, j) for i in few for j in range(size) if j not in few]
    sever(world, links + [link[::-1] for link in links] * both_ways)
    end = run_until(world, CUT + 3.0)[-1].positions[0]
    onlooker = size // 2
    assert may_move(world.agents[onlooker])
    assert world.statuses[0].code == Code.NO_QUORUM
    seen = tracker_of(world, onlooker).sight(ZERO, 0)
    return math.dist(end, seen.beacon.position), seen.reach


CUTS = {
    "alone in a small swarm": (5, {0}, True),
    "with a neighbour in a small swarm": (5, {0, 1}, True),
    "as the hub": (12, {0}, True),
    "as the hub of four others": (12, {0, 1, 2, 10, 11}, True),
    "as a hub that still hears all": (12, {0}, False),
}


@pytest.mark.parametrize(("size", "few", "both_ways"), CUTS.values(), ids=CUTS)
def test_one_that_sets_off_as_it_is_cut_off_stays_in_its_ball(size, few, both_ways):
    way, ball = way_and_ball(size, few, both_ways=both_ways)
    assert 0.01 < way <= ball < 0.1


@pytest.mark.plain
@pytest.mark.parametrize(("size", "few", "both_ways"), CUTS.values(), ids=CUTS)
def test_without_the_tether_it_would_not(size, few, both_ways, monkeypatch):
    monkeypatch.setattr(Tether, "free_path", lambda *_: math.inf)
    way, ball = way_and_ball(size, few, both_ways=both_ways)
    assert way > ball


@pytest.mark.parametrize("send", ["every-tick", "on-change"])
@pytest.mark.parametrize("size", [5, 12])
def test_on_good_links_it_gathers_speed_without_stopping_and_going(size, send):
    world = setting_off(size, network={"send": send})
    run_until(world, CUT)
    speeds = [math.hypot(*sample.velocities[0]) for sample in run_until(world, 2 * CUT - 0.05)]
    assert all(later > earlier - 0.05 for earlier, later in pairwise(speeds))
    assert speeds[-1] > 0.8


@pytest.mark.parametrize("size", [5, 12])
def test_after_a_cut_it_waits_a_timeout_and_then_moves(size):
    cut = {"at": 0.2, "until": 2.0, "partition": [[i for i in range(size) if i != 3], [3]]}
    world = setting_off(size, faults=[cut])
    timeout = world.configs[0].swarm.beacon_timeout
    run_until(world, 1.9)
    while world.time < 2.0 + timeout:
        assert not may_move(world.agents[3])
        world.step()
    run_until(world, 2.0 + 2.5 * timeout)
    assert may_move(world.agents[3])


def test_a_robot_that_only_one_cannot_hear_is_not_taken_to_stand():
    world = setting_off(5, reference={"velocities": [[0.5, 0]], "timeout": 10})
    run_until(world, 1.0)
    sever(world, [(1, 3), (3, 1)])
    while world.time < 4.0:
        place = world.step().positions[3]
        seen = tracker_of(world, 1).sight(ZERO, 3)
        assert math.dist(place, seen.beacon.position) <= seen.reach
    assert world.statuses[1].code == Code.NO_BEACON
    assert "agent_3" in world.statuses[1].problem


@pytest.mark.slow
@pytest.mark.parametrize(
    ("run", "seed"),
    [
        pytest.param(sweep.run_crowd, 421, id="speeding up into a cut"),
        pytest.param(sweep.run_crowd, 119, id="a hub in the smaller part"),
        pytest.param(sweep.run_crowd, 580, id="a new hub that missed the last digest"),
        pytest.param(sweep.run_crowd, 1281, id="setting off after a cut"),
        pytest.param(sweep.run_crowd_without_a_hub, 380, id="a burst of loss before a cut"),
        pytest.param(sweep.run_crowd_without_a_hub, 1850, id="a hang, and a clock still behind"),
    ],
)
def test_hard_cases_of_the_sweep(run, seed):
    failure, counts = run(seed)
    assert failure is None
    assert counts["places of silent robots checked"]
