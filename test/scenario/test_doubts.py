"""Input that is valid but probably a slip: it keeps its meaning, and gets a warning."""

import json
import re

import networkx as nx
import pytest

import leader_selection as ls
from leader_selection.cli import main
from leader_selection.resources import config_directory
from leader_selection.scenario.dump import dump_scenario
from leader_selection.scenario.load import load_scenario
from leader_selection.scenario.reading.keys import SCENARIO
from leader_selection.scenario.reading.text import shipped_scenarios

FIXED = "agents: 2\nstart: {positions: [[0, 0], [1, 0]]}\nreference: {velocities: [[1, 0]]}\n"


@pytest.fixture
def write(tmp_path):
    def write(text, name="swarm.yaml"):
        (tmp_path / name).write_text(text.replace(r"\n", "\n"), encoding="utf-8")
        return tmp_path / name

    return write


def table(text):
    return [[cell.strip() for cell in row.split("|")] for row in text.strip().splitlines()]


# The second line of a file that begins `agents: 3`; the same as it is read; and the warning.
DOUBTED = """
reference: {velocities: [[0,5, 0]]}     | 0,5 > 0, 5   | reference.velocities[0] may hold a decimal
reference: {waypoints: [[1, -2,5]]}     | 2,5 > 2, 5   | write -2.5 for one
reference: {waypoints: [[1,5e-1, 2]]}   | 1,5 > 1, 5   | write 1.5e-1 for one
reference: {waypoints: [[1,05,2]]}      | ,05, > ,5,   | write 1.05 for one
formation: {offsets: [[0, 0, 0], [1,5, 0], [2, 0, 0]]} | 1,5 > 1, 5 | offsets[1] may hold a decimal
start: {positions: [[0, 0, 0], [1,5, 0], [2, 0, 0]]} | 1,5 > 1, 5 | positions[1] may hold a decimal
start: {headings: [0, 1,5]}             | 1,5 > 1, 5   | start.headings may hold a decimal
robots: {actual: {drift: [0,1, 0]}}     | 0,1 > 0, 1   | robots.actual.drift may hold a decimal
robots: {scan: {pose: [0,1, 0]}}        | 0,1 > 0, 1   | robots.scan.pose may hold a decimal
robots: {preset: turtlebot3, max_turn_rate: }     | : } > : null} | wipes the preset's 2.84
robots: {preset: turtlebot3, max_speed: }         | : } > : null} | wipes the preset's 0.22
robots: {preset: mavros, max_acceleration: }      | : } > : null} | wipes the preset's 1.0
robots: {preset: turtlebot4, each: {1: {max_turn_acceleration: }}} | : } > : null} | preset's 2.0
robots: {preset: mavros, command: {frame_id: }}   | : } > : ""}   | wipes the preset's map
robots: {max_speed: 1, each: {1: {max_speed: }}}  | : } > : null} | each.1.max_speed is blank
safety: {bounds: }                                | : } > : null} | safety.bounds is blank
faults: [{at: 1, crash: 0, until: }]              | : } > : null} | faults[0].until is blank
"""


@pytest.mark.parametrize(("text", "change", "warning"), table(DOUBTED))
def test_a_slip_is_named_and_keeps_its_meaning(write, text, change, warning):
    scenario = load_scenario(write(f"agents: 3\n{text}"))
    (doubt,) = scenario.doubts
    assert "swarm.yaml:2: " in doubt
    assert warning in doubt
    plain = load_scenario(write(f"agents: 3\n{text.replace(*change.split(' > '))}"))
    assert (plain, plain.doubts) == (scenario, ())
    assert load_scenario(write(dump_scenario(scenario))).doubts == ()


DEGREES = """
robots: {scan: {pose: [0, 0, 90]}}                   | for 90° write 1.5708
robots: {max_turn_rate: 180}                         | for 180°/s write 3.1416
robots: {each: {2: {max_turn_acceleration: 90}}}     | for 90°/s² write 1.5708
faults: [{at: 1, turned_pose: 0, offset: -45}]       | for -45° write -0.7854
start: {headings: [0, 0, 7]}                         | for 7° write 0.12217
"""


@pytest.mark.parametrize(("text", "remedy"), table(DEGREES))
def test_an_angle_of_many_turns_is_doubted(write, text, remedy):
    (doubt,) = load_scenario(write(f"agents: 3\n{text}")).doubts
    assert f"angles are in radians, so {remedy}" in doubt


UNITS = """
network: {delay: 30}                                     | for 30 ms write 0.03
network: {jitter: 5}                                     | for 5 ms write 0.005
robots: {pose_delay: 40}                                 | for 40 ms write 0.04
robots: {actual: {lag: 8}}                               | for 8 ms write 0.008
robots: {preset: turtlebot3, max_speed: 22}              | for 22 cm/s write 0.22
robots: {preset: crazyswarm2, each: {1: {downwash: 60}}} | for 60 cm write 0.6
"""


