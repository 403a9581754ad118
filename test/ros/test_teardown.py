"""A process ends with its own status and output, even if leaving DDS never returns."""

import subprocess
import sys

import pytest

PROGRAM = """
import ctypes, time
from leader_selection.ros.transport import teardown
teardown.defer({action})
print("done")
teardown.finish({status}, seconds=1)
time.sleep(1.5)
print("went on")
"""
STUCK = "lambda: ctypes.PyDLL(None).sleep(600)"  # PyDLL keeps Python's lock.


def run(action, status):
    words = [sys.executable, "-c", PROGRAM.format(action=action, status=status)]
    result = subprocess.run(words, capture_output=True, text=True, timeout=60, check=False)
    return result.returncode, result.stdout.splitlines()


@pytest.mark.skipif(sys.platform != "linux", reason="the deadline is a timer of Linux")
@pytest.mark.parametrize("status", [0, 2])
def test_a_stuck_teardown_ends_the_process(status):
    assert run(STUCK, status) == (status, ["done"])


def test_a_sound_one_leaves_no_timer():
    assert run("lambda: print('left')", 2) == (0, ["done", "left", "went on"])
