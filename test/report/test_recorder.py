"""The recorder and the reader, on samples whose figures are known by hand."""

import json
import shutil
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
from scipy.spatial.distance import pdist

from leader_selection import InputError, build_scenario, open_run, simulate
from leader_selection.report.errors import measure
from leader_selection.report.folder import create_folder
from leader_selection.report.overview import draw_overview, overview
from leader_selection.report.recorder import Recorder
from leader_selection.report.run import read_run
from leader_selection.report.sample import Sample
from leader_selection.report.summary import describe

STORED = Path(__file__).parents[1] / "runs" / "format-1"
ZERO = (0.0, 0.0, 0.0)
SLOTS = (ZERO, (1.0, 0.0, 0.0), (2.0, 0.0, 0.0))


def sample(time=0.0, error=0.0, number=0, **fields):
    """Three agents in formation, with agent 1's û off by `error`."""
    reference = (float(number), 0.0, 0.0)
    estimates = [reference, (float(number), error, 0.0), reference]
    still = Sample(
        time, 0, 1, reference, number, [True] * 3, SLOTS, SLOTS, [reference] * 3, estimates
    )
    return still._replace(**fields)


def record(samples, folder=None, **keys):
    keys = {"agents": 3, "rate": 20, "duration": 10.0, "reference": {"period": 3.0}, **keys}
    recorder = Recorder(build_scenario(**keys), folder)
    for one in samples:
        recorder.add(one)
    return recorder.close(20.0)


@pytest.fixture
def stored(tmp_path):
    return Path(shutil.copytree(STORED, tmp_path / "run"))


def test_the_parts_of_the_error_and_the_leaders_own():
    errors = measure(
        sample(
            positions=[ZERO, (1.0, 6.0, 0.0), (2.0, 0.0, 0.0)],
            velocities=[(8.0, 0.0, 0.0), ZERO, ZERO],
            estimates=[(0.0, 0.0, 12.0), ZERO, ZERO],
        ),
        k_n=4.0,
    )
    assert errors == pytest.approx((13.0, 3.0, 4.0, 12.0, 8**0.5, 8 / 3**0.5))


def test_a_dead_leader_is_left_out_and_the_live_mean_stands_in():
    positions = [(99.0, 0.0, 0.0), (1.0, 1.0, 0.0), (2.0, 3.0, 0.0)]
    dead = sample(
        alive=[False, True, True], positions=positions, velocities=[(9, 9, 9), ZERO, ZERO]
    )
    assert measure(dead, k_n=2.0) == pytest.approx((1.0, 1.0, 0.0, 0.0, 1.0, 0.0))
    assert measure(dead._replace(alive=[False] * 3), k_n=2.0) == (0.0,) * 6


def test_utm_coordinates_keep_their_digits(tmp_path):
    positions = np.add(SLOTS, [(5e5, 5e6, 0.0), (5e5, 5e6 + 2**-20, 0.0), (5e5, 5e6, 0.0)])
    far = sample(positions=positions)
    assert measure(far, k_n=1.0).total == 2**-20
    record([far], tmp_path)
    assert open_run(tmp_path).positions[0] == pytest.approx(positions, abs=1e-9, rel=0)


