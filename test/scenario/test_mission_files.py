"""Missions as people write them, their paths as spreadsheets save them, and what `check` says."""

import re

import pytest

from leader_selection import InputError, build_scenario, load_scenario
from leader_selection.cli import main
from leader_selection.scenario.advice.warnings import warnings
from leader_selection.scenario.dump import dump_scenario
from leader_selection.scenario.itinerary import at_the_start
from leader_selection.scenario.reading.path_file import read_path
from leader_selection.scenario.sections.mission import pack_mission, unpack_mission
from testbed.trials.missions import swarm

ROWS = [[0.0, 0.5, -1.25], [1.5, 2.0, 0.0], [3.0, 2.5, 1.0]]
SAVED = {
    "plain": b"time,x,y\n0,0.5,-1.25\n1.5,2,0\n3,2.5,1\n",
    "no header, no last line end": b"0,0.5,-1.25\n1.5,2,0\n3,2.5,1",
    "Excel in Germany": b"\xef\xbb\xbfsep=;\r\nTime;X;Y;\r\n"
    b"0;0,5;-1,25;\r\n1,5;2;0;\r\n3;2,5;1;\r\n;;;\r\n",
    "Unicode text": "t (s)\tx [m]\ty [m]\r\n0\t0,5\t−1,25\r\n1,5\t2\t0\r\n3\t2,5\t1\r\n".encode(
        "utf-16"
    ),
    "quoted decimal commas": b'"time","x","y"\n"0","0,5","-1,25"\n"1,5","2","0"\n"3","2,5","1"\n',
    "by hand": b"# the cart\n\ntime, x, y\n0, .5, -1.25\n\n# a bend\n1.5, 2, 0\n3, 2.5, 1e0\n",
    "other columns": b",y,note,time,x\n0,-1.25,a,0,0.5\n1,0,,1.5,2\n2,1,c,3,2.5\n",
    "numpy.savetxt": b"# time x y\n0.0e+00 5.0e-01 -1.25e+00\n1.5e+00  2.0e+00 0\n3 2.5 1\n",
    "old Mac, and a row twice": b"time,x,y\r0,0.5,-1.25\r1.5,2,0\r1.5,2,0\r3,2.5,1\r",
}
WALL = {"obstacles": [{"box": [[2, 2.2], [-9, 9]]}]}
ROOM = [[[2, 2.2], [-2, 2]], [[5, 5.2], [-2, 2]], [[2, 5.2], [-2.2, -2]], [[2, 5.2], [2, 2.2]]]


def mission(*steps, repeat=1, **keys):
    return swarm(mission={"steps": list(steps), "repeat": repeat}, **keys)


@pytest.mark.parametrize("name", SAVED)
def test_a_path_is_read_however_it_was_saved(name, tmp_path):
    (tmp_path / "path.csv").write_bytes(SAVED[name])
    assert read_path(tmp_path / "path.csv") == ROWS


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("time,x,y\n0,0,0\n1,0,5,2\n", r"csv:3: has 4 values.*decimal comma"),
        ("time,x,y\n0,0,0\n1,,2\n", r"csv:3: has '' as x"),
        ("time,x,y\n0,0,0\n1,nan,2\n", r"csv:3: has 'nan' as x"),
        ("time,x,y\n0,0,0\n2,1,0\n1,2,0\n", r"csv:4: has the time 1, after 2"),
        ("time,x (cm),y\n0,0,0\n1,1,0\n", r"csv:1: gives x in cm"),
        ("time,x,y\n0,0,0\n", "fewer than two points"),
        ("0,0\n1,1\n", r"csv:1: is no header, and no point"),
        ("PK\3\4", "is a workbook"),
    ],
)
def test_a_damaged_path_is_refused_with_its_line(text, said, tmp_path):
    (tmp_path / "path.csv").write_text(text)
    with pytest.raises(InputError, match=said):
        read_path(tmp_path / "path.csv")


def test_a_dump_holds_the_whole_mission_and_needs_no_other_file(tmp_path):
    (tmp_path / "p.csv").write_bytes(SAVED["plain"])
    (file := tmp_path / "s.yaml").write_text(
        "agents: [a, b, '7']\ndimension: 2\nstart: {absent: ['7']}\nsafety: {together: true}\n"
        "formation: {radius: 1, close_gaps: true}\n"
        "robots: {each: {a: {battery: {low: 0.3, park: [4, 4]}, actual: {endurance: 60}}}}\n"
        "mission:\n  repeat: null\n  steps:\n"
        "  - {go: [4, 0], speed: 0.3, heading: 1.57}\n  - {wait: 0}\n  - {path: p.csv}\n"
        "  - {formation: {shape: line, spacing: 0.6}}\n"
        "  - {formation: {offsets: [[0, 0], [1, 0]]}}\n"
        "  - {follow: {topic: cart/odom}, offset: [-3, 0], for: 6}\n"
        "  - {follow: {type: TF, child_frame_id: cart}, offset: [-3, 0], for: 6}\n"
        "  - {follow: {path: p.csv, radius: 0}, offset: [-3, 0], for: 6}\n"
        "  - {join: '7'}\n  - {leave: '7', park: [0, -3]}\n"
    )
    scenario = load_scenario(file)
    (tmp_path / "p.csv").unlink()
    file.write_text(dump_scenario(scenario))
    assert load_scenario(file) == scenario
    assert (scenario.mission.steps[-1].agent, scenario.mission.endless) == (2, True)


