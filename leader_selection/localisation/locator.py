"""Where the robot is now: its last good pose, advanced by what the commands have done since."""

import math
from typing import Final

from leader_selection.protocol.causes import Cause, Code
from leader_selection.protocol.screening import LARGEST
from leader_selection.theory.vectors import ZERO, Vector, add, dist, subtract
from leader_selection.vehicle.motion import Pose
from leader_selection.vehicle.response import LEVER, ResponseModel
from leader_selection.vehicle.robot import Robot
from leader_selection.vehicle.wander import longest_step, wander_of

_EARLY: Final = 0.1
"""Seconds by which a pose's stamp may lie ahead before the clocks are said to differ."""

_SETTLED: Final = 0.03
"""Metres by which a true pose may close on the origin faster than the commands take it."""

_SCATTER: Final = 10.0
"""Standard deviations of noise by which two poses may differ: in space, once in 1e10 pairs."""

_NOWHERE: Vector = (math.inf, 0.0, 0.0)


class Locator:
    """Screens poses and predicts the present one. A late pose would make the laws oscillate."""

    def __init__(self, robot: Robot, dimension: int, model: ResponseModel) -> None:
        self.problem: Cause | None = Cause(Code.NO_POSE)
        """Why there is no usable pose, if there is none."""
        self.fresh: Pose | None = None
        """The good pose that arrived on this tick, if one did."""
        self.was_reset = False
        """Whether the vehicle's estimator has reset since the good pose before `fresh`."""
        self.wander = robot.pose_wander
        """The standard deviation of the slow error of the last good pose, in m."""
        self._robot = robot
        self._model = model
        self._planar = dimension == 2 or model.steers
        self._good: Pose | None = None  # Stamped in uptime, like the commands.
        self._rejected: Cause | None = None
        self._trust_next = True
        self._travelled = ZERO  # The model's, at the last good pose.
        self._jumped = _NOWHERE  # The last pose that was refused as a jump.
        self._jumped_at = 0.0
        self._freshest = robot.pose_delay  # The least age that a stamp has shown.

    def accept_jump(self) -> None:
        """Believe the next pose wherever it lies, since the operator says so."""
        self._trust_next = True

    def locate(self, now: float, pose: Pose | None, drift: Vector) -> Pose | None:
        """Take the pose that arrived on this tick, if any, and return the present one or None."""
        uptime, self.fresh = self._model.time, None
        if pose is not None:
            self._rejected = self._take(pose, now - pose.stamp, uptime)
        good, timeout = self._good, self._robot.pose_timeout
        if self._rejected or good is None:
            self.problem = self._rejected or self.problem
            return None
        if uptime - good.stamp > timeout:
            self.problem = Cause(Code.STALE_POSE, (timeout,))
            return None
        self.problem = None
        return good if good.stamp >= uptime else self._predict(good, drift)

    def _take(self, pose: Pose, age: float, uptime: float) -> Cause | None:
        """Keep `pose`, or return why not."""
        robot, good = self._robot, self._good
        x, y, z = pose.position
        position: Vector = (x, y, 0.0 if self._planar else z)
        if not math.hypot(*position, pose.heading, pose.uncertainty, age) < LARGEST:
            return Cause(Code.NON_FINITE_POSE)
        if not -_EARLY <= age <= robot.pose_timeout:
            side = "old" if age > 0 else "ahead of this computer's clock"
            return Cause(Code.POSE_STAMP, (abs(age), side))
        # Even the freshest pose is `pose_delay` old, whatever its stamp says.
        age = max(age, 0.0)
        if age < self._freshest:
            self._freshest = age
        stamp = uptime - age - (robot.pose_delay - self._freshest)
        travelled = self._model.travelled.at(stamp)
        if good is not None and not self._trust_next and stamp < good.stamp:
            return self._rejected
        was_reset, wander = good is not None and pose.resets != good.resets, wander_of(robot, pose)
        if good is not None and not (self._trust_next or was_reset):
            jump = dist(position, good.position) - dist(travelled, self._travelled)
            if position == ZERO and not pose.heading and jump > _SETTLED:
                return Cause(Code.ZERO_POSE)
            # A wrong pose may wander back into range. A right one returns by a second jump.
            most = robot.max_jump + _SCATTER * robot.pose_noise
            step = dist(position, self._jumped)
            if wander or self.wander:  # A fix that has just improved takes back the old error.
                widest = max(wander, self.wander)
                jump -= longest_step(widest, stamp - good.stamp)
                step -= longest_step(widest, stamp - self._jumped_at)
            if jump > most or step < most / 2:
                self._jumped, self._jumped_at = position, stamp
                return Cause(Code.JUMPING_POSE)
        self._good = self.fresh = Pose(stamp, position, pose.heading, resets=pose.resets)
        self.was_reset, self.wander = was_reset, wander
        self._travelled, self._jumped = travelled, _NOWHERE
        self._trust_next = False
        return None

    def _predict(self, pose: Pose, drift: Vector) -> Pose:
        model = self._model
        x, y, z = subtract(model.travelled.at(model.time), model.travelled.at(pose.stamp))
        x, y, z = add((x, y, z), drift, model.time - pose.stamp)
        if model.steers:
            return Pose(model.time, add(pose.position, (x, y, 0.0)), pose.heading + z / LEVER)
        return Pose(model.time, add(pose.position, (x, y, z)), pose.heading)
