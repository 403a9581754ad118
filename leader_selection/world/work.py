"""Long work in short steps, so that it holds up no tick.

No clock is read, as a run must repeat. Each piece of work says beforehand what it will cost, by
figures that `benchmarks.robots.planning` checks, and `paced` packs the pieces into steps.
"""

from collections.abc import Generator
from typing import TypeVar

_T = TypeVar("_T")
Steps = Generator[None, None, _T]
"""Work that pauses every few milliseconds, and returns its result in the end."""
Work = Generator[float, None, _T]
"""Work that yields the microseconds of CPU that its next piece will take, roughly."""

LINE = 150.0
"""Microseconds that it takes to look along one short line among many obstacles."""


_STEP = 2400.0
"""Microseconds of work that an agent does in one tick."""


def paced(work: Work[_T], budget: float = _STEP) -> Steps[_T]:
    """Do the work, and pause before a piece that no longer fits `budget` microseconds."""
    spent = 0.0
    while True:
        try:
            cost = next(work)
        except StopIteration as stop:
            result: _T = stop.value
            return result
        if spent and spent + cost > budget:
            spent = 0.0
            yield
        spent += cost


def finish(steps: Generator[object, None, _T]) -> _T:
    """Take all the steps at once, and return their result."""
    while True:
        try:
            next(steps)
        except StopIteration as stop:
            result: _T = stop.value
            return result


def take_step(steps: Steps[_T] | None) -> tuple[bool, _T | None]:
    """Take the next step. Return whether they have now ended, and their result."""
    try:
        if steps is not None:
            next(steps)
    except StopIteration as stop:
        return True, stop.value
    return False, None
