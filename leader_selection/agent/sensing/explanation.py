"""The search for a healthy robot, however slow, that would have moved as the poses say.

For each response, the poses p are fitted as c + g·x + b·t by least squares, where x is the way that
this response makes of the commands, g a gain near one and b a drift.
"""

import math
from collections.abc import Iterator, Sequence
from operator import mul
from typing import NamedTuple

from leader_selection.agent.sensing.deviation import GREATEST_DRIFT, Reading
from leader_selection.scenario.model import Response
from leader_selection.theory.vectors import Vector, add, subtract

_STEP = 0.05
_DELAYS = (0, 1, 2, 3, 4, 6, 9)
"""In steps."""
_LAGS = (0.0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.65, 0.8, 1.0, 1.3)
_GAINS = (0.7, 1.3)

Series = list[list[float]]
"""One list for each axis, with a value every `_STEP`."""


class Explanation(NamedTuple):
    """A robot that accounts for the poses."""

    miss: float
    """The RMS distance of the poses from its path, in m."""
    response: Response
    drift: Vector


def explain(
    readings: Sequence[Reading], since: float, known: Response, slowest: float, noise: float
) -> Explanation | None:
    """Return what accounts for the `readings` from `since` on, or None.

    The `known` response is preferred. Any other has a delay plus lag of `slowest` at most, and must
    fit far better than a robot that ignores its commands.
    """
    count = int((readings[-1].time - max(since, readings[0].time)) / _STEP)
    if count < 5:
        return None
    places, travelled, commanded = (_resample(readings, field) for field in (1, 2, 3))
    seen = _detrend([axis[-count:] for axis in places])
    deaf = math.sqrt(_dot(seen[0], seen[0]) / count)
    best = _fit(seen, [axis[-count:] for axis in travelled], known)
    others = (_fit(seen, way, response) for response, way in _ways(commanded, count, slowest))
    other = min(others, key=lambda fit: fit.miss)
    if other.miss < min(0.7 * best.miss, 0.5 * deaf):
        best = other
    return best if best.miss <= min(0.025 + 2.2 * noise, 1.1 * deaf + 1e-4) else None


def _resample(readings: Sequence[Reading], field: int) -> Series:
    end, later, values = readings[-1].time, len(readings) - 1, []
    for k in range(int((end - readings[0].time) / _STEP) + 1):
        time = end - k * _STEP
        while later > 1 and readings[later - 1].time > time:
            later -= 1
        a, b = readings[later - 1], readings[later]
        first, second = a[1:][field - 1], b[1:][field - 1]
        values.append(add(first, subtract(second, first), (time - a.time) / (b.time - a.time)))
    return [list(axis) for axis in zip(*reversed(values), strict=True)]


def _ways(commanded: Series, count: int, slowest: float) -> Iterator[tuple[Response, Series]]:
    for lag in _LAGS:
        if lag > slowest:
            return
        lagged = [[axis[0]] * _DELAYS[-1] + _lagged(axis, lag) for axis in commanded]
        for delay in _DELAYS:
            if delay * _STEP + lag <= slowest:
                end = len(lagged[0]) - delay
                yield Response(delay * _STEP, lag), [axis[end - count : end] for axis in lagged]


def _lagged(way: list[float], lag: float) -> list[float]:
    left, speed, result = math.exp(-_STEP / lag) if lag else 0.0, 0.0, way[:1]
    for before, now in zip(way, way[1:], strict=False):  # noqa: RUF007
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


def _fit(seen: tuple[Series, list[float]], way: Series, response: Response) -> Explanation:
    (p, p_slopes), (x, x_slopes) = seen, _detrend(way)
    px, xx = _dot(p, x), _dot(x, x)
    gain = max(_GAINS[0], min(px / xx, _GAINS[1])) if xx > 1e-4 else 1.0
    a, b, c = (own - gain * told for own, told in zip(p_slopes, x_slopes, strict=True))
    miss = math.sqrt(max(_dot(p, p) - 2 * gain * px + gain**2 * xx, 0.0) / len(p[0]))
    return Explanation(
        miss if math.hypot(a, b, c) <= GREATEST_DRIFT else math.inf, response, (a, b, c)
    )


def _dot(a: Series, b: Series) -> float:
    return sum(sum(map(mul, x, y)) for x, y in zip(a, b, strict=True))
