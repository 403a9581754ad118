"""Means and ratios over seeds, with their 95% confidence intervals."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from leader_selection.theory.metric import Array

_PLAIN = (1e-4, 1e6)
"""Numbers between these are written without an exponent."""


class Interval(NamedTuple):
    """A mean, and half the width of Student's 95% interval. Either is None if unknown."""

    mean: float | None
    margin: float | None


class Span(NamedTuple):
    """An estimate, and the ends of its 95% confidence interval. Each is None if unknown."""

    centre: float | None
    low: float | None = None
    high: float | None = None

    def ends(self) -> tuple[float, ...]:
        """Return the low and the high end, or nothing if they are unknown or the same."""
        if self.low is None or self.high is None or math.isclose(self.low, self.high):
            return ()
        return self.low, self.high

    def __str__(self) -> str:
        if self.centre is None:
            return "none"
        ends = " to ".join(map(digits, self.ends()))
        return digits(self.centre) + f" ({ends})" * bool(ends)


def digits(value: float) -> str:
    """Return a number to three significant digits, or to its units if it has more."""
    if not _PLAIN[0] <= abs(value) < _PLAIN[1]:
        return f"{value:.2e}" if value else "0"
    exponent = int(f"{value:.2e}".partition("e")[2])
    return f"{value:.{max(2 - exponent, 0)}f}"


def interval(values: Sequence[float] | Array) -> Interval:
    """Return the mean of those independent values that are numbers, with Student's interval."""
    known = np.asarray(values, float)
    known = known[~np.isnan(known)]
    count = len(known)
    if count < 2:
        return Interval(float(known[0]) if count else None, None)
    margin = stdtrit(count - 1, 0.975) * np.std(known, ddof=1) / math.sqrt(count)
    return Interval(float(np.mean(known)), float(margin))


def mean_span(values: Sequence[float] | Array) -> Span:
    """Return the mean m of values that cannot be negative, with a score interval.

    Student's interval holds each μ with (m − μ)² ≤ h², as if the spread were the same whatever the
    true mean. But such values cannot spread if their mean is zero. So, as in Wilson's interval for
    a proportion, the variance is taken at μ, here in proportion to it: (m − μ)² ≤ h² μ / m. The
    ends are m / f and m f, with f = exp(2 asinh(h / 2m)). For h ≪ m they are Student's.
    """
    mean, margin = interval(values)
    if mean is None or margin is None:
        return Span(mean)
    half = margin / (2.0 * mean) if mean else 0.0
    root = half + math.hypot(1.0, half)
    return Span(mean, mean / (root * root), mean * root * root)


def ratio_span(ratios: Array) -> Span:
    """Return the geometric mean of paired ratios, with Student's interval on their logarithms.

    Unlike their plain mean, it gives the reciprocal when the two sides change places.
    """
    mean, margin = interval(np.log(ratios))
    if mean is None:
        return Span(None)
    logs = [mean] if margin is None else [mean, mean - margin, mean + margin]
    return Span(*(math.exp(max(-200.0, min(x, 200.0))) for x in logs))
