"""The paper's formation law, sampled so that it cannot diverge."""

from leader_selection.agent.laws.neighbourhood import Neighbourhood
from leader_selection.theory.sampling import sampled_gain
from leader_selection.theory.vectors import ZERO, Vector, norm, scale


def law(neighbours: Neighbourhood, step: float) -> Vector:
    """Return γ = k_p·Σ weight·(position − slot), in m/s."""
    pull, degree = neighbours.pull()
    return scale(pull, sampled_gain(neighbours.k_p, degree, neighbours.hold)) if degree else ZERO


def distance(correction: Vector, k_p: float, degree: float, step: float) -> float:
    """Return how far p̃ is from its neighbours' weighted mean, by undoing the gain in γ."""
    degree = degree or 1
    return norm(correction) / (degree * sampled_gain(k_p, degree, step))
