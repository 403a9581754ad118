"""Where a formation can stand, if the scenario does not say."""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from leader_selection.theory.vectors import Vector, add
from leader_selection.world.floor import Floor

_STEPS = 30
_TRIED = 200


def clear_of(
    floor: Floor, slots: Sequence[Vector], room: float, box: Sequence[tuple[float, float]]
) -> tuple[Vector, ...]:
    """Return the slots, moved about the least way at which each has `room` and lies in `box`.

    The search widens, and coarsens, until it has covered the floor. It prefers a place where no
    wall runs between the slots. If there is none at all, they stay.
    """
    points = np.array(slots)[:, :2]
    if not floor or (floor.clearances(points) >= room).all():
        return tuple(slots)
    steps = np.arange(-_STEPS, _STEPS + 1.0)
    lattice = np.stack(np.meshgrid(steps, steps), axis=-1).reshape(-1, 2)
    lattice = lattice[np.hypot(*lattice.T).argsort(kind="stable")]
    low, high = np.array(box[:2]).T
    farthest = (np.abs(floor.pieces[:, :2] - points[0]) + floor.pieces[:, 4:]).max(initial=0.0)
    for level in range(2 + math.ceil(math.log2(1.0 + farthest / (0.1 * _STEPS)))):
        shifts = np.round(lattice * 0.1 * 2**level, 6)
        for point in points:
            shifts = shifts[((low <= point + shifts) & (point + shifts <= high)).all(axis=1)]
            shifts = shifts[floor.clearances(point + shifts) >= room]
        if len(shifts):
            whole = (
                shift
                for shift in shifts[:_TRIED]
                if all(floor.is_clear(a, b, 0.0) for a, b in pairwise((points + shift).tolist()))
            )
            x, y = next(whole, shifts[0]).tolist()
            return tuple(add(slot, (x, y, 0.0)) for slot in slots)
    return tuple(slots)
