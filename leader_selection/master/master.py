"""The master's mind: it starts the run, gives the leader its reference, and obeys an operator."""

from collections.abc import Sequence
from typing import NamedTuple

from leader_selection.agent.leadership.transitions import first_claim
from leader_selection.errors import RunError
from leader_selection.master.broadcaster import Broadcaster
from leader_selection.master.dispatcher import Dispatcher
from leader_selection.master.formation import Formation
from leader_selection.master.guidance import Guidance
from leader_selection.master.retuner import Retuner
from leader_selection.master.roster import Roster
from leader_selection.master.watch import Watch
from leader_selection.protocol import screening
from leader_selection.protocol.causes import Cause, Code, sentences, spoken
from leader_selection.protocol.clock import RunClock
from leader_selection.protocol.config import SwarmConfig
from leader_selection.protocol.messages import (
    Announcement,
    Claim,
    Dispatch,
    Reference,
    RunControl,
    State,
    Status,
)
from leader_selection.protocol.orders import OrderBook
from leader_selection.scenario.model import EPSILON, Scenario
from leader_selection.theory.vectors import Vector, add


class MasterInbox(NamedTuple):
    """What arrived since the last tick, unchecked."""

    announcements: Sequence[Announcement] = ()
    statuses: Sequence[Status] = ()
    states: Sequence[tuple[int, State]] = ()
    """Only under a centralised strategy."""


