"""Studies on a real Dask cluster give the rows of an undisturbed local run, whatever is killed."""

import shutil
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest
from PIL import Image

import leader_selection
from leader_selection.cli import main
from testbed.live.dask_cluster import DaskCluster

SCENARIO = """
agents: 3
dimension: 2
rate: 10
duration: 1
gains: {k_p: 1}
selection: {period: 0.1}
world: {map: floor.yaml}
"""
MAP = """
image: floor.png
resolution: 0.5
origin: [-10, -10, 0]
negate: 0
free_thresh: 0.2
occupied_thresh: 0.65
"""
RULE = """
from lab_rules.gate import wait
def rule(leader, candidates, random):
    wait()
    return min(candidates, key=lambda candidate: candidate.cost).agent
"""
GATE = """
import os, time
def wait():
    "The first worker to find the file `shut` names it after itself, and stands while it exists."
    if folder := os.environ.get("GATE"):
        mine = f"{folder}/{os.getpid()}"
        try:
            os.rename(f"{folder}/shut", mine)
        except FileNotFoundError:
            return
        while os.path.exists(mine):
            time.sleep(0.02)
"""
STUDY = [
    *("compare", "room.yaml", "--model", "distributed", "--seeds", "6"),
    *("--strategies", "constant,lab_rule:rule", "--vary", "gains.k_u=1,2"),
]


class Lab:
    """A user's folder, with files that the workers do not have, and a cluster."""

    def __init__(self, home, gate, cluster):
        self.home, self.gate, self.cluster, self.started = home, gate, cluster, []

    def staff(self):
        """Have two workers."""
        if missing := 3 - sum(process.poll() is None for process in self.cluster.processes):
            self.cluster.add_workers(missing, GATE=str(self.gate))

    def start(self, *words, local=False):
        where = [] if local else ["--scheduler", self.cluster.address]
        command = [sys.executable, "-m", "leader_selection", *words, *where]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        self.started.append(subprocess.Popen(command, cwd=self.home, text=True, **pipes))
        return self.started[-1]

    def start_and_hold(self, out):
        """Return a study that has written rows, and the worker that stands within a run."""
        (self.gate / "shut").touch()
        study, path = self.start(*STUDY, "--out", out), self.home / out / "runs.csv"
        deadline = time.monotonic() + 120
        while (self.gate / "shut").exists() or not path.exists() or len(self.rows(out)) < 4:
            assert study.poll() is None, study.communicate()
            assert time.monotonic() < deadline
            time.sleep(0.02)
        (held,) = self.gate.iterdir()
        return study, held

    def rows(self, out):
        return (self.home / out / "runs.csv").read_text().splitlines()


def finish(process, status=0):
    _, err = process.communicate(timeout=180)
    assert process.returncode == status, err
    assert "Traceback" not in err
    return err


@pytest.fixture(scope="module")
def standing(tmp_path_factory):
    home, gate, machines = map(tmp_path_factory.mktemp, ("home", "gate", "machines"))
    (home / "lab_rules").mkdir()
    files = {"room.yaml": SCENARIO, "floor.yaml": MAP, "lab_rule.py": RULE}
    for name, text in {**files, "lab_rules/gate.py": GATE}.items():
        (home / name).write_text(text)
    floor = Image.new("L", (40, 40), 255)
    floor.paste(0, (30, 0, 31, 40))
    floor.save(home / "floor.png")
    with DaskCluster(machines) as cluster:
        lab = Lab(home, gate, cluster)
        local = lab.start(*STUDY, "--out", "local", local=True)
        lab.staff()
        finish(local)
        yield lab
        for process in lab.started:
            process.kill()
            process.communicate()


@pytest.fixture
def lab(standing):
    standing.staff()
    yield standing
    for file in standing.gate.iterdir():
        file.unlink()


@pytest.mark.slow
def test_the_cluster_listens_on_this_machine_alone(lab):
    for process in lab.cluster.processes:
        if process.poll() is None:
            sockets = psutil.Process(process.pid).net_connections()
            assert {s.laddr.ip for s in sockets if s.status == "LISTEN"} == {"127.0.0.1"}


