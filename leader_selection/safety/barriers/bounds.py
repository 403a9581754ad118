"""`bounds`: the box that no body leaves, and at whose edge the group stops in formation."""

import math
from collections.abc import Sequence

from leader_selection.protocol.causes import Cause, Code
from leader_selection.safety.barrier import Barrier, Situation
from leader_selection.safety.qp import Plane
from leader_selection.theory.vectors import ZERO, Vector, add, dist, scale
from leader_selection.vehicle.envelope import Envelope
from leader_selection.vehicle.fleet import Fleet
from leader_selection.vehicle.layout import Layout, lay_out

_AXES: tuple[Vector, ...] = ((1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0))

_FRICTION = 6.0
"""Speed lost along a wall for each unit lost into it: a group slides only if within 10° of it."""


def _inset(side: tuple[float, float], by: float, share: float) -> tuple[float, float]:
    """Return `side` narrowed `by` at each end, but by no more than `share` of its length."""
    by = min(by, share * (side[1] - side[0]))
    return side[0] + by, side[1] - by


class Bounds(Barrier):
    """`confine` acts on the group, through p̃. `planes`, and then `free_path`, act on this body."""

    encloses = True

    def __init__(self, index: int, fleet: Fleet, box: Sequence[tuple[float, float]]) -> None:
        own, worst = fleet.robots[index], fleet.worst
        buffer = max(fleet.look_ahead[1], worst.buffer / 5)  # Wheels need room to turn.
        super().__init__(own)
        self._axes = 2 if fleet.mixed else 3  # Of the group's motion.
        self._box = box = box if own.flies else box[:2]
        self._hard = [_inset(side, own.radius + own.margin, 0.4) for side in box]
        self._soft = [_inset(side, worst.radius + worst.margin + buffer, 0.5) for side in box]
        self._anchors = self._soft
        self._position, self._spread = ZERO, 0.0

    def fit(self, layout: Layout, shifts: Sequence[Vector], factor: float) -> None:
        """Find the values of p̃ at which all slots are inside; centre a formation too large."""
        layout = lay_out(list(map(add, layout.offsets, shifts)), layout.empty) if shifts else layout
        least, greatest = (layout.shrink(end, factor) for end in (layout.least, layout.greatest))
        self._anchors = []
        for (low, high), first, last in zip(
            self._soft[: self._axes], least, greatest, strict=False
        ):
            middle = (low - first + high - last) / 2
            self._anchors.append((min(low - first, middle), max(high - last, middle)))

    def scale(
        self, layout: Layout, urgency: float, least: float, wanted: float
    ) -> tuple[float, float]:
        """The formation spreads no wider than fits."""
        if wanted <= 1.0:
            return least, wanted
        sides = zip(self._soft[: self._axes], layout.least, layout.greatest, strict=False)
        factors = (
            (high - low) / (last - first) for (low, high), first, last in sides if last > first
        )
        return least, max(min([wanted, *factors]), 1.0)

    def confine(self, anchor: Vector, velocity: Vector, group: Envelope) -> tuple[Vector, Vector]:
        """Return the group's `velocity` braked for the walls, and the pull that brings p̃ back."""
        allowed, pull = velocity, ZERO
        for (low, high), at, speed, axis in zip(
            self._anchors, anchor, velocity, _AXES, strict=False
        ):
            up, down = group.approach(high - at), -group.approach(at - low)
            if down < 0.0 < up and down <= speed <= up:
                continue
            allowed = add(allowed, axis, max(min(down, 0.0), min(speed, max(up, 0.0))) - speed)
            pull = add(pull, axis, min(up, 0.0) + max(down, 0.0))
        lost = dist(allowed, velocity)
        if lost:
            allowed = self._rub(velocity, allowed, lost)
        return allowed, pull

    @staticmethod
    def _rub(velocity: Vector, allowed: Vector, lost: float) -> Vector:
        """Slow `allowed` along the walls, though to no less than keeps the direction."""
        straight = min(a / v for a, v in zip(allowed, velocity, strict=True) if v)
        free = math.hypot(*(v for a, v in zip(allowed, velocity, strict=True) if a == v))
        share = max(straight, 1.0 - _FRICTION * lost / free) if free else straight
        x, y, z = (
            math.copysign(min(abs(a), share * abs(v)), v)
            for a, v in zip(allowed, velocity, strict=True)
        )
        return (x, y, z)

    def planes(self, situation: Situation) -> list[Plane]:
        """Return nᵀu ≤ α(gap) for each wall. The body stays inside if its rest point does."""
        motion, approach = situation.motion, self.limits.approach
        position = motion.pose.position
        self._position, self._spread = add(position, motion.ahead), motion.spread
        outside = any(
            not low <= at <= high for (low, high), at in zip(self._box, position, strict=False)
        )
        self.breach = Cause(Code.OUTSIDE_BOUNDS) if outside else None
        planes = []
        for (low, high), at, axis in zip(self._soft, self._position, _AXES, strict=False):
            spread = min(motion.spread, (high - low) / 2)
            up, down = approach(high - at - spread), approach(at - low - spread)
            planes += [(axis, up), (scale(axis, -1.0), down)]
        return planes

    def free_path(self, direction: Vector, cone: float) -> float:
        """Return how long a path may be, within `cone` radians of the unit `direction`."""
        free_path = math.inf
        for (low, high), at, along in zip(self._hard, self._position, direction, strict=False):
            for gap, closing in ((high - at, cone + along), (at - low, cone - along)):
                if closing > 0.0:
                    free_path = min(free_path, max(gap - self._spread, 0.0) / closing)
        return free_path
