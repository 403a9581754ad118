"""The parts of the filter of sightings, against geometry and a plain Kalman filter."""

import cmath
import math
import os
from pathlib import Path

import numpy as np
import pytest

from leader_selection.localisation.sightings.correction import Correction
from leader_selection.localisation.sightings.group import BY_EYE, GroupFilter
from leader_selection.localisation.sightings.track import Reading, Track
from leader_selection.localisation.sightings.views import View, detected, scanned
from leader_selection.protocol import sightings as wire
from leader_selection.protocol.sightings import Detections, Hint, Report, Sighting
from leader_selection.vehicle.robot import PoseLink, Robot, ScanLink
from leader_selection.vehicle.sensing import LEAST_UNCERTAINTY, SightingsLink
from leader_selection.world.scan import Mount, Scan
from testbed.trials import utias

CAMERA = Robot("differential", pose=PoseLink(origin="start"), sightings=SightingsLink("topic"))
LIDAR = Robot("differential", pose=CAMERA.pose, sightings=SightingsLink(), scan=ScanLink())
TRIANGLE = (0j, 1 + 0j, 1j)


def standing(robot=CAMERA, places=TRIANGLE):
    """Return robot 0's filter, in which all face +x and believe that they are at `places`."""
    group = GroupFilter(0, [robot] * len(places), Reading(0.0, places[0], 0.0), Correction())
    for i, place in enumerate(places[1:], 1):
        group.hear(i, 0.0, place, Report(place, 0.0, 0.0, 0.2))
    return group


def seeing(place, *sightings):
    return Report(place, 0.0, 0.0, 0.2, 0.0, sightings)


def sighting(robot, offset, *, steady=True):
    return Sighting(robot, offset, 0.01, 0.01, steady)


def apart(group, i=1):
    return abs(group._members[i].place - group.own.place)


def test_one_range_is_weighed_as_by_a_scalar_kalman_filter():
    group = standing(places=TRIANGLE[:2])
    group.tell(0, 0.0, 0j, [Sighting(1, 1.1 + 0j, 0.1, 0.1, steady=True)])
    group.correct(0.0)
    prior = 2 * BY_EYE.place**2
    assert apart(group) == pytest.approx(1 + 0.1 * prior / (prior + 0.1**2), abs=3e-4)
    # Each answers for half of what is left.
    deviation = math.sqrt(prior * 0.1**2 / (prior + 0.1**2)) / 2
    stated = math.hypot(3 * deviation, LEAST_UNCERTAINTY)
    assert group.own.uncertainty == pytest.approx(stated, rel=0.01)


def test_a_report_that_the_radio_repeats_counts_once():
    stated = []
    for copies in (1, 5):
        group = standing(places=TRIANGLE[:2])
        for _ in range(copies):
            group.hear(1, 0.0, 1 + 0j, seeing(1 + 0j, sighting(0, -1 + 0j)))
        group.correct(0.0)
        stated.append(group.own.uncertainty)
    assert stated[0] == stated[1] < 0.03


def test_the_claims_of_others_add_no_certainty_however_often_they_come():
    group = standing()
    group.correct(0.0)
    before = group.own.uncertainty
    for step in range(1, 40):
        for i in (1, 2):
            group.hear(i, step / 2, TRIANGLE[i], Report(TRIANGLE[i], 0.0, 0.0, 0.001))
        group.own.track.add(step / 2, 0j, 0.0)
        group.correct(step / 2)
    assert group.own.uncertainty >= before > 0.15


def test_sightings_never_tell_where_the_whole_group_is():
    group = standing()
    for _ in range(100):
        for i, here in enumerate(TRIANGLE):
            seen = [sighting(j, there - here + 0.01j) for j, there in enumerate(TRIANGLE) if j != i]
            group.tell(i, 0.0, here, seen)
        group.correct(0.0)
    _, x, y = np.sqrt(group._kalman.covariance.diagonal()[:3])
    assert min(x, y) >= BY_EYE.place / math.sqrt(3)
    assert group.own.uncertainty < 0.025


@pytest.mark.parametrize(
    ("robot", "back", "taken"),
    [(CAMERA, None, False), (CAMERA, -1.15, True), (LIDAR, -1.15, True), (LIDAR, -0.95, False)],
)
def test_a_vague_pose_moves_only_for_a_sighting_that_another_bears_out(robot, back, taken):
    group = standing(robot, TRIANGLE[:2])
    group.tell(0, 0.0, 0j, [sighting(1, 1.15 + 0j, steady=False)])
    group.tell(1, 0.0, 1 + 0j, [sighting(0, complex(back), steady=False)] if back else [])
    group.correct(0.0)
    assert apart(group) == pytest.approx(1.15 if taken else 1.0, abs=0.002)


def test_a_false_sighting_among_true_ones_is_left_out():
    group = standing()
    for i, here in enumerate(TRIANGLE):
        false = {(0, 1): 0.2}
        seen = [sighting(j, TRIANGLE[j] - here + false.get((i, j), 0)) for j in {0, 1, 2} - {i}]
        group.tell(i, 0.0, here, seen)
    group.correct(0.0)
    assert apart(group) == pytest.approx(1.0, abs=1e-6)


