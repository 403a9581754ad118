"""Least squares between a track's velocities and a model's, with standard errors."""

from collections.abc import Sequence

import numpy as np
from scipy.optimize import least_squares

from leader_selection.report.calibration.model import Model, Parameters
from leader_selection.report.calibration.track import Level, Track
from leader_selection.theory.metric import Array

SLOWEST = 3.0
"""The greatest delay, and the greatest lag, that is tried, in s."""

_FINEST = 2e-4
"""The noise, in m, that even a perfect pose is taken to have. Less motion shows nothing."""
_NUDGE = 1e-3
_POSE_AGE = 0.1
"""The greatest mean age of a pose beyond `pose_delay`, in s. With more to choose from, the age
would stand in for what the model lacks, such as an overshoot."""


class Regression:
    """Compares mean velocities over every trusted window of one length."""

    def __init__(self, track: Track, model: Model, window: float) -> None:
        self.model = model
        self.window = window
        times = track.times
        ends = np.searchsorted(times, times + window - 1e-6)
        starts = np.flatnonzero(ends < len(times))
        doubts = np.append(0, np.cumsum(~track.trusted))
        self._starts = starts[doubts[ends[starts] + 1] == doubts[starts]]
        self._ends = ends[self._starts]
        self._spans = times[self._ends] - times[self._starts]
        self._floor = 2 * (_FINEST / window) ** 2
        self._oldest = track.robot.pose_delay + _POSE_AGE
        self.seen = self._velocities(track.places)
        """Along x for every window, and then along y."""

    def expected(self, p: Parameters) -> Array:
        """Return the model's velocities, like `seen`."""
        return self._velocities(self.model.places(p))

    def cost(self, p: Parameters) -> float:
        """Return the sum of the squared misses."""
        return float(np.sum((self.seen - self.expected(p)) ** 2))

    def solve(self, start: Parameters, free: Sequence[str]) -> Parameters:
        """Return the best parameters, of which only the `free` differ from `start`."""
        least = Parameters(0.0, 0.0, 0.0, -3.0, -1.0, -1.0)
        most = Parameters(SLOWEST, SLOWEST, self._oldest, 3.0, 1.0, 1.0)
        low, first, high = (np.array([getattr(p, n) for n in free]) for p in (least, start, most))

        def filled(values: Array) -> Parameters:
            return start._replace(**dict(zip(free, values.tolist(), strict=True)))

        def misses(values: Array) -> Array:
            return self.expected(filled(values)) - self.seen

        def slopes(values: Array) -> Array:
            return self.slopes(filled(values), free)

        first = first.clip(low + _NUDGE, high - _NUDGE)
        with np.errstate(all="ignore"):  # A track that shows nothing gives singular steps.
            result = least_squares(
                misses, first, slopes, (low, high), ftol=1e-5, xtol=1e-4, gtol=1e-14, max_nfev=30
            )
        return filled(result.x)

    def slopes(self, p: Parameters, free: Sequence[str]) -> Array:
        """Return the Jacobian of `expected`."""
        base = self.expected(p)
        nudged = (p._replace(**{name: getattr(p, name) + _NUDGE}) for name in free)
        return np.column_stack([(self.expected(other) - base) / _NUDGE for other in nudged])

    def error(self, p: Parameters, effect: Array, others: Array) -> float:
        """Return the standard error of a parameter of that `effect`, fitted beside `others`.

        Windows overlap and poses repeat, so the misses are not independent: they count at the
        frequencies at which the parameter acts.
        """
        own = effect - others @ np.linalg.lstsq(others, effect, rcond=1e-6)[0]
        size = float(own @ own)
        if size <= 1e-12 * float(effect @ effect):
            return np.inf
        misses = self.seen - self.expected(p)
        spectra = [abs(np.fft.fft(series)) ** 2 for series in (misses, own)]
        variance = float(np.mean(spectra[0] * spectra[1])) / len(own) + self._floor * size
        return float(np.sqrt(variance)) / size

    def _velocities(self, places: Level) -> Array:
        velocities = (places[self._ends] - places[self._starts]) / self._spans
        return np.concatenate([velocities.real, velocities.imag])
