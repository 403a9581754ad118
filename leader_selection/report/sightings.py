"""`sightings.csv`: where each robot believes that it is, how surely, and whom it sees."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from leader_selection.protocol.messages import Status
from leader_selection.protocol.sightings import unpack_robots
from leader_selection.report.csv_reader import check_range, read_blocks
from leader_selection.report.sample import Sample, Sighted
from leader_selection.theory.metric import Array
from leader_selection.writing import append_text, create_text

FILE = "sightings.csv"
COLUMNS = ("time", "agent", "x", "y", "uncertainty", "sees")
"""A row for each robot that an agent sees, or one with −1."""


def sighted(statuses: Mapping[int, Status], alive: Sequence[bool]) -> dict[int, Sighted]:
    """Return what the live agents' last statuses say."""
    return {
        i: Sighted(status.time, status.position, status.uncertainty, unpack_robots(status.sees))
        for i, status in statuses.items()
        if alive[i]
    }


class SightingsLog:
    """Takes each status once, into the mean uncertainty and, given a folder, into the file."""

    def __init__(self, folder: Path | None) -> None:
        self._file = folder and folder / FILE
        self._last: dict[int, Sighted] = {}
        self._sum, self._count = 0.0, 0
        if self._file:
            create_text(self._file, ",".join(COLUMNS) + "\n")

    @property
    def mean(self) -> float | None:
        """In m, over the robots that state one."""
        return self._sum / self._count if self._count else None

    def add(self, samples: Sequence[Sample]) -> None:
        """Take the next ticks."""
        rows = []
        for sample in samples:
            for i, news in sample.sighted.items():
                if news != self._last.get(i):
                    self._last[i] = time, (x, y, _), uncertainty, sees = news
                    self._sum, self._count = (
                        self._sum + uncertainty,
                        self._count + bool(uncertainty),
                    )
                    head = f"{time:.9g},{i},{x:.4f},{y:.4f},{uncertainty:.4f}"
                    rows += [f"{head},{seen}\n" for seen in sees or (-1,)]
        if self._file and rows:
            append_text(self._file, "".join(rows))


class RecordedSightings:
    """Those of a run's folder. A run without sightings has none."""

    def __init__(self, folder: Path, size: int) -> None:
        path = folder / FILE
        blocks = read_blocks(path, COLUMNS) if path.exists() else ()
        rows = np.vstack([np.empty((0, len(COLUMNS))), *blocks])
        rows = rows[np.isfinite(rows).all(axis=1)]
        check_range(path, "agent", rows[:, 1], size)
        check_range(path, "sees", rows[rows[:, 5] != -1, 5], size)
        rows = rows[rows[:, 0].argsort(kind="stable")]
        self._agents: dict[int, Array] = {int(i): rows[rows[:, 1] == i] for i in set(rows[:, 1])}

    def at(self, time: float) -> dict[int, Sighted]:
        """Return what each agent had last said at `time`."""
        found = {}
        for i, rows in self._agents.items():
            if end := int(rows[:, 0].searchsorted(time + 1e-9, "right")):
                said, _, x, y, uncertainty, _ = rows[end - 1].tolist()
                seen = rows[rows[:, 0].searchsorted(said) : end, 5].astype(int).tolist()
                found[i] = Sighted(said, (x, y, 0.0), uncertainty, tuple({*seen} - {-1}))
        return found
