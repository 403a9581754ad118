"""When the paper's bound holds, and how much gain a sampled, delayed loop can take."""

import math

GAIN_MARGIN = 0.5
"""The greatest gain·degree·lag that is advised.

An agent that acts `lag` late has the characteristic equation s + a·e^(−s·lag)·(1 − z) = 0, with
a = gain·degree and |z| ≤ 1 for what its neighbours do, however late it hears of that. A root on
the imaginary axis needs ω ≤ 2a·sin(ω·lag), which no ω > 0 meets while a·lag ≤ 1/2.
"""


def least_weight(eigenvalue: float, k_p: float, k_u: float) -> float:
    """Return the k_n above which λ²(4 k_n k_p k_u − k_u²) > 1, for λ = λ_{2,l}."""
    return (1.0 / eigenvalue**2 + k_u**2) / (4.0 * k_p * k_u)


def greatest_gain(degree: float, lag: float) -> float:
    """Return the greatest advised gain in 1/s, for a weighted `degree` and a lag in s."""
    return GAIN_MARGIN / (degree * lag)


def slow_mode_time(eigenvalue: float, gain: float, degree: float, lag: float) -> float:
    """Return the time in s in which the slowest mode under a fixed leader falls to a tenth.

    Its rate is gain·λ_{2,l} without lag. Neighbours' values that are `lag` old hold it back by the
    factor 1 + gain·degree·lag, with `degree` the mean.
    """
    return math.log(10.0) * (1.0 + gain * degree * lag) / (gain * eigenvalue)


def unpredicted_lag(delay: float, lag: float) -> float:
    """Return the lag in s that is left in the loop of a robot whose response is predicted.

    A prediction that is a third off leaves most at high frequencies, where a delay keeps its whole
    amplitude and a first-order lag has little.
    """
    return 0.6 * delay + 0.2 * lag
