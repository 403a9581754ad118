"""Ways are clear, complete, moderate and smooth."""

import itertools
import math

import numpy as np
import pytest
from scipy import ndimage
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import dijkstra

from leader_selection.world.field import Field
from leader_selection.world.floor import Floor
from leader_selection.world.model import Box, Circle, World
from leader_selection.world.planner import finish, plan, planning, prepared, reachable, way_round
from leader_selection.world.roadmap import Roadmap
from leader_selection.world.work import paced
from testbed.worlds import along, brute_clearance, cluttered, grid_of, two_rooms

SQUARE = np.array([(-2.5, -2.5), (-2.5, 2.5), (2.5, 2.5), (2.5, -2.5)])


def length(way):
    return sum(map(math.dist, way, way[1:]))


def crossing(way, x=4.05):
    """Return the y at which a way crosses the wall, and its angle there in degrees."""
    points = along(way)
    k = np.abs(points[:, 0] - x).argmin()
    dx, dy = points[k + 20] - points[k - 20]
    return points[k, 1], math.degrees(math.atan2(dy, dx))


def field_of(world, extra=()):
    field = Field(Floor(world), SQUARE, 0.1, 0.8)
    finish(field.fill(np.reshape(extra, (-1, 3)), None, 0.1))
    return field


@pytest.mark.parametrize("seed", range(3))
def test_the_field_is_a_close_lower_bound(seed):
    world, points = cluttered(seed), np.random.default_rng(seed).uniform(-2.4, 2.4, (2000, 2))
    field = field_of(world)
    excess = field.at(field.to_lattice(points)) - np.minimum(brute_clearance(world, points), 0.8)
    assert -0.04 < excess.min() < excess.max() < 1e-6


def test_the_search_agrees_with_scipy():
    roadmap = Roadmap(field_of(cluttered(0)), 2, 0.1)
    finish(roadmap.build())
    size, columns = len(roadmap.clearance), roadmap.shape[1]
    weights = np.random.default_rng(0).uniform(1, 9, size)
    tails, ways = np.nonzero(np.isfinite(roadmap.lengths))
    hops = np.array([1, columns - 1, columns, columns + 1])
    heads = tails + np.r_[hops, -hops][ways]
    costs = roadmap.lengths[tails, ways] * (weights[tails] + weights[heads]) / 2
    expected = dijkstra(coo_matrix((costs, (tails, heads)), (size, size)), indices=tails[0])
    found = finish(roadmap.flood(weights, {tails[0]: 0.0}, np.zeros(0, int)))
    assert found == pytest.approx(expected)


@pytest.mark.parametrize("seed", range(9))
def test_a_way_is_clear_and_is_found_wherever_a_slightly_larger_disc_passes(seed):
    world, radius = cluttered(seed), 0.15
    floor, axis = Floor(world), np.arange(-3, 3, 0.04)
    points = np.stack(np.meshgrid(axis, axis), axis=-1)
    parts, _ = ndimage.label(floor.clearances(points) > radius + 0.05)
    picks = np.random.default_rng(seed).permutation(np.argwhere(parts))[:4]
    start, *goals = (tuple(points[i, j].tolist()) for i, j in picks)
    ways = [plan(floor, start, goal, radius, 0.6) for goal in goals]
    assert reachable(floor, start, goals, radius) == [way is not None for way in ways]
    for goal, pick, way in zip(goals, picks[1:], ways, strict=True):
        assert way or parts[tuple(pick)] != parts[tuple(picks[0])]
        for found in filter(None, (way, way_round(floor, start, goal, radius))):
            assert (found[0], found[-1]) == (start, goal)
            assert brute_clearance(world, along(found)).min() >= radius


@pytest.mark.parametrize("low", [2.0, 2.05, 2.1, 2.15])
@pytest.mark.parametrize("wanted", [0.2, 1.2])
def test_a_narrow_door_is_crossed_in_the_middle_squarely_and_smoothly(low, wanted):
    way = plan(Floor(World(two_rooms((low, low + 0.7)))), (2.5, 4.8), (5.5, 1.0), 0.2, wanted)
    assert crossing(way) == (pytest.approx(low + 0.35, abs=0.03), pytest.approx(0, abs=10))
    headings = np.unwrap(np.arctan2(*np.diff(way, axis=0).T[::-1]))
    assert np.abs(np.diff(headings)).max() < math.radians(25)
    assert np.abs(np.diff(headings)).sum() < math.radians(200)


