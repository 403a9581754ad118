"""What an agent has been told: time, orders, reference, claim, and its neighbours' states."""

from collections.abc import Mapping, Sequence
from operator import attrgetter
from typing import Final, NamedTuple

from leader_selection.agent.attendance import Attendance
from leader_selection.agent.leadership.transitions import Leadership
from leader_selection.agent.neighbours import Neighbours
from leader_selection.protocol import digest, screening
from leader_selection.protocol.beacon import Beacon
from leader_selection.protocol.clock import RunClock
from leader_selection.protocol.config import AgentConfig
from leader_selection.protocol.messages import (
    PATH_POINTS,
    Bookmark,
    Claim,
    Dispatch,
    Membership,
    Reference,
    RunControl,
    State,
    Tuning,
)
from leader_selection.protocol.orders import OrderBook
from leader_selection.protocol.sightings import Detections
from leader_selection.protocol.tuning import tuned
from leader_selection.scenario.mission import NamedShape
from leader_selection.theory.vectors import ZERO, Vector, add
from leader_selection.world.scan import Scan

_CLOSING_UP: Final = 1.2
"""How much faster than the first robot of a plan the others may go."""

_MEMBERS, _UNCHANGED = attrgetter("members"), Membership()

_COAST: Final = 0.6
"""Seconds for which a slot goes on moving after the master's last word."""


class Shift(NamedTuple):
    """What turning and narrowing do to the formation."""

    own: Vector = ZERO
    rate: Vector = ZERO
    everyone: tuple[Vector, ...] = ()
    """As the master last gave them."""
    rates: tuple[Vector, ...] = ()
    age: float = 0.0
    """Of the master's word, in s."""

    def of(self, agent: int) -> tuple[Vector, Vector]:
        """Return how far an agent's slot is shifted now, and the slot's velocity."""
        if not self.everyone:
            return ZERO, ZERO
        return _coasted(self.everyone[agent], self.rates[agent], self.age)


def _coasted(shift: Vector, rate: Vector, age: float) -> tuple[Vector, Vector]:
    return (add(shift, rate, age), rate) if age < _COAST else (add(shift, rate, _COAST), ZERO)


class Inbox(NamedTuple):
    """What arrived since the last tick, in any order and unchecked."""

    states: Sequence[tuple[int, State]] = ()
    """Each with the agent over whose link it came."""
    dispatches: Sequence[Dispatch] = ()
    controls: Sequence[RunControl] = ()
    beacons: Sequence[Beacon] = ()
    scan: Scan | None = None
    detections: Detections | None = None


