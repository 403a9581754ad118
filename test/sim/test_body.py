"""The simulated robot, against closed forms. It must not simply trust its agent."""

import math
import statistics
from random import Random

import pytest

from leader_selection.sim.body import Body
from leader_selection.vehicle.motion import Command
from leader_selection.vehicle.robot import Robot

UNEVEN = (0.01, 0.3, 0.0, 0.09, 0.6)


def driven(command, steps=UNEVEN, **keys):
    body = Body(Robot(**keys), (0.0, 0.0, 0.0), 0.0, Random(0))
    body.drive(command)
    for step in steps:
        body.advance(step)
    return body


def test_speed_is_limited_along_the_command():
    body = driven(Command((3.0, 0.0, 4.0)), max_speed=1.0)
    assert body.position == pytest.approx((0.6, 0.0, 0.8))


def test_acceleration_is_limited():
    body = driven(Command((0.0, 1.0, 0.0)), model="holonomic", max_acceleration=2.0)
    assert body.position == pytest.approx((0.0, 0.25 + 0.5, 0.0))
    body.drive(Command())
    body.advance(5.0)
    assert body.position[1] == pytest.approx(0.75 + 0.25)
    assert body.velocity == (0.0, 0.0, 0.0)


def test_wheels_follow_an_arc_at_the_limited_turn_rate():
    body = driven(Command((1.0, 0.0, 0.0), 9.0), model="differential", max_turn_rate=math.pi / 2)
    assert body.position == pytest.approx((2 / math.pi, 2 / math.pi, 0.0))
    assert body.heading == pytest.approx(math.pi / 2)
    assert body.velocity == pytest.approx((0.0, 1.0, 0.0))


def test_wheels_go_where_they_point_whatever_the_agent_believes():
    assert driven(Command((0.0, 1.0, 1.0)), model="differential").position == (0.0, 0.0, 0.0)
    misled = driven(Command((0.0, 1.0, 0.0), 0.0, math.pi / 2), model="differential")
    assert misled.position == pytest.approx((1.0, 0.0, 0.0))


def test_a_command_that_is_not_finite_stops_the_robot():
    assert driven(Command((math.nan, 1.0, 0.0))).position == (0.0, 0.0, 0.0)


@pytest.mark.parametrize(("delay", "x"), [(0.25, 0.75), (0.65, 0.35), (2.0, 0.0)])
def test_a_delayed_pose_carries_the_stamp_of_its_instant(delay, x):
    pose = driven(Command((1.0, 0.0, 0.0)), pose_delay=delay).measure(100.0)
    assert pose.stamp == pytest.approx(100.0 - delay)
    assert pose.position == pytest.approx((x, 0.0, 0.0))


def test_noise_is_on_the_measurement_alone():
    body = driven(Command(), pose_noise=0.02)
    xs = [body.measure(0.0).position[0] for _ in range(2000)]
    assert statistics.stdev(xs) == pytest.approx(0.02, rel=0.1)
    assert body.position == (0.0, 0.0, 0.0)
