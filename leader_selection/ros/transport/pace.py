"""The beat of a node's loop, on the wall's clock or a simulator's."""

import gc
from collections.abc import Callable, Iterator
from time import monotonic, sleep
from typing import Final

_STALL_SECONDS: Final = 1.0


def beats(
    simulated: Callable[[], float] | None, period: float, interrupted: Callable[[], bool]
) -> Iterator[bool]:
    """Yield True every `period`, or False each second that the `simulated` time stands still."""
    gc.freeze()  # A collection that looked at all that start-up made would hold up a tick.
    gc.enable()
    clock = simulated or monotonic
    due, on_time = clock(), True
    while not interrupted():
        if simulated is None:
            sleep(max(0.0, due - clock()))
        else:
            on_time = _wait(simulated, due, period, interrupted)
        now = clock()
        yield on_time
        if on_time:
            # A late tick is made up for, but a stall is not paid back in a burst.
            due = due + period if abs(now - due) < 2 * period else now + period


def _wait(
    clock: Callable[[], float], due: float, period: float, interrupted: Callable[[], bool]
) -> bool:
    """Wait until `due`, or until the clock steps back. Return False if it stands still."""
    seen: float | None = None
    seen_at, began = 0.0, monotonic()
    while 1e-9 < due - (now := clock()) < 2 * period:
        if now != seen:  # A slow simulator is not one that stands still.
            seen, seen_at = now, monotonic()
        if monotonic() - seen_at > _STALL_SECONDS or interrupted():
            return False
        waited = min(monotonic() - began, _STALL_SECONDS)
        sleep(max(min(period / 8, 0.01), waited / 8))  # Leave it the processor.
    return True
