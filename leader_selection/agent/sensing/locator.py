"""Where the robot is now: its last good pose, advanced by the commands sent since."""

import math
from collections import deque
from itertools import takewhile

from leader_selection.agent.motion import Command, Pose
from leader_selection.protocol.screening import LARGEST
from leader_selection.scenario.model import Robot
from leader_selection.theory.vectors import Vector, add

_EARLY = 0.1
"""Seconds by which a pose's stamp may lie ahead before the clocks are said to differ."""


class Locator:
    """Screens poses and predicts the present one. A late pose would make the laws oscillate."""

    def __init__(self, robot: Robot, dimension: int, tick: float) -> None:
        self.problem = "no pose has come yet"
        """Why there is no usable pose, or empty."""
        self._robot = robot
        self._tick = tick
        self._planar = dimension == 2
        self._good: Pose | None = None  # Stamped in uptime, like the commands.
        self._rejected = ""
        self._trust_next = True
        self._travel = 0.0  # How far the commands since the last good pose may have taken it.
        self._sent: deque[tuple[float, Command]] = deque(
            maxlen=2 + 2 * math.ceil(robot.pose_timeout / tick)
        )

    def record(self, uptime: float, command: Command, step: float) -> None:
        """Note the command that was just sent."""
        self._sent.append((uptime, command))
        self._travel += step * math.hypot(*command.velocity)

    def accept_jump(self) -> None:
        """Believe the next pose wherever it lies, since the operator says so."""
        self._trust_next = True

    def locate(self, now: float, uptime: float, pose: Pose | None) -> Pose | None:
        """Take the pose that arrived on this tick, if any, and return the present one or None."""
        if pose is not None:
            self._rejected = self._take(pose, now - pose.stamp, uptime)
        good, timeout = self._good, self._robot.pose_timeout
        if self._rejected or good is None:
            self.problem = self._rejected or self.problem
            return None
        if uptime - good.stamp > timeout:
            self.problem = f"stale pose: none has come for over {timeout:g} s"
            return None
        self.problem = ""
        return good if good.stamp >= uptime else self._predict(good, uptime)

    def _take(self, pose: Pose, age: float, uptime: float) -> str:
        """Keep `pose`, or return why not."""
        robot, good = self._robot, self._good
        x, y, z = pose.position
        position: Vector = (x, y, 0.0 if self._planar else z)
        if not math.hypot(*position, pose.heading, age) < LARGEST:
            return "non-finite pose"
        if not -_EARLY <= age <= robot.pose_timeout:
            side = "old" if age > 0 else "ahead of this computer's clock"
            return f"stale pose: its stamp is {abs(age):.2g} s {side}; synchronise the clocks"
        stamp = uptime - max(age, 0.0)
        if good is not None and not self._trust_next:
            if stamp < good.stamp:
                return self._rejected
            if math.dist(position, good.position) > robot.max_jump + self._travel:
                return "jumping pose: check the localisation, then give `start` to accept it"
        self._good = Pose(stamp, position, pose.heading)
        self._trust_next = False
        since = takewhile(lambda sent: sent[0] + self._tick > stamp, reversed(self._sent))
        self._travel = self._tick * sum(math.hypot(*c.velocity) for _, c in since) if age else 0.0
        return ""

    def _predict(self, pose: Pose, uptime: float) -> Pose:
        position, heading, until = pose.position, pose.heading, uptime
        for at, command in reversed(self._sent):
            span = until - max(at, pose.stamp)
            position = add(position, command.velocity, span)
            heading += command.turn_rate * span
            if at <= pose.stamp:
                break
            until = at
        return Pose(uptime, position, heading)
