"""Follows what moves in a robot's scans. Places and velocities are complex numbers, x + iy.

Echoes from space that was seen to be free are grouped into discs, and each disc goes to the nearest
track. A track counts once it has truly gone some way.
"""

import cmath
import math
from collections import deque
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from leader_selection.localisation.free_space import MEMORY, FreeSpace, Spots
from leader_selection.world.floor import Floor
from leader_selection.world.model import Disc
from leader_selection.world.scan import Sweep

SIGHT = 5.5
"""Metres within which things are followed: over three seconds of a brisk walk."""

WALKING = 0.2
"""The speed in m/s under which a thing stands."""

_FRESH = 0.3
"""Seconds for which a sighting is the best that is known of a walker."""

_PERIOD = 0.17
"""Seconds between two looks while nothing is followed: every other scan of 10 Hz, all of 5 Hz."""

_GAP, _WIDEST = 0.25, 0.7
"""Metres between two echoes of one thing at most, and across all of them."""

_FEWEST = 3
"""Echoes that make a thing. Fewer may be a chair's leg that earlier rays went by."""

_SMALLEST = 0.1
"""The least radius, in m."""

_GATE, _FASTEST = 0.45, 2.5
"""How far a thing may be from where it was expected, in m; and how fast a new one is, in m/s."""

_SWERVE = 0.4
"""How fast, in m/s, one who is out of sight may stray from where they are expected."""

_PARTIAL = 6
"""A sighting counts by this power of the share of the thing's width that it shows."""

_HABIT = 0.05
"""The weight of the last velocity in the fit, in s². A second of whole sightings has about 1."""

_WINDOW = 1.0
"""Seconds of places to which the velocity is fitted."""

_GONE_SOME_WAY = 0.25
"""Metres. Hiding one half of a standing person shifts the middle of the rest by less."""

_CONFIRMED = 3
"""Sightings before a track counts."""

_COASTS = 2.0
"""Seconds for which one who walks out of sight is taken to walk on."""

_SKIN = 0.08
"""Metres within which an echo belongs to a disc or to the map."""


class Mover(NamedTuple):
    """Something that moves, or lately did."""

    place: complex
    velocity: complex
    """Zero while it stands."""
    radius: float


class _Track:
    def __init__(self, time: float, place: complex, radius: float) -> None:
        self.place, self.velocity, self.radius = place, 0j, radius
        self.seen_at, self.sightings = time, 1
        self.moved_at = -math.inf
        self.sure = False
        self._from = place
        self._places = deque([(time, place, 1.0)])

    def at(self, time: float) -> complex:
        return self.place + self.velocity * (time - self.seen_at)

    def gate(self, time: float) -> float:
        return _GATE + (_FASTEST if self.sightings == 1 else _SWERVE) * (time - self.seen_at)

    def see(self, time: float, place: complex, radius: float) -> None:
        """Fit a steady walk to the last places. Those of a half-hidden thing count for little."""
        places = self._places
        places.append((time, place, min(radius / self.radius, 1.0) ** _PARTIAL))
        while len(places) > _CONFIRMED and time - places[0][0] > _WINDOW:
            places.popleft()
        total = sum(w for _, _, w in places)
        middle = sum(w * t for t, _, w in places) / total
        mean = sum(w * p for _, p, w in places) / total
        spread = sum(w * (t - middle) ** 2 for t, _, w in places)
        moment = sum(w * (t - middle) * (p - mean) for t, p, w in places)
        habit, expected = _HABIT * (self.sightings > _CONFIRMED), self.at(time)
        velocity = (moment + habit * self.velocity) / (spread + habit)
        self.velocity = velocity if abs(velocity) >= WALKING else 0j
        fitted = mean + self.velocity * (time - middle)
        self.place = expected + min(total, 1.0) * (fitted - expected)
        self.seen_at, self.sightings = time, self.sightings + 1
        # A part of it may be hidden, so it is quick to grow and slow to shrink.
        self.radius += (0.6 if radius > self.radius else 0.02) * (radius - self.radius)
        gone = self.velocity and abs(self.place - self._from) > _GONE_SOME_WAY
        if gone and self.sure and self.sightings >= _CONFIRMED:
            self._from, self.moved_at = self.place, time


