"""Robots follow a plan by its order, and not by the clock."""

import math
from itertools import combinations, starmap
from random import Random

import pytest

from leader_selection.navigation.team.planning import Move
from leader_selection.navigation.team.schedule import Schedule
from leader_selection.navigation.team.validator import faults
from leader_selection.protocol.messages import PATH_POINTS
from leader_selection.world.floor import Floor
from leader_selection.world.model import World

APART, HORIZON = 0.4, 1.0
LEAST = 0.75 * APART
"""A robot counts as being at a point from a few centimetres before it."""
CROSSING = [Move(0, [(-1.0, 0.0), (1.0, 0.0)]), Move(1, [(0.0, -1.0), (0.0, 1.0)])]


class Drive:
    """Robots that go as far as they are cleared, and must never meet."""

    def __init__(self, moves, starts=None):
        self.places = list(starts or [move.points[0] for move in moves])
        self.schedule = Schedule([[place] for place in self.places], moves, APART)

    def step(self, *strides):
        """Move each robot by so many points of its path."""
        for robot, stride in enumerate(strides):
            self.schedule.advance(robot, self.places[robot], HORIZON)
            way = self.schedule.cleared(robot)
            if stride:
                self.places[robot] = way[min(stride - 1, len(way) - 1)]
        assert min(starmap(math.dist, combinations(self.places, 2))) >= LEAST

    def run(self, *strides):
        for _ in range(100):
            self.step(*strides)


def test_robots_whose_ways_are_far_apart_go_at_once():
    drive = Drive([Move(0, [(0.0, 0.0), (2.0, 0.0)]), Move(1, [(0.0, 1.0), (2.0, 1.0)])])
    drive.run(0, 2)
    assert drive.places[1] == pytest.approx((2.0, 1.0))
    assert not drive.schedule.done


def test_a_robot_that_stands_delays_the_one_that_crosses_after_it():
    drive = Drive(CROSSING)
    drive.run(0, 2)
    assert -2 * APART < drive.places[1][1] <= -LEAST
    drive.run(1, 2)
    assert drive.schedule.done
    assert drive.places == [pytest.approx(move.points[-1]) for move in CROSSING]


def test_the_earlier_robot_does_not_wait_for_the_later():
    drive = Drive(CROSSING)
    drive.run(2, 0)
    assert drive.places[0] == pytest.approx((1.0, 0.0))


def test_a_fast_robot_follows_close_behind_a_slow_one_on_the_same_way():
    drive = Drive([Move(0, [(1.0, 0.0), (20.0, 0.0)]), Move(1, [(0.0, 0.0), (19.0, 0.0)])])
    drive.run(1, 5)
    assert drive.places[0][0] > 3.0
    assert math.dist(*drive.places) < 2 * APART


def test_a_robot_stays_in_a_bay_until_the_other_has_passed():
    left, right, middle, bay = (-1.0, 0.0), (1.0, 0.0), (0.0, 0.0), (0.0, 0.5)
    moves = [Move(0, [left, middle, bay]), Move(1, [right, left]), Move(0, [bay, middle, right])]
    drive = Drive(moves, [left, right])
    drive.run(2, 0)
    assert math.dist(drive.places[0], bay) < 0.15
    drive.run(2, 1)
    assert drive.places == [pytest.approx(right), pytest.approx(left)]


def test_a_robot_is_cleared_no_further_than_the_horizon_in_a_window_that_fits_a_message():
    drive = Drive([Move(0, [(0.0, 0.0), (9.0, 0.0)])], [(0.0, 0.0), (0.0, 5.0)])
    drive.step(0, 0)
    window = drive.schedule.window(0)
    assert len(window) == PATH_POINTS
    assert (window[0][0], window[-2][0]) == pytest.approx((0.0, HORIZON), abs=0.11)
    assert window[-1] > window[-2], "the last point shows how the path goes on"
    assert set(drive.schedule.window(1)) == {(0.0, 5.0)}
    assert drive.schedule.left == pytest.approx(9.0, abs=0.11)


def tangle(random):
    """Return ten straight moves of four robots in a small square, one at a time, and starts."""
    starts, moves = [(0.0, 0.0), (0.0, 1.0), (1.0, 0.0), (1.0, 1.0)], []
    places = list(starts)
    while len(moves) < 10:
        robot, to = random.randrange(4), (random.uniform(-0.3, 1.3), random.uniform(-0.3, 1.3))
        move = Move(robot, [places[robot], to])
        ends = [[to if i == robot else place] for i, place in enumerate(places)]
        if not any(faults([move], places, ends, Floor(World()), APART / 2)):
            moves.append(move)
            places[robot] = to
    return moves, starts, places


@pytest.mark.parametrize("seed", range(20))
def test_at_any_speeds_all_arrive_and_none_meet(seed):
    random = Random(seed)
    moves, starts, ends = tangle(random)
    drive, lazy = Drive(moves, starts), [random.uniform(0.0, 0.8) for _ in starts]
    for _ in range(2000):
        left = drive.schedule.left
        drive.step(*(random.randint(1, 3) * (random.random() > share) for share in lazy))
        assert drive.schedule.left <= left
        if drive.schedule.done:
            break
    assert drive.schedule.done
    assert max(map(math.dist, drive.places, ends)) < 0.1
