"""Tight goals, far goals and ways that turn out to be shut, judged by true positions."""

import math

import pytest

from leader_selection.protocol.causes import Code
from leader_selection.sim.distributed import Simulation
from leader_selection.theory.vectors import mean
from testbed.judges import arrival
from testbed.swarms import case, run_until
from testbed.trials import rooms

pytestmark = pytest.mark.slow

TRIO = [[0.4, 0.0], [-0.2, 0.5], [-0.2, -0.5]]
SCANNING = {"preset": "turtlebot3", "scan": {}}
ROOM = [[[-2, -1.9], [-2, 4]], [[5, 5.1], [-2, 4]], [[-2, 5], [4, 4.1]], [[-2, 5], [-2.1, -2]]]
ONE_DOOR = [[[1.5, 1.6], ys] for ys in ([-2, -0.4], [0.4, 4])]
TWO_DOORS = [[[1.5, 1.6], ys] for ys in ([-2, -0.4], [0.4, 2.0], [2.8, 4])]
SHUT = {"box": [[1.52, 1.58], [-0.4, 0.4]], "known": False}


def trip(walls, *more, **keys):
    world = {"obstacles": [*({"box": box} for box in (*ROOM, *walls)), *more]}
    return rooms.journey(TRIO, (0, 0), (3.2, 0), 1, world=world, duration=90, **keys)


@pytest.mark.parametrize(
    ("name", "ending", "within"),
    [
        ("goal-beside-a-wall", "huddled", 45),
        ("restart-in-a-door", "formed", 75),
        ("reverse-in-a-dead-end", "formed", 70),
        ("unknown-box", "formed", 65),
    ],
)
def test_the_group_comes_to_rest_at_its_goal(name, ending, within):
    verdict = arrival.run((case(name), 1.0))
    assert (verdict.ending, verdict.contacts, verdict.told) == (ending, 0, True)
    assert verdict.time < within


@pytest.mark.parametrize("name", ["far-waypoint-stands", "far-waypoint-runs-out-of-memory"])
def test_the_group_sets_off_for_a_far_waypoint(name):
    scenario = case(name)
    goal, last = scenario.reference.waypoints[-1], run_until(Simulation(scenario), 10)[-1]
    before, after = mean(scenario.start.positions), mean(last.positions)
    assert math.dist(before, goal) - math.dist(after, goal) > 0.5


def test_it_takes_the_other_door_if_one_is_shut():
    verdict = arrival.run((trip(TWO_DOORS, SHUT, robots=SCANNING), 1.0))
    assert (verdict.ending, verdict.contacts) == ("formed", 0)


def test_it_stands_and_says_so_if_the_only_door_is_shut():
    last = run_until(Simulation(trip(ONE_DOOR, SHUT, robots=SCANNING)), 10)[-1]
    assert last.problem.code is Code.NO_WAY
    assert math.hypot(*mean(last.positions)) < 0.3


def test_the_others_take_the_other_door_if_a_robot_dies_in_one():
    last = run_until(Simulation(trip(TWO_DOORS, faults=[{"at": 9, "crash": 0}])), 80)[-1]
    assert last.positions[0][0] < 1.7
    for (x, y), place in zip(TRIO[1:], last.positions[1:], strict=True):
        assert math.dist(place[:2], (3.2 + x, y)) < 0.15
