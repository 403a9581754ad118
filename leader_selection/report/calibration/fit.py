"""One robot's response, and its dead band, gain and drift where its track shows them."""

import math
from typing import NamedTuple

import numpy as np

from leader_selection.report.calibration.model import Model, Parameters
from leader_selection.report.calibration.regression import Regression
from leader_selection.report.calibration.track import Track, level

_WINDOWS = (0.2, 0.5, 1.2)
"""Seconds over which velocities are taken. A longer one is tried while noise blurs the result."""
_SHARP = 0.03
"""The standard error of delay plus lag, as a share of it, that is good enough."""
_SIGNIFICANT = 4.0
"""Standard errors by which a dead band, a gain or a drift must stand out."""
_EXTRAS = ((("drift_x", "drift_y"), 0.002), (("gain",), 0.02))
"""What is fitted only where it shows, and the least that is worth it."""
_LEAST_WINDOWS = 10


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

    @property
    def total(self) -> float:
        """Delay plus lag."""
        return self.parameters.delay + self.parameters.lag


def fit_track(track: Track) -> Fit | None:
    """Return the best fit, or None if the track is too short or has no level command."""
    if len(track.times) < _LEAST_WINDOWS or not level(track.commands).any():
        return None
    # Commands within max_acceleration cannot tell whether the robot keeps to it. Abrupt ones can.
    changes = np.linalg.norm(np.diff(track.commands, axis=0, prepend=0.0), axis=1)
    limit = track.robot.max_acceleration or math.inf
    abrupt = changes.max() > 2.0 * limit * np.diff(track.times).max()
    models = [Model(track, ramps=ramps) for ramps in ((True, False) if abrupt else (True,))]
    fits: list[Fit] = []
    for window in _WINDOWS:
        regressions = [Regression(track, model, window) for model in models]
        if len(regressions[0].seen) < 2 * _LEAST_WINDOWS:
            break
        fits.append(max((_fit(track, r) for r in regressions), key=lambda fit: fit.explained))
        if fits[-1].error < _SHARP * max(fits[-1].total, 0.1):
            break
    return min(fits, key=lambda fit: fit.error, default=None)


def _fit(track: Track, regression: Regression) -> Fit:
    regression.model.ignore(0.0)
    free = [name for name in Parameters._fields if name != "age" or track.predicted]
    age = track.robot.pose_delay + 0.03 if track.predicted else 0.0
    starts = [Parameters(total / 2, total / 2, age) for total in (0.05, 0.2, 0.5, 1.0, 2.0)]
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
    explained = 1.0 - regression.cost(p) / max(float(regression.seen @ regression.seen), 1e-30)
    return Fit(p, dead_band, error, _error(regression, p, free, "delay"), explained)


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
