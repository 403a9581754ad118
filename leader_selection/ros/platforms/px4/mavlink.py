"""PX4 over MAVLink, by pymavlink."""

import math
import struct
from collections.abc import Callable, Iterable
from typing import Any

from leader_selection.ros.availability import driver_module
from leader_selection.ros.platforms.px4.ports import Port, open_port
from leader_selection.ros.platforms.px4.wire import (
    COMPONENT,
    REFUSALS,
    Estimate,
    Mode,
    Request,
    Vehicle,
    north_east_down,
)
from leader_selection.theory.vectors import Vector, scale

_MAIN_MODES = {
    1: Mode.MANUAL,
    2: Mode.ALTITUDE,
    3: Mode.POSITION,
    5: Mode.ACRO,
    6: Mode.OFFBOARD,
    7: Mode.STABILIZED,
}
_AUTO = 4
_AUTO_MODES = {2: Mode.TAKEOFF, 3: Mode.HOLD, 4: Mode.MISSION, 5: Mode.RETURN, 6: Mode.LAND}

_VELOCITY_ALONE = 0b0101_1100_0111
"""A setpoint's mask: no position, acceleration or yaw. Its yaw rate is zero."""

_STREAMS = {
    "GLOBAL_POSITION_INT": 30,
    "ODOMETRY": 10,
    "ESTIMATOR_STATUS": 4,
    "GPS_RAW_INT": 4,
    "SYS_STATUS": 1,
    "HOME_POSITION": 0.5,
}
"""The rates that are asked for, in Hz. They last until the autopilot restarts."""

_ASKING, _GREETING = 0.2, 1.0
"""Seconds between two requests for the mode, which PX4 sends only once a second by itself, and
between two heartbeats of ours."""

_CATCHING_UP = 0.5
"""Seconds per second by which the autopilot's clock may fall behind, as a simulator's does."""

_MOST_COMPLAINTS = 6


