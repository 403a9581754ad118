"""The master's end of the link to the leader: whom it has heard of, and when it sends."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from random import Random

from leader_selection.agent.leadership.selection import Succession
from leader_selection.agent.leadership.transitions import RECENT, next_claim
from leader_selection.protocol.config import SwarmConfig
from leader_selection.protocol.messages import Announcement, Claim, Dispatch, Reference, State
from leader_selection.scenario.model import GraphSchedule
from leader_selection.theory.graphs import components
from leader_selection.theory.vectors import Vector

_DEPUTY_REPEATS = 3
"""The ticks in a row on which a new reference goes to the deputies, who do not acknowledge it."""


@dataclass
class _Line:
    """A line of leaders. There is one, unless a failure has cut the graph."""

    claim: Claim
    heard_at: float
    acknowledged: int = 0
    sent_at: float = -math.inf
    successor: Claim = Claim()  # noqa: RUF009 - immutable
    heir: tuple[int, int] | None = None
    """The agent and incarnation that a change of strategy has named to lead for good."""


class Dispatcher:
    """Sends the reference to the leader and deputies only: often at first, then now and then."""

    def __init__(self, swarm: SwarmConfig, graph: GraphSchedule) -> None:
        self.anchor: Vector | None = None
        """The leader's p̃, or None while no leader is heard."""
        self.anchored_at = 0.0
        """The run time of `anchor`."""
        self.succession = Succession(swarm, Random(f"{swarm.seed} master"), central=True)
        self._swarm = swarm
        self.graph = graph
        """Among the members."""
        self._repeat = min(0.1, swarm.reference_timeout / 4)
        self._lines: dict[tuple[int, int], _Line] = {}
        self._states: dict[int, tuple[State, float]] = {}
        self._deputised = (0, 0)
        """The number of the reference that the deputies got last, and how often."""
        self._deputised_at = -math.inf

    @property
    def leaders(self) -> set[int]:
        """Whom the lines name."""
        return {line.claim.leader for line in self._lines.values()}

    def appoint(self, heir: tuple[int, int] | None) -> None:
        """Have the newest line's leader hand over to this agent and incarnation, or to nobody."""
        for key, line in self._lines.items():
            line.heir, line.successor = heir if key == max(self._lines) else None, Claim()

    def reaches(self, agent: int, time: float, through: Mapping[int, Vector]) -> bool:
        """Return whether the agents at `through` link the newest line's leader to `agent`."""
        lines = self._lines
        return bool(lines) and agent in self._linked(lines[max(lines)].claim.leader, time, through)

    def hear_claim(self, claim: Claim, now: float) -> None:
        """Learn at the uptime `now` that `claim` is about."""
        line = self._lines.get(claim.line)
        if claim.epoch and (line is None or claim.term > line.claim.term):
            known, heir = (line.acknowledged, line.heir) if line else (0, None)
            self._lines[claim.line] = _Line(claim, now, known, heir=heir)
        elif line is not None and claim > line.claim:
            line.claim, line.heard_at = claim, now

    def hear_leader(self, announcement: Announcement, now: float) -> None:
        """Take a leader's announcement."""
        claim = announcement.claim
        self.hear_claim(claim, now)
        line = self._lines.get(claim.line)
        if line is not None and line.claim.term == claim.term:
            line.acknowledged = announcement.reference_number
            if claim.line == max(self._lines):
                self.anchor, self.anchored_at = announcement.anchor, announcement.time

    def hear_state(self, state: State, now: float) -> None:
        """Take an agent's state, which only a centralised strategy reads."""
        self._states[state.sender] = (state, now)
        self.hear_claim(state.claim, now)

    def dispatch(
        self, reference: Reference, now: float, *, selecting: bool
    ) -> list[tuple[int, Dispatch]]:
        """Return the messages that are due, each with the agent that it goes to."""
        timeout = self._swarm.timeout
        heard = {key: line for key, line in self._lines.items() if now - line.heard_at <= timeout}
        if heard:
            self._lines = heard
        else:  # Keep trying the last that were heard of: their word may just not be getting here.
            self.anchor = None
        select = self.succession.due(reference.renewed) and selecting
        due = []
        for line in self._lines.values():
            if select:
                line.successor = self._choose(line.claim, reference, now) or Claim()
            if line.heir == (line.claim.leader, line.claim.incarnation):
                line.heir = None
            elif line.heir and selecting:
                line.successor = next_claim(line.claim, *line.heir)
            urgent = line.acknowledged != reference.number or line.successor.epoch
            if urgent or now - line.sent_at >= self._repeat:
                line.sent_at = now
                message = Dispatch(self._swarm.fingerprint, reference, line.claim, line.successor)
                due.append((line.claim.leader, message))
        return due + self._deputise(reference, now, {leader for leader, _ in due})

    def _deputise(
        self, reference: Reference, now: float, served: set[int]
    ) -> list[tuple[int, Dispatch]]:
        number, count = self._deputised
        count *= number == reference.number
        if count >= _DEPUTY_REPEATS and now - self._deputised_at < self._repeat:
            return []
        self._deputised, self._deputised_at = (reference.number, count + 1), now
        message = Dispatch(self._swarm.fingerprint, reference, Claim(), Claim())
        return [(i, message) for i in self._swarm.selection.deputies if i not in served]

    def _choose(self, claim: Claim, reference: Reference, now: float) -> Claim | None:
        states: Sequence[State] = [
            state
            for state, heard_at in self._states.values()
            if state.usable
            and now - heard_at <= self._swarm.timeout
            and (state.claim.line == claim.line or not state.claim.epoch)
        ]
        if all(state.sender != claim.leader for state in states):
            return None
        time, _, velocity = reference
        part = self._part_of(claim.leader, time, now)
        return self.succession.choose(claim, states, time, velocity, len(states), None, part)

    def _part_of(self, leader: int, time: float, now: float) -> set[int]:
        """Return the agents that `leader` reaches through those heard just now.

        A lead that went to a dead agent, or across a cut, would start the wait for an election
        anew, long after the failure.
        """
        oldest = now - RECENT * self._swarm.hop - self._swarm.quiet
        heard = {i: state.position for i, (state, at) in self._states.items() if at >= oldest}
        return self._linked(leader, time, heard)

    def _linked(self, leader: int, time: float, through: Mapping[int, Vector]) -> set[int]:
        edges = self.graph.edges_at(time, through)
        return next(set(part) for part in components(self._swarm.size, edges) if leader in part)
