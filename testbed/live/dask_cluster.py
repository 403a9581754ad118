"""A real `dask scheduler` with `dask worker`s, on 127.0.0.1 alone, for tests and benchmarks."""

import json
import os
import subprocess
import sys
import time
from pathlib import Path

_LOCAL = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
_DEADLINE = 120.0


class DaskCluster:
    """Each process works in an empty folder of its own, so no relative path of a user's exists."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self.processes: list[subprocess.Popen] = []
        self.address = ""

    def __enter__(self) -> "DaskCluster":
        file = self._folder / "scheduler.json"
        try:
            log = self._start("scheduler", "--port", "0", "--scheduler-file", str(file))
            self._await(lambda: file.exists() and file.read_text().endswith("}"), log)
        except BaseException:
            self.__exit__()
            raise
        self.address = json.loads(file.read_text())["address"]
        return self

    def __exit__(self, *_: object) -> None:
        for process in self.processes:
            process.kill()
            process.wait()

    def add_workers(self, count: int, **environment: str) -> list[subprocess.Popen]:
        """Start workers that nothing restarts, and return them once they have joined."""
        words = ("worker", self.address, "--nthreads", "1", "--no-nanny", "--local-directory", ".")
        for log in [self._start(*words, **environment) for _ in range(count)]:
            self._await(lambda log=log: "Registered to" in log.read_text(), log)
        return self.processes[-count:]

    def _start(self, *words: str, **environment: str) -> Path:
        home = self._folder / f"{words[0]}-{len(self.processes)}"
        home.mkdir()
        threads = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")
        with (home / "log").open("w") as log:
            self.processes.append(
                subprocess.Popen(
                    [sys.executable, "-m", "dask", *words, *_LOCAL],
                    cwd=home,
                    env={**os.environ, **threads, "TMPDIR": str(home), **environment},
                    stdout=log,
                    stderr=log,
                )
            )
        return home / "log"

    def _await(self, ready, log: Path) -> None:
        deadline = time.monotonic() + _DEADLINE
        while not ready():
            if time.monotonic() > deadline:
                raise TimeoutError(log.read_text())
            time.sleep(0.05)
