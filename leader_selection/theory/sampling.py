"""Gains for a law that is applied in steps."""

import math


def sampled_gain(gain: float, degree: float, step: float) -> float:
    """Return (1 − exp(−gain·degree·step)) / (degree·step), which tends to `gain` as step → 0.

    It solves one step exactly with the neighbours held, so the agent never passes their mean. With
    `gain` itself, a step overshoots once gain·degree·step exceeds 1. `degree` is the sum of the
    weights of the agent's edges.
    """
    span = degree * step
    return -math.expm1(-gain * span) / span
