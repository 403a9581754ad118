"""The model of a robot that lags, and the geometry of its guard, against answers from elsewhere."""

import math
from random import Random

import numpy as np
import pytest

from leader_selection.localisation.locator import Locator
from leader_selection.safety.separation import separate
from leader_selection.sim.body import Body
from leader_selection.theory.vectors import ZERO, add
from leader_selection.vehicle.dead_band import Pulses
from leader_selection.vehicle.motion import Command, Pose
from leader_selection.vehicle.response import ResponseModel
from leader_selection.vehicle.robot import Response, Robot

LAGGING = Robot(model="holonomic", response=Response(0.13, 0.4))


def test_the_body_follows_a_step_as_the_closed_form_says():
    body = Body(LAGGING, ZERO, 0.0, Random(0))
    body.drive(Command((2.0, 0.0, 0.0)))
    for _ in range(20):
        body.advance(0.05)
    assert body.position[0] == pytest.approx(2 * (0.87 - 0.4 * (1 - math.exp(-0.87 / 0.4))))


def test_the_rest_point_is_where_the_body_comes_to_stand():
    random, model = Random(1), ResponseModel(LAGGING)
    body = Body(LAGGING, ZERO, 0.0, random)
    for k in range(1, 40):
        command = Command((random.uniform(0, 1), random.uniform(-1, 1), 0.3))
        model.record(command)
        body.drive(command)
        body.advance(0.05)
        model.advance(0.05 * k)
    rest = add(body.position, model.pending())
    assert math.dist(rest, body.position) > 0.2
    body.drive(Command())
    body.advance(20.0)
    assert math.dist(rest, body.position) < 1e-3


@pytest.mark.parametrize("stamped_late", [0.0, 0.3])
def test_a_late_pose_is_advanced_once_whether_or_not_its_stamp_says_so(stamped_late):
    robot = Robot(pose_delay=0.3, pose_timeout=1.0)
    model = ResponseModel(robot)
    locator = Locator(robot, 3, model)
    model.record(Command((1.0, 0.0, 0.0)))
    for k in range(1, 21):
        model.advance(now := 0.05 * k)
        found = locator.locate(now, Pose(now - stamped_late, (max(now - 0.3, 0), 1.0, 0.0)), ZERO)
    assert found.position == pytest.approx((1.0, 1.0, 0.0))


def test_pulses_clear_the_dead_band_and_add_up_to_the_way_asked_for():
    pulses = Pulses(1.0, 1.0, steers=False)
    speeds = [pulses.shape(Command((0.07, 0.0, 0.0)), 0.3, 0.05).velocity[0] for _ in range(400)]
    assert all(speed == 0.0 or speed > 0.3 for speed in speeds)
    assert 0.05 * sum(speeds) == pytest.approx(1.4, abs=0.06)


@pytest.mark.parametrize("seed", range(20))
def test_the_plane_between_two_ways_has_their_least_distance(seed):
    random = np.random.default_rng(seed)
    offset, own, other = random.normal(size=(3, 3)) * [[2], [1], [1]]
    shares = np.linspace(0, 1, 300)[:, None]
    least = np.linalg.norm((offset + shares * other)[:, None] - shares * own, axis=2).min()
    normal, distance = separate(tuple(offset), tuple(own), tuple(other), 0.3, 0.0, 1.0)
    assert distance + min(np.dot(normal, own), 0.0) == pytest.approx(least, abs=1e-3)


@pytest.mark.parametrize(
    ("offset", "gap"), [((0.1, 0.0, 0.7), 0.1), ((0.4, 0.0, 0.5), 0.1), ((0.2, 0.0, 0.4), -0.1)]
)
def test_downwash_makes_the_gap_that_of_a_cylinder(offset, gap):
    assert separate(offset, ZERO, ZERO, 0.3, 0.6, 1.0)[1] - 0.3 == pytest.approx(gap)
