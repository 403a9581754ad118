"""A short flight on the real PX4, over each link, where it is present."""

import subprocess
import sys

import pytest

from testbed.live import px4
from testbed.live.isolation import isolation

pytestmark = pytest.mark.ros

FLIGHT = """
import sys, time
import numpy as np
from testbed.live.px4 import Field

places = [(0, 0), (15, 0)]
with Field(sys.argv[1], places, sys.argv[2]) as field:
    line = {"offsets": [[0, 0, 5], [15, 0, 5]]}
    field.launch(formation=line, reference={"velocities": [[0, 2, 0]]})
    field.until(lambda: "to take off" in field.log, "all are ready")
    for order in ("takeoff", "start"):
        assert (answer := field.order(order))[0] == 0, answer
    field.until(lambda: field.now[:, 1].min() > 10, "they fly")
    assert (answer := field.order("home"))[0] == 0, answer
    assert np.linalg.norm(field.now[:, :2] - places, axis=1).max() < 2.5, field.now
"""


@pytest.mark.parametrize("link", ["px4", "px4-dds"])
def test_two_drones_take_off_fly_and_go_home(link, tmp_path, pytestconfig):
    if reason := px4.absence(link):
        pytest.skip(reason)
    words = [*isolation(pytest.fail), sys.executable, "-c", FLIGHT, tmp_path, link]
    done = subprocess.run(
        words, cwd=pytestconfig.rootpath, capture_output=True, text=True, timeout=400, check=False
    )
    assert done.returncode == 0, done.stderr
