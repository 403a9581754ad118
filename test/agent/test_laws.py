"""The sampled laws: closed forms, and the traps of a network."""

import math
from dataclasses import replace
from random import Random

import numpy as np
import pytest

from leader_selection import Candidate, load_scenario, simulate
from leader_selection.scenario.model import Network
from leader_selection.theory.sampling import sampled_gain
from leader_selection.theory.selection import least_cost, select
from testbed.swarms import REFERENCE, errors, leaders, make_world, run_until

CONSTANT = {"strategy": "constant"}
SIX_GRAPHS = REFERENCE / "six-graphs.yaml"
EXACT_LOCAL = 7.997587778


def test_the_sampled_gain_tends_to_the_gain_and_never_overshoots():
    assert sampled_gain(5.0, 2, 1e-9) == pytest.approx(5.0)
    assert sampled_gain(5.0, 9, 0.05) * 9 * 0.05 == pytest.approx(1 - math.exp(-2.25))


def test_one_followers_estimate_follows_the_closed_form():
    world = make_world(agents=2, selection=CONSTANT)
    sample = run_until(world, 0.5)[-1]
    assert sample.estimates[0] == (1.0, 0.0, 0.0)
    assert sample.estimates[1][0] == pytest.approx(1 - math.exp(-2.5 * 0.5), abs=1e-9)


def test_one_followers_offset_decays_at_k_p():
    start = {"positions": [[0, 0], [2, 0]]}
    still, formation = {"velocities": [[0, 0]]}, {"offsets": [[0, 0], [1, 0]]}
    world = make_world(
        agents=2, selection=CONSTANT, start=start, reference=still, formation=formation
    )
    sample = run_until(world, 0.4)[-1]
    assert sample.positions[0] == (0.0, 0.0, 0.0)
    assert sample.positions[1][0] - 1 == pytest.approx(math.exp(-5 * 0.4), abs=1e-9)


@pytest.mark.slow
@pytest.mark.parametrize("graph", ["ring", "complete"])
@pytest.mark.parametrize("achieved", [40, 12, 7])
def test_a_computer_that_cannot_keep_the_rate_does_not_make_the_formation_swing(graph, achieved):
    world = make_world(graph={"type": graph}, rate=100, propagation="relay")
    first = errors(world, world.step()).formation_error
    world.scenario = replace(world.scenario, rate=achieved)  # The agents still expect 100 Hz.
    later = [errors(world, sample).formation_error for sample in run_until(world, 8.0)]
    assert max(later[5:]) < first
    assert later[-1] < 0.01


@pytest.mark.slow
@pytest.mark.parametrize("delay", [0.0, 0.05])
def test_stale_positions_do_not_bend_a_moving_line(delay):
    world = make_world(graph={"type": "line"}, network={"delay": delay}, propagation="relay")
    assert errors(world, run_until(world, 15.0)[-1]).formation_error < 0.01


@pytest.mark.slow
@pytest.mark.parametrize(("rate", "ticks_late"), [(20, 0), (50, 2), (100, 4)])
def test_the_complete_graph_is_stable_where_euler_steps_diverge(rate, ticks_late):
    world = make_world(
        graph={"type": "complete"}, rate=rate, robots={"pose_delay": ticks_late / rate}
    )
    assert errors(world, run_until(world, 6.0)[-1]).total < 0.01


def integral(scenario):
    return simulate(scenario).summary["error_integral"]


@pytest.mark.slow
def test_tracking_on_the_reference_scenario():
    scenario = load_scenario(SIX_GRAPHS)
    clean = integral(scenario)
    lossy = replace(scenario, network=Network(loss=0.3, delay=0.03, jitter=0.01))
    utm = tuple((x + 5e6, y + 5e6, z) for x, y, z in scenario.start.positions)
    assert 0.8 < clean / EXACT_LOCAL < 1.2
    assert integral(lossy) / EXACT_LOCAL < 1.6
    assert integral(replace(scenario, propagation="relay")) / EXACT_LOCAL < 0.3
    far = integral(replace(scenario, start=replace(scenario.start, positions=utm)))
    assert far == pytest.approx(clean, rel=0.1)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("strategy", "stays_local"),
    [("local", True), ("random-neighbor", True), ("global", False), ("random", False)],
)
def test_only_the_centralised_strategies_jump_across_the_graph(strategy, stays_local):
    world = make_world(graph={"type": "line"}, selection={"strategy": strategy})
    samples = run_until(world, 2.0)
    jumps = np.abs(np.diff([sample.leader for sample in samples]))
    assert np.count_nonzero(jumps) > 5
    assert (jumps.max() == 1) == stays_local
    assert max(sample.leaders for sample in samples) == 1


def test_a_selection_period_of_one_tick_still_lets_each_leader_lead():
    world = make_world(selection={"strategy": "random-neighbor", "period": 0.01})
    samples = run_until(world, 1.0)
    assert [sample.leaders for sample in samples[:6]] == [0, 1, 0, 1, 0, 1]


def test_a_constant_leader_stays():
    world = make_world(selection=CONSTANT, start={"leader": 4})
    assert {sample.leader for sample in run_until(world, 1.0)} == {4}
    assert leaders(world) == [4]


def candidates(*costs):
    return [Candidate(i, cost, 1.0, 2, (0, 0, 0), (0, 0, 0)) for i, cost in enumerate(costs)]


def test_ties_keep_the_leader_and_else_go_to_the_lowest_index():
    assert least_cost(2, candidates(1.0, 1.0, 1.0 + 5e-7), Random()) == 2
    assert least_cost(2, candidates(1.0 + 5e-7, 1.0, 1.0 + 2e-6), Random()) == 0


def test_hysteresis_is_in_units_of_the_error():
    assert select(least_cost, 0, candidates(1.0, 0.81), Random(), hysteresis=0.11) == 0
    assert select(least_cost, 0, candidates(1.0, 0.81), Random(), hysteresis=0.09) == 1


def handovers_under_noise(**selection):
    world = make_world(robots={"pose_noise": 0.01}, selection=selection, propagation="relay")
    run_until(world, 6.0)
    return np.flatnonzero(np.diff([sample.leader for sample in run_until(world, 10.0)]))


@pytest.mark.slow
def test_hysteresis_and_dwell_stop_the_chatter_of_noisy_poses():
    assert len(handovers_under_noise()) > 20
    assert len(handovers_under_noise(hysteresis=0.05)) == 0
    assert np.diff(handovers_under_noise(dwell=0.5)).min() >= 50
