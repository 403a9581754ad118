"""A run's folder, played back."""

import bisect
import math
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from leader_selection.errors import InputError
from leader_selection.protocol.causes import Code
from leader_selection.protocol.phase import Phase
from leader_selection.report.run import read_run
from leader_selection.report.sightings import RecordedSightings
from leader_selection.theory.metric import Array
from leader_selection.view.snapshot import (
    Condition,
    Setting,
    Snapshot,
    read_incidents,
    setting_of,
)
from leader_selection.view.source import (
    GAP,
    TRAIL_STEP,
    Banner,
    Command,
    Tone,
    curve,
    incident_rows,
    number,
    trail_length,
)

_INSTANTS = 20_000
_FASTEST = 64.0
_MOST_INCIDENTS = 200
"""More would not fit on the time line. The first are kept, as they explain the rest."""
_GAP_STEPS = 2.5
"""So many of a file's usual steps without a row are a gap, if they are also longer than `GAP`."""


class Replay:
    """A `Source`. It plays from when a browser first shows it, and rests while none does."""

    def __init__(self, folder: Path) -> None:
        self._run = run = read_run(folder, _INSTANTS)
        if not len(run.position_times) or not len(run.trace["time"]):
            raise InputError(f"{folder} holds no positions; the run ended before it began")
        self._title = folder.resolve().name
        self._first, self._last = run.position_times[[0, -1]].tolist()
        self._curve = self._error_curve()
        self._gaps = _gaps(run.position_times)
        self._sightings = RecordedSightings(folder, run.scenario.size)
        try:
            self._incidents = read_incidents(run.summary.get("incidents", ()))[:_MOST_INCIDENTS]
        except ValueError as error:
            raise InputError(f"{folder / 'summary.json'}: bad `incidents` ({error})") from None
        self._time, self._speed, self._playing = self._first, 1.0, True
        self._now: float | None = None
        self._instant = 0
        self.setting: Setting | None = setting_of(run.scenario)
        self.snapshot: Snapshot | None = self._snapshot(0)
        self.goal: tuple[float, float] | None = None
        self.banners: dict[str, Banner] = {}

    def advance(self, now: float, watched: bool) -> None:
        """Play on."""
        if self._playing and watched and self._now is not None:
            self._seek(self._time + self._speed * (now - self._now))
            self._playing = self._time < self._last
        self._now = now

    def obey(self, command: Command) -> None:
        """Play, pause, seek, or change the speed."""
        verb, value = command.get("do"), number(command.get("value"))
        if verb == "play":
            self._seek(self._time if self._time < self._last else self._first)
            self._playing = True
        elif verb == "pause":
            self._playing = False
        elif verb == "seek" and value is not None:
            self._seek(value)
        elif verb == "speed" and value is not None and 0.0 < value <= _FASTEST:
            self._speed = value

    def stop(self) -> None:
        """Pause."""
        self._playing = False

    def trails(self) -> Array:
        """Return the positions that led to this instant."""
        run, now = self._run, self._instant
        times, length = run.position_times, trail_length(run.scenario.size)
        since = int(np.searchsorted(times, times[now] - length * TRAIL_STEP))
        step = max(1, round((now - since) / length))
        instants = np.array([*range(since + -since % step, now, step), now])
        places = np.where(run.alive[instants, :, None], run.positions[instants], np.nan)
        breaks = np.flatnonzero(np.diff(np.searchsorted(self._gaps, instants, "right")))
        return np.insert(places, breaks + 1, np.nan, axis=0)

    def panel(self) -> dict[str, Any]:
        """Return the state of the player, and the whole run's error."""
        phase = Banner("playing", Tone.GOOD) if self._playing else Banner("paused")
        return {
            "mode": "replay",
            "title": self._title,
            "phase": phase._asdict(),
            "arrival": self._arrival()._asdict(),
            "incidents": incident_rows(self._incidents, self._time),
            "alarm": "",
            "problem": self.snapshot.problem if self.snapshot else "",
            "plot": {"points": self._curve, "span": [self._first, self._last], "at": self._time},
            "speed": self._speed,
        }

    def _arrival(self) -> Banner:
        if (arrived := self._run.summary.get("arrived")) is None:
            return Banner()
        if arrived:
            return Banner("At the end, the group had arrived.", Tone.GOOD)
        return Banner("The group did not arrive.", Tone.BAD)

    def _error_curve(self) -> list[list[float] | None]:
        run = self._run
        times = run.trace["time"]
        instants = np.maximum(np.searchsorted(run.position_times, times + 1e-9, "right") - 1, 0)
        errors = np.where(run.alive[instants].any(axis=1), run.trace["error"], np.nan)
        gaps = _gaps(times)
        return curve(np.insert(times, gaps, np.nan), np.insert(errors, gaps, np.nan))

    def _seek(self, time: float) -> None:
        self._time = min(max(time, self._first), self._last)
        instant = _last_before(self._run.position_times, self._time)
        if instant != self._instant:
            self._instant, self.snapshot = instant, self._snapshot(instant)

    def _snapshot(self, instant: int) -> Snapshot:
        run = self._run
        time = float(run.position_times[instant])
        alive, held = run.alive[instant], run.held[instant]
        at = _last_before(run.trace["time"], time)
        row = {name: column[at] for name, column in run.trace.items()}
        conditions: list[Condition] = [
            "silent" if not lives else "held" if stands else "well"
            for lives, stands in zip(alive, held, strict=True)
        ]
        reasons = _reasons(run.summary.get("held", ()), time)
        names, leader = run.scenario.names, int(row["leader"])
        stops = (incident for incident in self._incidents if incident.code == Code.EMERGENCY_STOP)
        reference = [row[f"reference_{axis}"] for axis in "xyz"]
        planned = bisect.bisect_right(run.ways, time, key=lambda way: way[0])
        return Snapshot(
            time=time,
            phase=Phase.STOPPED if any(stop.lasts_at(time) for stop in stops) else Phase.RUNNING,
            leader=leader if conditions[leader] == "well" else None,
            positions=run.positions[instant],
            headings=None if run.headings is None else run.headings[instant],
            slots=self._slots(instant, row["formation_error"]),
            conditions=tuple(conditions),
            remarks=tuple(reasons.get(name, "") if held[i] else "" for i, name in enumerate(names)),
            reference=np.nan_to_num(reference, posinf=0, neginf=0),
            way=run.ways[planned - 1][1] if planned else np.empty((0, 3)),
            error=float(row["error"]),
            formation_error=float(row["formation_error"]),
            problem="; ".join(_reasons(run.summary.get("problems", ()), time).values()),
            away=run.away(instant),
        ).with_sightings({i: said for i, said in self._sightings.at(time).items() if alive[i]})

    def _slots(self, instant: int, recorded: float) -> Array | None:
        """Return the scenario's slots, if they explain the recorded formation error.

        A folder does not hold the slots, which move when the formation turns, narrows or changes.
        """
        run = self._run
        slots = np.array(run.scenario.offsets)
        anchors = (run.positions[instant] - slots)[run.alive[instant]]
        if not len(anchors):
            return None
        error = math.sqrt(anchors.var(axis=0).sum())
        return slots if math.isclose(error, recorded, rel_tol=0.02, abs_tol=0.002) else None


def _gaps(times: Array) -> NDArray[np.intp]:
    """Return the index of each of `times` that comes after a gap."""
    steps = np.diff(times)
    longest = max(GAP, _GAP_STEPS * float(np.median(steps))) if len(steps) else GAP
    return np.flatnonzero(steps > longest) + 1


def _last_before(times: Array, time: float) -> int:
    return max(0, int(np.searchsorted(times, time + 1e-9, "right")) - 1)


def _reasons(entries: Iterable[Any], time: float) -> dict[str, str]:
    """Return the newest reason at `time` for each name, from a summary's list."""
    return {
        str(entry.get("name")): str(entry["reason"])
        for entry in entries
        if entry["time"] <= time and (entry.get("until") is None or time < entry["until"])
    }
