"""The claims of the paper, each on seeded random graphs and states. The test's id is its seed."""

import networkx as nx
import numpy as np
import pytest
from scipy.linalg import expm

from leader_selection import build_scenario, load_scenario, simulate
from leader_selection.report.errors import measure
from leader_selection.sim import ideal
from leader_selection.sim.runner import run
from leader_selection.theory import cost
from leader_selection.theory.graphs import laplacian
from leader_selection.theory.metric import takeover_errors
from leader_selection.theory.spectrum import algebraic_connectivity, grounded_eigenvalues

K_P, K_U, K_N = 5.0, 2.5, 30.0


class Case:
    """A connected graph, a leader, p − d, û and u_r."""

    def __init__(self, seed):
        random = np.random.default_rng(seed)
        self.seed = seed
        self.size = int(random.integers(3, 11))
        self.graph = nx.gnp_random_graph(self.size, random.uniform(0.0, 0.6), seed=seed)
        self.graph.add_edges_from((int(random.integers(i)), i) for i in range(1, self.size))
        self.laplacian = laplacian(self.size, tuple(sorted(self.graph.edges)))
        self.leader = int(random.integers(self.size))
        self.misplaced, self.estimates = random.normal(size=(2, self.size, 3))
        self.reference = random.normal(size=3)
        self.corrections = -K_P * self.laplacian @ self.misplaced
        self.led = self.laplacian.copy()
        self.led[self.leader] = 0.0
        self.grounded = np.delete(np.delete(self.laplacian, self.leader, 0), self.leader, 1)

    def squared_error(self, leader):
        """‖e‖² just after `leader` takes over, from the definitions of e_p, e_v and e_û."""
        estimates = self.estimates.copy()
        estimates[leader] = self.reference
        velocities = estimates + self.corrections
        velocities[leader] = self.reference
        e_p = self.misplaced - self.misplaced[leader]
        e_v, e_u = velocities - self.reference, estimates - self.reference
        return np.sum(e_p**2) / K_N + np.sum(e_v**2) / K_N + np.sum(e_u**2)

    def scenario(self, **keys):
        gains = {"k_p": K_P, "k_u": K_U, "k_n": K_N}
        keys = {"duration": 1.5, "seed": self.seed, "gains": gains, **keys}
        return build_scenario(agents=self.size, graph=self.graph, **keys)


@pytest.fixture(params=range(8))
def case(request):
    return Case(request.param)


def test_the_leaders_laplacian_has_the_spectrum_of_the_grounded_one_and_zero(case):
    spectrum, grounded = np.linalg.eigvals(case.led), np.linalg.eigvalsh(case.grounded)
    assert abs(spectrum.imag).max() < 1e-9
    assert np.sort(spectrum.real) == pytest.approx([0.0, *grounded], abs=1e-9)
    assert grounded_eigenvalues(case.laplacian)[case.leader] == pytest.approx(grounded[0])
    assert grounded[0] > 1e-3


def test_the_grounded_rows_sum_to_minus_the_leaders_column_not_to_plus(case):
    column = np.delete(case.laplacian[:, case.leader], case.leader)
    assert column.any()
    assert case.grounded.sum(axis=1) == pytest.approx(-column)


def test_no_leader_is_better_connected_than_the_graph(case):
    led = np.sort(np.linalg.eigvals(case.led).real)
    assert (led <= np.linalg.eigvalsh(case.laplacian) + 1e-9).all()
    bound = algebraic_connectivity(case.laplacian) + 1e-9
    assert (grounded_eigenvalues(case.laplacian) <= bound).all()


def test_the_error_vanishes_at_the_rate_that_the_leaders_eigenvalue_sets(case):
    rate = K_U * np.linalg.eigvalsh(case.grounded)[0]
    scenario = case.scenario(
        duration=16.0 / rate,
        rate=20,
        reference={"velocities": [[1, 0, 0]]},
        start={"leader": case.leader},
        selection={"strategy": "constant"},
    )
    before, last = list(ideal.samples(scenario))[-2:]
    slope = 20 * np.log(measure(before, K_N).total / measure(last, K_N).total)
    assert slope == pytest.approx(rate, rel=0.02)


