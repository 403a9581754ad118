"""PX4 over uXRCE-DDS. From 1.16 on, a topic's name ends in the version of its message."""

import math
from collections.abc import Callable, Iterable
from typing import Any

from leader_selection.ros.availability import driver_module
from leader_selection.ros.platforms.px4.mavlink import MavlinkWire
from leader_selection.ros.platforms.px4.wire import (
    COMPONENT,
    REFUSALS,
    Estimate,
    Mode,
    Request,
    Vehicle,
    north_east_down,
)
from leader_selection.ros.transport.loop import Mailbox, TickingNode, best_effort
from leader_selection.theory.vectors import ZERO, Vector
from leader_selection.vehicle.robot import Robot

_MODES = {
    0: Mode.MANUAL,
    1: Mode.ALTITUDE,
    2: Mode.POSITION,
    3: Mode.MISSION,
    4: Mode.HOLD,
    5: Mode.RETURN,
    10: Mode.ACRO,
    12: Mode.LAND,
    14: Mode.OFFBOARD,
    15: Mode.STABILIZED,
    17: Mode.TAKEOFF,
    18: Mode.LAND,
}
"""By `nav_state`. 12 is a descent without a position."""

_USUAL_FLAGS = (
    "auto_mission_missing",
    "manual_control_signal_lost",
    "gcs_connection_lost",
    "offboard_control_signal_lost",
)
"""Failsafe flags that are up on many a healthy drone."""

_UNSET = [math.nan] * 3


def versioned(topic: str, kind: Any) -> str:
    """Return the name of `topic` in the release of PX4 whose message `kind` is."""
    version = getattr(kind, "MESSAGE_VERSION", 0)
    return f"{topic}_v{version}" if version else topic