@pytest.mark.parametrize(
    ("changes", "errors", "expected"),
    [
        ([], {}, None),
        ([20], {20: 1.0}, 0.05),
        ([20], {20: 1.0, 39: 0.11}, 1.0),  # Rises again, on the last tick of a chunk.
        ([20], {20: 1.0, 50: 0.11, 60: 0.1}, 1.55),
        ([20], {20: 1.0, 79: 0.5}, 3.0),
        ([20], {20: 1.0, 80: 0.5}, 0.05),  # Only one period is watched.
        ([20, 21], {20: 1.0, 21: 1.0}, (3.0 + 0.05) / 2),  # The first never settled.
        ([190], {190: 1.0, 199: 1.0}, 0.5),  # The run ends first.
    ],
)
def test_settling_time(changes, errors, expected):
    ticks = (sample(t / 20, errors.get(t, 0.0), sum(t >= c for c in changes)) for t in range(200))
    assert record(ticks)["settling_time"] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("changes", "errors", "unsettled", "words"),
    [
        ([], {}, 0, None),
        ([20], {20: 1.0, 78: 0.5}, 0, "2.95 s"),
        ([20], {20: 1.0, 79: 0.5}, 1, "over 3 s (1 of 1 changes unsettled)"),
        ([20, 21], {20: 1.0, 21: 1.0}, 1, "over 1.525 s (1 of 2 changes unsettled)"),
        ([20, 100], {20: 1, 79: 1, 100: 1, 159: 1}, 2, "over 3 s (2 of 2 changes unsettled)"),
        ([190], {190: 1.0, 199: 1.0}, 1, "over 0.5 s (1 of 1 changes unsettled)"),
    ],
)
def test_changes_that_do_not_settle_are_counted_and_shown(changes, errors, unsettled, words):
    ticks = (sample(t / 20, errors.get(t, 0.0), sum(t >= c for c in changes)) for t in range(200))
    summary = record(ticks)
    assert (summary["unsettled"], summary["reference_changes"]) == (unsettled, len(changes))
    rows = [row.strip() for row in describe(summary, None).splitlines() if "settling time" in row]
    assert rows == ([f"settling time   {words}"] if words else [])


def test_a_formation_that_drifts_apart_shows_in_metres(tmp_path):
    def apart(tick):  # The outer robots are off by ±x, so the RMS is x √(2/3).
        x = 1.5**0.5 * (9.0 if tick == 50 else 1.0 if tick < 100 else 3.0)
        return sample(tick / 20, positions=np.add(SLOTS, [(0, x, 0), ZERO, (0, -x, 0)]))

    summary = record(map(apart, range(200)), tmp_path, gains={"k_n": 1e6})
    figures = [summary[f"{which}_formation_error"] for which in ("final", "mean", "max")]
    assert figures == pytest.approx([3.0, (99 + 9 + 300) / 200, 9.0])
    assert "formation error 3 m at the end, 9 m at most" in describe(summary, None)
    figure = overview(read_run(tmp_path, detail=10))
    assert "formation error 3 m at the end" in figure.texts[0].get_text()
    (panel,) = (axes for axes in figure.axes if axes.get_ylabel() == "formation\nerror (m)")
    assert max(panel.lines[0].get_ydata()) == pytest.approx(9.0)


@pytest.mark.slow
@pytest.mark.parametrize(("keys", "drifts"), [({}, True), ({"propagation": "relay"}, False)])
def test_a_settling_time_that_hides_a_drift_gets_a_note(keys, drifts):
    keys = {"rate": 20, "duration": 15, "reference": {"timeout": 6}, **keys}
    scenario = build_scenario(agents=100, dimension=2, **keys)
    summary = simulate(scenario, model="ideal").summary
    assert (summary["final_formation_error"] > 1.0) == drifts
    assert ("The formation came apart" in describe(summary, None)) == drifts


