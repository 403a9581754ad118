"""How the agents reach their Gazebo robots."""

from dataclasses import replace

from leader_selection.errors import InputError
from leader_selection.gazebo.release import Release
from leader_selection.gazebo.topics import COMMAND, SCAN, TRUE_POSE, WHEEL_ODOMETRY, topic
from leader_selection.gazebo.turtlebot3 import TurtleBot3
from leader_selection.scenario.model import Scenario
from leader_selection.scenario.sections.timing import with_default_dwell
from leader_selection.vehicle.robot import CommandLink, PoseLink, Response, Robot, ScanLink


def in_gazebo(scenario: Scenario, turtlebot3: TurtleBot3 | None = None) -> Scenario:
    """Return the scenario with every robot in Gazebo, whatever driver and links it had.

    Our models obey at once, and their poses are true and fresh. But one whose odometry is to drift
    or to be corrected by sightings goes by its wheels. With `turtlebot3`, the wheeled
    robots are that model. They keep their response, and go by their wheels' odometry, unless the
    scenario localises them by other means, for which the true pose then stands. No TF tells
    where a lidar is: ours stands upright at the written pose, or else the preset's.
    """
    if turtlebot3 and not any(robot.kinematics.steers for robot in scenario.robots):
        raise InputError(
            "model:= replaces wheeled robots, and the scenario has none; "
            "set robots.preset to turtlebot3"
        )
    robots = tuple(
        _linked(robot, turtlebot3, sighted=scenario.has_sightings) for robot in scenario.robots
    )
    return with_default_dwell(replace(scenario, robots=robots))


def _linked(robot: Robot, turtlebot3: TurtleBot3 | None, *, sighted: bool) -> Robot:
    wheels = PoseLink(topic=WHEEL_ODOMETRY, type="Odometry", origin="start")
    drifts = robot.actual.drifts or (sighted and not robot.is_anchor)
    linked = replace(
        robot,
        driver="gazebo",
        command=CommandLink(topic=COMMAND, type="Twist", frame="body"),
        pose=PoseLink(topic=TRUE_POSE, type="Odometry", origin="world"),
        pose_delay=0.0,
        scan=robot.scan and replace(robot.scan, topic=SCAN, upside_down=False, from_tf=()),
    )
    if turtlebot3 is None or not robot.kinematics.steers:
        pose = wheels if drifts and robot.kinematics.steers else linked.pose
        return replace(linked, pose=pose, response=Response(), dead_band=0.0)
    if robot.scan:
        if turtlebot3.lidar is None:
            raise InputError("the model of model:= has no lidar; remove robots.scan")
        linked = replace(linked, scan=ScanLink(SCAN, turtlebot3.lidar))
    localised = robot.is_anchor and (sighted or robot.driver != "built-in")
    return linked if localised and not drifts else replace(linked, pose=wheels)


def bridge_entries(scenario: Scenario, release: Release, root: str = "") -> list[dict[str, str]]:
    """Return the list that ros_gz_bridge takes as its `config_file`.

    The swarm's namespace, `root`, stands before the robots' topics in ROS.
    """

    def entry(name: str, package: str, kind: str, direction: str = "GZ_TO_ROS") -> dict[str, str]:
        return {
            "ros_topic_name": name if kind == "Clock" else root + name,
            "gz_topic_name": name,
            "ros_type_name": f"{package}/msg/{kind}",
            "gz_type_name": f"{release.messages}.{kind}",
            "direction": direction,
        }

    entries = [entry("/clock", "rosgraph_msgs", "Clock")]
    for namespace, robot in zip(scenario.namespaces, scenario.robots, strict=True):
        entries.append(entry(topic(namespace, COMMAND), "geometry_msgs", "Twist", "ROS_TO_GZ"))
        entries.append(entry(topic(namespace, TRUE_POSE), "nav_msgs", "Odometry"))
        if robot.pose.topic == WHEEL_ODOMETRY:
            entries.append(entry(topic(namespace, WHEEL_ODOMETRY), "nav_msgs", "Odometry"))
        if robot.scan:
            entries.append(entry(topic(namespace, SCAN), "sensor_msgs", "LaserScan"))
    return entries
