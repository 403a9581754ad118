"""The recent past of a live swarm, for the trails and the plot. NaN marks where none is known."""

import math
from collections import deque
from typing import Any

import numpy as np

from leader_selection.theory.metric import Array
from leader_selection.view.snapshot import Snapshot
from leader_selection.view.source import GAP, TRAIL_STEP, curve, trail_length

_PLOTTED_SECONDS = 60.0


class History:
    """Takes the snapshots of one run, in order."""

    def __init__(self) -> None:
        self._trail = deque[tuple[float, Array]]()
        self._errors = deque[tuple[float, float]](maxlen=2000)
        self._newest: tuple[float, Array] | None = None

    def add(self, snapshot: Snapshot) -> None:
        """Take the next snapshot."""
        time, trail, heard = snapshot.time, self._trail, snapshot.heard
        places = np.where(heard[:, None], snapshot.positions, np.nan)
        if self._newest and time - self._newest[0] > GAP:
            trail += [self._newest, (self._newest[0], np.full_like(places, np.nan))]
            self._errors.append((time, math.nan))
        self._newest = time, places
        if not trail or time - trail[-1][0] >= TRAIL_STEP:
            trail.append(self._newest)
        while len(trail) > trail_length(len(places)):
            trail.popleft()
        if time > 0.0:
            self._errors.append((time, snapshot.error if heard.any() else math.nan))
            while self._errors[0][0] < time - _PLOTTED_SECONDS:
                self._errors.popleft()

    def trails(self) -> Array:
        """Return the recent positions, of shape (instants, agents, 3)."""
        newest = [self._newest] if self._newest else []
        return np.array([places for _, places in (*self._trail, *newest)])

    def plot(self) -> dict[str, Any]:
        """Return the last minute's error."""
        times, errors = np.array(self._errors).reshape(-1, 2).T
        end = max(self._newest[0] if self._newest else 0.0, 10.0)
        return {"points": curve(times, errors), "span": [max(0.0, end - _PLOTTED_SECONDS), end]}
