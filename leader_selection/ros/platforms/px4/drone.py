"""One PX4 drone as a `Platform`."""

import math
import time

from leader_selection.agent.inbox import Knowledge
from leader_selection.errors import InputError
from leader_selection.protocol.causes import Cause, Code
from leader_selection.protocol.flight import FlightOrder
from leader_selection.protocol.messages import Telemetry
from leader_selection.protocol.sightings import Detections
from leader_selection.ros.platforms.base import Platform
from leader_selection.ros.platforms.commands import finite
from leader_selection.ros.platforms.px4 import failsafes
from leader_selection.ros.platforms.px4.dds import DdsWire
from leader_selection.ros.platforms.px4.flight import SILENCE, Flight, Phase
from leader_selection.ros.platforms.px4.mavlink import MavlinkWire
from leader_selection.ros.platforms.px4.position import Positions
from leader_selection.ros.platforms.px4.wire import Mode, Request, Wire
from leader_selection.ros.platforms.scans import ScanSource
from leader_selection.ros.transport.loop import TickingNode
from leader_selection.scenario.advice.drivers import live_problem
from leader_selection.scenario.model import Scenario
from leader_selection.theory.vectors import ZERO, Vector
from leader_selection.vehicle.motion import Command, Pose
from leader_selection.world.scan import Scan

_LOWEST, _USUAL = 2.0, 5.0
"""Metres above the ground: the least that a drone takes off to, and without a height to go by."""

_FIXES = {
    2: "2D",
    3: "3D",
    4: "DGPS",
    5: "RTK float",
    6: "RTK fixed",
}
_GOOD_FIXES = range(3, 8)

_ADVICE_PERIOD = 1.0
_LAST_WORD = 2.0
"""Seconds for which a process that ends waits for PX4 to hold."""


def take_off_height(scenario: Scenario, index: int, ground: float) -> float:
    """Return the z of its written start or of its slot; if that is on the `ground`, one above."""
    lowest = min(z for _, _, z in scenario.offsets)
    slot, start = scenario.offsets[index][2], scenario.start.positions[index][2]
    given = (start * scenario.start.check, slot * (lowest >= _LOWEST))
    high = (z for z in given if z >= max(ground, 0.0) + _LOWEST)
    height = next(high, ground + _USUAL + slot - lowest)
    bounds = scenario.safety.bounds
    return min(height, bounds[2][1] - 2 * scenario.robots[index].radius) if bounds else height


