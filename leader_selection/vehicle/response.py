"""How far the commands have taken the robot, and how far they still will.

A robot follows τ·v̇ = u(t − d) − v. Under a zero command it would stop at its *rest point*

    q = p + τ·v + ∫u over the last d seconds,    for which q̇ = u exactly.

So the paper's laws hold for q. The model runs on the commands alone, since differences of poses
are too noisy a velocity; the poses supply p.

A wheeled robot has no height, so its third coordinate here is its heading times `LEVER`.
"""

import math
from collections import deque
from typing import Final

from leader_selection.theory.vectors import ZERO, Vector, add, clip, norm, rotate, scale, subtract
from leader_selection.vehicle.fleet import CAUTION
from leader_selection.vehicle.motion import Command
from leader_selection.vehicle.robot import Response, Robot

LEVER: Final = 0.15
"""Metres that one radian of a wheeled robot's heading counts for."""

LONGEST_DELAY: Final = 0.5
"""Of a response that an agent finds out for itself, in s."""


class Trail:
    """The recent past of a vector, linear between its samples and steady beyond them."""

    def __init__(self, span: float, time: float = 0.0, value: Vector = ZERO) -> None:
        self._span = span
        self._samples = deque([(time, value)])

    def add(self, time: float, value: Vector) -> None:
        """Append a sample, and forget what is no longer needed to look back by the span."""
        samples = self._samples
        samples.append((time, value))
        if len(samples) > 2 and samples[1][0] < time - self._span:
            samples.popleft()

    def at(self, time: float) -> Vector:
        """Return the value at `time`."""
        end, last = self._samples[-1]
        if time >= end:
            return last
        for start, first in reversed(self._samples):
            if start <= time:
                return add(first, subtract(last, first), (time - start) / (end - start))
            end, last = start, first
        return last


class _Follower:
    """One response, applied to the integral of the commands."""

    def __init__(self, delay: float, lag: float, arrived: Vector, velocity: Vector) -> None:
        self.velocity, self._arrived = velocity, arrived
        self.travel = add(arrived, velocity, -lag)
        self._delay = delay
        self._lag = lag

    def advance(self, commanded: Trail, time: float, step: float) -> None:
        arrived = commanded.at(time - self._delay)
        mean = scale(subtract(arrived, self._arrived), 1.0 / step)
        left = math.exp(-step / self._lag) if self._lag else 0.0
        self.velocity = add(mean, subtract(self.velocity, mean), left)
        self._arrived, self.travel = arrived, add(arrived, self.velocity, -self._lag)


class ResponseModel:
    """The robot as its agent is told that it is. Times are the agent's uptime."""

    def __init__(self, robot: Robot) -> None:
        self.steers = robot.kinematics.steers
        self.time = 0.0
        self.total = ZERO
        """The integral of the commands, as far as the limits on acceleration let them through."""
        self._limit = robot.max_acceleration
        self._turn_limit = robot.max_turn_acceleration
        self._span = robot.pose_timeout + robot.pose_delay
        self.commanded = Trail(self._span + CAUTION * max(robot.response.delay, LONGEST_DELAY))
        """The past of `total`."""
        self._command = Command()
        self._ramped = ZERO  # On wheels: the forward speed, nothing, and the turn rate.
        self._heading = 0.0
        self.adopt(robot.response, ZERO)

    def adopt(self, response: Response, velocity: Vector) -> None:
        """Go by `response` from now on. By it, the robot has reached `velocity`."""
        self.response = response
        self.lags = response.total > 0.0
        delay, lag = response.delay, response.lag
        self._likely = _Follower(delay, lag, self.commanded.at(self.time - delay), velocity)
        delay, lag = CAUTION * delay, CAUTION * lag
        self._slowest = _Follower(delay, lag, self.commanded.at(self.time - delay), velocity)
        self.travelled = self.commanded
        """The past of the way that the commands have taken the robot."""
        if self.lags:
            self.travelled = Trail(
                self._span, self.time - self._span, add(self._likely.travel, velocity, -self._span)
            )
            self.travelled.add(self.time, self._likely.travel)

    def record(self, command: Command) -> None:
        """Note the command that holds until the next `advance`."""
        self._command = command
        if command.velocity != ZERO:
            self._heading = command.heading

    def advance(self, time: float) -> None:
        """Move on to `time`."""
        step = time - self.time
        if step <= 0.0:
            return
        self.time = time
        self.total = add(self.total, self._roll(step) if self.steers else self._glide(step), step)
        self.commanded.add(time, self.total)
        if self.lags:
            self._likely.advance(self.commanded, time, step)
            self._slowest.advance(self.commanded, time, step)
            self.travelled.add(time, self._likely.travel)

    def pending(self) -> Vector:
        """Return q − p."""
        return subtract(self.total, self._likely.travel) if self.lags else ZERO

    def worst_case(self) -> tuple[Vector, Vector]:
        """Return q − p for the slowest robot allowed for, and the same if it ran straight on."""
        slowest = self._slowest
        straight = scale(slowest.velocity, CAUTION * self.response.total)
        return subtract(self.total, slowest.travel), straight

    def _glide(self, step: float) -> Vector:
        """Return the mean velocity over `step`."""
        target = self._command.velocity
        if self._limit is None:
            return target
        change = subtract(target, self._ramped)
        taken = clip(change, self._limit * step)
        self._ramped = add(self._ramped, taken)
        return add(self._ramped, taken, -norm(taken) / (2 * self._limit * step))

    def _roll(self, step: float) -> Vector:
        velocity, turn_rate, heading = self._command
        forward, mean = _ramp(self._ramped[0], rotate(velocity, -heading)[0], self._limit, step)
        turn_rate, turn = _ramp(self._ramped[2], turn_rate, self._turn_limit, step)
        self._ramped = (forward, 0.0, turn_rate)
        course = self._heading + turn * step / 2
        return (mean * math.cos(course), mean * math.sin(course), LEVER * turn)


def _ramp(start: float, target: float, limit: float | None, step: float) -> tuple[float, float]:
    """Move from `start` toward `target` at the rate `limit`. Return the end, and the mean."""
    if limit is None:
        return target, target
    taken = max(-limit * step, min(target - start, limit * step))
    return start + taken, start + taken * (1.0 - abs(taken) / (2 * limit * step))
