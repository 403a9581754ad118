"""The digest: the newest beacon of every robot, which the hub sends to all as `Beacon.digest`.

Each record keeps its sender's own time and place exactly. So it says what the beacon said, and is
as old, whoever has passed it on. docs/network.md lays out the bytes.
"""

import math
import struct
from collections.abc import Collection, Iterable
from functools import lru_cache
from typing import Final

from leader_selection.protocol.beacon import LINKED, Beacon
from leader_selection.protocol.config import SwarmConfig
from leader_selection.protocol.records import replaced
from leader_selection.protocol.screening import LARGEST, are_bounded
from leader_selection.theory.vectors import ZERO, Vector, dist, norm

_RECORD = struct.Struct("<HH4df")
"""The robot's index, the flags, its time, its position and its speed."""

_HELD: Final = 1
_ABSTAINS: Final = 2
_LATE: Final = 4


class _Part:
    """What follows a record that has the `flag`."""

    def __init__(self, flag: int, form: str) -> None:
        self.flag, self.layout = flag, struct.Struct(form)


_COASTS: Final = _Part(8, "<4f")
_ASTRAY: Final = _Part(16, "<3f")
_BLOCKED: Final = _Part(32, "<f")
_LINKS: Final = _Part(64, "<IB")
_PARTS: Final = [_COASTS, _ASTRAY, _BLOCKED, _LINKS]

_LEAST_CELL: Final = 0.25
"""In m."""

_ROWS: Final = 1021


def size_of(count: int, *, coasting: bool, linked: bool) -> int:
    """Return the bytes of a digest of `count` robots in steady travel."""
    return count * (_RECORD.size + _COASTS.layout.size * coasting + _LINKS.layout.size * linked)


def pack(beacons: Iterable[Beacon], abstaining: Collection[int], late_before: float) -> bytes:
    """Return the digest of `beacons`. Those older than `late_before` are marked as late."""
    pieces = []
    for b in beacons:
        flags = _HELD * b.held | _ABSTAINS * (b.sender in abstaining)
        flags |= _LATE * (b.time < late_before)
        extras = b""
        for part, numbers in _extras(b):
            flags, extras = flags | part.flag, extras + part.layout.pack(*numbers)
        pieces.append(_RECORD.pack(b.sender, flags, b.time, *b.position, b.speed) + extras)
    return b"".join(pieces)


def _extras(b: Beacon) -> list[tuple[_Part, tuple[float, ...]]]:
    """Return the parts that `b` needs, in their order, each with its numbers."""
    found: list[tuple[_Part, tuple[float, ...]]] = []
    if b.ahead != ZERO or b.spread:
        found.append((_COASTS, (*b.ahead, b.spread)))
    if b.astray != ZERO:
        found.append((_ASTRAY, b.astray))
    if b.urgency:
        found.append((_BLOCKED, (b.urgency,)))
    if b.layout or b.links:
        found.append((_LINKS, (b.layout, min(b.links, LINKED))))
    return found


class _Place:
    def __init__(self, robot: int, position: Vector) -> None:
        self.robot, self.position = robot, position


_NOBODY: Final[list[_Place]] = []


def _cell(coordinate: float, size: float) -> int:
    return math.floor(coordinate / size)


def _key(column: int, row: int) -> int:
    """Cells that share a key lie far more rows apart than a search spans."""
    return column * _ROWS + row


