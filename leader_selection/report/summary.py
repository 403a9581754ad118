"""A run's summary: gathered from its ticks, and put into JSON or into words."""

import json
import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from leader_selection.report.errors import Chunk
from leader_selection.report.folder import FORMAT
from leader_selection.report.holds import Holds
from leader_selection.report.integrity import RowCounts
from leader_selection.report.metrics import Clearance, Closest, FormationError, Settling
from leader_selection.report.outcome import Outcome, outcome_lines, span
from leader_selection.scenario.model import EPSILON, Scenario

_END_SLACK = 0.25
"""Seconds by which a live run's last row may be early, and the run still count as complete."""
_STRAGGLING = 0.2
"""Metres out of the formation from which a robot is named in the terminal."""


class Summariser:
    """Gathers the summary of a run in constant memory."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._settling = Settling(scenario.reference.period)
        self._formation = FormationError(1.0 / scenario.rate)
        self._closest = Closest()
        self._clearance = Clearance(scenario)
        self._holds = Holds(scenario.names)
        self._problems = Holds(["master"])
        self._rows = RowCounts(scenario.size)
        self._ticks = self._handovers = 0
        self._leader = scenario.start.leader
        self._integral = self._time = self._error = 0.0

    def add(self, chunk: Chunk) -> None:
        """Take the next ticks."""
        # A row lasts until the next, so a live monitor that misses ticks does not flatter the run.
        lengths = np.maximum(np.diff(chunk.times, prepend=self._time), 0.0)
        self._integral += float(lengths @ np.append(self._error, chunk.error("total")[:-1]))
        self._handovers += int(np.count_nonzero(np.diff(chunk.leader, prepend=self._leader)))
        self._ticks += len(chunk.times)
        self._time, self._error = float(chunk.times[-1]), float(chunk.error("total")[-1])
        self._leader = int(chunk.leader[-1])
        self._rows.add(chunk)
        self._settling.add(chunk)
        self._formation.add(chunk.times, chunk.error("formation_error"))
        self._closest.add(chunk.positions)
        self._clearance.add(chunk.times, chunk.positions)
        self._holds.add(chunk.times, chunk.held)
        self._problems.add(chunk.times, ({0: why} if why else {} for why in chunk.problems))

    def summary(self, control_rate: float, outcome: Outcome) -> dict[str, Any]:
        """Return the summary of the ticks so far. A figure that has no value is None."""
        scenario = self._scenario
        end = self._time + 1.0 / scenario.rate if self._ticks else 0.0
        settling = self._settling.mean(end)
        steered = outcome.steered or _cut_short(settling, self._settling.changes, end)
        final, shape = self._formation.final, outcome.shape.final
        if scenario.world or scenario.safety.avoid_obstacles:  # There the slots give way.
            final, shape = map(max, (final, shape), outcome.goal.final_errors())
        return {
            "format": FORMAT,
            **outcome.close(),
            "complete": self._ticks > 0 and end >= (scenario.duration or 0.0) - _END_SLACK,
            "strategy": scenario.selection.strategy,
            "agents": scenario.size,
            "duration": round(end, 9),
            "error_integral": _finite(self._integral + self._error / scenario.rate),
            "final_error": _finite(self._error) if self._ticks else None,
            "final_formation_error": _finite(final),
            "mean_formation_error": _finite(self._formation.mean),
            "max_formation_error": _finite(max(self._formation.greatest, final)),
            "final_shape_error": _finite(shape),
            "max_shape_error": _finite(max(outcome.shape.greatest, shape)),
            "straggler": outcome.goal.straggler(),
            "settling_time": None if settling is None or steered else round(settling, 9),
            "unsettled": 0 if steered else self._settling.unsettled,
            "reference_changes": self._settling.changes,
            "handovers": self._handovers,
            "min_distance": _finite(self._closest.distance),
            "min_clearance": _finite(self._clearance.distance),
            "control_rate": _finite(float(control_rate)),
            "held": self._holds.entries(),
            "problems": self._problems.entries(),
            "notes": [] if steered else self._hidden_drift(),
            "rows": self._rows.counts(),
        }

    def _hidden_drift(self) -> list[str]:
        """Return a note if every change settled, and yet the formation came apart."""
        formation, settling = self._formation, self._settling
        looks_well = settling.changes and not settling.unsettled and not self._holds.entries()
        if not (looks_well and formation.final > 2.0 * formation.initial):
            return []
        slots = Closest()
        slots.add(np.array([self._scenario.offsets]))
        if not formation.final > slots.distance > 0.0:
            return []
        note = (
            f"The formation came apart: its error grew from {formation.initial:.3g} m to "
            f"{formation.final:.3g} m, with slots {slots.distance:.3g} m apart. The settling time "
            "does not show that, since the squared error divides positions by k_n, "
            f"{self._scenario.gains.k_n:g}."
        )
        return [note]


def to_json(summary: Mapping[str, Any]) -> str:
    """Return the text of summary.json, which `--json` prints too."""
    return json.dumps(summary, indent=2) + "\n"


def describe(summary: Mapping[str, Any], folder: Path | None) -> str:
    """Return a few lines for the terminal."""

    def figure(key: str, unit: str = "") -> str:
        return "none" if summary.get(key) is None else f"{summary[key]:.4g}{unit}"

    title = f"{summary['agents']} agents, {summary['strategy']}, {summary['duration']:g} s"
    rows = {
        "error integral": figure("error_integral"),
        "final error": figure("final_error"),
        "formation error": f"{figure('final_formation_error', ' m')} at the end, "
        f"{figure('max_formation_error', ' m')} at most",
    }
    # Where poses drift, the formation error may be only what the robots believe.
    hidden = (summary.get("max_shape_error") or 0.0) > 2 * (
        summary.get("max_formation_error") or 0.0
    )
    if hidden or "mean_uncertainty" in summary:
        final, most = figure("final_shape_error", " m"), figure("max_shape_error", " m")
        rows["shape error"] = f"{final} at the end, {most} at most"
    if "mean_uncertainty" in summary:
        rows["uncertainty"] = figure("mean_uncertainty", " m on average")
    straggler = summary.get("straggler")
    if straggler and straggler["distance"] >= _STRAGGLING:
        rows["straggler"] = f"{straggler['name']}, {straggler['distance']:.2f} m from its place"
    if settling := settling_text(summary, 4):
        rows["settling time"] = settling
    rows |= {"hand-overs": summary["handovers"], "least distance": figure("min_distance", " m")}
    if summary.get("min_clearance") is not None:
        rows["least clearance"] = figure("min_clearance", " m")
    rows["control rate"] = figure("control_rate", " Hz")
    return "\n".join(
        [
            *outcome_lines(summary),
            title if summary["complete"] else f"{title} (incomplete: the run ended early)",
            *(f"  {name:<15} {value}" for name, value in rows.items()),
            *remarks(summary),
            *([] if folder is None else [f"The results are in {folder}"]),
        ]
    )


def settling_text(summary: Mapping[str, Any], digits: int = 3) -> str:
    """Return the settling time in words, which say if it is only a lower bound; or nothing."""
    time, unsettled = summary.get("settling_time"), summary.get("unsettled")
    if not isinstance(time, int | float):
        return ""
    changes = summary.get("reference_changes", unsettled or 0)
    if not unsettled:
        return f"{time:.{digits}g} s"
    if _cut_short(time, changes, summary.get("duration", math.inf)):
        return ""
    return f"over {time:.{digits}g} s ({unsettled} of {changes} changes unsettled)"


def _cut_short(settling: float | None, changes: int, duration: float) -> bool:
    """Return whether the reference never held: only then do settling times outlast the run."""
    return settling is not None and settling * changes > duration + EPSILON


def remarks(summary: Mapping[str, Any]) -> list[str]:
    """Return a sentence for each held robot, problem and changed parameter, and the notes.

    A summary that has incidents tells of the first two there.
    """
    held = [
        f"{entry['name']} was held {span(entry)}: {entry['reason']}"
        for entry in summary.get("held", ())
    ]
    problems = [
        f"The master reported {span(entry)}: {entry['reason']}"
        for entry in summary.get("problems", ())
    ]
    changes = [
        f"{entry['name']} was set to {entry['value']} at {entry['time']:.1f} s"
        for entry in summary.get("parameter_changes", ())
    ]
    untold = [] if "incidents" in summary else [*held, *problems]
    return [*untold, *changes, *summary.get("notes", ())]


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None
