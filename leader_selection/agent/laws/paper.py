"""The paper's formation law, sampled so that it cannot diverge."""

import math

from leader_selection.agent.laws.formation import Neighbourhood
from leader_selection.theory.sampling import sampled_gain
from leader_selection.theory.vectors import ZERO, Vector


def law(neighbours: Neighbourhood, step: float) -> Vector:
    """Return γ = k_p·Σ(position − slot), in m/s."""
    if not (degree := len(neighbours.states)):
        return ZERO
    (x, y, z), gain = neighbours.pull(), sampled_gain(neighbours.k_p, degree, neighbours.hold)
    return (gain * x, gain * y, gain * z)


def distance(correction: Vector, k_p: float, degree: int, step: float) -> float:
    """Return how far p̃ is from the mean of its `degree` neighbours, by undoing the gain in γ."""
    degree = degree or 1
    return math.hypot(*correction) / (degree * sampled_gain(k_p, degree, step))