class Px4Drone(Platform):
    """A watchdog's opens a MAVLink port only while the agent is silent: it has one owner."""

    def __init__(self, node: TickingNode, scenario: Scenario, index: int) -> None:
        if scenario.origin is None or scenario.dimension != 3:
            raise InputError(live_problem(scenario))
        self._node, self._scenario, self._index = node, scenario, index
        self._robot = robot = scenario.robots[index]
        self._dds = DdsWire(node, robot) if robot.command.type == "TrajectorySetpoint" else None
        self._wire: Wire = self._dds or MavlinkWire(robot.connection, robot.system_id)
        self._vehicle, self._origin = self._wire.vehicle, scenario.origin
        self._positions, self._flight = Positions(scenario.origin), Flight(self._wire, robot)
        self._known: Knowledge | None = None
        self._scans: ScanSource | None = None
        self._new: Pose | None = None
        self._now = self._advised_at = self._held_at = -math.inf
        self._silent_since = math.inf
        self._guarded_at = -math.inf
        self._advice = ""

    def open_sensors(self, known: Knowledge) -> None:
        """Open the link for good."""
        self._known = known
        self._wire.open()
        if self._dds:
            self._dds.listen_to_all()
        if self._scenario.reads_scan(self._index):
            self._scans = ScanSource(
                self._node, self._robot, self._scenario.namespaces[self._index]
            )

    def watch(self, now: float) -> None:
        """Read the autopilot, and follow it."""
        if self._known is None and self._guarded_at < self._now:  # The agent is back.
            self._stand_down()
        self._now = now
        self._wire.poll(now)
        if self._known is not None:
            self._new = self._positions.take(now, self._vehicle)
            self._flight.watch(now, self._fresh)
            if self._known.book.stopped:
                self._flight.halt()

    @property
    def _fresh(self) -> Pose | None:
        pose = self._positions.last
        return pose if pose and self._now - pose.stamp <= self._robot.pose_timeout else None

    def pose(self, now: float) -> Pose | None:
        """Return the pose that has come since the last tick, if any."""
        return self._new

    def scan(self, now: float, time: float) -> Scan | None:
        """Return the scan that has come since the last tick, if any."""
        return self._scans.take(now, "") if self._scans else None

    def detections(self, now: float, time: float) -> Detections | None:
        """Return none: its pose is trusted."""
        return None

    def send(self, now: float, command: Command) -> None:
        """Stream `command`, if the drone is ours to fly."""
        self._flight.send(finite(command).velocity)

    def obey(self, order: FlightOrder) -> None:
        """Arm, take off, land, or take the drone back. Without GPS it only lands."""
        if self._has_fix or order in (FlightOrder.LAND, FlightOrder.DISARM):
            ground = self._fresh.position[2] if self._fresh else 0.0
            self._flight.obey(order, take_off_height(self._scenario, self._index, ground))

    @property
    def _has_fix(self) -> bool:
        return self._vehicle.located and self._vehicle.fix in (None, *_GOOD_FIXES)

    def hindrance(self) -> Cause | None:
        """Return why it cannot follow commands now, if it cannot."""
        if not self._flight.heard:
            if self._now - self._advised_at >= _ADVICE_PERIOD:
                self._advised_at, self._advice = self._now, self._wire.advice()
            return Cause(Code.NO_AUTOPILOT, (self._advice,))
        if not self._has_fix and self._flight.phase is not Phase.LANDING:
            doubted = self._vehicle.fix in (None, *_GOOD_FIXES)
            return Cause(Code.NO_FIX, ("PX4's estimator has none" if doubted else self._fix,))
        return self._flight.cause

    @property
    def _fix(self) -> str:
        fix, count = self._vehicle.fix, self._vehicle.satellites
        return "" if fix is None else f"{_FIXES.get(fix, 'no fix')}, {count} satellites"

    def warning(self) -> str:
        """Return which failsafe is unwise, or that none can be read."""
        parameters = self._wire.parameters
        return failsafes.UNREAD if parameters is None else failsafes.judge(parameters)[1]

    def telemetry(self) -> Telemetry:
        """Return its mode, its fix and its home."""
        vehicle, home = self._vehicle, self._flight.home
        if not vehicle.armed and self._fresh:
            home = self._fresh.position if home is None else home
        elif home is None and vehicle.home:
            home = self._origin.to_local(*vehicle.home)
        homes = (home,) if home and math.isfinite(sum(home)) else ()
        if not self._flight.heard:
            return Telemetry(home=homes)
        return Telemetry(vehicle.mode.value + ", disarmed" * (not vehicle.armed), self._fix, homes)

    def charge(self) -> float:
        """Return the share of a full charge that PX4 reports."""
        return self._vehicle.charge if self._flight.heard else -1.0

    def coasting(self) -> Vector:
        """Return its velocity while a pilot or PX4 flies it."""
        theirs = self._flight.phase in (Phase.RELEASED, Phase.HANDING_BACK) or not self._has_fix
        estimate = self._vehicle.estimate
        return (
            estimate.velocity
            if theirs and estimate and self._fresh and self._vehicle.armed
            else ZERO
        )

    def make_safe(self, now: float, *, abandoned: bool = False) -> str:
        """Command Hold, if the drone is still in offboard. Any other mode is a pilot's or PX4's."""
        if not abandoned:
            return ""
        self._guarded_at, self._silent_since = now, min(self._silent_since, now)
        self._wire.open()
        vehicle = self._vehicle
        # Over DDS the mode comes as soon as it changes. A port that was shut knows only an old one.
        if vehicle.heard_at < self._silent_since - (SILENCE if self._dds else 0.0):
            return ""
        if vehicle.armed and vehicle.mode is Mode.OFFBOARD:
            if vehicle.heard_at > self._held_at or now - self._held_at > 0.2:
                self._held_at = now
                self._wire.request(Request.HOLD)
            return ""
        self._stand_down()
        return (
            f"its drone is in {vehicle.mode.value} mode"
            if vehicle.armed
            else "its drone is disarmed"
        )

    def _stand_down(self) -> None:
        self._silent_since = math.inf
        self._wire.close()

    def stop(self, *, ours: bool = True) -> None:
        """Leave the drone in Hold, and wait briefly for that. This may be no place to land."""
        end = time.monotonic() + _LAST_WORD
        self._flight.let_go("its agent ended")
        while ours and time.monotonic() < end:
            self.watch(self._node.now())
            if self._known is None:
                if self.make_safe(self._now, abandoned=True):
                    break
            elif self._flight.phase not in (Phase.HANDING_BACK, Phase.DISARMING):
                if self._vehicle.armed:
                    mode = self._vehicle.mode.value
                    self._node.get_logger().warning(
                        f"its drone is still in the air, in {mode} mode"
                    )
                break
            time.sleep(0.02)
        self._wire.close()
