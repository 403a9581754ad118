"""The shape error: how far the robots are from the formation, wherever and however that lies."""

import math

import numpy as np
from numpy.typing import NDArray

from leader_selection.theory.metric import Array


def shape_misses(positions: Array, slots: Array, counted: NDArray[np.bool_]) -> Array:
    """Return each robot's squared distance from its slot, after the best shift and turn about z.

    The first two axes are the instant and the robot. One that is not `counted` has zero.
    """
    weights = counted[:, :, None] / np.maximum(counted.sum(axis=1), 1)[:, None, None]
    places, wanted = (
        (points - (weights * points).sum(axis=1, keepdims=True)) * counted[:, :, None]
        for points in (positions, slots)
    )
    level, aim = (points[:, :, 0] + 1j * points[:, :, 1] for points in (places, wanted))
    turn = np.exp(1j * np.angle((level * aim.conjugate()).sum(axis=1, keepdims=True)))
    misses: Array = abs(level - turn * aim) ** 2 + (places[:, :, 2] - wanted[:, :, 2]) ** 2
    return misses


def shape_errors(positions: Array, slots: Array, counted: NDArray[np.bool_]) -> Array:
    """Return the RMS of those distances at each instant, in m."""
    total = shape_misses(positions, slots, counted).sum(axis=1)
    errors: Array = np.sqrt(total / np.maximum(counted.sum(axis=1), 1))
    return errors


class ShapeError:
    """Its greatest value in a run, and its last. Neither is a number before the first tick."""

    def __init__(self) -> None:
        self.greatest = self.final = math.nan

    def add(self, positions: Array, slots: Array, alive: NDArray[np.bool_]) -> None:
        """Take the next ticks, with the true positions as far as they are known."""
        with np.errstate(invalid="ignore", over="ignore"):  # A run may have diverged.
            errors = shape_errors(positions, slots, alive)
        self.greatest, self.final = float(np.fmax(self.greatest, errors.max())), float(errors[-1])
