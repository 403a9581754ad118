"""Runs a serial plan side by side: a robot may go wherever all earlier moves have gone by.

That goes by where the robots are, and not by the clock, so a slow one delays the others and meets
none. The first move that is not over waits for nothing, so there is no deadlock.
"""

import math
from collections.abc import Sequence

import numpy as np

from leader_selection.navigation.follower import THERE
from leader_selection.navigation.team.planning import Move
from leader_selection.navigation.team.roadmap import resample
from leader_selection.protocol.messages import PATH_POINTS
from leader_selection.world.grid import Array, Point

_SPACING = 0.05
"""Metres between the points of a robot's path."""

_BEYOND = 6
"""Points past those that are cleared, toward which a robot turns while it waits."""


class Schedule:
    """Each robot's path, how far it has come, and how far it is cleared to go."""

    def __init__(
        self, lead_ins: Sequence[Sequence[Point]], moves: Sequence[Move], apart: float
    ) -> None:
        """`lead_ins` take each robot to its start, and are cleared already."""
        self.pacer = moves[0].robot if moves else 0
        """The robot that goes first, and so sets the pace."""
        self._apart = apart
        parts = [[(-1, resample(way, _SPACING))] for way in lead_ins]
        for turn, (robot, points) in enumerate(moves):
            parts[robot].append((turn, resample(points, _SPACING)[1:]))
        flat = [(i, turn, points) for i, own in enumerate(parts) for turn, points in own]
        counts = [len(points) for _, _, points in flat]
        self._points = np.vstack([points for _, _, points in flat])
        self._owners = np.repeat([i for i, _, _ in flat], counts)
        self._turns = np.repeat([turn for _, turn, _ in flat], counts)
        self._at = np.searchsorted(self._owners, np.arange(len(parts)))
        self._last = np.append(self._at[1:], len(self._owners)) - 1
        self._cleared = self._at + [len(own[0][1]) - 1 for own in parts]

    @property
    def done(self) -> bool:
        """Whether every robot is at the end of its path."""
        return bool((self._at == self._last).all())

    @property
    def left(self) -> float:
        """The metres that all the robots together have yet to go."""
        return _SPACING * float((self._last - self._at).sum())

    def advance(self, robot: int, place: Sequence[float], horizon: float) -> None:
        """Note where a robot is, and clear up to `horizon` metres of its path."""
        at, cleared = int(self._at[robot]), int(self._cleared[robot])
        away = np.hypot(*(self._points[at : cleared + 1] - place[:2]).T)
        there = np.flatnonzero(away <= max(away.min(), THERE))
        self._at[robot] = at = at + int(there[-1])
        while cleared < min(self._last[robot], at + horizon / _SPACING) and self._is_free(
            cleared + 1
        ):
            cleared += 1
        self._cleared[robot] = cleared

    def ahead(self, robot: int, metres: float = math.inf) -> Array:
        """Return the points that a robot has yet to pass, for so many metres."""
        at = self._at[robot]
        return self._points[at : int(min(self._last[robot], at + metres / _SPACING)) + 1]

    def cleared(self, robot: int) -> list[Point]:
        """Return those of them that it may go to now."""
        return [
            (x, y) for x, y in self._points[self._at[robot] : self._cleared[robot] + 1].tolist()
        ]

    def window(self, robot: int) -> list[Point]:
        """Return the same by as many points as a message has, and one beyond them to face."""
        cleared = self._cleared[robot]
        at = np.linspace(self._at[robot], cleared, PATH_POINTS - 1).round().astype(int)
        beyond = min(cleared + _BEYOND, self._last[robot])
        return [(x, y) for x, y in self._points[[*at, beyond]].tolist()]

    def _is_free(self, point: int) -> bool:
        (x, y), turn, owner = self._points[point], self._turns[point], self._owners[point]
        xs, ys = self._points.T
        near = np.flatnonzero((np.abs(xs - x) < self._apart) & (np.abs(ys - y) < self._apart))
        near = near[(self._turns[near] < turn) & (self._owners[near] != owner)]
        near = near[np.hypot(xs[near] - x, ys[near] - y) < self._apart]
        for other in near[near >= self._at[self._owners[near]]].tolist():
            # Where it stands until a later turn, the plan has left room to pass.
            robot = self._owners[other]
            rests = other == self._last[robot] or self._turns[other + 1] > turn
            if other > self._at[robot] or not rests:
                return False
        return True
