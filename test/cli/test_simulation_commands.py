"""`simulate`, `compare`, `figures`, `plot`, `animate` and `export`, as a user runs them."""

import csv
import json
import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import psutil
import pytest
from PIL import Image

from leader_selection import load_scenario, open_run, simulate
from leader_selection.cli import main
from leader_selection.report.comparison import KEYS, comparison
from leader_selection.report.study.intervals import interval, mean_span

STORED = Path(__file__).parents[1] / "runs" / "format-1"


def broken(leader, candidates, random):
    raise KeyError("oops")


def command(*words):
    return main([str(word) for word in words])


def rows(path):
    return list(csv.DictReader(path.read_text().splitlines()))


@pytest.fixture
def stored(tmp_path):
    return Path(shutil.copytree(STORED, tmp_path / "run"))


@pytest.fixture
def start():
    """Start a command in its own process group, and return once `path` has some lines."""
    processes = []

    def start(*words, path, lines):
        process = subprocess.Popen(
            [sys.executable, "-m", "leader_selection", *words, "--out", path.parent],
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            start_new_session=True,
        )
        processes.append(process)
        deadline = time.monotonic() + 120.0
        while not path.exists() or path.read_bytes().count(b"\n") < lines:
            assert process.poll() is None, process.communicate()
            assert time.monotonic() < deadline
            time.sleep(0.02)
        return process

    yield start
    for process in processes:
        process.kill()
        process.communicate()


@pytest.mark.slow
@pytest.mark.parametrize("model", ["ideal", "distributed"])
def test_the_saved_scenario_repeats_the_run_byte_for_byte(model, tmp_path, capsys):
    first, second = tmp_path / "first $x$", tmp_path / "second"
    options = ["--duration", 1, "--seed", 3, "--strategy", "random-neighbor", "--json"]
    assert command("simulate", *options, "--model", model, "--out", first) == 0
    assert capsys.readouterr().out == (first / "summary.json").read_text()
    assert command("simulate", first / "scenario.yaml", "--model", model, "--out", second) == 0
    names = {
        "trace.csv",
        "positions.csv",
        "alive.csv",
        "held.csv",
        "way.csv",
        "summary.json",
        "scenario.yaml",
        "overview.png",
    }
    assert {path.name for path in first.iterdir()} == names
    for name in names:
        assert (first / name).read_bytes() == (second / name).read_bytes(), name
    assert [float(row["time"]) for row in rows(first / "trace.csv")] == [
        t / 100 for t in range(100)
    ]


@pytest.mark.parametrize(
    ("text", "cause"),
    [("duration: null", "--duration"), ("graph: {range: 50}", "use the distributed model")],
)
def test_a_refused_run_leaves_no_folder(text, cause, tmp_path, capsys):
    (tmp_path / "s.yaml").write_text(f"agents: 3\n{text}")
    assert (
        command("simulate", tmp_path / "s.yaml", "--model", "ideal", "--out", tmp_path / "o") == 2
    )
    assert cause in capsys.readouterr().err
    assert not (tmp_path / "o").exists()


def test_warnings_go_to_standard_error(tmp_path, capsys):
    path = tmp_path / "s.yaml"
    path.write_text("agents: 3\nduration: 0.1\nnetwork: {loss: 0.1}\ngains: {k_n: 0.01}")
    assert command("simulate", path, "--model", "ideal", "--json", "--out", tmp_path / "o") == 0
    out, err = capsys.readouterr()
    assert json.loads(out)["complete"]
    assert "warning: the ideal model leaves out network" in err
    assert "k_n" in err


@pytest.mark.parametrize("model", ["ideal", "distributed"])
def test_a_broken_rule_fails_the_run_and_the_folder_says_so(model, tmp_path, capsys):
    options = ["--strategy", f"{__name__}:broken", "--duration", 1, "--model", model]
    assert command("simulate", *options, "--out", tmp_path) == 1
    assert "KeyError: 'oops'" in capsys.readouterr().err
    assert open_run(tmp_path).summary["complete"] is False


@pytest.mark.slow
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_an_interrupted_run_keeps_what_it_has(number, start, tmp_path):
    words = ["simulate", "--model", "ideal", "--duration", "5000"]
    process = start(*words, path=tmp_path / "trace.csv", lines=300)
    process.send_signal(number)
    _, err = process.communicate(timeout=120)
    run = open_run(tmp_path)
    assert 300 <= len(run.trace["time"]) <= len(run.positions)
    if number != signal.SIGKILL:
        assert (process.returncode, run.summary["complete"]) == (1, False)
        assert "interrupted" in err
        assert "Traceback" not in err
        assert run.summary["error_integral"] == pytest.approx(run.trace["error"].sum() / 100)
        assert (tmp_path / "overview.png").exists()


