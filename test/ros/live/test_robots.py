"""Robots behind drivers, and their operator."""

import math
import signal
import time

import numpy as np
import pytest
from geometry_msgs.msg import PoseStamped, Twist
from nav_msgs.msg import Path
from rosgraph_msgs.msg import Clock

from testbed.live import drivers
from testbed.live.drivers import FakeRobot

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


def crazyflie(kind):
    """Return the preset with a velocity for its command, and a driver that only takes those."""
    driver = drivers.FULL_STATE._replace(command_topic="cmd_velocity_world", command_type=kind)
    return {"preset": "crazyswarm2", "command": {"type": kind}}, driver


def test_drones_that_take_velocities(lab):
    fleet = [({"preset": "mavros"}, drivers.MAVROS), crazyflie("TwistStamped")]
    robots = hardware(lab, fleet, dimension=3)
    start(lab, robots)
    travel_in_formation(lab, robots)
    assert robots[0].position[2] > 0.9
    assert "use the robot's own stack" in lab.run("takeoff")[1]


def test_the_messages_of_crazyswarm2(lab):
    pytest.importorskip("crazyflie_interfaces", reason=f"no crazyflie_interfaces: {NO_REGISTRY}")
    fleet = [crazyflie("VelocityWorld"), ({"preset": "crazyswarm2"}, drivers.FULL_STATE)]
    robots = hardware(lab, fleet, dimension=3)
    lab.until(lambda: "all are ready" in lab.logs(), "the master is ready")
    assert not robots[1].commands
    start(lab, robots[:1])
    travel_in_formation(lab, robots)


def test_poses_from_one_array(lab):
    package = "motion_capture_tracking_interfaces"
    pytest.importorskip(package, reason=f"no {package}: {NO_REGISTRY}")
    lab.prepare(
        **SLOW, agents=2, robots={"preset": "turtlebot3", "pose": {"type": "NamedPoseArray"}}
    )
    robot = FakeRobot(lab, 1, drivers.NAMED_POSES)
    lab.start()
    lab.diagnosed("agent_0", "/poses holds wand, agent_1, but not agent_0")
    lab.all_agents(
        lambda s: s.usable and math.dist(s.position, robot.position) < 1e-6, "a pose", [0]
    )


def test_poses_from_tf(lab):
    pytest.importorskip("tf2_ros", reason=f"no tf2_ros: {NO_REGISTRY}")
    pose = {"type": "TF", "topic": "/tf", "origin": "world", "child_frame_id": "{name}/base_link"}
    robots = hardware(lab, [({"preset": "turtlebot3", "pose": pose}, drivers.TF)] * 2)
    start(lab, robots)
    travel_in_formation(lab, robots)
    robots[0].quaternion_length = 0.0
    lab.diagnosed("agent_0", "is no rotation")


def test_each_fault_of_a_link_is_named_with_its_remedy(lab):
    plain = {"preset": "turtlebot3"}
    fleet = [
        (plain, drivers.TURTLEBOT3._replace(pose_type="PoseStamped")),
        ({**plain, "pose": {"reliable": True}}, drivers.TURTLEBOT4),
        (plain, drivers.TURTLEBOT3._replace(pose_topic="elsewhere")),
        (plain, drivers.TURTLEBOT3_HUMBLE),
        (plain, drivers.TURTLEBOT3),
        (plain, drivers.TURTLEBOT3),
        (plain, drivers.IN_WORLD),
    ]
    robots = hardware(lab, fleet, graph={"type": "star"})
    robots[4].clock_error = -3
    robots[5].quaternion_length = math.nan
    lab.diagnosed("agent_0", "carries PoseStamped, not Odometry; set robots.pose.type")
    lab.diagnosed("agent_1", "is best effort; set robots.pose.reliable to false")
    lab.diagnosed("agent_2", "nothing publishes /agent_2/odom; start the driver")
    lab.diagnosed("agent_3", "taken as Twist, not TwistStamped; set robots.command.type")
    lab.diagnosed("agent_4", "s old; synchronise the clocks")
    lab.diagnosed("agent_5", "(0, 0, nan, nan) is no rotation")
    lab.diagnosed("agent_6", "seems to count in the world; set robots.pose.origin: world")
    lab.probe.create_publisher(Clock, "/clock", 1)
    robots[4].clock_error = 10 - int(time.time())
    lab.diagnosed("agent_4", "stamped in a simulator's time; set robots.driver: gazebo")
    status, answer = lab.run("start")
    assert (status, "not ready" in answer) == (1, True)
    assert not any(robot.ever_moved for robot in robots)


def test_a_pose_of_zeros_holds_its_robot_and_a_restarted_agent_finds_its_place(lab):
    lab.prepare(
        **SLOW, agents=2, reference={"velocities": [[0.1, 0]]}, robots={"preset": "turtlebot3"}
    )
    robots = [FakeRobot(lab, i, drivers.TURTLEBOT3) for i in range(2)]
    robots[1].odometry_yaw = 2.0
    lab.start()
    start(lab, robots)
    lab.until(lambda: robots[1].position[0] > lab.scenario.start.positions[1][0] + 0.2, "it goes")
    robots[0].quaternion_length = 0.0
    lab.diagnosed("agent_0", "(0, 0, 0, 0) is no rotation")
    lab.until(lambda: not robots[0].moving, "it stands")

    lab.children["/agent_1/agent"].kill()
    lab.start("/agent_1/agent")
    lab.diagnosed("agent_1", "it came up during the run")
    lab.all_agents(lambda s: math.dist(s.position, robots[1].position) < 0.01, "its place", [0])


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
