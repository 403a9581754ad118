"""What a scenario means: defaults, draws, presets, strategies, and the dump that repeats it."""

import math
import subprocess
import sys
from dataclasses import replace
from itertools import combinations
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, reject, settings
from hypothesis import strategies as st

from leader_selection.errors import InputError
from leader_selection.scenario.dump import dump_scenario
from leader_selection.scenario.load import build_scenario, load_scenario
from leader_selection.scenario.model import Fault, Gains
from leader_selection.scenario.reading.text import shipped_scenarios
from leader_selection.scenario.sections.presets import PRESETS
from leader_selection.scenario.sections.shapes import SHAPES, formation_offsets
from leader_selection.scenario.sections.slots import slot_problem
from leader_selection.scenario.sections.strategies import BUILT_IN, find_strategy, first_leader
from leader_selection.theory.graphs import GRAPH_TYPES, cut_off, edges_within, named_graph
from leader_selection.vehicle.robot import CommandLink, PoseLink
from testbed.swarms import REFERENCE

REFERENCES = sorted(REFERENCE.glob("*.yaml"))


def test_defaults():
    scenario = build_scenario(agents=4)
    assert (scenario.dimension, scenario.duration, scenario.seed, scenario.rate) == (3, 30, 0, 100)
    assert scenario.graph.cycle == (named_graph("ring", 4),)
    assert scenario.gains == Gains(5, 2.5, 30)
    assert (scenario.reference.period, scenario.reference.timeout) == (5, 2)
    assert 0.5 < np.abs(np.subtract(scenario.start.positions, scenario.offsets)).max() <= 1
    assert 0.5 < np.abs(scenario.reference.velocities).max() <= 1
    assert build_scenario(agents=4, robots={"model": "differential"}).dimension == 2


def test_default_times_adapt_to_the_rate_and_the_delay():
    slow = build_scenario(agents=3, rate=2)
    assert (slow.selection.period, slow.network.timeout, slow.robots[0].pose_timeout) == (0.5, 5, 2)
    assert build_scenario(agents=3, network={"delay": 0.2, "jitter": 0.1}).network.timeout == 1.2


@pytest.mark.parametrize("graph", [{"type": "line"}, {"range": 100}])
def test_the_chosen_weight_holds_for_the_worst_leader(graph):
    k_n = build_scenario(agents=20, graph=graph).gains.k_n
    eigenvalue = 2 - 2 * math.cos(math.pi / 39)
    assert 1 < eigenvalue**2 * (4 * k_n * 5 * 2.5 - 2.5**2) < 1.25


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("size", [2, 7, 27])
def test_a_shape_is_centred_and_spaced(shape, size):
    slots = formation_offsets(shape, size, 1.5, 3)
    assert np.mean(slots, axis=0) == pytest.approx(0, abs=1e-8)
    assert min(math.dist(a, b) for a, b in combinations(slots, 2)) == pytest.approx(1.5)
    assert cut_off(size, edges_within(slots, 1.5001)) == []


def test_the_seed_redraws_the_papers_starts_references_and_random_graphs():
    first, second = load_scenario("paper"), load_scenario("paper", seed=1)
    assert first.start != second.start
    assert first.reference != second.reference
    same = [a == b for a, b in zip(first.graph.cycle, second.graph.cycle, strict=True)]
    assert same == [True, True, True, False, False, True]
    for name in ("lossy", "relay"):
        assert replace(load_scenario(name), network=first.network, propagation="consensus") == first


def test_a_seed_draws_the_same_in_every_release():
    scenario = load_scenario("paper")
    assert scenario.start.positions[0] == (2.212263, -0.823846, -0.307331)
    assert scenario.reference.velocities[0] == (0.970448, -0.541082, -0.505831)
    assert scenario.graph.cycle[3][:4] == ((0, 1), (0, 7), (0, 8), (1, 9))


def test_drawn_references_keep_their_prefix_and_the_slowest_robots_limit():
    robots = {"max_speed": 2, "each": {1: {"max_speed": 0.5}}}
    short, long, endless = (
        build_scenario(agents=3, duration=duration, robots=robots).reference.velocities
        for duration in (11, 100, None)
    )
    assert (len(short), len(long)) == (3, 20)
    assert (long[:3], endless[:20]) == (short, long)
    assert 0.39 < max(math.hypot(*velocity) for velocity in endless) <= 0.4
    assert endless[-1] == (0, 0, 0)


@pytest.mark.parametrize("seed", range(20))
def test_drawn_starts_are_safe(seed):
    scenario = build_scenario(
        agents=8,
        seed=seed,
        formation={"spacing": 0.6},
        graph={"range": 0.9},
        robots={"model": "differential", "radius": 0.11},
        safety={"avoid_collisions": True, "bounds": [[10, 13], [-1, 1]]},
    )
    starts = scenario.start.positions
    assert all(10.11 <= x <= 12.89 and abs(y) <= 0.89 for x, y, _ in starts)
    assert min(math.dist(a, b) for a, b in combinations(starts, 2)) > 2 * 0.11 + 2 * 0.04
    assert cut_off(8, edges_within(starts, 0.9)) == []
    assert np.ptp(np.subtract(starts, scenario.offsets), axis=0).max() > 0.1


