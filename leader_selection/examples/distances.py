"""A law on distances: `formation: {law: "leader_selection.examples.distances:Distances"}`.

    γ_i = gain · Σ_j w_j · (‖p_j − p_i‖ − ‖d_j − d_i‖) · (p_j − p_i) / ‖p_j − p_i‖

It descends the gradient of ½ Σ w·(distance − wanted distance)², so each edge acts as a spring. The
formation is free to turn. It needs a rigid graph, and a start near the formation: from afar it may
end in a mirror image, or at rest in a wrong shape.

Sources: Krick, Broucke and Francis, Stabilisation of infinitesimally rigid formations of
multi-robot networks, doi:10.1080/00207170802108441. Dimarogonas and Johansson, Further results on
the stability of distance-based multi-robot formations, doi:10.1109/ACC.2009.5160238, show that
such laws converge from every start only on trees.
"""

import math
from collections.abc import Mapping, Sequence

from leader_selection import Neighbour


class Distances:
    """Its one setting is `gain`, in 1/s. Keep gain · Σw / rate well under 1."""

    def __init__(self, settings: Mapping[str, float]) -> None:
        if unknown := set(settings) - {"gain"}:
            raise ValueError(f"the only setting is gain, not {min(unknown)}")
        self.gain = float(settings.get("gain", 1.0))

    def __call__(self, neighbours: Sequence[Neighbour], step: float) -> list[float]:
        """Return γ, in m/s."""
        correction = [0.0, 0.0, 0.0]
        for other in neighbours:
            if distance := math.hypot(*other.position):
                pull = self.gain * other.weight * (distance - math.hypot(*other.slot))
                for axis in range(3):
                    correction[axis] += pull * other.position[axis] / distance
        return correction
