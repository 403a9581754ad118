"""Walls, lidars, other people's worlds and models, and ROBOTIS's TurtleBot3 where it is there."""

import math
import os
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from test_gazebo import ROOT, closed, numbers, system, world  # noqa: F401

from leader_selection import InputError, build_scenario, load_scenario
from leader_selection.gazebo.bridge import bridge_entries, in_gazebo
from leader_selection.gazebo.release import FORTRESS, HARMONIC
from leader_selection.gazebo.turtlebot3 import find_turtlebot3
from leader_selection.gazebo.walls import wall_rectangles
from leader_selection.scenario.dump import dump_scenario
from leader_selection.world.model import World
from testbed.worlds import brute_clearance, cluttered, two_rooms

DRIVE = '<plugin filename="gz-sim-diff-drive-system" name="gz::sim::systems::DiffDrive">'
CART = f"""<sdf version="1.8"><model name="cart"><pose>9 9 9 0 0 0</pose>
<link name="mast"><pose>0.1 0 0.2 0 0 {math.pi / 2}</pose>
<sensor name="eye" type="gpu_lidar"><pose>0.05 0 0 0 0 0</pose><topic>ranges</topic></sensor></link>
{DRIVE}<topic>go</topic><frame_id>odom</frame_id><tf_topic>/tf</tf_topic></plugin></model></sdf>"""
HALL = """<sdf version="1.9"><world name="hall">
<physics><max_step_size>0.002</max_step_size></physics>
<plugin filename="libignition-gazebo-physics-system.so" name="ignition::gazebo::systems::Physics"/>
<include><uri>shelf</uri><name>shelf</name></include>
<include><uri>model://door</uri></include></world></sdf>"""


def bridged(scenario):
    return {e["ros_topic_name"]: e["ros_type_name"] for e in bridge_entries(scenario, HARMONIC)}


def install(prefix, text):
    (folder := prefix / "share/turtlebot3_gazebo/models/turtlebot3_burger").mkdir(parents=True)
    (folder / "model.sdf").write_text(text)
    return {"AMENT_PREFIX_PATH": str(prefix)}


@pytest.mark.parametrize("seed", [0, 1, 5])
def test_the_walls_are_as_far_from_every_free_point_as_in_the_scenario(seed):
    scenario = replace(build_scenario(agents=2, dimension=2), world=cluttered(seed))
    points = np.random.default_rng(seed).uniform(-3, 3, (800, 2))
    expected = brute_clearance(scenario.world, points)
    least = np.full(len(points), math.inf)
    for model in world(scenario).findall("model[static]")[1:]:
        x, y, *_, yaw = numbers(model, "pose")
        local = (points @ (1, 1j) - complex(x, y)) * np.exp(-1j * yaw)
        assert len(model.findall("link/visual")) == len(model.findall("link/collision"))
        for part in model.iter("collision"):
            z = local - complex(*numbers(part, "pose")[:2])
            if part.find("geometry/box") is None:
                away = abs(z) - numbers(part, ".//radius")[0]
            else:
                half = np.array(numbers(part, ".//size")[:2]) / 2
                away = np.hypot(*np.maximum(np.abs(np.c_[z.real, z.imag]) - half, 0).T)
            least = np.minimum(least, away)
    assert least[expected > 0] == pytest.approx(expected[expected > 0], abs=1e-8)


def test_a_walker_is_a_model_of_its_own_that_the_bridge_can_move():
    obstacles = [{"circle": [4, 5], "radius": 0.25, "known": False, "velocity": [1, 0]}]
    made = world(build_scenario(agents=2, dimension=2, world={"obstacles": obstacles}))
    assert numbers(made, "model[@name='the-walker-0']/pose")[:2] == [4, 5]
    assert made.find("model[@name='the-obstacles']") is None


def test_a_straight_wall_is_one_box():
    assert len(wall_rectangles(two_rooms((2, 3)))) == 4 + 2


def test_only_a_robot_with_a_scan_gets_a_lidar():
    robots = {"model": "differential", "each": {"a": {"scan": {"pose": [0.05, 0, 3]}}}}
    scenario = in_gazebo(build_scenario(agents=["a", "b"], robots=robots))
    made = world(scenario, engine="ogre")
    (sensor,) = made.iter("sensor")
    assert numbers(sensor, "pose")[::5] == [0.05, 3]
    assert sensor.findtext("topic") == f"/a/{scenario.robots[0].scan.topic}" == "/a/gazebo/scan"
    assert bridged(scenario)["/a/gazebo/scan"] == "sensor_msgs/msg/LaserScan"
    assert "/b/gazebo/scan" not in bridged(scenario)
    assert system(made, "Sensors").findtext("render_engine") == "ogre"
    assert len(world(build_scenario(agents=2)).findall("plugin")) == 3