class Digest:
    """A digest, read out. Get one from `read`, and do not change it: agents share it.

    Most robots are `plain`, and an agent looks only at those of them that are near. The `odd` ones
    concern every agent: they are late, count in no majority, or may be in two places.
    """

    def __init__(self, plain: dict[int, Beacon], odd: dict[int, Beacon], size: int) -> None:
        self.plain, self.odd = plain, odd
        self.others = frozenset(range(size)).difference(plain)
        """All the robots that are not plain."""
        beacons = plain.values()
        self.oldest = min((b.time for b in beacons), default=math.inf)
        self.latest = max((b.time for b in beacons), default=-math.inf)
        self.speed = max((b.speed for b in beacons), default=0.0)
        self.way = max((norm(b.ahead) + b.spread for b in beacons), default=0.0)
        self.urgency = max((b.urgency for b in beacons), default=0.0)
        """These five are the extremes among the plain."""
        self._grids: dict[float, dict[int, list[_Place]]] = {}

    def within(self, position: Vector, distance: float) -> list[int]:
        """Return the plain robots within `distance` of `position`, in no order."""
        if not distance < LARGEST:
            return list(self.plain)
        cell = 2.0 ** math.ceil(math.log2(max(distance, _LEAST_CELL)))
        grid, (x, y, _), found = self._grid(cell), position, []
        for column in range(_cell(x - distance, cell), _cell(x + distance, cell) + 1):
            for row in range(_cell(y - distance, cell), _cell(y + distance, cell) + 1):
                for place in grid.get(_key(column, row), _NOBODY):
                    a, b, _ = there = place.position
                    in_square = abs(a - x) <= distance and abs(b - y) <= distance
                    if in_square and dist(position, there) <= distance:
                        found.append(place.robot)
        return found

    def time_of(self, robot: int) -> float:
        """Return that of its beacon, or minus infinity if there is none."""
        beacon = self.plain.get(robot) or self.odd.get(robot)
        return -math.inf if beacon is None else beacon.time

    def _grid(self, cell: float) -> dict[int, list[_Place]]:
        if (grid := self._grids.get(cell)) is None:
            grid = self._grids[cell] = {}
            for beacon in self.plain.values():
                x, y, _ = beacon.position
                key = _key(_cell(x, cell), _cell(y, cell))
                grid.setdefault(key, []).append(_Place(beacon.sender, beacon.position))
        return grid


@lru_cache(maxsize=2)
def empty(size: int) -> Digest:
    """Return the digest of a swarm of `size` that names nobody."""
    return Digest({}, {}, size)


@lru_cache(maxsize=16)  # The agents of one process read each digest once.
def read(data: bytes, size: int, dimension: int) -> Digest | None:
    """Return the digest that `data` holds, or None if it is not one of such a swarm."""
    plain: dict[int, Beacon] = {}
    odd: dict[int, Beacon] = {}
    at = 0
    while at < len(data):
        try:
            beacon, flags, at = _record(data, at)
        except struct.error:
            return None
        sender = beacon.sender
        if sender >= size or sender in plain or sender in odd or not _is_sound(beacon, dimension):
            return None
        (odd if flags & (_ABSTAINS | _LATE | _ASTRAY.flag) else plain)[sender] = beacon
    return Digest(plain, odd, size)


def of(carrier: Beacon, swarm: SwarmConfig) -> Digest:
    """Return the digest that `carrier` brings."""
    found = read(carrier.digest, swarm.size, swarm.dimension)
    assert found is not None, "beacons are screened"
    return found


@lru_cache(maxsize=16)
def dropped(old: Digest, new: Digest) -> list[Beacon]:
    """Return the plain beacons of `old` for which `new` has no plain one that is as recent."""
    newer = new.plain
    return [b for i, b in old.plain.items() if i not in newer or newer[i].time < b.time]


def fault(beacon: Beacon, swarm: SwarmConfig) -> str | None:
    """Return why the digest of a beacon is bad, or None."""
    if beacon.digest and read(beacon.digest, swarm.size, swarm.dimension) is None:
        return "its digest is cut short, or holds what no robot of this swarm can have said"
    return None


def _record(data: bytes, at: int) -> tuple[Beacon, int, int]:
    """Return the beacon that begins `at` a byte, its flags, and where the next begins."""
    sender, flags, time, x, y, z, speed = _RECORD.unpack_from(data, at)
    at += _RECORD.size
    beacon = Beacon(0, sender, time, (x, y, z), speed, bool(flags & _HELD), silent=sender)
    if flags & ~(_HELD | _LATE):
        parts = []
        for part in _PARTS:
            parts.append(part.layout.unpack_from(data, at) if flags & part.flag else None)
            at += part.layout.size * bool(flags & part.flag)
        coasts, astray, blocked, links = parts
        beacon = replaced(
            beacon,
            ahead=coasts[:3] if coasts else ZERO,
            spread=coasts[3] if coasts else 0.0,
            astray=astray or ZERO,
            urgency=blocked[0] if blocked else 0.0,
            layout=links[0] if links else 0,
            links=links[1] if links else 0,
            abstains=bool(flags & _ABSTAINS),
        )
    return beacon, flags, at


def _is_sound(b: Beacon, dimension: int) -> bool:
    bounded = are_bounded([(b.time, b.speed, b.spread, b.urgency), b.position, b.ahead, b.astray])
    level = dimension == 3 or not (b.position[2] or b.ahead[2] or b.astray[2])
    return bounded and b.speed >= 0.0 and b.spread >= 0.0 and level
