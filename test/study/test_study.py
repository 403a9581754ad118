"""`compare --vary` and `--resume` on this machine, from the command line and from Python."""

import csv
import os
import re
import shutil
import subprocess
import sys
import warnings

import networkx as nx
import numpy as np
import pytest
from scipy import stats

import leader_selection as ls
from leader_selection.cli import main
from leader_selection.study.variation import from_text, from_values

KEYS = {"agents": 4, "dimension": 2, "rate": 20, "duration": 1, "reference": {"period": 0.5}}
TEXT = "agents: 4\ndimension: 2\nrate: 20\nduration: 1\nreference: {period: 0.5}\n"
GRAPHS = ["{type: ring}", "{edges: [[0, 1], [1, 2], [2, 3]]}"]
OPTIONS = ["--strategies", "local,constant", "--seeds", "3", "--vary", f"graph={','.join(GRAPHS)}"]


def raises_sometimes(leader, candidates, random):
    if len(candidates) > 2:
        raise KeyError("two\nlines")
    return leader


def dies_sometimes(leader, candidates, random):
    if len(candidates) > 2:
        os._exit(3)
    return leader


def command(*words):
    return main(["compare", *map(str, words)])


def rows(path):
    return list(csv.DictReader(path.read_text().splitlines()))


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    home = tmp_path_factory.mktemp("study")
    (home / "s.yaml").write_text(TEXT)
    assert command(home / "s.yaml", *OPTIONS, "--out", home / "out") == 0
    return home


@pytest.fixture
def copy(finished, tmp_path):
    return shutil.copytree(finished / "out", tmp_path / "out")


@pytest.fixture
def no_figures(monkeypatch):
    for name in ("save", "study_figure"):
        monkeypatch.setattr(f"leader_selection.report.study.files.{name}", lambda *_: None)


@pytest.mark.parametrize(
    ("text", "labels"),
    [
        ("gains.k_p = 1, 2.5,5e-1", ["1", "2.5", "5e-1"]),
        ("selection.deputies=[],[4],[4,9]", ["[]", "[4]", "[4,9]"]),
        ("graph={type: random, degree: 3},{type: ring}", ["{type: random, degree: 3}", GRAPHS[0]]),
        ("world.map='a, b=c.yaml',süd/$x.yaml,null", ["'a, b=c.yaml'", "süd/$x.yaml", "null"]),
    ],
)
def test_only_commas_outside_brackets_and_quotes_part_values(text, labels):
    assert list(from_text(text).labels) == labels


def test_python_values_get_labels_that_read_back():
    variation = from_values("k", [0.5, None, "null", "a, b", [1, "7"], {"type": "ring"}])
    assert from_text(f"k={','.join(variation.labels)}").labels == variation.labels
    assert variation.labels == ("0.5", "null", '"null"', '"a, b"', '[1, "7"]', "{type: ring}")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--vary gains.k_p", "write KEY=A,B"),
        ("--vary gains.k_p=", "has no values"),
        ("--vary gains.k_p=1,,2", "one comma between two"),
        ("--vary gains.k_p=[1,2", "cannot read the values"),
        ("--vary gains..k_p=1", "is no key"),
        ("--vary gains.kp=1,2", "k_p"),
        ("--vary gains.k_p=1,5,2,5", "decimals with a point"),
        ("--vary gains.k_p=1,2,-3", "with gains.k_p=-3: --vary: gains.k_p"),
        ("--vary agents=5,3 --vary start.leader=0,4", "with agents=3, start.leader=4"),
        ("--vary graph.range=50,60", "use the distributed model"),
        ("--vary rate=20 --vary rate=50", "twice"),
        ("--vary seed=1,2", "--seeds"),
        ("--vary selection.strategy=local,constant", "--strategies"),
        ("--vary duration=1,2 --duration 3", "keep one"),
        ("--baseline global", "choose from local"),
        ("--vary rate=20,50 --baseline rate=10", "20 or 50"),
        ("--jobs 2 --scheduler tcp://127.0.0.1:1", "leave it out"),
        ("--resume", "nothing to resume"),
    ],
)
def test_a_bad_study_is_refused_before_any_run(options, cause, finished, tmp_path, capsys):
    words = [finished / "s.yaml", "--strategies", "local", *options.split()]
    assert command(*words, "--out", tmp_path / "o") == 2
    assert cause in capsys.readouterr().err
    assert not (tmp_path / "o").exists()


