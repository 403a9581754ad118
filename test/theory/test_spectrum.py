"""Graphs and their spectra, against closed forms, networkx and one eigenproblem per leader."""

import math
from itertools import accumulate
from random import Random

import networkx as nx
import numpy as np
import pytest
from scipy.linalg import expm, solve_continuous_lyapunov

from leader_selection.theory import graphs, spectrum
from leader_selection.theory.stability import least_weight

AWKWARD = {
    "petersen": nx.petersen_graph(),
    "hypercube": nx.hypercube_graph(4),
    "bipartite": nx.complete_bipartite_graph(3, 7),
    "tree": nx.balanced_tree(3, 3),
    "barbell": nx.barbell_graph(6, 3),
    "wheel": nx.wheel_graph(12),
    "lollipop": nx.lollipop_graph(20, 21),
}


def matrix(kind, size):
    return graphs.laplacian(size, graphs.named_graph(kind, size, Random(size)))


@pytest.mark.parametrize(
    ("kind", "connectivity", "values"),
    [
        ("line", 0.0979, [0.0273, 0.0341, 0.0437, 0.0581, 0.0810]),
        ("ring", 0.3820, [0.0979] * 10),
        ("star", 1, [1] + [0.1010] * 9),
        ("complete", 10, [1] * 10),
    ],
)
def test_figure_2_of_the_paper(kind, connectivity, values):
    laplacian = matrix(kind, 10)
    assert spectrum.algebraic_connectivity(laplacian) == pytest.approx(connectivity, abs=5e-5)
    found = spectrum.grounded_eigenvalues(laplacian)
    assert found[: len(values)] == pytest.approx(values, abs=5e-5)


def test_a_path_of_three_led_from_its_end():
    expected = pytest.approx((3 - math.sqrt(5)) / 2)
    assert spectrum.grounded_eigenvalue(matrix("line", 3), 0) == expected
    assert spectrum.least_grounded_eigenvalue(3) == expected


def test_a_long_line_matches_its_closed_form():
    longer_sides = np.maximum(np.arange(301), np.arange(301)[::-1])
    expected = 2 - 2 * np.cos(np.pi / (2 * longer_sides + 1))
    assert spectrum.grounded_eigenvalues(matrix("line", 301)) == pytest.approx(expected, abs=1e-12)


def every_laplacian():
    for kind in graphs.GRAPH_TYPES:
        for size in (2, 3, 9, 16, 41):
            yield pytest.param(matrix(kind, size), id=f"{kind}-{size}")
    for name, graph in AWKWARD.items():
        edges = list(nx.convert_node_labels_to_integers(graph).edges)
        yield pytest.param(graphs.laplacian(len(graph), edges), id=name)


@pytest.mark.parametrize("laplacian", list(every_laplacian()))
def test_one_decomposition_equals_one_problem_per_leader(laplacian):
    size = len(laplacian)
    grounded = [np.delete(np.delete(laplacian, i, 0), i, 1) for i in range(size)]
    with np.errstate(all="raise", under="ignore"):
        found = spectrum.grounded_eigenvalues(laplacian)
    assert found == pytest.approx([np.linalg.eigvalsh(m)[0] for m in grounded], abs=1e-11)
    assert found.min() >= spectrum.least_grounded_eigenvalue(size) - 1e-12
    traces = [np.trace(np.linalg.inv(m)) for m in grounded]
    assert spectrum.coherence(laplacian) == pytest.approx(traces)


def test_a_split_graph_follows_nobody():
    laplacian = graphs.laplacian(4, [(0, 1), (2, 3)])
    assert spectrum.grounded_eigenvalues(laplacian).tolist() == [0] * 4
    assert spectrum.algebraic_connectivity(laplacian) == 0
    assert np.isinf(spectrum.coherence(laplacian)).all()


def test_the_line_of_ten_needs_a_weight_over_27():
    least = least_weight(spectrum.least_grounded_eigenvalue(10), 5, 2.5)
    assert least == pytest.approx(27.005, abs=5e-4)


