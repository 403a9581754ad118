"""Scans as real scanners send them."""

import math

import numpy as np
import pytest

from leader_selection.world.scan import Echoes, Scan, covers, scan_fault

BODY = (0.0, 0.0, 0.1)
QUARTER = math.pi / 2


def scan(ranges, start=0.0, step=QUARTER, least=0.05):
    return Scan(0.0, start, step, least, 3.5, ranges)


def points(*scans, sensor=(0.0, 0.0, 0.0), robots=(), period=0.1):
    echoes = Echoes()
    for k, one in enumerate(scans):
        echoes.add(one, k * period, sensor, BODY, robots)
    return sorted(map(tuple, (echoes.points.round(6) + 0.0).tolist()))


def test_only_true_echoes_become_points():
    ranges = [1.0, math.inf, math.nan, 0.0, 3.5, 0.01, -1.0, 0.08]
    assert points(scan(ranges, step=math.tau / 8)) == [(1.0, 0.0)]


def test_an_echo_that_is_too_near_counts_at_the_least_range():
    assert points(scan([-math.inf], least=0.3)) == [(0.3, 0.0)]


def test_a_scan_may_run_backwards_from_a_sensor_that_is_offset_and_turned():
    found = points(scan([1.0, 2.0], step=-QUARTER), sensor=(0.5, 0.0, QUARTER))
    assert found == [(0.5, 1.0), (2.5, 0.0)]


def test_other_robots_are_no_obstacles():
    assert points(scan([1.0, 2.0]), robots=[(1.1, 0.0, 0.15)]) == [(0.0, 2.0)]


def test_a_point_stays_until_a_ray_passes_through_it():
    first, gone = scan([1.0, math.inf]), scan([math.inf, math.inf])
    assert points(first, gone) == []
    assert points(first, scan([math.nan, math.inf])) == [(1.0, 0.0)]
    assert points(first, scan([0.0, math.inf]), period=2.0) == []
    assert points(first, scan([math.inf], start=math.pi), period=2.0) == [(1.0, 0.0)]
    assert points(first, scan([0.5, math.inf]), period=2.0) == [(0.5, 0.0), (1.0, 0.0)]


@pytest.mark.parametrize("sign", [1, -1])
def test_half_a_circle_does_not_cover_the_back(sign):
    half = scan(np.ones(181), -sign * QUARTER, sign * math.pi / 180)
    assert [covers(half, angle) for angle in (0.0, 1.5, -1.5, math.pi)] == [True] * 3 + [False]


@pytest.mark.parametrize(
    "bad", [scan([]), scan([1, 1], step=0.0), scan([1], start=math.nan), scan([1], least=9)]
)
def test_a_malformed_scan_is_explained(bad):
    assert scan_fault(bad)
    assert scan_fault(scan([1.0])) is None