def test_each_row_is_the_run_of_its_combination(finished):
    runs = rows(finished / "out" / "runs.csv")
    assert list(runs[0])[:5] == ["strategy", "seed", "error_integral", "settling_time", "handovers"]
    order = [(n, g, s) for n in "012" for g in GRAPHS for s in ("local", "constant")]
    assert [(run["seed"], run["graph"], run["strategy"]) for run in runs] == order
    alone = ls.simulate(ls.build_scenario(**KEYS, seed=2, graph={"type": "line"}), model="ideal")
    for key in ("error_integral", "handovers", "unsettled", "mean_formation_error"):
        assert float(runs[10][key]) == pytest.approx(alone.summary[key])
    names = {"study.json", "runs.csv", "compare.csv", "table.tex", "compare.png", "vary-graph.png"}
    assert {path.name for path in (finished / "out").iterdir()} == names


def test_ratios_are_paired_by_seed(finished):
    errors = np.array([float(r["error_integral"]) for r in rows(finished / "out" / "runs.csv")])
    logs = np.log(errors[2::4] / errors[3::4])
    ends = stats.t.interval(0.95, 2, logs.mean(), stats.sem(logs))
    row = rows(finished / "out" / "compare.csv")[2]
    found = [float(row[f"error_ratio{end}"]) for end in ("", "_low", "_high")]
    assert found == pytest.approx(np.exp([logs.mean(), *ends]))


def test_another_baseline_needs_no_new_run(finished, copy, no_figures, monkeypatch):
    monkeypatch.setattr("leader_selection.study.session.Pool", None)
    assert command("--resume", "--out", copy, "--baseline", f"graph={GRAPHS[0]}") == 0
    errors = np.array([float(run["error_integral"]) for run in rows(copy / "runs.csv")])
    ratio = float(rows(copy / "compare.csv")[2]["error_ratio"])
    assert ratio == pytest.approx(stats.gmean(errors[2::4] / errors[1::4]))


def test_resuming_keeps_whole_rows_and_repeats_a_torn_one(finished, copy, no_figures):
    whole = (copy / "runs.csv").read_text().splitlines(keepends=True)
    whole[2] = whole[2].replace(whole[2].split(",")[2], "123.0")  # which a new run would undo
    (copy / "runs.csv").write_text("".join([whole[0], whole[5], whole[2], whole[1][:-2]]))
    assert command(finished / "s.yaml", *OPTIONS, "--resume", "--out", copy, "--jobs", 1) == 0
    assert (copy / "runs.csv").read_text() == "".join(whole)


@pytest.mark.parametrize(
    ("options", "addition", "cause"),
    [
        (["--seeds", 4], "", "--seeds has changed from 3 to 4"),
        (["--seed", 1], "", "--seed has changed"),
        (["--model", "distributed"], "", "--model has changed"),
        (["--strategies", "local"], "", "--strategies has changed"),
        (["--vary", "rate=20,50"], "", "--vary has changed"),
        ([], "gains: {k_p: 2}", "the scenario, or a file that it reads, has changed"),
    ],
)
def test_a_changed_study_is_not_resumed(options, addition, cause, copy, tmp_path, capsys):
    (tmp_path / "s.yaml").write_text(TEXT + addition)
    before = {path: path.read_bytes() for path in copy.iterdir()}
    assert command(tmp_path / "s.yaml", *OPTIONS, *options, "--resume", "--out", copy) == 2
    assert cause in capsys.readouterr().err
    assert {path: path.read_bytes() for path in copy.iterdir()} == before


def test_a_scenario_that_is_moved_or_commented_is_the_same(copy, tmp_path, no_figures):
    (tmp_path / "moved.yaml").write_text(f"# For the thesis.\n{TEXT}")
    assert command(tmp_path / "moved.yaml", *OPTIONS, "--resume", "--out", copy) == 0


def test_an_edited_rule_or_another_version_is_a_change(tmp_path, monkeypatch, no_figures):
    monkeypatch.chdir(tmp_path)
    rule = tmp_path / "rule_to_edit.py"
    rule.write_text("def rule(leader, candidates, random):\n    return leader\n")
    keys = {"strategies": ["rule_to_edit:rule"], "seeds": 1, "out": "o"}
    assert ls.compare(KEYS, **keys).runs == ls.compare(KEYS, **keys, resume=True).runs
    rule.write_text(rule.read_text() + "LIMIT = 2\n")
    with pytest.raises(ls.InputError, match=r"the source of a rule.* has changed"):
        ls.compare(KEYS, **keys, resume=True)
    monkeypatch.setattr("leader_selection.study.folder.code_version", lambda: "9.9")
    with pytest.raises(ls.InputError, match="version of leader-selection has changed"):
        ls.compare(KEYS, **keys, resume=True)


