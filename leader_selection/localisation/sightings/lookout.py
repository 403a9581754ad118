"""Which of a robot's matches it passes on, and who has lately seen whom."""

import math
from collections.abc import Collection, Iterable, Sequence

from leader_selection.localisation.sightings.matching import Match
from leader_selection.localisation.sightings.member import Member
from leader_selection.localisation.sightings.update import Tie
from leader_selection.protocol.sightings import SHARED, Sighting

_UNSURE = 3
"""Uncertain sightings that are passed on in a round, the nearest: each looks for a witness."""

_LATELY = 4
"""Rounds for which a sighting still links two robots, or adds to a run of the same match."""

_STEADY = 3
"""Rounds in which an uncertain match must turn up in one place. A false echo does not."""

_WANDER = 0.1
"""Metres by which it may move from one round to the next, beyond the sensor's noise."""


class Lookout:
    """Counts in rounds, as run time stands still before the start."""

    def __init__(self, index: int) -> None:
        self._index = index
        self._round = 0
        self._linked: dict[tuple[int, int], int] = {}
        self._shared: dict[int, int] = {}
        self._matched: dict[int, int] = {}
        self._runs: dict[int, tuple[int, complex, int]] = {}  # The round, the miss, the length.

    def note(self, ties: Iterable[Tie]) -> None:
        """Begin a round, in which the filter has taken `ties`."""
        self._round = now = self._round + 1
        self._linked = {pair: at for pair, at in self._linked.items() if now - at < _LATELY}
        self._linked |= {(tie.observer.index, tie.target.index): now for tie in ties}

    def linked(self) -> set[int]:
        """Return this robot, and those with a chain of recent sightings to it and another back.

        One direction is no proof: a robot that is lost may have taken one neighbour for another.
        """
        return self._reached(self._linked) & self._reached([(j, i) for i, j in self._linked])

    def in_touch(self) -> set[int]:
        """Return the same, whichever way the sightings of the chain go."""
        return self._reached([*self._linked, *((j, i) for i, j in self._linked)])

    def seen(self) -> list[int]:
        """Return the robots that this one has lately seen, and is sure of."""
        recent = {i for i, at in self._matched.items() if self._round - at < _LATELY}
        return sorted(recent & self._reached(self._linked))

    def choose(self, matches: Sequence[Match], own: Member) -> list[Sighting]:
        """Return the sightings to pass on, from the last odometry of this robot, `own`."""
        odometry = own.track.last.place
        sure, unsure = list[Sighting](), list[Sighting]()
        for found in sorted(matches, key=lambda found: abs(found.seen - odometry)):
            index, persists = found.member.index, not found.narrow and self._persists(found)
            steady = found.narrow or (persists and not (found.lost or own.is_mutual(found.member)))
            seen = Sighting(index, found.seen - odometry, found.along, found.across, steady)
            if found.narrow:
                self._runs.pop(index, None)
            if not found.lost:
                self._matched[index] = self._round
                (sure if found.narrow else unsure).append(seen)
            elif persists:  # A robot that was missed once is not the leg beside it.
                unsure.append(seen)
        sure.sort(key=lambda seen: self._shared.get(seen.robot, 0))
        self._shared |= {seen.robot: self._round for seen in sure[:SHARED]}
        return sure[:SHARED] + unsure[:_UNSURE]

    def _persists(self, found: Match) -> bool:
        at, miss, length = self._runs.get(found.member.index, (-_LATELY, 0j, 0))
        reach = _WANDER + 3 * math.hypot(found.along, found.across)
        same = self._round - at < _LATELY and abs(found.miss - miss) < reach
        self._runs[found.member.index] = (self._round, found.miss, length * same + 1)
        return same and length + 1 >= _STEADY

    def _reached(self, pairs: Collection[tuple[int, int]]) -> set[int]:
        found, size = {self._index}, 0
        while len(found) > size:
            size = len(found)
            found |= {j for i, j in pairs if i in found}
        return found
