"""A small MAVLink peer with the habits of PX4 that our platform must cope with. It is no flight."""

import contextlib
import math
import socket
import struct

import numpy as np
import pymap3d
from pymavlink.dialects.v20 import common as mavlink

from testbed.live.px4 import HOLD, LAND, OFFBOARD, ORIGIN

PARAMETERS = {
    "COM_OBL_RC_ACT": 5,
    "COM_OF_LOSS_T": 1.0,
    "COM_RC_IN_MODE": 1,
    "COM_RC_OVERRIDE": 1,
    "COM_LOW_BAT_ACT": 3,
    "NAV_RCL_ACT": 2,
    "NAV_DLL_ACT": 0,
    "GF_ACTION": 2,
}


def free_port():
    with socket.socket(type=socket.SOCK_DGRAM) as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


class Autopilot(contextlib.closing):
    """Sends to `connection`. Call `step` often, with the time."""

    def __init__(self, system, place=(0.0, 0.0), **parameters):
        self._socket = socket.socket(type=socket.SOCK_DGRAM)
        super().__init__(self._socket)
        self._socket.bind(("127.0.0.1", 0))
        self._socket.setblocking(False)
        self.port, self.system = free_port(), system
        self.connection = f"udpin:127.0.0.1:{self.port}"
        self.parameters = PARAMETERS | parameters
        self.position, self.velocity = np.array([*place, 0.0]), np.zeros(3)
        self.error = np.zeros(3)
        """Of its estimate."""
        self.drift, self.sticks = np.array([0.1, -0.05, 0.0]), np.zeros(3)
        self.wish, self.armed = HOLD, False
        """The mode that was last chosen. It returns to that when a failsafe is over."""
        self.resets, self.satellites, self.charge = 0, 12, 90
        self.fault = ""
        """What its preflight checks find."""
        self.cut = False
        self.modes, self.received = [], []
        self._codec = mavlink.MAVLink(self, system, 1)
        self._now = self._steered_at = self._beaten_at = self._landed_at = -math.inf
        self._setpoint, self._station, self._booted_at = np.zeros(3), False, None

    def __enter__(self):
        return self

    @property
    def mode(self):
        if self.armed and not self.satellites:
            return LAND
        lapsed = self.wish == OFFBOARD and self.armed and not self._streamed
        return HOLD if lapsed else self.wish

    @property
    def _streamed(self):
        return self._now - self._steered_at < self.parameters["COM_OF_LOSS_T"]

    def write(self, data):
        if not self.cut:
            self._socket.sendto(data, ("127.0.0.1", self.port))

    def step(self, now):
        self._booted_at = now if self._booted_at is None else self._booted_at
        step, self._now = min(now - self._now, 0.2), now
        with contextlib.suppress(BlockingIOError):
            while data := self._socket.recv(4096):
                for message in () if self.cut else self._codec.parse_buffer(data) or ():
                    self._hear(message)
        self._move(step)
        self._report()
        if self.modes[-1:] != [self.mode]:
            self.modes.append(self.mode)

    def _move(self, step):
        flown = {
            OFFBOARD: self._setpoint + self.drift,
            HOLD: np.zeros(3),
            LAND: np.array([0, 0, -1.5]),
        }
        wanted = flown.get(self.mode, self.sticks) * self.armed
        self.velocity += (wanted - self.velocity) * (1 - math.exp(-step / 0.8))
        if self.position[2] <= 0.0 and wanted[2] <= 0.0:
            self.position[2], self.velocity = 0.0, np.zeros(3)
            self.armed &= self.mode != LAND
        self.position += self.velocity * step

    def _report(self):
        codec, since = self._codec, self._now - self._booted_at
        if self._now - self._beaten_at >= 1.0:
            self._beaten_at = self._now
            self._beat()
            codec.sys_status_send(0, 0, 0, 0, 16000, -1, self.charge, 0, 0, 0, 0, 0, 0)
        x, y, z = self.position + self.error
        latitude, longitude, _ = pymap3d.enu2geodetic(x, y, z, *ORIGIN)
        place = round(latitude * 1e7), round(longitude * 1e7), round((ORIGIN[2] + z) * 1e3)
        east, north, up = (round(100 * v) for v in self.velocity)
        codec.global_position_int_send(round(since * 1e3), *place, 0, north, east, -up, 0)
        codec.odometry_send(
            0, 1, 1, 0, 0, 0, [1, 0, 0, 0], *[0] * 6, [0] * 21, [0] * 21, self.resets
        )
        codec.estimator_status_send(0, 1023 * bool(self.satellites), 0, 0, 0, 0, 0, 0, 0.3, 0.3)
        codec.gps_raw_int_send(0, 3 * bool(self.satellites), *place, 70, 110, 0, 0, self.satellites)

    def _beat(self):
        failsafe = self.mode != self.wish
        state = mavlink.MAV_STATE_CRITICAL if failsafe else mavlink.MAV_STATE_ACTIVE
        self._codec.heartbeat_send(
            2, mavlink.MAV_AUTOPILOT_PX4, 1 | 128 * self.armed, self.mode, state
        )

    def _hear(self, message):
        kind = message.get_type()
        self.received.append(kind)
        if kind == "HEARTBEAT":
            self._station |= message.type == mavlink.MAV_TYPE_GCS
        elif message.target_system != self.system:
            return
        elif kind == "SET_POSITION_TARGET_LOCAL_NED":
            self._setpoint, self._steered_at = (
                np.array([message.vy, message.vx, -message.vz]),
                self._now,
            )
        elif kind == "PARAM_REQUEST_READ" and message.param_id in self.parameters:
            value, form = self.parameters[message.param_id], mavlink.MAV_PARAM_TYPE_REAL32
            if isinstance(value, int):
                (value,), form = (
                    struct.unpack("<f", struct.pack("<i", value)),
                    mavlink.MAV_PARAM_TYPE_INT32,
                )
            self._codec.param_value_send(message.param_id.encode(), value, form, 0, 0)
        elif kind == "COMMAND_LONG":
            refused = not self._obey(message)
            self._codec.command_ack_send(
                message.command, refused, 0, 0, self.system, message.get_srcComponent()
            )

    def _obey(self, order):
        streamed = self._streamed
        if order.command == mavlink.MAV_CMD_DO_SET_MODE:
            mode = int(order.param2) << 16 | int(order.param3) << 24
            if mode == OFFBOARD and self.armed and not streamed:
                return False
            self.wish = mode
        elif order.command == mavlink.MAV_CMD_COMPONENT_ARM_DISARM:
            if (self.fault or not streamed) if order.param1 else self.position[2] > 0.0:
                return False
            self.armed = bool(order.param1)
        elif order.command == mavlink.MAV_CMD_REQUEST_MESSAGE:
            self._beat()
        elif order.command == mavlink.MAV_CMD_RUN_PREARM_CHECKS and self._station and self.fault:
            self._codec.statustext_send(mavlink.MAV_SEVERITY_CRITICAL, self.fault.encode())
        return True
