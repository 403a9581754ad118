"""The master's mind: it starts the run, gives the leader its reference, and obeys an operator."""

from collections.abc import Sequence
from typing import NamedTuple

from leader_selection.agent.leadership.transitions import first_claim
from leader_selection.errors import RunError
from leader_selection.master.batteries import Batteries
from leader_selection.master.broadcaster import Broadcaster
from leader_selection.master.dispatcher import Dispatcher
from leader_selection.master.flights import Flights
from leader_selection.master.formation import Formation
from leader_selection.master.guidance import Guidance
from leader_selection.master.homing import Homing
from leader_selection.master.membership import MemberList
from leader_selection.master.missions.runner import Runner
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
    Progress,
    Reference,
    RunControl,
    State,
    Status,
)
from leader_selection.protocol.orders import OrderBook
from leader_selection.scenario.itinerary import Situation
from leader_selection.scenario.model import EPSILON, Scenario
from leader_selection.theory.vectors import ZERO, Vector, add
from leader_selection.vehicle.motion import Pose


class MasterInbox(NamedTuple):
    """What arrived since the last tick, unchecked."""

    announcements: Sequence[Announcement] = ()
    statuses: Sequence[Status] = ()
    states: Sequence[tuple[int, State]] = ()
    """Only under a centralised strategy."""
    target: Pose | None = None
    """Over the link that the runner's task names."""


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
        self.scenario = scenario
        self.swarm = swarm
        self._autostart = autostart
        guidance, roster, clock = self.guidance, self.roster, self.clock
        self.formation = Formation(scenario, swarm, guidance, roster, clock)
        self.members = MemberList(scenario, swarm, roster, self.dispatcher, self.book, clock)
        self.homing = Homing(scenario, swarm, roster)
        self.runner = Runner(self)
        self.flights = Flights(self)
        self.report = Progress()
        """For the monitor."""
        self._batteries = Batteries(scenario, self.members, self.formation, roster, self.flights)
        self.tuner = Retuner(scenario, swarm, roster, self.dispatcher, guidance, clock)
        self._broadcaster = Broadcaster(roster, clock)
        self._first = Claim()

    @property
    def centre(self) -> Vector | None:
        """The centre of the formation as the leader places it, if a leader is heard."""
        anchor = self.dispatcher.anchor
        return None if anchor is None else add(anchor, self.formation.centre)

    @property
    def situation(self) -> Situation:
        """The group as a mission would find it now."""
        formation = self.formation
        return Situation(tuple(formation.seated), formation.nominal, formation.shape, self.centre)

    @property
    def way(self) -> tuple[Vector, ...]:
        """The planned way of the centre, or nothing."""
        if (task := self.runner.task) and task.way:
            return task.way
        return self.guidance.navigator.way if self.guidance.navigator else ()

    @property
    def problem(self) -> Cause | None:
        """Why the group does not get to its goal, if it does not."""
        if problem := self.members.problem or self.runner.problem or self.homing.problem:
            return problem
        own = self.guidance.navigator.problem if self.guidance.navigator else None
        if own and own.code is Code.BLOCKED:
            return self.watch.blockade(self.centre)
        if own and own.code is Code.NO_WAY:
            return own
        # To huddle at a waypoint on the way is no trouble.
        last = self.guidance.left == 1 and not self.runner.runs
        return self.watch.stall or (own if last else None) or self._batteries.problem

    def tick(
        self, now: float, inbox: MasterInbox
    ) -> tuple[list[tuple[int, Dispatch]], RunControl | None]:
        """Step to the local time `now`. Return messages for single agents, and one for all."""
        clock, duration = self.clock, self.scenario.duration
        clock.advance(now)
        self._receive(inbox)
        self.flights.review()
        if self._autostart and not self.book.orders.starts and not self.obstacles():
            self.start()
        if not clock.running:
            if not self.book.orders.starts:
                return [], self._broadcast()
            clock.adopt(0.0)
        self.finished |= duration is not None and clock.time + EPSILON >= duration
        going = self.book.going and not self.leaving
        velocity = self._guide(inbox.target and _in_uptime(inbox.target, now, clock), going=going)
        number = self.reference.number
        changed = velocity != self.reference.velocity or not number
        self.reference = Reference(clock.time, number + changed, velocity)
        dispatches = self.dispatcher.dispatch(self.reference, clock.uptime, selecting=going)
        return dispatches, self._broadcast()

    def _guide(self, target: Pose | None, *, going: bool) -> Vector:
        """Return u_r. The group stands while its members change."""
        clock, formation, runner, watch = self.clock, self.formation, self.runner, self.watch
        self.members.review(going=going)
        formation.follow_members()
        home = runner.runs and runner.at_home_step
        if going and formation.known and not home:
            self._batteries.review(clock.step)
        going = going and not self.members.busy
        homeward = (
            self._batteries.homeward() | self.roster.members.now
            if home
            else self._batteries.homeward()
        )
        self.homing.review(homeward, clock.step * going)
        going = going and (home or not self.homing.busy)
        free = going and not (self.swarm.safety.together and self.roster.troubled())
        runner.pose, mark = target, runner.bookmark[:4]
        runner.advance(self.centre, clock.step or 1e-6, going=free)
        velocity = self.guidance.velocity(clock.time, clock.step, self.centre, going=free)
        formation.take_trades()
        if watch.due or runner.bookmark[:4] != mark:
            watch.review(self.centre, formation.slots, formation.offsets, going=going)
            self.report = runner.report(watch.report) if runner.bookmark.number else watch.report
        return velocity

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
            self.members.begin()
            self.formation.begin()
            leader = self.tuner.leader_under(str(self.tuner.values["selection.strategy"]))
            leader = leader if leader in self.roster.members.now else min(self.roster.members.now)
            self._first = first_claim(leader, self.roster.last[leader].incarnation)
            self.dispatcher.hear_claim(self._first, self.clock.uptime)
        self.book.start()

    def pause(self) -> None:
        """Hold every robot still until `start`."""
        self._autostart = False
        self.book.pause()

    def _receive(self, inbox: MasterInbox) -> None:
        swarm, drops, clock = self.swarm, self.drops, self.clock
        for status in inbox.statuses:
            if drops.accept("a status", screening.status_fault(status, swarm)):
                self.roster.hear(status)
                self.homing.hear(status)
                if self.guidance.navigator:
                    self.guidance.navigator.router.clutter.hear(status)
                self.formation.number = max(self.formation.number, status.formation)
                self._join(status)
        if inbox.statuses:
            if self.book.going:
                self.tuner.appoint()
            task = self.runner.task
            (x, y, _), _, (radius, _, _) = (task and task.target) or (ZERO,) * 3
            self.formation.brief([*self.members.outsiders(), *[(x, y, radius)] * bool(radius)])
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
        self.members.hear(status)
        self.runner.hear(status.bookmark)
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
        record, places, mark = self.roster.members.record, self.members.places, self.runner.bookmark
        legs, homeward = self.homing.broadcast
        kept = (guidance.passed, guidance.taken_over, record, places, mark[:4], legs, homeward)
        news = (run, formation.number, formation.offsets, kept)
        if not self._broadcaster.due(news, (shifts, rates, paths), tuning, self.book.orders):
            return None
        speed, pacer = guidance.navigator.pace if guidance.navigator and paths else (0.0, 0)
        return RunControl(
            swarm=self.swarm.fingerprint,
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
            pacer=formation.seated[pacer],
            members=record,
            places=places,
            shape=formation.shape,
            bookmark=mark,
            legs=legs,
            homeward=homeward,
        )


def _in_uptime(pose: Pose, now: float, clock: RunClock) -> Pose:
    """A stamp from the future counts as now."""
    return pose._replace(stamp=clock.uptime - max(now - pose.stamp, 0.0))
