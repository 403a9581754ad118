"""Clearance, ways and the floor in pictures, on a world whose geometry is known by hand."""

import math

import numpy as np
import pytest
import yaml
from PIL import Image

from leader_selection import InputError, build_scenario, open_run, plot, simulate
from leader_selection.protocol.causes import Cause, Code
from leader_selection.report.animation import write_gif
from leader_selection.report.recorder import Recorder
from leader_selection.report.run import from_chunks
from leader_selection.report.sample import Sample
from leader_selection.report.summary import describe
from leader_selection.ros.display.rviz import write_view

ZERO = (0.0, 0.0, 0.0)
SLOTS = [ZERO, (0.0, 1.0, 0.0)]
FIRST, SECOND = (ZERO, (4.0, 0.0, 0.0)), (ZERO, (2.0, -1.0, 0.0), (4.0, -1.0, 0.0))


def record(folder, world, ticks=50, extra=lambda tick: {}):
    """Two robots go along x at 1 m/s, one at y = 0 and one at y = 1."""
    start = {"positions": [[0, 0], [0, 1]]}
    scenario = build_scenario(agents=2, rate=10, start=start, world=world)
    chunks = []
    recorder = Recorder(scenario, folder, chunks.append)
    for tick in range(ticks):
        places = np.add(SLOTS, (tick / 10, 0.0, 0.0))
        sample = Sample(tick / 10, 0, 1, ZERO, 0, [True] * 2, places, SLOTS, SLOTS, SLOTS)
        recorder.add(sample._replace(**extra(tick)))
    return from_chunks(scenario, recorder.close(10.0), chunks)


@pytest.fixture
def turned_map(tmp_path):
    """The floor from (−1, −2) to (7, 4), with a pillar from (5, 2) to (6, 3). Its rows run up."""
    cells = np.full((8, 6), 254, np.uint8)
    cells[1, 4] = 0
    Image.fromarray(cells[::-1]).save(tmp_path / "m.png")
    (tmp_path / "m.yaml").write_text(
        f"{{image: m.png, resolution: 1, origin: [7, -2, {math.pi / 2}], negate: 0, "
        "occupied_thresh: 0.65, free_thresh: 0.196}"
    )
    return str(tmp_path / "m.yaml")


@pytest.mark.parametrize(
    ("obstacles", "expected"),
    [
        ([], None),
        ([{"circle": [2, 2], "radius": 0.25}], 0.75),
        ([{"box": [[1, 3], [-2, -0.4]], "known": False}, {"circle": [2, 2], "radius": 0.25}], 0.4),
        ([{"box": [[1, 3], [-2, 0.5]], "known": False}], 0.0),
        ([{"circle": [4, -6], "radius": 0.2, "known": False, "velocity": [0, 5], "until": 1}], 0.8),
    ],
)
def test_min_clearance_counts_unknown_and_walking_obstacles(obstacles, expected):
    summary = record(None, {"obstacles": obstacles}).summary
    assert summary["min_clearance"] == pytest.approx(expected)
    printed = describe(summary, None)
    assert (
        "clearance" not in printed if expected is None else f"clearance {expected:g} m" in printed
    )


NO_WAY = Cause(Code.NO_WAY, said="no way to the goal")


def test_ways_and_the_masters_problem_are_kept(tmp_path):
    def extra(tick):
        way = () if tick < 3 or 30 <= tick < 40 else FIRST if tick < 30 else SECOND
        return {"way": (*way,), "problem": NO_WAY if 30 <= tick < 40 else None}

    run = record(tmp_path, {}, extra=extra)
    for ways in (run.ways, open_run(tmp_path).ways):
        found = [(time, tuple(map(tuple, way))) for time, way in ways]
        assert found == [(0.3, FIRST), (3.0, ()), (4.0, SECOND)]
    assert "between 3.0 and 4.0 s: no way to the goal" in describe(run.summary, None)
    (tmp_path / "way.csv").write_text("time,point,x,y,z\n0,0,nan,0,0\n")
    with pytest.raises(InputError, match=r"way\.csv holds a point that is not finite"):
        open_run(tmp_path)


def test_the_overview_has_the_map_the_obstacles_and_the_way_in_their_places(turned_map):
    unknown = {"circle": [1, 3], "radius": 0.4, "known": False}
    world = {"map": turned_map, "obstacles": [{"box": [[2, 3], [2, 3]]}, unknown]}
    run = record(None, world, extra=lambda tick: {"way": SECOND})
    assert run.summary["min_clearance"] == pytest.approx(1.0)
    figure = plot(run)
    figure.canvas.draw()
    pixels = np.asarray(figure.canvas.buffer_rgba())[::-1, :, :3].astype(int)

    def colours(x, y, reach=0):
        column, row = figure.axes[0].transData.transform((x, y)).round().astype(int)
        return pixels[row - reach : row + reach + 1, column - reach : column + reach + 1]

    assert colours(5.5, 2.5).max() < 80
    assert colours(5.5, -0.5).min() == colours(0.5, 2.2).min() == 255
    assert 80 < colours(2.5, 2.5).max() < 140
    assert np.ptp(colours(1, 3)) > 10
    way = colours(3, -1, 6)
    assert (way[:, :, 1] - way[:, :, 0]).max() > 100


def test_the_gif_keeps_the_floor_still_and_shows_a_way_that_comes_late(turned_map, tmp_path):
    run = record(None, {"map": turned_map}, 3, lambda tick: {"way": SECOND if tick else ()})
    write_gif(run, tmp_path / "swarm.gif")
    with Image.open(tmp_path / "swarm.gif") as gif:
        first = np.array(gif.convert("RGB"), int)[50:380, 80:600]
        gif.seek(gif.n_frames - 1)
        last = np.array(gif.convert("RGB"), int)[50:380, 80:600]
    walls = [(frame.max(axis=2) < 80) for frame in (first, last)]
    assert (walls[0] & walls[1]).sum() > 1500
    greens = [
        (frame[:, :, 1] - frame[:, :, [0, 2]].max(axis=2) > 25).sum() for frame in (first, last)
    ]
    assert greens[0] == 0 < greens[1]


def test_rviz_looks_at_the_whole_map_in_its_frame(turned_map, tmp_path):
    scenario = build_scenario(agents=2, dimension=2, world={"map": turned_map}, start={"spread": 0})
    manager = yaml.safe_load(write_view(scenario, tmp_path).read_text())["Visualization Manager"]
    assert manager["Global Options"]["Fixed Frame"] == "map"
    assert manager["Views"]["Current"]["Focal Point"] == pytest.approx({"X": 3, "Y": 1, "Z": 0})
    topics = {
        part["Topic"]["Value"]
        for part in manager["Displays"]
        if "Topic" in part and part["Enabled"]
    }
    assert topics == {"/swarm/map", "/swarm/obstacles", "/swarm/way", "/swarm/markers"}


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_simulation_keeps_the_masters_way_and_says_where_there_is_none(turned_map):
    keys = {"agents": 2, "dimension": 2, "rate": 20, "duration": 6.0, "start": {"spread": 0}}
    keys |= {"world": {"map": turned_map}, "safety": {"avoid_obstacles": True}}
    keys["robots"] = {"max_speed": 1.0, "max_acceleration": 2.0}
    reference = {"waypoints": [[1, 0], [20, 0]]}
    run = simulate(build_scenario(reference=reference, **keys))
    assert run.ways[0][1][-1] == pytest.approx((1, 0, 0))
    assert "no way" in run.summary["problems"][0]["reason"]
