"""Decentralised power iteration for λ_{2,l}.

For a candidate l, every agent holds one entry of x ← (I − εL)x, with x_l pinned to zero. Then x
shrinks by 1 − ελ_{2,l} a round, which l reads off its neighbours; where l cuts the graph, the
slowest side counts. Entries are kept as logarithms, so x never needs normalising.

Rounds are numbered, and an agent takes one only when it has every neighbour's entry for it. Loss
and delay then slow the iteration, but never bias it. After a graph change it simply goes on.

Once every entry shrinks at a steady rate, further rounds tell nothing new. An agent may then rest
between them, until a lost or a new neighbour, however far away, disturbs those rates.

`LANES` iterations run side by side. In a larger swarm the agents take turns at them, and each keeps
the result of its last turn.
"""

import math
from collections.abc import Mapping
from typing import Final

from leader_selection.agent.neighbours import weighted_degree
from leader_selection.protocol.messages import LANES, State

_PINNED: Final = -1e11
"""Stands for log 0, since messages must be finite."""

_TURN: Final = 200
"""Rounds in one turn."""

_FRESH: Final = (0.0,) * LANES

_STEADY: Final = 1e-10
"""The change in an entry's rate that counts as none: far less than could decide a selection."""


def _weighted(
    rows: list[tuple[float, ...]], neighbours: list[State], weights: Mapping[int, float]
) -> list[tuple[float, ...]]:
    """Return log(w_j·x_j), given each neighbour's log x_j."""
    logs = (math.log(weights[state.sender]) for state in neighbours)
    return [tuple(x + log for x in row) for row, log in zip(rows, logs, strict=True)]


class PowerIteration:
    """One agent's entries of all the iterations, and its own λ_{2,l}."""

    def __init__(
        self, index: int, size: int, max_degree: float, rest: int = 0, max_weight: float = 1.0
    ) -> None:
        """`rest` is the number of updates to leave out after a round that told nothing new."""
        self.eigenvalue = 0.0
        self.round = 0
        self._turn, self._lane = divmod(index, LANES)
        self._used = min(size, LANES)
        self._turns = math.ceil(size / LANES)
        self._step = 1.0 / (max_degree + max_weight)
        self._most = max_weight  # λ_{2,l} is at most the degree of l over N − 1.
        self.iterate = self.previous = self._pin(list(_FRESH))
        self._rest = rest if self._turns == 1 else 0
        self._resting = 0

    def update(self, neighbours: list[State], weights: Mapping[int, float] | None = None) -> None:
        """Take the next round, if the neighbours are ready for it. Without `weights`, each is 1."""
        if self._resting:
            self._resting -= 1
            return
        rows, waiting = [], not neighbours
        for state in neighbours:
            lead = state.round - self.round
            if lead > 1:  # We are new here, or were cut off: carry on from where it is.
                self.round, self.previous = state.round, state.previous_iterate
                # Where the sender cuts the graph, its zero would silence our side for good.
                top = max(state.iterate[: self._used])
                self.iterate = self._pin([top if x == _PINNED else x for x in state.iterate])
                return
            waiting |= lead < 0
            rows.append(state.previous_iterate if lead else state.iterate)
        if waiting:
            return
        if self._may_read():
            self._read(neighbours)
        self.round += 1
        older, self.previous = self.previous, self.iterate
        if self._turns > 1 and self.round % _TURN == 0:
            self.iterate = self._pin(list(_FRESH))
            return
        if weights:
            rows = _weighted(rows, neighbours, weights)
        self.iterate = self._pin(self._next_round(rows, weighted_degree(neighbours, weights)))
        if self._rest and self._is_steady(older):
            self._resting = self._rest

    def _is_steady(self, older: tuple[float, ...]) -> bool:
        """Return whether the last round changed every entry as the one before it did."""
        rounds = zip(older[: self._used], self.previous, self.iterate, strict=False)
        return all(
            -_STEADY < (third - second) - (second - first) < _STEADY
            for first, second, third in rounds
        )

    def _next_round(self, rows: list[tuple[float, ...]], degree: float) -> list[float]:
        """Return log((1 − ε·degree)·x + ε·Σw_j·x_j) for each lane, given each log(w_j·x_j).

        Without NumPy: in a process that wakes once a tick, its calls cost more than these loops.
        """
        kept, entries = 1.0 / self._step - degree, list(_FRESH)
        for lane in range(self._used):
            top = own = self.iterate[lane]
            for row in rows:
                top = max(top, row[lane])
            total = kept * math.exp(own - top)
            for row in rows:
                total += math.exp(row[lane] - top)
            entries[lane] = top + math.log(self._step * total)
        return entries

    def _has_turn(self) -> bool:
        return self.round // _TURN % self._turns == self._turn

    def _may_read(self) -> bool:
        return self._turns == 1 or (self._has_turn() and self.round % _TURN == _TURN - 2)

    def _pin(self, entries: list[float]) -> tuple[float, ...]:
        if self._turns == 1 or self._has_turn():
            entries[self._lane] = _PINNED
        return tuple(entries)

    def _read(self, neighbours: list[State]) -> None:
        lane, shrink = self._lane, -math.inf
        for state in neighbours:
            shrink = max(shrink, state.iterate[lane] - state.previous_iterate[lane])
        if shrink < 0.0:  # Just after a graph change an entry may grow; keep the last estimate.
            self.eigenvalue = min(-math.expm1(shrink) / self._step, self._most)
