"""From the agents' states, which come at their own instants, to one true sample per tick."""

import math
from collections import deque
from collections.abc import Iterator

from leader_selection.master.roster import STATUS_TIMEOUT
from leader_selection.protocol.causes import heard
from leader_selection.protocol.members import members_of
from leader_selection.protocol.messages import (
    Claim,
    Membership,
    Progress,
    Reference,
    RunControl,
    State,
    Status,
)
from leader_selection.protocol.phase import Phase, phase_of
from leader_selection.report.sample import Sample, cut_off
from leader_selection.report.sightings import sighted
from leader_selection.scenario.model import EPSILON, Scenario
from leader_selection.theory.vectors import ZERO, Vector, add

_BACKLOG = 5.0
"""Seconds of each agent's states that may wait to be sampled."""


class Observer:
    """At each tick, takes every agent's last state, moved on by the velocity that it commanded."""

    def __init__(self, scenario: Scenario) -> None:
        self.states: list[State | None] = [None] * scenario.size
        """Each agent's, at the last sample."""
        self.first_time: float | None = None
        """The time of the first sample, which is late if the monitor was."""
        self._scenario = scenario
        self._has_sightings = scenario.has_sightings
        length = math.ceil(_BACKLOG * scenario.rate)
        self._waiting = [deque[State](maxlen=length) for _ in scenario.names]
        self._reports = [deque[Status](maxlen=length) for _ in scenario.names]
        self._statuses: dict[int, Status] = {}
        self._ways = deque[tuple[float, tuple[Vector, ...]]](maxlen=length)
        self._controls = deque[RunControl](maxlen=length)
        self._progresses = deque[Progress](maxlen=length)
        self._way: tuple[Vector, ...] = ()
        self._control: RunControl | None = None
        self._progress = Progress()
        self._references = deque[Reference](maxlen=length)
        self._reference = Reference()
        self._claim = Claim(leader=scenario.start.leader)
        self._ticks = [0] * scenario.size
        self._seconds = [0.0] * scenario.size
        self._tick: int | None = None
        self._members = Membership()

    @property
    def away(self) -> frozenset[int]:
        """The agents that are no members, as of the last sample."""
        return members_of(self._members, self._scenario.size, self._scenario.start.absent).out

    @property
    def hears_all(self) -> bool:
        """Whether a state of every member has come."""
        return all(state or i in self.away for i, state in enumerate(self.states))

    def hear(self, state: State) -> None:
        """Take an agent's state."""
        if state.orders.starts:
            self._waiting[state.sender].append(state)
        elif self._tick is None:
            self.states[state.sender] = state

    def hear_status(self, status: Status) -> None:
        """Take an agent's status. What kept it from being ready before the start is no hold."""
        if status.orders.starts:
            self._reports[status.sender].append(status)

    def hear_reference(self, reference: Reference) -> None:
        """Take the master's reference."""
        self._references.append(reference)

    def hear_way(self, time: float, way: tuple[Vector, ...]) -> None:
        """Take the master's planned way, which came at the run time `time`."""
        self._ways.append((time, way))

    def hear_control(self, control: RunControl) -> None:
        """Take the master's broadcast."""
        self._controls.append(control)
        if self._tick is None:
            self._members = max(self._members, control.members)

    def hear_progress(self, progress: Progress) -> None:
        """Take the master's word on its goal."""
        self._progresses.append(progress)

    def samples(self, until: float) -> Iterator[Sample]:
        """Yield the ticks before the run time `until`, and before the end of the run."""
        scenario = self._scenario
        if self._tick is None:
            if until <= 0.0:
                return
            saw_start = any(self.states) and until < _BACKLOG
            self._tick = 0 if saw_start else math.ceil(until * scenario.rate)
            self.first_time = self._tick / scenario.rate
        while (time := self._tick / scenario.rate) + EPSILON < until:
            if scenario.duration is not None and time + EPSILON >= scenario.duration:
                return
            self._tick += 1
            self._advance(time)
            if any(self.states):
                yield self._sample(time)

    def preview(self) -> Sample:
        """Return the swarm as it waits for the start."""
        return self._sample(0.0)

    def control_rate(self) -> float:
        """Return the ticks per second of the slowest agent, over the time that it ran."""
        rates = [n / span for n, span in zip(self._ticks, self._seconds, strict=True) if span > 0.0]
        return min(rates, default=0.0)

    def _advance(self, time: float) -> None:
        for i, waiting in enumerate(self._waiting):
            while waiting and waiting[0].time <= time:
                last, state = self.states[i], waiting.popleft()
                if last and last.orders.starts and last.incarnation == state.incarnation:
                    self._ticks[i] += state.sequence - last.sequence
                    self._seconds[i] += state.time - last.time
                self.states[i] = state
        for i, reports in enumerate(self._reports):
            while reports and reports[0].time <= time:
                self._statuses[i] = reports.popleft()
                self._members = max(self._members, self._statuses[i].members)
        while self._ways and self._ways[0][0] <= time:
            self._way = self._ways.popleft()[1]
        while self._controls and self._controls[0].time <= time:
            self._control = self._controls.popleft()
            self._members = max(self._members, self._control.members)
        while self._progresses and self._progresses[0].time <= time:
            self._progress = self._progresses.popleft()
        while self._references and self._references[0].renewed <= time:
            velocity = self._references.popleft().velocity
            if velocity != self._reference.velocity:
                self._reference = Reference(time, self._reference.number + 1, velocity)

    def _sample(self, time: float) -> Sample:
        scenario, timeout = self._scenario, self._scenario.network.timeout
        live = [s if s and time - s.time <= timeout else None for s in self.states]
        away = self.away
        claims = (s.claim for s in live if s and s.claim.epoch and s.sender not in away)
        self._claim = max(claims, default=self._claim)
        velocities = [s.velocity if s else ZERO for s in live]
        statuses = {i: status for i, status in self._statuses.items() if live[i]}
        control = self._control
        if control and time - control.time >= STATUS_TIMEOUT and not control.finished:
            control = None
        orders = {s.orders for s in (*live, control) if s}
        phases = set(map(phase_of, orders))
        return Sample(
            time=time,
            leader=self._claim.leader,
            leaders=sum(s.leading for s in live if s),
            reference=self._reference.velocity,
            reference_number=self._reference.number,
            alive=[s is not None for s in live],
            positions=[
                add(s.position, s.velocity, time - s.time if alive else 0.0) if s else start
                for s, alive, start in zip(self.states, live, scenario.start.positions, strict=True)
            ],
            slots=[s.slot if s else d for s, d in zip(self.states, scenario.offsets, strict=True)],
            velocities=velocities,
            estimates=[s.estimate if s else ZERO for s in live],
            headings=[
                _heading(s, time - s.time if alive else 0.0) if s else start
                for s, alive, start in zip(self.states, live, scenario.start.headings, strict=True)
            ],
            commands=velocities,
            turn_rates=[s.turn_rate if s else 0.0 for s in live],
            command_ages=[time - s.time if s else 0.0 for s in live],
            held={i: hold for i, status in statuses.items() if (hold := status.hold)},
            way=self._way,
            problem=heard(control.code, control.problem) if control else None,
            progress=self._progress,
            phase=next((p for p in (Phase.STOPPED, Phase.PAUSED) if p in phases), Phase.RUNNING),
            master_alive=control is not None,
            cut_off=cut_off(live, away),
            away=away,
            warned={i: oddity for i, status in statuses.items() if (oddity := status.oddity)},
            sighted=sighted(statuses, [*map(bool, live)]) if self._has_sightings else {},
        )


def _heading(state: State, age: float) -> float:
    return math.remainder(state.heading + state.turn_rate * age, math.tau)