@pytest.mark.parametrize(("text", "remedy"), table(UNITS))
def test_a_value_that_fits_another_unit_is_doubted_and_kept(write, text, remedy):
    scenario = load_scenario(write(f"agents: 3\n{text}"))
    (doubt,) = scenario.doubts
    assert remedy in doubt
    assert f": {remedy.split()[1]}.0" in dump_scenario(scenario)


@pytest.mark.parametrize(
    "text",
    [
        "reference: {velocities: [[1,0,0], [0,1,0.5], [-1,2,-3]]}",
        "dimension: 2\nreference: {waypoints: [[1,5], [2,0]]}\nsafety: {bounds: [[-9,9], [-9,9]]}",
        "network: {delay: 0.5, loss: 1}\nrobots: {preset: mavros, max_speed: 12, radius: 1}",
        "graph: {edges: [[0,1], [1,2]]}\nselection: {deputies: [0,1, 2]}",
        "start: {headings: [6.283, -3.14, 0]}\nfaults: [{at: 1, clock: 0, offset: 90}]",
        "robots: {preset: turtlebot3, max_turn_rate: null, max_acceleration: ~}\nnetwork:",
    ],
)
def test_what_is_plainly_meant_is_not_doubted(write, text):
    assert load_scenario(write(f"agents: 3\n{text}")).doubts == ()


def test_no_shipped_scenario_is_doubted():
    assert [name for name in shipped_scenarios() if load_scenario(name).doubts] == []


def test_the_files_that_a_scenario_names_are_doubted_too(write):
    picture = config_directory() / "maps" / "rooms.png"
    keys = "resolution: 0.05\nnegate: 0\nfree_thresh: 0.2\noccupied_thresh: 0.6\n"
    write(f"origin: [-1,5, 90]\nimage: {picture}\n{keys}", "map.yaml")
    drone = "{enabled: true, initial_position: [%s]}"
    write(f"robots:\n  a: {drone % '0, 0, 0'}\n  b: {drone % '1,5, 0'}", "fleet.yaml")
    doubts = "\n".join(load_scenario(write("agents: fleet.yaml\nworld: {map: map.yaml}")).doubts)
    assert "fleet.yaml:3: robots.b.initial_position may hold a decimal comma" in doubts
    assert "map.yaml:1: origin may hold a decimal comma" in doubts
    assert "map.yaml:1: origin[2] is 90 rad" in doubts


def test_a_thousand_slips_are_a_few_warnings(write):
    path = write("agents: 3\nreference:\n  waypoints:\n" + "  - [1,5, 2]\n" * 1000)
    doubts = load_scenario(path).doubts
    assert len(doubts) == 9
    assert "swarm.yaml:12: reference.waypoints[8] and 991 more" in doubts[-1]


REFUSED = r"""
agents: 3\nstart: {headings: [90, 180, 0]}     | angles are in radians, so for 90° write 1.5708
agents: 3\nrobots: {scan: {pose: [0, 0, 180]}} | angles are in radians, so for 180° write 3.1416
agents: 3\nstart: {headings: [−9e1, 0, 0]}     | so for -90° write -1.5708
agents: 3\nnetwork: {loss: 30}                 | for 30% write 0.3
agents: 3\nnetwork: {duplicate: 0.5 %}         | for 0.5% write 0.005
agents: 3\nnetwork: {delay: 30ms}              | for 30 ms write 0.03
agents: 3\nrobots: {response: {delay: 150}}    | for 150 ms write 0.15
agents: 3\nduration: 1,000                     | 1000 or, for a decimal point, 1.000
agents: 3\nstart: {headings: [90deg, 0, 0]}    | an angle in radians
agents: 3\nfaults: [{at: 1, turned_pose: 0, offset: 90°}] | an angle in radians
agents: 3\nstart: {headings: [pi/2, 0, 0]}     | π/2 is 1.5708
agents: 3\nstart: {headings: [0, 1,57]}        | If 1,57 holds a decimal comma, write 1.57
agents: 2\nstart: {headings: [0, 1,5]}         | If 1,5 holds a decimal comma, write 1.5
agents: 2\nstart: {positions: [[0,5, 0], [2, 0]]} | If 0,5 holds a decimal comma, write 0.5
agents: 3\nreference: {waypoints: [[1,5; 2]]}  | a decimal point within each
agents: 3\ngains: {k_p: 2,5e-1}                | decimal comma
agents: 2\ngraph: {edges: [[0, 1]], weights: [2]} | the third item of its edge
swarm:\n  ros__parameters:\n    agents: 3      | swarm.yaml:2: this is a ROS parameters file
/**: {ros__parameters: {use_sim_time: true}}   | this is a ROS parameters file
agents: 3\nlab: {swarm: {master: {ros__parameters: {}}}} | this is a ROS parameters file
image: map.pgm\nresolution: 0.05               | this is a map
robots: {}\nrobot_types: {}                    | `agents: FILE`
agents: 3\ngains:\n	k_p: 1                     | indented with a tab
"""


