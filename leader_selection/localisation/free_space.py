"""Where the last seconds' scans saw nothing. An echo from there is of something that has come.

What stands still is never found where a ray has passed, however the robot drives or what hid it.
"""

import math
from collections import deque
from itertools import islice
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from leader_selection.world.scan import Sweep

Spots = NDArray[np.complex128]
"""Places on the floor, as x + iy."""

MEMORY = 12.0
"""Seconds for which free space is remembered, and so for which one who has stopped still moves."""

_PERIOD = 0.75
"""Seconds between two scans that are kept for so long."""

_RECENT = 0.17
"""Seconds between two that are kept for a moment, for one who steps out of cover."""

_MARGIN = 0.1
"""Metres from all of a scan's echoes within which nothing counts as free, for the lidar's noise."""

_DEVIATIONS = 3.0
"""That margin grows by so many standard deviations of the pose."""

_SKEW = 0.035
"""Radians by which two scans' headings may disagree."""

_SURE = 0.8
"""The share of its greatest range to which a ray without an echo is believed."""


class _View(NamedTuple):
    time: float
    sensor: complex
    middle: float
    """The direction of the middle of the sweep."""
    step: float
    free: NDArray[np.float64]
    """The range to which each ray and those beside it were clear."""
    echoes: Spots
    margin: float

    def passes(self, spots: Spots) -> NDArray[np.bool_]:
        """Return which of `spots` its rays went past."""
        seen = (spots - self.sensor) * complex(math.cos(self.middle), -math.sin(self.middle))
        rays = np.arctan2(seen.imag, seen.real) / self.step + len(self.free) / 2
        passed: NDArray[np.bool_] = abs(seen) < self.free.take(rays.astype(int), mode="clip")
        return passed

    def shows_free(self, spots: Spots) -> NDArray[np.bool_]:
        """Return which of those were also well clear of all that it hit, and of its shadows."""
        free = self.passes(spots)
        if np.count_nonzero(free):
            passed = spots[free]
            away = passed - self.sensor
            nearest = abs(passed[:, None] - self.echoes).min(axis=1, initial=math.inf)
            aside = 1j * self.margin * np.exp(1j * np.angle(away))
            in_the_open = self.passes(passed + aside) & self.passes(passed - aside)
            free[free] = in_the_open & (nearest > self.margin + _SKEW * abs(away))
        return free


def _view(sweep: Sweep, echoes: Spots, sight: float, margin: float) -> _View:
    count, step = len(sweep.ranges), float(sweep.angles[1] - sweep.angles[0])
    beside = min(math.ceil(_SKEW / abs(step)), count)
    whole = (count + 1) * abs(step) >= math.tau
    clear = np.minimum(sweep.ranges, min(_SURE * sweep.reach, sight))
    ends = (clear[-beside:], clear[:beside]) if whole else (np.zeros(beside),) * 2
    padded = np.concatenate([ends[0], clear, ends[1]])
    for shift in range(2 * beside + 1):  # A ray without news takes its neighbours' word.
        np.fmin(clear, padded[shift : shift + count], out=clear)
    middle = float(sweep.angles[0] + sweep.angles[-1]) / 2
    return _View(
        sweep.time, complex(sweep.x, sweep.y), middle, step, clear - margin, echoes, margin
    )


class FreeSpace:
    """A few scans of the last `MEMORY` seconds, as far as `sight` metres from the sensor."""

    def __init__(self, sight: float, pose_noise: float) -> None:
        self._sight, self._margin = sight, _MARGIN + _DEVIATIONS * pose_noise
        self._views: deque[_View] = deque()
        self._recent: deque[_View] = deque(maxlen=3)

    def remember(self, sweep: Sweep, echoes: Spots) -> None:
        """Keep `sweep` if one is due, with its `echoes` within sight, and forget the old."""
        views, recent = self._views, self._recent
        while views and sweep.time - views[0].time > MEMORY:
            views.popleft()
        if len(sweep.ranges) > 1 and _is_due(recent, sweep.time, _RECENT):
            recent.append(_view(sweep, echoes, self._sight, self._margin))
            if _is_due(views, sweep.time, _PERIOD):
                views.append(recent[-1])

    def just_entered(self, time: float, spots: Spots) -> NDArray[np.bool_]:
        """Return which of `spots` were free a moment ago. It is the cheap first look.

        Now and then it looks further back too, for those who walk slowly.
        """
        views, recent = self._views, self._recent
        if not views:
            return np.zeros(len(spots), bool)
        found = recent[-1].shows_free(spots)
        if _is_due(views, time, _PERIOD):
            found |= views[-min(2, len(views))].shows_free(spots)
        return found

    def entered(self, spots: Spots) -> NDArray[np.bool_]:
        """Return which of `spots` were free at any time that is remembered."""
        found = np.zeros(len(spots), bool)
        for view in (*self._views, *self._recent):
            if found.all():
                break
            found[~found] = view.shows_free(spots[~found])
        return found

    def surely_entered(self, spots: Spots) -> bool:
        """Return whether two scans show some of `spots` free. One may have been misplaced."""
        views = {view.time: view for view in (*self._views, *self._recent)}.values()
        witnesses = (view for view in views if view.shows_free(spots).any())
        return len(list(islice(witnesses, 2))) == 2


def _is_due(views: deque[_View], time: float, period: float) -> bool:
    return not views or time - views[-1].time >= period
