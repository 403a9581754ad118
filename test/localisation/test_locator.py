"""The jump check, with and without declared noise."""

from random import Random

import pytest

from leader_selection.localisation.locator import Locator
from leader_selection.protocol.causes import Code
from leader_selection.theory.vectors import ZERO
from leader_selection.vehicle.motion import Pose
from leader_selection.vehicle.response import ResponseModel
from leader_selection.vehicle.robot import Robot


def verdicts(noise, xs):
    """Return the code of the problem at each pose of a drone that hovers, and reports these x."""
    robot, random = Robot(model="holonomic", pose_noise=noise), Random(0)
    model = ResponseModel(robot)
    locator, codes = Locator(robot, 3, model), []
    for tick, x in enumerate(xs, 1):
        model.advance(tick / 20)
        position = tuple(random.gauss(mean, noise) for mean in (x, 1.0, 5.0))
        locator.locate(model.time, Pose(model.time, position, 0.0), ZERO)
        codes.append(locator.problem and locator.problem.code)
    return codes


@pytest.mark.parametrize("noise", [0.05, 0.25, 2.0])
def test_declared_noise_is_no_jump(noise):
    assert set(verdicts(noise, [0.0] * 5000)) == {None}


@pytest.mark.parametrize(("noise", "jump"), [(0.0, 0.51), (0.05, 1.3), (0.25, 4.5)])
def test_a_jump_is_refused_until_the_pose_jumps_back(noise, jump):
    codes = verdicts(noise, [0.0] * 20 + [jump] * 200 + [0.0] * 20)
    assert codes == [None] * 20 + [Code.JUMPING_POSE] * 200 + [None] * 20
