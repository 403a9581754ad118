"""Leaves DDS as a process's last act, and under a deadline.

Fast DDS 3.2 from PyPI can spin for ever if a participant is destroyed while a discovery callback
runs, which is likeliest when a whole swarm ends at once. It holds Python's lock meanwhile, so the
deadline is a timer of the C library.
"""

import contextlib
import ctypes
import sys
import time
from collections.abc import Callable, Iterator

_SIGEV_THREAD = 2

_pending: list[Callable[[], object]] = []


class _Event(ctypes.Structure):
    """Linux's `struct sigevent`, with room to spare."""

    _fields_ = (
        ("argument", ctypes.c_void_p),
        ("signal", ctypes.c_int),
        ("notify", ctypes.c_int),
        ("function", ctypes.c_void_p),
        ("rest", ctypes.c_char * 64),
    )


def defer(action: Callable[[], object]) -> None:
    """Leave `action` to `finish`, which runs the last one first."""
    _pending.append(action)


def finish(status: int, seconds: int = 5) -> None:
    """Run what was deferred. If that takes over `seconds`, end the process with `status`."""
    if _pending:
        with contextlib.suppress(OSError):  # The reader of a pipe may have gone.
            sys.stdout.flush()
        with _deadline(status, seconds):
            while _pending:
                _pending.pop()()


@contextlib.contextmanager
def _deadline(status: int, seconds: int) -> Iterator[None]:
    libc = ctypes.CDLL(None) if sys.platform == "linux" else None
    if libc is None or not hasattr(libc, "timer_create"):
        yield
        return
    timer, end = ctypes.c_void_p(), ctypes.cast(libc._exit, ctypes.c_void_p)
    event = _Event(status, 0, _SIGEV_THREAD, end)
    with contextlib.ExitStack() as armed:
        if libc.timer_create(time.CLOCK_MONOTONIC, ctypes.byref(event), ctypes.byref(timer)) == 0:
            armed.callback(libc.timer_delete, timer)
            libc.timer_settime(timer, 0, (ctypes.c_long * 4)(0, 0, seconds, 0), None)
        yield
