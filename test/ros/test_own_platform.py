"""A user's platform: in a scenario, and behind the class that keeps its failures in."""

import math
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from leader_selection import InputError, Platform, build_scenario, open_run, simulate
from leader_selection.gazebo.bridge import in_gazebo
from leader_selection.protocol.causes import Code
from leader_selection.ros.availability import require_drivers
from leader_selection.scenario.sections.presets import traits
from leader_selection.vehicle.motion import Command, Pose

ROOT = Path(__file__).parents[2]
AHEAD = Command((0.0, 0.2, 0.0), 0.1, math.pi / 2)


class Scripted(Platform):
    def __init__(self, node, name, robot):
        super().__init__(node, name, robot)
        self._do("build")

    def pose(self):
        self._do("pose")
        return self.node.pose

    def send(self, velocity, turn_rate):
        self._do("send", velocity, turn_rate)

    def make_safe(self):
        self._do("safe")

    def _do(self, *call):
        self.node.calls.append(call)
        if call[0] in self.node.broken:
            raise OSError(f"{call[0]} is broken")


def opened(monkeypatch, *broken, pose=(1, 2, 0, 0.5), **keys):
    from leader_selection.ros.platforms.base import open_platform

    monkeypatch.setitem(sys.modules, "scripted", SimpleNamespace(Scripted=Scripted))
    robots = {"platform": "scripted:Scripted", "model": "differential", "max_speed": 1, **keys}
    start = {"positions": [[5, 0], [5, 2]], "headings": [0, 0]}
    scenario = build_scenario(agents=2, dimension=2, rate=20, robots=robots, start=start)
    log = SimpleNamespace(error=lambda _: None)
    node = SimpleNamespace(calls=[], broken=set(broken), pose=pose, get_logger=lambda: log)
    platform, orders = open_platform(node, scenario, 0), SimpleNamespace(starts=1)
    book, clock = SimpleNamespace(orders=orders), SimpleNamespace(running=False)
    platform.open_sensors(SimpleNamespace(book=book, clock=clock, joined_at=None))
    return platform, node, orders


def tick(platform):
    platform.watch(9.0)
    pose = platform.pose(9.0)
    platform.send(9.0, AHEAD)
    return pose


@pytest.mark.ros
def test_it_gets_the_command_in_its_frame_and_gives_a_pose_with_its_age(monkeypatch):
    platform, node, _ = opened(monkeypatch, pose=[1, 2, 0, 0.5 + math.tau, 0.25])
    assert tick(platform) == Pose(8.75, (1.0, 2.0, 0.0), pytest.approx(0.5))
    assert node.calls[-1] == ("send", pytest.approx((0.2, 0.0, 0.0)), 0.1)
    assert platform.hindrance() is None


@pytest.mark.ros
def test_its_odometry_may_count_from_the_start(monkeypatch, tmp_path):
    monkeypatch.setenv("ROS_HOME", str(tmp_path))
    platform = opened(monkeypatch, pose=(0, 0, 0, 0))[0]
    assert tick(platform).position == (0.0, 0.0, 0.0)
    platform = opened(monkeypatch, pose=(0, 0, 0, 0), preset="diff_drive_controller")[0]
    assert tick(platform).position == (5.0, 0.0, 0.0)


@pytest.mark.ros
@pytest.mark.parametrize("pose", [(0, math.nan, 0, 0), (0, 0, 0, 0, math.inf), (1, 2), "1234", 7])
def test_what_is_no_pose_makes_the_robot_safe(monkeypatch, pose):
    platform, node, _ = opened(monkeypatch, pose=pose)
    assert tick(platform) is None
    assert node.calls[1:] == [("pose",), ("safe",)]
    assert "the platform scripted:Scripted returned" in platform.hindrance().text


@pytest.mark.ros
@pytest.mark.parametrize(
    ("broken", "last"),
    [
        (["build"], ("build",)),
        (["send"], ("safe",)),
        (["pose", "safe"], ("send", (0.0, 0.0, 0.0), 0.0)),
    ],
)
def test_a_failure_is_named_and_outlasts_its_cause(monkeypatch, broken, last):
    platform, node, orders = opened(monkeypatch, *broken)
    tick(platform)
    assert node.calls[-1] == last
    node.broken.clear()
    tick(platform)
    cause = platform.hindrance()
    assert cause.code == Code.PART_FAILED
    assert f"OSError: {broken[0]} is broken (test_own_platform.py, line" in cause.text
    monkeypatch.setattr("leader_selection.ros.platforms.own._RETRY", -1.0)
    tick(platform)
    assert platform.hindrance() == cause
    orders.starts = 3
    tick(platform)
    assert platform.hindrance() is None
    assert node.calls[-1][::2] == ("send", 0.1)


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_only_real_robots_need_the_module(tmp_path):
    robots = {"platform": "absent:Rover", "model": "holonomic", "max_speed": 1}
    scenario = build_scenario(agents=3, duration=0.5, rate=20, robots=robots)
    assert scenario.robots[0].driver == "hardware"
    simulate(scenario, out=tmp_path / "run")
    assert open_run(tmp_path / "run").scenario.robots == scenario.robots
    assert traits(in_gazebo(scenario).robots[0]) != traits(scenario.robots[0])
    with pytest.raises(InputError, match="platform absent:Rover: there is no module absent"):
        require_drivers(scenario.robots)


def test_the_class_imports_without_ros():
    code = "import sys; from leader_selection import Platform; sys.exit('rclpy' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)


@pytest.mark.parametrize("name", ["rover.py", "rover.yaml"])
def test_the_manual_shows_the_example_whole(name):
    assert (ROOT / "examples" / name).read_text() in (
        ROOT / "docs/guides/own-platform.md"
    ).read_text()
