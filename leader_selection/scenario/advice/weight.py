"""The weight k_n of the error metric, under which the error falls between hand-overs."""

import math
from functools import lru_cache

from leader_selection.scenario.model import GraphSchedule
from leader_selection.theory.graphs import laplacian
from leader_selection.theory.spectrum import grounded_eigenvalues, least_grounded_eigenvalue
from leader_selection.theory.stability import least_weight

_LEAST_CHOSEN = 30.0
"""With a small k_n, even one that holds, the jump of e_p at a hand-over outweighs what it gains.
The leader then sticks, and the formation is no better than under a constant one.
"""
_BUDGET = 2_000**3
"""The most work spent on eigenproblems, as graphs·N³: a few seconds."""


def is_solvable(size: int, graph: GraphSchedule) -> bool:
    """Whether the graphs are known in advance, and small enough to decompose."""
    return 0 < len(set(graph.graphs)) * size**3 <= _BUDGET


@lru_cache(maxsize=2)  # The loader and the warnings both ask.
def worst_eigenvalue(size: int, graph: GraphSchedule) -> float:
    """Return the least λ_{2,l} of the graphs; unless they are solvable, of any connected graph."""
    lightest = min((min(each.weights, default=1.0) for each in graph.graphs), default=1.0)
    bound = least_grounded_eigenvalue(size, lightest)
    if not is_solvable(size, graph):
        return bound
    values = (grounded_eigenvalues(laplacian(size, *each)).min() for each in set(graph.graphs))
    return float(min(values)) or bound  # Rounding may hide an edge that is far the lightest.


def choose_weight(eigenvalue: float, k_p: float, k_u: float) -> float:
    """Return a k_n of at least 30 and 10% above the least that holds, rounded up to two digits."""
    wanted = max(_LEAST_CHOSEN, 1.1 * least_weight(eigenvalue, k_p, k_u))
    exponent = math.floor(math.log10(wanted)) - 1
    return float(f"{math.ceil(wanted / 10.0**exponent - 1e-6)}e{exponent}")
