"""The plane that best parts two robots, each of which may be anywhere on its way to its rest point.

Any plane gives a safe answer, since the gap is then measured exactly along its normal. Drones that
must keep out of each other's downwash are parted as if each were a standing cylinder.
"""

import math

from leader_selection.theory.vectors import Vector, add, dot, norm, scale, subtract


def separate(
    offset: Vector, own: Vector, other: Vector, radius: float, height: float, side: float
) -> tuple[Vector, float]:
    """Return the unit normal toward the other robot, and its distance from our rest point along it.

    The other's centre lies at `offset`, and `own` and `other` lead from each centre to its rest
    point. `radius` is the sum of their radii, and `height` the downwash, or zero. The distance is
    reduced by what the cylinder needs beyond `radius`. `side`, ±1, parts two that are in line.
    """
    normals = [_unit(_bridge(offset, own, other)) or _unit(offset)]
    if height:
        flat = [(x, y, 0.0) for x, y, _ in (offset, own, other)]
        normals += [
            _unit(_bridge(*flat)) or (side, 0.0, 0.0),
            (0.0, 0.0, math.copysign(1, offset[2])),
        ]
    best, result = -math.inf, ((side, 0.0, 0.0), 0.0)
    for normal in filter(None, normals):
        distance = dot(normal, offset) + min(dot(normal, other), 0.0)
        if height:
            distance -= radius * (math.hypot(*normal[:2]) - 1.0) + height * abs(normal[2])
        if (gap := distance - max(dot(normal, own), 0.0)) > best:
            best, result = gap, (normal, distance - dot(normal, own))
    return result


def _unit(vector: Vector) -> Vector | None:
    length = norm(vector)
    return scale(vector, 1.0 / length) if length > 1e-9 else None


def _bridge(offset: Vector, own: Vector, other: Vector) -> Vector:
    """Return the shortest vector from the segment [0, own] to [offset, offset + other]."""
    aa, ab, bb = dot(own, own), dot(own, other), dot(other, other)
    ao, bo, area = dot(own, offset), dot(other, offset), aa * bb - ab * ab
    s = _share(ao * bb - bo * ab, area)
    t = _share(s * ab - bo, bb)
    s = _share(ao + t * ab, aa)
    return subtract(add(offset, other, t), scale(own, s))


def _share(part: float, whole: float) -> float:
    return max(0.0, min(part / whole, 1.0)) if whole > 1e-18 else 0.0
