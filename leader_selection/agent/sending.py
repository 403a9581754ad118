"""`network.send: on-change`: which of an agent's states are worth sending.

A state goes out when

    news        it differs from what receivers extrapolate from the last one sent
    repeat      the last news was of a kind that must not be lost
    behind      a neighbour's own last state shows that it lacks an order, an election, its own
                appointment or a new reference; its answer is the acknowledgement
    asking      a neighbour has been silent for half the timeout, or says the same of this agent
    stalled     its claim has not advanced for half the timeout; and a neighbour that has missed a
                step of the claim gets an answer
    heartbeat   none has gone for a while, which is shorter the more the links lose

So orders, claims and references still cross a link per tick. The leader's beat rises in steps of
one heartbeat, and each step is news. It sweeps the graph as a wave, and all heartbeats fall in
with it. Left to wait for a heartbeat at each link, it could take longer than the timeout.
"""

import math
from collections.abc import Collection
from typing import Final

from leader_selection.agent.neighbours import Neighbours
from leader_selection.protocol.config import DISTANCE, SPEED, SwarmConfig
from leader_selection.protocol.messages import Claim, Reference, State
from leader_selection.protocol.records import replaced
from leader_selection.theory.vectors import ZERO, add, dist

_ANGLE: Final = 0.05
"""In rad, and in rad/s."""

_REPEATS: Final = 2

_MEMORY: Final = 40
"""The messages over which the loss is averaged."""

_ALARM: Final = 0.2
"""The least loss that is assumed after a gap of two messages, or on being asked to send."""


