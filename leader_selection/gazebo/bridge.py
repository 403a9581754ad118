"""The topics between the agents and their Gazebo robots. Each has one name on both sides."""

from dataclasses import replace

from leader_selection.gazebo.release import Release
from leader_selection.scenario.model import CommandLink, PoseLink, Response, Scenario

# Not `cmd_vel` and `odom`: a real robot of the same name may be listening there.
_COMMAND = CommandLink(topic="gazebo/cmd_vel", type="Twist", frame="body")
_POSE = PoseLink(topic="gazebo/odom", type="Odometry", origin="world")


def in_gazebo(scenario: Scenario) -> Scenario:
    """Return the scenario with every robot in Gazebo, whatever driver and links it had.

    Our models obey at once, and their poses are fresh.
    """
    robots = (
        replace(
            r,
            driver="gazebo",
            command=_COMMAND,
            pose=_POSE,
            response=Response(),
            dead_band=0.0,
            pose_delay=0.0,
        )
        for r in scenario.robots
    )
    return replace(scenario, robots=tuple(robots))


def command_topic(namespace: str) -> str:
    """Return the topic of a robot's velocity, in its body frame."""
    return f"/{namespace}/{_COMMAND.topic}"


def pose_topic(namespace: str) -> str:
    """Return the topic of a robot's true pose, in the world frame."""
    return f"/{namespace}/{_POSE.topic}"


def bridge_entries(scenario: Scenario, release: Release) -> list[dict[str, str]]:
    """Return the list that ros_gz_bridge takes as its `config_file`."""

    def entry(topic: str, package: str, kind: str, direction: str) -> dict[str, str]:
        return {
            "ros_topic_name": topic,
            "gz_topic_name": topic,
            "ros_type_name": f"{package}/msg/{kind}",
            "gz_type_name": f"{release.messages}.{kind}",
            "direction": direction,
        }

    entries = [entry("/clock", "rosgraph_msgs", "Clock", "GZ_TO_ROS")]
    for namespace in scenario.namespaces:
        entries.append(entry(command_topic(namespace), "geometry_msgs", "Twist", "ROS_TO_GZ"))
        entries.append(entry(pose_topic(namespace), "nav_msgs", "Odometry", "GZ_TO_ROS"))
    return entries
