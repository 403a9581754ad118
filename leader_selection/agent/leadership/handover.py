"""When a leader gives up the lead, and to whom."""

from random import Random

from leader_selection.agent.inbox import Knowledge
from leader_selection.agent.leadership.selection import Succession
from leader_selection.agent.leadership.transitions import RECENT, next_claim
from leader_selection.protocol.config import AgentConfig
from leader_selection.protocol.messages import State
from leader_selection.scenario.model import EPSILON
from leader_selection.theory.vectors import ZERO, Vector


class Handover:
    """Call `consider` on each tick of the run."""

    def __init__(self, config: AgentConfig, knowledge: Knowledge) -> None:
        self._swarm, self._known = config.swarm, knowledge
        self._random = Random(f"{config.swarm.seed} agent {config.index}")
        self.succession = Succession(config.swarm, self._random, central=False)

    def consider(
        self, own: State | None, peers: list[State], reference: Vector | None, *, held: bool
    ) -> None:
        """Hand over if that is due. `own` is this agent's last state."""
        known, swarm = self._known, self._swarm
        leadership, uptime = known.leadership, known.clock.uptime
        if leadership.holds and leadership.since == uptime and leadership.claim.term:
            return  # A new leader leads for one tick at least, even if T is a single tick.
        due = self.succession.due(known.clock.time)
        if not leadership.holds or own is None:
            return
        silence, recent = known.neighbours.silence, RECENT * swarm.hop + swarm.quiet
        if held:
            # Through held agents it wanders at random, until it reaches one that can lead.
            states = [s for i, s in known.neighbours.states.items() if silence[i] <= recent]
            wanders = known.book.going or known.attendance.out  # Else there is nothing to lead.
            if heirs := [state for state in states if state.usable] or states * wanders:
                heir = self._random.choice(heirs)
                claim = next_claim(leadership.claim, heir.sender, heir.incarnation)
                leadership.hand_over(claim, uptime)
            return
        if leadership.claim.term and uptime - leadership.since + EPSILON < swarm.selection.dwell:
            return
        leadership.hand_over(known.successor, uptime)
        if due and known.book.going:
            states = [own, *(s for s in peers if silence[s.sender] <= recent)]
            successor = self.succession.choose(
                leadership.claim, states, own.time, reference or ZERO, own.tree.size, own.means
            )
            if successor is not None:
                leadership.hand_over(successor, uptime)