@pytest.mark.parametrize(("line", "cause"), [(0, "runs.csv:1: these"), (3, "runs.csv:4: this")])
def test_a_damaged_file_is_named_and_left_alone(line, cause, copy, capsys):
    lines = (copy / "runs.csv").read_text().splitlines(keepends=True)
    lines[line] = lines[line].replace(",", ";")
    (copy / "runs.csv").write_text("".join(lines))
    assert command("--resume", "--out", copy) == 2
    assert cause in capsys.readouterr().err
    assert (copy / "runs.csv").read_text() == "".join(lines)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("rule", "reason"), [("raises_sometimes", "KeyError"), ("dies_sometimes", "process died")]
)
def test_a_failed_run_is_recorded_and_the_rest_go_on(
    rule, reason, finished, tmp_path, capsys, no_figures
):
    options = ["--strategies", f"{__name__}:{rule},constant", "--vary", "graph.type=ring,line"]
    assert command(finished / "s.yaml", *options, "--seeds", 1, "--jobs", 1, "--out", tmp_path) == 1
    assert "1 of 4 runs failed" in capsys.readouterr().err
    failed, *rest = rows(tmp_path / "runs.csv")
    assert reason in failed["failure"]
    assert not failed["error_integral"]
    assert [(bool(run["error_integral"]), run["failure"]) for run in rest] == [(True, "")] * 3
    assert [row["failed"] for row in rows(tmp_path / "compare.csv")] == ["1", "0", "0", "0"]


def test_python_takes_and_returns_plain_values(finished):
    graphs = [nx.cycle_graph(4), nx.path_graph(4)]
    study = ls.compare(KEYS, vary={"graph": graphs}, strategies=["local", "constant"], seeds=3)
    stored = [float(run["error_integral"]) for run in rows(finished / "out" / "runs.csv")]
    assert [run["error_integral"] for run in study.runs] == stored
    assert study.means[2]["graph"] is graphs[1]
    assert "paired by seed" in str(study)
    with pytest.raises(ls.InputError, match="it varies graph"):
        study.plot("rate")
    with pytest.raises(ls.InputError, match="give a list"):
        ls.compare(KEYS, vary={"propagation": "relay"})


def test_arrival_and_incidents_are_columns_and_survive_a_resume(tmp_path, no_figures):
    keys = {"agents": 2, "dimension": 2, "rate": 10, "duration": 6, "start": {"spread": 0}}
    keys |= {"formation": {"offsets": [[0, 0.5], [0, -0.5]]}, "propagation": "relay"}
    keys |= {"reference": {"waypoints": [[1, 0]], "speed": 0.5}, "robots": {"radius": 0.1}}
    options = {"strategies": ["constant"], "seeds": 2, "model": "distributed", "out": tmp_path}
    # Too slow to get there; and too large not to overlap.
    options["vary"] = {"reference.speed": [0.5, 0.02], "robots.radius": [0.1, 0.6]}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        study = ls.compare(keys, **options, jobs=1)
        assert ls.compare(keys, **options, resume=True).runs == study.runs
    found = [(run["arrived"], run["incidents"], run["contacts"]) for run in study.runs[:4]]
    assert found == [(True, 0, 0), (True, 1, 1), (False, 1, 0), (False, 2, 1)]
    assert [run["arrived"] for run in rows(tmp_path / "runs.csv")[1:3]] == ["true", "false"]
    sums = [(row["arrived"], row["incidents"]) for row in rows(tmp_path / "compare.csv")]
    assert sums == [("2", "0"), ("2", "2"), ("0", "2"), ("0", "4")]
    assert re.search(r"arrived +incidents .*\n.* 2 of 2 +0 ", str(study))
    assert "did not arrive in 4 of the runs" in str(study)
    assert "contact in 4 of the runs" in str(study)


def test_without_a_goal_arrival_is_unknown(finished):
    assert {run["arrived"] for run in rows(finished / "out" / "runs.csv")} == {""}
    assert {row["arrived"] for row in rows(finished / "out" / "compare.csv")} == {""}


@pytest.mark.slow
def test_the_folder_draws_as_the_study_did_with_its_baseline(copy, tmp_path):
    assert command("--resume", "--out", copy, "--baseline", f"graph={GRAPHS[1]}") == 0
    assert main(["plot", str(copy), "--out", str(tmp_path / "again.png")]) == 0
    assert (tmp_path / "again.png").read_bytes() == (copy / "compare.png").read_bytes()


@pytest.mark.slow
def test_a_script_needs_no_main_guard(tmp_path):
    (tmp_path / "script.py").write_text(
        "import leader_selection as ls\n"
        "print(len(ls.compare(duration=0.1, seeds=1, strategies=['local']).runs))\n"
    )
    assert subprocess.check_output([sys.executable, "script.py"], cwd=tmp_path) == b"1\n"
