"""The position setpoints of a Crazyflie. live/test_crazyflie.py flies them."""

import math

import pytest

from leader_selection.ros.platforms.crazyflie.setpoint import Setpoint

HERE = (3.0, -1.0, 1.0)


def test_the_setpoint_stays_near_a_stuck_drone():
    setpoint = Setpoint(HERE)
    for command, reach in (((0.5, 0, 0), 0.6), ((0, 0, 0), 0.3)):
        for _ in range(600):
            setpoint.observe(HERE, 0.05)
            place = setpoint.advance(command, 0.05)
        assert 0.1 < math.dist(place, HERE) < reach


def test_without_poses_the_setpoint_moves_by_the_integral_of_the_commands():
    setpoint = Setpoint(HERE)
    for command in [(0.2, 0, -0.1)] * 40 + [(0, 0, 0)] * 100:
        place = setpoint.advance(command, 0.05)
    assert place == pytest.approx((3.4, -1.0, 0.8))
