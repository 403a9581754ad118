"""What an agent tells the master and the monitor, and when."""

import math
from typing import Final

from leader_selection.agent.inbox import Knowledge
from leader_selection.localisation.senses import Senses
from leader_selection.localisation.summary import Summariser, Summary
from leader_selection.protocol.causes import Cause, Code, sentences, spoken
from leader_selection.protocol.config import AgentConfig
from leader_selection.protocol.messages import Announcement, State, Status, Telemetry
from leader_selection.protocol.sightings import pack_robots

_STATUS_PERIOD: Final = 0.5
_ANNOUNCEMENT_PERIOD: Final = 0.1

_CONFIRMATIONS: Final = 4
"""The statuses that follow a change of parameters closely, as a hand-over may wait for them."""
_CONFIRMATION_PERIOD: Final = 0.1


class Reporter:
    """Sends news at once, and repeats it now and then in case it was lost."""

    def __init__(self, config: AgentConfig, knowledge: Knowledge, senses: Senses) -> None:
        self._names = config.swarm.names
        self._known = knowledge
        self._senses = senses
        self._summariser = senses.surroundings and Summariser(config, senses.surroundings)
        self._announced: tuple[object, ...] = ()
        self._announced_at = -math.inf
        self._reported: tuple[object, ...] = ()
        self._reported_at = -math.inf
        self._tuning, self._confirmations = knowledge.tuning, 0

    def announcement(self, state: State) -> Announcement | None:
        """Return the leader's word to the master. It also acknowledges the reference."""
        if not state.leading:
            return None
        news, now = (state.claim.reign, state.reference.number), self._known.clock.uptime
        if news == self._announced and now - self._announced_at < _ANNOUNCEMENT_PERIOD:
            return None
        self._announced, self._announced_at = news, now
        number = state.reference.number
        return Announcement(state.swarm, state.time, state.claim, number, state.anchor)

    def status(
        self,
        state: State,
        problem: Cause | None,
        warning: Cause | None,
        behind: float,
        charge: float,
        telemetry: Telemetry,
    ) -> Status | None:
        """Return the status, with why the robot is stopped and what else is amiss."""
        known, neighbours = self._known, self._known.neighbours
        attendance = known.attendance
        apart = attendance.out or attendance.joining or bool(attendance.leg)
        ready = (state.usable or (apart and not problem)) and (
            known.clock.running or len(neighbours.states) == len(neighbours.expected)
        )
        record, now = attendance.members.record, known.clock.uptime
        news = (ready, bool(problem), state.orders, known.tuning, record, known.bookmark[:4])
        period = _STATUS_PERIOD / 2 if behind or known.path else _STATUS_PERIOD
        if known.tuning != self._tuning:
            self._tuning, self._confirmations = known.tuning, _CONFIRMATIONS
        if self._confirmations:
            period = _CONFIRMATION_PERIOD
        # A robot that is held may not be where it thinks, and would misplace what it sees.
        trusted = not (self._senses.problem or self._senses.check.doubted)
        summary = self._summariser.due(now) if self._summariser and trusted else None
        if not summary and news == self._reported and now - self._reported_at < period:
            return None
        scanner, standoff, sectors = summary or Summary()
        self._confirmations = max(self._confirmations - 1, 0)
        self._reported, self._reported_at = news, now
        code, text = spoken(problem)
        warnings = [w for w in (warning, *self._warnings(apart=apart), known.drops.cause) if w]
        uncertainty, sees = self._senses.sighted()
        return Status(
            swarm=state.swarm,
            sender=state.sender,
            incarnation=state.incarnation,
            time=state.time,
            orders=state.orders,
            formation=known.formation,
            position=state.position,
            ready=ready,
            problem=text,
            warning=sentences(warnings),
            dropped=known.drops.count,
            offset=known.offsets[state.sender],
            shift=known.shift.own,
            behind=behind,
            tuning=known.tuning,
            code=code,
            warning_code=warnings[0].code.value if warnings else "",
            passed=known.passed,
            steered=known.steered,
            scanner=scanner,
            standoff=standoff,
            sectors=sectors,
            uncertainty=uncertainty,
            sees=pack_robots(sees),
            members=record,
            places=attendance.places,
            shape=known.shape,
            bookmark=known.bookmark,
            charge=charge,
            telemetry=telemetry,
        )

    def _warnings(self, *, apart: bool) -> list[Cause]:
        known = self._known
        warnings = []
        silent = known.neighbours.lost() if known.clock.running else known.neighbours.missing()
        if silent:
            warnings.append(
                Cause(Code.NEIGHBOUR_SILENT, (", ".join(self._names[i] for i in silent),))
            )
        led = known.book.going and known.reference.number and not apart
        if led and known.valid_reference() is None:
            warnings.append(Cause(Code.REFERENCE_LAPSED))
        return warnings + self._senses.warnings(running=known.clock.running)
