"""Edges with weights: how they are read, and that they enter the Laplacian everywhere."""

import math
import re
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

from leader_selection import InputError, InputWarning, build_scenario, load_scenario, simulate
from leader_selection.cli.explanation import explain
from leader_selection.protocol.fingerprint import fingerprint
from leader_selection.scenario.advice.forecast import forecast
from leader_selection.scenario.advice.gains import recommend
from leader_selection.scenario.advice.weight import worst_eigenvalue
from leader_selection.scenario.dump import dump_scenario
from leader_selection.scenario.sections.strategies import first_leader
from leader_selection.sim import ideal
from leader_selection.theory.graphs import laplacian, sparse_laplacian
from leader_selection.view.snapshot import read_setting, setting_of, write_setting
from testbed.swarms import make_world, run_until, states
from testbed.trials.extensions import WEIGHTED, solver_case

EDGES = [[0, 1, 4.0], [1, 2, 0.25], [2, 3], [3, 0, 2.0], [0, 2, 3.0]]
CONSTANT = {"strategy": "constant"}


def networkx_laplacian(edges):
    graph = nx.Graph()
    graph.add_weighted_edges_from((*edge, 1.0)[:3] for edge in edges)
    return nx.laplacian_matrix(graph, sorted(graph)).toarray()


def line(*weights, **keys):
    edges = [[i, i + 1, weight] for i, weight in enumerate(weights)]
    return build_scenario(agents=len(edges) + 1, graph={"edges": edges}, **keys)


@pytest.fixture
def read(tmp_path):
    def read(text):
        (tmp_path / "swarm.yaml").write_text(text)
        return load_scenario(tmp_path / "swarm.yaml")

    return read


def test_the_laplacian_is_that_of_networkx_and_the_cycle_keeps_its_pairs():
    schedule = build_scenario(agents=4, graph={"edges": EDGES}).graph
    assert schedule.cycle == (((0, 1), (0, 2), (0, 3), (1, 2), (2, 3)),)
    (graph,) = schedule.graphs
    assert (laplacian(4, *graph) == networkx_laplacian(EDGES)).all()
    assert (sparse_laplacian(4, *graph).toarray() == networkx_laplacian(EDGES)).all()


@pytest.mark.parametrize(
    ("edge", "cause"),
    [
        *(
            (f"[0, 1, {x}]", "positive, finite number")
            for x in ("0", "-1", ".nan", ".inf", "x", "~")
        ),
        ("[0, 1, 0,5]", "no decimal comma"),
        ('[0, 1, "0,5"]', "a decimal point, not a comma: 0.5"),
        ("[0, 1, 2], [1, 0, 3]", "the weight 3.0, but it has 2.0"),
        ("[0, 1], [0, 1, 2]", "list it once"),
        ("[0, 0.5]", "an agent's index"),
    ],
)
def test_a_bad_weight_is_refused_with_its_line(read, edge, cause):
    with pytest.raises(InputError, match=rf"swarm.yaml:2: graph.edges\[.*{re.escape(cause)}"):
        read(f"agents: 2\ngraph: {{edges: [{edge}]}}")


def test_a_weight_that_may_be_a_decimal_comma_warns(read):
    with pytest.warns(InputWarning, match="1,5 is read as two items"):
        read("agents: 2\ngraph: {edges: [[0, 1,5]]}")


def test_weights_of_one_are_no_weights():
    assert line(1, 1.0) == build_scenario(agents=3, graph={"type": "line"})


def test_the_dump_and_the_fingerprint_keep_them(read):
    scenarios = [line(1, 1), line(1, 1e-6), line(1, 1.2e-6), line(1e6, 1 / 3)]
    scenarios.append(build_scenario(agents=5, graph=WEIGHTED))
    assert [read(dump_scenario(scenario)) for scenario in scenarios] == scenarios
    plain = [replace(scenarios[0], graph=scenario.graph) for scenario in scenarios]
    assert len(set(map(fingerprint, plain))) == len(scenarios)


def test_the_page_keeps_them():
    scenario = build_scenario(agents=5, graph=WEIGHTED)
    assert read_setting(write_setting("run", setting_of(scenario)))[1].graph == scenario.graph


def test_a_networkx_graphs_weights_count_if_asked_for():
    graph = nx.path_graph(3)
    graph[1][2]["weight"] = 0.5
    assert build_scenario(agents=3, graph={"edges": graph.edges(data="weight")}) == line(1, 0.5)


