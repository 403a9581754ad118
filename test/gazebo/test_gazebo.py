"""The generated world and bridge, and, where Gazebo is installed, the motion that proves them."""

import os
import re
import signal
import subprocess
import sys
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree as ET

import pytest
import yaml
from test_launch import launch, why_no_launch  # noqa: F401

from leader_selection import RunError, build_scenario, load_scenario
from leader_selection.gazebo.bridge import in_gazebo
from leader_selection.gazebo.release import FORTRESS, HARMONIC, find_release, transport_environment
from leader_selection.gazebo.world import (
    Choices,
    physics_step,
    real_time_factor,
    world_sdf,
    write_world,
)
from leader_selection.scenario.dump import dump_scenario
from leader_selection.scenario.sections.presets import PRESETS
from testbed.live.isolation import isolation

ROOT = Path(__file__).parents[2]


def world(scenario, release=HARMONIC, **choices):
    return ET.fromstring(world_sdf(scenario, release, 0.5, Choices(**choices))).find("world")


def numbers(element, path):
    return [float(word) for word in element.findtext(path).split()]


def system(model, name):
    (plugin,) = (p for p in model.findall("plugin") if p.get("name").endswith(f"::{name}"))
    return plugin


def test_a_wheeled_robot_has_its_start_size_and_limits():
    robots = {"model": "differential", "radius": 0.2, "max_speed": 0.3, "max_acceleration": 0.7}
    start = {"positions": [[1, 2], [3, 4]], "headings": [0.5, -1.0]}
    model = world(build_scenario(agents=["a", "b"], robots=robots, start=start)).find(
        "*[@name='b']"
    )
    assert numbers(model, "pose") == [3, 4, 0, 0, 0, -1]
    assert numbers(model, "link/collision[@name='hull']//radius") == [0.2]
    drive = system(model, "DiffDrive")
    assert numbers(drive, "min_linear_velocity") == [-0.3]
    assert numbers(drive, "max_linear_acceleration") == [0.7]
    assert drive.find("max_angular_velocity") is None
    left, right = (model.find(f"link[@name='{side}_wheel']") for side in ("left", "right"))
    track = numbers(left, "pose")[1] - numbers(right, "pose")[1]
    assert numbers(drive, "wheel_separation") == pytest.approx([track])
    assert numbers(drive, "wheel_radius") == numbers(left, "collision//radius")


@pytest.mark.parametrize(("name", "solid"), [("drones", True), ("paper", False)])
def test_flying_robots_do_not_fall_and_points_pass_through_each_other(name, solid):
    scenario = load_scenario(name)
    made = world(scenario)
    assert numbers(made, "gravity") == [0, 0, 0]
    assert len(made.findall(".//collision")) == scenario.size * solid
    model = made.find(f"model[@name='{scenario.names[1]}']")
    assert numbers(model, "pose")[:3] == pytest.approx(scenario.start.positions[1])
    assert numbers(system(model, "OdometryPublisher"), "dimensions") == [3]


def test_no_name_or_size_is_one_that_sdf_refuses():
    made = world(build_scenario(agents=["world", "floor", "7"], robots={"radius": 0}))
    names = [child.get("name") for child in made if child.tag in ("model", "light")]
    assert len(set(names)) == 5
    assert "world" not in names
    assert "agent_7" in names
    assert all(float(inertia.text) > 0 for inertia in made.iter("ixx"))


@pytest.mark.parametrize(
    ("release", "library", "name", "twist"),
    [
        (HARMONIC, "gz-sim-diff-drive-system", "gz::sim::systems::DiffDrive", "gz.msgs.Twist"),
        (
            FORTRESS,
            "ignition-gazebo-diff-drive-system",
            "ignition::gazebo::systems::DiffDrive",
            "ignition.msgs.Twist",
        ),
    ],
)
def test_the_bridge_joins_each_model_to_its_agent(tmp_path, release, library, name, twist):
    scenario = in_gazebo(load_scenario("wheeled"))
    world_file, bridge_file = write_world(scenario, release, tmp_path)
    model = ET.parse(world_file).find("world/model[@name='tb2']")
    entries = {entry["gz_topic_name"]: entry for entry in yaml.safe_load(bridge_file.read_text())}
    assert len(entries) == 1 + 2 * scenario.size
    assert entries["/clock"]["direction"] == "GZ_TO_ROS"
    drive, robot = system(model, "DiffDrive"), scenario.robots[2]
    assert drive.attrib == {"filename": library, "name": name}
    command = entries[drive.findtext("topic")]
    assert command["ros_topic_name"] == f"/tb2/{robot.command.topic}"
    assert (command["gz_type_name"], command["direction"]) == (twist, "ROS_TO_GZ")
    pose = entries[system(model, "OdometryPublisher").findtext("odom_topic")]
    assert (pose["ros_topic_name"], pose["direction"]) == (f"/tb2/{robot.pose.topic}", "GZ_TO_ROS")


