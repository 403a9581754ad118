"""Who had a problem, such as a robot that was held: when and why."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from leader_selection.protocol.causes import Cause, Code
from leader_selection.theory.metric import Array

_MOST_CAUSES = 8
"""Of one robot. Any further cause takes the place of the last."""


class Holds:
    """Keeps one entry for each robot and cause, however often that comes back."""

    def __init__(self, names: Sequence[str]) -> None:
        self._names = names
        self._entries: dict[int, dict[Code, dict[str, Any]]] = {}
        self._open: dict[int, dict[str, Any]] = {}

    def add(self, times: Array, problems: Iterable[Mapping[int, Cause]]) -> None:
        """Take the next ticks, each with its reasons by index into the names."""
        last = None
        for time, reasons in zip(times.round(9).tolist(), problems, strict=True):
            if reasons != last:
                last = reasons
                for entry in self._open.values():
                    entry["until"] = time
                self._open = {i: self._entry(i, time, reason) for i, reason in reasons.items()}

    def entries(self) -> list[dict[str, Any]]:
        """Return `name`, `time`, `until`, `reason` and `code` of each, the earliest first."""
        entries = [dict(entry) for own in self._entries.values() for entry in own.values()]
        return sorted(entries, key=lambda entry: (entry["time"], entry["name"]))

    def _entry(self, agent: int, time: float, reason: Cause) -> dict[str, Any]:
        own, key = self._entries.setdefault(agent, {}), reason.code
        if key not in own and len(own) == _MOST_CAUSES:
            own.popitem()
        if key not in own:
            own[key] = {"name": self._names[agent], "time": time, "until": None}
            own[key] |= {"reason": reason.text, "code": key.value}
        own[key]["until"] = None
        return own[key]
