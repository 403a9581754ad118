"""Ctrl-C and SIGTERM as a flag, so that a process ends between two ticks and not inside one."""

import atexit
import signal
from collections.abc import Callable
from functools import partial


def catch_signals() -> Callable[[], bool]:
    """Catch the signals that ask to end. The result tells whether one has come."""
    caught: list[int] = []
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:  # Mind nohup.
            signal.signal(number, lambda received, _: caught.append(received))
            atexit.register(signal.signal, number, signal.SIG_IGN)  # A second must not kill it.
    return partial(bool, caught)
