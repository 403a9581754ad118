"""A load to put beside a run in Gazebo, and the true positions that the run leaves."""

import contextlib
import os
import subprocess
import sys

import numpy as np


@contextlib.contextmanager
def busy(count):
    """Keep `count` processes spinning meanwhile. They end with this one, however it ends."""
    spin = f"import os\nwhile os.getppid() == {os.getpid()}: sum(range(100_000))"
    with contextlib.ExitStack() as stack:
        for _ in range(count):
            process = subprocess.Popen([sys.executable, "-c", spin], start_new_session=True)
            stack.callback(stack.enter_context(process).kill)
        yield


def read_truth(folder):
    """Return the times, and the true positions by time, robot and axis."""
    rows = np.loadtxt(folder / "truth.csv", delimiter=",", skiprows=1)
    rows = rows.reshape(-1, int(rows[:, 1].max()) + 1, rows.shape[1])
    return rows[:, 0, 0], rows[:, :, 2:5]
