"""A simulated robot, for the simulator and for the nodes' built-in robots."""

import math
from collections import deque
from random import Random

from leader_selection.scenario.model import EPSILON
from leader_selection.sim.odometer import Odometer
from leader_selection.sim.receiver import Receiver
from leader_selection.theory.vectors import ZERO, Vector, add, clip, norm, rotate, scale, subtract
from leader_selection.vehicle.motion import Command, Pose
from leader_selection.vehicle.robot import Robot

_GRAVITY = 9.81


class Body:
    """The true state of one robot. It obeys a command only as far as its limits allow.

    A command passes the dead band, the delay, the limits and the lag, in that order; the drift is
    added to the result.

    A robot that steers takes the forward part of a command alone, and its `max_acceleration`
    bounds the change of that forward speed. Noise leaves z alone while z is exactly zero.
    """

    def __init__(self, robot: Robot, position: Vector, heading: float, random: Random) -> None:
        """`position` and `heading` are where it is meant to start."""
        self.position, self.heading = robot.actual.put_down(position, heading)
        self.stuck = False
        """While set, it stands, whatever it is told."""
        self.powerless = False
        """While set, it falls to z = 0, and lies there."""
        self._robot = robot
        actual = robot.actual
        self._delay = robot.response.delay if actual.delay is None else actual.delay
        self._lag = robot.response.lag if actual.lag is None else actual.lag
        self._dead_band = robot.dead_band if actual.dead_band is None else actual.dead_band
        self._pose_age = robot.pose_delay if actual.pose_delay is None else actual.pose_delay
        self._drift = actual.drift
        self._random = random
        self.steers = robot.kinematics.steers
        odometer = Odometer(actual.odometry, position, heading, steers=self.steers)
        self._odometer = odometer if actual.drifts else None
        flies = not robot.kinematics.on_floor
        self._receiver = (
            Receiver(actual.wander, random, flies=flies) if actual.wander.size else None
        )
        # These three are in the body frame for a robot that steers, else in the world frame.
        self._target = ZERO
        self._ramped = ZERO
        self._actual = ZERO
        self._turn_target = self._turn_ramped = self._turn_rate = 0.0
        self._queue: deque[tuple[float, Vector, float]] = deque()
        self._age = 0.0
        self._adrift: Vector | None = ZERO  # The velocity, while no command decides it.
        self._history = deque([(0.0, position, heading)])

    @property
    def velocity(self) -> Vector:
        """In the world frame."""
        if self._adrift is not None:
            return self._adrift
        own = rotate(self._actual, self.heading) if self.steers else self._actual
        return add(own, self._drift)

    def drive(self, command: Command) -> None:
        """Take a command, which holds until the next. One that is not finite stops the robot."""
        robot = self._robot
        velocity, turn_rate, heading = command
        if not math.isfinite(velocity[0] + velocity[1] + velocity[2] + turn_rate + heading):
            velocity, turn_rate, heading = Command()
        if self.steers:
            velocity = (rotate(velocity, -heading)[0], 0.0, 0.0)
        elif self._odometer:  # Its driver knows the world's axes only by its odometry.
            velocity = rotate(velocity, self.heading - self._odometer.heading)
        if robot.max_turn_rate is not None:
            turn_rate = max(-robot.max_turn_rate, min(turn_rate, robot.max_turn_rate))
        if norm(velocity) < self._dead_band:
            velocity = ZERO
        velocity = clip(velocity, robot.max_speed)
        if self._delay:
            self._queue.append((self._age + self._delay, velocity, turn_rate))
        else:
            self._obey(velocity, turn_rate)

    def advance(self, step: float) -> None:
        """Move on by `step` seconds."""
        if self._receiver:
            self._receiver.advance(step)
        queue = self._queue
        while queue and queue[0][0] < self._age + step - EPSILON:
            due, velocity, turn_rate = queue.popleft()
            part = max(due - self._age, 0.0)
            self._move(part)
            step -= part
            self._obey(velocity, turn_rate)
        self._move(step)

    def measure(self, now: float) -> Pose:
        """Return the pose that its sensor gives at `now`, on the agent's clock."""
        source = self._odometer or self
        position, heading, noise = source.position, source.heading, self._robot.pose_noise
        if self._pose_age:
            position, heading = self._recall(self._age - self._pose_age)
            now -= min(self._pose_age, self._robot.pose_delay)
        if self._receiver:
            position = add(position, self._receiver.error)
        if noise:
            gauss, (x, y, z) = self._random.gauss, position
            position = (gauss(x, noise), gauss(y, noise), z and gauss(z, noise))
        return Pose(now, position, heading)

    def _obey(self, velocity: Vector, turn_rate: float) -> None:
        self._target, self._turn_target = velocity, turn_rate
        if self._robot.max_acceleration is None and not (self._lag or self.stuck or self.powerless):
            self._ramped = self._actual = velocity
            self._adrift = None

    def _move(self, step: float) -> None:
        if step <= 0.0:
            return
        self._age += step
        position, heading = self.position, self.heading
        if self.stuck or self.powerless:
            self._drop(step)  # First, as a fall begins at the velocity that it had.
            self._ramped = self._actual = ZERO
            self._turn_ramped = self._turn_rate = 0.0
        else:
            self._travel(step)
        if self._odometer:
            turn = math.remainder(self.heading - heading, math.tau)
            self._odometer.count(position, heading, self.position, turn)
        if self._pose_age:
            self._remember()

    def _travel(self, step: float) -> None:
        robot = self._robot
        self._ramped, mean = _ramp(self._ramped, self._target, robot.max_acceleration, step)
        turn = self._turn_target
        if turn != self._turn_ramped:
            turns = (self._turn_ramped, 0.0, 0.0), (turn, 0.0, 0.0)
            end, average = _ramp(*turns, robot.max_turn_acceleration, step)
            self._turn_ramped, turn = end[0], average[0]
        if self._lag:
            # The gap to a steady input decays by `left`, and its mean over the step is `share`.
            left = math.exp(-step / self._lag)
            share = (1.0 - left) * self._lag / step
            gap, turn_gap = subtract(self._actual, mean), self._turn_rate - turn
            self._actual, mean = add(mean, gap, left), add(mean, gap, share)
            self._turn_rate, turn = turn + turn_gap * left, turn + turn_gap * share
        else:
            self._actual = self._ramped
        half_turn = turn * step / 2
        if self.steers:
            chord = math.sin(half_turn) / half_turn if half_turn else 1.0
            mean = rotate(scale(mean, chord), self.heading + half_turn)
        self.position = add(self.position, add(mean, self._drift), step)
        if half_turn:
            self.heading = math.remainder(self.heading + 2 * half_turn, math.tau)
        self._adrift = None

    def _drop(self, step: float) -> None:
        x, y, z = self.position
        falling = self.powerless and z > 0.0
        self._adrift = (0.0, 0.0, self.velocity[2] - _GRAVITY * step) if falling else ZERO
        if falling:
            self.position = (x, y, max(z + self.velocity[2] * step, 0.0))

    def _remember(self) -> None:
        history, source = self._history, self._odometer or self
        history.append((self._age, source.position, source.heading))
        while len(history) > 2 and history[1][0] <= self._age - self._pose_age + EPSILON:
            history.popleft()

    def _recall(self, age: float) -> tuple[Vector, float]:
        """Return the position and heading at `age`. Before its first step, the robot stood."""
        start, position, heading = self._history[0]
        if age <= start:
            return position, heading
        end, next_position, next_heading = self._history[1]
        share = (age - start) / (end - start)
        turn = math.remainder(next_heading - heading, math.tau)
        return add(position, subtract(next_position, position), share), heading + share * turn


def _ramp(start: Vector, target: Vector, limit: float | None, step: float) -> tuple[Vector, Vector]:
    """Move from `start` toward `target` at the rate `limit`. Return the end, and the mean."""
    if limit is None or start == target:
        return target, target
    change = subtract(target, start)
    needed = norm(change) / limit
    if needed <= step:
        return target, add(target, change, -needed / step / 2)
    return add(start, change, step / needed), add(start, change, step / needed / 2)
