"""Robots behind drivers, and their operator."""

import math
import signal

import numpy as np
import pytest
from geometry_msgs.msg import PoseStamped, Twist
from nav_msgs.msg import Path

from live import drivers
from live.drivers import FakeRobot

SLOW = {"rate": 20, "propagation": "relay", "gains": {"k_p": 1.5}}
NO_REGISTRY = "it is in no package registry; source a ROS installation that has it"


def hardware(lab, fleet, **keys):
    """Start an agent for each (settings, driver) of `fleet`, with its robot."""
    size, dimension = len(fleet), keys.get("dimension", 2)
    offsets = [[0.0, 1.0 * i, 0.0][:dimension] for i in range(size)]
    positions = [[3.0 + 0.3 * (i % 2), 1.1 * i, 1.0 - 0.2 * i][:dimension] for i in range(size)]
    headings = [(0.9 - 0.6 * i) * driver.body_frame for i, (_, driver) in enumerate(fleet)]
    defaults = {
        "agents": size,
        "formation": {"offsets": offsets},
        "start": {"positions": positions, "headings": headings},
        "reference": {"velocities": [[0.1, 0.05, 0.05][:dimension]]},
        "robots": {"each": {f"agent_{i}": settings for i, (settings, _) in enumerate(fleet)}},
    }
    lab.prepare(**{**SLOW, **defaults, **keys})
    robots = [FakeRobot(lab, i, driver) for i, (_, driver) in enumerate(fleet)]
    lab.start()
    return robots


def start(lab, robots):
    lab.until(lambda: "all are ready" in lab.logs(), "the master is ready")
    lab.until(lambda: all(robot.commands > 5 for robot in robots), "commands come")
    assert not any(robot.ever_moved for robot in robots)
    lab.until(lambda: lab.run("start") == (0, "started\n"), "it starts")


def travel_in_formation(lab, robots):
    """Judged by the robots' own true positions, which no agent sees."""
    before = np.mean([robot.position for robot in robots], axis=0)

    def there():
        anchors = np.array([robot.position for robot in robots]) - lab.scenario.offsets
        travelled = np.mean([robot.position for robot in robots], axis=0) - before
        return travelled[0] > 0.4 and np.abs(anchors - anchors.mean(axis=0)).max() < 0.04

    lab.until(there, "they travel in formation")
    for robot, state in zip(robots, map(lab.states.get, range(len(robots))), strict=True):
        assert math.dist(robot.position, state.position) < 0.15


def test_the_wheeled_presets(lab):
    amcl = {"topic": "amcl_pose", "type": "PoseWithCovarianceStamped", "origin": "world"}
    fleet = [
        ({"preset": "turtlebot3"}, drivers.TURTLEBOT3),
        ({"preset": "turtlebot3", "command": {"type": "Twist"}}, drivers.TURTLEBOT3_HUMBLE),
        ({"preset": "turtlebot4"}, drivers.TURTLEBOT4),
        ({"preset": "diff_drive_controller"}, drivers.DIFF_DRIVE),
        ({"preset": ["turtlebot3", "mocap"]}, drivers.MOCAP),
        ({"preset": "turtlebot3", "pose": {**amcl, "reliable": True}}, drivers.AMCL),
    ]
    robots = hardware(lab, fleet)
    start(lab, robots)
    travel_in_formation(lab, robots)
    assert lab.run("pause") == (0, "paused\n")
    lab.until(lambda: not any(robot.moving for robot in robots), "they stand")


@pytest.mark.parametrize("preset", ["mavros", "crazyswarm2"])
def test_the_flying_presets(lab, preset):
    if preset == "crazyswarm2":
        pytest.importorskip(
            "crazyflie_interfaces", reason=f"no crazyflie_interfaces: {NO_REGISTRY}"
        )
    robots = hardware(
        lab, [({"preset": preset}, getattr(drivers, preset.upper()))] * 2, dimension=3
    )
    start(lab, robots)
    travel_in_formation(lab, robots)
    assert robots[0].position[2] > 0.9


def test_poses_from_tf(lab):
    pytest.importorskip("tf2_ros", reason=f"no tf2_ros: {NO_REGISTRY}")
    pose = {"type": "TF", "topic": "/tf", "origin": "world", "child_frame_id": "{name}/base_link"}
    robots = hardware(lab, [({"preset": "turtlebot3", "pose": pose}, drivers.TF)] * 2)
    start(lab, robots)
    travel_in_formation(lab, robots)


