"""Where along a way the formation must narrow, by how much, and who goes first.

Each slot has two places: in the formation, and in a single file along the way. One share w blends
them for all, from 0 in the open to 1 in a door. It is the least at which every slot is clear of the
walls, and it rises early enough for the robots to get there.
"""

import math
from collections.abc import Callable, Sequence

from leader_selection.navigation.sizes import Sizes
from leader_selection.navigation.track import Track
from leader_selection.theory.vectors import Vector, add, dot, rotate, subtract
from leader_selection.world.floor import Floor
from leader_selection.world.work import LINE, Work

_STEP = 0.1
_SHARES = (0.25, 0.5, 0.75)

Clear = Callable[[Vector, Vector], bool]
"""Whether a robot can go straight from one place to another."""


class Narrowing:
    """The slots, about the centre, at every distance along a way. Run `lay_out` first."""

    def __init__(
        self, track: Track, slots: Sequence[Vector], spacing: float, *, turn: bool, heading: float
    ) -> None:
        """`slots` lie about their mean, and `spacing` is that of the file.

        Unless the formation is to `turn` with the way, it keeps its `heading`.
        """
        self.file_length = spacing * (len(slots) - 1)
        self.stretches: list[tuple[float, float]] = []
        """From where to where it is narrowed."""
        self._track = track
        self._slots = slots
        self._spacing = spacing
        self._turn, self._heading = turn, heading
        self._count = math.ceil(track.length / _STEP) + 1
        self._shares: dict[int, float] = {}  # Only where there is one: the way may be long.
        self._orders: dict[int, Sequence[float]] = {}
        self._half = self.file_length / 2
        self._ends = (0.0, track.length)
        self._ramp = max(0.6, 0.9 * max(self._half, *(math.hypot(*d[:2]) for d in slots)))

    def share(self, distance: float) -> float:
        """Return w."""
        place = min(max(distance / _STEP, 0.0), self._count - 1.0)
        k = min(int(place), self._count - 2)
        first, second = self._shares.get(k, 0.0), self._shares.get(k + 1, 0.0)
        return first + (place - k) * (second - first)

    def slots(self, distance: float, heading: float) -> list[Vector]:
        """Return the slots about the centre, for a formation that is turned by `heading`."""
        wide = [rotate(slot, heading) for slot in self._slots]
        share = self.share(distance)
        if not share:
            return wide
        centre = self._track.at(distance)
        order = self._orders[min(round(distance / _STEP), self._count - 1)]
        file = (subtract(place, centre) for place in self._file(distance, order))
        return [_blend(a, b, share) for a, b in zip(wide, file, strict=True)]

    def lay_out(
        self, floor: Floor, sizes: Sizes, robots: Sequence[Vector], *, splits: bool
    ) -> Work[None]:
        """Find w and the order of the file, in short pieces. `robots` is where they stand now.

        A group that `splits` takes a tight start or goal by a plan, so w is simply 1 there.
        """
        lines = 0

        def clear(a: Vector, b: Vector) -> bool:
            nonlocal lines
            lines += 1
            return sizes.holds(b) and floor.is_clear(a[:2], b[:2], sizes.keep)

        track, tight, k = self._track, [], 0
        self._ends = (self._run_on(clear, 0.0, -_STEP), self._run_on(clear, track.length, _STEP))
        radius = max(math.hypot(x, y) for x, y, _ in self._slots) + sizes.keep
        while k < self._count:
            centre = track.at(min(k * _STEP, track.length))
            spare = min(floor.clearance(*centre[:2]), sizes.inside(centre), track.length) - radius
            yield LINE / 2 * (1 + lines)  # How many lines a piece tries is known only after it.
            lines = 0
            if spare < 0.0 and not all(
                clear(centre, add(centre, d)) for d in self._wide(k * _STEP)
            ):
                tight.append(k)
            k += max(1, int(spare / _STEP))
        reach = math.ceil(self._ramp / _STEP)
        while tight:  # One stretch at a time. Between two, the formation opens fully.
            breaks = (n for n in range(1, len(tight)) if tight[n] - tight[n - 1] > 2 * reach + 2)
            size = next(breaks, len(tight))
            stretch, tight = tight[:size], tight[size:]
            order = self._order(stretch[0] * _STEP, stretch[-1] * _STEP, robots)
            first, last = max(stretch[0] - reach - 1, 0), min(stretch[-1] + reach + 2, self._count)
            self._orders |= dict.fromkeys(range(first - 1, last + 1), order)
            self.stretches.append((first * _STEP, min(last * _STEP, track.length)))
            # On a ramp, a slot may meet a wall that it clears in the formation and in the file.
            unused = splits and (stretch[0] == 0 or stretch[-1] == self._count - 1)
            for k in stretch if unused else (*stretch, *range(first, last)):
                if (share := self._shares.get(k, 0.0)) >= 1.0:
                    continue
                yield LINE / 3 * (1 + lines)
                lines = 0
                need = (
                    1.0 if unused else self._need(clear, min(k * _STEP, track.length), order, share)
                )
                for j in (
                    range(max(k - reach, first), min(k + reach + 1, last)) if need > share else ()
                ):
                    self._shares[j] = max(self._shares.get(j, 0.0), need - abs(j - k) / reach)

    def _wide(self, distance: float) -> list[Vector]:
        heading = self._track.course(distance) if self._turn else self._heading
        return [rotate(slot, heading) for slot in self._slots]

    def _run_on(self, clear: Clear, distance: float, step: float) -> float:
        """Return how far the file may reach past an end of the way."""
        at = self._track.at
        for _ in range(math.ceil(self._half / _STEP)):
            if not clear(at(distance), at(distance + step)):
                break
            distance += step
        return distance

    def _file(self, distance: float, order: Sequence[float]) -> list[Vector]:
        low, high = self._ends
        squeeze = min(1.0, (high - low) / (2 * self._half))
        middle = max(low + squeeze * self._half, min(distance, high - squeeze * self._half))
        return [self._track.at(middle + squeeze * lead) for lead in order]

    def _order(self, enter: float, leave: float, robots: Sequence[Vector]) -> list[float]:
        """Return each robot's lead over the middle of the file: the foremost go first."""
        track = self._track
        if enter < self._ramp and robots:
            leads = [track.locate(place, enter + 2 * self._half) for place in robots]
        else:
            leads = [0.0] * len(self._slots)
            # The way out counts too, so that no two need to pass each other as it opens.
            for distance, weight in ((enter, 1.0), (leave, 0.8)):
                course = rotate((weight, 0.0, 0.0), track.course(distance, self._ramp))
                wide = self._wide(distance)
                leads = [a + dot(course, d) for a, d in zip(leads, wide, strict=True)]
        ranks = sorted(range(len(leads)), key=leads.__getitem__)
        return [ranks.index(i) * self._spacing - self._half for i in range(len(leads))]

    def _need(self, clear: Clear, distance: float, order: Sequence[float], least: float) -> float:
        centre = self._track.at(distance)
        pairs = list(zip(self._wide(distance), self._file(distance, order), strict=True))
        for share in (least, *(share for share in _SHARES if share > least)):
            for k, (a, b) in enumerate(pairs):
                if not clear(b if share else centre, _blend(add(centre, a), b, share)):
                    pairs.insert(0, pairs.pop(k))  # It is likely to fail again.
                    break
            else:
                return share
        return 1.0


def _blend(wide: Vector, file: Vector, share: float) -> Vector:
    """Return the place between the two. Each robot keeps its height."""
    x, y, _ = add(wide, subtract(file, wide), share)
    return (x, y, wide[2])
