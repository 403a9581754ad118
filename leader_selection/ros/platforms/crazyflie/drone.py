"""One Crazyflie behind Crazyswarm2's server.

Its firmware takes off, hovers and lands by itself. Any setpoint ends that, and spins up the motors
of a drone on the ground. So the stream begins with the first command to move, in the air, and ends
with a landing.
"""

import importlib
import math
import time
from typing import Any

from rclpy.duration import Duration

from leader_selection.protocol.causes import Cause, Code
from leader_selection.protocol.flight import FlightOrder
from leader_selection.ros.platforms.commands import finite
from leader_selection.ros.platforms.crazyflie.setpoint import Setpoint
from leader_selection.ros.platforms.driver import DrivenRobot
from leader_selection.ros.platforms.poses import PoseSource
from leader_selection.ros.transport.loop import TickingNode
from leader_selection.scenario.model import Scenario
from leader_selection.scenario.sections.fleet_file import take_off_height
from leader_selection.scenario.sections.presets import traits
from leader_selection.vehicle.motion import Command, Pose
from leader_selection.vehicle.robot import PoseLink

_LOWEST_START = 0.3
"""A start under this height, in m, is a place on the ground, and not one to take off to."""
_GROUND = 0.15
"""Under this height, in m, a drone is on the ground."""
_PACE = 3.0
"""Seconds per metre up or down."""
_SETTLE = 1.0
_REPEAT = 0.25
"""Seconds until a landing is asked for again, as a setpoint under way cancels the first."""


