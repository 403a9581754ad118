"""Meshes and line segments, as arrays. Segments have the shape (count, 2, 3)."""

import itertools
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from leader_selection.theory.metric import Array

Mesh = tuple[Array, NDArray[np.int64]]
"""Vertices and triangles."""

NO_SEGMENTS: Array = np.empty((0, 2, 3))

_RAILING = 0.03
"""The height at which a fence is drawn, as a share of its width. It has no top."""


def turned(profile: Sequence[tuple[float, float]], sides: int = 14) -> Mesh:
    """Return the solid that a profile of (radius, height), from below, sweeps about z."""
    angles = np.linspace(0.0, 2.0 * np.pi, sides, endpoint=False)
    vertices = [(r * np.cos(a), r * np.sin(a), z) for r, z in profile for a in angles]
    faces = []
    for level, side in itertools.product(range(len(profile) - 1), range(sides)):
        a, b = level * sides + side, level * sides + (side + 1) % sides
        faces += [(a, b, b + sides), (a, b + sides, a + sides)]
    return np.array(vertices), np.array(faces)


def ball() -> Mesh:
    """Return a ball of radius 1."""
    return turned([(np.sin(a), -np.cos(a)) for a in np.linspace(0.0, np.pi, 7)], 12)


def puck() -> Mesh:
    """Return a low cylinder of radius 1 that stands on z = 0."""
    return turned([(1.0, 0.0), (1.0, 0.5), (0.9, 0.6), (0.0, 0.6)])


def joined(points: Array) -> Array:
    """Return the segments of polylines, whose points run along the last axis but one.

    A point that is not finite breaks its line.
    """
    segments = np.stack([points[..., :-1, :], points[..., 1:, :]], axis=-2).reshape(-1, 2, 3)
    return segments[np.isfinite(segments).all(axis=(1, 2))]


def rings(centres: Array, radii: Array | float, sides: int = 16) -> Array:
    """Return a level circle round each of `centres`."""
    angles = np.linspace(0.0, 2.0 * np.pi, sides + 1)
    circle = np.column_stack([np.cos(angles), np.sin(angles), np.zeros(sides + 1)])
    return joined(centres.reshape(-1, 1, 3) + np.reshape(radii, (-1, 1, 1)) * circle)


def arrows(tails: Array, vectors: Array, head: float = 0.25) -> Array:
    """Return an arrow along each of `vectors`, with barbs of the share `head` of its length."""
    tips = tails + vectors
    across = 0.6 * head * np.column_stack([-vectors[:, 1], vectors[:, 0], np.zeros(len(vectors))])
    ends = (tails, tips - head * vectors + across, tips - head * vectors - across)
    return np.concatenate([np.stack([end, tips], axis=1) for end in ends])


def outline(bounds: Sequence[tuple[float, float]]) -> Array:
    """Return the edges of a rectangle on the floor, or of a box."""
    corners = itertools.product(*bounds, *[(0.0,)] * (3 - len(bounds)))
    pairs = itertools.combinations(corners, 2)
    edges = [pair for pair in pairs if sum(a != b for a, b in zip(*pair, strict=True)) == 1]
    return np.array(edges, float).reshape(-1, 2, 3)


def railing(polygons: Sequence[Sequence[Sequence[float]]]) -> Array:
    """Return each polygon on the floor and a little above it, with a post at each corner."""
    segments = [NO_SEGMENTS]
    for polygon in polygons:
        low = np.array([(x, y, 0.0) for x, y in (*polygon, polygon[0])])
        high = low + np.array([0.0, 0.0, _RAILING * np.ptp(low, axis=0).max()])
        segments += [joined(low), joined(high), np.stack([low, high], axis=1)[1:]]
    return np.concatenate(segments)


def lattice(cell: float, count: int) -> Array:
    """Return a level grid that reaches `count` cells to each side of the origin."""
    steps, end = cell * np.arange(-count, count + 1), cell * count
    along_y = np.array([[(step, -end, 0.0), (step, end, 0.0)] for step in steps])
    return np.concatenate([along_y, along_y[:, :, [1, 0, 2]]])
