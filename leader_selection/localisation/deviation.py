"""What the poses show beyond the commands: noise, steady drift, and the unexplained."""

import math
from typing import Final, NamedTuple

from leader_selection.theory.vectors import ZERO, Vector, add, clip, dist, norm, scale, subtract
from leader_selection.vehicle.wander import FORGIVEN

GREATEST_DRIFT: Final = 0.15
"""In m/s. A robot that drifts faster is not healthy."""

SCATTER: Final = 5.0
"""Standard deviations of declared noise by which two poses differ on an axis, once in 5,000."""

QUIET: Final = 0.01
"""The noise, in m, up to which each pose is judged as it comes. Noisier ones are smoothed first."""

_LEAST_WEIGHT: Final = 0.15
"""Of a new pose in that smoothing. It leaves 0.28 of the noise, and is late by six poses."""

_SLACK: Final = 0.03
"""The speed, in m/s, at which unexplained motion is forgiven."""

_SHARE: Final = 0.25
"""The share of the commanded way that is forgiven too."""

_SMALL: Final = 0.03
"""Metres of unexplained motion that mean nothing."""

_REMEMBERED: Final = 0.75
"""Metres of travel over which, at least, `astray` adds up."""

_REMEMBERED_WANDER: Final = 10.0
"""Standard deviations of wander that are added to those, as a fault then takes longer to show."""


class Reading(NamedTuple):
    """A pose, and what the model of the robot says for its instant."""

    time: float
    place: Vector
    travelled: Vector
    commanded: Vector


class _Smoother:
    """Turns the steps of a noisy series into those of its running average."""

    def __init__(self, noise: float) -> None:
        # A weight w leaves w / (2 − w) of the variance.
        enough = 2 / (1 + (noise / QUIET) ** 2)
        self._weight = min(max(enough, _LEAST_WEIGHT), 1.0)
        self.clear()

    def clear(self) -> None:
        self._count, self._ahead = 1, ZERO

    def smooth(self, step: Vector) -> Vector:
        """Return the average's step. That is zero while the first values find where it begins."""
        self._count += 1
        ahead, beginning = add(self._ahead, step), self._count * self._weight < 1.0
        taken = scale(ahead, 1.0 / self._count if beginning else self._weight)
        self._ahead = subtract(ahead, taken)
        return ZERO if beginning else taken


class Deviation:
    """Compares each step of the pose with the step that the commands call for."""

    def __init__(self, noise: float) -> None:
        self.noise = noise
        """The standard deviation of a pose on each axis, as it is seen."""
        self.wander = 0.0
        """That of its slow error, which no smoothing takes out. The caller keeps it up to date."""
        self.drift = ZERO
        """In m/s; exactly zero until it stands out from the noise."""
        self.unexplained = ZERO
        """The way gone that neither commands nor drift account for, less what is forgiven."""
        self.jumps = ZERO
        """The sum of the sudden steps, such as a localiser's corrections. They are innocent."""
        self.jumped_at = -math.inf
        self._least_noise = noise
        self._smoother = _Smoother(noise)
        self._estimate = self._last = ZERO
        self._quick = self._slow = ZERO  # The commanded velocity, averaged over two times.
        self._sum = self._older = self._newer = ZERO
        self._way = 0.0

    @property
    def blur(self) -> float:
        """The standard deviation of noise and wander together."""
        return math.hypot(self.noise, self.wander)

    @property
    def patience(self) -> float:
        """How many times longer declared noise and wander make it take for a drift to show."""
        return max((self._least_noise + self.wander) / QUIET, 1.0)

    @property
    def astray(self) -> Vector:
        """From the pose to where the robot is if, of late, it has done as it was told."""
        return subtract(self._older, self._sum)

    @property
    def excess(self) -> Vector:
        """The part of `unexplained` that is more than noise."""
        size, small = norm(self.unexplained), _SMALL + 4 * self.blur
        return clip(self.unexplained, size - small) if size > small else ZERO

    def displace(self, offset: Vector) -> None:
        """Note that the pose lies `offset` from where the robot is thought to stand."""
        self._older = self._newer = subtract(self._sum, offset)
        self._way = 0.0

    def resume(self) -> None:
        """Note that the next step does not begin where the last one ended."""
        self._smoother.clear()

    def reset(self, drift: Vector) -> None:
        """Forgive all that is unexplained, and go on with this `drift`."""
        self.unexplained = ZERO
        self.drift = self._estimate = drift

    def update(
        self,
        last: Reading,
        new: Reading,
        slowness: float,
        *,
        judge: bool,
        learn: bool,
        loose: float,
    ) -> None:
        """Take the step from `last` to `new`.

        Without `judge`, only the noise is measured; without `learn`, the drift stays. `slowness` is
        the robot's delay plus lag, and `loose` a way in m by which the model may be off this time.
        """
        span = new.time - last.time
        told = add(subtract(new.travelled, last.travelled), self._estimate, span)
        rest, way = subtract(subtract(new.place, last.place), told), norm(told)
        jolt = dist(rest, self._last)
        sudden = 0.04 + 9 * self.noise
        # White noise gives a mean jolt of about 3.4 standard deviations.
        change = min(jolt / 3.4, 3 * self.noise + 0.005) - self.noise
        self.noise = max(self.noise + change * min(span, 0.5), self._least_noise)
        if not judge:
            self.unexplained, self._last = ZERO, rest
            self._smoother.clear()
            return
        self._remember(rest, way)
        if jolt > sudden and learn and new.time - self.jumped_at > 1.0:
            jump = (rest[0], rest[1], 0.0)  # A fall is no correction, and nor is a turned pose.
            if norm(jump) > sudden:
                self.jumps, self.jumped_at = add(self.jumps, jump), new.time
                rest = subtract(rest, jump)
        self._last = rest
        rest = self._smoother.smooth(rest)
        total = add(self.unexplained, rest)
        size = norm(total) - (_SLACK + FORGIVEN * self.wander) * span - _SHARE * way - loose
        self.unexplained = clip(total, size) if size > 0.0 else ZERO
        self._quick = _toward(self._quick, told, span, 0.15)
        self._slow = _toward(self._slow, told, span, 0.6, slowness)
        if learn and not loose:
            time = max(1.5 * self.patience, 3 * slowness)
            self._learn(rest, max(size - 2 * self.blur, 0.0), time)

    def _learn(self, rest: Vector, size: float, time: float) -> None:
        """Follow the drift, but hardly while much is unexplained: that would absorb a fault.

        Nor while the velocity changes, since a response that is off then looks like drift.
        """
        change = dist(self._quick, self._slow)
        weight = 1.0 / (1.0 + (size / _SMALL) ** 2 + (change / 0.06) ** 2)
        self._estimate = clip(add(self._estimate, rest, weight / time), GREATEST_DRIFT)
        if self.drift != ZERO or norm(self._estimate) > 0.002 + 5 * self.blur / time:
            self.drift = self._estimate

    def _remember(self, rest: Vector, way: float) -> None:
        self._sum, self._way = add(self._sum, rest), self._way + way
        if self._way > _REMEMBERED + _REMEMBERED_WANDER * self.wander:
            self._older, self._newer, self._way = self._newer, self._sum, 0.0


def _toward(velocity: Vector, way: Vector, span: float, memory: float, more: float = 0.0) -> Vector:
    """Return the mean over `memory` and `more` seconds, after a `way` in the last `span`."""
    (x, y, z), (a, b, c), gain = velocity, way, 1.0 / (span + memory + more)
    return (x + gain * (a - span * x), y + gain * (b - span * y), z + gain * (c - span * z))