class Crazyflie(DrivenRobot):
    """Streams setpoints between a take-off and a landing."""

    def __init__(self, node: TickingNode, scenario: Scenario, index: int) -> None:
        super().__init__(node, scenario, index)
        robot, start = scenario.robots[index], scenario.start.positions[index][2]
        given = scenario.start.check and start >= _LOWEST_START
        self._height = start if given else take_off_height(scenario.safety)
        # Its simulator has only TF.
        self._spare_frame = scenario.namespaces[index] * (robot.pose.topic == "pose")
        self._longest_step = traits(robot).patience
        self._timeout = robot.pose_timeout
        self._full_state = robot.command.type == "FullState"
        self._prefix = prefix = self._commander.publisher.topic_name.rpartition("/")[0]
        # Setpoints are in the frame of the drone's own estimate, whatever pose its agent has.
        link = PoseLink(f"{prefix}/pose", "PoseStamped")
        self._estimates = PoseSource(node, link, frame=prefix.rpartition("/")[2])
        self._services = services = importlib.import_module("crazyflie_interfaces.srv")
        self._takeoff = node.create_client(services.Takeoff, f"{prefix}/takeoff")
        self._land = node.create_client(services.Land, f"{prefix}/land")
        self._notify = node.create_client(
            services.NotifySetpointsStop, f"{prefix}/notify_setpoints_stop"
        )
        self._pose: Pose | None = None
        self._fresh = False
        self._setpoint: Setpoint | None = None
        self._yaw = 0.0
        self._manoeuvre: Code | None = None
        self._last_manoeuvre: Code | None = None
        self._now = self._sent_at = self._until = -math.inf
        self._heard_since = math.inf
        self._repeat_at = math.inf

    @property
    def served(self) -> bool:
        """Whether a server takes off and lands. A mere taker of velocities gets them all."""
        return self._full_state or (self._pose is not None and self._land.service_is_ready())

    @property
    def aloft(self) -> bool:
        """Whether it was last seen in the air, or is on its way there."""
        return self._manoeuvre == Code.TAKING_OFF or bool(
            self._pose and self._pose.position[2] > _GROUND
        )

    def hindrance(self) -> Cause | None:
        """Return why it cannot follow commands now, if it cannot."""
        return super().hindrance() or self._flight_hindrance()

    def _flight_hindrance(self) -> Cause | None:
        if not self.served or self._manoeuvre:
            return Cause(self._manoeuvre) if self._manoeuvre else None
        if not self._fresh:
            advice = self._estimates.refusal or (
                f"no fresh pose comes on {self._prefix}/pose or TF; start Crazyswarm2's server, "
                "with pose under firmware_logging"
            )
            return Cause(Code.POSE_SOURCE, (advice,))
        if self.aloft:
            return None
        failed = self._last_manoeuvre == Code.TAKING_OFF
        return Cause(Code.NO_LIFT, (self._prefix[1:],)) if failed else Cause(Code.GROUNDED)

    def watch(self, now: float) -> None:
        """Take the drone's own pose, and follow a take-off or a landing. Call it every tick."""
        self._now = now
        pose = self._estimates.take(now)
        if pose and math.isfinite(sum(pose.position)) and abs(now - pose.stamp) <= self._timeout:
            self._pose = pose
            if self._setpoint:
                self._setpoint.observe(pose.position, max(0.0, now - pose.stamp))
        self._fresh = self._pose is not None and abs(now - self._pose.stamp) <= self._timeout
        if now >= self._repeat_at:
            self._repeat_at = math.inf
            self._ask_to_land()
        if now >= self._until:
            self._manoeuvre = None

    def send(self, now: float, command: Command) -> None:
        """Stream `command`, if the drone is ours to fly."""
        now, pose = self._now, self._pose
        if not self.served:  # A server's services are found a little after its topics.
            if not self._commander.publisher.get_subscription_count():
                self._heard_since = math.inf
                return
            self._heard_since = min(self._heard_since, now)
            if any(command.velocity) or now - self._heard_since > _SETTLE:
                self._commander.send(command)
            return
        step, self._sent_at = max(0.0, now - self._sent_at), now
        if self._setpoint is None:
            if pose is None or self._flight_hindrance() or not any(command.velocity):
                return
            self._setpoint, self._yaw, step = Setpoint(pose.position), pose.heading, 0.0
            self._last_manoeuvre = None
        if not self.aloft or (step > self._timeout and not self._fresh):
            self.land()  # It has fallen, or the watchdog may have landed it meanwhile.
        elif self._full_state:
            if not self._fresh:
                self._setpoint.lose_sight()
            place = self._setpoint.advance(finite(command).velocity, min(step, self._longest_step))
            self._commander.send_position(place, self._yaw)
        else:
            self._commander.send(command)

    def make_safe(self, now: float, *, abandoned: bool = False) -> str:
        """Land, as it would fall without setpoints. A mere taker of velocities gets zero."""
        if not self.served:
            self.send(now, Command())
        if not (abandoned and self.served and self.aloft):
            return ""
        self.land()
        return "landing its drone"

    def obey(self, order: FlightOrder) -> None:
        """Take off or land. It needs no arming, and nobody takes it over."""
        if order is FlightOrder.TAKE_OFF:
            self.take_off()
        elif order is FlightOrder.LAND:
            self.land()

    def take_off(self) -> None:
        """Have the firmware climb, if the drone stands on the ground."""
        height = self._height
        if self._fresh and not self.aloft and not self._manoeuvre and self.served:
            self._begin(Code.TAKING_OFF, height)
            duration = Duration(seconds=_seconds(height)).to_msg()
            self._takeoff.call_async(
                self._services.Takeoff.Request(height=height, duration=duration)
            )

    def land(self) -> None:
        """End the stream, and have the firmware land where the drone is, if it flies."""
        if self._pose and self._manoeuvre != Code.LANDING and (self._setpoint or self.aloft):
            self._begin(Code.LANDING, self._pose.position[2])
            self._setpoint, self._repeat_at = None, self._now + _REPEAT
            self._ask_to_land()

    def stop(self, *, ours: bool = True) -> None:
        """Land, and wait briefly for the server's word. The firmware needs us no longer."""
        if not self.served:
            self._commander.stop()
        elif ours:
            self.land()
        if ours and self.served and self._repeat_at < math.inf:
            time.sleep(_REPEAT)
            calls, end = self._ask_to_land(), time.monotonic() + 2.0
            while not all(call.done() for call in calls) and time.monotonic() < end:
                time.sleep(0.01)

    def _begin(self, manoeuvre: Code, height: float) -> None:
        self._manoeuvre = self._last_manoeuvre = manoeuvre
        self._until = self._now + _seconds(height) + _SETTLE

    def _ask_to_land(self) -> list[Any]:
        duration = Duration(seconds=_seconds(self._pose.position[2] if self._pose else 1.0))
        return [
            self._notify.call_async(self._services.NotifySetpointsStop.Request()),
            self._land.call_async(self._services.Land.Request(duration=duration.to_msg())),
        ]


def _seconds(height: float) -> float:
    return max(2.0, _PACE * height)
