"""The safety filter's quadratic program, solved exactly.

    minimise ‖u − wish‖²  subject to  n_kᵀu ≤ b_k.

The constraints are added one by one. If the best point so far breaks the next, the new best lies
on that constraint's plane, so the search goes on in one dimension fewer: space, plane, line.
"""

import math
from collections.abc import Sequence
from typing import Final

from leader_selection.theory.vectors import Vector, add, dot, norm, scale

Plane = tuple[Vector, float]
"""The constraint nᵀu ≤ b, as (n, b) with ‖n‖ = 1."""

_TOLERANCE: Final = 1e-9


def nearest(desired: Vector, planes: Sequence[Plane]) -> Vector | None:
    """Return the point nearest to `desired` that meets every constraint, or None if none does."""
    best = desired
    for k, (normal, bound) in enumerate(planes):
        if dot(normal, best) > bound + _TOLERANCE:
            found = _on_plane(
                add(desired, normal, bound - dot(normal, desired)), normal, planes[:k]
            )
            if found is None:
                return None
            best = found
    return best


def _on_plane(foot: Vector, axis: Vector, planes: Sequence[Plane]) -> Vector | None:
    """Solve on the plane through `foot`, the desired one's projection, whose normal is `axis`."""
    best = foot
    for k, (normal, bound) in enumerate(planes):
        if dot(normal, best) > bound + _TOLERANCE:
            within = add(normal, axis, -dot(normal, axis))
            length = norm(within)
            if length < _TOLERANCE:
                return None
            (a, b, c), (x, y, z) = axis, (unit := scale(within, 1.0 / length))
            along = (b * z - c * y, c * x - a * z, a * y - b * x)
            point = add(foot, unit, (bound - dot(normal, foot)) / length)
            found = _on_line(point, along, planes[:k])
            if found is None:
                return None
            best = found
    return best


def _on_line(foot: Vector, along: Vector, planes: Sequence[Plane]) -> Vector | None:
    least, most = -math.inf, math.inf
    for normal, bound in planes:
        slope, spare = dot(normal, along), bound - dot(normal, foot)
        if slope > _TOLERANCE:
            most = min(most, spare / slope)
        elif slope < -_TOLERANCE:
            least = max(least, spare / slope)
        elif spare < -_TOLERANCE:
            return None
    return None if least > most + _TOLERANCE else add(foot, along, max(least, min(0.0, most)))