@pytest.mark.slow
def test_a_study_that_is_resumed_after_kill_9_has_the_same_rows(lab):
    study, held = lab.start_and_hold("resumed")
    assert "still running" in finish(lab.start("compare", "--resume", "--out", "resumed"), 2)
    study.kill()
    study.communicate()
    held.unlink()
    assert 4 <= len(lab.rows("resumed")) < len(lab.rows("local")) == 25
    finish(lab.start(*STUDY, "--resume", "--out", "resumed"))
    assert lab.rows("resumed") == lab.rows("local")
    assert float(lab.rows("resumed")[1].split(",")[11]) < 6.0  # The map's wall is at x = 5.


@pytest.mark.slow
def test_a_worker_gets_a_rule_anew_once_it_is_edited(lab):
    rule = lab.home / "edited.py"
    for out, choice in (("stays", "leader"), ("moves", "candidates[-1].agent")):
        rule.write_text(f"def rule(leader, candidates, random):\n    return {choice}\n")
        words = ["--duration", "1", "--seeds", "4", "--strategies", "edited:rule", "--out", out]
        finish(lab.start("compare", *words))
        assert {row.split(",")[4] == "0" for row in lab.rows(out)[1:]} == {out == "stays"}


@pytest.mark.slow
def test_a_worker_that_is_killed_within_a_run_changes_no_row(lab):
    study, held = lab.start_and_hold("killed")
    (worker,) = (p for p in lab.cluster.processes if p.pid == int(held.name))
    worker.kill()
    worker.wait()
    finish(study)
    assert lab.rows("killed") == lab.rows("local")
    means = [(lab.home / out / "compare.csv").read_text() for out in ("killed", "local")]
    assert means[0] == means[1]


@pytest.mark.slow
def test_a_worker_with_other_code_is_refused_also_if_it_joins_late(standing, tmp_path):
    lab, package = standing, Path(leader_selection.__file__).parent
    shutil.copytree(package, tmp_path / package.name)
    shutil.copytree(package.parent / "config", tmp_path / "config")
    shutil.copy(package.parent / "package.xml", tmp_path)
    with (tmp_path / package.name / "agent" / "agent.py").open("a") as file:
        file.write("# edited\n")
    study = lab.start("compare", "--seeds", "9999", "--duration", "20", "--out", "late")
    deadline = time.monotonic() + 120
    while not (lab.home / "late" / "runs.csv").exists():
        assert study.poll() is None, study.communicate()
        assert time.monotonic() < deadline
        time.sleep(0.02)
    (other,) = lab.cluster.add_workers(1, PYTHONPATH=str(tmp_path))
    err = finish(study, 1)
    assert "install the same version" in err
    assert "--resume" in err
    assert all(row.endswith(",") for row in lab.rows("late")[1:])  # No run is taken to have failed.
    assert "install the same version" in finish(lab.start(*STUDY, "--out", "refused"), 2)
    assert not (lab.home / "refused").exists()
    other.kill()
    other.wait()


@pytest.mark.slow
def test_a_lost_scheduler_ends_the_study_with_its_rows(lab):
    """It comes last, since the cluster does not return."""
    study, _ = lab.start_and_hold("lost")
    lab.cluster.processes[0].kill()
    assert "lost the cluster" in finish(study, 1)
    assert set(lab.rows("lost")) < set(lab.rows("local"))
    finish(lab.start("compare", "--resume", "--out", "lost", local=True))
    assert lab.rows("lost") == lab.rows("local")


@pytest.mark.slow
@pytest.mark.parametrize("address", ["", "nonsense://127.0.0.1:1"])
def test_what_is_no_address_is_refused(address, tmp_path, capsys):
    assert main(["compare", "--scheduler", address, "--out", str(tmp_path / "o")]) == 2
    assert "tcp://127.0.0.1:8786" in capsys.readouterr().err
    assert not (tmp_path / "o").exists()
