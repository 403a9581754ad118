"""Who had a problem, such as a robot that was held: when and why."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from leader_selection.theory.metric import Array

_MOST_CAUSES = 8
"""Of one robot. Any further cause takes the place of the last."""


def cause(reason: str) -> str:
    """Return a reason without its figures, which change while its cause stays."""
    return re.sub(r"-?\b\d[\d.e+-]*", "", reason)


class Holds:
    """Keeps one entry for each robot and cause, however often that comes back."""

    def __init__(self, names: Sequence[str]) -> None:
        self._names = names
        self._entries: dict[int, dict[str, dict[str, Any]]] = {}
        self._open: dict[int, dict[str, Any]] = {}

    def add(self, times: Array, problems: Iterable[Mapping[int, str]]) -> None:
        """Take the next ticks, each with its reasons by index into the names."""
        last = None
        for time, reasons in zip(times.round(9).tolist(), problems, strict=True):
            if reasons != last:
                last = reasons
                for entry in self._open.values():
                    entry["until"] = time
                self._open = {i: self._entry(i, time, reason) for i, reason in reasons.items()}

    def entries(self) -> list[dict[str, Any]]:
        """Return `name`, `time`, `until` and `reason` of each, the earliest first."""
        entries = [dict(entry) for own in self._entries.values() for entry in own.values()]
        return sorted(entries, key=lambda entry: (entry["time"], entry["name"]))

    def _entry(self, agent: int, time: float, reason: str) -> dict[str, Any]:
        own, key = self._entries.setdefault(agent, {}), cause(reason)
        if key not in own and len(own) == _MOST_CAUSES:
            own.popitem()
        first = {"name": self._names[agent], "time": time, "until": None, "reason": reason}
        entry = own.setdefault(key, first)
        entry["until"] = None
        return entry
