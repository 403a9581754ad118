"""What deputies do to the choice of k_n."""

import math
from collections.abc import Iterator

from leader_selection.scenario.advice.gains import known_graphs
from leader_selection.scenario.advice.weight import worst_eigenvalue
from leader_selection.scenario.model import GraphSchedule, Scenario
from leader_selection.scenario.sections.agents import describe
from leader_selection.theory.deputies import error_falls, sufficient_weight
from leader_selection.theory.graphs import greatest_degree, laplacian
from leader_selection.theory.stability import least_weight

_BUDGET = 120**4
"""The most work spent on trying every leader, as graphs·N⁴: a second or two."""


def deputy_warnings(scenario: Scenario) -> Iterator[str]:
    """Yield a warning if k_n meets the paper's condition, yet deputies may let the error rise."""
    size, deputies, gains = scenario.size, scenario.selection.deputies, scenario.gains
    if not deputies or scenario.propagation == "relay":
        return
    graphs = tuple(dict.fromkeys(known_graphs(scenario)))
    eigenvalue = worst_eigenvalue(size, GraphSchedule.of(graphs))
    degree = max(greatest_degree(size, graph) for graph in graphs)
    enough = sufficient_weight(eigenvalue, degree, gains.k_p, gains.k_u)
    if not least_weight(eigenvalue, gains.k_p, gains.k_u) < gains.k_n <= enough:
        return
    verdict = "the graphs are too large to show that the error falls between hand-overs"
    if len(graphs) * size**4 <= _BUDGET:
        rising = (
            leader
            for matrix in (laplacian(size, *graph) for graph in graphs)
            for leader in range(size)
            if not error_falls(matrix, leader, deputies, gains.k_p, gains.k_u, gains.k_n)
        )
        if (leader := next(rising, None)) is None:
            return
        verdict = f"the error can rise while {describe(scenario.names, [leader])} leads"
    yield (
        f"with selection.deputies and gains.k_n at {gains.k_n:g}, {verdict}, though the swarm "
        f"converges; to be sure that it falls, set k_n to {math.floor(enough) + 1}"
    )
