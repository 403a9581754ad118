"""Distances, half-planes and rays, against brute force."""

import math
import subprocess
import sys

import numpy as np
import pytest

from leader_selection.world.floor import Floor, floor_of
from leader_selection.world.half_planes import fence_points
from leader_selection.world.model import Box, Circle, World
from testbed.worlds import along, brute_clearance, cluttered, two_rooms

SEEDS = range(6)


def places(seed, count, free=True):
    world = cluttered(seed)
    points = np.random.default_rng(seed).uniform(-2.5, 2.5, (400, 2))
    return world, points[(brute_clearance(world, points) > 0) == free][:count].tolist()


@pytest.mark.parametrize("seed", SEEDS)
def test_clearance_is_exact(seed):
    world = cluttered(seed)
    points = np.random.default_rng(seed).normal(0, [[[1.5]], [[400]]], (2, 200, 2))
    expected, floor = brute_clearance(world, points), Floor(world)
    assert floor.clearances(points).ravel() == pytest.approx(expected, abs=1e-9)
    singly = [floor.clearance(x, y) for x, y in points.reshape(-1, 2).tolist()]
    assert singly == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("seed", SEEDS)
def test_half_planes_leave_no_obstacle_in_reach_and_the_first_is_exact(seed):
    world, points = places(seed, 40)
    floor, random = Floor(world), np.random.default_rng(seed)
    samples = random.uniform(-3.5, 3.5, (12_000, 2))
    solid = samples[brute_clearance(world, samples) == 0]
    for point, clearance in zip(points, brute_clearance(world, points), strict=True):
        reach = random.uniform(0.2, 1.5)
        planes = np.array(floor.near(*point, reach)).reshape(-1, 3)
        assert planes[:1, 0] == pytest.approx([clearance] * int(clearance <= reach))
        assert np.hypot(*planes[:, 1:].T) == pytest.approx(1.0)
        assert len(planes) <= 10
        close = solid[np.linalg.norm(solid - point, axis=1) <= reach] - point
        assert not (close @ planes[:, 1:].T < planes[:, 0] - 1e-8).all(axis=1).any()


def test_a_door_is_two_half_planes_and_stays_open():
    floor = Floor(World(two_rooms((2.0, 2.8))))
    planes = np.array(floor.near(4.05, 2.3, 1.5))
    assert planes == pytest.approx(np.array([(0.3, 0, -1), (0.5, 0, 1)]))
    assert np.array(floor.near(4.05, 2.0, 0.5)) == pytest.approx(np.array([(0, 0, -1)]))


@pytest.mark.parametrize("seed", SEEDS)
def test_from_inside_the_half_plane_leads_out(seed):
    world, points = places(seed, 30, free=False)
    for point in points:
        ((distance, *normal),) = floor_of(world).near(*point, 1.0)
        assert distance <= 0
        assert brute_clearance(world, point + (distance - 1e-6) * np.array(normal)) > 0


def test_the_way_out_of_a_box_does_not_lead_into_its_neighbour():
    floor = Floor(World(None, (Box((0, 1), (0, 1)), Box((0.9, 3), (-1, 2)))))
    assert floor.near(0.85, 0.6, 1.0) == [pytest.approx((-0.4, 0, -1))]


def test_a_scan_is_fenced_off_by_few_lines():
    angles = np.radians(np.arange(360))
    directions = np.c_[np.cos(angles), np.sin(angles)]
    walls = 1 / np.abs(directions).max(axis=1) + np.random.default_rng(0).normal(0, 0.005, 360)
    for ranges, most in ((walls, 10), (np.ones(360), 32)):
        points = ranges[:, None] * directions
        junk = [(math.nan, 0), (math.inf, math.inf), (0, 0)]
        planes = np.array(fence_points(np.vstack([points, junk]) + np.array([5, 7]), 5, 7, 2.0))
        assert len(planes) <= most
        assert planes[0, 0] == pytest.approx(ranges.min())
        assert (points @ planes[:, 1:].T >= planes[:, 0] - 1e-8).any(axis=1).all()
    assert fence_points([], 0, 0, 1.0) == fence_points([(3, 0)], 0, 0, 1.0) == []


@pytest.mark.parametrize("seed", SEEDS)
def test_a_ray_is_free_up_to_its_range_and_ends_on_an_obstacle(seed):
    world, points = places(seed, 3)
    angles = np.random.default_rng(seed).uniform(-10, 10, 30)
    for point in points:
        disc = Circle((point[0] + 0.5, point[1]), 0.2)
        ranges = Floor(world).rays(*point, angles, 2.0, [disc.disc_at(0)])
        seen = World(world.map, (*world.obstacles, disc))
        ends = point + np.minimum(ranges, 2.0)[:, None] * np.c_[np.cos(angles), np.sin(angles)]
        assert ((brute_clearance(seen, ends) < 1e-9) == np.isfinite(ranges)).all()
        assert brute_clearance(seen, np.linspace(point, ends, 50)[:-1]).min() > 0


def test_no_ray_slips_through_a_corner():
    floor = Floor(World(two_rooms()))
    ranges = floor.rays(2.0, 2.0, np.radians([0, 45, 90, 180, 225, -45, -180]), 9.0)
    assert ranges == pytest.approx([2, 8**0.5, 4, 2, 8**0.5, 8**0.5, 2])
    assert not floor.rays(4.05, 1.0, [0.0, 1.0], 9.0).any()


@pytest.mark.parametrize("seed", SEEDS)
def test_a_segment_is_clear_up_to_its_least_clearance(seed):
    world, points = places(seed, 30)
    for a, b in zip(points[::2], points[1::2], strict=True):
        least = brute_clearance(world, along([a, b])).min()
        assert not floor_of(world).is_clear(a, b, least + 1e-6)
        assert least < 0.006 or floor_of(world).is_clear(a, b, least - 0.006)


def test_an_empty_floor_is_free_and_holds_no_walker():
    floor = Floor(World(None, (Circle((0, 0), 1.0, False, (1.0, 0.0)),)))
    assert not floor
    assert floor.clearance(0, 0) == floor.clearances([(0, 0, 1)]) == floor.rays(0, 0, [0], 5)
    assert floor.clearance(0, 0) == math.inf
    assert floor.near(0, 0, math.inf) == []
    assert floor.is_clear((0, 0), (1, 1), 5.0)
    assert np.isnan(floor.clearances([(math.nan, 0)])).all()


def test_planning_loads_neither_scipy_nor_pillow():
    code = (
        "import sys, leader_selection as ls; from leader_selection.world import floor, planner;"
        "s = ls.build_scenario(agents=2, world={'obstacles': [{'circle': [5, 0], 'radius': 1}]});"
        "assert planner.plan(floor.Floor(s.world), (0, 0), (9, 0), 0.2, 1.0);"
        "print(*{'scipy', 'PIL'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).split() == []