@pytest.mark.parametrize(("width", "fits"), [(0.0, False), (0.35, False), (0.5, True)])
def test_a_gap_is_taken_only_if_the_robot_fits(width, fits):
    floor = Floor(World(two_rooms((2.0, 2.0 + width))))
    assert (plan(floor, (2, 4), (6, 4), 0.22, 1.0) is not None) == fits


@pytest.mark.parametrize(("wide", "taken"), [((3.0, 5.4), True), ((7.0, 9.4), False)])
def test_the_wide_door_is_preferred_unless_it_is_far(wide, taken):
    floor = Floor(World(two_rooms((1.5, 2.7), wide, size=(8, 10))))
    way = plan(floor, (1.2, 2.1), (6.8, 2.1), 0.2, 1.1)
    assert length(way) <= 1.5 * 5.6
    assert (floor.clearances(along(way)).min() > 1.05) == taken
    assert crossing(plan(floor, (1.2, 2.1), (6.8, 2.1), 0.2, 0.2))[0] == pytest.approx(
        2.1, abs=0.03
    )


def test_a_step_along_a_wall_does_not_swing_out_far():
    assert length(plan(Floor(World(two_rooms())), (3.7, 2), (3.7, 3), 0.2, 1.5)) <= 1.5


@pytest.mark.parametrize("x", [3.9, 3.99, 4.02])
def test_a_cramped_start_is_left_on_its_own_side(x):
    world = World(two_rooms((4.5, 5.5)))
    way = plan(Floor(world), (x, 1.0), (4.6, 1.0), 0.2, 0.5)
    assert way[1][0] < x
    clearance = brute_clearance(world, along(way))
    assert clearance.min() == clearance[0]
    assert clearance[40:].min() >= 0.2
    assert plan(Floor(world), (2, 1), (x, 1.0), 0.2, 0.5) is None


def test_points_and_discs_are_obstacles_and_bounds_hold():
    floor, fence = Floor(World()), np.c_[np.full(60, 2.013), np.linspace(-1, 2, 60)]
    assert plan(floor, (0, 0), (4, 0), 0.2, 1.0) == [(0, 0), (4, 0)]
    for bounds, side in ((None, -1), ([(-9, 9), (-1.1, 2.5)], 1)):
        points = along(plan(floor, (0, 0), (4, 0), 0.2, 0.5, bounds, fence))
        assert np.linalg.norm(points[:, None] - fence, axis=2).min() >= 0.2
        assert (side * points[:, 1]).max() > 1.2
        assert points[:, 1].max() <= 2.5
    assert plan(floor, (0, 0), (4, 0), 0.2, 0.5, [(-9, 9), (-1.1, 2.1)], fence) is None
    door = Floor(World(two_rooms((2.0, 2.8))))
    assert plan(door, (2, 2), (6, 2), 0.2, 0.5, extra=[(4.05, 2.4, 0.15)]) is None


def test_shapes_far_from_the_origin_and_from_each_other():
    x, y = 5e5, 4e6
    world = World(None, (Circle((x + 100, y), 20.0), Box((x, x + 1), (y + 300, y + 301))))
    way = plan(Floor(world), (x, y), (x + 200, y), 0.3, 2.0)
    assert brute_clearance(world, along(way, 0.1)).min() >= 1.8
    assert length(way) < 210


def test_the_way_round_stays_in_its_window():
    floor = Floor(World(two_rooms((4.5, 5.3))))
    assert way_round(floor, (3.5, 1), (4.6, 1), 0.15, window=2.0) is None
    assert 4.5 < crossing(way_round(floor, (3.5, 3), (4.6, 3), 0.15, window=2.5))[0] < 5.3


def test_a_large_map_takes_many_steps():
    blocked = np.zeros((600, 800), bool)
    blocked[:560, 400] = True
    steps = planning(Floor(World(grid_of(blocked))), (2, 2), (38, 2), 0.2, 1.0)
    assert sum(1 for _ in paced(steps)) > 40


def count(steps):
    return sum(1 for _ in paced(steps))