@pytest.mark.slow
def test_compare_runs_every_strategy_on_the_same_draws(tmp_path, capsys):
    strategies = ["constant", "leader_selection.examples:well_connected"]
    options = ["--seeds", 3, "--seed", 5, "--duration", 6, "--strategies", ",".join(strategies)]
    assert command("compare", *options, "--out", tmp_path) == 0
    runs, means = rows(tmp_path / "runs.csv"), rows(tmp_path / "compare.csv")
    assert [(r["seed"], r["strategy"]) for r in runs] == [(n, s) for n in "567" for s in strategies]
    alone = simulate(load_scenario(strategy=strategies[1], seed=6, duration=6), model="ideal")
    assert float(runs[3]["error_integral"]) == pytest.approx(alone.summary["error_integral"])
    constant = interval([float(row["error_integral"]) for row in runs[::2]])
    assert (float(means[0]["error_integral"]), float(means[0]["error_integral_ci95"])) == constant
    assert (
        str(mean_span([float(row["error_integral"]) for row in runs[::2]]))
        in capsys.readouterr().out
    )
    assert (tmp_path / "compare.png").exists()


@pytest.mark.slow
def test_an_interrupted_comparison_keeps_its_seeds_and_leaves_no_worker(start, tmp_path):
    words = [
        "compare",
        "--seeds",
        "9999",
        "--duration",
        "1",
        "--strategies",
        "local",
        "--jobs",
        "2",
    ]
    process = start(*words, path=tmp_path / "runs.csv", lines=4)
    workers = psutil.Process(process.pid).children()
    os.killpg(process.pid, signal.SIGINT)
    # The workers share its pipes, so this returns only once they have ended too.
    _, err = process.communicate(timeout=120)
    assert len(workers) >= 2
    assert process.returncode == 1
    assert "Traceback" not in err
    assert int(rows(tmp_path / "compare.csv")[0]["seeds"]) == len(rows(tmp_path / "runs.csv"))


@pytest.mark.parametrize(
    "options", [["--seeds", 0], ["--jobs", 0], ["--strategies", "locl"], ["--duration", -1]]
)
def test_compare_refuses_bad_options_before_it_runs(options, tmp_path):
    assert command("compare", *options, "--out", tmp_path / "o") == 2
    assert not (tmp_path / "o").exists()


def test_compare_warns_when_the_seeds_cannot_differ(tmp_path, capsys):
    options = ["--seeds", 2, "--strategies", "local", "--jobs", 1, "--out", tmp_path]
    assert command("compare", STORED / "scenario.yaml", *options) == 0
    assert "leaves nothing to draw" in capsys.readouterr().err


def test_the_interval_is_students():
    assert interval([1.0, 2.0, 3.0]) == pytest.approx((2.0, 4.302653 / 3**0.5))
    assert interval([4.0]) == (4.0, None)


def test_a_users_text_is_not_read_as_mathematics():
    results = {"a": dict.fromkeys(KEYS, np.ones(1))}
    figure = comparison(results, r"$\broken{$.yaml")
    figure.canvas.draw()
    assert r"\broken{" in figure.texts[0].get_text()


@pytest.mark.slow
def test_figures_draws_both_in_both_forms(tmp_path):
    path = tmp_path / "s.yaml"
    path.write_text(
        "agents: 4\nduration: 1\ngraph: {period: 0.5, cycle: [{type: line}, {type: star}]}"
    )
    assert command("figures", path, "--out", tmp_path / "o") == 0
    starts = {file.name: file.read_bytes()[1:4] for file in (tmp_path / "o").iterdir()}
    assert starts == {f"figure{n}.{s}": s.upper().encode() for n in "23" for s in ("png", "pdf")}


def test_plot_replaces_a_file_only_when_told_to(stored, capsys):
    (stored / "overview.png").write_text("mine")
    assert command("plot", stored) == 2
    assert "--force" in capsys.readouterr().err
    assert (stored / "overview.png").read_text() == "mine"
    assert command("plot", stored, "--force") == 0
    with Image.open(stored / "overview.png") as picture:
        assert picture.format == "PNG"


@pytest.mark.parametrize("name", ["plot", "animate", "export"])
def test_a_folder_that_is_no_run_is_refused(name, tmp_path, capsys):
    assert command(name, tmp_path) == 2
    assert "name the output folder of a run" in capsys.readouterr().err
    assert not list(tmp_path.iterdir())


def test_the_animation_moves(stored):
    assert command("animate", stored) == 0
    with Image.open(stored / "swarm.gif") as gif:
        first = np.array(gif.convert("L"))
        assert gif.n_frames == 7
        gif.seek(6)
        assert (np.array(gif.convert("L")) != first)[50:, :300].mean() > 0.01


def test_the_bag_reads_back(stored):
    highlevel = pytest.importorskip("rosbags.highlevel")
    assert command("export", stored) == 0
    assert command("export", stored) == 2
    assert next((stored / "bag").glob("*.mcap")).read_bytes().startswith(b"\x89MCAP")
    topics = {}
    with highlevel.AnyReader([stored / "bag"]) as reader:
        for connection, stamp, data in reader.messages():
            message = reader.deserialize(data, connection.msgtype)
            topics.setdefault(connection.topic, {})[stamp] = message
    run = open_run(stored)
    assert list(topics["/trace/error"]) == [t * 50_000_000 for t in range(12)]
    for column in ("error", "leader", "e_u"):
        assert [m.data for m in topics[f"/trace/{column}"].values()] == run.trace[column].tolist()
    assert [m.vector.y for m in topics["/trace/reference"].values()] == list(
        run.trace["reference_y"]
    )
    assert [m.pose.position.x for m in topics["/bo/position"].values()] == list(
        run.positions[:, 1, 0]
    )
