"""mission.csv: when each step of a mission began and ended, and how."""

from collections.abc import Sequence
from pathlib import Path

from leader_selection.protocol.ending import Ending
from leader_selection.protocol.messages import Progress
from leader_selection.report.sample import Sample
from leader_selection.writing import append_text, create_text

COLUMNS = ("mission", "lap", "step", "kind", "began", "ended", "how")

_ENDINGS = {Ending.TAKEN_OVER: "taken_over", Ending.LOST: "lost"}


class StepLog:
    """Writes a row as each step ends. A run without a mission gets no file."""

    def __init__(self, folder: Path) -> None:
        self._file = folder / "mission.csv"
        self._furthest: tuple[float, ...] = (0, 0, 0, 0)
        self._open: tuple[Progress, float] | None = None
        self._written = False

    def add(self, samples: Sequence[Sample]) -> None:
        """Take the next ticks."""
        for sample in samples:
            progress, mark = sample.progress, sample.progress.bookmark
            if mark[:4] > self._furthest:  # A master that has just restarted may know less.
                self._furthest = mark[:4]
                if self._open is not None:
                    how = "done" if progress.whole else "incomplete"
                    same = self._open[0].bookmark.number == mark.number
                    self._end(
                        sample.time, _ENDINGS.get(Ending(mark.ending), how) if same else "replaced"
                    )
                self._open = None if mark.ending else (progress, sample.time)

    def close(self, time: float) -> None:
        """Write the step at which the run has ended."""
        if self._open is not None:
            self._end(time, "unfinished")

    def _end(self, time: float, how: str) -> None:
        assert self._open is not None, "only a step that has begun ends"
        (progress, began), self._open = self._open, None
        mark, kind = progress.bookmark, progress.kind * progress.kind.isidentifier()
        if not self._written:
            self._written = True
            create_text(self._file, ",".join(COLUMNS) + "\n")
        row = f"{mark.number - 1},{mark.lap},{mark.step},{kind},{began:.3f},{time:.3f},{how}\n"
        append_text(self._file, row)
