"""What `leader-selection gazebo` is made of, without Gazebo."""

import math
import os
import sys
from pathlib import Path

import numpy as np
import psutil
import pytest

from leader_selection import RunError, load_scenario
from leader_selection.cli import main
from leader_selection.gazebo.bridge import in_gazebo
from leader_selection.gazebo.installation import VARIABLE, find_installation
from leader_selection.gazebo.pacing import PATIENCE, Pacer
from leader_selection.gazebo.proof import Proof
from leader_selection.gazebo.truth import TruePose, Truth
from leader_selection.gazebo.window import camera_pose
from leader_selection.ros.processes.simulator import simulator
from leader_selection.ros.processes.supervisor import Companion, accompanied


def test_the_world_runs_to_just_past_the_slowest_agent_s_next_tick():
    pacer = Pacer(rate=20, step=0.01)
    assert pacer.limit(3.0, wall=0) > 3.1  # Nobody is up yet.
    for agent in (0, 1):
        pacer.hear_heartbeat(agent, 3.0)
    pacer.hear_command(0, 3.05)
    assert pacer.limit(3.05, wall=0) == pytest.approx(3.075)
    pacer.hear_command(1, 3.07)
    assert pacer.limit(3.07, wall=0) == pytest.approx(3.125)


def test_a_dead_agent_is_waited_for_once_whatever_its_watchdog_sends():
    pacer = Pacer(rate=20, step=0.01)
    pacer.hear_heartbeat(0, 1.0)
    assert pacer.limit(1.08, wall=0) == pytest.approx(1.075)
    pacer.hear_command(0, 1.08)
    assert pacer.limit(1.16, wall=PATIENCE - 0.1) < 1.16
    assert (pacer.late(0.5), pacer.late(1.0)) == ([], [0])
    assert pacer.limit(1.16, wall=PATIENCE + 0.1) > 1.3
    pacer.hear_command(0, 1.2)
    assert pacer.limit(2.0, wall=PATIENCE + 1) > 2.0
    pacer.hear_heartbeat(0, 2.0)  # It was started again.
    assert pacer.limit(2.0, wall=PATIENCE + 2) == pytest.approx(2.075)


@pytest.mark.parametrize(
    ("time", "signs", "overdue", "words"),
    [
        (None, {}, 21, "has not loaded the world"),
        (0.0, {}, 61, "its clock does not run"),
        (3.0, {"mute": ["tb1"]}, 6, "no pose comes from tb1"),
        (3.0, {"moved": False}, 6, "nothing moves"),
        (3.0, {"blind": ["tb0"]}, 61, "no scan comes from tb0"),
    ],
)
def test_each_missing_sign_of_a_working_world_has_a_deadline(time, signs, overdue, words):
    good = {"moved": True, "mute": [], "blind": []}
    proof = Proof(wall=0)
    assert not proof.holds(0, time, **good | signs)
    assert not proof.holds(overdue - 2, time, **good | signs)
    with pytest.raises(RunError, match=words):
        proof.holds(overdue, time, **good | signs)
    assert proof.holds(overdue, 3.0, **good)


def test_the_truth_is_written_at_the_run_s_own_instants(tmp_path):
    truth = Truth(2, 10, tmp_path)
    truth.hear(0, TruePose(7.0, (0, 0, 1), 3.0))
    truth.hear(0, TruePose(7.2, (math.nan, 0, 1), 3.0))
    truth.hear(0, TruePose(7.4, (2, 4, 1), -3.0))
    assert truth.record(0.0, 7.0) == []
    truth.hear(1, TruePose(6.0, (5, 5, 0), 0.5))
    assert np.allclose(truth.record(0.1, 7.1), [(0.5, 1, 1), (5, 5, 0)])
    rows = np.loadtxt(tmp_path / "truth.csv", delimiter=",", skiprows=1)
    assert np.allclose(rows, [(0.1, 0, 0.5, 1, 1, 3 + (math.tau - 6) / 4), (0.1, 1, 5, 5, 0, 0.5)])


@pytest.mark.parametrize("name", ["door", "drones", "paper", "rooms"])
def test_the_camera_holds_every_robot_and_little_else(name):
    scenario = load_scenario(name)
    *place, _, pitch, yaw = camera_pose(scenario)
    ahead = (math.cos(pitch) * math.cos(yaw), math.cos(pitch) * math.sin(yaw), -math.sin(pitch))
    rays = np.array(scenario.start.positions) - place
    angles = np.arccos(rays @ ahead / np.linalg.norm(rays, axis=1))
    assert 0.1 < angles.max() < 0.37  # Half of the picture's height.