class DdsWire:
    """The topics carry no parameters and no texts. A `connection` beside them gives both."""

    def __init__(self, node: TickingNode, robot: Robot) -> None:
        self._types = types = driver_module("px4_msgs.msg")
        self.vehicle = Vehicle()
        self._side = MavlinkWire(robot.connection, robot.system_id) if robot.connection else None
        self.parameters = self._side.parameters if self._side else None
        if self._side:
            self.vehicle.complaints = self._side.vehicle.complaints
        self._node, self._system, self._stranger = node, robot.system_id, 0
        self._prefix = robot.command.topic.removesuffix("in/trajectory_setpoint")
        self._setpoints = self._publisher(types.TrajectorySetpoint, "trajectory_setpoint")
        self._control = self._publisher(types.OffboardControlMode, "offboard_control_mode")
        self._commands = self._publisher(types.VehicleCommand, "vehicle_command")
        self._inputs = [self._input(types.VehicleStatus, "vehicle_status", self._status)]
        self._now = -math.inf
        self._velocity, self._heading = ZERO, 0.0
        self._flags: Any = None

    def listen_to_all(self) -> None:
        """Subscribe to what an agent needs beyond the mode. 1.14 has only the first four."""
        types = self._types
        self._inputs += [
            self._input(types.VehicleLocalPosition, "vehicle_local_position", self._motion),
            self._input(types.VehicleGlobalPosition, "vehicle_global_position", self._position),
            self._input(types.SensorGps, "vehicle_gps_position", self._gps),
            self._input(types.FailsafeFlags, "failsafe_flags", self._failsafes),
            self._input(types.BatteryStatus, "battery_status", self._battery),
            self._input(types.HomePosition, "home_position", self._home),
            self._input(types.VehicleCommandAck, "vehicle_command_ack", self._acknowledgement, 20),
        ]
        if self._side:
            self._side.open()

    def open(self) -> None:
        """Do nothing: topics are shared, and finding one takes too long to wait for the need."""

    def close(self) -> None:
        """Do nothing, likewise."""

    def poll(self, now: float) -> None:
        """Take the newest message of each topic."""
        self._now = now
        for mailbox, reader in self._inputs:
            for message in mailbox.take():
                reader(message)
        if self._side:
            self._side.poll(now)

    def steer(self, velocity: Vector) -> None:
        """Send one setpoint. It has no stamp, so PX4 gives it one, and no clocks need agree."""
        self._control.publish(self._types.OffboardControlMode(velocity=True))
        self._setpoints.publish(
            self._types.TrajectorySetpoint(
                position=_UNSET,
                velocity=[*map(float, north_east_down(velocity))],
                acceleration=_UNSET,
                jerk=_UNSET,
                yaw=math.nan,
                yawspeed=0.0,
            )
        )

    def request(self, request: Request) -> None:
        """Send one command. PX4 would ignore it in silence if it named another system."""
        _, first, second, third = request.value
        self._commands.publish(
            self._types.VehicleCommand(
                command=request.command,
                param1=first,
                param2=second,
                param3=third,
                target_system=self._system or 0,
                target_component=1,
                source_system=self._system or 1,
                source_component=COMPONENT,
                from_external=True,
            )
        )

    def read_parameters(self, names: Iterable[str]) -> None:
        """Ask for them over MAVLink, if there is a connection."""
        if self._side:
            self._side.read_parameters(names)

    def ask_why(self) -> None:
        """Get PX4's words over MAVLink, or else name its failsafe flags."""
        if self._side:
            self._side.ask_why()
            return
        names = self._flags.get_fields_and_field_types() if self._flags else ()
        raised = [x for x in names if getattr(self._flags, x) is True and x not in _USUAL_FLAGS]
        self.vehicle.complaints[:] = raised or [
            "its preflight checks fail; QGroundControl shows which, and so would a connection"
        ]

    def advice(self) -> str:
        """Return why no status comes."""
        wanted = self._inputs[0][0].subscription.topic_name
        if self._stranger:
            return f"{wanted} is of system {self._stranger}, but system_id is {self._system}"
        topics = (name for name, _ in self._node.get_topic_names_and_types())
        served = [
            x for x in topics if "/out/vehicle_status" in x and self._node.count_publishers(x)
        ]
        folder = wanted.rpartition("/")[0]
        for topic in served:
            if topic != wanted and topic.rpartition("/")[0] == folder:
                return f"PX4 publishes {topic}, not {wanted}; use the px4_msgs of its release"
        if served and wanted not in served:
            return (
                f"nothing comes on {wanted}, though there is {min(served)}; name the agent as "
                "PX4's namespace, or set robots.command.topic"
            )
        return f"nothing comes on {wanted}; are PX4 and MicroXRCEAgent running, on this ROS domain?"

    def _publisher(self, kind: Any, name: str) -> Any:
        topic = versioned(f"{self._prefix}in/{name}", kind)
        return self._node.create_publisher(kind, topic, best_effort(5))

    def _input(
        self, kind: Any, name: str, reader: Callable[[Any], None], depth: int = 1
    ) -> tuple[Mailbox, Callable[[Any], None]]:
        topic = versioned(f"{self._prefix}out/{name}", kind)
        return Mailbox(self._node, kind, topic, best_effort(depth)), reader

    def _status(self, message: Any) -> None:
        self._system = self._system or message.system_id
        self._stranger = message.system_id * (message.system_id != self._system)
        if not self._stranger:
            vehicle = self.vehicle
            vehicle.mode, vehicle.heard_at = _MODES.get(message.nav_state, Mode.OTHER), self._now
            vehicle.armed = message.arming_state == message.ARMING_STATE_ARMED
            vehicle.failsafe = message.failsafe

    def _motion(self, message: Any) -> None:
        self._velocity = north_east_down((message.vx, message.vy, message.vz))
        self._heading = math.pi / 2 - message.heading
        self.vehicle.located = message.xy_valid and message.xy_global

    def _position(self, message: Any) -> None:
        vehicle, place = self.vehicle, (message.lat, message.lon, message.alt)
        if not self._stranger:
            vehicle.estimate = Estimate(self._now, place, self._velocity, self._heading)
            vehicle.resets = message.lat_lon_reset_counter + message.alt_reset_counter
            vehicle.accuracy = message.eph

    def _gps(self, message: Any) -> None:
        self.vehicle.fix, self.vehicle.satellites = message.fix_type, message.satellites_used

    def _failsafes(self, message: Any) -> None:
        self._flags = message

    def _battery(self, message: Any) -> None:
        known = message.connected and message.remaining >= 0.0
        self.vehicle.charge = min(message.remaining, 1.0) if known else -1.0

    def _home(self, message: Any) -> None:
        if message.valid_hpos and message.valid_alt:
            self.vehicle.home = (message.lat, message.lon, message.alt)

    def _acknowledgement(self, message: Any) -> None:
        if message.result in REFUSALS and message.target_component in (0, COMPONENT):
            self.vehicle.refused[message.command] = REFUSALS[message.result]
