"""One robot as a scenario describes it: its model, its limits and its links."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from leader_selection.theory.vectors import ZERO, Vector

if TYPE_CHECKING:
    from leader_selection.vehicle.kinematics import Kinematics
from leader_selection.vehicle.sensing import OdometryError, Outline, SightingError, SightingsLink
from leader_selection.world.scan import Mount


@dataclass(frozen=True)
class CommandLink:
    """How velocity commands reach a robot's driver."""

    topic: str = "cmd_vel"
    """Relative to the agent's namespace, unless it starts with a slash."""
    type: Literal[
        "Twist", "TwistStamped", "VelocityWorld", "FullState", "MAVLink", "TrajectorySetpoint"
    ] = "Twist"
    frame: Literal["body", "world"] = "world"
    frame_id: str = ""
    """For the header of a stamped command."""


@dataclass(frozen=True)
class PoseLink:
    """How a robot's pose reaches its agent."""

    topic: str = "odom"
    type: Literal[
        "Odometry",
        "PoseStamped",
        "PoseWithCovarianceStamped",
        "TF",
        "NamedPoseArray",
        "GlobalPosition",
    ] = "Odometry"
    origin: Literal["world", "start"] = "world"
    """`start`: the pose is zero wherever the robot starts, and is placed by `Start`."""
    reliable: bool = False
    frame_id: str = "world"
    """For TF: the fixed frame."""
    child_frame_id: str = ""
    """For TF: the robot's frame. For NamedPoseArray: its name there."""


MOUNT_KEYS = ("pose", "upside_down")
"""The keys of `robots.scan` that a driver's static transforms can give."""


@dataclass(frozen=True)
class ScanLink:
    """How a robot's LaserScan reaches its agent."""

    topic: str = "scan"
    pose: tuple[float, float, float] = (0.0, 0.0, 0.0)
    """The sensor's x and y on the body, and the direction of its zero angle."""
    upside_down: bool = False
    """Whether it hangs, so that its angles run clockwise when seen from above."""
    blind: float = 0.0
    """It sees nothing that is nearer, whatever its `range_min` says."""
    from_tf: tuple[str, ...] = ()
    """Those of `MOUNT_KEYS` that were not written, and so give way to the driver's TF."""

    @property
    def mount(self) -> Mount:
        """How the sensor sits on the body, unless TF says otherwise."""
        return Mount(*self.pose, self.upside_down)


@dataclass(frozen=True)
class Battery:
    """How a robot's BatteryState reaches its agent, and what a low one means."""

    topic: str = "battery_state"
    low: float = 0.2
    """The share of a full charge under which the robot leaves the group."""
    park: Vector | None = None
    """Where it then goes; else to its start."""


@dataclass(frozen=True)
class Response:
    """How the velocity v follows the command u: lag·v̇ = u(t − delay) − v, in s."""

    delay: float = 0.0
    lag: float = 0.0

    @property
    def total(self) -> float:
        """The time by which the robot trails a steady command."""
        return self.delay + self.lag


@dataclass(frozen=True)
class Wander:
    """The slow error of a simulated receiver: a Gauss-Markov process on each axis."""

    size: float = 0.0
    """Its standard deviation, in m."""
    time: float = 60.0
    """The time in which it forgets all but 1/e of itself, in s."""


@dataclass(frozen=True)
class Actual:
    """What a simulated or built-in robot does. None is as its agent is told."""

    delay: float | None = None
    lag: float | None = None
    dead_band: float | None = None
    pose_delay: float | None = None
    """The true age of a pose. Its stamp admits to no more than `Robot.pose_delay`."""
    drift: Vector = ZERO
    """Added to its velocity, in the world frame."""
    odometry: OdometryError = OdometryError()  # noqa: RUF009 - frozen
    sightings: SightingError = SightingError()  # noqa: RUF009 - frozen
    start_error: tuple[float, float, float] = ZERO
    """The x, y and yaw by which it is put down off its start. Its pose does not show them."""
    charge: float = 1.0
    """The share of a full charge that its battery has at first."""
    endurance: float | None = None
    """Seconds that a full charge lasts in the group, and takes out of it."""
    wander: Wander = Wander()

    @property
    def drifts(self) -> bool:
        """Whether the pose that it reports parts from its true one."""
        return self.odometry != OdometryError() or self.start_error != ZERO

    def put_down(self, position: Vector, heading: float) -> tuple[Vector, float]:
        """Return where it truly stands, if it is meant to stand at this pose."""
        if self.start_error == ZERO:
            return position, heading
        (x, y, z), (dx, dy, turn) = position, self.start_error
        return (x + dx, y + dy, z), heading + turn


@dataclass(frozen=True)
class Robot:
    """One robot's kinematics, limits and driver. A limit of None does not apply."""

    model: str = "point"
    """The name of its `kinematics`, or a user's as `module:name`."""
    driver: Literal["built-in", "gazebo", "hardware"] = "built-in"
    """Who moves it in a live run. Hardware waits for the operator's start."""
    radius: float = 0.1
    max_speed: float | None = None
    max_turn_rate: float | None = None
    max_acceleration: float | None = None
    look_ahead: float = 0.04
    """How far ahead of a steering robot's axle the controlled point lies."""
    pose_timeout: float = 0.5
    """A pose that is older stops the robot."""
    max_jump: float = 0.5
    """A pose that is this much further from the last than the robot could move stops it."""
    pose_noise: float = 0.0
    """The standard deviation on each axis."""
    pose_delay: float = 0.0
    """The age of a pose as it arrives, also if its stamp says that it is fresh."""
    command: CommandLink = CommandLink()
    pose: PoseLink = PoseLink()
    max_turn_acceleration: float | None = None
    response: Response = Response()
    dead_band: float = 0.0
    """It ignores speeds under this."""
    downwash: float = 0.0
    """The least height between it and another drone that is above or below it."""
    actual: Actual = Actual()
    """No agent reads this."""
    scan: ScanLink | None = None
    traits: tuple[str, ...] = ()
    """Those of a user's model, which is imported only to drive the robot."""
    platform: str | None = None
    """A user's link to the real robot, as `module:name`, in place of the topics."""
    battery: Battery | None = None
    sightings: SightingsLink | None = None
    outline: Outline | None = None
    """None is its whole circle."""
    connection: str | None = None
    """Where an autopilot's MAVLink is, as pymavlink names it."""
    system_id: int | None = None
    """That autopilot's. None is whichever answers."""
    max_climb: float | None = None
    """A drone's greatest speed up or down."""
    pose_wander: float = 0.0
    """The standard deviation on each axis of a slow error in its pose, as a GPS receiver's."""

    def sights_by(self, source: str) -> bool:
        """Return whether its sightings come from that source."""
        return self.sightings is not None and self.sightings.source == source

    @property
    def visible(self) -> Outline:
        """What the others' lidars see of it."""
        return self.outline or Outline(self.radius)

    @property
    def is_anchor(self) -> bool:
        """Whether its pose is trusted. Sightings correct only one that counts from the start."""
        return self.pose.origin != "start"

    @property
    def kinematics(self) -> "type[Kinematics]":
        """Its way of moving."""
        from leader_selection.vehicle.models import model_of  # They import this module.

        return model_of(self.model, self.traits)

    @property
    def mount_topics(self) -> tuple[str, ...]:
        """Where its agent looks for the lidar's transform: remapped to its namespace, or not."""
        if self.scan is None or not self.scan.from_tf:
            return ()
        beside_poses = [f"{self.pose.topic}_static"] * (self.pose.type == "TF")
        return tuple(dict.fromkeys([*beside_poses, "tf_static", "/tf_static"]))