def test_of_two_things_that_fit_alike_neither_is_named():
    group = standing(places=TRIANGLE[:2])
    assert [seen.robot for seen in group.look(0.0, View(0j, np.array([1.05 + 0j])))] == [1]
    assert group.look(0.0, View(0j, np.array([1 + 0.1j, 1 - 0.1j]))) == []
    assert group.ambiguous


def test_a_large_group_keeps_its_nearest_robots_in_the_filter():
    group = standing(places=[0j, *(complex(x) for x in range(30, 0, -1))])
    group.correct(0.0)
    assert max(abs(member.place) for member in group._members.values()) <= 9
    assert len(group._kalman.covariance) == 6 * 8


def test_a_track_finds_a_robot_between_its_readings_and_a_little_beyond():
    track = Track(Reading(0.0, 0j, 3.0), 0.0)
    for time in (0.2, 0.4, 0.1):  # The last comes late.
        track.add(time, complex(time), math.remainder(3.0 + time, math.tau))
    for time in (0.05, 0.3, 0.6):
        assert track.at(time) == pytest.approx((time, time, 3.0 + time))
    assert track.at(1.0) is None


def scan_of(discs, first=-math.pi, count=360, sensor=0j):
    """Cast rays by the quadratic formula."""
    ranges = np.full(count, math.inf)
    for centre, radius in discs:
        turned = (centre - sensor) * np.exp(-1j * (first + np.radians(np.arange(count))))
        inside = radius**2 - turned.imag**2
        hits = np.where(
            (inside > 0) & (turned.real > 0), turned.real - abs(inside) ** 0.5, math.inf
        )
        ranges = np.minimum(ranges, hits)
    return Scan(0.0, first, math.radians(1), 0.05, 8.0, ranges)


def found(scan, radius, mount=None):
    centres = scanned(scan, mount or Mount(), LIDAR, radius).centres(np.array([radius]))[0]
    return centres[np.isfinite(centres)].tolist()


@pytest.mark.parametrize("radius", [0.03, 0.175])
@pytest.mark.parametrize("bearing", [0.3, math.pi])  # The second lies across the sweep's seam.
@pytest.mark.parametrize("away", [0.5, 2.5])
def test_an_outline_is_found_in_a_scan_within_a_ray(radius, bearing, away):
    centre = cmath.rect(away, bearing)
    (seen,) = found(scan_of([(centre, radius)]), radius)
    assert abs(seen - centre) < 0.012 + 0.009 * away


def test_a_lidar_that_hangs_askew_and_sees_half_round_finds_it_too():
    scan = scan_of([(1 + 0.5j, 0.03)], first=-1.0, count=180, sensor=0.1)
    hanging = scan._replace(angle_min=1.0 + 0.4, angle_increment=-scan.angle_increment)
    (seen,) = found(hanging, 0.03, Mount(0.1, 0.0, 0.4, upside_down=True))
    assert abs(seen - (1 + 0.5j)) < 0.015


def test_what_is_too_wide_too_thin_or_half_hidden_is_no_robot():
    assert found(scan_of([(1, 0.4), (-1, 0.02)]), 0.11) == []
    assert found(scan_of([(2, 0.11), (1 + 0.1j, 0.1)]), 0.11) == pytest.approx([1 + 0.1j], abs=0.02)
    assert found(scan_of([]), 0.11) == []


def test_detections_that_are_not_finite_or_of_the_robot_itself_are_dropped():
    places = (complex("nan"), complex("inf"), 0j, 1e9 + 0j, 1 + 1j)
    assert detected(Detections(0.0, places), CAMERA).surfaces.tolist() == [1 + 1j]


def test_a_report_crosses_the_wire_within_its_units():
    seen = (Sighting(300, -3.2 + 1j, 0.02, 0.05, steady=True), sighting(2, 0.5j, steady=False))
    report = Report(-4321.5 + 7j, -3.1, 3.1, 0.02, 0.3, seen, Hint(5, 90 - 2j, 1 + 1j, 0.4))
    data = wire.pack(report)
    back = wire.unpack(data)
    assert back[:5] == pytest.approx(report[:5], abs=1.1e-3)
    assert back.hint == pytest.approx(report.hint, abs=1e-4)
    assert np.allclose(back.sightings, seen, atol=2e-3)
    lengths = [n for n in range(len(data) + 9) if wire.is_whole((data + bytes(9))[:n])]
    assert lengths == [0, wire.size_of(0), wire.size_of(2), len(data)]


@pytest.mark.slow
def test_on_recordings_of_real_robots_the_shape_holds_within_the_stated_uncertainty():
    if not (folder := os.environ.get("LEADER_SELECTION_TEST_UTIAS")):
        pytest.skip("set LEADER_SELECTION_TEST_UTIAS to one of the UTIAS sets, which are not ours")
    recording = utias.Recording(Path(folder))
    believed, stated = utias.replay(recording, named=True)
    errors = recording.errors(believed)
    assert np.sqrt((errors**2).mean(axis=1)).mean() < 0.25
    assert (errors <= stated).mean() >= 0.95
