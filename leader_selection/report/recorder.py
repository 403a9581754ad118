"""From a stream of samples to an output folder, in constant memory."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from leader_selection.errors import InputError
from leader_selection.report.errors import Chunk, measure_chunk
from leader_selection.report.outcome import Outcome
from leader_selection.report.sample import Sample
from leader_selection.report.sightings import SightingsLog
from leader_selection.report.steps import StepLog
from leader_selection.report.summary import Summariser, to_json
from leader_selection.report.tables import Tables
from leader_selection.scenario.dump import dump_scenario
from leader_selection.scenario.model import Scenario
from leader_selection.writing import write_text

_CHUNK_SECONDS = 2.0
"""The most of a run that a killed process loses."""
_LIVE_CHUNK_SECONDS = 0.5
"""The longest that a live incident waits to be shown."""
_CHUNK_VECTORS = 10_000


class Recorder:
    """Summarises the samples of one run and, given a folder, streams them into it.

    It writes scenario.yaml at once, unless that is there. `listener` is handed every chunk.
    """

    def __init__(
        self,
        scenario: Scenario,
        folder: Path | None,
        listener: Callable[[Chunk], None] | None = None,
        *,
        live: bool = False,
    ) -> None:
        self.outcome = Outcome(scenario, live=live)
        self._k_n = scenario.gains.k_n
        self._folder = folder
        self._steps = folder and StepLog(folder)
        self._time = 0.0
        self._pending: list[Sample] = []
        seconds = _LIVE_CHUNK_SECONDS if live else _CHUNK_SECONDS
        self._length = min(scenario.rate * seconds, _CHUNK_VECTORS / scenario.size)
        self._summariser = Summariser(scenario)
        self._sinks: list[Callable[[Chunk], None]] = [self._summariser.add]
        if listener is not None:
            self._sinks.append(listener)
        if folder is not None:
            try:
                self._sinks.append(Tables(scenario, folder).add)
            except FileExistsError as error:
                raise InputError(
                    f"{folder} already holds a run; name a new or empty folder for the output"
                ) from error
            if not (folder / "scenario.yaml").exists():
                write_text(folder / "scenario.yaml", dump_scenario(scenario))
        self._sightings = SightingsLog(folder) if scenario.has_sightings else None

    def add(self, sample: Sample) -> None:
        """Take the next tick."""
        self._pending.append(sample)
        if len(self._pending) >= self._length:
            self._flush()

    def close(self, control_rate: float, extra: Mapping[str, Any] | None = None) -> dict[str, Any]:
        """Write what is left and summary.json, and return the summary.

        `extra` adds keys or replaces them: `complete` is otherwise judged from the last row's time.
        Its `notes` come before the summary's own.
        """
        self._flush()
        if self._steps:
            self._steps.close(self._time)
        own, extra = self._summariser.summary(control_rate, self.outcome), extra or {}
        if self._sightings:
            own["mean_uncertainty"] = self._sightings.mean
        summary = {**own, **extra, "notes": [*extra.get("notes", ()), *own["notes"]]}
        if self._folder is not None:
            write_text(self._folder / "summary.json", to_json(summary))
        return summary

    def _flush(self) -> None:
        samples, self._pending = self._pending, []
        if samples:
            chunk = measure_chunk(samples, self._k_n)
            self.outcome.add(samples, chunk)
            if self._sightings:
                self._sightings.add(samples)
            for sink in self._sinks:
                sink(chunk)
            if self._steps:
                self._steps.add(samples)
            self._time = samples[-1].time