@pytest.mark.parametrize(
    ("robots", "pose"),
    [
        ({"preset": "turtlebot4", "scan": {}}, (-0.04, 0, 1.5708)),
        ({"preset": "turtlebot4", "scan": {"pose": [0.1, 0, 0], "upside_down": True}}, (0.1, 0, 0)),
    ],
)
def test_a_lidar_stands_where_its_agent_thinks(tmp_path, robots, pose):
    scenario = in_gazebo(build_scenario(agents=2, robots=robots))
    (tmp_path / "run.yaml").write_text(dump_scenario(scenario))
    scan = load_scenario(tmp_path / "run.yaml").robots[0].scan  # As the agent reads it.
    x, y, _, roll, _, yaw = numbers(next(world(scenario).iter("sensor")), "pose")
    assert (x, y, yaw) == pytest.approx(scan.pose)
    assert scan.pose == pytest.approx(pose, abs=1e-4)
    assert (roll, scan.upside_down, scan.from_tf) == (0, False, ())


def test_a_world_of_the_users_keeps_its_own_and_gains_the_robots(tmp_path):
    (tmp_path / "shelf").mkdir()
    (file := tmp_path / "hall.sdf").write_text(HALL)
    scenario = build_scenario(agents=["a", "b"], world={"obstacles": [{"box": [[4, 5], [0, 1]]}]})
    made = world(replace(scenario, world=World(two_rooms(), scenario.world.obstacles)), world=file)
    assert [model.get("name") for model in made.findall("model")] == ["the-obstacles", "a", "b"]
    assert [uri.text for uri in made.iter("uri")] == [str(tmp_path / "shelf"), "model://door"]
    assert system(made, "Physics").get("filename") == "gz-sim-physics-system"
    assert [float(child.text) for child in made.find("physics")] == [0.002, 0.5]
    with pytest.raises(InputError, match="already holds 'shelf'"):
        world(build_scenario(agents=["shelf", "b"]), world=file)
    for text, problem in ((HALL[:-3], "not well-formed"), (CART, "has no <world>")):
        file.write_text(text)
        with pytest.raises(InputError, match=problem):
            world(scenario, world=file)


def test_each_copy_of_a_model_has_its_own_topics_and_goes_by_its_wheels(tmp_path):
    model = find_turtlebot3("turtlebot3_burger", install(tmp_path, CART), FORTRESS)
    robots = {"preset": "turtlebot3", "scan": {}, "each": {"b": {"preset": "mocap"}}}
    real = build_scenario(agents=["a", "b"], robots=robots, start={"positions": [[1, 2], [3, 4]]})
    scenario = in_gazebo(real, model)
    a, b = scenario.robots
    assert (a.pose.origin, b.pose.origin, a.response) == ("start", "world", real.robots[0].response)
    assert a.scan.pose == pytest.approx((0.1, 0.05, math.pi / 2))
    made = world(scenario, FORTRESS, turtlebot3=model)
    topics = [element.text for element in made.iter() if element.tag.endswith("topic")]
    assert len(set(topics)) == len(topics) == 10
    assert set(bridged(scenario)) - set(topics) == {"/clock"}
    drive = system(made.find("model[@name='a']"), "DiffDrive")
    assert drive.get("name") == "ignition::gazebo::systems::DiffDrive"
    assert drive.findtext("odom_topic") == f"/a/{a.pose.topic}"
    assert drive.findtext("frame_id") == "a/odom"
    assert numbers(made, "model[@name='b']/pose")[:2] == [3, 4]
    with pytest.raises(InputError, match="the scenario has none"):
        in_gazebo(build_scenario(agents=2), model)


def test_a_model_that_is_missing_or_for_gazebo_classic_is_named(tmp_path):
    with pytest.raises(InputError, match="install the ROS package turtlebot3_gazebo"):
        find_turtlebot3("turtlebot3_burger", {})
    classic = install(tmp_path, CART.replace(DRIVE, '<plugin name="drive" filename="libold.so">'))
    with pytest.raises(InputError, match="did you mean 'turtlebot3_burger'"):
        find_turtlebot3("turtlebot_burger", classic)
    with pytest.raises(InputError, match="Gazebo Classic"):
        find_turtlebot3("turtlebot3_burger", classic)


@pytest.mark.gazebo
def test_three_of_robotis_turtlebots_truly_end_at_their_places(closed):  # noqa: F811
    try:
        find_turtlebot3("turtlebot3_burger", os.environ)
    except InputError as error:
        pytest.skip(str(error))
    words = [*closed, sys.executable, "-m", "benchmarks.simulators.turtlebot3", "--runs", "1"]
    result = subprocess.run(
        words, cwd=ROOT, capture_output=True, text=True, timeout=900, check=False
    )
    assert result.returncode == 0, result.stderr
    worst, _, closest = map(float, result.stdout.split()[-3:])
    assert worst < 0.1
    assert closest > 0.22
