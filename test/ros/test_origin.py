"""Odometry that counts from the start, and odometry that only seems to."""

import math
from random import Random

import pytest

from leader_selection import build_scenario
from leader_selection.ros.platforms.origin import Origin
from leader_selection.vehicle.motion import Pose

DRIVER = frozenset({"driver"})
NORTH = math.pi / 2


@pytest.fixture(autouse=True)
def _home(tmp_path, monkeypatch):
    monkeypatch.setenv("ROS_HOME", str(tmp_path))


def agent(preset="turtlebot3", **start):
    """Return the origin of a robot that starts at (2, 1), and faces north unless it flies."""
    flies = preset == "mavros"
    start["positions"] = [[2, 1, 0], [0, 0, 0]] if flies else [[2, 1], [0, 0]]
    start["headings"] = [NORTH * (not flies), 0]
    return Origin(build_scenario(agents=2, robots={"preset": preset}, start=start), 0)


def read(origin, x, y, yaw, z=0.0, sources=DRIVER, begun=False, joined=False):
    """Return (x, y, heading) in the world for this odometry, or the refusal."""
    pose = Pose(0.0, (x, y, z), yaw)
    if not origin.settled:
        origin.consider(pose, sources, begun=begun or joined, joined=joined)
    placed = origin.place(pose)
    return pytest.approx((*placed.position[:2], placed.heading)) if placed else origin.refusal


def drive_a_turned_robot():
    origin = agent()
    assert read(origin, 0, 0, math.pi) == (2, 1, NORTH)
    assert "taken to face its start heading" in origin.warning
    assert read(origin, 0, 0, math.pi, begun=True) == (2, 1, NORTH)
    assert not origin.warning
    return origin


def test_a_yaw_from_the_imu_is_undone():
    assert read(drive_a_turned_robot(), -0.5, 0, math.pi) == (2, 1.5, NORTH)


def test_odometry_from_boot_is_refused_until_it_is_reset():
    origin = agent("turtlebot4")
    assert "reset_pose" in read(origin, 0.4, -0.2, 1.0)
    assert read(origin, 0, 0, 0) == (2, 1, NORTH)


def test_a_reset_or_a_new_driver_before_the_start_replaces_the_turn():
    origin = agent()
    read(origin, 0, 0, 1.0)
    assert read(origin, 0, 0, 0) == (2, 1, NORTH)
    assert read(origin, 0, 0, 2.0, sources=frozenset({"new"})) == (2, 1, NORTH)


def test_odometry_that_counts_in_the_world_is_refused():
    assert read(agent(), 2, 1, NORTH).endswith("in the world; set robots.pose.origin: world")


def test_a_restarted_agent_goes_on_with_its_origin():
    drive_a_turned_robot()
    origin = agent()
    assert "not at zero" in read(origin, -0.5, 0, math.pi)  # It has not heard of the run yet.
    assert read(origin, -0.5, 0, math.pi, joined=True) == (2, 1.5, NORTH)
    assert read(agent(), 0, 0, NORTH, joined=True) == (2, 1, 0)
    assert "not at zero" in read(agent(), -0.5, 0, 0, sources=frozenset({"new"}), joined=True)


def test_a_second_run_is_refused_unless_the_user_vouches_for_the_odometry():
    drive_a_turned_robot()
    assert "start.check: false" in read(agent(), -0.5, 0, math.pi)
    assert "as an earlier run left it" in read(agent(), 0, 0, 1.0)
    assert read(agent(check=False), -0.5, 0, math.pi) == (2, 1.5, NORTH)


def test_odometry_that_falls_back_to_zero_during_the_run_is_refused():
    origin = drive_a_turned_robot()
    read(origin, -0.3, 0, math.pi)
    for _ in range(2):
        assert "fell back to zero" in read(origin, 0, 0, 0)


def test_a_drone_keeps_its_height_its_heading_and_the_drift_of_its_hover():
    origin = agent("mavros")
    assert read(origin, 0.4, 0, 2.0, z=3.0) == (2.4, 1, 2.0)
    assert origin.place(Pose(0.0, (0.0, 0.0, 3.0))).position == (2, 1, 3)
    assert "origin: world" in read(agent("mavros"), 2.2, 0.9, 0, z=3.0)


def noisy(seed):
    """Return the origin of a robot with 0.3 m of declared noise, and a source of such noise."""
    robots = {"preset": "turtlebot3", "pose_noise": 0.3}
    scenario = build_scenario(agents=2, robots=robots, start={"positions": [[5, 5], [0, 0]]})
    random = Random(seed)
    return Origin(scenario, 0), lambda: random.gauss(0.0, 0.3)


@pytest.mark.parametrize("seed", range(10))
def test_noisy_odometry_is_judged_by_its_mean(seed):
    (true, noise), (shifted, _) = noisy(seed), noisy(seed)
    for _ in range(200):
        read(true, noise(), noise(), 0)
        read(shifted, 1 + noise(), noise(), 0)
    assert (true.refusal, "not at zero" in shifted.refusal) == ("", True)


def test_noise_that_passes_through_zero_is_no_reset():
    origin, _ = noisy(0)
    for x in (0.0, 0.4, 0.001):
        assert read(origin, x, 0, 0, begun=True) == (5 + x, 5, 0)
