"""Exact ray casting. Each face is tried only against the rays that point between its ends."""

import math

import numpy as np

from leader_selection.world.grid import Array

_WIDER = 1e-9
"""Radians, so that no ray slips between two faces that meet."""


def cast(pieces: Array, x: float, y: float, angles: Array) -> Array:
    """Return how far each ray from a free point runs before it meets a piece; inf if for ever."""
    cos, sin = np.cos(angles), np.sin(angles)
    ranges = np.full(len(angles), math.inf)
    ax, ay, bx, by = pieces[:, 0] - x, pieces[:, 1] - y, pieces[:, 2] - x, pieces[:, 3] - y
    area = ax * by - ay * bx
    facing = np.flatnonzero(area > 0.0)
    if len(facing):
        ax, ay, bx, by, area = ax[facing], ay[facing], bx[facing], by[facing], area[facing]
        first = np.arctan2(ay, ax)
        last = first + np.arctan2(area, ax * bx + ay * by)
        bearings = np.arctan2(sin, cos)
        order = bearings.argsort(kind="stable")
        bearings = bearings[order]
        turns = np.concatenate([bearings - math.tau, bearings, bearings + math.tau])
        begin = turns.searchsorted(first - _WIDER)
        counts = turns.searchsorted(last + _WIDER) - begin
        face = np.repeat(np.arange(len(counts)), counts)
        ray = order[(np.arange(len(face)) + (begin - counts.cumsum() + counts)[face]) % len(order)]
        slant = cos[ray] * (by - ay)[face] - sin[ray] * (bx - ax)[face]
        nearer_end = np.sqrt(np.minimum(ax * ax + ay * ay, bx * bx + by * by))[face]
        # Along a face that is seen edge on, the quotient is rounding error over rounding error.
        edge_on = slant < 1e-9
        hits = np.where(edge_on, nearer_end, area[face] / np.maximum(slant, 1e-9))
        np.minimum.at(ranges, ray, hits)
    discs = pieces[pieces[:, 4] > 0.0]
    if len(discs):
        cx, cy = discs[:, :1] - x, discs[:, 1:2] - y
        outside = cx * cx + cy * cy - discs[:, 4:] ** 2
        if (outside < 0.0).any():
            return np.zeros(len(angles))
        along = cx * cos + cy * sin
        disc, ray = np.nonzero((along > 0.0) & (along * along >= outside))
        along = along[disc, ray]
        np.minimum.at(ranges, ray, along - np.sqrt(along * along - outside[disc, 0]))
    return ranges
