"""A fence's distances and ways, against Matplotlib's polygons and answers worked by hand."""

import math
from itertools import pairwise
from random import Random

import numpy as np
import pytest

from leader_selection.world.fence import Fence
from leader_selection.world.polygon import area, circle, crossing
from leader_selection.world.polyline import telling
from testbed.trials.fences import depths, star

U = ((0, 0), (30, 0), (30, 30), (20, 30), (20, 10), (10, 10), (10, 30), (0, 30))


def length(way):
    return sum(math.dist(a[:2], b[:2]) for a, b in pairwise(way))


def along(way):
    return np.vstack([np.linspace(a, b, 200) for a, b in pairwise(way)])


@pytest.mark.parametrize("seed", range(5))
def test_clearances_have_the_right_size_and_sign_for_either_winding(seed):
    polygon = tuple(map(tuple, star(Random(seed), 15, 5, 50)))
    places = np.random.default_rng(seed).uniform(-55, 55, (500, 2))
    assert Fence((polygon,)).clearances(places) == pytest.approx(depths(polygon, places))
    assert Fence((), (polygon,)).clearances(places) == pytest.approx(-depths(polygon, places))


def test_a_place_level_with_corners_is_judged_right():
    places = [(5, 10), (25, 10), (-5, 10), (15, 30), (-5, 30), (-5, 0)]
    assert Fence((U,)).clearances(places).tolist() == [5, 5, -5, -5, -5, -5]


def test_a_way_round_a_notch_is_as_short_as_a_taut_string():
    way = Fence((U,)).way((5, 25, 0), (25, 25, 8), 2.0)
    tangent = math.sqrt(5**2 + 15**2 - 2**2)
    turn = math.atan2(15, 5) + math.atan2(2, tangent)
    assert 1 <= length(way) / (2 * (tangent + 2 * turn) + 10) < 1.01
    assert (way[0], way[-1]) == ((5, 25, 0), (25, 25, 8))
    assert depths(U, along(way)).min() > 2.0 - 1e-5


@pytest.mark.parametrize("seed", range(10))
def test_ways_keep_their_clearance_from_a_fence_and_what_it_keeps_out(seed):
    random = Random(seed)
    polygon, pond = tuple(map(tuple, star(random, 14, 25, 80))), circle((0, 0), 8, within=False)
    fence = Fence((polygon,), (pond,))
    places = [(random.uniform(-70, 70), random.uniform(-70, 70), 5.0) for _ in range(80)]
    for start, end in pairwise([p for p in places if fence.clearance(p) > 4][:5]):
        points = along(fence.way(start, end, 1.0))
        assert depths(polygon, points).min() > 1 - 1e-5
        assert np.hypot(*points[:, :2].T).min() > 9 - 1e-5


def test_there_is_no_way_through_a_gap_that_is_too_narrow_or_from_outside():
    fence = Fence((U,))
    assert fence.way((5, 25, 0), (25, 25, 0), 4.5)
    narrow = Fence((tuple((x, 3 if y == 10 else y) for x, y in U),))
    assert narrow.way((5, 25, 0), (25, 25, 0), 2.0) is None
    assert fence.way((15, 25, 0), (25, 25, 0), 1.0) is None


def test_a_way_may_start_nearer_to_the_fence_than_it_keeps():
    assert Fence((U,)).way((0.2, 25, 0), (25, 25, 0), 2.0)


def test_a_circle_becomes_a_polygon_on_the_safe_side():
    rim = [(10 * math.cos(a), 10 * math.sin(a)) for a in np.linspace(0, 7, 999)]
    assert -0.05 < depths(circle((0, 0), 10, within=True), rim).min() < 0
    assert depths(circle((0, 0), 10, within=True), rim).max() < 1e-9
    assert depths(circle((0, 0), 10, within=False), rim).min() > -1e-9


def test_sides_that_cross_or_touch_are_found():
    assert (crossing(U), area(U), area(U[::-1])) == (None, 700, -700)
    assert crossing(((0, 0), (9, 9), (9, 0), (0, 9))) == (0, 2)
    assert crossing(((0, 0), (9, 0), (9, 9), (4, 0), (0, 9))) == (0, 2)


def test_thinning_keeps_corners_and_turns_back():
    line = [(0, 0, 0), (1, 0.01, 0), (8, 0, 0), (3, 0, 0), (9, 0, 0), (9, 2, 0), (9, 5, 0)]
    assert telling(line, 0.05) == [0, 2, 3, 4, 6]
