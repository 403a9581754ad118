"""A scan as the radio carries it: the nearest echo in each sector around the lidar.

The sectors run counterclockwise from the world's +x. Each is a little-endian word of 16 bits:

    bits 0-8    the range in cm; 0 is no news
    bits 9-12   the bearing within the sector, in sixteenths
    bit 13      set if the echo is from a fixed thing that the map does not explain

Without bit 13, the range only says that nothing stands nearer. A summary needs no earlier one, so
one that is lost, or a restart, does no harm.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from leader_selection.world.grid import Array

SECTORS = 180
"""At `REACH` the echoes of a wall then lie 0.12 m apart, which no robot passes between."""
SUMMARY_BYTES = 2 * SECTORS
WIDTH = math.tau / SECTORS

REACH = 3.5
"""Metres: the range of the weakest lidar in common use, a TurtleBot's."""

PERIOD = 0.5
"""Seconds between two summaries of one robot."""

_UNIT = 0.01
_RANGES, _BEARINGS = 512, 16
_FIXED = _RANGES * _BEARINGS


class Sectors(NamedTuple):
    """One entry per sector in each array."""

    ranges: Array
    """In m; NaN is no news."""
    angles: Array
    fixed: NDArray[np.bool_]


def sector_of(angles: Array) -> NDArray[np.intp]:
    """Return the sector in which each angle lies."""
    return np.floor(angles / WIDTH).astype(np.intp) % SECTORS


def pack(sectors: Sectors) -> bytes:
    """Return the summary. Ranges are cut off at `REACH`."""
    ranges = np.nan_to_num(np.clip(sectors.ranges, _UNIT, REACH) / _UNIT)
    bearings = np.floor(sectors.angles / WIDTH * _BEARINGS) % _BEARINGS
    words = np.rint(ranges) + _RANGES * bearings + _FIXED * sectors.fixed
    return bytes(words.astype("<u2").tobytes())


def unpack(summary: bytes) -> Sectors:
    """Undo `pack`, for `SUMMARY_BYTES` bytes of any value."""
    words = np.frombuffer(summary, "<u2")
    ranges, bearings = words % _RANGES, words // _RANGES % _BEARINGS
    return Sectors(
        np.where(ranges > 0, _UNIT * ranges, math.nan),
        WIDTH * (np.arange(SECTORS) + (bearings + 0.5) / _BEARINGS),
        (words & _FIXED > 0) & (ranges > 0),
    )
