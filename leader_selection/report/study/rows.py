"""runs.csv: a row per run, appended as it ends, and read again to resume or to draw."""

import csv
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from leader_selection.errors import InputError
from leader_selection.report import cells
from leader_selection.report.study.results import FIGURES, OUTCOMES, Index, Results
from leader_selection.writing import append_text, replacing

_FILE = "runs.csv"
_SYNC = 5.0
"""Seconds between two writes that are forced to the disk."""
_TRUTHS = {"true": "1", "false": "0"}


def columns(results: Results) -> list[str]:
    """Return the header. The first release wrote the first five, and the second no `OUTCOMES`."""
    return ["strategy", "seed", *FIGURES, *results.vary, "failure"]


def write_table(path: Path, header: Sequence[str], rows: Iterable[Mapping[str, Any]]) -> None:
    """Replace a CSV file in one step, so that a crash leaves the old or the new."""
    with replacing(path) as draft, draft.open("w", encoding="utf-8", newline="") as file:
        file.write(cells.line(header))
        file.writelines(cells.line(row[key] for key in header) for row in rows)


def write(results: Results, folder: Path) -> None:
    """Write the runs so far in order: by seed, then by case, then by strategy."""
    write_table(folder / _FILE, columns(results), map(results.row, results.indices()))


def appender(results: Results, folder: Path) -> Callable[[Index], None]:
    """Write the runs so far, and return a function that adds one."""
    write(results, folder)
    header, synced = columns(results), time.monotonic()

    def append(index: Index) -> None:
        nonlocal synced
        row, due = results.row(index), time.monotonic() - synced >= _SYNC
        append_text(folder / _FILE, cells.line(row[key] for key in header), sync=due)
        if due:
            synced = time.monotonic()

    return append


def read(results: Results, folder: Path, *, failures: bool = False) -> None:
    """Record the runs that succeeded, and with `failures` the others. A torn last row is skipped.

    Raises InputError for any other damage.
    """
    path, header = folder / _FILE, columns(results)
    if not path.exists():
        return
    headers = (header, [key for key in header if key not in OUTCOMES])
    reader, damaged = _Reader(results, failures=failures), 0
    with path.open(encoding="utf-8-sig", errors="replace", newline="") as file:
        for number, line in enumerate(file, 1):
            if not line.strip():
                continue
            if damaged:
                raise InputError(
                    f"{path}:{damaged}: this is no row of the study; delete the line, and "
                    "--resume will do its run again"
                )
            if not line.endswith(("\n", "\r")):
                return
            try:
                found = next(csv.reader([line]))
            except csv.Error:
                found = []
            if number > 1:
                damaged = 0 if reader.take(header, found) else number
            elif (header := [name.removeprefix("'") for name in found]) not in headers:
                raise InputError(
                    f"{path}:1: these are not the study's columns, so another program has saved "
                    "the file; restore it, or delete it to do all runs again"
                )


class _Reader:
    """Finds a row's run by its labels, with or without the apostrophe of `cells.cell`."""

    def __init__(self, results: Results, *, failures: bool) -> None:
        self._results, self._failures = results, failures
        self._cases = {case: place for place, case in enumerate(results.cases)}
        self._labels = {
            key: {text: label for label in labels for text in (cells.cell(label), label)}
            for key, labels in {"strategy": results.strategies, **results.vary}.items()
        }

    def take(self, header: list[str], found: list[str]) -> bool:
        """Record a row, and return whether it is whole."""
        results = self._results
        try:
            row = dict(zip(header, found, strict=True))
            strategy, *case = (labels[row[key]] for key, labels in self._labels.items())
            index = Index(
                results.seeds.index(int(row["seed"])),
                self._cases[tuple(case)],
                results.strategies.index(strategy),
            )
            texts = (row.get(key, "").lower() for key in FIGURES)
            figures = tuple(float(_TRUTHS.get(text, text)) if text else None for text in texts)
        except (ValueError, KeyError):
            return False
        if figures[0] is not None:
            results.record(index, figures)
        elif row["failure"] and self._failures:
            results.record(index, row["failure"])
        return figures[0] is not None or bool(row["failure"])
