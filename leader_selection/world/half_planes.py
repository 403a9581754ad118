"""Fence off the obstacles around a point with a few straight lines.

Take the nearest obstacle point, draw the line through it square to the line of sight, drop all that
lies behind the line, and repeat. What is left in front of all lines is convex, and free.
"""

import math
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import ArrayLike

HalfPlane = tuple[float, float, float]
"""(distance, nx, ny), with the unit normal toward the obstacle: n·(z − p) ≤ distance is free."""

_TOUCH = 1e-9
_SLACK = 0.02


def fence_pieces(
    faces: Iterable[Sequence[float]],
    discs: Iterable[Sequence[float]],
    x: float,
    y: float,
    reach: float,
) -> list[HalfPlane]:
    """Fence off faces (ax, ay, ux, uy, length) and discs from a point outside them, nearest first.

    A face is skipped if its back is to the point: the way there leads through another.
    """
    # (distance, nearest x, nearest y, a face's ends or a disc's centre, radius), about the point
    left = []
    for ax, ay, ux, uy, length in faces:
        px, py = ax - x, ay - y
        if -_TOUCH <= uy * px - ux * py <= reach:
            along = -px * ux - py * uy
            along = 0.0 if along < 0.0 else min(along, length)
            qx, qy = px + along * ux, py + along * uy
            if (distance := math.hypot(qx, qy)) <= reach:
                if distance < _TOUCH:
                    qx, qy = uy, -ux
                left.append((distance, qx, qy, px, py, px + length * ux, py + length * uy, 0.0))
    for cx, cy, radius in discs:
        px, py = cx - x, cy - y
        if (distance := math.hypot(px, py) - radius) <= reach:
            left.append((distance, px, py, px, py, px, py, radius))
    planes = []
    while left:
        nearest = min(left)
        distance, norm = nearest[0], math.hypot(nearest[1], nearest[2])
        nx, ny = nearest[1] / norm, nearest[2] / norm
        planes.append((distance, nx, ny))
        before, left, line = left, [], distance - _TOUCH
        for piece in before:
            _, qx, qy, ax, ay, bx, by, radius = piece
            a, b = nx * ax + ny * ay - radius - line, nx * bx + ny * by - radius - line
            if (a >= 0.0 and b >= 0.0) or piece is nearest:
                continue
            if radius or nx * qx + ny * qy < line or piece[0] < _TOUCH:
                left.append(piece)
                continue
            # The face's nearest point is fenced off, so the nearest of the rest is on the line.
            share = a / (a - b)
            qx, qy = ax + share * (bx - ax), ay + share * (by - ay)
            if (away := math.hypot(qx, qy)) <= reach:
                ex, ey = (ax, ay) if a < 0.0 else (bx, by)
                left.append((away, qx, qy, qx, qy, ex, ey, 0.0))
    return planes


def fence_points(points: ArrayLike, x: float, y: float, reach: float) -> list[HalfPlane]:
    """Fence off the rows (x, y) of `points` that are within `reach`, as `Floor.near` does walls.

    The first line passes through the nearest point. A later one may stand up to 2% short of its
    point, so that a noisy or curved wall takes few. Rows that are not finite, or that lie on
    (x, y) and so have no direction, are left out.
    """
    rows = np.asarray(points, float).reshape(-1, 2)
    xs, ys = rows[:, 0] - x, rows[:, 1] - y
    away = np.hypot(xs, ys)
    keep = (away <= min(reach, 1e300)) & (away > _TOUCH)
    xs, ys, away = xs[keep], ys[keep], away[keep]
    planes: list[HalfPlane] = []
    while len(away):
        nearest = away.argmin()
        distance = float(away[nearest])
        nx, ny = float(xs[nearest]) / distance, float(ys[nearest]) / distance
        depth = nx * xs + ny * ys
        behind = depth >= (distance * (1.0 - _SLACK) if planes else distance) - _TOUCH
        behind[nearest] = True
        planes.append((float(depth[behind].min()) if planes else distance, nx, ny))
        keep = ~behind
        xs, ys, away = xs[keep], ys[keep], away[keep]
    return planes