@pytest.mark.parametrize(("text", "cause"), table(REFUSED))
def test_a_refusal_names_the_likely_slip(write, text, cause):
    with pytest.raises(ls.InputError, match=re.escape(cause)):
        load_scenario(write(text))


def test_an_unknown_key_is_answered_with_every_choice(write):
    with pytest.raises(ls.InputError) as caught:
        load_scenario(write("agents: 3\nxyz: 1"))
    assert [key for key in SCENARIO.keys if key not in str(caught.value)] == []


@pytest.mark.parametrize("head", ["", "\n# made by a script\n---\n"])
def test_json_may_be_indented_with_tabs(write, head):
    keys = {"agents": 3, "rate": 20, "reference": {"velocities": [[1, 5, 0]]}}
    scenario = load_scenario(write(head + json.dumps(keys, indent="\t")))
    assert (scenario, scenario.doubts) == (ls.build_scenario(**keys), ())


def test_weights_of_a_graph_are_said_to_be_ignored():
    graph = nx.path_graph(3)
    nx.set_edge_attributes(graph, 1.0, "weight")
    plain = ls.build_scenario(graph=graph)
    assert plain.doubts == ()
    graph[0][1]["weight"] = 5.0
    with pytest.warns(ls.InputWarning, match="graph has edge weights, which are ignored"):
        assert ls.build_scenario(graph=graph) == plain
    with pytest.warns(ls.InputWarning, match="edge weights"):
        ls.build_scenario(graph={"cycle": [nx.star_graph(2), graph]})
    with pytest.warns(ls.InputWarning, match="parallel edges"):
        assert ls.build_scenario(graph=nx.MultiGraph([(0, 1), (1, 0), (1, 2)])) == plain


@pytest.mark.parametrize(
    ("text", "warns"),
    [
        (FIXED, True),
        ("agents: 2\nrobots: {preset: turtlebot3}\nreference: {waypoints: [[1, 0]]}", True),
        (FIXED.replace("velocities: [[1, 0]]", ""), False),
        (FIXED.replace("positions: [[0, 0], [1, 0]]", "") + "dimension: 2", False),
        (FIXED + "graph: {cycle: [{type: line}, {type: random}]}", False),
        (FIXED + "network: {loss: 0.1}", False),
        (FIXED + "robots: {pose_noise: 0.01}", False),
        (FIXED + "selection: {strategy: random}", False),
    ],
)
def test_a_seed_that_changes_nothing_is_doubted(write, text, warns):
    assert load_scenario(write(text + "\nseed: 7")).doubts == ()
    doubts = load_scenario(write(text), seed=7).doubts
    assert ["leaves nothing to draw" in doubt for doubt in doubts] == [True] * warns


def test_a_stored_run_that_is_made_longer_says_that_its_reference_ends(write):
    path = write(dump_scenario(load_scenario("paper", duration=6)))
    assert load_scenario(path, duration=10).doubts == ()
    (doubt,) = load_scenario(path, duration=30).doubts
    assert "reference.velocities end at 10 s, so the last is held" in doubt
    assert load_scenario("paper", duration=60).doubts == ()


@pytest.mark.slow
@pytest.mark.parametrize(
    "words",
    [
        "check",
        "check --dump",
        "simulate --model ideal --out o",
        "compare --seeds 1 --strategies local --jobs 1 --out o",
    ],
)
def test_each_command_prints_a_doubt_once(write, words, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    write("agents: 3\nduration: 0.1\nreference: {velocities: [[0,5, 0]]}")
    assert main([*words.split(), "swarm.yaml"]) == 0
    assert capsys.readouterr().err.count("warning: swarm.yaml:3: reference.velocities[0] may") == 1


def test_python_and_a_live_run_get_the_doubts_too(write):
    from leader_selection.ros.processes.plan import live_warnings

    path = write("agents: 3\nduration: 0.1\nsafety:\n  bounds:")
    with pytest.warns(UserWarning, match="safety.bounds is blank"):
        ls.simulate(path, model="ideal")
    with pytest.warns(ls.InputWarning, match="safety.bounds is blank"):
        scenario = ls.load_scenario(path)
    assert scenario.doubts[0] in live_warnings(scenario)