class LossMeter:
    """The share of the neighbours' states that is lost. This agent's own fare about the same."""

    def __init__(self) -> None:
        self.loss = 0.0
        self._last: dict[int, State] = {}

    def update(self, states: dict[int, State]) -> list[State]:
        """Take the newest state of each neighbour, and return those that have just come."""
        fresh = [state for i, state in states.items() if state is not self._last.get(i)]
        for state in fresh:
            if last := self._last.get(state.sender):
                lost = min(max(state.serial - last.serial - 1, 0), _MEMORY // 4)
                self.loss += (lost - (lost + 1) * self.loss) / _MEMORY
                if lost > 1:
                    self.alarm()
        self._last = dict(states)
        return fresh

    def alarm(self) -> None:
        """Assume a bad link at once, without waiting for the average to show it."""
        self.loss = max(self.loss, _ALARM)


class Sending:
    """Call `select` on every tick."""

    def __init__(self, swarm: SwarmConfig, index: int) -> None:
        self.heartbeat = swarm.heartbeat
        """The most ticks between two messages, at the loss that is seen now."""
        self._swarm = swarm
        self._index = index
        self._meter = LossMeter()
        self._sent: State | None = None
        self._sent_at = 0.0
        self._standing: tuple[object, ...] = ()
        self._repeats = 0
        self._claim = Claim()
        self._step = self._step_of(self._claim)
        self._advanced = self._stepped = 0.0  # When those two last changed.

    def select(
        self, state: State, now: float, neighbours: Neighbours, noise: float
    ) -> State | None:
        """Return `state` as it is to be sent at the uptime `now`, or None, given the pose noise."""
        swarm, sent, claim = self._swarm, self._sent, state.claim
        fresh = self._meter.update(neighbours.states)
        asked = any(other.overdue == self._index + 1 for other in fresh)
        if asked:
            self._meter.alarm()
        self.heartbeat = swarm.heartbeat_at(self._meter.loss)
        overdue = self._overdue(neighbours, state.sequence)
        stepped = self._follow_claim(claim, now)
        stalled = claim.epoch and now - self._advanced > swarm.timeout / 2
        # A computer that is overloaded makes fewer ticks, but must not be silent for longer.
        late = now - self._sent_at > (self.heartbeat + 0.5) * swarm.tick
        standing = (state.orders, state.usable, claim.line, neighbours.expected)
        if standing != self._standing:
            self._standing, self._repeats = standing, 1 + _REPEATS
        if not (
            sent is None
            or self._repeats
            or asked
            or overdue
            or stepped
            or stalled
            or late
            or self._was_missed(fresh, now)
            or state.sequence - sent.sequence >= self.heartbeat
            or self._has_news(state, sent)
            or _has_moved(state, sent, noise)
            or _is_ahead(state, neighbours.states.values())
        ):
            return None
        self._repeats = max(self._repeats - 1, 0)
        if claim.leader == self._index and self.heartbeat == swarm.heartbeat and not late:
            claim = Claim(*claim.reign, claim.beat - claim.beat % swarm.heartbeat)
        serial = (sent.serial + 1) % 2**32 if sent else 0
        self._sent = replaced(state, claim=claim, serial=serial, overdue=overdue)
        self._sent_at = now
        return self._sent

    def _step_of(self, claim: Claim) -> tuple[int, ...]:
        return (*claim.reign, claim.beat // self._swarm.heartbeat)

    def _follow_claim(self, claim: Claim, now: float) -> bool:
        """Return whether the claim has taken a step: to another term, or by a heartbeat."""
        if claim == self._claim:
            return False
        self._claim, self._advanced = claim, now
        if (step := self._step_of(claim)) == self._step:
            return False
        self._step, self._stepped = step, now
        return True

    def _was_missed(self, fresh: list[State], now: float) -> bool:
        """Return whether one of the `fresh` states lacks a step that has had time to reach it."""
        if not fresh or now - self._stepped <= 2.5 * self._swarm.hop:
            return False
        return any(self._step_of(other.claim) < self._step for other in fresh)

    def _overdue(self, neighbours: Neighbours, turn: int) -> int:
        """Return `State.overdue`. Those who are asked take turns, and the lost are not asked."""
        timeout, silence = self._swarm.timeout, neighbours.silence
        late = [i for i in neighbours.expected if timeout / 2 < silence[i] <= timeout]
        return 1 + sorted(late)[turn % len(late)] if late else 0

    def _has_news(self, state: State, sent: State) -> bool:
        swarm, reference = self._swarm, state.reference
        ageing = state.time - sent.reference.renewed > swarm.reference_timeout / 2
        return (
            state.leading != sent.leading
            or state.tree != sent.tree
            or (reference != sent.reference and (ageing or _differ(reference, sent.reference)))
        )


def _has_moved(state: State, sent: State, noise: float) -> bool:
    """Return whether the neighbours, or the monitor, have a wrong picture of the robot."""
    age = state.time - sent.time
    distance, speed = DISTANCE + 5 * noise, SPEED + 20 * noise
    turned = state.heading - sent.heading - sent.turn_rate * age
    return (
        dist(state.anchor, add(sent.anchor, sent.drift, age)) > distance
        or dist(state.position, add(sent.position, sent.velocity, age)) > distance
        or dist(state.velocity, sent.velocity) > speed
        or dist(state.drift, sent.drift) > SPEED
        or dist(state.estimate, sent.estimate) > SPEED
        or dist(state.slot, sent.slot) > distance
        or abs(math.remainder(turned, math.tau)) > _ANGLE
    )


def _differ(new: Reference, old: Reference) -> bool:
    """Return whether `new` is the first reference, a stop, or a clearly different velocity."""
    return new.velocity != old.velocity and (
        not old.number or new.velocity == ZERO or dist(new.velocity, old.velocity) > SPEED
    )


def _is_ahead(state: State, neighbours: Collection[State]) -> bool:
    """Return whether a neighbour lacks something that cannot wait for the next heartbeat."""
    claim, reference = state.claim, state.reference
    return any(
        other.orders != state.orders
        or other.claim.line < claim.line
        or (other.sender == claim.leader and other.claim[:3] < claim[:3])
        or (other.reference < reference and _differ(reference, other.reference))
        for other in neighbours
    )