def fake_gazebo(prefix, *, bindings=False):
    """Make a command `gz` that says its version, and perhaps Harmonic's modules."""
    (prefix / "bin").mkdir(parents=True)
    (prefix / "bin/gz").write_text("#!/bin/sh\necho 8.10.0\n")
    (prefix / "bin/gz").chmod(0o755)
    if bindings:
        (prefix / "lib/python/gz/msgs10").mkdir(parents=True)
        (prefix / "lib/python/gz/transport13.py").touch()
        (prefix / "lib/python/gz/msgs10/clock_pb2.py").write_text("Clock = object")
    return str(prefix / "bin")


@pytest.fixture
def bare(tmp_path):
    """An environment without Gazebo."""
    hidden = (VARIABLE, "AMENT_PREFIX_PATH", "PYTHONPATH")
    kept = {name: value for name, value in os.environ.items() if name not in hidden}
    return kept | {"PATH": str(tmp_path / "none"), "XDG_CACHE_HOME": str(tmp_path / "cache")}


def test_a_gazebo_on_the_path_is_used_unless_another_is_named(tmp_path, bare):
    with pytest.raises(RunError, match="not installed; run `make setup-gazebo`"):
        find_installation(bare)
    bare["PATH"] = fake_gazebo(tmp_path / "usr", bindings=True)
    assert find_installation(bare).bindings == str(tmp_path / "usr/lib/python")
    own = fake_gazebo(tmp_path / "own", bindings=True)
    named = find_installation(bare | {VARIABLE: str(tmp_path / "own")})
    assert named.environment["PATH"].startswith(own)


def test_without_bindings_ros_gz_bridge_carries_the_topics(tmp_path, bare, capsys):
    bare["PATH"] = fake_gazebo(tmp_path / "usr")
    with pytest.raises(RunError, match="ros_gz_bridge is not sourced"):
        find_installation(bare)
    program = tmp_path / "ros/lib/ros_gz_bridge/parameter_bridge"
    program.parent.mkdir(parents=True)
    program.touch()
    found = find_installation(bare | {"AMENT_PREFIX_PATH": str(tmp_path / "ros")})
    scenario, file = in_gazebo(load_scenario("wheeled")), tmp_path / "scenario.yaml"
    server, bridge = simulator(found, scenario, file, bare, root="", pace=0.5, window=False)
    assert "-r" in server.command  # Nothing else would start its clock.
    assert bridge.command[0] == str(program)
    assert (bridge.folder / bridge.command[-1].removeprefix("config_file:=")).is_file()
    assert "runs at 0.5 times real time" in capsys.readouterr().err


def test_a_window_that_ignores_signals_ends_with_the_run_and_so_do_its_children(tmp_path):
    deaf = 'trap "" INT TERM; sleep 600 & echo $! $$ >pids; echo ready; wait'
    window = Companion("window", ["sh", "-c", deaf], os.environ, False, tmp_path, announces=True)
    with accompanied([window], lambda: False) as ended:
        processes = [psutil.Process(int(pid)) for pid in (tmp_path / "pids").read_text().split()]
        assert not ended()
    for process in psutil.wait_procs(processes, timeout=3)[1]:
        assert process.status() == psutil.STATUS_ZOMBIE


def test_a_server_that_ends_with_0_ends_the_wait_for_its_world():
    server = Companion("server", ["true"], os.environ)
    bridge = Companion("bridge", ["sleep", "600"], os.environ, announces=True)
    with accompanied([server, bridge], lambda: False) as ended:
        assert ended() == ["server"]


@pytest.mark.parametrize("pace", ["0", "nan", "inf"])
def test_a_pace_that_is_none_is_refused(capsys, pace):
    assert main(["gazebo", "door", "--pace", pace]) == 2
    assert "give the simulated seconds per second" in capsys.readouterr().err


def test_gazebo_never_finds_the_python_of_a_virtual_environment(tmp_path, bare, monkeypatch):
    monkeypatch.setattr(sys, "prefix", str(tmp_path / "venv"))
    usual = fake_gazebo(tmp_path / "usr", bindings=True)
    bare["PATH"] = os.pathsep.join([str(Path(sys.prefix, "bin")), usual])
    assert find_installation(bare).environment["PATH"] == usual
