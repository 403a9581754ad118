"""The keys of sightings and drift, and what `check` says of them."""

import cmath
import math
from random import Random

import numpy as np
import pytest

from leader_selection import InputError, build_scenario, load_scenario
from leader_selection.report.shape import shape_errors
from leader_selection.scenario.advice.odometry import explain_odometry, reach
from leader_selection.scenario.advice.warnings import warnings
from leader_selection.scenario.dump import dump_scenario
from leader_selection.sim.body import Body
from leader_selection.sim.lidar import Lidar
from leader_selection.vehicle.motion import Command
from leader_selection.vehicle.sensing import OdometryError, Outline

pytestmark = pytest.mark.filterwarnings("ignore::leader_selection.InputWarning")

SIGHTED = {"preset": "turtlebot3", "scan": {}, "sightings": {}}


def lab(robots, **keys):
    keys = {"formation": {"shape": "line", "spacing": 0.72}, **keys}
    return build_scenario(agents=3, robots=robots, safety={"avoid_collisions": True}, **keys)


def test_a_robots_own_keys_add_to_the_fleets_and_a_dump_keeps_them(tmp_path):
    fleet = {**SIGHTED, "sightings": {"slip": 0.03}, "actual": {"odometry": {"scale": 0.02}}}
    each = {
        0: {"sightings": None, "outline": None, "actual": {"start_error": [0.1, 0, 0.2]}},
        1: {"sightings": {"from": "topic", "timeout": None}, "outline": {"radius": 0.05}},
        2: {"actual": {"odometry": {"turn": -0.01}, "sightings": {"loss": 0.2}}},
    }
    scenario = lab({**fleet, "each": each})
    first, second, third = scenario.robots
    assert (first.sightings, first.visible) == (None, Outline(0.11))
    assert (second.sightings.source, second.sightings.slip) == ("topic", 0.03)
    assert (second.outline, third.outline) == (
        Outline(0.05, (-0.032, 0)),
        Outline(0.03, (-0.032, 0)),
    )
    assert third.actual.odometry == OdometryError(0.02, -0.01)
    (tmp_path / "dump.yaml").write_text(dump_scenario(scenario))
    assert load_scenario(tmp_path / "dump.yaml") == scenario


@pytest.mark.parametrize(
    ("robots", "keys", "words"),
    [
        ({"sightings": {}}, {}, "robots.sightings come from the scan, but the robot has no lidar"),
        ({**SIGHTED, "sightings": {"topic": "tags"}}, {}, "goes only with from: topic"),
        ({"sightings": {"from": "topic"}}, {"dimension": 3}, "work in the plane"),
        ({"sightings": {"from": "topic", "topic": "/tags"}}, {}, "gives /tags to both"),
        ({"actual": {"odometry": {"scale": 2}}}, {}, "for 2% write 0.02"),
        ({"actual": {"odometry": {"turn": 1}}}, {}, "0.017"),
    ],
)
def test_bad_keys_are_refused_with_the_remedy(robots, keys, words):
    with pytest.raises(InputError, match=words):
        lab(robots, **keys)


@pytest.mark.parametrize(
    ("robots", "keys", "words"),
    [
        ({"scan": {}, "sightings": {}}, {}, "correct nothing"),
        (SIGHTED, {"world": {"obstacles": [{"circle": [9, 9], "radius": 1}]}}, "no robot anchors"),
        (SIGHTED, {"formation": {"shape": "line", "spacing": 5}}, "bring the slots closer"),
    ],
)
def test_sightings_that_cannot_help_are_warned_of(robots, keys, words):
    assert any(words in warning for warning in warnings(lab(robots, **keys)))
    assert not any(words in warning for warning in warnings(lab(SIGHTED)))


def driven(error, distance, model="differential"):
    """Return the body of a robot that drove straight on, and the pose that it reports."""
    robot = build_scenario(agents=2, dimension=2, robots={"model": model, "actual": error}).robots[
        0
    ]
    body = Body(robot, (0.0, 0.0, 0.0), 0.0, Random(0))
    body.drive(Command((math.copysign(1.0, distance), 0.0, 0.0)))
    for _ in range(100):
        body.advance(abs(distance) / 100)
    return body, body.measure(0.0)


@pytest.mark.parametrize("distance", [10.0, -10.0])
def test_a_drifting_odometer_reports_an_arc_of_a_straight_way(distance):
    body, pose = driven({"odometry": {"scale": 0.02, "turn": 0.017}}, distance)
    arc = 1.02 * (cmath.exp(0.017j * distance) - 1) / 0.017j
    assert body.position == pytest.approx((distance, 0.0, 0.0))
    assert (complex(*pose.position[:2]), pose.heading) == pytest.approx((arc, 0.017 * distance))


def test_a_robot_that_is_put_down_askew_does_not_know():
    body, pose = driven({"start_error": [0.1, -0.2, 0.5]}, 1.0, "holonomic")
    assert pose.position == pytest.approx((1.0, 0.0, 0.0))
    assert body.position == pytest.approx((0.1 + math.cos(0.5), -0.2 + math.sin(0.5), 0.0))


@pytest.mark.parametrize(
    ("robots", "nearest"), [(SIGHTED, 1.034), ({**SIGHTED, "sightings": None}, 0.922)]
)
def test_for_sightings_the_simulated_lidar_sees_outlines(robots, nearest):
    scenario = lab(robots)
    body = Body(scenario.robots[0], (0.0, 0.0, 0.0), 0.0, Random(0))
    scan = Lidar(scenario, 0).sweep(0.0, 0.0, body, [(1, (1.0, 0.0, 0.0), math.pi)])
    assert scan.ranges.min() == pytest.approx(nearest)


def test_check_says_how_far_odometry_alone_carries_the_formation():
    (said,) = explain_odometry(lab({"preset": "turtlebot3"}))
    far = reach(0.5, OdometryError(0.02, 0.017))
    assert f"gap of 0.50 m after {far:.1f} m" in said
    ends = [driven({"odometry": {"scale": s * 0.02, "turn": s * 0.017}}, far)[1] for s in (1, -1)]
    assert math.dist(*(pose.position for pose in ends)) == pytest.approx(0.5, rel=0.01)
    assert "whole group still drifts" in " ".join(explain_odometry(lab(SIGHTED)))
    assert not list(explain_odometry(lab({"preset": ["turtlebot3", "mocap"]})))


def test_the_shape_error_forgives_a_shift_and_a_turn_but_no_mirror_or_growth():
    square = np.array([1, 1j, -1, -1j])
    moved = [
        square * cmath.rect(1, 2.0) + 5,
        1.1 * square,
        square.conjugate(),
        square * [1, 1, 1, 9],
    ]
    places, slots = (
        np.stack([z.real, z.imag, 0 * z.real], 2) for z in (np.array(moved), np.array([square] * 4))
    )
    alive = np.array([[True] * 4] * 3 + [[True, True, True, False]])
    assert shape_errors(places, slots, alive) == pytest.approx([0, 0.1, math.sqrt(2), 0], abs=1e-9)
