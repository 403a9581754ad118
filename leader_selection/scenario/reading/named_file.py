"""A file that a scenario names."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from leader_selection.errors import InputError
from leader_selection.scenario.reading.located_value import Entry


def beside(entry: Entry) -> Path:
    """Return the file that `entry` names, from the folder of its own."""
    name: str = os.path.expanduser(entry.value)  # noqa: PTH111 (Path's raises for unknown users)
    return Path(entry.node.source).parent / name


@contextmanager
def placed_in(entry: Entry) -> Iterator[None]:
    """Put the place of `entry` before an error about the file that it names."""
    try:
        yield
    except InputError as error:
        entry.fail(f"cannot be read: {error}")
