"""The settings of common drivers, under the keys of a scenario's `robots`, and their traits.

Each driver is expected in its agent's namespace. Poses are read best effort, which matches reliable
publishers too.
"""

import math
from typing import Any, NamedTuple

from leader_selection.vehicle.robot import Robot

MOCAP = "mocap"
"""The one preset that sets only the pose, and so combines with another."""

_ODOMETRY = {"pose.topic": "odom", "pose.type": "Odometry", "pose.origin": "start"}
_WHEELED = {
    "model": "differential",
    "command.topic": "cmd_vel",
    "command.type": "TwistStamped",
    "command.frame": "body",
    "command.frame_id": "base_link",
    **_ODOMETRY,
}

DRONE_PRESET = "crazyswarm2"
"""The preset whose robots are taken off and landed from here."""

VELOCITY_WORLD = {"command.topic": "cmd_velocity_world", "command.type": "VelocityWorld"}
"""What `crazyswarm2` implies for a file that names a command other than the full state."""

_PX4 = {
    "model": "holonomic",
    "radius": 0.5,
    "max_speed": 5.0,
    "max_climb": 1.5,  # As it is shipped, PX4 descends no faster.
    "max_acceleration": 4.0,  # Of the command. Through the lag, the body stays under 3 m/s².
    "response.delay": 0.28,
    "response.lag": 0.6,
    "downwash": 3.0,
    "pose_noise": 0.02,  # Its estimator smooths the fixes, so nearly all the error is wander.
    "pose_wander": 0.8,
    "pose_timeout": 1.0,
    "max_jump": 2.0,
    "battery": {},
    "battery.low": 0.3,  # PX4's own is 0.15, and ours has to last the way home.
    "command.frame": "world",
    "pose.type": "GlobalPosition",
    "pose.origin": "world",
}

PRESETS: dict[str, dict[str, Any]] = {
    "turtlebot3": {
        **_WHEELED,
        "radius": 0.11,
        "max_speed": 0.22,
        "max_turn_rate": 2.84,
        "max_acceleration": 0.3,
        "max_turn_acceleration": 0.4,  # From about 0.5, the wheels of ROBOTIS's model slip.
        "response.delay": 0.05,
        "response.lag": 0.05,
        "dead_band": 0.01,
        "scan.default_pose": (-0.032, 0.0, 0.0),
        "scan.blind": 0.16,  # The LDS-02's, which says range_min: 0. The LDS-01's is less.
        "outline.radius": 0.03,  # The lidar's own turret.
        "outline.at": (-0.032, 0.0),
    },
    "turtlebot4": {
        **_WHEELED,
        "radius": 0.175,
        "max_speed": 0.306,
        "max_turn_rate": 1.9,
        "max_acceleration": 0.5,
        "max_turn_acceleration": 2.0,
        "scan.default_pose": (-0.04, 0.0, math.pi / 2),
        "outline.radius": 0.035,  # The head of an RPLIDAR A1.
        "outline.at": (-0.04, 0.0),
        "response.delay": 0.05,
        "response.lag": 0.05,
    },
    "diff_drive_controller": {
        **_WHEELED,
        "command.topic": "diff_drive_controller/cmd_vel",
        "pose.topic": "diff_drive_controller/odom",
    },
    "mavros": {
        "model": "holonomic",
        "radius": 0.4,
        "max_speed": 1.0,
        "max_acceleration": 1.0,
        "response.delay": 0.25,
        "response.lag": 0.3,
        "downwash": 2.0,
        "command.topic": "mavros/setpoint_velocity/cmd_vel",
        "command.type": "TwistStamped",
        "command.frame": "world",
        "command.frame_id": "map",
        "pose.topic": "mavros/local_position/pose",
        "pose.type": "PoseStamped",
        "pose.origin": "start",
    },
    "crazyswarm2": {
        "model": "holonomic",
        "radius": 0.15,
        "max_speed": 0.5,
        "max_acceleration": 1.0,
        "response.delay": 0.15,
        "response.lag": 0.12,
        "downwash": 0.6,
        "command.topic": "cmd_full_state",
        "command.type": "FullState",
        "command.frame": "world",
        "command.frame_id": "world",
        "pose.topic": "pose",
        "pose.type": "PoseStamped",
        "pose.origin": "world",
    },
    "px4": {**_PX4, "command.type": "MAVLink"},
    "px4-dds": {
        **_PX4,
        "command.type": "TrajectorySetpoint",
        "command.topic": "fmu/in/trajectory_setpoint",
    },
    MOCAP: {
        "pose.topic": "/vrpn_mocap/{name}/pose",
        "pose.type": "PoseStamped",
        "pose.origin": "world",
    },
}

MESSAGE_PACKAGES = {
    "FullState": "crazyflie_interfaces",
    "VelocityWorld": "crazyflie_interfaces",
    "NamedPoseArray": "motion_capture_tracking_interfaces",
    "BatteryState": "sensor_msgs",
    "Odometry": "nav_msgs",
    "TFMessage": "tf2_msgs",
}


class Traits(NamedTuple):
    """All that code outside a platform may know of it."""

    platform: str
    """Its module and class, under `ros.platforms`."""
    watched: bool = True
    """Whether the robot outlives its agent, and so has a watchdog."""
    patience: float = 0.3
    """Seconds without a heartbeat after which the watchdog acts."""
    takes_off: bool = False
    """Whether it takes off and lands from here."""
    arms: bool = False
    """Whether it is armed first, and may be taken over by a pilot."""
    least_rate: float = 0.0
    """The commands per second that it needs."""
    reads: tuple[str, ...] = ()
    """The topics that it reads beside that of its command; `calls` are the services there."""
    calls: tuple[str, ...] = ()
    writes: tuple[str, ...] = ()
    needs: str = ""
    """The module that it needs in place of those of its command's and its pose's messages."""
    caution: str = ""
    """A warning for every scenario that has it, about the robots `{names}`."""


_BUILT_IN = Traits("built_in:BuiltInRobot", watched=False)
_TOPICS = Traits("driver:DrivenRobot")
_OWN = Traits("own:OwnPlatform")
_CRAZYFLIE = Traits(
    "crazyflie.drone:Crazyflie",
    patience=0.4,  # After 0.5 s without a setpoint, its firmware gives up x and y.
    takes_off=True,
    least_rate=10.0,
    reads=("pose", "/tf"),
    calls=("takeoff", "land", "notify_setpoints_stop"),
)
_PX4_TRAITS = Traits("px4.drone:Px4Drone", patience=0.5, takes_off=True, arms=True, least_rate=10.0)
_BY_COMMAND = {
    "MAVLink": _PX4_TRAITS._replace(needs="pymavlink"),
    "TrajectorySetpoint": _PX4_TRAITS._replace(
        needs="px4_msgs.msg", reads=("../out/*",), writes=("*",)
    ),
    "FullState": _CRAZYFLIE,
    "VelocityWorld": _CRAZYFLIE._replace(
        caution="VelocityWorld, the command of {names}, needs the PID controller. Under Mellinger, "
        "which Crazyswarm2 ships with, even zero is full throttle or a fall; use the preset "
        "crazyswarm2 with no command, or set stabilizer.controller: 1 in crazyflies.yaml"
    ),
}


def traits(robot: Robot) -> Traits:
    """Return those of the platform that moves `robot` in a live run."""
    if robot.platform and robot.driver == "hardware":
        return _OWN
    return _BUILT_IN if robot.driver == "built-in" else _BY_COMMAND.get(robot.command.type, _TOPICS)
