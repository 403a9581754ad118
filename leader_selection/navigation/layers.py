"""Heights at which several drones can fly their ways at once, and never meet."""

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise

from leader_selection.safety.separation import separate
from leader_selection.theory.vectors import Vector, dot, subtract

Way = Sequence[Vector]
"""A drone's present place, and then the corners of its way. One that stays has no more."""


def level_gap(first: Way, second: Way) -> float:
    """Return the least distance between two ways, seen from above."""
    legs = ([*pairwise([(x, y, 0.0) for x, y, _ in (*way, way[-1])])] for way in (first, second))
    ours, theirs = legs
    return min(_gap(*one, *other) for one in ours for other in theirs)


def _gap(a: Vector, b: Vector, c: Vector, d: Vector) -> float:
    way = subtract(b, a)
    normal, distance = separate(subtract(c, a), way, subtract(d, c), 0.0, 0.0, 1.0)
    return max(distance + min(dot(normal, way), 0.0), 0.0)


def choose_heights(
    ways: Mapping[int, Way], others: Sequence[Way], apart: float, above: float, ceiling: float
) -> dict[int, float]:
    """Return a height for each of `ways`, while the `others` keep theirs.

    Ways that come within `apart` on the level differ by `above` in height. The drone that is higher
    now stays the higher, so none passes another as it climbs. Under a low `ceiling` the heights
    move closer together.
    """
    heights: dict[int, float] = {}
    for index in sorted(ways, key=lambda i: (ways[i][0][2], i)):
        way = ways[index]
        taken = [z for i, z in heights.items() if level_gap(way, ways[i]) < apart]
        height = max([way[0][2], *(z + above for z in taken)])
        for z in sorted(other[0][2] for other in others if level_gap(way, other) < apart):
            height = z + above if abs(z - height) < above else height
        heights[index] = height
    lowest, highest = min(heights.values(), default=0.0), max(heights.values(), default=-math.inf)
    if highest <= ceiling or highest == lowest:
        return {i: min(z, ceiling) for i, z in heights.items()}
    lowest = min(lowest, max(ceiling - (highest - lowest), ceiling / 3))
    share = (ceiling - lowest) / (highest - min(heights.values()))
    return {i: ceiling - share * (highest - z) for i, z in heights.items()}
