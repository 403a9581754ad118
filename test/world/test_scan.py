"""Scans as real scanners send them."""

import math

import numpy as np
import pytest

from leader_selection.world.scan import (
    Echoes,
    Mount,
    Scan,
    SweepClock,
    covers,
    is_blank,
    scan_fault,
    seen_from_above,
)

BODY = (0.0, 0.0, 0.1)
QUARTER = math.pi / 2


def scan(ranges, start=0.0, step=QUARTER, least=0.05):
    return Scan(0.0, start, step, least, 3.5, ranges)


def points(*scans, sensor=(0.0, 0.0, 0.0), robots=(), period=0.1, blind=0.0):
    echoes = Echoes(blind)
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


def test_a_hanging_lidar_counts_its_angles_clockwise():
    sweep = scan([1.0, 2.0])
    assert points(seen_from_above(sweep, Mount(yaw=QUARTER))) == [(-2.0, 0.0), (0.0, 1.0)]
    hanging = Mount(yaw=QUARTER, upside_down=True)
    assert points(seen_from_above(sweep, hanging)) == [(0.0, 1.0), (2.0, 0.0)]


@pytest.mark.parametrize(
    ("ranges", "blank"),
    [
        ([0.0, 0.0], True),
        ([math.nan, math.nan], True),
        ([0.0, math.nan, -1.0], True),
        ([0.02, 0.15], True),  # A covered lidar: all that it gives lies where it is blind.
        ([0.0, 1.0], False),
        ([math.inf, math.inf], False),
        ([math.nan, -math.inf], False),
        ([0.0, 3.5], False),
    ],
)
def test_a_scan_in_which_no_ray_says_anything_is_blank(ranges, blank):
    assert is_blank(scan(ranges, least=0.0), blind=0.16) == blank


@pytest.mark.parametrize("too_near", [0.0, math.nan, math.inf])
def test_a_post_in_the_blind_range_is_not_forgotten(too_near):
    echoes = Echoes(blind=0.3)
    echoes.add(scan([0.4, 2.0], least=0.0), 0.0, (0.0, 0.0, 0.0), BODY, ())
    nearer = (0.2, 0.0, 0.0), (0.2, 0.0, 0.1), ()
    echoes.add(scan([too_near, math.inf], least=0.0), 600.0, *nearer)
    assert [0.4, 0.0] in echoes.points.tolist()
    echoes.add(scan([2.0, math.inf], least=0.0), 601.0, *nearer)  # An echo from behind it
    assert [0.4, 0.0] not in echoes.points.tolist()


def test_an_echo_from_the_blind_range_is_believed_if_one_comes():
    assert points(scan([0.2, -math.inf], least=0.0), blind=0.3) == [(0.0, 0.3), (0.2, 0.0)]


@pytest.mark.parametrize("stamped_after", [0.0, 0.2], ids=["first ray", "last ray"])
def test_a_sweep_is_dated_by_its_middle_whichever_end_is_stamped(stamped_after):
    clock = SweepClock()
    for transit in (0.01, 0.05, 0.3, 0.02):  # The sweep takes 0.2 s, and is then sent.
        assert clock.age(0.2 + transit - stamped_after, 0.2) == pytest.approx(0.1 + transit)


@pytest.mark.parametrize("duration", [0.0, math.nan, 200.0])
def test_a_sweep_of_no_credible_duration_is_dated_by_its_stamp(duration):
    assert SweepClock().age(0.03, duration) == 0.03
