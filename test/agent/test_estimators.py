"""The agents' estimates, against NumPy on the whole graph."""

from random import Random

import networkx as nx
import numpy as np
import pytest

from leader_selection.agent.estimators.averages import Averages
from leader_selection.agent.leadership.costs import score
from leader_selection.protocol.config import configure
from leader_selection.protocol.messages import LANES
from leader_selection.theory.cost import decay_rate
from leader_selection.theory.graphs import laplacian, random_graph
from testbed.swarms import make_world, run_until, states

GRAPHS = {
    **{kind: {"type": kind} for kind in ("line", "ring", "star", "complete", "grid")},
    "lollipop": {"edges": list(nx.lollipop_graph(7, 3).edges)},
    "barbell": {"edges": list(nx.barbell_graph(4, 2).edges)},
    "tree": {"edges": random_graph(10, 1.0, Random(1))},
    "random": {"edges": random_graph(10, 3.5, Random(2))},
}


def true_eigenvalues(size, edges):
    matrix = laplacian(size, edges)
    return [np.linalg.eigvalsh(np.delete(np.delete(matrix, i, 0), i, 1))[0] for i in range(size)]


def assert_eigenvalues(world, graph=0, tolerance=0.01):
    truth = true_eigenvalues(world.scenario.size, world.scenario.graph.cycle[graph])
    assert [state.eigenvalue for state in states(world)] == pytest.approx(truth, rel=tolerance)


@pytest.mark.slow
@pytest.mark.parametrize("name", GRAPHS)
def test_power_iteration_is_within_one_percent_in_ten_seconds(name):
    world = make_world(graph=GRAPHS[name])
    run_until(world, 10.0)
    assert_eigenvalues(world)


@pytest.mark.slow
def test_power_iteration_recovers_after_each_graph_change():
    world = make_world(graph={"period": 6.0, "cycle": [GRAPHS["star"], GRAPHS["line"]]})
    for number, time in enumerate((5.9, 11.9, 17.9)):
        run_until(world, time)
        assert_eigenvalues(world, number % 2)


@pytest.mark.slow
def test_a_settled_power_iteration_rests_until_a_crash_far_away_wakes_it():
    world = make_world(graph=GRAPHS["ring"], faults=[{"at": 6.0, "crash": 9}])

    def rounds(start, end):
        run_until(world, start)
        before = world.agents[4].state.round
        run_until(world, end)
        return world.agents[4].state.round - before

    assert rounds(4.9, 5.9) == 20
    assert_eigenvalues(world, tolerance=1e-8)
    assert rounds(7.0, 8.0) == 100
    run_until(world, 12.0)
    line = true_eigenvalues(9, [(i, i + 1) for i in range(8)])
    assert [state.eigenvalue for state in states(world)] == pytest.approx(line, rel=1e-3)


@pytest.mark.slow
def test_loss_and_delay_do_not_bias_the_power_iteration():
    network = {"loss": 0.3, "delay": 0.03, "jitter": 0.02, "duplicate": 0.2}
    world = make_world(graph=GRAPHS["line"], network=network)
    run_until(world, 15.0)
    assert_eigenvalues(world, tolerance=1e-3)


@pytest.mark.slow
def test_agents_beyond_the_lanes_take_turns():
    world = make_world(agents=LANES + 4, graph={"edges": random_graph(LANES + 4, 5.0, Random(3))})
    run_until(world, 4.5)
    assert_eigenvalues(world, tolerance=0.02)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["line", "star", "complete"])
def test_pi_ace_finds_the_mean_from_any_state_despite_loss(name):
    world = make_world(graph=GRAPHS[name])
    random, generator = Random(0), np.random.default_rng(0)
    signals = generator.normal(size=(10, 7))
    filters = [Averages() for _ in signals]
    for averages, own in zip(filters, signals, strict=True):
        averages.offsets, averages.integrals = (
            generator.normal(size=7).tolist(),
            tuple(generator.normal(size=7)),
        )
        averages.feed(tuple(own))
    graph = [config.schedule[0] for config in world.configs]
    heard = [{} for _ in graph]
    for _ in range(1500):
        sent = [
            agent.state._replace(means=averages.means, integrals=averages.integrals)
            for agent, averages in zip(world.agents, filters, strict=True)
        ]
        for i, averages in enumerate(filters):
            heard[i] |= {j: sent[j] for j in graph[i] if j not in heard[i] or random.random() > 0.3}
            averages.mix(sent[i], list(heard[i].values()))
            averages.feed(tuple(signals[i]))
    for averages in filters:
        assert averages.means == pytest.approx(signals.mean(axis=0), abs=5e-3)


@pytest.mark.slow
def test_the_means_follow_a_moving_group_without_lag():
    world = make_world(graph=GRAPHS["ring"])
    run_until(world, 12.0)
    means = np.mean([state.anchor + state.estimate for state in states(world)], axis=0)
    assert means[3] == pytest.approx(1.0, abs=0.01)
    for state in states(world):
        assert state.means[:6] == pytest.approx(means, abs=1e-3)


@pytest.mark.slow
def test_the_number_of_agents_is_counted_in_each_part():
    parts = [[0, 1, 2], [3, 4, 5, 6, 7, 8, 9]]
    faults = [{"at": 1, "until": 5, "partition": parts}, {"at": 3, "until": 7, "crash": 3}]
    world = make_world(faults=faults)
    for time, sizes in ((2.9, [3] * 3 + [7] * 7), (4.9, [3] * 3 + [6] * 6), (6.9, [9] * 9)):
        run_until(world, time)
        assert [state.tree.size for state in states(world)] == sizes
    run_until(world, 9.0)
    assert {state.tree.size for state in states(world)} == {10}


@pytest.mark.parametrize("east", [0.0, 5e6])
def test_scores_from_exact_means_are_the_papers_cost(east):
    world = make_world(graph=GRAPHS["random"], gains={"k_n": 30})
    run_until(world, 0.2)
    swarm = configure(world.scenario)[0].swarm
    sent = [s._replace(anchor=(s.anchor[0] + east, *s.anchor[1:])) for s in states(world)]
    p, u, gamma = (
        np.array([getattr(s, f) for s in sent]) for f in ("anchor", "estimate", "correction")
    )
    gamma -= gamma.mean(axis=0)  # Exactly so in continuous time.
    sent = [s._replace(correction=tuple(g)) for s, g in zip(sent, gamma, strict=True)]
    reference = np.array([0.3, -0.7, 0.0])
    energy = (u**2).sum(1) + (((u + gamma) ** 2).sum(1) + ((p - p.mean(0)) ** 2).sum(1)) / 30
    means = (*p.mean(0), *u.mean(0), energy.mean())

    def cost(m):
        others = np.arange(10) != m
        e_u, e_v = (u - reference)[others], (u + gamma - reference)[others]
        squared = (e_u**2).sum() + ((e_v**2).sum() + ((p - p[m]) ** 2).sum()) / 30
        return squared * np.exp(-2 * decay_rate(sent[m].eigenvalue, 5.0, 2.5, 30.0) * 0.05)

    arguments = (sent[0].time, tuple(reference), 10)
    local = [c.cost for c in score(sent[:3], *arguments, means, swarm)]
    central = [c.cost for c in score(sent, *arguments, None, swarm)]
    assert local == pytest.approx([cost(m) for m in range(3)], rel=1e-7)
    assert central == pytest.approx([cost(m) for m in range(10)], rel=1e-7)