@pytest.mark.parametrize("seed", range(10))
def test_graph_functions_agree_with_networkx(seed):
    graph = nx.gnm_random_graph(20, 12 + 2 * seed, seed=seed)
    edges, parts = graphs.normalised(graph.edges), list(nx.connected_components(graph))
    assert graphs.components(20, edges) == sorted(sorted(part) for part in parts)
    assert graphs.diameter(20, edges) == max(nx.diameter(graph.subgraph(p)) for p in parts)
    expected = np.diag(graphs.degrees(20, edges)) - nx.to_numpy_array(graph)
    assert (graphs.laplacian(20, edges) == expected).all()
    assert (graphs.sparse_laplacian(20, edges).toarray() == expected).all()


def test_a_grid_is_a_grid():
    assert nx.is_isomorphic(nx.Graph(graphs.named_graph("grid", 12)), nx.grid_2d_graph(3, 4))


@pytest.mark.parametrize(("degree", "count"), [(1, 29), (4, 60), (99, 435)])
def test_a_random_graph_is_connected_with_the_degree_asked_for(degree, count):
    edges = graphs.random_graph(30, degree, Random(1))
    assert (len(edges), graphs.cut_off(30, edges)) == (count, [])


def test_edges_within_a_range_far_from_the_origin():
    points = np.random.default_rng(0).uniform(0, 10, (300, 3))
    pairs = graphs.named_graph("complete", 300)
    expected = tuple((i, j) for i, j in pairs if math.dist(points[i], points[j]) <= 1.5)
    assert graphs.edges_within(points + 5e6, 1.5) == expected


@pytest.mark.slow
@pytest.mark.parametrize("laplacian", list(every_laplacian()))
def test_control_spread_is_where_a_steady_push_leaves_the_group(laplacian):
    size = len(laplacian)
    pushes = np.block([[-laplacian, np.eye(size)], [np.zeros((size, 2 * size))]])
    ends = expm(40.0 / spectrum.algebraic_connectivity(laplacian) * pushes)[:size, size:]
    assert spectrum.control_spread(laplacian) == pytest.approx(size * ends.var(axis=0), rel=1e-6)


def test_control_spread_of_a_hundred_matches_closed_forms_where_every_gramian_is_singular():
    n = 100
    ring = (n**2 - 1) * (n**2 + 11) / (720 * n)  # from the sum of the fourth powers of cosecants
    for kind, expected in (("ring", ring), ("complete", (n - 1) / n**3)):
        assert spectrum.control_spread(matrix(kind, n)) == pytest.approx(expected, rel=1e-10)
    hub, *leaves = spectrum.control_spread(matrix("star", n))
    assert hub == pytest.approx((n - 1) / n**3, rel=1e-10)
    assert leaves == pytest.approx([(n - 2) / (n - 1) + 1 / (n**3 * (n - 1))] * 99, rel=1e-10)
    assert np.isinf(spectrum.control_spread(graphs.laplacian(4, ((0, 1), (2, 3))))).all()


def test_control_spread_on_a_line_of_a_hundred_matches_whole_numbers():
    """Pushed at l, each link carries the push of those beyond it, so L⁺[l] is a running sum."""
    n, expected = 100, []
    for leader in range(n):
        places = [0, *accumulate(k if k <= leader else k - n for k in range(1, n))]
        expected.append((n * sum(x * x for x in places) - sum(places) ** 2) / n**3)
    assert spectrum.control_spread(matrix("line", n)) == pytest.approx(expected, rel=1e-10)


def test_the_trace_of_the_followers_gramian_only_counts_the_leaders_neighbours():
    laplacian = matrix("random", 9)
    for leader in range(9):
        rest = np.delete(laplacian, leader, axis=0)
        inputs = rest[:, [leader]]
        gramian = solve_continuous_lyapunov(np.delete(rest, leader, axis=1), inputs @ inputs.T)
        assert np.trace(gramian) == pytest.approx(laplacian[leader, leader] / 2)
