"""The monitor's one-line status."""

import contextlib
import shutil
import sys
import time
from collections.abc import Mapping, Sequence
from typing import Any

from leader_selection.protocol.causes import Cause
from leader_selection.protocol.phase import Phase
from leader_selection.report.errors import Errors
from leader_selection.report.sample import Sample

_LOG_PERIOD = 2.0


def figures(sample: Sample, errors: Errors, names: Sequence[str]) -> str:
    """Return the time, the leader, the errors and how many agents are heard."""
    leader = "none" if sample.shown_leader is None else names[sample.leader]
    return (
        f"t {sample.time:.1f} s  leader {leader}  error {errors.total:.3f}"
        f"  formation {errors.formation_error:.3f} m  live {sum(sample.alive)}/{len(names)}"
    )


def compose(
    phase: Phase, numbers: str, problems: Mapping[str, Cause], master: Cause | None = None
) -> str:
    """Return the line. Who is in trouble, and the `master`'s problem, come before the cut."""
    label = "not ready" if phase is Phase.WAITING else "held"
    names = f"{label}: {', '.join(problems)}" if problems else ""
    sharing: dict[str, list[str]] = {}
    for name, problem in problems.items():
        sharing.setdefault(problem.text, []).append(name)
    causes = [f"{', '.join(group)}: {problem}" for problem, group in sharing.items()]
    return "  ".join(filter(None, (phase, names, master and master.text, numbers, *causes)))


class StatusLine:
    """Rewrites one line of a terminal; into a pipe or a log, writes a line now and then."""

    def __init__(self) -> None:
        self._live = sys.stderr.isatty()
        self._written_at = time.monotonic()
        self._told: set[tuple[object, ...]] = set()

    def tell(self, incident: Mapping[str, Any]) -> None:
        """Write an incident in full, above the line, unless that has been done."""
        code, began, text = incident["code"], incident["time"], incident["text"]
        if (key := (code, began, *incident["robots"][:1])) not in self._told:
            self._told.add(key)
            self.clear()
            self._write(f"{code} at {began:.1f} s: {text}\n")

    def show(self, text: str) -> None:
        """Replace the line."""
        if self._live:
            self._write(f"\r\033[K{text[: shutil.get_terminal_size().columns - 1]}\r")
        elif time.monotonic() - self._written_at >= _LOG_PERIOD:
            self._written_at = time.monotonic()
            self._write(text + "\n")

    def clear(self) -> None:
        """Leave the terminal clean."""
        if self._live:
            self._write("\r\033[K")

    def _write(self, text: str) -> None:
        with contextlib.suppress(OSError):  # A closed terminal must not cost the results.
            sys.stderr.write(text)
            sys.stderr.flush()
