"""Lidars that are turned, hang, are blind up close or die, over real DDS. Judged by the truth."""

import math
import os
import sys
import time
from types import SimpleNamespace

import pytest

from leader_selection import build_scenario
from leader_selection.ros.platforms.scans import ScanSource
from leader_selection.world.scan import Mount
from testbed.live import drivers
from testbed.live.drivers import FakeRobot
from testbed.live.lidars import HAS_TF, STAND_INS, FakeLidar, Joint, Model, publish_static

PI = math.pi
LIDARS = {
    # A TurtleBot4 that publishes no transforms, so that its preset must know.
    "plain": Model(
        [Joint("base_link", "rplidar_link", (-0.04, 0, 0.2), (0, 0, PI / 2))], "rplidar_link"
    ),
    # A TurtleBot4 whose lidar was moved. Its own tf_static beats the preset.
    "moved": Model(
        [
            Joint("base_link", "bracket", (0.05, 0, 0.3), (PI, 0, 0)),
            Joint("bracket", "laser", (0, 0.02, 0), (0, 0, 2.0)),
        ],
        "laser",
    ),
    # A Burger with an LDS-02 that faces back, and prefixed frames on the common /tf_static.
    "burger": Model(
        [
            Joint("burger/base_footprint", "burger/base_link", (0, 0, 0.01)),
            Joint("burger/base_link", "burger/base_scan", (-0.032, 0, 0.17), (0, 0, PI)),
        ],
        "burger/base_scan",
        range_min=0.0,
        blind=0.16,
        nothing=0.0,
        period=0.2,
        stamps_the_end=True,
    ),
    # It hangs and is very blind, as the scenario says. Its transform is wrong.
    "written": Model(
        [Joint("base_link", "laser", (0.03, 0, 0.2), (PI, 0, -PI / 2))],
        "laser",
        range_min=0.0,
        blind=0.3,
    ),
}
ROBOTS = {
    "preset": "turtlebot4",
    "scan": {},
    "each": {
        "burger": {"preset": "turtlebot3"},
        "written": {"scan": {"pose": [0.03, 0, -PI / 2], "upside_down": True, "blind": 0.3}},
    },
}
LANES = [[0.0, y] for y in (-2.4, -0.8, 0.8, 2.4)]
PILLARS = [(0.9, y + 0.03, 0.12) for _, y in LANES]
GOAL = 1.8


def launch(lab):
    lab.prepare(
        agents=list(LIDARS),
        rate=20,
        propagation="relay",
        formation={"offsets": LANES},
        start={"positions": LANES},
        reference={"waypoints": [[GOAL, 0]]},
        # The mocks share a thread with the test, and falter on a busy computer.
        safety={"avoid_obstacles": True, "check_motion": False},
        robots=ROBOTS,
    )
    robots = [FakeRobot(lab, i, drivers.TURTLEBOT3) for i in range(len(LIDARS))]
    lidars = {robot.name: FakeLidar(lab, robot, LIDARS[robot.name], PILLARS) for robot in robots}
    publish_static(lab.probe, "/moved/tf_static", LIDARS["moved"].joints)
    publish_static(lab.probe, "/tf_static", LIDARS["burger"].joints)
    publish_static(lab.probe, "/written/tf_static", [Joint("base_link", "laser")])
    path = [os.environ.get("PYTHONPATH"), not HAS_TF and STAND_INS]
    with_tf = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, path))}
    for label, process in lab.processes.items():
        reads_tf = process.node == "agent" and "plain" not in label
        lab.spawn(label, process.command(), env=with_tf if reads_tf else None)
    lab.until(lambda: "all are ready" in lab.logs(), "the master is ready")
    lab.until(lambda: lab.run("start")[0] == 0, "it starts")
    return robots, lidars


def seconds_until_named(lab, name, lidar, failure, words):
    """Let a lidar fail, and mend it. Return the time from its last good scan to /diagnostics."""
    lab.until(lambda: "scan" not in lab.diagnostics[name], f"{name} is well")
    lidar.failure = failure
    lab.diagnosed(name, words)
    seconds, lidar.failure = time.monotonic() - lidar.last_good, None
    return seconds


def test_unlike_lidars_pass_their_pillars_and_a_dead_one_is_named(lab):
    robots, lidars = launch(lab)
    radii = [robot.radius for robot in lab.scenario.robots]

    def arrived():
        for robot, radius in zip(robots, radii, strict=True):
            gap = min(math.dist(robot.position[:2], (x, y)) - r for x, y, r in PILLARS) - radius
            assert gap > 0.0, f"{robot.name} touches its pillar"
        goals = [(GOAL, y, 0.0) for _, y in LANES]
        return max(map(math.dist, goals, (robot.position for robot in robots))) < 0.15

    lab.until(arrived, "each has gone round its pillar")
    for name, failure, words in [
        ("plain", 0.0, "zero or NaN"),
        ("burger", math.nan, "zero or NaN"),
        ("moved", "silence", "stale scan"),
    ]:
        # A busy computer may hold up any one report.
        tries = (seconds_until_named(lab, name, lidars[name], failure, words) for _ in range(5))
        assert any(seconds < 1.0 for seconds in tries)


@pytest.fixture
def _tf2_msgs(monkeypatch):
    if not HAS_TF:
        monkeypatch.syspath_prepend(STAND_INS)
    yield
    if not HAS_TF:
        del sys.modules["tf2_msgs"], sys.modules["tf2_msgs.msg"]


def read_here(lab, model):
    """Read a standing robot's lidar in the probe, as its agent would with no preset."""
    robot = build_scenario(agents=2, robots={"scan": {}}).robots[0]
    source = ScanSource(lab.probe, robot, "tests")
    FakeLidar(lab, SimpleNamespace(name="tests", position=(0, 0), heading=0.0), model, [])
    return source, lambda: source.take(time.monotonic(), "")


@pytest.mark.usefixtures("_tf2_msgs")
def test_a_mount_that_is_a_guess_or_tilted_is_warned_of(lab):
    joints = [Joint("base_link", "laser", (0.1, 0, 0), (0, 0.5, 0))]
    source, take = read_here(lab, Model(joints, "laser"))
    assert lab.until(take, "a scan comes").mount == Mount()
    assert "no transform on /tests/tf_static or /tf_static leads from 'laser'" in source.warning()
    publish_static(lab.probe, "/tf_static", joints)
    lab.until(lambda: (scan := take()) and scan.mount.x == 0.1, "a late transform is taken")
    assert "tilted by 29°" in source.warning()


def test_without_tf2_msgs_scans_come_and_the_warning_says_what_is_missing(lab, monkeypatch):
    monkeypatch.setitem(sys.modules, "tf2_msgs.msg", None)
    source, take = read_here(lab, LIDARS["plain"])
    assert lab.until(take, "a scan comes").mount == Mount()
    assert "tf2_msgs; set robots.scan.pose" in source.warning()
