"""One robot hides a person from the next, so beacons pass on the walkers that scans show."""

from collections.abc import Iterable, Sequence

from leader_selection.localisation.movers import Mover
from leader_selection.protocol.beacon import MOST_WALKERS, Beacon
from leader_selection.theory.vectors import Vector

_SAME = 0.4
"""Metres within which two robots' tracks are of one person."""

_KEPT = 1.0
"""Seconds for which one whom the teller has lost from sight is taken to walk on."""


def tell(seen: Sequence[Mover], here: complex) -> tuple[Vector, ...]:
    """Return `Beacon.walkers` for a robot at `here`."""
    rows: list[Vector] = []
    for place, velocity, radius in sorted(seen, key=lambda m: abs(m.place - here))[:MOST_WALKERS]:
        rows += [(place.real, place.imag, radius), (velocity.real, velocity.imag, 0.0)]
    return tuple(rows)


class Hearsay:
    """The walkers that the other robots have told of."""

    def __init__(self) -> None:
        self._last: dict[int, Beacon] = {}

    def hear(self, beacons: Iterable[Beacon]) -> None:
        """Take those that came."""
        self._last.update({beacon.sender: beacon for beacon in beacons if beacon.walkers})

    def besides(self, seen: Sequence[Mover], time: float) -> list[Mover]:
        """Return where they should be at `time`, but for those `seen` by this robot."""
        self._last = {i: b for i, b in self._last.items() if abs(time - b.time) < _KEPT}
        known = list(seen)
        for beacon in sorted(self._last.values(), key=lambda b: -b.time):
            rows, age = beacon.walkers, time - beacon.time
            for (x, y, radius), (vx, vy, _) in zip(rows[::2], rows[1::2], strict=True):
                place = complex(x + vx * age, y + vy * age)
                if all(abs(place - other.place) > _SAME for other in known):
                    known.append(Mover(place, complex(vx, vy), radius))
        return known[len(seen) :]
