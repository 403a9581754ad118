"""What the page makes of a folder and of the monitor's messages, without a browser."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

from leader_selection import build_scenario, load_scenario, simulate
from leader_selection.errors import InputError
from leader_selection.view.floor import _picture
from leader_selection.view.live import Live
from leader_selection.view.replay import Replay
from leader_selection.view.shapes import joined
from leader_selection.view.snapshot import read_setting, setting_of, write_setting
from leader_selection.view.source import curve
from leader_selection.world.grid import Grid
from testbed.page.mock_swarm import MockSwarm

RUNS = sorted(file.parent for file in Path(__file__).parents[1].glob("runs/*/trace.csv"))


def at(replay, time):
    replay.obey({"do": "seek", "value": time})
    return replay.snapshot


@pytest.mark.parametrize("folder", RUNS, ids=lambda folder: folder.name)
def test_a_stored_run_plays_to_its_end_and_only_while_it_is_watched(folder):
    replay = Replay(folder)
    start, end = replay.panel()["plot"]["span"]
    replay.advance(0.0, watched=False)
    replay.advance(100.0, watched=False)
    replay.obey({"do": "speed", "value": 0.25})
    for bad in (0, -1, float("nan"), "2", None, 10**400):
        replay.obey({"do": "speed", "value": bad})
    replay.advance(100.0 + 2 * (end - start), watched=True)
    assert replay.panel()["plot"]["at"] == pytest.approx((start + end) / 2)
    replay.advance(1e6, watched=True)
    assert (replay.snapshot.time, replay.panel()["phase"]["text"]) == (end, "paused")
    heard = replay.snapshot.heard
    assert (replay.trails()[-1, heard] == replay.snapshot.positions[heard]).all()
    replay.obey({"do": "play"})
    assert replay.snapshot.time == start


@pytest.mark.slow
def test_a_replay_says_who_was_dead_or_held_and_draws_no_slots_that_it_cannot_know(tmp_path):
    faults = [{"at": 1, "crash": 2}, {"at": 1, "until": 2, "nan_pose": 1}]
    keys = {"agents": 4, "dimension": 2, "rate": 20, "duration": 3}
    simulate(build_scenario(**keys, faults=faults), out=tmp_path / "faults")
    replay = Replay(tmp_path / "faults")
    assert at(replay, 0.5).conditions == ("well",) * 4
    assert replay.snapshot.slots is not None
    assert at(replay, 1.9).conditions == ("well", "held", "silent", "well")
    assert "pose" in replay.snapshot.remarks[1]

    turning = {"formation": {"shape": "line", "spacing": 1, "turn": True}}
    turning["reference"] = {"velocities": [[0, 0.5]]}
    simulate(build_scenario(**keys, **turning), out=tmp_path / "turning")
    assert at(Replay(tmp_path / "turning"), 3).slots is None


def test_a_run_that_never_began_is_refused(tmp_path):
    file = shutil.copytree(RUNS[0], tmp_path / "run") / "positions.csv"
    file.write_text(file.read_text().splitlines()[0] + "\n")
    with pytest.raises(InputError, match="holds no positions"):
        Replay(file.parent)


def test_a_setting_comes_through_its_message_whole():
    shapes = [{"box": [[4, 5], [3, 4]]}, {"circle": [1, 3], "radius": 0.2, "known": False}]
    shapes[1]["velocity"] = [0.5, 0]
    ranged = build_scenario(agents=2, dimension=2, graph={"range": 9}, world={"obstacles": shapes})
    for scenario in (ranged, *map(load_scenario, ("paper", "rooms", "drones"))):
        setting = setting_of(scenario)
        assert read_setting(write_setting("r", setting)) == ("r", setting)


def test_no_damaged_message_is_drawn_or_ends_the_page():
    swarm = MockSwarm()
    swarm.begin()
    good = list(swarm.texts)
    for which, key in [
        (1, "positions"),
        (1, "leader"),
        (1, "conditions"),
        (1, "phase"),
        (0, "graph"),
        (0, "world"),
    ]:
        for bad in ("x", [], [[1]], 7, {"a": 1}, [[float("nan")] * 3] * 3):
            swarm.texts, live = list(good), Live(swarm)
            swarm.texts[which] = json.dumps({**json.loads(good[which]), key: bad})
            live.advance(0.0, watched=True)
            assert live.snapshot is None
            assert "could not be read" in live.panel()["alarm"]


def test_a_goal_needs_a_fresh_picture_and_a_master_and_a_new_run_starts_afresh():
    now = 0.0
    swarm = MockSwarm(lambda: now).begin()
    live = Live(swarm, lambda: now)

    def click(time):
        nonlocal now
        for now in (time - 0.5, time):
            live.advance(now, watched=True)
        live.obey({"do": "goal", "value": (1.0, 2.0), "ticket": now})
        return live.banners["notice"].text

    swarm.master = False
    assert "the master is not heard" in click(1.0)
    assert live.panel()["problem"] == "the master is not heard"  # Though the monitor hears it.
    swarm.master = True
    swarm.fall_silent()
    assert "the picture is too old" in click(5.0)
    assert live.panel()["alarm"].startswith("No data for 4 s")
    swarm.show(time=6.0)
    live.obey({"do": "goals", "value": False})
    click(6.0)
    assert swarm.commands == []
    live.obey({"do": "goals", "value": True})
    click(6.5)
    assert (swarm.commands, live.goal) == ([(1.0, 2.0)], None)
    live.advance(6.6, watched=True)
    assert live.goal == (1.0, 2.0)  # Only now that the master has taken it.

    old = swarm.texts[0]
    swarm.begin("second", agents=5)
    new, swarm.texts[0] = swarm.texts[0], old  # The snapshot overtakes its setting.
    live.advance(7.0, watched=True)
    assert len(live.snapshot.positions) == 3
    swarm.texts[0] = new
    live.advance(7.1, watched=True)
    assert (live.goal, live.trails().shape[1], len(live.panel()["plot"]["points"])) == (None, 5, 1)


def test_a_new_master_that_has_not_learned_of_the_stop_does_not_end_its_warning():
    now = 1.0
    swarm = MockSwarm(lambda: now).begin()
    live = Live(swarm, lambda: now)
    live.stop()
    for swarm.master, swarm.stopped in [(True, True), (False, False), (True, False)]:
        for _ in range(10):
            now += 0.3
            live.advance(now, watched=True)
    assert live.banners["halt"].text.startswith("NOT STOPPED")


@pytest.mark.filterwarnings("ignore:.*is cut short")
def test_playback_draws_no_line_across_missing_rows_or_a_robot_s_silence(tmp_path):
    keys = {
        "agents": 3,
        "dimension": 2,
        "rate": 10,
        "duration": 8,
        "faults": [{"at": 1, "crash": 2}],
    }
    simulate(build_scenario(**keys, reference={"velocities": [[1, 0]]}), out=tmp_path)
    for file in (tmp_path / "trace.csv", tmp_path / "positions.csv"):
        head, *rows = file.read_text().splitlines(keepends=True)
        file.write_text(head + "".join(r for r in rows if not 3 < float(r.split(",")[0]) < 6))
    replay = Replay(tmp_path)
    points = replay.panel()["plot"]["points"]
    gap = points.index(None)
    assert (points.count(None), points[gap - 1][0], points[gap + 1][0]) == (1, 3.0, 6.0)
    at(replay, 8.0)
    trails = replay.trails().swapaxes(0, 1)
    assert 0.0 < np.linalg.norm(np.diff(joined(trails), axis=1), axis=2).max() < 1.5
    assert np.isnan(trails[2, -1]).all()


def test_thinning_loses_no_peak_and_no_wall():
    errors = np.ones(100_000)
    errors[[777, 778]] = 9.0, np.nan
    points = curve(np.arange(100_000.0), errors)
    assert [777, 9] in points
    assert len(points) <= 301
    cells = np.zeros((3, 5000), np.int8)
    cells[1, 4001] = 100
    picture, side = _picture(Grid(5000, 3, 0.05, (0, 0, 0), cells.tobytes()))
    assert np.flatnonzero(picture[0, :, 3]).tolist() == [4001 // side]