def test_each_fault_of_a_link_is_named_with_its_remedy(lab):
    plain = {"preset": "turtlebot3"}
    fleet = [
        (plain, drivers.TURTLEBOT3._replace(pose_type="PoseStamped")),
        ({**plain, "pose": {"reliable": True}}, drivers.TURTLEBOT4),
        (plain, drivers.TURTLEBOT3._replace(pose_topic="elsewhere")),
        (plain, drivers.TURTLEBOT3_HUMBLE),
        (plain, drivers.TURTLEBOT3),
    ]
    robots = hardware(lab, fleet, graph={"type": "star"})
    robots[4].clock_error = -3
    lab.diagnosed("agent_0", "carries PoseStamped, not Odometry; set robots.pose.type")
    lab.diagnosed("agent_1", "is best effort; set robots.pose.reliable to false")
    lab.diagnosed("agent_2", "nothing publishes /agent_2/odom; start the driver")
    lab.diagnosed("agent_3", "taken as Twist, not TwistStamped; set robots.command.type")
    lab.diagnosed("agent_4", "s old; synchronise the clocks")
    status, answer = lab.run("start")
    assert (status, "not ready" in answer) == (1, True)
    assert not any(robot.ever_moved for robot in robots)


def test_robots_that_report_the_same_place_do_not_start(lab):
    settings = {"preset": "turtlebot3", "pose": {"origin": "world"}}
    robots = hardware(lab, [(settings, drivers.TURTLEBOT3)] * 2)
    lab.until(lambda: "report the same place" in lab.run("start")[1], "the start is refused")
    assert not any(robot.ever_moved for robot in robots)


def test_the_watchdog_stops_the_robot_of_a_killed_or_hanging_agent(lab):
    robots = hardware(lab, [({"preset": "turtlebot3"}, drivers.TURTLEBOT3)] * 3)
    start(lab, robots)
    lab.until(lambda: all(robot.moving for robot in robots), "they move")
    lab.children["/agent_0/watchdog"].kill()
    for i, number in enumerate((signal.SIGKILL, signal.SIGKILL, signal.SIGSTOP)):
        lab.children[f"/agent_{i}/agent"].send_signal(number)
    lab.until(lambda: not robots[1].moving and not robots[2].moving, "the guarded robots stop")
    assert robots[0].moving


def test_an_operator_steers_by_keys_goal_and_waypoints_and_changes_the_formation(lab):
    reference = {"velocities": [[0, 0, 0.2]], "speed": 1.0}
    lab.prepare(agents=3, dimension=3, propagation="relay", reference=reference)
    keys = lab.probe.create_publisher(Twist, "/swarm/cmd_vel", 10)
    goals = lab.probe.create_publisher(PoseStamped, "/swarm/goal", 10)
    paths = lab.probe.create_publisher(Path, "/swarm/waypoints", 10)
    lab.start()
    lab.run_time(1.0)
    lab.until(lambda: all(p.get_subscription_count() for p in (keys, goals, paths)), "they match")

    twist = Twist()
    twist.linear.x, twist.angular.z = 0.5, 1.0
    lab.hooks.append(lambda: keys.publish(twist))
    lab.all_agents(lambda state: state.estimate[1] > 0.4 and state.estimate[2] == 0, "they turn")
    lab.hooks.clear()
    lab.all_agents(lambda state: not any(state.estimate), "they stop without input")

    def centre():
        return np.mean([state.position for state in lab.states.values()], axis=0)

    height, goal = centre()[2], PoseStamped()
    goal.header.frame_id, goal.pose.position.x = "world", -1.0
    goals.publish(goal)
    lab.until(lambda: math.dist(centre(), (-1, 0, height)) < 0.15, "they reach the goal, aloft")
    goal.pose.position.y, goal.pose.position.z = 1.0, 1.0
    paths.publish(Path(poses=[goal]))
    lab.until(lambda: math.dist(centre(), (-1, 1, 1)) < 0.15, "they reach the waypoint")

    assert lab.run("formation", "lime", 2)[0] == 2
    assert lab.run("formation", "line", 2)[0] == 0
    lab.until(lambda: math.dist(lab.states[0].position, lab.states[2].position) > 3.9, "a line")
