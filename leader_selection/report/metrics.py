"""The figures of a summary, each gathered chunk by chunk in constant memory."""

import math
from itertools import pairwise

import numpy as np

from leader_selection.report.errors import Chunk
from leader_selection.scenario.floors import true_floor
from leader_selection.scenario.model import EPSILON, Scenario
from leader_selection.theory.metric import Array, squared_lengths

SETTLED = 0.1
"""The share of the error at a reference change under which the swarm counts as settled."""

_ALL_PAIRS_UP_TO = 40
NO_TREE_UP_TO = 128
"""A tree is no faster for so few, and loading SciPy in mid-run would hold up a live monitor."""


class Settling:
    """The mean time from a reference change until the error stays settled.

    Each change is watched for one period, or until the next change. One that has not settled by
    then counts as a period; one that the end of the run cuts short counts as long as it lasted.
    Both are `unsettled`, and make the mean a lower bound.
    """

    def __init__(self, period: float) -> None:
        self._period = period
        self._last: Array | None = None
        self.changes = 0
        self._missed = 0
        self._earlier = 0.0
        self._start = -math.inf
        self._threshold = 0.0
        self._settled_at: float | None = None

    def add(self, chunk: Chunk) -> None:
        """Take the next ticks."""
        now = np.column_stack([chunk.reference_numbers, chunk.references])
        differs = now != np.vstack([now[0] if self._last is None else self._last, now[:-1]])
        self._last = now[-1]
        changed = differs[:, 0] & differs[:, 1:].any(axis=1)
        for begin, end in pairwise(sorted({0, *np.flatnonzero(changed).tolist(), len(now)})):
            if changed[begin]:
                self._earlier += self._latest(math.inf)
                self._missed = self.unsettled
                self.changes += 1
                self._start = self._settled_at = float(chunk.times[begin])
                self._threshold = SETTLED * chunk.error("total")[begin]
            self._watch(chunk.times[begin:end], chunk.error("total")[begin:end])

    def mean(self, end: float) -> float | None:
        """Return the mean in s for a run that ends at `end`, or None if nothing changed."""
        return (self._earlier + self._latest(end)) / self.changes if self.changes else None

    @property
    def unsettled(self) -> int:
        """How many of the changes had not settled when they were last watched."""
        return self._missed + (self.changes > 0 and self._settled_at is None)

    def _watch(self, times: Array, errors: Array) -> None:
        watched = times < self._start + self._period - EPSILON
        times, errors = times[watched], errors[watched]
        above = np.flatnonzero(~(errors <= self._threshold))
        if len(above):
            after = above[-1] + 1
            self._settled_at = float(times[after]) if after < len(times) else None
        elif len(times) and self._settled_at is None:
            self._settled_at = float(times[0])

    def _latest(self, end: float) -> float:
        if not self.changes:
            return 0.0
        until = end if self._settled_at is None else self._settled_at
        return min(until - self._start, self._period)


class FormationError:
    """The formation error in m: at the first and last tick, its greatest, and its mean."""

    def __init__(self, tick: float) -> None:
        self._tick = tick
        self._first = math.nan
        self._time = self._integral = 0.0
        self.initial = self.final = self.greatest = math.nan

    def add(self, times: Array, errors: Array) -> None:
        """Take the next ticks. Each lasts until the next, as in the error integral."""
        if math.isnan(self._first):
            self._first = self._time = float(times[0])
            self.initial = float(errors[0])
            self.final = self.greatest = 0.0
        lengths = np.maximum(np.diff(times, prepend=self._time), 0.0)
        self._integral += float(lengths @ np.append(self.final, errors[:-1]))
        self._time, self.final = float(times[-1]), float(errors[-1])
        self.greatest = float(errors.max(initial=self.greatest))

    @property
    def mean(self) -> float:
        """Not a number before the first tick."""
        length = max(self._time - self._first, 0.0) + self._tick
        return (self._integral + self.final * self._tick) / length


class Closest:
    """The least distance between two robots at any tick. A dead agent's robot is still there."""

    def __init__(self) -> None:
        self.distance = math.inf
        self._searched: tuple[Array, float] | None = None

    def add(self, positions: Array) -> None:
        """Take the positions of the next ticks."""
        size = positions.shape[1]
        if size > _ALL_PAIRS_UP_TO:
            for tick in positions:
                self._search(tick)
        elif size > 1:
            first, second = np.triu_indices(size, 1)
            gaps = squared_lengths(positions[:, first] - positions[:, second])
            self.distance = min(self.distance, math.sqrt(gaps.min()))

    def _search(self, positions: Array) -> None:
        if self._searched is not None:
            # No gap has shrunk by more than twice the furthest move against the common drift.
            before, gap = self._searched
            moves = positions - before
            furthest = math.sqrt(squared_lengths(moves - moves.mean(axis=0)).max())
            if gap - 2.0 * furthest >= self.distance:
                return
        if self.distance > 0.0 and np.isfinite(positions).all():
            gap = _least_gap(positions)
            self._searched = (positions, gap)
            self.distance = min(self.distance, gap)


def _least_gap(positions: Array) -> float:
    if len(positions) <= NO_TREE_UP_TO:
        gaps = squared_lengths(positions[:, None] - positions)
        np.fill_diagonal(gaps, math.inf)
        return math.sqrt(gaps.min())
    from scipy.spatial import KDTree

    return float(np.asarray(KDTree(positions).query(positions, k=[2])[0]).min())


class Clearance:
    """The least distance from a robot's centre to an obstacle, known or not, at any tick."""

    def __init__(self, scenario: Scenario) -> None:
        self.distance = math.inf
        self._floor = true_floor(scenario)
        self._walkers = scenario.world.walkers

    def add(self, times: Array, positions: Array) -> None:
        """Take the positions of the next ticks."""
        if self._floor:
            self.distance = min(self.distance, float(self._floor.clearances(positions).min()))
        for walker in self._walkers:
            discs = np.array([walker.disc_at(time) for time in times.tolist()])
            nearest = np.linalg.norm(positions[:, :, :2] - discs[:, None, :2], axis=2).min()
            self.distance = min(self.distance, max(float(nearest) - walker.radius, 0.0))
