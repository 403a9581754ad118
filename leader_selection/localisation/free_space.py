"""Where the last seconds' scans saw nothing. An echo from there is of something that has come.

What stands still is never found where a ray has passed, however the robot drives or what hid it.
"""

import math
from collections import deque
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from leader_selection.world.scan import Sweep

Spots = NDArray[np.complex128]
"""Places on the floor, as x + iy."""

MEMORY = 12.0
"""Seconds for which free space is remembered, and so for which one who has stopped still moves."""

_PERIOD = 0.75
"""Seconds between two scans that are kept."""

_MARGIN = 0.1
"""Metres from all of a scan's echoes within which nothing counts as free, for noise."""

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

    def passes(self, spots: Spots) -> NDArray[np.bool_]:
        """Return which of `spots` its rays went past."""
        seen = (spots - self.sensor) * complex(math.cos(self.middle), -math.sin(self.middle))
        rays = np.arctan2(seen.imag, seen.real) / self.step + len(self.free) / 2
        passed: NDArray[np.bool_] = abs(seen) < self.free.take(rays.astype(int), mode="clip")
        return passed

    def shows_free(self, spots: Spots) -> NDArray[np.bool_]:
        """Return which of those were also well clear of all that it hit."""
        free = self.passes(spots)
        if np.count_nonzero(free) and len(self.echoes):
            passed = spots[free]
            nearest = abs(passed[:, None] - self.echoes).min(axis=1)
            free[free] = nearest > _MARGIN + _SKEW * abs(passed - self.sensor)
        return free


class FreeSpace:
    """A few scans of the last `MEMORY` seconds."""

    def __init__(self) -> None:
        self._views: deque[_View] = deque()

    def remember(self, sweep: Sweep) -> None:
        """Keep `sweep` if one is due, and forget the old."""
        views, count = self._views, len(sweep.ranges)
        while views and sweep.time - views[0].time > MEMORY:
            views.popleft()
        if count < 2 or (views and sweep.time - views[-1].time < _PERIOD):
            return
        step = float(sweep.angles[1] - sweep.angles[0])
        beside = min(math.ceil(_SKEW / abs(step)), count)
        whole = (count + 1) * abs(step) >= math.tau
        clear = np.minimum(sweep.ranges, _SURE * sweep.reach)
        ends = (clear[-beside:], clear[:beside]) if whole else (np.zeros(beside),) * 2
        padded = np.concatenate([ends[0], clear, ends[1]])
        for shift in range(2 * beside + 1):  # A ray without news takes its neighbours' word.
            clear = np.fmin(clear, padded[shift : shift + count])
        hit = np.isfinite(sweep.ranges)
        sensor = complex(sweep.x, sweep.y)
        echoes = sensor + sweep.ranges[hit] * np.exp(1j * sweep.angles[hit])
        middle = float(sweep.angles[0] + sweep.angles[-1]) / 2
        views.append(_View(sweep.time, sensor, middle, step, clear - _MARGIN, echoes))

    def just_entered(self, time: float, spots: Spots) -> NDArray[np.bool_]:
        """Return which of `spots` were free in one recent scan. It is the cheap first look.

        That is the newest, which shows the quick soonest, or else an older one, for the slow.
        """
        views = self._views
        if not views:
            return np.zeros(len(spots), bool)
        too_new = time - views[-1].time < _PERIOD / 3
        return views[-min(3, len(views)) if too_new else -1].shows_free(spots)

    def entered(self, spots: Spots) -> NDArray[np.bool_]:
        """Return which of `spots` were free at any time that is remembered."""
        found = np.zeros(len(spots), bool)
        for view in self._views:
            if found.all():
                break
            found[~found] = view.shows_free(spots[~found])
        return found
