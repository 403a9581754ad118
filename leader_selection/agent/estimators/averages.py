"""PI average consensus (PI-ACE): every agent tracks the swarm's mean of signals that each owns.

With Δx = Σ a_j·(x_j − x) over the neighbours, each tick does

    x = u + q,    q += −LEAK·q + K_P·Δx − K_I·Δw,    w += K_I·Δx.

At rest Δx = 0 and Σq = 0, so x is the mean of u whatever q and w started from: lost messages and
agents that come and go leave no lasting error. Since u enters x directly, a change that is common
to all, such as the motion of the group, is tracked without lag.
"""

from typing import Final

from leader_selection.protocol.messages import SIGNALS, State
from leader_selection.theory.vectors import ZERO, add

# Per tick. K_I ≤ K_P/2 splits the loop into two plain consensus steps, which tolerate delay.
_K_P: Final = 0.8
_K_I: Final = 0.4
_LEAK: Final = 0.02


class Averages:
    """One agent's estimates. The first three signals are a position, which moves with `drift`."""

    def __init__(self) -> None:
        self.means: tuple[float, ...] = (0.0,) * SIGNALS
        self.integrals: tuple[float, ...] = (0.0,) * SIGNALS
        self.offsets = [0.0] * SIGNALS
        """q: how far each mean lies from this agent's own signal."""

    def mix(self, own: State, neighbours: list[State]) -> None:
        """Take one step from the state that this agent last sent, and its neighbours'."""
        rows: list[tuple[float, tuple[float, ...], tuple[float, ...]]] = []
        total, lead = 0.0, ZERO
        for state in neighbours:
            # Metropolis weights are symmetric, and sum to less than one on any graph.
            weight = 1.0 / (1 + max(len(neighbours), state.degree))
            total += weight
            rows.append((weight, state.means, state.integrals))
            lead = add(lead, state.drift, weight * (own.time - state.time))
        rows.append((-total, own.means, own.integrals))
        offsets, integrals, leads = self.offsets, list(self.integrals), list(lead)
        for k in range(SIGNALS):
            dx = dw = 0.0
            for weight, x, w in rows:
                dx += weight * x[k]
                dw += weight * w[k]
            if k < len(leads):
                dx += leads[k]
            offsets[k] = (1.0 - _LEAK) * offsets[k] + _K_P * dx - _K_I * dw
            integrals[k] = integrals[k] + _K_I * dx
        self.integrals = tuple(integrals)

    def feed(self, signals: tuple[float, ...]) -> None:
        """Set this agent's own signals u."""
        self.means = tuple([signals[k] + offset for k, offset in enumerate(self.offsets)])
