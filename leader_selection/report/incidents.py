"""The list of what went wrong in a run, in bounded memory."""

from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from leader_selection.protocol.causes import Cause, Code

_GAP = 2.0
"""Seconds within which something that comes back is still the same incident."""

_MOST = 50
"""Incidents of one code. The last of them takes in all further ones, with their robots."""


class Trouble(NamedTuple):
    """Something that is wrong now."""

    cause: Cause
    robots: tuple[int, ...] = ()


@dataclass
class _Incident:
    cause: Cause
    robots: set[int]
    time: float
    ended: float = 0.0
    lasting: int = 0
    """How many of the troubles that it stands for are not over."""
    further: int = 0


class IncidentLog:
    """Turns what is wrong at each instant into incidents with a beginning and an end."""

    def __init__(self, names: Sequence[str]) -> None:
        self._names = names
        self._incidents: list[_Incident] = []
        self._counts = Counter[Code]()
        self._last: dict[Code, _Incident] = {}
        self._begun_by: dict[Hashable, _Incident] = {}
        self._open: dict[str, dict[Hashable, _Incident]] = {}

    def note(self, source: str, time: float, troubles: Mapping[Hashable, Trouble]) -> None:
        """Take all that `source` finds wrong from `time` on, each under a key of its own."""
        lasting, time = self._open.setdefault(source, {}), round(time, 9)
        for key in lasting.keys() - troubles.keys():
            incident = lasting.pop(key)
            incident.lasting, incident.ended = incident.lasting - 1, time
        for key, trouble in troubles.items():
            if key not in lasting:
                lasting[key] = self._incident((source, key), time, trouble)
                lasting[key].lasting += 1

    def entries(self) -> list[dict[str, Any]]:
        """Return them as a summary has them, the earliest first."""
        return [
            {
                "code": incident.cause.code.value,
                "robots": [self._names[i] for i in sorted(incident.robots)],
                "time": incident.time,
                "until": None if incident.lasting else incident.ended,
                "text": incident.cause.text
                + f"; and {incident.further} more of this kind" * bool(incident.further),
            }
            for incident in sorted(self._incidents, key=lambda incident: incident.time)
        ]

    def _incident(self, key: Hashable, time: float, trouble: Trouble) -> _Incident:
        code, known = trouble.cause.code, self._begun_by.get(key)
        if known is not None and time - known.ended <= _GAP:
            return known
        if self._counts[code] < _MOST:
            self._counts[code] += 1
            self._last[code] = self._begun_by[key] = _Incident(trouble.cause, set(), time)
            self._incidents.append(self._last[code])
        else:
            self._last[code].further += 1
        self._last[code].robots.update(trouble.robots)
        return self._last[code]
