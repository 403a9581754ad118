"""A robot behind a driver, real or simulated."""

import math

from leader_selection.agent.inbox import Knowledge
from leader_selection.protocol.causes import Cause, Code
from leader_selection.protocol.sightings import Detections
from leader_selection.ros.platforms.base import Platform, first_advice
from leader_selection.ros.platforms.commands import Commander
from leader_selection.ros.platforms.detections import open_detections
from leader_selection.ros.platforms.origin import Origin
from leader_selection.ros.platforms.poses import PoseSource
from leader_selection.ros.platforms.scans import ScanSource
from leader_selection.ros.transport.loop import TickingNode
from leader_selection.scenario.model import Scenario
from leader_selection.vehicle.motion import Command, Pose
from leader_selection.world.scan import Scan

HEARTBEAT = "heartbeat"


class DrivenRobot(Platform):
    """Sends commands and takes poses over the topics that the scenario names."""

    _spare_frame = ""
    """The frame in TF that serves until the topic of poses speaks."""

    def __init__(self, node: TickingNode, scenario: Scenario, index: int) -> None:
        self._node, self._scenario, self._index = node, scenario, index
        self._commander = Commander(node, scenario.robots[index].command)

    def open_sensors(self, known: Knowledge) -> None:
        """Subscribe to poses and scans."""
        node, scenario, index = self._node, self._scenario, self._index
        robot, self._known = scenario.robots[index], known
        steers = robot.command.frame == "body"
        self._poses = PoseSource(node, robot.pose, steers=steers, frame=self._spare_frame)
        self._origin = Origin(scenario, index) if robot.pose.origin == "start" else None
        scans = scenario.reads_scan(index)
        self._scans = ScanSource(node, robot, scenario.namespaces[index]) if scans else None
        self._detections = open_detections(self._node, robot)

    def pose(self, now: float) -> Pose | None:
        """Return the pose that has come since the last tick, if any, in the world frame."""
        pose, origin = self._poses.take(now), self._origin
        if pose is None or origin is None or not math.isfinite(sum(pose.position)):
            return pose
        return origin.follow(pose, self._poses.sources, self._known)

    def scan(self, now: float, time: float) -> Scan | None:
        """Return the scan that has come since the last tick, if any."""
        return self._scans.take(now, self._poses.body_frame) if self._scans else None

    def detections(self, now: float, time: float) -> Detections | None:
        """Return what its detector has seen since the last tick, if anything."""
        return self._detections.take(now) if self._detections else None

    def hindrance(self) -> Cause | None:
        """Return why the robot must be held, as far as only its driver knows."""
        if refusal := self._poses.refusal:
            return Cause(Code.POSE_SOURCE, (refusal,))
        refusal = self._origin.refusal if self._origin else ""
        return Cause(Code.POSE_ORIGIN, (refusal,)) if refusal else None

    def send(self, now: float, command: Command) -> None:
        """Publish `command`."""
        self._commander.send(command)

    def stop(self, *, ours: bool = True) -> None:
        """Send the last command."""
        self._commander.stop()

    def pose_advice(self) -> str:
        """Return what keeps poses or scans from coming, with the remedy, or nothing."""
        return first_advice(self._poses, self._scans, self._detections)

    def warning(self) -> str:
        """Return what keeps commands from arriving, or else what was assumed of the sensors."""
        origin = self._origin.warning if self._origin else ""
        mount = self._scans.warning() if self._scans else ""
        return self._commander.advice() or "; ".join(filter(None, (origin, mount)))
