"""A law on bearings: `formation: {law: "leader_selection.examples.bearings:Bearings"}`.

    γ_i = −gain · Σ_j w_j · (I − g_j g_jᵀ) · g*_j

g_j is the unit vector toward neighbour j, and g*_j the same for the slots. Each neighbour moves the
robot across its line of sight, until it is seen in the right direction. No distance is used, so the
formation is free to grow or shrink. It needs a graph whose bearings fix the shape.

Source: Zhao and Zelazo, Bearing rigidity and almost global bearing-only formation stabilization,
IEEE Transactions on Automatic Control 61(5), 2016.
"""

import math
from collections.abc import Mapping, Sequence

from leader_selection import Neighbour


class Bearings:
    """Its one setting is `gain`, in m/s. Keep gain · Σw / rate well under the robots' spacing."""

    def __init__(self, settings: Mapping[str, float]) -> None:
        if unknown := set(settings) - {"gain"}:
            raise ValueError(f"the only setting is gain, not {min(unknown)}")
        self.gain = float(settings.get("gain", 1.0))

    def __call__(self, neighbours: Sequence[Neighbour], step: float) -> list[float]:
        """Return γ, in m/s."""
        correction = [0.0, 0.0, 0.0]
        for other in neighbours:
            seen, wanted = _unit(other.position), _unit(other.slot)
            along = sum(a * b for a, b in zip(seen, wanted, strict=True))
            for axis in range(3):
                correction[axis] -= self.gain * other.weight * (wanted[axis] - along * seen[axis])
        return correction


def _unit(vector: Sequence[float]) -> list[float]:
    length = math.hypot(*vector) or 1.0
    return [x / length for x in vector]