def test_presets_combine_and_yield_to_written_keys():
    scenario = build_scenario(
        agents=["a", 7, "c"],
        robots={
            "preset": ["mocap", "turtlebot3"],
            "max_speed": 0.1,
            "each": {
                "7": {"preset": "turtlebot4", "command": {"type": "Twist"}},
                "c": {"pose": {"type": "TF"}},
            },
        },
    )
    a, b, c = scenario.robots
    assert (a.driver, a.model, a.radius, a.max_speed) == ("hardware", "differential", 0.11, 0.1)
    assert a.pose == PoseLink("/vrpn_mocap/a/pose", "PoseStamped", "world")
    assert (b.radius, b.max_speed, b.pose.topic) == (0.175, 0.1, "/vrpn_mocap/agent_7/pose")
    assert b.command == CommandLink("cmd_vel", "Twist", "body", "base_link")
    assert c.pose == PoseLink("/tf", "TF", child_frame_id="c/base_link")


def test_another_source_of_poses_is_not_placed_by_the_start():
    pose = {"topic": "amcl_pose", "type": "PoseWithCovarianceStamped"}
    scenario = build_scenario(agents=2, robots={"preset": "turtlebot3", "pose": pose})
    assert scenario.robots[0].pose.origin == "world"


def test_robots_that_count_from_their_start_stand_on_their_slots():
    scenario = build_scenario(agents=3, robots={"preset": "turtlebot3"})
    assert scenario.start.positions == scenario.offsets


def test_a_link_implies_hardware():
    links = {"command": {"topic": "drive"}, "each": {1: {"driver": "built-in"}}}
    drivers = [robot.driver for robot in build_scenario(agents=2, robots=links).robots]
    assert drivers == ["hardware", "built-in"]


def test_faults_take_names_indices_and_roles():
    faults = [
        {"at": 1, "crash": "leader"},
        {"at": 2, "until": 3, "clock": "b", "offset": -3},
        {"at": 4, "partition": [["c"], [0, "b"]]},
    ]
    assert build_scenario(agents=["a", "b", "c"], faults=faults).faults == (
        Fault("crash", 1, target="leader"),
        Fault("clock", 2, 3, 1, offset=-3),
        Fault("partition", 4, parts=((2,), (0, 1))),
    )


def test_networkx_graphs_and_arrays_are_accepted():
    scenario = build_scenario(graph=nx.Graph([(2, 0), (0, 1)]), formation={"offsets": np.eye(3)})
    assert (scenario.graph.cycle, scenario.offsets[1]) == ((((0, 1), (0, 2)),), (0, 1, 0))
    assert build_scenario(graph=nx.Graph([("x", "y")])).names == ("x", "y")
    cycle = [nx.grid_2d_graph(2, 3), {"type": "grid"}]
    assert len(set(build_scenario(graph={"cycle": cycle}).graph.cycle)) == 1
    with pytest.raises(InputError, match="directed"):
        build_scenario(graph=nx.DiGraph([(0, 1)]))
    with pytest.raises(InputError, match="3 nodes for 4 agents"):
        build_scenario(agents=4, graph=nx.path_graph(3))


def test_an_operators_formation_is_judged_like_a_files():
    safety = {"avoid_collisions": True, "bounds": [[-2, 2], [-2, 2]]}
    scenario = build_scenario(agents=4, dimension=2, graph={"range": 1.2}, safety=safety)

    def problem(shape, spacing):
        return slot_problem(scenario, formation_offsets(shape, 4, spacing, 2))

    assert problem("line", 1.2) is None
    assert "two radii" in problem("line", 0.1)
    assert "does not fit" in problem("line", 2)
    assert "disconnected" in problem("grid", 2)
    assert "limit" in slot_problem(scenario, [(math.nan, 0, 0)] * 4)


@pytest.mark.parametrize("strategy", ["best-eigenvalue", "best-coherence", "best-controllability"])
def test_the_best_fixed_leader(strategy):
    def leader(graph, start):
        keys = {"selection": {"strategy": strategy}, "start": {"leader": start}}
        return first_leader(build_scenario(agents=6, graph=graph, **keys))

    assert [leader({"type": "line"}, start) for start in (0, 3)] == [2, 3]
    assert leader({"type": "star"}, 4) == 0
    assert leader({"cycle": [{"type": "ring"}, {"type": "star"}]}, 4) == 0
    assert leader({"range": 1}, 4) == 4


RULES = """
def stay(leader, candidates, random): return leader
class Counting:
    def __call__(self, leader, candidates, random): return leader
def short(leader): return leader
number = 3
"""


