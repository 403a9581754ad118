"""What a robot sees of the others, and what it tells them in `Beacon.sightings`.

It tells raw evidence: its odometry, and each sighting once. A receiver that had only the sender's
conclusions could not know how much of them it had itself supplied.

Places on the floor are complex numbers, x + iy. On the wire all numbers are whole, so any bytes of
the right length are finite. docs/network.md has the layout.
"""

import math
import struct
from collections.abc import Iterable
from typing import NamedTuple

ROUND = 0.5
"""Seconds. Odometry loses a few millimetres in one, and a lidar of 5 Hz has two scans."""

SHARED = 2
"""The sightings that a robot passes on in a round, besides any uncertain ones. Its neighbours
take turns, so the bytes and the work do not grow with the group."""

REPORTS = 0.12
"""The least time between two reports without news, in s. Between them a straight line is within
millimetres of the odometry."""

_HEAD = struct.Struct("<iihhH")
_BATCH = struct.Struct("<HB")
_SIGHTING = struct.Struct("<HhhBB")
_HINT = struct.Struct("<Hiiiih")
_INDEX = struct.Struct("<H")

_FINE, _MILLI, _NOISE, _ANGLE = 1e-4, 1e-3, 2e-3, math.tau / 2**16
"""The units on the wire, in m, s and rad."""

_STEADY = 2**15
"""The bit of a robot's index that stands for `Sighting.steady`."""

FARTHEST = 30.0
"""Metres beyond which a sighting does not fit on the wire."""


class Detections(NamedTuple):
    """What a detector saw at one instant: unnamed, and in any order."""

    stamp: float
    """In s, on the clock that ticks the agent."""
    places: tuple[complex, ...]
    """The centres of other robots, in this one's body frame."""


class Sighting(NamedTuple):
    """One robot, as another saw it and named it."""

    robot: int
    offset: complex
    """From the observer's odometry in the same report to the robot's centre, on its axes."""
    along: float
    """The standard deviation along the line of sight, in m; `across` is that across it."""
    across: float
    steady: bool = False
    """Whether it was seen there several times, with no rival. Then it needs no second witness."""


class Hint(NamedTuple):
    """Where a silent robot was, in case its agent comes back without its memory."""

    robot: int
    odometry: complex
    offset: complex
    """From the sender's position to the place that this reading of its odometry stood for."""
    angle: float
    """What its correction added to its heading."""


class Report(NamedTuple):
    """One beacon's worth. The odometry is of the beacon's instant, and counts from anywhere."""

    odometry: complex
    yaw: float
    """By the odometry."""
    heading: float
    """As corrected, like the beacon's position."""
    uncertainty: float
    age: float = 0.0
    """Of the sightings, in s."""
    sightings: tuple[Sighting, ...] = ()
    hint: Hint | None = None


def pack(report: Report) -> bytes:
    """Return the report's bytes: 14 for most beacons."""
    odometry, yaw, heading, uncertainty, age, sightings, hint = report
    data = _HEAD.pack(
        *_place(odometry, _FINE, 31), _angle(yaw), _angle(heading), _size(uncertainty, _MILLI, 16)
    )
    if sightings or hint:
        data += _BATCH.pack(_size(age, _MILLI, 16), len(sightings))
    for seen in sightings:
        noise = (_size(seen.along, _NOISE, 8), _size(seen.across, _NOISE, 8))
        name = seen.robot + _STEADY * seen.steady
        data += _SIGHTING.pack(name, *_place(seen.offset, _MILLI, 15), *noise)
    if hint:
        places = (*_place(hint.odometry, _FINE, 31), *_place(hint.offset, _FINE, 31))
        data += _HINT.pack(hint.robot, *places, _angle(hint.angle))
    return data


def is_whole(data: bytes) -> bool:
    """Return whether `data` is empty, or as long as it says."""
    rest = len(data) - _HEAD.size - _BATCH.size
    if rest < 0:
        return len(data) in (0, _HEAD.size)
    return rest - _BATCH.unpack_from(data, _HEAD.size)[1] * _SIGHTING.size in (0, _HINT.size)


def unpack(data: bytes) -> Report:
    """Undo `pack`, for bytes that are whole and not empty."""
    x, y, yaw, heading, uncertainty = _HEAD.unpack_from(data)
    head = (complex(x, y) * _FINE, yaw * _ANGLE, heading * _ANGLE, uncertainty * _MILLI)
    if len(data) == _HEAD.size:
        return Report(*head)
    age, count = _BATCH.unpack_from(data, _HEAD.size)
    first = _HEAD.size + _BATCH.size
    end = first + count * _SIGHTING.size
    sightings = tuple(
        Sighting(
            i % _STEADY, complex(u, v) * _MILLI, (a or 1) * _NOISE, (b or 1) * _NOISE, i >= _STEADY
        )
        for i, u, v, a, b in _SIGHTING.iter_unpack(data[first:end])
    )
    hint = None
    if len(data) > end:
        robot, x, y, u, v, angle = _HINT.unpack_from(data, end)
        hint = Hint(robot, complex(x, y) * _FINE, complex(u, v) * _FINE, angle * _ANGLE)
    return Report(*head, age * _MILLI, sightings, hint)


def size_of(sightings: int) -> int:
    """Return the bytes of a report with so many sightings."""
    return _HEAD.size + (_BATCH.size + sightings * _SIGHTING.size if sightings else 0)


def pack_robots(indices: Iterable[int]) -> bytes:
    """Return agents' indices as `Status.sees` has them."""
    return b"".join(map(_INDEX.pack, indices))


def unpack_robots(data: bytes) -> tuple[int, ...]:
    """Undo `pack_robots`. A last odd byte is left out."""
    whole = data[: len(data) - len(data) % _INDEX.size]
    return tuple(index for (index,) in _INDEX.iter_unpack(whole))


def _place(place: complex, unit: float, bits: int) -> tuple[int, int]:
    most = (1 << bits) - 1
    x, y = round(place.real / unit), round(place.imag / unit)
    return max(-most, min(x, most)), max(-most, min(y, most))


def _size(value: float, unit: float, bits: int) -> int:
    return max(0, min(math.ceil(value / unit), (1 << bits) - 1))


def _angle(angle: float) -> int:
    return (round(angle / _ANGLE) + 2**15) % 2**16 - 2**15
