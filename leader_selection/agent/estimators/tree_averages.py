"""The swarm's means under `on-change`, summed over the spanning tree that counts the agents.

PI-ACE needs hundreds of messages to settle on a long graph, and rings on values that are many ticks
old. Here each agent passes the mean of its subtree toward the root, and the root's comes back down.
That is exact after as many messages as twice the tree's depth, at any rate. Every value is a
weighted mean of signals, so none overshoots while the tree is rebuilt.
"""

from collections.abc import Sequence

from leader_selection.protocol.messages import SIGNALS, State, Tree
from leader_selection.theory.vectors import Vector, add


class TreeAverages:
    """One agent's estimates. The first three signals are a position, which moves with `drift`."""

    def __init__(self) -> None:
        self.means: tuple[float, ...] = (0.0,) * SIGNALS
        self.integrals: tuple[float, ...] = (0.0,) * SIGNALS
        """The means over this agent's subtree. They travel in the field of PI-ACE's integrals."""

    @property
    def centre(self) -> Vector:
        """The mean position."""
        return (self.means[0], self.means[1], self.means[2])

    def update(
        self,
        index: int,
        tree: Tree,
        signals: Sequence[float],
        neighbours: list[State],
        time: float,
    ) -> None:
        """Take the agent's place in the `tree`, and its own signals at `time`."""
        below, count, means = signals, 1, None
        for state in neighbours:
            if state.sender == tree.parent:
                means = _advance(state.means, state, time)
            elif state.tree.parent == index and state.tree.root == tree.root:
                count += state.tree.below
                share, theirs = state.tree.below / count, _advance(state.integrals, state, time)
                below = [a + share * (b - a) for a, b in zip(below, theirs, strict=True)]
        self.integrals = tuple(below)
        self.means = means or self.integrals


def _advance(values: tuple[float, ...], state: State, time: float) -> tuple[float, ...]:
    return add((values[0], values[1], values[2]), state.drift, time - state.time) + values[3:]
