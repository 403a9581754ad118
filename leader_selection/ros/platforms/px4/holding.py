"""Keeps a drone where its commands should have taken it.

Under a zero velocity PX4 drifts by metres a minute. A position setpoint would end that, but it is
given in the estimator's own frame, so at a reset the drone would dash off by the size of the jump.
"""

from leader_selection.theory.vectors import ZERO, Vector, add, clip, scale, subtract
from leader_selection.vehicle.motion import Command, Pose
from leader_selection.vehicle.response import ResponseModel
from leader_selection.vehicle.robot import Robot

_GAIN = 1.0
"""In 1/s, for a robot that follows in a second. That is about as stiff as PX4's own Hold."""

_DAMPING, _SMOOTHING = 0.5, 0.3
"""The share of the error's rate that is added, and the seconds over which that rate is taken.
With it, a drone that is twice as slow as declared still settles."""

_LEASH = 1.0
"""Metres of error that are made good. Beyond that, a drone that a gust has moved stays moved."""


class Holding:
    """One flight's worth. The correction is in velocity, and a reset adds nothing to it."""

    def __init__(self, robot: Robot, now: float) -> None:
        self._model, self._began = ResponseModel(robot), now
        self._gain = _GAIN / max(robot.response.total, 0.7)
        self._error = self._rate = ZERO
        self._last: tuple[Pose, Vector] | None = None

    def correct(self, now: float, velocity: Vector, pose: Pose | None) -> Vector:
        """Return the setpoint for `velocity`. `pose` is the newest, or None if there is none."""
        model = self._model
        model.advance(now - self._began)
        model.record(Command(velocity))
        if pose is None:
            self._last, self._rate = None, ZERO
            return velocity
        due = model.travelled.at(pose.stamp - self._began)
        if self._last is not None and self._last[0].resets == pose.resets:
            last, was_due = self._last
            missed = subtract(subtract(due, was_due), subtract(pose.position, last.position))
            error, gap = clip(add(self._error, missed), _LEASH), pose.stamp - last.stamp
            change = add(subtract(error, self._error), self._rate, _SMOOTHING)
            self._error, self._rate = error, scale(change, 1.0 / (_SMOOTHING + gap))
        self._last = pose, due
        return add(add(velocity, self._error, self._gain), self._rate, _DAMPING)
