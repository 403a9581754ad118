"""A robot's topics. Each has one name in ROS and in Gazebo, but for the swarm's namespace."""

# Not `cmd_vel`, `odom` and `scan`: a real robot of the same name may be using those.
COMMAND = "gazebo/cmd_vel"
"""Its velocity, in its body frame."""
TRUE_POSE = "gazebo/odom"
"""In the world frame."""
WHEEL_ODOMETRY = "gazebo/wheel_odom"
"""Of a model that goes by its wheels, from its start."""
SCAN = "gazebo/scan"


def topic(namespace: str, name: str) -> str:
    """Return the full name of a robot's topic."""
    return f"/{namespace}/{name}"