def test_a_users_rule_is_found_in_the_current_directory(tmp_path, monkeypatch):
    (tmp_path / "found_rules.py").write_text(RULES)
    (tmp_path / "broken_rules.py").write_text("import something_absent")
    monkeypatch.chdir(tmp_path)
    path = sys.path.copy()
    assert find_strategy("found_rules:stay").rule(4, [], None) == 4
    first, second = (find_strategy("found_rules:Counting").rule for _ in range(2))
    assert first is not second
    for name, cause in {
        "found_rules:stya": "did you mean 'stay'",
        "found_rules:short": "no selection rule",
        "found_rules:number": "no selection rule",
        "found_rules.py:stay": "leave .py out",
        "broken_rules:stay": "something_absent",
    }.items():
        with pytest.raises(InputError, match=cause):
            find_strategy(name)
    assert sys.path == path


def reloaded(scenario, folder):
    path = folder / "scenario.yaml"
    path.write_text(dump_scenario(scenario))
    return load_scenario(path)


@pytest.mark.parametrize("source", [*shipped_scenarios(), *REFERENCES], ids=lambda s: Path(s).stem)
def test_a_dump_repeats_the_scenario(source, tmp_path):
    scenario = load_scenario(source)
    assert reloaded(scenario, tmp_path) == scenario


def some_of(**keys):
    return st.fixed_dictionaries({}, optional=keys)


@st.composite
def scenario_keys(draw):
    words = st.sampled_from(["no", "null", "08", "007", "12", "e", "odom", "a_b", "True", "_x"])
    names = draw(st.lists(words, min_size=2, max_size=6, unique=True))
    agent, share, time = st.sampled_from(names), st.floats(0, 1), st.floats(1, 100)
    vectors = st.lists(st.tuples(st.floats(-1e7, 1e7), share), min_size=1, max_size=3)
    one_graph = st.fixed_dictionaries({"type": st.sampled_from(GRAPH_TYPES)})
    robot = {
        "preset": st.sampled_from(list(PRESETS)),
        "radius": st.floats(0, 0.4),
        "max_speed": st.none() | st.floats(1e-6, 9),
        "pose_delay": share,
        "command": some_of(topic=st.sampled_from(["drive", "/x/{name}/{name}_v"])),
        "pose": some_of(type=st.sampled_from(["TF", "Odometry"]), reliable=st.booleans()),
    }
    what = st.one_of(
        st.fixed_dictionaries({"crash": agent | st.just("leader")}),
        st.fixed_dictionaries({"clock": st.just("master"), "offset": share}),
        st.just({"until": 101, "partition": [names[:1], names[1:]]}),
    )
    optional = some_of(
        duration=st.none() | time,
        seed=st.integers(0, 2**64 - 1),
        rate=st.floats(1, 1000),
        formation=some_of(shape=st.sampled_from(SHAPES[:4]), spacing=st.floats(1, 2)),
        start=some_of(spread=share, leader=agent),
        graph=one_graph
        | st.just({"range": 3})
        | st.fixed_dictionaries({"cycle": st.lists(one_graph, min_size=1), "period": time}),
        reference=some_of(period=time, velocities=vectors) | some_of(waypoints=vectors, speed=time),
        gains=some_of(k_p=st.floats(1e-6, 1e6), k_u=st.floats(1e-6, 1e6), k_n=time),
        selection=some_of(strategy=st.sampled_from(list(BUILT_IN)), hysteresis=share, dwell=share),
        propagation=st.just("relay"),
        network=some_of(loss=share, burst=time, duplicate=share, delay=share, jitter=share),
        faults=st.lists(st.builds(lambda at, keys: {"at": at, **keys}, time, what), max_size=3),
        robots=some_of(**robot, each=st.dictionaries(agent, some_of(**robot), max_size=3)),
        safety=some_of(avoid_collisions=st.booleans(), bounds=st.just([[5e6, 6e6], [0.1, 19]])),
    )
    return {"agents": names, "dimension": 2, **draw(optional)}


@pytest.mark.slow
@settings(max_examples=120, deadline=None, derandomize=True, database=None)
@given(keys=scenario_keys())
def test_a_dump_repeats_any_scenario(keys, tmp_path_factory):
    try:
        scenario = build_scenario(**keys)
    except InputError:
        reject()
    assert reloaded(scenario, tmp_path_factory.getbasetemp()) == scenario


def test_a_dump_stays_short_and_loads_without_heavy_work(tmp_path):
    robots = {"preset": ["crazyswarm2", "mocap"]}
    text = dump_scenario(build_scenario(agents=200, graph={"type": "complete"}, robots=robots))
    assert "each" not in text
    assert len(text.splitlines()) < 2 * 200 + 80
    (tmp_path / "dump.yaml").write_text(text)
    script = (
        "import sys, numpy; numpy.linalg.eigh = numpy.linalg.eigvalsh = None\n"
        "from leader_selection.scenario.load import load_scenario; load_scenario(sys.argv[1])\n"
        "assert not {'scipy', 'networkx', 'matplotlib'} & set(sys.modules)"
    )
    result = subprocess.run([sys.executable, "-c", script, tmp_path / "dump.yaml"], check=False)
    assert result.returncode == 0
