"""Reads the CSV files of an output folder block by block, and explains any damage."""

from collections.abc import Iterator, Sequence
from itertools import chain, islice
from pathlib import Path

import numpy as np

from leader_selection.errors import InputError
from leader_selection.theory.metric import Array

_BLOCK = 10_000
"""Rows that are parsed at once."""


def count_rows(path: Path) -> int:
    """Return how many whole lines follow the header."""
    with path.open("rb") as file:
        return max(0, sum(data.count(b"\n") for data in iter(lambda: file.read(1 << 20), b"")) - 1)


def read_blocks(
    path: Path, columns: Sequence[str], group: int = 1, kept: Sequence[int] | None = None
) -> Iterator[Array]:
    """Yield the `kept` groups of rows. A last line that a kill cut short is not counted."""
    kept = range(count_rows(path)) if kept is None else kept
    remedy = "restore the file, or repeat the run from scenario.yaml"
    with path.open(encoding="utf-8-sig", errors="replace") as file:
        header = file.readline().strip().split(",")
        if missing := [name for name in columns if name not in header]:
            raise InputError(f"{path}:1: there is no column {missing[0]}; {remedy}")
        places = [header.index(name) for name in columns]
        lines = (
            islice(file, (index - last - 1) * group, (index - last) * group)
            for last, index in zip(chain([-1], kept), kept, strict=False)
        )
        rows = chain.from_iterable(lines)
        while block := list(islice(rows, max(1, _BLOCK // group) * group)):
            try:
                values = np.loadtxt(block, delimiter=",", usecols=places, ndmin=2, comments=None)
                if len(values) != len(block) or not np.isfinite(values[:, 0]).all():
                    raise ValueError("a row has no time")
            except (ValueError, IndexError) as error:
                cause = str(error).partition(" at row")[0]
                raise InputError(f"{path} is damaged ({cause}); {remedy}") from error
            yield values


def check_range(path: Path, name: str, values: Array, count: int) -> None:
    """Raise InputError unless all `values` are indices below `count`."""
    wrong = values[~((values >= 0) & (values < count))]
    if len(wrong):
        raise InputError(
            f"{path} names {name} {wrong[0]:g}, which scenario.yaml does not have; "
            "use the files of one run"
        )
