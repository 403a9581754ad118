"""Robots on two wheels."""

import math

from leader_selection.theory.sampling import sampled_gain
from leader_selection.theory.vectors import ZERO, Vector, add, clip, dot, scale, subtract
from leader_selection.vehicle.envelope import Envelope
from leader_selection.vehicle.kinematics import FreePath, Kinematics
from leader_selection.vehicle.motion import Command, Pose
from leader_selection.vehicle.robot import Robot

_AT_REST = 0.2
"""The share of the look-ahead that remains while the group stands."""

_UNDER_WAY = 0.02
"""The group's speed, in m/s, from which the whole look-ahead is used."""

_SETTLING = 1.0
"""The time constant, in s, with which the look-ahead follows."""

_CROSSING = 0.5
"""The share that a robot uses of the speed across its travel that it could just steer out."""

_FACING = 0.7
"""Radians off its path from which a robot that stands turns before it drives."""

_PIVOT = 2.0
"""Per second: the rate of such a turn over the angle that is left, near its end."""

_CREEP = 0.03
"""The speed, in m/s, at which a robot may back up to where its scanner does not see."""

_PENDING_TURN = 0.6
"""Radians that a robot that lags may have yet to turn. Its way to rest is then near straight."""


class Differential(Kinematics):
    """Two wheels on an axle, steered through a point at ℓ ahead: v = hᵀu and ω = (h × u)/ℓ.

    With that point on its slot, the centre misses by ℓ along the heading h. Under way all head
    alike, so the formation is exact. At rest they do not, so the point that the laws see slides
    back toward the axle, which draws the centre forward onto the slot without any turning.
    """

    on_floor = steers = True

    def __init__(self, robot: Robot, limits: Envelope, look_ahead: float) -> None:
        super().__init__(robot, limits, look_ahead)
        self._look_ahead = robot.look_ahead
        self._turn_limit = robot.max_turn_rate or math.inf
        self._turn_acceleration = robot.max_turn_acceleration or math.inf
        self._turn = 0.0
        self._surplus = robot.look_ahead - look_ahead
        self._forward = 0.0
        self._under_way = 0.0
        self._course = ZERO

    def point(self, pose: Pose) -> Vector:
        """Return the controlled point, less what it would lead the other robots' by."""
        ahead = self._look_ahead * (_AT_REST + (1.0 - _AT_REST) * self._under_way)
        point = add(pose.position, (math.cos(pose.heading), math.sin(pose.heading), 0.0), ahead)
        return add(point, self._course, -self._surplus)

    def follow(
        self,
        desired: Vector,
        feedforward: Vector,
        pose: Pose,
        step: float,
        free_path: FreePath | None,
    ) -> Command:
        """Return the command nearest to `desired` that the limits and `free_path` allow."""
        own, last = self.limits, self._forward
        step = step or 1e-9
        self._settle(feedforward, step)
        cos, sin = math.cos(pose.heading), math.sin(pose.heading)
        x, y, _ = desired = clip(desired, own.speed)
        forward, aside, length = cos * x + sin * y, cos * y - sin * x, math.hypot(x, y)
        # The heading closes on the desired one at the rate ‖u‖/ℓ; one tick must not carry it past.
        rate = sampled_gain(length / self._look_ahead, 1, own.reaction / 2)
        turn = rate * aside / length if length else 0.0
        if self.blind_behind and forward < -_CREEP:  # It turns on the spot instead.
            forward, turn = 0.0, math.copysign(min(rate, 2.0), aside)
        limit, most = self._turn_limit, self._turn_acceleration * step
        if self.slowness:
            limit = min(limit, _PENDING_TURN / self.slowness)
        if abs(turn) > limit:  # Slowing both keeps the direction of the point.
            forward *= limit / abs(turn)
            turn = math.copysign(limit, turn)
        if most < math.inf and turn:  # It must be able to stop turning as it faces the desired one.
            angle = math.atan2(abs(aside), cos * x + sin * y)
            limit = math.sqrt(1.5 * self._turn_acceleration * angle)
            if abs(turn) > limit:  # It drives on while it roughly faces the desired one.
                forward *= max(limit / abs(turn), math.cos(angle) ** 4)
                turn = math.copysign(limit, turn)
        turn = max(self._turn - most, min(turn, self._turn + most))
        change, top = own.braking * step, self.speed + own.pickup * step
        forward = max(last - change, -top, min(forward, last + change, top))
        self.refused = False
        if free_path is not None and (forward or last):
            sign = math.copysign(1.0, forward or last)
            ahead, cone = (
                (sign * cos, sign * sin, 0.0),
                abs(turn) * (own.reaction + abs(turn) / self._turn_acceleration) / 2,
            )
            least = max(sign * last - change, 0.0)
            safe = own.safe_speed(free_path(ahead, cone))
            if safe < least:  # Brake on the path accepted last.
                forward = math.copysign(max(self.speed - change, 0.0), last)
                turn = _toward_zero(self._turn, most)
            elif safe < abs(forward):
                self.refused = safe < abs(forward) / 2 and abs(aside) < abs(forward)
                forward = sign * safe
        self._forward, self._turn, self.speed = forward, turn, abs(forward)
        return Command((forward * cos, forward * sin, 0.0), turn, pose.heading)

    def pivot(self, direction: Vector, pose: Pose, step: float, *, waiting: bool) -> Command | None:
        """Turn on the spot while `waiting`, or while the robot stands and faces elsewhere."""
        angle = math.remainder(math.atan2(direction[1], direction[0]) - pose.heading, math.tau)
        if self.speed > self.limits.braking * step + _CREEP or not (
            waiting or abs(angle) > _FACING
        ):
            return None
        rate = min(
            self._turn_limit,
            _PIVOT * abs(angle),
            math.sqrt(1.5 * self._turn_acceleration * (abs(angle) + 1e-12)),
        )
        most = self._turn_acceleration * (step or 1e-9)
        self._turn = max(self._turn - most, min(math.copysign(rate, angle), self._turn + most))
        self._forward = self.speed = 0.0
        return Command(ZERO, self._turn, pose.heading)

    def coast(self, step: float) -> None:
        """Note that the robot was told to stop, and brakes as hard as it can."""
        super().coast(step)
        self._forward = math.copysign(self.speed, self._forward)
        self._turn = _toward_zero(self._turn, self._turn_acceleration * step)

    def temper(self, correction: Vector, distance: float, feedforward: Vector) -> Vector:
        """Return `correction` with no more across `feedforward` than the robot can steer out.

        Under a limit α on turn acceleration, a robot at the speed v that crosses at the angle θ
        goes about v·θ^1.5/√α further before it has straightened. With more, it weaves for ever.
        """
        speed, size = math.hypot(*feedforward[:2]), math.hypot(*correction)
        if self._turn_acceleration == math.inf or speed < _UNDER_WAY or not size:
            return correction
        left = (-feedforward[1] / speed, feedforward[0] / speed, 0.0)
        across = dot(correction, left)
        offset = distance * across / size
        most = _CROSSING * (speed * self._turn_acceleration * offset**2) ** (1 / 3)
        return add(correction, left, max(-most, min(across, most)) - across)

    def _settle(self, feedforward: Vector, step: float) -> None:
        weight = min(step / _SETTLING, 1.0)
        course = clip(scale(feedforward, 1.0 / _UNDER_WAY), 1.0)
        self._under_way += weight * (math.hypot(*course) - self._under_way)
        self._course = add(self._course, subtract(course, self._course), weight)


def _toward_zero(value: float, by: float) -> float:
    return math.copysign(abs(value) - by, value) if abs(value) > by else 0.0