@pytest.mark.parametrize("preset", PRESETS)
def test_no_preset_reaches_its_hardware(tmp_path, preset):
    real = build_scenario(agents=2, robots={"preset": preset})
    file = tmp_path / "scenario.yaml"
    file.write_text(dump_scenario(in_gazebo(real)))
    for before, after in zip(real.robots, load_scenario(file).robots, strict=True):
        assert (after.driver, after.pose.origin, after.command.frame) == ("gazebo", "world", "body")
        assert after.command.topic not in (before.command.topic, "cmd_vel")
        assert after.response.total == after.dead_band == 0
        links = {key: getattr(before, key) for key in ("command", "pose", "response", "dead_band")}
        assert replace(after, driver="hardware", **links) == before


@pytest.mark.parametrize(("rate", "step"), [(20, 0.01), (30, 1 / 120), (100, 0.01), (250, 0.004)])
def test_the_clock_is_as_slow_as_the_ticks_allow(rate, step):
    assert physics_step(rate) == pytest.approx(step)


@pytest.mark.parametrize(
    ("name", "cores", "speed"), [("drones", 2, 1), ("paper", 2, 0.2), ("paper", 16, 1)]
)
def test_time_slows_for_a_swarm_that_the_cores_cannot_carry(name, cores, speed):
    scenario = load_scenario(name)
    made = ET.fromstring(world_sdf(scenario, HARMONIC, real_time_factor(scenario, cores)))
    assert numbers(made, "world/physics/real_time_factor") == [speed]


def test_a_missing_gazebo_is_named(tmp_path):
    with pytest.raises(RunError, match=r"Gazebo is not installed.*ros_gz_sim"):
        find_release({"PATH": str(tmp_path)})


def test_transport_stays_local_unless_the_user_says_otherwise():
    assert transport_environment(FORTRESS, {"ROS_DOMAIN_ID": "7"}) == {
        "IGN_IP": "127.0.0.1",
        "IGN_PARTITION": "leader_selection_7",
    }
    assert transport_environment(HARMONIC, {"GZ_PARTITION": "lab"})["GZ_PARTITION"] == "lab"


@pytest.fixture(scope="module")
def closed():
    """The words that run `ros2 launch` where no packet can leave."""
    if reason := why_no_launch():
        pytest.skip(reason)
    try:
        find_release(os.environ)
    except RunError as error:
        pytest.skip(str(error))
    if subprocess.run(["ros2", "pkg", "prefix", "ros_gz_bridge"], check=False).returncode:
        pytest.skip("needs the ROS package ros_gz_bridge")
    return isolation(pytest.skip)


@pytest.mark.gazebo
@pytest.mark.parametrize(("name", "path"), [("wheeled", 1.0), ("drones", 1.7)])
def test_robots_in_gazebo_move_in_formation(closed, name, path):
    words = [*closed, sys.executable, "-m", "benchmarks.simulators.gazebo", name]
    words += ["--launch", "--duration", "12"]
    result = subprocess.run(
        words, cwd=ROOT, capture_output=True, text=True, timeout=300, check=False
    )
    assert result.returncode == 0, result.stderr
    _, travelled, _, worst, closest, handovers, *_ = map(float, result.stdout.split()[-8:])
    assert travelled > path
    assert worst < 0.05
    assert closest > 2 * load_scenario(name).robots[0].radius
    assert handovers > 0 or name == "drones"  # Only `wheeled` starts with a poor leader.


@pytest.mark.gazebo
def test_the_launch_fails_with_the_server(closed, launch, tmp_path):  # noqa: F811
    run = launch("gazebo", f"out:={tmp_path}/out", "headless:=true", "rviz:=false", wrapper=closed)
    run.until("running  t")
    os.kill(
        int(re.search(r"gazebo-1\]: process started with pid \[(\d+)", run.text)[1]), signal.SIGKILL
    )
    assert run.status() == 1
    assert "Gazebo ended before the run did" in run.text
    assert (tmp_path / "out" / "summary.json").is_file()


@pytest.mark.gazebo
@pytest.mark.parametrize("when", ["process started", "running  t"])
def test_ctrl_c_leaves_no_server(closed, launch, tmp_path, when):  # noqa: F811
    run = launch("gazebo", f"out:={tmp_path}/out", "headless:=true", "rviz:=false", wrapper=closed)
    run.until(when)
    os.killpg(run.process.pid, signal.SIGINT)
    assert run.status() == 0
