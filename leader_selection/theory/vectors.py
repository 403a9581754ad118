"""Arithmetic on plain 3-tuples, which is several times faster than NumPy at this size.

Every vector has three components; in the plane, z is zero.
"""

import math
from collections.abc import Sequence
from typing import Final

Vector = tuple[float, float, float]

ZERO: Vector = (0.0, 0.0, 0.0)

_hypot: Final = math.hypot


def add(a: Vector, b: Vector, factor: float = 1.0) -> Vector:
    """Return a + factor·b."""
    return (a[0] + factor * b[0], a[1] + factor * b[1], a[2] + factor * b[2])


def subtract(a: Vector, b: Vector) -> Vector:
    """Return a − b."""
    return (a[0] - b[0], a[1] - b[1], a[2] - b[2])


def scale(a: Vector, factor: float) -> Vector:
    """Return factor·a."""
    return (factor * a[0], factor * a[1], factor * a[2])


def dot(a: Vector, b: Vector) -> float:
    """Return aᵀb."""
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


def norm(a: Vector) -> float:
    """Return ‖a‖. Compiled, this is far cheaper than `math.hypot(*a)`, and the same to the bit."""
    return _hypot(a[0], a[1], a[2])


def dist(a: Vector, b: Vector) -> float:
    """Return ‖a − b‖, as `math.dist` does."""
    return _hypot(a[0] - b[0], a[1] - b[1], a[2] - b[2])


def mean(vectors: Sequence[Vector]) -> Vector:
    """Return the mean of one or more vectors."""
    x, y, z = (sum(axis) / len(vectors) for axis in zip(*vectors, strict=True))
    return (x, y, z)


def clip(a: Vector, length: float | None) -> Vector:
    """Return a, shortened to `length` if it is longer. None is no limit."""
    if length is None:
        return a
    size = _hypot(a[0], a[1], a[2])
    return a if size <= length else scale(a, length / size)


def rotate(a: Vector, angle: float) -> Vector:
    """Return a, turned about z by `angle` radians."""
    cos, sin = math.cos(angle), math.sin(angle)
    return (cos * a[0] - sin * a[1], sin * a[0] + cos * a[1], a[2])


def distance_to_way(point: Vector, way: Vector) -> float:
    """Return the distance from `point` to the segment between the origin and `way`."""
    length = dot(way, way)
    share = max(0.0, min(dot(point, way) / length, 1.0)) if length else 0.0
    return dist(point, scale(way, share))


def clip_climb(velocity: Vector, limit: float) -> Vector:
    """Return `velocity`, slowed as a whole so that it rises or sinks at `limit` at most."""
    return scale(velocity, limit / abs(velocity[2])) if abs(velocity[2]) > limit else velocity