def test_hand_overs_count_from_the_start_leader():
    ticks = [sample(t / 20, leader=(1 + t // 40) % 3) for t in range(200)]
    assert record(ticks)["handovers"] == 5


def test_missed_ticks_do_not_flatter_the_integral():
    summary = record(sample(t / 20, 2.0) for t in range(200) if t % 7 != 1)
    assert summary["error_integral"] == pytest.approx(20.0)
    assert summary["complete"]


@pytest.mark.parametrize("size", [5, 250])
def test_min_distance_is_over_every_tick_even_where_positions_are_thinned(size, tmp_path):
    random = np.random.default_rng(size)
    slots = np.array([(i % 16, i // 16, 0.0) for i in range(size)])
    walks = slots + random.normal(0.0, 0.002, (50, size, 3)).cumsum(axis=0)
    walks[31, 0] = walks[31, 1] + (0.0, 0.0, 0.25)
    fields = {"alive": [True] * size, "slots": slots, "velocities": slots, "estimates": slots}
    ticks = (sample(t / 20, positions=walks[t], **fields) for t in range(50))
    summary = record(ticks, tmp_path, agents=size, graph={"type": "grid"})
    assert summary["min_distance"] == pytest.approx(min(pdist(tick).min() for tick in walks))
    assert open_run(tmp_path).positions == pytest.approx(walks[:: 3 if size > 100 else 1], abs=1e-9)


@pytest.mark.slow
def test_memory_does_not_grow_with_the_duration(tmp_path):
    def peak(ticks):
        tracemalloc.start()
        record(
            (sample(t / 20, 1.0, t // 5) for t in range(ticks)),
            create_folder(tmp_path / str(ticks)),
        )
        try:
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    peak(2100)  # fills the 2,000 places of the list in which Python keeps tuples for reuse
    assert peak(8000) < peak(800) + 50_000


def test_a_run_without_ticks_has_a_summary_and_a_figure(tmp_path):
    summary = record([], tmp_path)
    assert json.loads((tmp_path / "summary.json").read_text()) == summary
    assert (summary["error_integral"], summary["min_distance"]) == (0.0, None)
    assert "incomplete" in describe(summary, tmp_path)
    draw_overview(tmp_path)
    assert (tmp_path / "overview.png").stat().st_size > 0


def test_nothing_is_overwritten(stored, monkeypatch):
    with pytest.raises(InputError, match="is not empty"):
        create_folder(stored)
    with pytest.raises(InputError, match="is a file"):
        create_folder(stored / "trace.csv")
    with pytest.raises(InputError, match="already holds a run"):
        record([], stored)
    assert (stored / "trace.csv").read_bytes() == (STORED / "trace.csv").read_bytes()
    monkeypatch.chdir(stored)
    assert len({create_folder(None) for _ in range(3)}) == 3


def test_deaths_and_restarts_are_read_back(tmp_path):
    ticks = [sample(t / 20, alive=[True, not 30 <= t < 45, True]) for t in range(60)]
    record(ticks, tmp_path)
    assert open_run(tmp_path).alive.tolist() == [tick.alive for tick in ticks]


def test_an_outline_for_drawing_keeps_the_peaks_and_both_ends(tmp_path):
    record((sample(t / 20, 9.0 if t == 1234 else 1.0) for t in range(3000)), tmp_path)
    run = read_run(tmp_path, detail=50)
    assert len(run.trace["time"]) <= 160
    assert run.trace["error"].max() == 9.0
    assert len(run.positions) == 50
    assert (
        run.position_times[[0, -1]].tolist() == run.trace["time"][[0, -1]].tolist() == [0, 149.95]
    )


def test_a_stored_run_of_format_1_still_opens():
    run = open_run(STORED)
    assert run.summary["format"] == 1
    assert run.scenario.names == ("ada", "bo", "cy")
    assert run.positions.shape == (12, 3, 3)
    assert run.positions[0] == pytest.approx(np.array(run.scenario.start.positions))
    assert run.trace["error"].sum() / 20 == pytest.approx(run.summary["error_integral"])


def test_a_folder_that_was_cut_off_in_mid_row_opens_without_its_rule(stored):
    (stored / "summary.json").unlink()
    for name in ("trace.csv", "positions.csv"):
        (stored / name).write_bytes((stored / name).read_bytes()[:-5])
    scenario = stored / "scenario.yaml"
    scenario.write_text(scenario.read_text().replace("local", "not_installed:rule"))
    run = open_run(stored)
    assert (len(run.trace["time"]), len(run.positions), run.summary) == (11, 11, {})
    assert run.scenario.selection.strategy == "not_installed:rule"


@pytest.mark.parametrize(
    ("name", "old", "new", "cause"),
    [
        ("summary.json", '"format": 1', '"format": 2', "upgrade leader-selection"),
        ("summary.json", "{", "", "is not JSON"),
        ("trace.csv", "leaders", "chiefs", "trace.csv:1: there is no column leaders"),
        ("trace.csv", "\n0.1,", "\nsoon,", "trace.csv is damaged"),
        ("trace.csv", "\n0.1,", "\n0.1,7", "which scenario.yaml does not have"),
        ("positions.csv", "\n0.1,1,", "\n0.1,2,", "3 agents in order"),
    ],
)
def test_a_damaged_folder_is_explained(stored, name, old, new, cause):
    (stored / name).write_text((stored / name).read_text().replace(old, new))
    with pytest.raises(InputError, match=cause):
        open_run(stored)
