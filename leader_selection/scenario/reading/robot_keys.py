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
    "topic": (
        _TOPIC,
        (
            "Where commands go. It is in the agent's namespace, unless it starts with a slash. "
            "Default: `cmd_vel`; but `cmd_full_state` for `FullState`."
        ),
    ),
    "type": (
        Choice(
            ("Twist", "TwistStamped", "VelocityWorld", "FullState", "MAVLink", "TrajectorySetpoint")
        ),
        (
            "The message type. `FullState` and `VelocityWorld` are Crazyswarm2's; `MAVLink` and "
            "`TrajectorySetpoint` are PX4's. Default: `Twist`."
        ),
    ),
    "frame": (
        Choice(("body", "world")),
        (
            "The axes of the velocity. Default: `body` for a differential robot, which takes no "
            "other; else `world`."
        ),
    ),
    "frame_id": (_FRAME, "The frame in the header of a stamped command. Default: empty."),
}
_POSE: Keys = {
    "topic": (
        _TOPIC,
        (
            "Where poses come. It is in the agent's namespace, unless it starts with a slash. "
            "Default: `odom`; but `/tf` for `TF`, and `/poses` for `NamedPoseArray`."
        ),
    ),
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
        (
            "The message type. For PX4's `GlobalPosition`, a live run needs `world.origin` and "
            "dimension 3. Default: `Odometry`."
        ),
    ),
    "origin": (
        Choice(("world", "start")),
        (
            "With `start`, the pose is zero where the robot starts, and is placed by its start "
            "position and heading. Default: `world`."
        ),
    ),
    "reliable": (
        Flag(),
        "Whether to subscribe reliably. Best effort matches every publisher. Default: `false`.",
    ),
    "frame_id": (_FRAME, "For TF: the fixed frame. Default: `world`; but `map` with a map."),
    "child_frame_id": (
        _FRAME,
        (
            "For TF: the robot's frame. For NamedPoseArray: its name in the array. Default: "
            "`{name}/base_link` for `TF`; `{name}` for `NamedPoseArray`."
        ),
    ),
}
_MOUNT = ListOf(Number(-100, 100), 3, 3, "[0.1, 0, 0]", last=Angle(-100, 100))
_SCAN: Keys = {
    "topic": (
        _TOPIC,
        (
            "Where its LaserScan comes. It is in the agent's namespace, unless it starts with a "
            "slash. Default: `scan`."
        ),
    ),
    "pose": (
        OrNull(_MOUNT),
        (
            "The sensor's x and y on the body, and the direction of its zero angle. Default: by "
            "TF, else `default_pose`."
        ),
    ),
    "default_pose": (
        _MOUNT,
        (
            "The pose where neither `pose` nor TF gives one. A dump keeps the preset's here. "
            "Default: `[0, 0, 0]`."
        ),
    ),
    "upside_down": (
        OrNull(Flag()),
        (
            "The lidar hangs, so its angles run clockwise when seen from above. Default: by TF, "
            "else false."
        ),
    ),
    "blind": (
        Number(0, 100),
        "It sees nothing that is nearer, whatever its range_min says, in m. Default: `0`.",
    ),
}
_RESPONSE: Keys = {
    "delay": (
        _SLOWNESS,
        "From a command until the velocity begins to follow it, in s. Default: `0`.",
    ),
    "lag": (_SLOWNESS, "The time constant with which it then follows, in s. Default: `0`."),
}
_SIGHTINGS: Keys = {
    "from": (
        Choice(("scan", "topic")),
        (
            "Where sightings come from: the robot's own scan, or a detector's PoseArray. Default: "
            "`scan`."
        ),
    ),
    "topic": (
        _TOPIC,
        (
            "Where that PoseArray comes. It holds the other robots in this one's body frame, "
            "unnamed. Default: `sightings`."
        ),
    ),
    "range_noise": (
        Number(1e-3, 0.5),
        (
            "The standard deviation of a range of up to 1 m, in m. It grows in proportion beyond. "
            "Default: 0.015; but 0.03 from a topic."
        ),
    ),
    "bearing_noise": (
        Angle(1e-4, 0.5),
        "The standard deviation of a bearing, in radians. Default: 0.005; but 0.02 from a topic.",
    ),
    "slip": (
        Number(1e-3, 0.5),
        (
            "The odometry's random error after 1 m or 1 rad, in m and rad. Raise it for carpet or "
            "skid steering. Default: `0.015`."
        ),
    ),
    "timeout": (
        OrNull(Number(2, 1e5)),
        (
            "A robot that sees nobody slows after half of this, and then stands. In s. With null, "
            "it is enough to be seen every 8 s. Default: `8`."
        ),
    ),
}
_OUTLINE: Keys = {
    "radius": (
        Number(1e-3, 10),
        (
            "The radius of the circle that other lidars see of the robot, in m. Default: the "
            "robot's; a TurtleBot's turret under its preset."
        ),
    ),
    "at": (
        ListOf(Number(-10, 10), 2, 2, "[-0.032, 0]"),
        "Its centre on the body, in m. Default: `[0, 0]`.",
    ),
}
_ODOMETRY: Keys = {
    "scale": (
        Share(-0.5, 0.5),
        "The share by which it reports more distance than was driven. Default: `0`.",
    ),
    "turn": (
        Angle(-0.5, 0.5, per="/m"),
        "The left turn that it makes up, in rad per metre forward. Default: `0`.",
    ),
    "rotation": (
        Share(-0.5, 0.5),
        "The share by which it reports more of each turn. Default: `0`.",
    ),
}
_SIGHTING_ERROR: Keys = {
    "noise": (
        Number(0, 0.5),
        (
            "The standard deviation of each simulated ray, or of each detection on each axis, in "
            "m. Default: `0`."
        ),
    ),
    "loss": (CHANCE, "The chance that a scan or a detector misses a robot. Default: `0`."),
    "delay": (_SLOWNESS, "The age of a detection as it comes, in s. Default: `0`."),
}
_WANDER: Keys = {
    "size": (Number(0, 100), "Its standard deviation on each axis, in m. Default: `0`."),
    "time": (Number(1, 1e5), "Its correlation time, in s. Default: `60`."),
}
_START_ERROR = ListOf(Number(-10, 10), 3, 3, "[0.1, 0, 0.17]", last=Angle(-3.2, 3.2))
_ACTUAL: Keys = {
    "delay": (OrNull(_SLOWNESS), "Its true `response.delay`. Default: as the agent is told."),
    "lag": (OrNull(_SLOWNESS), "Its true `response.lag`. Default: as the agent is told."),
    "dead_band": (
        OrNull(Number(0, 1e3)),
        "The robot ignores speeds under this, in m/s. Default: as the agent is told.",
    ),
    "charge": (
        Number(0, 1),
        "The share of a full charge that its battery has at first. Default: `1`.",
    ),
    "endurance": (
        OrNull(POSITIVE),
        "How long a full charge lasts, in s. Parked, the battery fills as fast.",
    ),
    "pose_delay": (
        OrNull(LATENESS),
        "The true age of each pose, whatever its stamp, in s. Default: as the agent is told.",
    ),
    "drift": (
        VECTOR,
        "A velocity along the world's axes that is added to the robot's, in m/s. Default: zero.",
    ),
    "odometry": (
        Section(_ODOMETRY),
        "The steady errors by which its pose drifts. They apply to a wheeled robot in Gazebo too.",
    ),
    "sightings": (Section(_SIGHTING_ERROR), "The errors in its view of the other robots."),
    "start_error": (
        _START_ERROR,
        (
            "The x, y and yaw by which it is put down off its start, unknown to its odometry. "
            "Default: `[0, 0, 0]`."
        ),
    ),
    "wander": (Section(_WANDER), "The slow error of its pose, as a GPS receiver has it."),
}
_BATTERY: Keys = {
    "topic": (
        _TOPIC,
        (
            "Where its BatteryState comes. It is in the agent's namespace, unless it starts with a "
            "slash. Default: `battery_state`."
        ),
    ),
    "low": (
        CHANCE,
        "The share of a full charge under which the robot leaves the group. Default: `0.2`.",
    ),
    "park": (
        OrNull(VECTOR),
        "Where it then goes, in m. Default: its start; a PX4 drone goes home.",
    ),
}
_ROBOT: Keys = {
    "preset": (
        ListOf(_PRESET, 1, 2, "[turtlebot3, mocap]", single=_PRESET),
        "The settings of a known driver, of motion capture, or of both.",
    ),
    "model": (
        Choice(tuple(MODELS), IMPORT_PATH, OWN),
        (
            "How it moves: as a `point`, `holonomic` (a drone, in 3D), `differential` (on the "
            "floor), or by a model of your own. Default: `point`."
        ),
    ),
    "traits": (
        ListOf(Choice(TRAITS), 0, len(TRAITS), "[solid]"),
        (
            "What a run notes of your own model, so that it opens without your module. Do not "
            "write it."
        ),
    ),
    "platform": (
        OrNull(Text(IMPORT_PATH, "module:name")),
        "Your own link to the real robot, as module:name.",
    ),
    "connection": (
        OrNull(_CONNECTION),
        (
            "Where a PX4 drone's MAVLink is: `udpin:HOST:PORT`, `udpout:HOST:PORT`, or a serial "
            "port such as `/dev/ttyACM0,921600`."
        ),
    ),
    "system_id": (
        OrNull(Number(1, 254, whole=True)),
        "A PX4 drone's `MAV_SYS_ID`. Default: whichever autopilot answers.",
    ),
    "driver": (
        Choice(("built-in", "gazebo", "hardware")),
        (
            "Who moves the robot in a live run. Hardware waits for the operator's start. `gazebo` "
            "is any simulator that publishes `/clock`. Default: `hardware` with a `preset`, "
            "`command` or `pose`; else `built-in`."
        ),
    ),
    "radius": (
        Number(0, 1e3),
        "The radius of a circle or sphere that holds the body, in m. Default: `0.1`.",
    ),
    "max_speed": (OrNull(POSITIVE), "Its greatest speed, in m/s. Default: no limit."),
    "max_climb": (
        OrNull(POSITIVE),
        (
            "A drone's greatest speed up or down, in m/s. The group slows as a whole to keep it. "
            "Default: no limit."
        ),
    ),
    "max_turn_rate": (
        OrNull(Angle(1e-6, usual=12.6, per="/s")),
        "Its greatest rate of turn, in rad/s. Default: no limit.",
    ),
    "max_acceleration": (
        OrNull(POSITIVE),
        "How fast it can speed up and brake, in m/s². Default: no limit.",
    ),
    "max_turn_acceleration": (
        OrNull(Angle(1e-6, usual=25.2, per="/s²")),
        "How fast its rate of turn can change, in rad/s². Default: no limit.",
    ),
    "response": (Section(_RESPONSE), "How the velocity follows a command, on the level axes."),
    "dead_band": (Number(0, 1e3), "The robot ignores speeds under this, in m/s. Default: `0`."),
    "downwash": (
        Number(0, 1e3),
        (
            "With `avoid_collisions`: the least height between two drones that are above each "
            "other, in m. Default: `0`."
        ),
    ),
    "actual": (
        Section(_ACTUAL),
        "What a simulated or built-in robot really does. No agent reads these keys.",
    ),
    "look_ahead": (
        Number(1e-3, 1e3),
        "From a differential robot's axle to the point that is steered, in m. Default: `0.04`.",
    ),
    "pose_timeout": (
        POSITIVE,
        (
            "A pose that is older stops the robot, in s. Default: 0.5, or 4 ticks + 2 × "
            "`pose_delay` if that is more."
        ),
    ),
    "max_jump": (
        POSITIVE,
        (
            "A pose that is this much further than the robot could have moved, plus ten times "
            "`pose_noise`, stops it. In m. Default: `0.5`."
        ),
    ),
    "pose_noise": (
        Number(0, 1e3),
        (
            "The standard deviation of a pose on each axis, in m. The filters and the motion check "
            "allow for it, and simulated and built-in robots have it. Default: `0`."
        ),
    ),
    "pose_wander": (
        Number(0, 100),
        (
            "The standard deviation of a pose's slow error on each axis, in m, as a GPS receiver "
            "has it. Default: `0`."
        ),
    ),
    "pose_delay": (
        LATENESS,
        (
            "The age of a pose as it arrives, in s. Set it for a tracker that is late, but stamps "
            "its poses as it sends them. Default: `0`."
        ),
    ),
    "battery": (
        OrNull(Section(_BATTERY)),
        "Watch its battery, and swap it out when that is low. `battery: {}` takes the defaults.",
    ),
    "command": (Section(_COMMAND), "How velocity commands reach the driver."),
    "pose": (Section(_POSE), "How the pose reaches the agent."),
    "scan": (
        OrNull(Section(_SCAN)),
        "A lidar. `scan: {}` takes the defaults. It does not make the driver `hardware`.",
    ),
    "sightings": (
        OrNull(Section(_SIGHTINGS)),
        (
            "Look out for the other robots. That corrects every pose whose `origin` is `start`; "
            "any other pose anchors the rest."
        ),
    ),
    "outline": (
        OrNull(Section(_OUTLINE)),
        (
            "What other lidars see of it. The simulated lidar sees outlines in a scenario with "
            "sightings, and else whole circles."
        ),
    ),
}
ROBOTS: Keys = {
    **_ROBOT,
    "each": (
        MapOf(AGENT, Section(_ROBOT)),
        "What differs for single robots, by name or index. Each takes the keys above.",
    ),
}
