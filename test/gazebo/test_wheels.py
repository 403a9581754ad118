"""The wheels by which a model's odometry drifts, against the kinematics of two wheels."""

from xml.etree.ElementTree import fromstring

import pytest

from leader_selection import build_scenario
from leader_selection.gazebo.bridge import in_gazebo
from leader_selection.gazebo.release import HARMONIC
from leader_selection.gazebo.sdf import find_system
from leader_selection.gazebo.topics import TRUE_POSE, WHEEL_ODOMETRY
from leader_selection.gazebo.world import world_sdf

pytestmark = pytest.mark.filterwarnings("ignore::leader_selection.InputWarning")


def test_a_models_drive_counts_the_errors_that_the_scenario_asks_for():
    actual = {"odometry": {"scale": 0.02, "turn": 0.017, "rotation": -0.03}}
    robots = {"preset": "turtlebot3", "each": {0: {"actual": actual}}}
    scenario = in_gazebo(build_scenario(agents=2, robots=robots))
    assert [robot.pose.topic for robot in scenario.robots] == [WHEEL_ODOMETRY, TRUE_POSE]
    model = fromstring(world_sdf(scenario, HARMONIC)).find("world/model[@name='agent_0']")
    wheels = [model.find(f"link[@name='{side}_wheel']") for side in ("left", "right")]
    left, right = (float(wheel.findtext("collision/geometry/sphere/radius")) for wheel in wheels)
    track = 2 * float(wheels[0].findtext("pose").split()[1])
    drive = find_system(model, "DiffDrive")
    radius, separation = (float(drive.findtext(f"wheel_{x}")) for x in ("radius", "separation"))
    # Both wheels turn by one radian: forward, and then against each other.
    driven, turned = (left + right) / 2, (right - left) / track
    assert (radius / driven - 1, -turned / driven) == pytest.approx((0.02, 0.017), rel=1e-4)
    assert (2 * radius / separation) / ((left + right) / track) == pytest.approx(0.97)
