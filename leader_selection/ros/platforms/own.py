"""A robot behind a user's `Platform`, none of whose failures gets past this file."""

import math
import time
from collections.abc import Callable
from typing import Any

from leader_selection.agent.inbox import Knowledge
from leader_selection.errors import InputError
from leader_selection.parts import PartError, checked, load_part, number, vector
from leader_selection.protocol.causes import Cause, Code
from leader_selection.protocol.sightings import Detections
from leader_selection.ros.platforms.base import Platform, first_advice
from leader_selection.ros.platforms.commands import finite, framed
from leader_selection.ros.platforms.detections import open_detections
from leader_selection.ros.platforms.origin import Origin
from leader_selection.ros.platforms.scans import ScanSource
from leader_selection.ros.transport.loop import TickingNode
from leader_selection.scenario.model import Scenario
from leader_selection.theory.vectors import ZERO
from leader_selection.vehicle import platform as public
from leader_selection.vehicle.motion import Command, Pose
from leader_selection.world.scan import Scan

_RETRY = 1.0
"""Seconds between two tries to build it. Before the run, a failure is forgotten after as long."""
_LAST_WORDS, _WORD_GAP = 3, 0.01
"""How often the last command is sent, as it must not be lost, and the seconds in between."""


class OwnPlatform(Platform):
    """After a failure the robot is only made safe, until the operator's next `start`."""

    def __init__(self, node: TickingNode, scenario: Scenario, index: int) -> None:
        self._node, self._scenario, self._index = node, scenario, index
        self._robot = scenario.robots[index]
        self._path = self._robot.platform or ""
        self._known: Knowledge | None = None
        self._calls: dict[str, Callable[..., Any]] = {}
        self._failure, self._logged = "", ""
        self._failed_at, self._starts = -math.inf, 0
        self._posed = False
        self._build()

    def open_sensors(self, known: Knowledge) -> None:
        """Subscribe to scans, which come over ROS as any robot's do."""
        scenario, robot, index, self._known = self._scenario, self._robot, self._index, known
        self._origin = Origin(scenario, index) if robot.pose.origin == "start" else None
        scans = scenario.reads_scan(index)
        self._scans = ScanSource(self._node, robot, scenario.namespaces[index]) if scans else None
        self._detections = open_detections(self._node, robot)

    def watch(self, now: float) -> None:
        """Forget a failure that is over. A swarm that has yet to start could not be told to."""
        starts = self._known.book.orders.starts if self._known else 0
        rested = time.monotonic() - self._failed_at > _RETRY
        if not self._calls and rested:
            self._build()
        elif self._calls and ((starts != self._starts and starts % 2) or (rested and not starts)):
            self._failure = ""
        self._starts = starts

    def pose(self, now: float) -> Pose | None:
        """Return the pose that has come since the last tick, if any, in the world frame."""
        pose: Pose | None = self._call("pose")
        self._posed = pose is not None
        if pose is None:
            return None
        pose = pose._replace(stamp=now + pose.stamp)
        if self._origin and self._known:
            return self._origin.follow(pose, lambda: frozenset([self._path]), self._known)
        return pose

    def scan(self, now: float, time: float) -> Scan | None:
        """Return the scan that has come since the last tick, if any."""
        return self._scans.take(now, "") if self._scans else None

    def detections(self, now: float, time: float) -> Detections | None:
        """Return what its detector has seen since the last tick, if anything."""
        return self._detections.take(now) if self._detections else None

    def send(self, now: float, command: Command) -> None:
        """Pass `command` on. If that fails, or anything has, make the robot safe."""
        if not self._failure:
            command = finite(command)
            self._call("send", framed(command, self._robot.command.frame), command.turn_rate)
        if self._failure:
            self.make_safe(now)

    def make_safe(self, now: float, *, abandoned: bool = False) -> str:
        """Call the user's method; if that fails too, a zero command may still get through."""
        failed_at = self._failed_at
        self._call("make_safe")
        if self._failed_at != failed_at:
            self._call("send", ZERO, 0.0)
        return ""

    def stop(self, *, ours: bool = True) -> None:
        """Make the robot safe for the last time."""
        for _ in range(_LAST_WORDS):
            self.make_safe(self._node.now())
            time.sleep(_WORD_GAP)

    def hindrance(self) -> Cause | None:
        """Return the first failure, or else why its poses cannot be placed."""
        if self._failure:
            return Cause(Code.PART_FAILED, (self._failure,))
        refusal = self._origin.refusal if self._origin else ""
        return Cause(Code.POSE_ORIGIN, (refusal,)) if refusal else None

    def pose_advice(self) -> str:
        """Return what keeps poses or scans from coming, or nothing."""
        if not (self._posed or self._failure):
            return f"the platform {self._path} last gave no pose"
        return first_advice(self._scans, self._detections)

    def warning(self) -> str:
        """Return what was assumed of the sensors."""
        parts = (self._origin and self._origin.warning, self._scans and self._scans.warning())
        return "; ".join(part for part in parts if part)

    def _build(self) -> None:
        path, name = self._path, self._scenario.names[self._index]
        try:
            kind = load_part(path, "platform", public.Platform)
            own = checked("platform", path, kind)(self._node, name, self._robot)
        except (InputError, PartError) as error:
            self._fail(error)
            return
        self._calls = {x: checked("platform", path, getattr(own, x)) for x in ("send", "make_safe")}
        self._calls["pose"] = checked("platform", path, own.pose, _read_pose)

    def _call(self, method: str, *arguments: Any) -> Any:
        try:
            return self._calls[method](*arguments) if self._calls else None
        except PartError as error:
            self._fail(error)
            return None

    def _fail(self, error: Exception) -> None:
        self._failure, self._failed_at = self._failure or str(error), time.monotonic()
        if self._failure != self._logged:  # A watchdog has no status to say it in.
            self._logged = self._failure
            self._node.get_logger().error(self._failure)


def _read_pose(value: Any) -> Pose | None:
    """Return a user's pose, stamped from the present."""
    if value is None:
        return None
    numbers = [number(x) for x in value]
    if len(numbers) not in (4, 5):
        raise ValueError("a pose is (x, y, z, yaw), or (x, y, z, yaw, age), or None")
    _, _, _, yaw, *age = numbers
    return Pose(-sum(age), vector(numbers[:3]), math.remainder(yaw, math.tau))