class Knowledge:
    """Screens messages and merges them. Each merge keeps the newer, so order does not matter."""

    def __init__(self, config: AgentConfig, incarnation: int) -> None:
        swarm = config.swarm
        self.clock = RunClock(swarm.tick, swarm.timeout)
        self.book = OrderBook()
        self.neighbours = Neighbours(swarm.timeout)
        self.weights: Mapping[int, float] | None = None
        """Of the edges to those who are neighbours now. None if all the swarm's are 1."""
        self.leadership = Leadership(config.index, incarnation, swarm.timeout)
        self.drops = screening.Drops()
        self.reference = Reference()
        self.successor = Claim()
        """The claim that the master asked for last."""
        self.tuning = Tuning()
        self.tuned = swarm
        """The configuration, with the gains and the selection that hold now."""
        self.offsets = swarm.offsets
        self.shift = Shift()
        self._shaping: RunControl | None = None
        self.path: tuple[Sequence[Vector], float] | None = None
        """While the robots go by a plan: what this one is cleared to drive, and how fast."""
        self.formation = 0
        self.missed_formation = False
        self.finished = False
        self.passed, self.steered = 0, False
        """How far the master has come in the scenario. It is only kept for one that restarts."""
        self.shape, self.bookmark = NamedShape(), Bookmark()
        """So are these."""
        self.attendance = Attendance(config)
        self.joined_at: int | None = None
        """`Orders.starts` as this agent found it, if it came up during the run."""
        self._config = config
        self._swarm = swarm
        self._screened: list[State] = []

    def receive(self, now: float, inbox: Inbox) -> Sequence[Beacon]:
        """Take in all that does not depend on who is a neighbour now; return the good beacons."""
        swarm, drops, clock = self._swarm, self.drops, self.clock
        clock.advance(now)
        was_running = clock.running
        for control in inbox.controls:
            if drops.accept("the master's broadcast", screening.control_fault(control, swarm)):
                self._obey(control)
        for dispatch in inbox.dispatches:
            if drops.accept("a reference", screening.dispatch_fault(dispatch, swarm)):
                self.reference = max(self.reference, dispatch.reference)
                self.successor = dispatch.successor
                self.leadership.hear_master(dispatch.claim, clock.uptime)
        self._screened = []
        for link, state in inbox.states:
            if fault := screening.state_fault(state, link, swarm):
                drops.add(f"a state on the topic of {swarm.names[link]}", fault)
                continue
            self._screened.append(state)
            self.book.merge(state.orders)
            if state.orders.starts:
                clock.adopt(state.time)
        good = self._hear_beacons(inbox.beacons) if inbox.beacons else ()
        if clock.running and not was_running and clock.time > clock.uptime:
            self.joined_at = self.book.orders.starts
        if (shaping := self._shaping) is not None:
            age, index = max(clock.time - shaping.time, 0.0), self._config.index
            own, rate = _coasted(shaping.shifts[index], shaping.rates[index], age)
            self.shift = Shift(own, rate, shaping.shifts, shaping.rates, age)
        return good

    def _hear_beacons(self, beacons: Sequence[Beacon]) -> Sequence[Beacon]:
        """Take the members and the time from the good ones of `beacons`, and return those."""
        swarm, drops, clock = self._swarm, self.drops, self.clock
        good = [
            b
            for b in beacons
            if drops.accept("a beacon", screening.beacon_fault(b, swarm) or digest.fault(b, swarm))
        ]
        for b in good:
            if b.digest and clock.running:  # On a clock that is behind, old beacons look young.
                clock.adopt(b.time)
        self.attendance.hear(max(map(_MEMBERS, good), default=_UNCHANGED), clock.uptime)
        return good

    def meet(self, expected: frozenset[int]) -> None:
        """Take in the states of those who are neighbours now, and bring leadership up to date."""
        neighbours, leadership, clock = self.neighbours, self.leadership, self.clock
        attendance = self.attendance
        if self._swarm.range is not None and attendance.members.out:
            expected = expected & attendance.members.linked if attendance.linked else frozenset()
        # An agent that leaves the radio range may cut the graph without ever falling silent.
        if self._swarm.range is not None and not neighbours.expected <= expected:
            neighbours.failure_seen = True
        neighbours.advance(expected, clock.step, watchful=clock.running)
        if self._config.weights:
            self.weights = attendance.config.weights_at(clock.time)
        for state in self._screened:
            # A message may lie in a queue for long, while its sender is not a neighbour.
            age = clock.time - state.time
            if age <= 2 * self._swarm.timeout and neighbours.hear(state, age - self._swarm.hop):
                leadership.hear(state.claim, clock.uptime)
                if state.reference > self.reference:
                    self.reference = state.reference
        if clock.running and attendance.linked:
            restarted = self.joined_at is not None
            claim, members = leadership.claim, attendance.members
            gone = claim.leader not in members.linked if claim.epoch else members.record.version > 0
            leadership.tick(clock.uptime, failure_seen=neighbours.failure_seen or restarted or gone)
        else:
            leadership.wait(clock.uptime)

    @property
    def slot(self) -> Vector:
        """This agent's offset d, as the formation is turned and narrowed now."""
        offset = self.offsets[self._config.index]
        reshapes = self._shaping and (self._swarm.reshapes or self.bookmark.number)
        return add(offset, self.shift.own) if reshapes else offset

    @property
    def degree(self) -> float:
        """The neighbours that it should have now, each counted by its weight."""
        return sum(self.weights.values()) if self.weights else len(self.neighbours.expected)

    def valid_reference(self) -> Vector | None:
        """Return u_r, or None if there is none or it has lapsed."""
        renewed, number, velocity = self.reference
        fresh = number and self.clock.time - renewed <= self._swarm.reference_timeout
        return velocity if fresh else None

    def _obey(self, control: RunControl) -> None:
        self.book.merge(control.orders)
        self.finished |= control.finished
        self.passed = max(self.passed, control.passed)
        self.steered |= control.steered
        self.bookmark = max(self.bookmark, control.bookmark)
        self.attendance.hear_master(control, self.clock.uptime)
        if control.orders.starts:
            self.clock.adopt(control.time)
            self.leadership.hear(control.first, self.clock.uptime)
        if control.shifts and (self._shaping is None or control.time >= self._shaping.time):
            self._shaping, first = control, PATH_POINTS * self._config.index
            points = control.paths[first : first + PATH_POINTS]
            speed = control.speed * (1.0 if control.pacer == self._config.index else _CLOSING_UP)
            self.path = (points, speed) if points else None
        if control.tuning.serial and control.tuning > self.tuning:
            self.tuning, self.tuned = control.tuning, tuned(self._swarm, control.tuning)
        if control.formation > self.formation:
            self.missed_formation = not control.offsets
            if control.offsets:
                self.formation, self.offsets = control.formation, control.offsets
                self.shape = control.shape
