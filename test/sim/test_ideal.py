"""The exact model, against stored exact solutions and an adaptive Runge-Kutta solver."""

import csv
import json
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.linalg import expm

from leader_selection import InputError, RunError, build_scenario, load_scenario, simulate
from leader_selection.scenario.model import Gains
from leader_selection.scenario.sections.strategies import BUILT_IN
from leader_selection.sim import flow, ideal
from leader_selection.theory.graphs import laplacian, sparse_laplacian
from testbed.swarms import REFERENCE

SEEN = []


def spy(leader, candidates, random):
    SEEN.append((leader, candidates))
    return candidates[-1].agent


def stranger(leader, candidates, random):
    return 99


def exact(**keys):
    return simulate(build_scenario(**{"agents": 6, "duration": 2.0, **keys}), model="ideal")


def handover_times(run):
    return run.trace["time"][np.diff(run.trace["leader"], prepend=run.scenario.start.leader) != 0]


@pytest.mark.parametrize("strategy", ["constant", "local", "global"])
@pytest.mark.parametrize("name", ["six-graphs", "planar-line"])
def test_gives_the_reference_solutions(name, strategy):
    run = simulate(load_scenario(REFERENCE / f"{name}.yaml", strategy=strategy), model="ideal")
    rows = list(csv.DictReader((REFERENCE / f"{name}.csv").read_text().splitlines()))
    ticks = [round(float(row["time"]) * 100) for row in rows]
    assert run.trace["leader"][ticks].tolist() == [int(row[f"{strategy}_leader"]) for row in rows]
    errors = [float(row[f"{strategy}_error"]) for row in rows]
    assert run.trace["error"][ticks] == pytest.approx(errors, abs=1e-7)
    expected = json.loads((REFERENCE / "summaries.json").read_text())[name][strategy]
    assert {key: run.summary[key] for key in expected} == pytest.approx(expected, abs=1e-7)


def test_positions_agree_with_runge_kutta_when_events_fall_between_ticks():
    run = exact(
        duration=1.0,
        graph={"period": 0.333, "cycle": [{"type": "line"}, {"type": "star"}]},
        reference={"period": 0.415},
        selection={"strategy": "constant"},
        start={"leader": 2},
    )
    scenario = run.scenario
    slots = np.array(scenario.offsets)
    state = np.stack([scenario.start.positions, np.zeros((6, 3))])
    for begin, end in pairwise([0.0, 0.333, 0.415, 0.666, 0.83, 0.99]):
        matrix = laplacian(6, scenario.graph.cycle[scenario.graph.index_at(begin)])
        matrix[2] = 0.0
        state[1, 2] = scenario.reference.velocity_at(begin)

        def slope(_, flat, matrix=matrix):
            p, u = flat.reshape(2, 6, 3)
            return np.ravel([u - 5.0 * matrix @ (p - slots), -2.5 * matrix @ u])

        solution = solve_ivp(slope, (begin, end), state.ravel(), rtol=1e-11, atol=1e-12)
        state = solution.y[:, -1].reshape(2, 6, 3)
    assert run.positions[-1] == pytest.approx(state[0], abs=1e-8)


def test_the_rate_only_decides_where_the_solution_is_sampled():
    keys = {"selection": {"period": 0.055}, "reference": {"period": 0.605}}
    coarse, fine = exact(rate=20, **keys), exact(rate=200, **keys)
    assert coarse.summary["handovers"] > 5
    assert coarse.trace["leader"].tolist() == fine.trace["leader"][::10].tolist()
    assert coarse.positions == pytest.approx(fine.positions[::10], abs=1e-10)


@pytest.mark.parametrize("solver", [flow.modal_step, flow.series_step])
@pytest.mark.parametrize(("k_p", "k_u"), [(5.0, 2.5), (3.0, 3.0), (0.5, 200.0)])
def test_both_solvers_give_the_matrix_exponential(solver, k_p, k_u):
    matrix = sparse_laplacian(4, ((0, 1), (0, 2), (1, 2), (2, 3)))
    state = np.random.default_rng(0).normal(size=(8, 3))
    state[[0, 4]] = 0.0
    led = matrix.toarray() * [[0], [1], [1], [1]]
    generator = np.block([[-k_p * led, np.eye(4)], [0 * led, -k_u * led]])
    later = solver(matrix, 0, Gains(k_p, k_u, 30.0), 0.1)(state)
    assert later == pytest.approx(expm(0.1 * generator) @ state, abs=1e-12)


