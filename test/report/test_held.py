"""What a run tells its user: commands, robots that were held, and what odometry cannot see."""

import math
from pathlib import Path

import numpy as np
import pytest

from leader_selection import InputError, build_scenario, open_run, plot, simulate
from leader_selection.cli import main
from leader_selection.gazebo.bridge import in_gazebo
from leader_selection.protocol.causes import Cause, Code
from leader_selection.protocol.phase import Phase
from leader_selection.report.errors import Errors
from leader_selection.report.odometry import odometry_notes
from leader_selection.report.recorder import Recorder
from leader_selection.report.sample import Sample
from leader_selection.report.summary import describe
from leader_selection.ros.display.status_line import compose, figures

STORED = Path(__file__).parents[1] / "runs" / "format-1"
NAMES = ["ada", "bo", "cy"]
SLOTS = [(0.0, 0.0, 0.0), (1.0, 0.0, 0.0), (2.0, 0.0, 0.0)]
STUCK, FALLEN = Cause(Code.STUCK, said="stuck"), Cause(Code.FALLEN, said="fallen")
WHEELS = {
    "agents": NAMES,
    "rate": 20,
    "duration": 2.0,
    "start": {"headings": [0.5, 1.0, -2.0]},
    "robots": {"model": "differential", "max_speed": 0.3, "max_turn_rate": 1.0},
}


def sample(time, held):
    return Sample(time, 0, 1, SLOTS[0], 0, [True] * 3, SLOTS, SLOTS, SLOTS, SLOTS, held=held)


def test_the_recorded_commands_are_those_that_moved_the_robots(tmp_path):
    run = simulate(build_scenario(**WHEELS), out=tmp_path)
    stored = open_run(tmp_path)
    assert (tmp_path / "positions.csv").read_text().startswith("time,agent,x,y,z,heading,command_x")
    assert stored.headings[0] == pytest.approx([0.5, 1.0, -2.0])
    turns = np.diff(np.unwrap(stored.headings, axis=0), axis=0)
    assert turns == pytest.approx(stored.turn_rates[:-1] / 20, abs=1e-7)
    assert np.diff(stored.positions, axis=0) == pytest.approx(stored.commands[:-1] / 20, abs=5e-4)
    assert abs(turns).max() > 0.04
    assert stored.commands == pytest.approx(run.commands)


def test_the_ideal_model_commands_its_velocities():
    run = simulate(build_scenario(agents=3, rate=1000, duration=0.04), model="ideal")
    assert np.diff(run.positions, axis=0) * 1000 == pytest.approx(run.commands[:-1], abs=0.2)
    assert abs(run.commands).max() > 1.0


def test_a_stored_run_of_the_first_release_has_no_commands_and_nobody_held():
    run = open_run(STORED)
    assert (run.headings, run.commands, run.held.any()) == (None, None, False)
    assert "held" not in describe(run.summary, None)


@pytest.mark.slow
def test_the_bag_has_the_headings(tmp_path):
    highlevel = pytest.importorskip("rosbags.highlevel")
    run = simulate(build_scenario(**WHEELS | {"duration": 0.2}), out=tmp_path)
    assert main(["export", str(tmp_path)]) == 0
    with highlevel.AnyReader([tmp_path / "bag"]) as reader:
        topic = [c for c in reader.connections if c.topic == "/cy/position"]
        poses = [reader.deserialize(data, c.msgtype).pose for c, _, data in reader.messages(topic)]
    yaws = [2 * math.atan2(pose.orientation.z, pose.orientation.w) for pose in poses]
    assert yaws == pytest.approx(run.headings[:, 2])


def test_a_stuck_leader_is_named_in_the_summary_and_the_overview():
    keys = {"duration": 8.0, "reference": {"velocities": [[0.2, 0]]}, "start": {"spread": 0}}
    keys |= {"faults": [{"at": 2, "stuck": "ada"}], "selection": {"strategy": "constant"}}
    run = simulate(build_scenario(**WHEELS | keys))
    (entry,) = run.summary["held"]
    assert (entry["name"], entry["until"]) == ("ada", None)
    assert "stuck" in entry["reason"]
    assert 2.0 < entry["time"] == run.position_times[run.held[:, 0].argmax()]
    assert f"held from {entry['time']:.1f} s: ada was held: " in describe(run.summary, None)
    assert any("ada was held" in text.get_text() for text in plot(run).texts)


def test_a_cause_that_comes_back_with_other_figures_is_one_entry(tmp_path):
    recorder = Recorder(build_scenario(agents=NAMES, rate=20), tmp_path)
    for tick in range(100):
        held = {1: Cause(Code.STALE_POSE, (tick / 10,))} if tick % 20 >= 10 and tick < 80 else {}
        recorder.add(sample(tick / 20, held | ({1: STUCK, 2: FALLEN} if tick >= 90 else {})))
    assert [tuple(entry.values()) for entry in recorder.close(20.0)["held"]] == [
        ("bo", 0.5, 4.0, "stale pose: none has come for over 1 s", "stale_pose"),
        ("bo", 4.5, None, "stuck", "stuck"),
        ("cy", 4.5, None, "fallen", "fallen"),
    ]
    assert open_run(tmp_path).held.sum(axis=0).tolist() == [0, 50, 10]
    summary = tmp_path / "summary.json"
    summary.write_text(summary.read_text().replace('"reason"', '"why"'))
    with pytest.raises(InputError, match=r"summary\.json has damaged remarks"):
        open_run(tmp_path)


def test_the_status_line_begins_with_all_held_robots_and_none_of_them_leads():
    numbers = figures(sample(3.0, {0: STUCK, 2: FALLEN}), Errors(*[0.0] * 6), NAMES)
    line = compose(Phase.RUNNING, numbers, {"ada": STUCK, "cy": FALLEN})
    assert line.startswith("running  held: ada, cy  t 3.0 s  leader none")
    assert line.endswith("ada: stuck  cy: fallen")


@pytest.mark.parametrize(
    ("robots", "who"),
    [
        ({"preset": "turtlebot3"}, "all robots"),
        ({"preset": "turtlebot3", "driver": "gazebo"}, "all robots"),
        ({"preset": "turtlebot3", "each": {"bo": {"preset": "mocap"}}}, "ada, cy"),
        ({"preset": "turtlebot3", "pose": {"type": "TF", "frame_id": "{name}/odom"}}, "all robots"),
        ({"preset": "turtlebot3", "pose": {"type": "TF", "frame_id": "map"}}, None),
        ({"preset": "turtlebot3", "pose": {"topic": "ground_truth", "origin": "world"}}, None),
        ({"preset": "turtlebot3", "driver": "built-in"}, None),
        ({"preset": "mavros", "pose": {"type": "Odometry"}}, None),
    ],
)
def test_which_summaries_rest_on_odometry(robots, who):
    scenario = build_scenario(agents=NAMES, robots=robots)
    ours = [in_gazebo(scenario).robots[0].pose.topic]
    notes = odometry_notes(scenario, ours)
    assert [f"odometry of {who}, and cannot see wheel slip" in n for n in notes] == [True] * bool(
        who
    )
    assert not odometry_notes(in_gazebo(scenario), ours)
    witnessed = odometry_notes(scenario, ours, witnessed=True)
    assert ["true poses. All else rests on" in note for note in witnessed] == [True] * bool(who)
