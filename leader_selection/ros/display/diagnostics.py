"""The health of each agent and of the swarm, for /diagnostics and the terminal."""

import json
from typing import Any

from diagnostic_msgs.msg import DiagnosticStatus, KeyValue

from leader_selection.master.roster import STATUS_TIMEOUT
from leader_selection.protocol.causes import Cause, Code, sentences
from leader_selection.protocol.messages import Orders, Status
from leader_selection.protocol.phase import Phase, phase_of
from leader_selection.protocol.screening import Drops
from leader_selection.ros.namespace import command_for, within
from leader_selection.ros.transport.loop import STALLED
from leader_selection.scenario.model import Scenario

_OK, _WARN = DiagnosticStatus.OK, DiagnosticStatus.WARN
_ERROR = DiagnosticStatus.ERROR

_DROP_SHOWN = 10.0
"""Seconds for which a dropped message is news."""

_NAMED = 3
"""Incidents of one kind that fit in a line."""


class Health:
    """Keeps the last word of each agent and of the master. Times are the monitor's uptime."""

    def __init__(self, scenario: Scenario, root: str = "") -> None:
        self._root = root
        self.master_heard_at = -STATUS_TIMEOUT
        self.master_problem: Cause | None = None
        self.arrived: bool | None = None
        self.incidents: list[dict[str, Any]] = []
        """With `arrived`, as the summary would have them now."""
        self.away: frozenset[int] = frozenset(scenario.start.absent)
        """The agents that are no members. Nothing is amiss with the whole if one is held or off."""
        self._names = scenario.names
        self._drops = (0, 0.0)
        self._statuses: dict[int, tuple[Status, float]] = {}

    def hear(self, status: Status, now: float) -> None:
        """Take an agent's status."""
        self._statuses[status.sender] = (status, now)

    def status(self, index: int, now: float) -> Status | None:
        """Return an agent's last status, unless that is old."""
        status, heard_at = self._statuses.get(index, (None, 0.0))
        return status if now - heard_at < STATUS_TIMEOUT else None

    def dropped(self) -> int:
        """Return how many messages the agents have dropped."""
        return sum(status.dropped for status, _ in self._statuses.values())

    def problems(self, now: float) -> dict[int, Cause]:
        """Return why, for each agent that is heard and keeps its robot still."""
        heard = [s for s, heard_at in self._statuses.values() if now - heard_at < STATUS_TIMEOUT]
        holds = {s.sender: hold for s in heard if (hold := s.hold) and hold.code != STALLED.code}
        return {i: hold for i, hold in sorted(holds.items()) if i not in self.away}

    def agents(self, now: float) -> list[Any]:
        """Return a diagnostic for each agent."""
        return [self._agent(i, within(self._root, name), now) for i, name in enumerate(self._names)]

    def swarm(self, now: float, orders: Orders, drops: Drops) -> Any:
        """Return the diagnostic of the whole."""
        level, text, code = _OK, phase_of(orders).value, None
        if phase_of(orders) is Phase.STOPPED:
            level, code = _ERROR, Code.EMERGENCY_STOP
            text = f"emergency stop; to go on, run: {command_for(self._root, 'release')}"
        elif trouble := self.trouble(now, orders, drops):
            level = _ERROR if trouble.code is Code.CONTACT else _WARN
            text, code = trouble.text, trouble.code
        return diagnostic(
            within(self._root, "swarm"),
            level,
            text,
            code,
            dropped=drops.count,
            arrived=json.dumps(self.arrived),
            incidents=",".join(dict.fromkeys(incident["code"] for incident in self.incidents)),
        )

    def trouble(self, now: float, orders: Orders, drops: Drops) -> Cause | None:
        """Return the gravest thing that is amiss with the whole, if anything is."""
        held = ", ".join(self._names[i] for i in self.problems(now)) if orders.starts else ""
        lost = now - self.master_heard_at >= STATUS_TIMEOUT
        master = Cause(Code.MASTER_LOST) if lost else self.master_problem
        causes = [self._lasting(Code.CONTACT), master]
        causes.append(Cause(Code.HELD, said=f"held: {held}") if held else None)
        causes += map(self._lasting, (Code.AGENT_LOST, Code.PARTITION, Code.SPEED_CAPPED))
        found = [cause for cause in causes if cause]
        return Cause(found[0].code, said=sentences(found)) if found else self._recent(now, drops)

    def _recent(self, now: float, drops: Drops) -> Cause | None:
        if drops.count != self._drops[0]:
            self._drops = (drops.count, now)
        return drops.cause if now - self._drops[1] < _DROP_SHOWN else None

    def _lasting(self, code: Code) -> Cause | None:
        """Return the incidents of this code that are not over, as one cause."""
        texts = [x["text"] for x in self.incidents if x["code"] == code and x["until"] is None]
        more = [f"and {len(texts) - _NAMED} more"] * (len(texts) > _NAMED)
        return Cause(code, said="; ".join(texts[:_NAMED] + more)) if texts else None

    def _agent(self, index: int, name: str, now: float) -> Any:
        if (status := self.status(index, now)) is None:
            if index in self.away:
                return diagnostic(name, _OK, "no member, and not heard", None)
            return diagnostic(name, DiagnosticStatus.STALE, "not heard", Code.AGENT_LOST)
        level = _ERROR if status.problem else _WARN if status.warning else _OK
        text = "; ".join(filter(None, (status.problem, status.warning)))
        code = Code.HELD if status.problem else oddity.code if (oddity := status.oddity) else None
        cause = status.code or status.warning_code
        text = text or ("no member" if index in self.away else phase_of(status.orders).value)
        return diagnostic(name, level, text, code, dropped=status.dropped, cause=cause)


def diagnostic(subject: str, level: bytes, text: str, code: Code | None, **values: object) -> Any:
    """Return a DiagnosticStatus about `subject`. Its value `code` is empty if all is well."""
    values["code"] = code or ""
    return DiagnosticStatus(
        level=level,
        name=f"leader_selection: {subject}",
        message=text,
        hardware_id=subject,
        values=[KeyValue(key=key, value=str(value)) for key, value in values.items()],
    )
