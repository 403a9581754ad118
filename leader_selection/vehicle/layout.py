"""What follows from the formation's shape, which every agent knows."""

import math
import zlib
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from leader_selection.theory.vectors import Vector, add, scale, subtract


class Layout(NamedTuple):
    """A formation's slots and their extent."""

    offsets: tuple[Vector, ...]
    centre: Vector
    least: Vector
    greatest: Vector
    radius: float
    """From the centre to the furthest slot."""
    empty: frozenset[int] = frozenset()
    """The agents that are no members. Their slots do not count."""

    def shrink(self, offset: Vector, factor: float) -> Vector:
        """Return where `offset` lies once the formation is scaled about its centre."""
        return offset if factor == 1.0 else add(self.centre, subtract(offset, self.centre), factor)


class SpanningTree(NamedTuple):
    """The shortest tree that joins the slots of the live agents."""

    key: int
    """Alike for two agents exactly when they mean the same tree."""
    neighbours: dict[int, set[int]]
    longest: float


def lay_out(offsets: Sequence[Vector], empty: frozenset[int] = frozenset()) -> Layout:
    """Return the layout of `offsets`."""
    return _lay_out(tuple(offsets), empty)._replace(empty=empty)  # Callers know it by identity.


@lru_cache(maxsize=4)  # The agents of one process share it.
def _lay_out(offsets: tuple[Vector, ...], empty: frozenset[int]) -> Layout:
    taken = [offset for i, offset in enumerate(offsets) if i not in empty]
    x, y, z = zip(*taken, strict=True)
    centre = scale((sum(x), sum(y), sum(z)), 1.0 / len(taken))
    radius = max(math.dist(centre, offset) for offset in taken)
    least, greatest = (min(x), min(y), min(z)), (max(x), max(y), max(z))
    return Layout(offsets, centre, least, greatest, radius, empty)


@lru_cache(maxsize=2)
def tightest(offsets: tuple[Vector, ...], flyers: frozenset[int], squash: float) -> float:
    """Return the least distance between two slots.

    With a `squash` under one, two `flyers` are as far apart as they are on the level or, if that is
    more, as their difference in height times `squash`.
    """

    def distance(i: int, j: int) -> float:
        a, b = offsets[i], offsets[j]
        if squash < 1.0 and i in flyers and j in flyers:
            return max(math.dist(a[:2], b[:2]), squash * abs(a[2] - b[2]))
        return math.dist(a, b)

    # Along the level axis on which they spread most, only slots that are close need be compared.
    axis = max((0, 1), key=lambda k: len({offset[k] for offset in offsets}))
    order, least = sorted((offset[axis], i) for i, offset in enumerate(offsets)), math.inf
    for k, (here, i) in enumerate(order):
        for m in range(k + 1, len(order)):
            there, j = order[m]
            if there - here > least:
                break
            least = min(least, distance(i, j))
    return least


@lru_cache(maxsize=8)
def spanning_tree(offsets: tuple[Vector, ...], absent: frozenset[int]) -> SpanningTree:
    """Return the tree by Prim's method, in whole micrometres so that all computers tie alike."""
    members = [i for i in range(len(offsets)) if i not in absent]
    neighbours: dict[int, set[int]] = {i: set() for i in members}
    newest, longest, edges = members[0], 0, []
    outside = dict.fromkeys(members[1:], (1 << 62, newest))
    while outside:
        for i, best in outside.items():
            outside[i] = min(best, (round(1e6 * math.dist(offsets[i], offsets[newest])), newest))
        newest = min(outside, key=outside.__getitem__)
        length, parent = outside.pop(newest)
        neighbours[newest].add(parent)
        neighbours[parent].add(newest)
        longest = max(longest, length)
        edges.append((parent, newest))
    return SpanningTree(zlib.crc32(repr(edges).encode()), neighbours, longest / 1e6)
