"""A run with a map, and a study, as release 0.2.0 wrote them. They must always open whole."""

import csv
import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import leader_selection as ls
from leader_selection.cli import main
from leader_selection.report.study.means import means
from leader_selection.study.stored import read_study
from leader_selection.view.replay import Replay
from leader_selection.world.grid import FREE, UNKNOWN

pytestmark = pytest.mark.filterwarnings("error::leader_selection.InputWarning")

RUN, STUDY = (Path(__file__).parents[1] / "runs" / f"0.2.0-{name}" for name in ("map", "study"))


def rows(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def command(*words):
    return main([str(word) for word in words])


@pytest.fixture
def study(tmp_path):
    return shutil.copytree(STUDY, tmp_path / "study")


def test_the_run_opens_with_its_map_its_way_and_every_number():
    run = ls.open_run(RUN)
    assert run.summary == json.loads((RUN / "summary.json").read_text())
    table = np.loadtxt(RUN / "positions.csv", delimiter=",", skiprows=1).reshape(100, 3, -1)
    assert np.array_equal(run.positions, table[:, :, 2:5])
    assert np.array_equal(run.headings, table[:, :, 5])
    assert np.array_equal(run.commands, table[:, :, 6:9])
    trace = rows(RUN / "trace.csv")
    for name in trace[0]:
        assert run.trace[name].tolist() == [float(row[name]) for row in trace], name
    assert [(time, len(way)) for time, way in run.ways] == [(0.2, 19), (8.4, 0)]
    world = run.scenario.world
    cells = np.frombuffer(world.map.cells, np.int8)
    # A room of 50 by 30 cells, less its walls, a partition with a door, and a grey patch.
    assert ((cells == FREE).sum(), (cells == UNKNOWN).sum()) == (48 * 28 - 2 * 18 - 15, 15)
    assert (world.map.resolution, len(world.obstacles)) == (0.1, 1)


def test_the_run_is_drawn_on_its_map_and_nothing_is_claimed_of_its_outcome():
    figure = ls.plot(ls.open_run(RUN))
    assert len(figure.axes[0].images) == 1
    words = " ".join(text.get_text() for text in figure.texts)
    assert "least clearance 0.22 m" in words
    assert "arriv" not in words
    assert "incident" not in words


def test_the_run_is_animated(tmp_path, monkeypatch):
    monkeypatch.setattr("leader_selection.report.animation.MOST_FRAMES", 4)
    assert command("animate", RUN, "--out", tmp_path / "a.gif") == 0
    with Image.open(tmp_path / "a.gif") as gif:
        assert gif.n_frames == 4


def test_the_run_is_exported(tmp_path):
    highlevel = pytest.importorskip("rosbags.highlevel")
    assert command("export", RUN, "--out", tmp_path / "bag") == 0
    with highlevel.AnyReader([tmp_path / "bag"]) as reader:
        counts = {name: topic.msgcount for name, topic in reader.topics.items()}
    assert counts["/cy/position"] == counts["/trace/error"] == 100


def test_the_page_plays_the_run():
    replay = Replay(RUN)
    replay.obey({"do": "seek", "value": 5.0})
    assert np.array_equal(replay.snapshot.positions, ls.open_run(RUN).positions[50])
    assert len(replay.snapshot.way) == 19
    assert replay.panel()["plot"]["span"] == [0.0, 9.9]


@pytest.mark.slow
def test_the_runs_scenario_runs_again():
    run = ls.simulate(RUN / "scenario.yaml")
    assert run.positions[-1].mean(axis=0) == pytest.approx([1.2, 0.0, 0.0], abs=0.2)


def test_the_study_gives_its_own_means_again_with_its_own_baseline():
    found = list(means(read_study(STUDY)))
    for then, now in zip(rows(STUDY / "compare.csv"), found, strict=True):
        for key, text in then.items():
            same = text if isinstance(now[key], str) else pytest.approx(float(text))
            assert now[key] == same, key
        assert (now["arrived"], now["incidents"]) == (None, None)
    # Student's interval reached below zero here.
    assert found[3]["error_integral"] < found[3]["error_integral_ci95"]
    assert found[3]["error_integral_low"] > 0.0


@pytest.mark.slow
def test_the_study_is_drawn_and_left_as_it_is(study, tmp_path):
    assert command("plot", study, "--key", "graph", "--out", tmp_path / "a.svg") == 0
    assert "{type: ring}" in (tmp_path / "a.svg").read_text(encoding="utf-8")
    assert {p.name: p.read_bytes() for p in study.iterdir()} == {
        p.name: p.read_bytes() for p in STUDY.iterdir()
    }


@pytest.mark.slow
def test_resuming_the_study_adds_todays_tables_and_keeps_its_runs(study, capsys):
    assert command("compare", "--resume", "--out", study, "--baseline", "local") == 0
    assert "over that of local, paired" in capsys.readouterr().out
    runs = [float(row["error_integral"]) for row in rows(STUDY / "runs.csv")]
    ratio = np.prod(np.divide(runs[0::4], runs[1::4])) ** (1 / 3)
    assert float(rows(study / "compare.csv")[0]["error_ratio"]) == pytest.approx(ratio)
    assert r"\toprule" in (study / "table.tex").read_text()
    for name in ("runs.csv", "study.json"):
        assert (study / name).read_bytes() == (STUDY / name).read_bytes()


def test_runs_of_two_versions_are_never_mixed_but_a_part_is_drawn(study, capsys):
    part = "".join((study / "runs.csv").read_text().splitlines(keepends=True)[:-1])
    (study / "runs.csv").write_text(part)
    assert command("compare", "--resume", "--out", study) == 2
    assert "11 of 12 runs, from version 0.2.0+4ca2666907" in capsys.readouterr().err
    assert command("compare", "planar", "--seeds", 4, "--resume", "--out", study) == 2
    assert (study / "runs.csv").read_text() == part
    with pytest.warns(ls.InputWarning, match="only 11 of its 12 runs"):
        assert "2 to 3 seeds" in ls.plot(study).texts[0].get_text()


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"seeds": "many"}, "is damaged"),
        ({"strategies": []}, "is damaged"),
        ({"vary": None}, "is damaged"),
        ({"k_n": [1]}, "is damaged"),
        ({"format": 99}, "upgrade"),
    ],
)
def test_a_description_that_cannot_be_read_is_named(study, change, cause):
    (study / "study.json").write_text(
        json.dumps(json.loads((study / "study.json").read_text()) | change)
    )
    with pytest.raises(ls.InputError, match=f"study.json .*{cause}"):
        ls.plot(study)
