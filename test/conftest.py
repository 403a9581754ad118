"""Keeps every ROS process of the tests on this machine, and each test on a domain of its own."""

import contextlib
import itertools
import os
import platform
import sys

import pytest

from leader_selection import compiled
from leader_selection.errors import RunError
from leader_selection.ros.availability import require_ros

# Each of two workers has thirty of its own.
_lane = int(os.environ.get("PYTEST_XDIST_WORKER", "gw0")[2:]) % 2
_domains = (40 + 30 * _lane + (os.getpid() * 7 + n) % 30 for n in itertools.count())

os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
os.environ["ROS_PYTHON_CHECK_FIELDS"] = "1"  # Humble always checks; later releases only if told.
os.environ.pop("ROS_STATIC_PEERS", None)
if os.environ.get("ROS_DISTRO") == "humble":
    os.environ["ROS_LOCALHOST_ONLY"] = "1"


def _why_no_ros():
    try:
        require_ros()
    except RunError as error:
        return str(error)
    return None


# Leave out ros/live where ROS cannot be had. The tests marked `ros` then say why.
collect_ignore = ["ros/live"] if _why_no_ros() else []


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Mark the live tests, before `-m` selects by the marks."""
    for item in items:
        if "/live/" in item.nodeid:
            item.add_marker("ros")


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_setup(item):
    os.environ["ROS_DOMAIN_ID"] = str(next(_domains))
    if item.get_closest_marker("plain") and os.environ.get(compiled.VARIABLE) == "1":
        pytest.skip("it needs the core as plain Python")
    if item.get_closest_marker("ros") and (reason := _why_no_ros()):
        if (sys.platform, platform.machine()) == ("linux", "x86_64"):
            pytest.fail(reason)
        pytest.skip(f"ROS has no wheels here, so test/ros/live is left out too: {reason}")


@pytest.fixture
def lab(tmp_path, monkeypatch):
    """A `Lab`. Afterwards its processes must end when asked, without a traceback."""
    from leader_selection.ros.transport.loop import TickingNode, ros_context
    from testbed.live.lab import PROBE_PROFILE, Lab

    monkeypatch.setenv("ROS_HOME", str(tmp_path / "ros"))
    with contextlib.ExitStack() as stack:
        with monkeypatch.context() as probe_alone:  # The nodes must choose their own profile.
            for name in ("FASTDDS_DEFAULT_PROFILES_FILE", "FASTRTPS_DEFAULT_PROFILES_FILE"):
                probe_alone.setenv(name, str(PROBE_PROFILE))
            stack.enter_context(ros_context([]))
            probe = stack.enter_context(TickingNode("probe", "tests"))
        lab = Lab(probe, tmp_path)
        yield lab
        lab.close()
    assert "Traceback" not in lab.logs(), lab.logs()
