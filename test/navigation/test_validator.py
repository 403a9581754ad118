"""Each kind of bad plan is caught. Two robots stand left of a wall that ends at y = 1."""

import pytest

from leader_selection.navigation.team.validator import faults
from leader_selection.world.floor import Floor
from leader_selection.world.model import Box, Circle, World

FLOOR = Floor(World(None, (Box((1.0, 1.01), (-9.0, 1.0)), Circle((-2.0, 0.0), 0.2))))
RADIUS = 0.1
A, B = (0.0, 0.0), (0.0, 2.0)


def found(moves, starts=(A, B), goals=None):
    """Unless `goals` are given, they are where the moves end."""
    ends = {**dict(enumerate(starts)), **{robot: way[-1] for robot, way in moves}}
    goals = goals or [[end] for end in ends.values()]
    return " ".join(filter(None, faults(moves, starts, goals, FLOOR, RADIUS)))


def test_a_good_plan_has_no_fault():
    assert not found([(0, [A, (0.5, 1.5), (1.5, 1.5), (2.0, 0.0)]), (1, [B, A])])
    assert not found([])
    assert not found([(0, [A])])


def test_a_move_begins_where_its_robot_stands():
    assert "move 0, of robot 0, does not begin" in found([(0, [(0.5, 0.0), (0.5, 0.5)])])
    assert "move 1, of robot 0, does not begin" in found([(0, [A, (0.5, 0.0)]), (0, [A, (0, 1)])])


@pytest.mark.parametrize(
    "way",
    [
        pytest.param([A, (2.0, 0.0)], id="through a thin wall"),
        pytest.param([A, (-3.0, 0.0)], id="through a pillar"),
        pytest.param([A, (0.0, 1.05), (2.0, 1.05)], id="into a corner"),
        pytest.param([A, (0.0, 1.09), (2.0, 1.09)], id="along a corner, by a centimetre"),
        pytest.param([A, (0.91, 0.0)], id="ending on a wall"),
    ],
)
def test_no_body_touches_an_obstacle(way):
    assert "of an obstacle" in found([(0, way)])


@pytest.mark.parametrize(
    "moves",
    [
        pytest.param([(0, [A, (0.0, 3.0)])], id="through one that has not left"),
        pytest.param([(0, [A, (0.19, 0.0), (0.19, 3.0)])], id="along one, by a centimetre"),
        pytest.param([(0, [A, (0.0, 1.0)]), (1, [B, A])], id="through one that has arrived"),
        pytest.param([(0, [A, B]), (1, [B, A])], id="a swap"),
        pytest.param([(0, [A, (0.5, 1.5)]), (1, [B, (0.5, 1.5)])], id="two on one place"),
    ],
)
def test_no_body_touches_another(moves):
    assert "of another robot" in found(moves)


def test_each_robot_ends_on_a_goal_of_its_own():
    moves, end = [(0, [A, (0.5, 0.0)])], (0.5, 0.0)
    assert not found(moves, goals=[[B, end], [B, end]])
    assert found(moves, goals=[[(0.5, 0.1)], [B]]) == "robot 0 does not end on a goal of its own"
    assert "robot 1 does not end" in found(moves, goals=[[B], [end]])


def test_robots_that_touch_may_part_but_not_come_closer():
    starts = [A, (0.0, 0.15)]
    assert not found([(0, [A, (0.0, -1.0)])], starts)
    assert "of another robot" in found([(0, [A, (0.0, 0.05), (0.0, -1.0)])], starts)


def test_a_robot_that_touches_a_wall_may_leave_it_but_not_cross_it():
    start = (0.95, 0.0)
    assert not found([(0, [start, A])], [start, B])
    assert "of an obstacle" in found([(0, [start, (2.0, 0.0)])], [start, B])


def test_a_robot_that_has_left_one_obstacle_may_not_cross_another():
    start = (-1.85, 0.0)
    assert not found([(0, [start, A])], [start, B])
    assert "of an obstacle" in found([(0, [start, (2.0, 0.0)])], [start, B])