@pytest.mark.parametrize(
    ("steps", "keys", "said"),
    [
        ([{}], {}, r"steps\[0\] is no step"),
        ([{"go": [1, 0], "wait": 1}], {}, "cannot go with go"),
        ([{"wait": 1, "park": [1, 0]}], {}, "park goes only with leave"),
        ([{"wait": 1}, {"leave": "tb9"}], {}, r"steps\[1\].leave names the unknown agent"),
        ([{"leave": k} for k in range(3)], {}, r"steps\[2\] cannot be done: agent_2 is the last"),
        ([{"go": [2.1, 0]}], {"world": WALL}, r"its goal \(2.1, 0\) is in a wall"),
        ([{"leave": 0, "park": [1.95, 0]}], {"world": WALL}, "its parking place .* is in a wall"),
        ([{"go": [2.8, 0]}], {"safety": {"bounds": [[-3, 3]] * 2}}, "outside safety.bounds"),
        ([{"formation": {"shape": "line", "spacing": 0.1}}], {}, "closer than their two radii"),
        ([{"formation": {"offsets": [[0, 0], [1, 0]]}}], {}, "has 2 slots; give 3"),
        ([{"follow": {"topic": "/c"}}], {}, "lacks the key 'offset'"),
        ([{"follow": {"topic": "/c"}, "offset": [-0.6, 0]}], {}, "agent_0 0.14 m from the target"),
        ([{"follow": {"topic": "/c"}, "offset": [-2, 0]}, {"wait": 1}], {}, "never ends"),
        ([{"path": [[0, 0, 0], [0, 1, 0]]}], {}, "give seconds that rise"),
        ([{"path": "none.csv"}], {}, "none.csv: no such file"),
        ([{"wait": 1}], {"reference": {"waypoints": [[1, 0]]}}, "cannot go with mission"),
        ([{"wait": 1}], {"start": {"absent": [0], "leader": 0}}, "is in start.absent"),
    ],
)
def test_a_step_that_cannot_be_done_is_refused_with_its_place(steps, keys, said):
    with pytest.raises(InputError, match=said):
        mission(*steps, **keys)


def test_the_second_lap_is_walked_too():
    steps = [{"formation": {"offsets": [[0, 0], [1, 0]]}}, {"join": 2}]
    assert mission(*steps, start={"absent": [2]}).mission.repeat == 1
    with pytest.raises(InputError, match=r"steps\[0\] cannot be done in the second lap"):
        mission(*steps, repeat=2, start={"absent": [2]})


@pytest.mark.filterwarnings("ignore::leader_selection.InputWarning")
@pytest.mark.parametrize(
    ("step", "keys", "said"),
    [
        ({"go": [4, 0]}, {"world": {"obstacles": [{"box": b} for b in ROOM]}}, "cannot be reached"),
        ({"go": [4, 0], "speed": 2}, {}, "asks for 2 m/s, but the group goes at"),
        ({"path": [[0, 0, 0], [2, 4, 0]]}, {}, "slowed evenly to 2.% of its speed"),
        ({"path": [[0, 0, 0], [20, 4, 0]]}, {"world": WALL}, "takes a robot into a wall"),
        ({"follow": {"path": [[0, 2, 0], [2, 6, 0]]}, "offset": [-2, 0]}, {}, "fall behind"),
        ({"wait": 200}, {}, "takes about 200 s, but the run ends at 120 s"),
    ],
)
def test_what_will_not_go_as_written_is_warned_of(step, keys, said):
    assert re.search(said, " ".join(warnings(mission(step, **keys))))


def test_check_lists_the_steps_and_says_how_long_they_take(tmp_path, capsys):
    scenario = mission({"go": [4, 0], "speed": 0.2}, {"wait": 7}, {"go": [0, 0]}, repeat=3)
    (file := tmp_path / "s.yaml").write_text(dump_scenario(scenario))
    assert main(["check", str(file)]) == 0
    out = capsys.readouterr().out
    assert "0  go to (4, 0): about 23 s" in out
    assert "The mission takes about 129 s, in 3 laps." in out


@pytest.mark.parametrize("head", ["", "steps:\n", "agents: 9\nmission:\n steps:\n"])
def test_an_operators_file_travels_with_its_paths(head, tmp_path):
    (tmp_path / "p.csv").write_bytes(SAVED["Excel in Germany"])
    (file := tmp_path / "m.yaml").write_text(head + "  - {path: p.csv}\n")
    scenario, (text, tables) = swarm(), pack_mission(file)
    (step,) = unpack_mission(text, tables, "m.yaml", scenario, at_the_start(scenario)).steps
    assert [list(row[:3]) for row in step.rows] == ROWS


def test_the_master_reads_no_file_that_a_sender_names(tmp_path):
    (file := tmp_path / "p.csv").write_bytes(SAVED["plain"])
    with pytest.raises(InputError, match=r"m.yaml:1: .*path names a file that was not sent along"):
        unpack_mission(f"- {{path: {file}}}", "", "m.yaml", build_scenario(agents=2), None)
