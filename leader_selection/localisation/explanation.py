"""The search for a healthy robot, however slow, that would have moved as the poses say.

For each response, the poses p are fitted as c + g·x + b·t by least squares, where x is the way that
this response makes of the commands, g a gain near one and b a drift.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from operator import mul
from typing import NamedTuple

from leader_selection.localisation.deviation import GREATEST_DRIFT, QUIET, Reading
from leader_selection.theory.vectors import Vector, add, subtract
from leader_selection.vehicle.robot import Response
from leader_selection.vehicle.wander import FORGIVEN

_STEP = 0.05
_DELAYS = (0.0, 0.1, 0.2, 0.3, 0.45)
_LAGS = (0.0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.65, 0.8, 1.0, 1.3)
_KNOWN_GAIN, _NEW_GAIN = 0.3, 0.1
"""How far g may be from one. A loose gain would stand in for part of a lag that is sought."""
_WORSE = 1.1
"""The most that an explanation may miss the poses by, over what a straight line does."""
_CHANCE = 4.0
"""Standard deviations by which noise may favour the wrong one of two fits."""

Series = list[list[float]]
"""One list for each axis, with a value every `_STEP`."""


class Explanation(NamedTuple):
    """A robot that accounts for the poses."""

    miss: float
    """The RMS distance of the poses from its path, in m."""
    response: Response
    drift: Vector
    velocity: Vector
    """What its response has made of the commands by now."""


def explain(
    readings: Sequence[Reading],
    since: float,
    known: Response,
    slowest: float,
    noise: float,
    wander: float = 0.0,
) -> Explanation | None:
    """Return what accounts for the `readings` from `since` on, or None.

    The `known` response is preferred. Any other has a delay plus lag of `slowest` at most, and must
    fit far better than a robot that ignores its commands. `noise` and `wander` are the standard
    deviations of the poses' errors; the drift that is found includes the wander's.
    """
    count = int((readings[-1].time - max(since, readings[0].time)) / _STEP)
    if count < 5:
        return None
    times = [reading.time for reading in readings]
    places = _resample(times, [reading.place for reading in readings])
    commanded = _resample(times, [reading.commanded for reading in readings])
    seen = _detrend([axis[-count:] for axis in places])
    deaf = math.sqrt(_dot(seen[0], seen[0]) / count)
    lagged = [_lagged(axis, known.lag) for axis in commanded]
    fastest, ways = GREATEST_DRIFT + FORGIVEN * wander, _ways(commanded, count, slowest)
    best = _fit(seen, _delayed(lagged, known.delay, count), known, _KNOWN_GAIN, fastest)
    others = (_fit(seen, way, new, _NEW_GAIN, fastest) for new, way in ways)
    other = min(others, key=lambda fit: fit.miss)
    if other.miss < min(0.7 * best.miss, 0.5 * deaf):
        best = other
    # It may fit a tenth worse than ignoring the commands. Noise is in both misses, and gets no such
    # share: it would hide a robot that is stuck. It only adds what it can by chance.
    worse = (_WORSE**2 - 1) * max(deaf**2 - 3 * noise**2, 0.0) + (_CHANCE * noise) ** 2 / count
    # Much noise adds to the miss in squares, and must not widen what else is let through.
    near = math.hypot(0.025 + 2.2 * min(noise, QUIET), 2.0 * max(noise - QUIET, 0.0))
    return (
        best if best.miss <= min(near + 1.5 * wander, math.sqrt(deaf**2 + worse) + 1e-4) else None
    )


def _resample(times: list[float], values: list[Vector]) -> Series:
    later, result = len(times) - 1, []
    for k in range(int((times[-1] - times[0]) / _STEP) + 1):
        time = times[-1] - k * _STEP
        while later > 1 and times[later - 1] > time:
            later -= 1
        share = (time - times[later - 1]) / (times[later] - times[later - 1])
        result.append(add(values[later - 1], subtract(values[later], values[later - 1]), share))
    return [list(axis) for axis in zip(*reversed(result), strict=True)]


def _ways(commanded: Series, count: int, slowest: float) -> Iterator[tuple[Response, Series]]:
    for lag in _LAGS:
        lagged = [_lagged(axis, lag) for axis in commanded]
        for delay in _DELAYS:
            if delay + lag <= slowest:
                yield Response(delay, lag), _delayed(lagged, delay, count)


def _delayed(way: Series, delay: float, count: int) -> Series:
    """Return the last `count` values of `way`, as they were `delay` earlier."""
    steps = round(delay / _STEP)
    return [([axis[0]] * steps + axis)[len(axis) - count : len(axis)] for axis in way]


def _lagged(way: list[float], lag: float) -> list[float]:
    left, speed, result = math.exp(-_STEP / lag) if lag else 0.0, 0.0, way[:1]
    for before, now in pairwise(way):
        speed = left * speed + (1.0 - left) * (now - before) / _STEP
        result.append(now - lag * speed)
    return result


def _detrend(series: Series) -> tuple[Series, list[float]]:
    """Return each axis less its straight line, and the slopes of those lines."""
    count = len(series[0])
    times = [(k - (count - 1) / 2) * _STEP for k in range(count)]
    spread, rests, slopes = sum(map(mul, times, times)), [], []
    for axis in series:
        mean, slope = sum(axis) / count, sum(map(mul, times, axis)) / spread
        rests.append([x - mean - slope * t for x, t in zip(axis, times, strict=True)])
        slopes.append(slope)
    return rests, slopes


def _fit(
    seen: tuple[Series, list[float]], way: Series, response: Response, play: float, fastest: float
) -> Explanation:
    (p, p_slopes), (x, x_slopes) = seen, _detrend(way)
    px, xx = _dot(p, x), _dot(x, x)
    gain = max(1.0 - play, min(px / xx, 1.0 + play)) if xx > 1e-4 else 1.0
    a, b, c = (own - gain * told for own, told in zip(p_slopes, x_slopes, strict=True))
    miss = math.sqrt(max(_dot(p, p) - 2 * gain * px + gain**2 * xx, 0.0) / len(p[0]))
    u, v, w = ((axis[-1] - axis[-2]) / _STEP for axis in way)
    healthy = math.hypot(a, b, c) <= fastest
    return Explanation(miss if healthy else math.inf, response, (a, b, c), (u, v, w))


def _dot(a: Series, b: Series) -> float:
    return sum(sum(map(mul, x, y)) for x, y in zip(a, b, strict=True))
