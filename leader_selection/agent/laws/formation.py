"""The seam for a formation law, which sees no position but a relative one."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Protocol, overload

from leader_selection.agent.inbox import Knowledge
from leader_selection.agent.neighbours import weighted_degree
from leader_selection.protocol.messages import State
from leader_selection.theory.vectors import Vector, add, subtract


@dataclass(frozen=True, slots=True)
class Neighbour:
    """What a formation law knows of one neighbour. Vectors lie along the world's axes."""

    agent: int
    """Its index."""
    position: Vector
    """Its place less the caller's, advanced to now, in m."""
    slot: Vector
    """Its slot less the caller's, as the formation is now, in m."""
    velocity: Vector
    """Its own, as it was last commanded, in m/s."""
    weight: float
    """Of the edge to it."""


class Neighbourhood(Sequence[Neighbour]):
    """The neighbours on one tick, in order of index. It stays as it is, so a law may keep it.

    The records are built when they are first read: the paper's law needs only `pull`.
    """

    __slots__ = (
        "_anchor",
        "_offsets",
        "_records",
        "_shift",
        "_slot",
        "_states",
        "_time",
        "_weights",
        "hold",
        "k_p",
    )

    def __init__(
        self, states: Sequence[State], anchor: Vector, slot: Vector, k_p: float, known: Knowledge
    ) -> None:
        """`anchor` and `slot` are the p̃ and the slot of the agent who looks."""
        self._states, self._anchor, self._slot = states, anchor, slot
        self._time, self._weights = known.clock.time, known.weights
        self._offsets, self._shift = known.offsets, known.shift
        self._records: tuple[Neighbour, ...] | None = None
        self.k_p = k_p
        self.hold = known.clock.hold
        """Seconds for which the command will hold."""

    def pull(self) -> tuple[float, float, float, float]:
        """Return the x, y and z of Σ w_j·(p̃_j − p̃), and Σ w_j.

        Each p̃_j is advanced to now. As it was sent, it would hold us back.
        """
        (own_x, own_y, own_z), time, weights = self._anchor, self._time, self._weights
        x = y = z = 0.0
        degree: float = len(self._states)
        for state in self._states:
            (p_x, p_y, p_z), (v_x, v_y, v_z), age = state.anchor, state.drift, time - state.time
            if weights is None:
                x += p_x - own_x + v_x * age
                y += p_y - own_y + v_y * age
                z += p_z - own_z + v_z * age
            else:
                weight = weights[state.sender]
                x += weight * (p_x - own_x + v_x * age)
                y += weight * (p_y - own_y + v_y * age)
                z += weight * (p_z - own_z + v_z * age)
        if weights is not None:
            degree = weighted_degree(self._states, weights)
        return x, y, z, degree

    def __len__(self) -> int:
        return len(self._states)

    def __iter__(self) -> Iterator[Neighbour]:
        return iter(self._all())

    @overload
    def __getitem__(self, index: int) -> Neighbour: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[Neighbour]: ...
    def __getitem__(self, index: int | slice) -> Neighbour | Sequence[Neighbour]:
        return self._all()[index]

    def __repr__(self) -> str:
        return repr(list(self))

    def _all(self) -> tuple[Neighbour, ...]:
        if self._records is None:
            states = sorted(self._states, key=lambda state: state.sender)
            self._records = tuple(map(self._record, states))
        return self._records

    def _record(self, state: State) -> Neighbour:
        """Its p̃ counts from the slot that it had as it sent, which may have changed since."""
        agent, age = state.sender, self._time - state.time
        shift, rate = self._shift.of(agent)
        then = add(subtract(state.anchor, self._anchor), subtract(state.slot, self._slot))
        return Neighbour(
            agent=agent,
            position=add(then, add(state.drift, rate), age),
            slot=subtract(add(self._offsets[agent], shift), self._slot),
            velocity=state.velocity,
            weight=self._weights[agent] if self._weights else 1.0,
        )


class FormationLaw(Protocol):
    """Each agent builds one from `formation.settings`, and calls it on every tick."""

    def __call__(self, neighbours: Sequence[Neighbour], step: float, /) -> Sequence[float]:
        """Return γ in m/s, along the world's axes. `step` is the seconds since the last call.

        While the agent leads, the result is dropped.
        """