class Movers:
    """Call `see` with each scan. What the known `floor` explains is never followed."""

    def __init__(self, floor: Floor | None = None, pose_noise: float = 0.0) -> None:
        self._floor = floor
        self._free = FreeSpace(SIGHT, pose_noise)
        self._tracks: list[_Track] = []
        self._time = -math.inf

    def at(self, time: float) -> list[Mover]:
        """Return what moves or lately did, as it should be at `time`."""
        return [
            Mover(track.at(time), track.velocity, track.radius)
            for track in self._tracks
            if time - track.moved_at < MEMORY
        ]

    def glimpsed(self, time: float) -> list[Mover]:
        """Return what seems to walk, but has not been seen for long enough to count."""
        return [
            Mover(track.at(time), track.velocity, track.radius)
            for track in self._tracks
            if track.velocity and time - track.moved_at >= MEMORY
        ]

    def in_sight(self, time: float) -> list[Mover]:
        """Return those of `at` that walk, and were just seen."""
        return [
            Mover(track.at(time), track.velocity, track.radius)
            for track in self._tracks
            if track.velocity and time - track.moved_at < MEMORY and time - track.seen_at < _FRESH
        ]

    def explain(self, points: NDArray[np.float64]) -> NDArray[np.bool_]:
        """Return which rows (x, y) of the last scan's echoes are from those."""
        found = np.zeros(len(points), bool)
        for track in self._tracks:
            guessed = track.velocity and track.seen_at < self._time
            if self._time - track.moved_at < MEMORY and not guessed:
                away = np.hypot(points[:, 0] - track.place.real, points[:, 1] - track.place.imag)
                found |= away < track.radius + _SKIN
        return found

    def see(self, sweep: Sweep, robots: Sequence[Disc] = ()) -> None:
        """Take a scan. The `robots` of the swarm are not followed."""
        if sweep.time - self._time < (1e-3 if self._tracks else _PERIOD):
            return
        self._time = time = sweep.time
        sensor = complex(sweep.x, sweep.y)
        rays = (sweep.ranges < SIGHT).nonzero()[0]
        echoes = sensor + sweep.ranges[rays] * np.exp(1j * sweep.angles[rays])
        spots = echoes[~sweep.from_robots[rays]]
        new = self._free.just_entered(time, spots)
        if self._tracks or np.count_nonzero(new) >= _FEWEST:
            around = np.array([*spots[new][::_FEWEST], *(t.at(time) for t in self._tracks)])
            near = (abs(spots[:, None] - around).min(axis=1) < _WIDEST) & ~new
            new[near] = self._free.entered(spots[near])
            step = abs(float(sweep.angles[-1] - sweep.angles[0])) / max(len(sweep.angles) - 1, 1)
            groups = [g for g in _groups(spots[new]) if not self._is_known(g[len(g) // 2], robots)]
            self._match(time, groups, [_disc(group, sensor, step) for group in groups])
            self._tracks = [track for track in self._tracks if _lives(track, sweep)]
        self._free.remember(sweep, echoes)

    def _is_known(self, spot: complex, robots: Sequence[Disc]) -> bool:
        if self._floor and self._floor.clearance(spot.real, spot.imag) < _SKIN:
            return True
        return any(abs(spot - complex(x, y)) < radius + _SKIN for x, y, radius in robots)

    def _match(
        self, time: float, groups: list[list[complex]], discs: list[tuple[complex, float]]
    ) -> None:
        """Give each disc to the nearest track, the nearest pairs first, or begin a new one."""
        tracks, left = self._tracks, set(range(len(discs)))
        pairs = sorted(
            (abs(place - track.at(time)), i, k)
            for i, track in enumerate(tracks)
            for k, (place, _) in enumerate(discs)
        )
        for away, i, k in pairs:
            if k in left and tracks[i].seen_at < time and away < tracks[i].gate(time):
                tracks[i].sure = tracks[i].sure or self._free.surely_entered(np.array(groups[k]))
                tracks[i].see(time, *discs[k])
                left.remove(k)
        for k in sorted(left):
            if all(abs(discs[k][0] - track.at(time)) > track.radius for track in tracks):
                tracks.append(_Track(time, *discs[k]))


def _lives(track: _Track, sweep: Sweep) -> bool:
    """Return whether to keep a track. One who stands is kept until a ray goes through the place."""
    unseen = sweep.time - track.seen_at
    if sweep.time - track.moved_at >= MEMORY:
        return unseen < _PERIOD
    if track.velocity or not unseen:
        return unseen < _COASTS
    away, bearing = cmath.polar(track.place - complex(sweep.x, sweep.y))
    return not sweep.ranges[np.cos(sweep.angles - bearing).argmax()] > away + track.radius


def _groups(spots: Spots) -> Iterator[list[complex]]:
    """Yield the runs of neighbouring echoes, each no wider than a person."""
    if len(spots) < _FEWEST:
        return
    gaps = abs(spots - np.roll(spots, 1))
    first = int(gaps.argmax())  # The sweep's seam may run through a thing.
    cuts = (np.roll(gaps, -first)[1:] > _GAP).nonzero()[0] + 1
    for run in np.split(np.roll(spots, -first), cuts):
        for part in np.array_split(run, 1 + int(abs(run[-1] - run[0]) / _WIDEST)):
            if len(part) >= _FEWEST:
                yield part.tolist()


def _disc(group: list[complex], sensor: complex, step: float) -> tuple[complex, float]:
    """Return the centre and radius of what shows this side to rays `step` radians apart."""
    away, bearing = cmath.polar(sum(group) / len(group) - sensor)
    radius = max((abs(group[-1] - group[0]) + away * step) / 2, _SMALLEST)
    # The near half of a circle lies π/4 of the radius before its centre, on average.
    return sensor + cmath.rect(away + math.pi / 4 * radius, bearing), radius
