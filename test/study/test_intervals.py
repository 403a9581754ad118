"""The interval of a mean that cannot be negative."""

import numpy as np
import pytest
from scipy import optimize, stats

from leader_selection.report.study.intervals import Span, interval, mean_span

TRIALS = 2000
"""A coverage is then known to about 0.006."""
SHAPES = {
    "nearly normal": (stats.gamma(100), 0.935),
    "gamma": (stats.gamma(4), 0.93),
    "exponential": (stats.expon(), 0.91),
    "lognormal": (stats.lognorm(1), 0.86),
}
"""Each with the least coverage that the manual's figures for it allow."""


@pytest.mark.parametrize("seeds", [3, 10])
@pytest.mark.parametrize("shape", SHAPES)
def test_it_stays_above_zero_and_covers_at_least_as_often_as_students(shape, seeds):
    law, least = SHAPES[shape]
    samples = law.rvs((TRIALS, seeds), random_state=np.random.default_rng(seeds))
    centre, low, high = np.array([mean_span(sample) for sample in samples]).T
    ours = np.mean((low <= law.mean()) & (law.mean() <= high))
    margins = stats.t.ppf(0.975, seeds - 1) * stats.sem(samples, axis=1)
    assert (low > 0.0).all()
    assert least <= ours <= 0.965
    assert ours >= np.mean(abs(centre - law.mean()) <= margins) - 0.005


def test_its_ends_are_where_the_score_test_begins_to_reject():
    values = [0.0, 0.2, 5.0]
    mean, margin = interval(values)

    def excess(mu):
        return (mean - mu) ** 2 - margin**2 * mu / mean

    ends = optimize.brentq(excess, 0.0, mean), optimize.brentq(excess, mean, 1e6)
    assert mean_span(values) == pytest.approx((mean, *ends))


def test_with_little_spread_it_is_students():
    values = [100.0, 100.1, 100.2, 100.4]
    ends = stats.t.interval(0.95, 3, np.mean(values), stats.sem(values))
    assert mean_span(values)[1:] == pytest.approx(ends, abs=1e-3)


@pytest.mark.parametrize(
    ("span", "text"),
    [
        (mean_span([0.0, 0.0]), "0"),
        (mean_span([4.0]), "4.00"),
        (mean_span([np.nan]), "none"),
        (Span(9.999, 0.01234, 1234.5), "10.0 (0.0123 to 1234)"),
        (Span(2e-7, 1e-7, 3e9), "2.00e-07 (1.00e-07 to 3.00e+09)"),
    ],
)
def test_in_words(span, text):
    assert str(span) == text