@pytest.mark.parametrize("seed", range(3))
def test_many_points_are_in_the_field_exactly(seed):
    random = np.random.default_rng(seed)
    points = np.vstack([random.uniform(-4, 4, (40, 2)), random.normal(0, 0.1, (400, 2))])
    field = Field(Floor(World()).plus([(1.0, 1.0, 0.3)], points, 0.06), SQUARE, 0.1, 0.8)
    finish(field.fill(np.zeros((0, 3)), None, 0.1))
    corners = random.integers(0, min(field.values.shape), (500, 2))
    shapes = (Circle((1.0, 1.0), 0.3), *(Circle((x, y), 0.06) for x, y in points))
    true = brute_clearance(World(None, shapes), field.to_world(corners.astype(float)))
    assert field.values[corners[:, 1], corners[:, 0]] == pytest.approx(true.clip(0, 0.8), abs=1e-5)


@pytest.mark.parametrize("bounds", [None, [(1.0, 7.0), (1.0, 5.5)]])
def test_a_prepared_floor_gives_the_same_way_and_leaves_the_shared_one_alone(bounds):
    floor = Floor(World(two_rooms((4.5, 5.3))))
    ends = (2, 2), (6, 2), 0.2, 1.0, bounds
    before, ready = count(planning(floor, *ends)), prepared(floor, 0.2, 1.5)
    assert np.array(plan(ready, *ends)) == pytest.approx(np.array(plan(floor, *ends)))
    assert plan(ready.plus([], np.array([(4.05, 4.9)]), 0.06), *ends) is None
    assert count(planning(ready, *ends)) <= count(planning(floor, *ends)) == before


def test_a_large_map_is_not_worked_out_again_once_it_is_prepared():
    floor, ends = Floor(World(grid_of(np.eye(900, dtype=bool)))), ((9, 2), (12, 11.4), 0.2, 1.0)
    assert count(planning(prepared(floor, 0.2, 1.0), *ends)) < count(planning(floor, *ends)) - 10


@pytest.mark.parametrize("goal", [(100.0, 0.0), (1e4, 0.0), (0.0, -1e4), (9e7, 9e7)])
def test_a_far_goal_costs_what_the_obstacles_at_both_ends_need(goal):
    ahead = np.divide(goal, math.hypot(*goal))
    centres = 5 * ahead, np.divide(goal, 2) + 9 * ahead[::-1] * (1, -1), goal - 3 * ahead
    floor = Floor(World(None, tuple(Circle((x, y), 1.0) for x, y in centres)))
    way = plan(floor, (0.0, 0.0), goal, 0.2, 0.8)
    assert (way[0], way[-1]) == ((0.0, 0.0), goal)
    assert all(floor.is_clear(a, b, 0.7) for a, b in itertools.pairwise(way))
    assert length(way) < math.hypot(*goal) + 2.5
    assert count(planning(floor, (0.0, 0.0), goal, 0.2, 0.8)) < 40


@pytest.mark.parametrize(("door", "passes"), [(0.6, True), (0.3, False)])
def test_a_narrow_door_ten_kilometres_off_is_judged_as_a_near_one(door, passes):
    x = 1e4
    pen = [Box((x - 2, x + 2), (y, y + 0.1)) for y in (-2.1, 2.0)]
    pen += [Box((x - 2.1, x - 2), (-2.1, 2.1)), Box((x + 2, x + 2.1), (-2.1, 2.0 - door))]
    floor = Floor(World(None, (Circle((5.0, 0.0), 1.0), *pen)))
    assert bool(plan(floor, (0, 0), (x, 0), 0.2, 0.5)) == passes
    assert bool(plan(floor, (x, 0), (0, 0), 0.2, 0.5)) == passes
    goals = [(x, 0), (x + 9, 0), (9, 0), (5, 0), (0, 0)]
    assert reachable(floor, (0, 0), goals, 0.2) == [passes, True, True, False, True]


def test_bounds_hold_on_a_far_way():
    floor, bounds = Floor(World(None, (Circle((500.0, 0.5), 1.0),))), [(-1, 1e3), (-1, 1)]
    assert max(abs(y) for _, y in plan(floor, (0, 0), (999, 0), 0.2, 1.0, bounds)) <= 1.0
    assert plan(floor, (0, 0), (999, 0), 0.6, 1.0, bounds) is None