@pytest.mark.parametrize("weight", [1e-4, 0.5, 300.0])
def test_eigenvalues_scale_with_the_weights(weight):
    found = worst_eigenvalue(3, line(weight, weight).graph)
    assert found == pytest.approx(weight * (3 - math.sqrt(5)) / 2)


def test_doubled_weights_act_as_doubled_gains():
    keys = {"selection": CONSTANT, "duration": 1.0, "rate": 20}
    heavy = line(2, 2, 2, gains={"k_p": 4, "k_u": 3, "k_n": 50}, **keys)
    quick = line(1, 1, 1, gains={"k_p": 8, "k_u": 6, "k_n": 50}, **keys)
    for model in ("ideal", "distributed"):
        ours, theirs = (simulate(scenario, model=model).positions for scenario in (heavy, quick))
        assert ours == pytest.approx(theirs, abs=1e-9)
    assert forecast(heavy) == forecast(quick)
    assert recommend(heavy).degree == 2 * recommend(quick).degree == 4


@pytest.mark.parametrize("name", ["eigenvalue", "coherence", "controllability"])
def test_a_baseline_leads_from_the_agent_with_the_heavy_edges(name):
    edges = [[0, 1], [1, 2, 5], [2, 3, 5], [3, 0]]
    selection = {"strategy": f"best-{name}"}
    assert first_leader(build_scenario(agents=4, graph={"edges": edges}, selection=selection)) == 2


@pytest.mark.parametrize("size", [0.01, 1.0, 50.0])
def test_the_agents_find_the_weighted_eigenvalues(size):
    edges = [[i, j, size * (*weight, 1.0)[0]] for i, j, *weight in EDGES]
    world = make_world(agents=4, graph={"edges": edges})
    run_until(world, 2.0)
    matrix = networkx_laplacian(edges)
    exact = [np.linalg.eigvalsh(np.delete(np.delete(matrix, i, 0), i, 1))[0] for i in range(4)]
    assert [state.eigenvalue for state in states(world)] == pytest.approx(exact, rel=1e-4)


def test_an_agent_that_comes_late_still_counts_in_its_only_neighbours_eigenvalue():
    edges, late = [[0, 1, 3.0], [1, 2, 2.0]], [{"at": 0.1, "until": 1.0, "crash": 2}]
    world = make_world(agents=3, rate=40, graph={"edges": edges}, faults=late)
    run_until(world, 3.0)
    assert states(world)[1].eigenvalue == pytest.approx(2.0)  # M_1 is diag(3, 2).


def test_so_do_two_that_come_late_behind_one_agent_of_a_graph_without_weights():
    late = [{"at": 0.1, "until": 1.0, "crash": agent} for agent in (2, 3)]
    world = make_world(agents=4, rate=40, graph={"type": "line"}, faults=late)
    run_until(world, 4.0)
    exact = (3 - 5**0.5) / 2  # Of a path of three, led from its end.
    assert [state.eigenvalue for state in states(world)[1:3]] == pytest.approx(
        [exact] * 2, rel=1e-3
    )


def test_a_candidates_degree_still_counts_its_neighbours():
    swarm = ideal._Swarm(build_scenario(agents=4, graph={"edges": EDGES}))
    assert [candidate.degree for candidate in swarm._candidates(0.0)] == [3, 2, 3, 2]


@pytest.mark.parametrize(("strategy", "within"), [("constant", 0.05), ("local", 0.15)])
def test_the_distributed_model_is_close_to_the_ideal_one(strategy, within):
    scenario = solver_case("weights", rate=200, duration=2.4, selection={"strategy": strategy})
    exact, found = (simulate(scenario, model=model) for model in ("ideal", "distributed"))
    assert found.summary["error_integral"] == pytest.approx(
        exact.summary["error_integral"], rel=within
    )
    if strategy == "constant":
        plain = simulate(
            replace(scenario, graph=replace(scenario.graph, weights=())), model="ideal"
        )
        assert (
            abs(found.positions - exact.positions).max()
            < 0.1 * abs(plain.positions - exact.positions).max()
        )


def test_check_counts_them():
    text = " ".join("\n".join(explain(line(0.5, 0.5, duration=1.0, rate=10))).split())
    assert " 0.191 " in text  # Half of (3 − √5) / 2.
    assert "weights that add up to 1 at one agent" in text