@pytest.mark.slow
def test_a_large_sparse_swarm_runs_as_it_would_on_the_dense_solver(monkeypatch):
    keys = {"agents": 400, "duration": 0.1, "graph": {"type": "grid"}}
    dense_solver = flow.modal_step
    monkeypatch.delattr(flow, "modal_step")
    sparse = exact(**keys)
    monkeypatch.setattr(flow, "series_step", dense_solver)
    assert exact(**keys).positions == pytest.approx(sparse.positions, abs=1e-10)


@pytest.mark.parametrize("strategy", [*BUILT_IN, "leader_selection.examples:well_connected"])
def test_every_strategy_converges_and_repeats(strategy):
    first, second = (exact(duration=4.5, selection={"strategy": strategy}) for _ in range(2))
    assert first.trace["error"][-1] < 0.2 * first.trace["error"][0]
    assert np.array_equal(first.positions, second.positions)


@pytest.mark.parametrize(("strategy", "stride"), [("random-neighbor", 1), ("random", 5)])
def test_only_a_central_strategy_jumps_across_the_graph(strategy, stride):
    run = exact(duration=10.0, graph={"type": "line"}, selection={"strategy": strategy})
    assert abs(np.diff(run.trace["leader"])).max() == stride


def test_a_relayed_reference_is_known_everywhere_at_once():
    run = exact(propagation="relay", reference={"period": 1.0}, selection={"strategy": "constant"})
    assert not run.trace["e_u"].any()
    assert (np.diff(run.trace["error"]) < 0).all()


def test_a_leader_dwells():
    run = exact(selection={"strategy": "random", "dwell": 0.3})
    assert np.diff(handover_times(run)).min() == pytest.approx(0.3)


def test_hysteresis_ends_the_hand_overs_once_the_error_is_under_it():
    keys = {"graph": {"type": "complete"}, "gains": {"k_n": 3000.0}}
    plain, damped = exact(**keys), exact(**keys, selection={"hysteresis": 0.05})
    small = damped.trace["time"][damped.trace["error"] < 0.05][0]
    assert handover_times(damped).max() <= small < handover_times(plain).max()


def test_a_rule_sees_the_leader_and_its_neighbours():
    SEEN.clear()
    run = exact(duration=0.1, graph={"type": "line"}, selection={"strategy": f"{__name__}:spy"})
    (_, first), (leader, second) = SEEN
    assert [(c.agent, c.degree) for c in first] == [(0, 1), (1, 2)]
    assert first[0].eigenvalue == pytest.approx(2 - 2 * np.cos(np.pi / 11))
    assert (leader, [c.agent for c in second]) == (1, [0, 1, 2])
    assert np.array([c.position for c in second]) == pytest.approx(run.positions[5, :3])
    assert second[1].estimate == run.scenario.reference.velocities[0]


def test_a_rule_that_names_a_stranger_fails_the_run():
    with pytest.raises(RunError, match=r"stranger failed at 0 s.*returned 99"):
        exact(selection={"strategy": f"{__name__}:stranger"})


def test_utm_coordinates_behave_like_local_ones():
    near = exact()
    start = near.scenario.start
    positions = tuple((x + 5e5, y + 5e6, z) for x, y, z in start.positions)
    far = simulate(replace(near.scenario, start=replace(start, positions=positions)), model="ideal")
    assert far.trace["error"] == pytest.approx(near.trace["error"], abs=2e-8)


@pytest.mark.parametrize(
    ("keys", "part"),
    [
        ({"network": {"loss": 0.1}}, "network"),
        ({"faults": [{"at": 1.0, "crash": 1}]}, "faults"),
        ({"safety": {"avoid_collisions": True}}, "safety"),
        ({"robots": {"max_speed": 2.0}}, "limits"),
        ({"robots": {"model": "differential"}}, "steering"),
        ({"robots": {"pose_noise": 0.01}}, "noise"),
    ],
)
def test_says_what_it_leaves_out(keys, part):
    assert ideal.check(build_scenario(agents=3)) == []
    assert any(part in warning for warning in ideal.check(build_scenario(agents=3, **keys)))


@pytest.mark.parametrize(
    "keys", [{"graph": {"range": 50.0}}, {"reference": {"waypoints": [[1, 1, 1]]}}]
)
def test_refuses_what_it_cannot_solve(keys):
    with pytest.raises(InputError, match="use the distributed model"):
        exact(**keys)
