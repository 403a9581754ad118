"""The changes of the master's parameters during a live run."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from leader_selection.report import cells
from leader_selection.writing import append_text, write_text

_COLUMNS = ("time", "name", "value")


class ParameterLog:
    """Writes parameters.csv as changes come. A run without one has no such file."""

    def __init__(self, first: Mapping[str, float | str], folder: Path) -> None:
        """`first` holds the scenario's values."""
        self.changes: list[dict[str, Any]] = []
        self._values = dict(first)
        self._file = folder / "parameters.csv"

    def note(self, time: float, values: Mapping[str, float | str]) -> None:
        """Take the values that hold from the run time `time` on."""
        for name, value in values.items():
            if value != self._values[name]:
                self._values[name] = value
                self._append(dict(zip(_COLUMNS, (round(time, 6), name, value), strict=True)))

    def _append(self, change: dict[str, Any]) -> None:
        if self.changes:
            append_text(self._file, cells.line(change.values()))
        else:
            write_text(self._file, cells.line(_COLUMNS) + cells.line(change.values()))
        self.changes.append(change)
