"""The keys under `robots`."""

from leader_selection.parts import IMPORT_PATH
from leader_selection.scenario.reading.angles import Angle
from leader_selection.scenario.reading.kinds import (
    AGENT,
    CHANCE,
    LATENESS,
    OWN,
    POSITIVE,
    VECTOR,
    Keys,
)
from leader_selection.scenario.reading.units import Delay, Share
from leader_selection.scenario.reading.value_types import (
    Choice,
    Flag,
    ListOf,
    MapOf,
    Number,
    OrNull,
    Section,
    Text,
)
from leader_selection.scenario.sections.presets import PRESETS
from leader_selection.vehicle.kinematics import TRAITS
from leader_selection.vehicle.models import MODELS

_SLOWNESS = Delay(0, 10)
_LEVEL = r"([A-Za-z_]|\{name\})([A-Za-z0-9_]|\{name\})*"
_TOPIC = Text(
    f"/?{_LEVEL}(/{_LEVEL})*",
    "a topic that ROS can use: words of ASCII letters, digits, _ and {name} between slashes, "
    "with no digit first",
)
_FRAME = Text(
    r"(([A-Za-z0-9_]|\{name\})([A-Za-z0-9_/.-]|\{name\})*)?",
    "a frame of ASCII letters, digits, _, -, ., / and {name}, with no slash first",
)
_CONNECTION = Text(
    r"udp(in|out):[A-Za-z0-9.-]+:[0-9]{1,5}|/dev/[A-Za-z0-9_./:-]+(,[0-9]{3,7})?",
    "udpin:HOST:PORT, udpout:HOST:PORT, or a serial device such as /dev/ttyACM0,921600",
)
_PRESET = Choice(tuple(PRESETS))

