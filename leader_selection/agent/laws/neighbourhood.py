"""An agent's neighbours on one tick, as a formation law sees them."""

from operator import attrgetter

from leader_selection.agent.inbox import Knowledge
from leader_selection.agent.laws.formation import Neighbour
from leader_selection.agent.neighbours import weighted_degree
from leader_selection.protocol.messages import State
from leader_selection.theory.vectors import ZERO, Vector, add, subtract


class Neighbourhood:
    """A user's law gets the `records`. The paper's needs only `pull`, which is far cheaper."""

    def __init__(self, states: list[State], anchor: Vector, k_p: float, known: Knowledge) -> None:
        """`anchor` is the p̃ of the agent who looks."""
        self.states, self.k_p = states, k_p
        self.hold = known.clock.hold
        """Seconds for which the command will hold."""
        self._anchor, self._known = anchor, known

    def pull(self) -> tuple[Vector, float]:
        """Return Σ w_j·(p̃_j − p̃), and Σ w_j.

        Each p̃_j is advanced to now. As it was sent, it would hold us back.
        """
        total, time, weights = ZERO, self._known.clock.time, self._known.weights
        for state in self.states:
            gap = add(subtract(state.anchor, self._anchor), state.drift, time - state.time)
            total = add(total, gap, weights[state.sender] if weights else 1.0)
        return total, weighted_degree(self.states, weights)

    def records(self) -> tuple[Neighbour, ...]:
        """Return the neighbours in order of index."""
        return tuple(self._record(state) for state in sorted(self.states, key=attrgetter("sender")))

    def _record(self, state: State) -> Neighbour:
        """Its p̃ counts from the slot that it had as it sent, which may have changed since."""
        known, agent = self._known, state.sender
        shift, rate = known.shift.of(agent)
        then = add(subtract(state.anchor, self._anchor), subtract(state.slot, known.slot))
        return Neighbour(
            agent=agent,
            position=add(then, add(state.drift, rate), known.clock.time - state.time),
            slot=subtract(add(known.offsets[agent], shift), known.slot),
            velocity=state.velocity,
            weight=known.weights[agent] if known.weights else 1.0,
        )
