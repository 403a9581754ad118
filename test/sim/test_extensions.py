"""Robots that lag, and deputies: `ideal` against an ODE solver, and the agents against `ideal`."""

import math

import numpy as np
import pytest

from leader_selection import build_scenario, simulate
from leader_selection.sim import flow, ideal
from leader_selection.sim.network import MASTER
from testbed.judges.ode import worst_gap
from testbed.swarms import errors, leaders, make_world, run_until, states
from testbed.trials.extensions import CASES, integral, solver_case

LAG = {"response": {"delay": 0.15, "lag": 0.3}}


@pytest.mark.slow
@pytest.mark.parametrize("name", CASES)
def test_ideal_agrees_with_an_ode_solver(name):
    scenario = solver_case(name, duration=0.8)
    samples = list(ideal.samples(scenario))
    assert len({sample.leader for sample in samples}) > 1 or "constant" in name
    assert worst_gap(scenario, samples) < 1e-7


def test_a_leader_that_lags_has_the_textbook_step_response():
    keys = {"reference": {"velocities": [[1.0, 0.0, 0.0]]}, "selection": {"strategy": "constant"}}
    scenario = build_scenario(agents=3, duration=1.0, robots=LAG, **keys)
    assert ideal.check(scenario) == []
    for sample in ideal.samples(scenario):
        since = max(sample.time - 0.15, 0.0)
        speed = 1.0 - math.exp(-since / 0.3)
        way = sample.positions[0][0] - scenario.start.positions[0][0]
        assert (way, sample.velocities[0][0]) == pytest.approx((since - 0.3 * speed, speed))


def test_a_lag_that_vanishes_changes_nothing():
    def positions(lag):
        keys = {"robots": {"response": {"lag": lag}}, "gains": {"k_p": 5, "k_u": 2.5}}
        return simulate(build_scenario(agents=4, duration=0.3, **keys), model="ideal").positions

    assert positions(1e-8) == pytest.approx(positions(0.0), abs=1e-6)
    assert positions(1e-300) == pytest.approx(positions(0.0), abs=1e-9)


def test_a_large_swarm_takes_the_series_and_agrees_too(monkeypatch):
    monkeypatch.delattr(flow, "expm")
    selection = {"strategy": "constant", "deputies": [70]}
    scenario = build_scenario(agents=100, duration=0.3, rate=20, robots=LAG, selection=selection)
    assert worst_gap(scenario, ideal.samples(scenario)) < 1e-7


@pytest.mark.slow
@pytest.mark.parametrize("name", ["unlike robots, constant", "lag and delay", "deputies"])
def test_the_agents_come_near_the_exact_solution(name):
    scenario = solver_case(name, duration=3.0, rate=100)
    assert integral(scenario, "distributed") == pytest.approx(integral(scenario), rel=0.15)


def test_deputies_lower_the_error_but_not_where_all_know_the_reference():
    def integrals(**keys):
        keys |= {"agents": 8, "duration": 3.0, "rate": 20, "graph": {"type": "line"}}
        return [
            simulate(
                build_scenario(selection={"strategy": "constant", "deputies": deputies}, **keys),
                model="ideal",
            ).summary["error_integral"]
            for deputies in ([], [7], [4, 7])
        ]

    assert (np.diff(integrals()) < 0).all()
    assert np.ptp(integrals(propagation="relay")) < 1e-9


def deputised(*faults, **keys):
    """A line of six, led from one end, whose reference turns at 1 s."""
    return make_world(
        agents=6,
        rate=50,
        graph={"type": "line"},
        reference={"period": 1.0, "velocities": [[1.0, 0.0], [0.0, 1.0]]},
        faults=list(faults),
        **{"selection": {"strategy": "constant", "deputies": [5]}, **keys},
    )


def test_only_the_deputy_that_leads_drops_the_formation_law():
    world = deputised(selection={"strategy": "random-neighbor", "deputies": [0, 1, 2]})
    led = set()
    for _ in range(40):
        world.step()
        led.update(leaders(world))
        for state in states(world)[:3]:
            assert state.estimate == (1.0, 0.0, 0.0)
            assert (state.velocity == state.estimate) == state.leading or not any(state.correction)
    assert len(led & {0, 1, 2}) > 1


def test_a_deputy_that_dies_is_not_missed_and_serves_again_when_back():
    world = deputised({"at": 0.2, "until": 2.0, "crash": 5})
    before = run_until(world, 1.9)[-1]
    assert {state.claim.epoch for state in states(world)} == {1}
    assert before.estimates[4][1] > 0.0
    assert run_until(world, 2.2)[-1].estimates[5] == (0.0, 1.0, 0.0)
    assert errors(world, run_until(world, 12.0)[-1]).formation_error < 0.05


def test_a_deputy_that_the_master_cannot_reach_gets_the_reference_from_its_neighbours():
    world = deputised()
    run_until(world, 0.5)
    world.links.delays = lambda *link: () if set(link) == {MASTER, 5} else (0,)
    assert run_until(world, 1.04)[-1].estimates[5] == (1.0, 0.0, 0.0)
    assert run_until(world, 1.2)[-1].estimates[5] == (0.0, 1.0, 0.0)


def test_a_deputy_that_is_cut_off_from_master_and_leader_stops_with_its_part():
    world = deputised({"at": 0.5, "partition": [[0, 1, 2], [3, 4, 5]]})
    sample = run_until(world, 3.0)[-1]
    assert sample.estimates == [*sample.estimates[:3], *[(0.0, 0.0, 0.0)] * 3]
    assert sample.estimates[0] == (0.0, 1.0, 0.0)
    assert len(leaders(world)) == 2