_COMMAND: Keys = {
    "topic": (_TOPIC, "In the agent's namespace, unless it starts with a slash."),
    "type": (
        Choice(
            ("Twist", "TwistStamped", "VelocityWorld", "FullState", "MAVLink", "TrajectorySetpoint")
        ),
        "The message type.",
    ),
    "frame": (Choice(("body", "world")), "The axes of the velocity."),
    "frame_id": (_FRAME, "For the header of a stamped command."),
}
_POSE: Keys = {
    "topic": (_TOPIC, "In the agent's namespace, unless it starts with a slash."),
    "type": (
        Choice(
            (
                "Odometry",
                "PoseStamped",
                "PoseWithCovarianceStamped",
                "TF",
                "NamedPoseArray",
                "GlobalPosition",
            )
        ),
        "The message type.",
    ),
    "origin": (Choice(("world", "start")), "start: the pose is zero where the robot starts."),
    "reliable": (Flag(), "Whether to subscribe reliably. Best effort matches every publisher."),
    "frame_id": (_FRAME, "For TF: the fixed frame."),
    "child_frame_id": (_FRAME, "For TF: the robot's frame. For NamedPoseArray: its name."),
}
_MOUNT = ListOf(Number(-100, 100), 3, 3, "[0.1, 0, 0]", last=Angle(-100, 100))
_SCAN: Keys = {
    "topic": (_TOPIC, "Of a LaserScan. In the agent's namespace, unless it starts with a slash."),
    "pose": (OrNull(_MOUNT), "The sensor's x, y and yaw. If null: by TF, else default_pose."),
    "default_pose": (_MOUNT, "The pose where neither that key nor TF gives one, as a preset has."),
    "upside_down": (OrNull(Flag()), "Whether the sensor hangs. If null: by TF, else false."),
    "blind": (Number(0, 100), "It sees nothing that is nearer, whatever its range_min says, in m."),
}
_RESPONSE: Keys = {
    "delay": (_SLOWNESS, "From a command until the velocity begins to follow it, in s."),
    "lag": (_SLOWNESS, "The time constant with which it then follows, in s."),
}
_SIGHTINGS: Keys = {
    "from": (Choice(("scan", "topic")), "The robot's own scan, or a detector's PoseArray."),
    "topic": (_TOPIC, "Of that PoseArray: the other robots in this one's body frame, unnamed."),
    "range_noise": (Number(1e-3, 0.5), "The standard deviation of a range of up to 1 m, in m."),
    "bearing_noise": (Angle(1e-4, 0.5), "The standard deviation of a bearing, in radians."),
    "slip": (Number(1e-3, 0.5), "The odometry's random error after 1 m or 1 rad, in m and rad."),
    "timeout": (OrNull(Number(2, 1e5)), "A robot that sees nobody for this long stands, in s."),
}
_OUTLINE: Keys = {
    "radius": (Number(1e-3, 10), "Of the circle that other lidars see of the robot, in m."),
    "at": (ListOf(Number(-10, 10), 2, 2, "[-0.032, 0]"), "Its centre on the body, in m."),
}
_ODOMETRY: Keys = {
    "scale": (Share(-0.5, 0.5), "The share by which it reports more distance than was driven."),
    "turn": (Angle(-0.5, 0.5, per="/m"), "The left turn that it makes up, in rad per metre."),
    "rotation": (Share(-0.5, 0.5), "The share by which it reports more of each turn."),
}
_SIGHTING_ERROR: Keys = {
    "noise": (Number(0, 0.5), "The standard deviation of each ray or detection, in m."),
    "loss": (CHANCE, "The chance that a scan or a detector misses a robot."),
    "delay": (_SLOWNESS, "The age of a detection as it comes, in s."),
}
_WANDER: Keys = {
    "size": (Number(0, 100), "Its standard deviation on each axis, in m."),
    "time": (Number(1, 1e5), "Its correlation time, in s."),
}
_START_ERROR = ListOf(Number(-10, 10), 3, 3, "[0.1, 0, 0.17]", last=Angle(-3.2, 3.2))
_ACTUAL: Keys = {
    **{key: (OrNull(kind), text) for key, (kind, text) in _RESPONSE.items()},
    "dead_band": (OrNull(Number(0, 1e3)), "The robot ignores speeds under this, in m/s."),
    "charge": (Number(0, 1), "The share of a full charge that its battery has at first."),
    "endurance": (OrNull(POSITIVE), "How long a full charge lasts, and takes when parked, in s."),
    "pose_delay": (OrNull(LATENESS), "The true age of each pose, whatever its stamp, in s."),
    "drift": (VECTOR, "Added to the robot's velocity, along the world's axes, in m/s."),
    "odometry": (Section(_ODOMETRY), "The steady errors by which its pose drifts."),
    "sightings": (Section(_SIGHTING_ERROR), "The errors in its view of the other robots."),
    "start_error": (_START_ERROR, "The x, y and yaw by which it is put down off its start."),
    "wander": (Section(_WANDER), "The slow error of its pose, as a GPS receiver has it."),
}
_BATTERY: Keys = {
    "topic": (
        _TOPIC,
        "Of a BatteryState. In the agent's namespace, unless it starts with a slash.",
    ),
    "low": (CHANCE, "The share of a full charge under which the robot leaves the group."),
    "park": (OrNull(VECTOR), "Where it then goes, in m. If null: to its start."),
}
_ROBOT: Keys = {
    "preset": (
        ListOf(_PRESET, 1, 2, "[turtlebot3, mocap]", single=_PRESET),
        "The settings of a known driver, of motion capture, or of both.",
    ),
    "model": (Choice(tuple(MODELS), IMPORT_PATH, OWN), "The kinematics, or module:name."),
    "traits": (
        ListOf(Choice(TRAITS), 0, len(TRAITS), "[solid]"),
        "Written by a run, so that it opens without your model.",
    ),
    "platform": (
        OrNull(Text(IMPORT_PATH, "module:name")),
        "Your own link to the real robot, as module:name.",
    ),
    "connection": (
        OrNull(_CONNECTION),
        "Where a drone's MAVLink is: udpin:HOST:PORT, udpout:HOST:PORT, or a serial DEVICE,BAUD.",
    ),
    "system_id": (
        OrNull(Number(1, 254, whole=True)),
        "A drone's MAV_SYS_ID. If null: whichever answers.",
    ),
    "driver": (Choice(("built-in", "gazebo", "hardware")), "Who moves it in a live run."),
    "radius": (Number(0, 1e3), "Of a circle or sphere that holds the body, in m."),
    "max_speed": (OrNull(POSITIVE), "In m/s."),
    "max_climb": (OrNull(POSITIVE), "A drone's greatest speed up or down, in m/s."),
    "max_turn_rate": (OrNull(Angle(1e-6, usual=12.6, per="/s")), "In rad/s."),
    "max_acceleration": (OrNull(POSITIVE), "In m/s²."),
    "max_turn_acceleration": (OrNull(Angle(1e-6, usual=25.2, per="/s²")), "In rad/s²."),
    "response": (Section(_RESPONSE), "How the velocity follows a command, on the level axes."),
    "dead_band": (Number(0, 1e3), "The robot ignores speeds under this, in m/s."),
    "downwash": (Number(0, 1e3), "The least height between drones above each other, in m."),
    "actual": (Section(_ACTUAL), "Simulated: what the robot does, unknown to its agent."),
    "look_ahead": (Number(1e-3, 1e3), "From a differential robot's axle to its steered point, m."),
    "pose_timeout": (POSITIVE, "A pose that is older stops the robot, in s."),
    "max_jump": (POSITIVE, "A pose that jumps further stops the robot, in m."),
    "pose_noise": (Number(0, 1e3), "The standard deviation of a pose on each axis, in m."),
    "pose_wander": (Number(0, 100), "The standard deviation of a pose's slow error, in m."),
    "pose_delay": (LATENESS, "The age of each pose, also if it is freshly stamped, in s."),
    "battery": (OrNull(Section(_BATTERY)), "Watch its battery, and swap it out when that is low."),
    "command": (Section(_COMMAND), "How velocity commands reach the driver."),
    "pose": (Section(_POSE), "How the pose reaches the agent."),
    "scan": (OrNull(Section(_SCAN)), "A lidar, for obstacles that no map shows."),
    "sightings": (OrNull(Section(_SIGHTINGS)), "Correct odometry by seeing the other robots."),
    "outline": (OrNull(Section(_OUTLINE)), "What other lidars see of it. If null: all of it."),
}
ROBOTS: Keys = {
    **_ROBOT,
    "each": (MapOf(AGENT, Section(_ROBOT)), "What differs for single robots, by name or index."),
}