class Master:
    """Needs no memory: when restarted, it learns the time and the orders from the agents."""

    def __init__(self, scenario: Scenario, swarm: SwarmConfig, *, autostart: bool) -> None:
        """Without `autostart`, nothing moves until `start` is called."""
        self.clock = RunClock(swarm.tick, swarm.timeout)
        self.book = OrderBook()
        self.guidance = Guidance(scenario.reference, swarm)
        self.dispatcher = Dispatcher(swarm, scenario.graph)
        self.drops = screening.Drops()
        self.reference = Reference()
        self.roster = Roster(swarm, self.clock)
        self.watch = Watch(scenario, swarm, self.guidance, self.roster, self.clock)
        self.finished = False
        self.leaving = False
        """Set it for the last tick: the group stands, and a later master may take it further."""
        self.awaited: set[str] = set()
        """Who else, besides the agents, must be there before the start."""
        self._scenario = scenario
        self._swarm = swarm
        self._autostart = autostart
        guidance, roster, clock = self.guidance, self.roster, self.clock
        self.formation = Formation(scenario, swarm, guidance.navigator, roster, clock)
        self.tuner = Retuner(scenario, swarm, roster, self.dispatcher, guidance, clock)
        self._broadcaster = Broadcaster(roster, clock)
        self._first = Claim()

    @property
    def centre(self) -> Vector | None:
        """The centre of the formation as the leader places it, if a leader is heard."""
        anchor = self.dispatcher.anchor
        return None if anchor is None else add(anchor, self.formation.centre)

    @property
    def way(self) -> tuple[Vector, ...]:
        """The planned way of the centre, or nothing."""
        return self.guidance.navigator.way if self.guidance.navigator else ()

    @property
    def problem(self) -> Cause | None:
        """Why the group does not get to its goal, if it does not."""
        own = self.guidance.navigator.problem if self.guidance.navigator else None
        if own and own.code is Code.BLOCKED:
            return self.watch.blockade(self.centre)
        if own and own.code is Code.NO_WAY:
            return own
        # To huddle at a waypoint on the way is no trouble.
        return self.watch.stall or (own if self.guidance.left == 1 else None)

    def tick(
        self, now: float, inbox: MasterInbox
    ) -> tuple[list[tuple[int, Dispatch]], RunControl | None]:
        """Step to the local time `now`. Return messages for single agents, and one for all."""
        clock, duration = self.clock, self._scenario.duration
        clock.advance(now)
        self._receive(inbox)
        if self._autostart and not self.book.orders.starts and not self.obstacles():
            self.start()
        if not clock.running:
            if not self.book.orders.starts:
                return [], self._broadcast()
            clock.adopt(0.0)
        self.finished |= duration is not None and clock.time + EPSILON >= duration
        going = self.book.going and not self.leaving
        velocity = self.guidance.velocity(clock.time, clock.step, self.centre, going=going)
        self.formation.take_trades()
        if self.watch.due:
            self.watch.review(
                self.centre, self.formation.slots, self.formation.offsets, going=going
            )
        number = self.reference.number
        changed = velocity != self.reference.velocity or not number
        self.reference = Reference(clock.time, number + changed, velocity)
        dispatches = self.dispatcher.dispatch(self.reference, clock.uptime, selecting=going)
        return dispatches, self._broadcast()

    def obstacles(self) -> list[Cause]:
        """Return what keeps the run from starting."""
        if reasons := self.roster.absences(self.awaited):
            return [*reasons, dropped] if (dropped := self.drops.cause) else reasons
        return self.roster.overlaps()

    def start(self) -> None:
        """Start the run, or resume it. Raises RunError, with the reasons, if it cannot."""
        if not self.book.orders.starts:
            if obstacles := self.obstacles():
                raise RunError("the swarm is not ready: " + sentences(obstacles))
            self.formation.begin()
            leader = self.tuner.leader_under(str(self.tuner.values["selection.strategy"]))
            self._first = first_claim(leader, self.roster.last[leader].incarnation)
            self.dispatcher.hear_claim(self._first, self.clock.uptime)
        self.book.start()

    def pause(self) -> None:
        """Hold every robot still until `start`."""
        self._autostart = False
        self.book.pause()

    def _receive(self, inbox: MasterInbox) -> None:
        swarm, drops, clock = self._swarm, self.drops, self.clock
        for status in inbox.statuses:
            if drops.accept("a status", screening.status_fault(status, swarm)):
                self.roster.hear(status)
                if self.guidance.navigator:
                    self.guidance.navigator.router.clutter.hear(status)
                self.formation.number = max(self.formation.number, status.formation)
                self._join(status)
        if inbox.statuses:
            if self.book.going:
                self.tuner.appoint()
            self.formation.brief()
        for link, state in inbox.states:
            if drops.accept("a state", screening.state_fault(state, link, swarm)):
                self.dispatcher.hear_state(state, clock.uptime)
        if not clock.running:
            return
        for word in inbox.announcements:
            if drops.accept("an announcement", screening.announcement_fault(word, swarm)):
                clock.adopt(word.time)
                self.dispatcher.hear_leader(word, clock.uptime)
                if word.reference_number > self.reference.number:  # From before a restart.
                    self.reference = self.reference._replace(number=word.reference_number + 1)

    def _join(self, status: Status) -> None:
        self.book.merge(status.orders)
        if status.orders.starts:
            self.guidance.resume(status.passed, taken_over=status.steered)
            if not self.clock.running and not self._autostart:
                self.book.pause()  # Hardware does not move just because a base station came up.
            self.clock.adopt(status.time)
        self.tuner.hear(status)

    def _broadcast(self) -> RunControl | None:
        guidance, formation, tuning = self.guidance, self.formation, self.tuner.broadcast
        (code, text), (shifts, rates, paths) = spoken(self.problem), formation.motion
        run = (self.book.orders, self._first, self.finished, code)
        news = (run, formation.number, formation.offsets, guidance.passed, guidance.taken_over)
        if not self._broadcaster.due(news, (shifts, rates, paths), tuning):
            return None
        speed, pacer = guidance.navigator.pace if guidance.navigator and paths else (0.0, 0)
        return RunControl(
            swarm=self._swarm.fingerprint,
            time=self.clock.time,
            uptime=self.clock.uptime,
            orders=self.book.orders,
            first=self._first,
            finished=self.finished,
            formation=formation.number,
            offsets=formation.offsets,
            shifts=shifts,
            rates=rates,
            problem=text,
            tuning=tuning,
            code=code,
            passed=guidance.passed,
            steered=guidance.taken_over,
            paths=paths,
            speed=speed,
            pacer=pacer,
        )