class MavlinkWire:
    """Hears one autopilot: that with `system_id` or, without one, the first to speak."""

    def __init__(self, connection: str | None, system_id: int | None) -> None:
        self.vehicle = Vehicle()
        self.parameters: dict[str, float] | None = {}
        self._connection, self._system = connection, system_id
        self._api = driver_module("pymavlink.dialects.v20.common")
        self._codec = self._api.MAVLink(self, system_id or 1, COMPONENT)
        self._codec.robust_parsing = True
        self._port: Port | None = None
        self._wanted = False
        self._peer: object = None
        self._fault = ""
        self._strangers: set[int] = set()
        self._now = self._asked_at = self._greeted_at = self._opened_at = -math.inf
        self._streams_due = -math.inf
        self._ahead, self._booted_for = math.inf, 0.0
        self._readers: dict[str, Callable[[Any], None]] = {
            "GLOBAL_POSITION_INT": self._position,
            "ODOMETRY": self._odometry,
            "ESTIMATOR_STATUS": self._estimator,
            "GPS_RAW_INT": self._gps,
            "SYS_STATUS": self._battery,
            "HOME_POSITION": self._home,
            "COMMAND_ACK": self._acknowledgement,
            "STATUSTEXT": self._text,
            "PARAM_VALUE": self._parameter,
        }

    def open(self) -> None:
        """Listen from the next `poll` on."""
        self._wanted = True

    def close(self) -> None:
        """Free the port."""
        self._wanted, self._opened_at = False, -math.inf
        self._drop("")

    def poll(self, now: float) -> None:
        """Read what has come. A port that fails is opened again each second."""
        self._ahead += _CATCHING_UP * min(now - self._now, _ASKING)
        self._now = now
        try:
            if (
                self._port is None
                and self._wanted
                and self._connection
                and now - self._opened_at >= _GREETING
            ):
                self._opened_at = now
                self._port, self._fault = open_port(self._connection), ""
            pieces = self._port.read() if self._port else []
        except (OSError, ValueError, ImportError) as error:
            self._drop(str(error))
            return
        for data, sender in pieces:
            for message in self._codec.parse_buffer(data) or ():
                self._hear(message, sender)
        if now - self._greeted_at >= _GREETING:
            self._greeted_at = now
            self._greet(self._api.MAV_TYPE_ONBOARD_CONTROLLER)
        if self._system and now - self._asked_at >= _ASKING:
            self._asked_at = now
            self._command(self._api.MAV_CMD_REQUEST_MESSAGE, self._api.MAVLINK_MSG_ID_HEARTBEAT)

    def steer(self, velocity: Vector) -> None:
        """Send one setpoint."""
        self._codec.set_position_target_local_ned_send(
            0,
            self._system,
            1,
            self._api.MAV_FRAME_LOCAL_NED,
            _VELOCITY_ALONE,
            *(0.0, 0.0, 0.0),
            *north_east_down(velocity),
            *(0.0, 0.0, 0.0),
            0.0,
            0.0,
        )

    def request(self, request: Request) -> None:
        """Send one command."""
        self._command(request.command, *request.value[1:])

    def read_parameters(self, names: Iterable[str]) -> None:
        """Ask for them."""
        for name in names if self._system else ():
            self._codec.param_request_read_send(self._system, 1, name.encode(), -1)

    def ask_why(self) -> None:
        """Have PX4 run its checks aloud. It words them only for a ground station, so pass for one.

        That is done only after a refusal, or it would hide the loss of the real one.
        """
        self.vehicle.complaints.clear()
        self._greet(self._api.MAV_TYPE_GCS)
        self._command(self._api.MAV_CMD_RUN_PREARM_CHECKS)

    def advice(self) -> str:
        """Return why nothing may be heard."""
        if self._connection is None:
            return (
                "it has no connection; set robots.each.NAME.connection, such as udpin:0.0.0.0:14540"
            )
        if self._fault:
            return f"{self._connection} cannot be used: {self._fault}"
        if self._strangers:
            found = ", ".join(map(str, sorted(self._strangers)))
            return f"on {self._connection}, system {found} speaks; set system_id to that of a PX4"
        return f"no PX4 is heard on {self._connection}; is it on, and does its MAVLink go there?"

    def write(self, data: bytes) -> None:
        """Take the bytes of a message from pymavlink."""
        try:
            if self._port is not None:
                self._port.write(data, self._peer)
        except OSError as error:
            self._drop(str(error))

    def _drop(self, fault: str) -> None:
        if self._port is not None:
            self._port.close()
        self._port, self._fault = None, fault

    def _greet(self, kind: int) -> None:
        api = self._api
        self._codec.heartbeat_send(kind, api.MAV_AUTOPILOT_INVALID, 0, 0, api.MAV_STATE_ACTIVE)

    def _command(self, command: int, *values: float) -> None:
        if self._system:
            self._codec.command_long_send(self._system, 1, command, 0, *(*values, *[0.0] * 7)[:7])

    def _hear(self, message: Any, sender: object) -> None:
        kind, system = message.get_type(), message.get_srcSystem()
        if message.get_srcComponent() != self._api.MAV_COMP_ID_AUTOPILOT1:
            return
        if kind == "HEARTBEAT":
            if message.autopilot != self._api.MAV_AUTOPILOT_PX4 or self._system not in (
                None,
                system,
            ):
                self._strangers.add(system)
                return
            self._system = self._codec.srcSystem = system
            self._peer = sender
            self._heartbeat(message)
        elif system == self._system:
            if sender != self._peer:  # Only now can it be asked.
                self._peer, self._asked_at = sender, -math.inf
            if reader := self._readers.get(kind):
                reader(message)

    def _heartbeat(self, message: Any) -> None:
        api, vehicle = self._api, self.vehicle
        main, sub = message.custom_mode >> 16 & 0xFF, message.custom_mode >> 24
        mode = _AUTO_MODES.get(sub) if main == _AUTO else _MAIN_MODES.get(main)
        vehicle.mode, vehicle.heard_at = mode or Mode.OTHER, self._now
        vehicle.armed = bool(message.base_mode & api.MAV_MODE_FLAG_SAFETY_ARMED)
        vehicle.failsafe = message.system_status == api.MAV_STATE_CRITICAL
        if self._now >= self._streams_due:
            self._streams_due = self._now + 5 * _GREETING
            for name, rate in _STREAMS.items():
                number = getattr(api, f"MAVLINK_MSG_ID_{name}")
                self._command(api.MAV_CMD_SET_MESSAGE_INTERVAL, number, 1e6 / rate)

    def _position(self, message: Any) -> None:
        # The quickest message shows how the clocks differ, and so how long another lay in a queue.
        booted_for = message.time_boot_ms / 1e3
        if booted_for < self._booted_for - _GREETING:
            self._ahead, self._streams_due = math.inf, -math.inf
        self._ahead, self._booted_for = min(self._ahead, self._now - booted_for), booted_for
        place = (message.lat / 1e7, message.lon / 1e7, message.alt / 1e3)
        velocity = scale(north_east_down((message.vx, message.vy, message.vz)), 0.01)
        heading = math.radians(90.0 - message.hdg / 100)
        self.vehicle.estimate = Estimate(booted_for + self._ahead, place, velocity, heading)

    def _odometry(self, message: Any) -> None:
        self.vehicle.resets = message.reset_counter
        if math.isfinite(self._streams_due):
            self._streams_due = self._now + 5 * _GREETING

    def _estimator(self, message: Any) -> None:
        self.vehicle.located = bool(message.flags & self._api.ESTIMATOR_POS_HORIZ_ABS)
        self.vehicle.accuracy = message.pos_horiz_accuracy

    def _gps(self, message: Any) -> None:
        self.vehicle.fix, self.vehicle.satellites = message.fix_type, message.satellites_visible

    def _battery(self, message: Any) -> None:
        self.vehicle.charge = min(message.battery_remaining / 100, 1.0)

    def _home(self, message: Any) -> None:
        self.vehicle.home = (
            message.latitude / 1e7,
            message.longitude / 1e7,
            message.altitude / 1e3,
        )

    def _acknowledgement(self, message: Any) -> None:
        if message.result in REFUSALS and message.target_component in (0, COMPONENT):
            self.vehicle.refused[message.command] = REFUSALS[message.result]

    def _text(self, message: Any) -> None:
        complaints, text = self.vehicle.complaints, message.text.strip()
        if message.severity > self._api.MAV_SEVERITY_WARNING:
            return
        if message.chunk_seq and complaints:  # The rest of a long one.
            complaints[-1] += message.text.rstrip()
        elif text not in complaints:
            complaints.append(text)
            del complaints[:-_MOST_COMPLAINTS]

    def _parameter(self, message: Any) -> None:
        value = message.param_value
        if message.param_type == self._api.MAV_PARAM_TYPE_INT32:  # PX4 sends its bytes as they are.
            (value,) = struct.unpack("<i", struct.pack("<f", value))
        assert self.parameters is not None, "this link reads them"
        self.parameters[message.param_id] = value
