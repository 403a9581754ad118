"""The master's mind: it starts the run, gives the leader its reference, and obeys an operator."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from leader_selection.agent.leadership.transitions import first_claim
from leader_selection.errors import InputError, RunError
from leader_selection.master.dispatcher import Dispatcher
from leader_selection.master.guidance import Guidance
from leader_selection.master.parameters import check_parameters
from leader_selection.master.roster import STATUS_TIMEOUT, Roster
from leader_selection.master.tuner import Tuner, Values
from leader_selection.master.watch import Watch
from leader_selection.navigation.assignment import nearest_slots
from leader_selection.navigation.navigator import GroupState, Navigator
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
    Tuning,
)
from leader_selection.protocol.orders import OrderBook
from leader_selection.protocol.tuning import tuned
from leader_selection.scenario.model import EPSILON, Scenario
from leader_selection.scenario.sections.slots import slot_problem
from leader_selection.scenario.sections.strategies import find_strategy, first_leader
from leader_selection.theory.vectors import ZERO, Vector, add, mean, subtract

_CONTROL_PERIOD = 0.5
_SHAPING_PERIOD = 0.09
"""Seconds between broadcasts while the slots move, or a silent agent may lack the parameters."""
_TUNING_PERIOD = 0.04
"""Seconds between broadcasts while an agent that is heard lacks the newest parameters."""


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
        self.central = find_strategy(swarm.selection.strategy).central
        """Whether the strategy in force needs the agents' states in the inbox."""
        self.finished = False
        self.leaving = False
        """Set it for the last tick: the group stands, and a later master may take it further."""
        self.awaited: set[str] = set()
        """Who else, besides the agents, must be there before the start."""
        self._scenario = scenario
        self._swarm = swarm
        self._autostart = autostart
        self._centre = mean(swarm.offsets)
        self._tuner = Tuner(scenario)
        self._nominee: int | None = None
        """Whom a new strategy names. It gets the lead once it confirms that, and so is alive."""
        self._leaders = {swarm.selection.strategy: first_leader(scenario)}
        self._first = Claim()
        self._formation = 0
        self._offsets: tuple[Vector, ...] = ()
        self._resumed = False  # Whether it knows the shape that the agents have.
        if swarm.assign == "nearest":
            nearest_slots(swarm.offsets, swarm.offsets, swarm.robots, 0.0)  # Loads SciPy now.
        self._control: RunControl | None = None
        self._news: tuple[object, ...] = ()
        self._control_at = -math.inf

    @property
    def centre(self) -> Vector | None:
        """The centre of the formation as the leader places it, if a leader is heard."""
        anchor = self.dispatcher.anchor
        return None if anchor is None else add(anchor, self._centre)

    @property
    def way(self) -> tuple[Vector, ...]:
        """The planned way of the centre, or nothing."""
        return self.guidance.navigator.way if self.guidance.navigator else ()

    @property
    def problem(self) -> Cause | None:
        """Why the group does not get to its goal, if it does not."""
        own = self.guidance.navigator.problem if self.guidance.navigator else None
        return own if own and own.code is Code.NO_WAY else self.watch.stall or own

    @property
    def slots(self) -> Sequence[Vector]:
        """Each robot's place about the centre, once the formation has come to rest."""
        if self.guidance.navigator:
            return self.guidance.navigator.resting_slots()
        last = self.roster.last  # After a restart, only the agents know the formation.
        found = (last[i].offset if i in last else d for i, d in enumerate(self._swarm.offsets))
        return [subtract(offset, self._centre) for offset in self._offsets or found]

    @property
    def tuning(self) -> Tuning:
        """The parameters in force, as they travel."""
        return self._tuner.tuning

    @property
    def parameters(self) -> Values:
        """The parameters in force, by name."""
        return self._tuner.values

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
        if self.watch.due:
            self.watch.review(self.centre, self.slots, self._offsets, going=going)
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

    def warnings(self) -> list[Cause]:
        """Return what the agents find odd, though it does not keep the run from starting."""
        return self.roster.warnings()

    def start(self) -> None:
        """Start the run, or resume it. Raises RunError, with the reasons, if it cannot."""
        if not self.book.orders.starts:
            if obstacles := self.obstacles():
                raise RunError("the swarm is not ready: " + sentences(obstacles))
            self._resumed = True
            if self._swarm.assign == "nearest":
                self._reform(self._swarm.offsets)
            leader = self._leader_under(str(self.parameters["selection.strategy"]))
            self._first = first_claim(leader, self.roster.last[leader].incarnation)
            self.dispatcher.hear_claim(self._first, self.clock.uptime)
        self.book.start()

    def pause(self) -> None:
        """Hold every robot still until `start`."""
        self._autostart = False
        self.book.pause()

    def vet(self, changes: Mapping[str, object]) -> Values:
        """Return `changes` as `tune` would take them now, or raise InputError with the reason."""
        checked = check_parameters(changes, self._scenario)
        self._heir(checked)
        return checked

    def tune(self, changes: Mapping[str, object], *, initial: bool = False) -> None:
        """Change some parameters on every agent, or raise InputError and change none.

        `initial` ones are those that the master was started with; `Tuner` says when they yield.
        """
        checked, old = check_parameters(changes, self._scenario), self.parameters
        heir = self._heir(checked)
        self._tuner.change(checked, self.clock.time, initial=initial)
        if self.parameters["selection.strategy"] != old["selection.strategy"]:
            self._nominee = heir
            self.dispatcher.appoint(None)
        self._retune()

    def _heir(self, changes: Values) -> int | None:
        """Under a new strategy the leader stays, unless the strategy names one for good."""
        old = self.parameters["selection.strategy"]
        strategy = str(changes.get("selection.strategy", old))
        stays = strategy in (old, "constant") or find_strategy(strategy).rule
        if stays or not self.book.orders.starts:
            return None
        leader = self._leader_under(strategy)
        status = self.roster.present().get(leader)
        if status is None or not status.ready:
            name = self._swarm.names[leader]
            raise InputError(f"{strategy} would have {name} lead, which is missing or held")
        return leader

    def _leader_under(self, strategy: str) -> int:
        if strategy not in self._leaders:
            selection = replace(self._scenario.selection, strategy=strategy)
            self._leaders[strategy] = first_leader(replace(self._scenario, selection=selection))
        return self._leaders[strategy]

    def _retune(self) -> None:
        swarm = tuned(self._swarm, self.tuning) if self.tuning.serial else self._swarm
        self.central = find_strategy(swarm.selection.strategy).central
        self.dispatcher.succession.retune(swarm)
        self.guidance.set_speed(float(self.parameters["reference.speed"]))

    def change_formation(self, offsets: Sequence[Vector]) -> None:
        """Give the agents new slots, centred where the old ones were."""
        swarm = self._swarm
        if len(offsets) != swarm.size:
            raise InputError(f"the formation has {len(offsets)} slots; give {swarm.size}")
        if fault := screening.vectors_fault(offsets, swarm.dimension):
            raise InputError(f"the formation is refused: {fault}")
        shift = subtract(self._centre, mean(offsets))
        centred = tuple(add(offset, shift) for offset in offsets)
        if problem := slot_problem(self._scenario, centred):
            raise InputError(f"the formation is refused: {problem}")
        self._reform(centred)

    def _reform(self, offsets: tuple[Vector, ...]) -> None:
        swarm, navigator, places = self._swarm, self.guidance.navigator, self.roster.places()
        if swarm.assign == "nearest" and places:
            heading = navigator.shape.heading if navigator else 0.0
            offsets = nearest_slots(offsets, places, swarm.robots, heading)
        self._offsets = offsets
        self._formation += 1
        if navigator:
            glides = swarm.assign == "nearest" and any(robot.max_speed for robot in swarm.robots)
            navigator.shape.reform(offsets, places if glides else ())
            navigator.forget()

    def _brief(self, navigator: Navigator) -> None:
        """Pass on what the statuses say, and after a restart the shape that the agents hold."""
        swarm, found, present = self._swarm, self.roster.last, self.roster.present()
        held = {i for i, status in found.items() if status.problem or i not in present}
        behind = max((status.behind for status in present.values()), default=0.0)
        navigator.group = GroupState(self.roster.places(), held, behind)
        if (
            not self._resumed
            and self.clock.running
            and (len(found) == swarm.size or self.clock.uptime > STATUS_TIMEOUT)
        ):
            self._resumed = True
            offsets = [found[i].offset if i in found else d for i, d in enumerate(swarm.offsets)]
            navigator.shape.reform(offsets)
            navigator.shape.resume(
                [found[i].shift if i in found else ZERO for i in range(swarm.size)],
                turned=swarm.turn,
            )
            navigator.forget()

    def _receive(self, inbox: MasterInbox) -> None:
        swarm, drops, clock = self._swarm, self.drops, self.clock
        for status in inbox.statuses:
            if drops.accept("a status", screening.status_fault(status, swarm)):
                self.roster.hear(status)
                self._formation = max(self._formation, status.formation)
                self._join(status)
        if inbox.statuses and self._nominee is not None and self.book.going:
            self._appoint(self._nominee)
        if inbox.statuses and self.guidance.navigator:
            self._brief(self.guidance.navigator)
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
        tuning = self.tuning
        self._tuner.hear(status.tuning, self.clock.time)
        if self.tuning != tuning:  # It is from before a restart.
            self._retune()

    def _appoint(self, nominee: int) -> None:
        """Send the lead to `nominee` once it and a chain to it have confirmed the new strategy.

        Sent across a cut, the lead would be lost, and its part left without one for a timeout.
        """
        present = self.roster.present()
        confirmed = {i: s.position for i, s in present.items() if s.tuning == self.tuning}
        able = nominee in confirmed and present[nominee].ready and self.roster.is_fresh(nominee)
        if able and self.dispatcher.reaches(nominee, self.clock.time, confirmed):
            self._nominee = None
            self.dispatcher.appoint((nominee, present[nominee].incarnation))

    def _lacked(self, tuning: Tuning) -> bool:
        """Return whether an agent lacks `tuning`. At first, also ask one whose word was lost."""
        recent = self.clock.running and self.clock.time - tuning.time < STATUS_TIMEOUT
        statuses = self.roster.last if recent else self.roster.present()
        return any(status.tuning != tuning for status in statuses.values())

    def _broadcast(self) -> RunControl | None:
        clock, last, tuning = self.clock, self._control, self._tuner.broadcast
        guidance, problem = self.guidance, self.problem
        news = (
            *(self.book.orders, self._first, self.finished, self._formation, self._offsets),
            *(problem and problem.code, tuning, guidance.passed, guidance.taken_over),
        )
        navigator, since = self.guidance.navigator, clock.uptime - self._control_at
        shape = (
            (navigator.shape.shifts, navigator.shape.rates)
            if navigator and self._resumed
            else ((), ())
        )
        if last and news == self._news:
            period = _SHAPING_PERIOD if (last.shifts, last.rates) != shape else _CONTROL_PERIOD
            if tuning.serial and self._lacked(tuning):
                period = _TUNING_PERIOD
            elif tuning.serial and self.roster.any_overdue():  # It may have restarted.
                period = _SHAPING_PERIOD
            if since < period:
                return None
        code, text = spoken(problem)
        self._control = RunControl(
            swarm=self._swarm.fingerprint,
            time=clock.time,
            uptime=clock.uptime,
            orders=self.book.orders,
            first=self._first,
            finished=self.finished,
            formation=self._formation,
            offsets=self._offsets,
            shifts=shape[0],
            rates=shape[1],
            problem=text,
            tuning=tuning,
            code=code,
            passed=guidance.passed,
            steered=guidance.taken_over,
        )
        self._news, self._control_at = news, clock.uptime
        return self._control
