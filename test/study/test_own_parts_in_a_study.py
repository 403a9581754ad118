"""A user's law in a study: its settings vary, and its source decides the rows."""

import csv
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

from leader_selection import build_scenario
from leader_selection.study.rules import part_names
from testbed.live.dask_cluster import DaskCluster

EXAMPLE = Path(__file__).parents[2] / "examples" / "own_law"
STUDY = [
    *("compare", "swell.yaml", "--model", "distributed", "--strategies", "local", "--seeds", "2"),
    *("--duration", "1", "--vary", "formation.settings.gain=1,2"),
]


def study(home, *words):
    command = [sys.executable, "-m", "leader_selection", *STUDY, *words]
    return subprocess.run(
        command, cwd=home, capture_output=True, text=True, timeout=180, check=False
    )


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    home = shutil.copytree(EXAMPLE, tmp_path_factory.mktemp("user") / "lab")
    done = study(home, "--out", "local")
    assert done.returncode == 0, done.stderr
    return home


@pytest.mark.slow
def test_settings_vary_and_an_edited_law_is_another_study(home):
    with (home / "local" / "runs.csv").open() as file:
        assert len({row["error_integral"] for row in csv.DictReader(file)}) == 4
    source = (home / "my_laws.py").read_text()
    (home / "my_laws.py").write_text(source + "LIMIT = 2\n")
    done = study(home, "--out", "local", "--resume")
    (home / "my_laws.py").write_text(source)
    assert done.returncode == 2
    assert "the source of a rule, a law or another part has changed" in done.stderr


@pytest.mark.slow
def test_workers_that_lack_the_law_give_the_same_rows(home, tmp_path):
    pytest.importorskip("distributed")
    with DaskCluster(tmp_path) as cluster:
        cluster.add_workers(1)
        done = study(home, "--out", "far", "--scheduler", cluster.address)
    assert done.returncode == 0, done.stderr
    assert (home / "far" / "runs.csv").read_text() == (home / "local" / "runs.csv").read_text()


def test_models_and_barriers_are_sent_too():
    plain = build_scenario(agents=2)
    robots = (plain.robots[0], replace(plain.robots[1], model="cars:Car"))
    own = replace(plain, robots=robots, safety=replace(plain.safety, barriers=("zones:Pond",)))
    assert part_names(own) - part_names(plain) == {"cars:Car", "zones:Pond"}
