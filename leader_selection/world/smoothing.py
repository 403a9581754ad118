"""From a chain of nodes to a smooth way. Places are columns and rows of the field."""

import math

import numpy as np

from leader_selection.world.field import Field, waist
from leader_selection.world.grid import Array
from leader_selection.world.roadmap import ROUNDING
from leader_selection.world.work import Work

_PITCH = 0.15
"""Metres between the points of a way, at most."""


def toll(clearance: Array, comfort: float, aversion: float) -> Array:
    """Return what a metre costs: 1 with `comfort` or more, and exp(aversion) at a wall."""
    return np.exp(aversion * np.maximum(1.0 - clearance / comfort, 0.0))


def spans(places: Array) -> Array:
    """Return the length of each segment."""
    dx, dy = (places[1:] - places[:-1]).T
    return np.asarray(np.hypot(dx, dy))


def straighten(
    field: Field, places: Array, radius: float, comfort: float, aversion: float
) -> Work[Array]:
    """Replace stretches by straight lines that are clear, no dearer and no tighter."""
    yield 100.0 + 0.2 * len(places)
    clearance = field.at(places)
    tolls = toll(clearance, comfort, aversion)
    costs = np.concatenate([[0.0], np.cumsum(spans(places) * (tolls[1:] + tolls[:-1]) / 2.0)])

    def serves(i: int, j: int) -> Work[bool]:
        length = math.dist(places[i], places[j])
        yield 115.0 + 0.12 * length
        shares = np.arange(math.ceil(length / 2.0) + 2.0)
        along = field.at(places[i] + shares[:, None] / shares[-1] * (places[j] - places[i]))
        least, step = along.min(), length / shares[-1]
        if least < min(clearance[i : j + 1].min(), comfort) - field.spacing / 2.0:
            return False
        if least**2 - (step * field.spacing / 2.0) ** 2 < (radius + ROUNDING) ** 2:
            return False
        paid = toll(along, comfort, aversion)
        return bool(step * (paid.sum() - (paid[0] + paid[-1]) / 2.0) <= costs[j] - costs[i] + 1e-6)

    kept, last = [0], len(places) - 1
    while (i := kept[-1]) < last:
        good, bad = i + 1, last + 1
        while bad - good > 1 + (good - i) // 8:  # gallop, then bisect
            j = min(i + 4 * (good - i), last) if bad > last else (good + bad) // 2
            good, bad = (j, bad) if (yield from serves(i, j)) else (good, j)
            if good == last:
                break
        kept.append(last if good < last < bad and (yield from serves(i, last)) else good)
    return places[kept]


def relax(
    field: Field, places: Array, radius: float, comfort: float, aversion: float, rounds: int
) -> Work[Array]:
    """Let the way settle like a rubber band that the walls repel, with its ends held.

    At rest its curvature is the slope of the toll's logarithm across it, as for the cheapest way.
    A stretch that would come nearer to a wall than `radius` stays as it was.
    """
    pitch = min(_PITCH, comfort / 4.0) / field.spacing
    pitch = max(pitch, 1.0)
    counts = np.maximum(np.ceil(spans(places) / pitch), 1).astype(int)
    knots = np.concatenate([[0], counts.cumsum()])
    every = np.arange(knots[-1] + 1)
    before = np.column_stack([np.interp(every, knots, axis) for axis in places.T])
    held = field.at(before) < radius + ROUNDING
    held[[0, -1]] = True
    for _ in range(6):
        yield 200.0 + 0.4 * len(before)
        band, loose = before.copy(), np.flatnonzero(~held)
        for _ in range(rounds if len(loose) else 0):
            yield 125.0 + 0.5 * len(loose)
            here, behind, ahead = band[loose], band[loose - 1], band[loose + 1]
            chord = ahead - behind
            span = np.maximum(np.hypot(chord[:, :1], chord[:, 1:]), 1e-9)
            normal = chord[:, ::-1] * (-1.0, 1.0) / span
            sides = np.minimum(field.at(np.vstack([here + normal, here - normal])), comfort)
            slope = aversion / comfort * (sides[: len(here)] - sides[len(here) :])[:, None] / 2.0
            push = np.minimum(span / 2.0, pitch) ** 2 / 4.0 * slope * normal
            band[loose] = (behind + ahead) / 4.0 + here / 2.0 + push
        clearance = field.at(band)
        least = waist(clearance[:-1], clearance[1:], field.spacing * spans(band))
        tight = (least < radius + ROUNDING) & ~(held[:-1] & held[1:])
        if not tight.any():
            return band
        held |= np.convolve(tight, np.ones(4))[1:-1] > 0.0
    return before
