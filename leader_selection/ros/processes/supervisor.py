"""Runs a list of processes where `ros2 launch` is absent, and leaves none behind."""

import contextlib
import ctypes
import os
import select
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

from leader_selection.ros.processes.plan import Process, is_over

_PR_SET_PDEATHSIG = 1

_GRACE = {"monitor": 120.0}
"""Seconds that a node gets to end before it is killed. The monitor has a figure to draw."""


class Companion(NamedTuple):
    """A program that runs beside the nodes, and has nothing to save."""

    name: str
    command: Sequence[str]
    environment: Mapping[str, str]
    essential: bool = True
    """Whether the run cannot go on without it."""
    folder: Path | None = None
    """Where it runs, if not here."""
    announces: bool = False
    """Whether the nodes must wait for it to print a line."""


@contextlib.contextmanager
def accompanied(
    companions: Sequence[Companion], interrupted: Callable[[], bool]
) -> Iterator[Callable[[], list[str]]]:
    """Run `companions` meanwhile, once they are ready. The result names essential ones that ended.

    They are killed and not asked, with all that they started: Gazebo misses signals as it loads.
    """
    children: list[tuple[Companion, subprocess.Popen[bytes]]] = []
    orphaned = partial(end_with_parent, signal.SIGKILL) if sys.platform == "linux" else None

    def ended() -> list[str]:
        return [c.name for c, child in children if c.essential and child.poll() is not None]

    try:
        for companion in companions:
            child = subprocess.Popen(
                companion.command,
                env=companion.environment,
                cwd=companion.folder,
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE if companion.announces else sys.stderr,
                start_new_session=True,
                preexec_fn=orphaned,  # noqa: PLW1509
            )
            children.append((companion, child))
        for _, child in children:
            while child.stdout and not (interrupted() or ended()):
                if select.select([child.stdout], [], [], 0.05)[0] and child.stdout.readline():
                    break
        yield ended
    finally:
        for _, child in children:
            with contextlib.suppress(ProcessLookupError, PermissionError):
                os.killpg(child.pid, signal.SIGKILL)
            child.wait()
            if child.stdout:
                child.stdout.close()


def supervise(
    processes: Sequence[Process], environment: Mapping[str, str], interrupted: Callable[[], bool]
) -> dict[str, int]:
    """Run `processes` until the run is over or `interrupted`; return their statuses by label."""
    children: dict[Process, subprocess.Popen[bytes]] = {}
    statuses: dict[str, int] = {}
    try:
        for process in processes:
            children[process] = subprocess.Popen(
                process.command(),
                env=environment,
                stdin=subprocess.DEVNULL,
                # The caller prints the summary. Other output must not mix with it.
                stdout=subprocess.DEVNULL if process.node == "monitor" else sys.stderr,
                start_new_session=True,  # Ctrl-C comes through us, once a node can take it.
                preexec_fn=end_with_parent if sys.platform == "linux" else None,  # noqa: PLW1509
            )
        while not interrupted() and not is_over(processes, statuses):
            time.sleep(0.05)
            for process, child in children.items():
                if process.label not in statuses and (status := child.poll()) is not None:
                    statuses[process.label] = status
                    if status < 0:
                        print(f"{process.label} was killed by signal {-status}", file=sys.stderr)
    finally:
        _end(children)
    return {process.label: child.returncode for process, child in children.items()}


def end_with_parent(number: int = signal.SIGTERM) -> None:
    """Have the kernel send this child the signal `number`, should the supervisor be killed."""
    ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, number)


def _end(children: Mapping[Process, "subprocess.Popen[bytes]"]) -> None:
    asked_at = time.monotonic()
    for child in children.values():
        child.terminate()
        child.send_signal(signal.SIGCONT)
    for process, child in children.items():
        grace = _GRACE.get(process.node, 10.0 + len(children))
        try:
            child.wait(max(0.0, asked_at + grace - time.monotonic()))
        except subprocess.TimeoutExpired:
            child.kill()
            child.wait()
