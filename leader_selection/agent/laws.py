"""The paper's formation law and velocity estimator, sampled so that they cannot diverge."""

import math
from collections.abc import Collection

from leader_selection.protocol.messages import State
from leader_selection.theory.sampling import sampled_gain
from leader_selection.theory.vectors import ZERO, Vector


def correction(
    anchor: Vector, neighbours: Collection[State], time: float, k_p: float, step: float
) -> Vector:
    """Return γ = k_p·Σ(p̃_j − p̃), in m/s.

    Each p̃_j is advanced to `time`. Left as it was sent, it would hold a moving agent back.
    """
    if not neighbours:
        return ZERO
    own_x, own_y, own_z = anchor
    x = y = z = 0.0
    for state in neighbours:
        (p_x, p_y, p_z), (v_x, v_y, v_z), age = state.anchor, state.drift, time - state.time
        x += p_x - own_x + v_x * age
        y += p_y - own_y + v_y * age
        z += p_z - own_z + v_z * age
    gain = sampled_gain(k_p, len(neighbours), step)
    return (gain * x, gain * y, gain * z)


def next_estimate(
    estimate: Vector, neighbours: Collection[State], k_u: float, step: float
) -> Vector:
    """Return a follower's û after `step` seconds of dû/dt = k_u·Σ(û_j − û)."""
    if not neighbours:
        return estimate
    x = y = z = 0.0
    for state in neighbours:
        u_x, u_y, u_z = state.estimate
        x += u_x
        y += u_y
        z += u_z
    degree = len(neighbours)
    weight = sampled_gain(k_u, degree, step) * step
    kept = 1.0 - weight * degree
    u_x, u_y, u_z = estimate
    return (kept * u_x + weight * x, kept * u_y + weight * y, kept * u_z + weight * z)


def distance(correction: Vector, k_p: float, degree: int, step: float) -> float:
    """Return how far p̃ is from the mean of its `degree` neighbours, by undoing the gain in γ."""
    degree = degree or 1
    return math.hypot(*correction) / (degree * sampled_gain(k_p, degree, step))
