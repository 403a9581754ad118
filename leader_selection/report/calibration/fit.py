"""One robot's response, and its dead band, gain and drift where its track shows them."""

import math
from typing import NamedTuple

import numpy as np

from leader_selection.report.calibration.model import Model, Parameters
from leader_selection.report.calibration.regression import Regression
from leader_selection.report.calibration.track import Track, level

_WINDOWS = ((0.2, 0.04), (0.5, 0.055), (1.0, 0.0))
"""Seconds over which velocities are taken, and the standard error of delay plus lag, as a share of
it, that is good enough there. A longer window is tried while noise blurs the result."""
_BRIEFEST = 0.7
"""The least window, as a share of delay plus lag. In a shorter one a slow robot does so little
that the noise, to which its agent answers, makes it seem quicker."""
_NOISE_LIKE = 1.4
"""Noise misses as much of a long window's way as of a short one's. A miss that grows by more is the
model's, as with a drone that overshoots, and a long window would then flatter the robot."""
_SIGNIFICANT = 4.0
"""Standard errors by which a dead band, a gain or a drift must stand out."""
_EXTRAS = ((("drift_x", "drift_y"), 0.002), (("gain",), 0.02))
"""What is fitted only where it shows, and the least that is worth it."""
_LEAST_WINDOWS = 10
_LIVELY = 3.0
"""How many times the noise the way that is commanded within two seconds must vary by."""


class Fit(NamedTuple):
    """What describes a robot best."""

    parameters: Parameters
    dead_band: float
    """0 if none shows."""
    error: float
    """The standard error of delay plus lag, in s."""
    delay_error: float
    """That of the delay alone."""
    explained: float
    """The share of the velocities' squares that the model accounts for."""
    miss: float
    """The RMS of what it misses of the way gone in a window, in m."""
    lively: bool
    """Whether the commands vary by more than the noise of the poses could have made them.

    An agent steers against that noise. A fit to such commands alone is sure of itself, and wrong.
    """

    @property
    def total(self) -> float:
        """Delay plus lag."""
        return self.parameters.delay + self.parameters.lag


def fit_track(track: Track) -> Fit | None:
    """Return the best fit, or None if the track is too short or has no level command."""
    if len(track.times) < _LEAST_WINDOWS or not level(track.commands).any():
        return None
    model = Model(track)
    fits: list[Fit] = []
    for window, sharp in _WINDOWS:
        regression = Regression(track, model, window)
        if len(regression.seen) < 2 * _LEAST_WINDOWS:
            break
        fit = _fit(track, regression)
        if fits and fit.miss > _NOISE_LIKE * fits[-1].miss:
            break
        fits.append(fit)
        if fit.error < sharp * max(fit.total, 0.1) and window >= _BRIEFEST * fit.total:
            break
    return min(fits, key=lambda fit: fit.error, default=None)


def _fit(track: Track, regression: Regression) -> Fit:
    regression.model.ignore(0.0)
    free = [name for name in Parameters._fields if name != "age" or track.predicted]
    age = track.robot.pose_delay + 0.03 if track.predicted else 0.0
    halves = (0.025, 0.1, 0.25, 0.5, 1.0)
    starts = [Parameters(half, half, age, gain) for half in halves for gain in (1.0, -1.0)]
    p = regression.solve(min(starts, key=regression.cost), free)
    if dead_band := _dead_band(track, regression, p, free):
        p = regression.solve(p, free)
        dead_band = _dead_band(track, regression, p, free)
    for names, least in _EXTRAS:
        plain = {name: getattr(Parameters(), name) for name in names}
        if not any(
            abs(getattr(p, name) - value)
            > max(least, _SIGNIFICANT * _error(regression, p, free, name))
            for name, value in plain.items()
        ):
            free = [name for name in free if name not in names]
            p = regression.solve(p._replace(**plain), free)
    # With the lag's effect taken off the delay's, the lag's column stands for their sum.
    slopes = regression.slopes(p, free)
    others = np.column_stack([slopes[:, 0] - slopes[:, 1], slopes[:, 2:]])
    error = regression.error(p, slopes[:, 1], others)
    seen = regression.seen * regression.window
    misses = seen - regression.expected(p) * regression.window
    explained = 1.0 - float(misses @ misses) / max(float(seen @ seen), 1e-30)
    lively = _variation(track) > _LIVELY * 1.5 * float(np.median(abs(misses)))
    errors = (error, _error(regression, p, free, "delay"))
    return Fit(p, dead_band, *errors, explained, math.sqrt(np.mean(misses**2)), lively)


def _variation(track: Track) -> float:
    """Return the standard deviation of the way commanded over the last two seconds, in m."""
    times = track.times
    total = np.append(0.0, np.cumsum(level(track.commands[:-1]) * np.diff(times)))
    return float(np.std(total - np.interp(times - 2.0, times, total)))


def _error(regression: Regression, p: Parameters, free: list[str], name: str) -> float:
    slopes, column = regression.slopes(p, free), free.index(name)
    return regression.error(p, slopes[:, column], np.delete(slopes, column, axis=1))


def _dead_band(track: Track, regression: Regression, p: Parameters, free: list[str]) -> float:
    """Return the dead band that shows, or 0, and leave the model with it."""
    model = regression.model
    basis = np.linalg.qr(regression.slopes(p, free))[0]

    def misses(dead_band: float) -> np.ndarray:
        """Return what is left once the other parameters have made up for what they can."""
        model.ignore(dead_band)
        left = regression.seen - regression.expected(p)
        return np.asarray(left - basis @ (basis.T @ left))

    def cost(dead_band: float) -> float:
        return float(np.sum(misses(dead_band) ** 2))

    fastest = float(np.linalg.norm(track.commands, axis=1).max())
    best = min(np.geomspace(0.003, max(0.7 * fastest, 0.004), 16).tolist(), key=cost)
    best = min((best * np.geomspace(0.75, 1.33, 13)).tolist(), key=cost)
    without = misses(0.0)
    effect = without - misses(best)
    share = float(effect @ without) / max(float(effect @ effect), 1e-30)
    shows = abs(share - 1.0) < 0.4 and share > _SIGNIFICANT * regression.error(p, effect, basis)
    model.ignore(best * shows)
    return float(best * shows)
