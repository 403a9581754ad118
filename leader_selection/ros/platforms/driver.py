"""A robot behind a driver, real or simulated."""

import math

from rclpy.qos import QoSProfile
from std_msgs.msg import Empty, String

from leader_selection.agent.inbox import Knowledge
from leader_selection.protocol.causes import Cause, Code
from leader_selection.ros.operator import flight
from leader_selection.ros.platforms.commands import Commander
from leader_selection.ros.platforms.crazyflie import Crazyflie
from leader_selection.ros.platforms.origin import Origin
from leader_selection.ros.platforms.poses import PoseSource
from leader_selection.ros.platforms.scans import ScanSource
from leader_selection.ros.transport.loop import Mailbox, TickingNode, best_effort
from leader_selection.scenario.model import Scenario
from leader_selection.scenario.sections.fleet_file import take_off_height
from leader_selection.scenario.sections.presets import CRAZYFLIE_COMMANDS
from leader_selection.vehicle.motion import Command, Pose
from leader_selection.world.scan import Scan

HEARTBEAT = "heartbeat"

_HEARTBEAT_PERIOD = 0.04
_LOWEST_START = 0.3
"""A start under this height, in m, is a place on the ground, and not one to take off to."""


class DrivenRobot:
    """Sends commands and takes poses over the topics that the scenario names."""

    def __init__(self, node: TickingNode, scenario: Scenario, index: int, known: Knowledge) -> None:
        robot, space = scenario.robots[index], scenario.namespaces[index]
        self._known = known
        self._commander = Commander(node, robot.command)
        self._drone: Crazyflie | None = None
        frame = ""
        if robot.command.type in CRAZYFLIE_COMMANDS:
            self._drone = Crazyflie(node, robot, self._commander)
            self._flight = Mailbox(node, String, node.root + flight.TOPIC, QoSProfile(depth=1))
            start = scenario.start.positions[index][2] * scenario.start.check
            self._height = start if start >= _LOWEST_START else take_off_height(scenario.safety)
            frame = space * (robot.pose.topic == "pose")  # Its simulator has only TF.
        steers = robot.command.frame == "body"
        self._poses = PoseSource(node, robot.pose, steers=steers, frame=frame)
        self._origin = Origin(scenario, index) if robot.pose.origin == "start" else None
        scans = robot.scan and scenario.safety.avoid_obstacles
        self._scans = ScanSource(node, robot, space) if scans else None
        self._heartbeat = node.create_publisher(Empty, HEARTBEAT, best_effort())
        self._beaten_at = -math.inf

    def pose(self, now: float) -> Pose | None:
        """Return the pose that has come since the last tick, if any, in the world frame."""
        if self._drone:
            self._drone.watch(now)
            for order in self._flight.take():
                if order.data == "land":
                    self._drone.land()
                elif order.data == "takeoff" and not self._known.book.stopped:
                    self._drone.take_off(self._height)
        pose, origin, known = self._poses.take(now), self._origin, self._known
        if pose is None or origin is None or not math.isfinite(sum(pose.position)):
            return pose
        if not origin.settled and (sources := self._poses.sources()):
            joined = known.joined_at is not None
            origin.consider(pose, sources, begun=known.clock.running, joined=joined)
        return origin.place(pose)

    def scan(self, now: float, time: float) -> Scan | None:
        """Return the scan that has come since the last tick, if any."""
        return self._scans.take(now, self._poses.body_frame) if self._scans else None

    def hindrance(self) -> Cause | None:
        """Return why the robot must be held, as far as only its driver knows."""
        if refusal := self._poses.refusal:
            return Cause(Code.POSE_SOURCE, (refusal,))
        if self._origin and (refusal := self._origin.refusal):
            return Cause(Code.POSE_ORIGIN, (refusal,))
        return self._drone.hindrance() if self._drone else None

    def drive(self, now: float, command: Command) -> None:
        """Send `command`, and tell the watchdog so."""
        (self._drone or self._commander).send(command)
        if not 0.0 <= now - self._beaten_at < _HEARTBEAT_PERIOD:
            self._beaten_at = now
            self._heartbeat.publish(Empty())

    def stop(self) -> None:
        """Send the last command, or land."""
        (self._drone or self._commander).stop()

    def pose_advice(self) -> str:
        """Return what keeps poses or scans from coming, with the remedy, or nothing."""
        return self._poses.advice() or (self._scans.advice() if self._scans else "")

    def warning(self) -> str:
        """Return what keeps commands from arriving, or else what was assumed of the sensors."""
        origin = self._origin.warning if self._origin else ""
        mount = self._scans.warning() if self._scans else ""
        return self._commander.advice() or "; ".join(filter(None, (origin, mount)))