def test_the_decay_rate_is_the_greatest_eigenvalue_of_the_lemmas_matrix(case):
    m, one = case.grounded, np.eye(case.size - 1)
    q = np.block(
        [
            [-K_P / K_N * m, 0 * m, one / (2 * K_N)],
            [0 * m, -K_P / K_N * m, -K_U / (2 * K_N) * m],
            [one / (2 * K_N), -K_U / (2 * K_N) * m, -K_U * m],
        ]
    )
    rate = cost.decay_rate(np.linalg.eigvalsh(m)[0], K_P, K_U, K_N)
    assert np.linalg.eigvalsh(q)[-1] == pytest.approx(-rate)


@pytest.mark.parametrize("propagation", ["consensus", "relay"])
def test_between_hand_overs_the_error_falls_within_the_bound(case, propagation):
    scenario = case.scenario(propagation=propagation, selection={"period": 0.25})
    trace = simulate(scenario, model="ideal").trace
    factors = np.array(
        [
            cost.discount(value, K_P, K_U, K_N, 0.01, relay=propagation == "relay")
            for value in grounded_eigenvalues(case.laplacian)
        ]
    )
    assert (factors < 1.0).all()
    stays = np.diff(trace["leader"]) == 0
    fall = (trace["error"][1:] / trace["error"][:-1]) ** 2
    assert (fall <= factors[trace["leader"][:-1]] * (1 + 1e-7))[stays].all()


def test_the_bound_fails_for_a_weight_under_one_although_the_papers_condition_holds():
    k_n, step = 0.5, 1e-4
    assert 4 * k_n * K_P * K_U - K_U**2 > 1
    dynamics = np.array([[-K_P, 0, 1], [0, -K_P, -K_U], [0, 0, -K_U]])
    root = np.diag([k_n**-0.5, k_n**-0.5, 1.0])
    slowest = -np.log(np.linalg.norm(root @ expm(dynamics * step) @ np.linalg.inv(root), 2)) / step
    assert slowest < cost.decay_rate(1.0, K_P, K_U, k_n) - 0.05


def test_a_hand_over_resets_the_error_as_the_definitions_say(case):
    errors = takeover_errors(case.misplaced, case.estimates - case.reference, case.corrections, K_N)
    assert errors == pytest.approx([case.squared_error(m) for m in range(case.size)])


def test_the_new_leader_has_no_error_of_its_own(case):
    samples = list(ideal.samples(case.scenario(selection={"strategy": "random"})))
    assert len({sample.leader for sample in samples}) > 1
    for sample in samples:
        assert tuple(sample.estimates[sample.leader]) == sample.reference
        assert tuple(sample.velocities[sample.leader]) == sample.reference


def test_the_error_is_no_common_lyapunov_function():
    scenario = load_scenario("paper", strategy="random", duration=1.9)
    assert np.diff(simulate(scenario, model="ideal").trace["error"]).max() > 0.01


@pytest.mark.parametrize("shift", [0.0, 5e6])
def test_the_cost_expands_into_sums_and_local_terms(case, shift):
    places = case.misplaced + shift
    columns = places - places.mean(axis=0), case.estimates, case.corrections
    agents = [tuple(map(tuple, vectors)) for vectors in zip(*columns, strict=True)]
    mean_estimate, reference = tuple(case.estimates.mean(axis=0)), tuple(case.reference)
    energy = np.mean([cost.energy(*agent, K_N) for agent in agents])
    shared = cost.shared_sum(case.size, energy, mean_estimate, reference, K_N)
    for leader, agent in enumerate(agents):
        removed, added = cost.local_terms(*agent, reference, K_N)
        assert shared - removed + case.size * added == pytest.approx(case.squared_error(leader))


@pytest.mark.slow
def test_the_strategies_rank_by_settling_time_global_local_random_constant():
    means = [
        np.mean(
            [
                run(load_scenario("paper", strategy=strategy, seed=seed), "ideal")["settling_time"]
                for seed in range(4)
            ]
        )
        for strategy in ("global", "local", "random", "constant")
    ]
    assert (np.diff(means) > 0.05).all(), means
    assert means[1] == pytest.approx(0.7, abs=0.1)
