"""From a strategy's name to the rule that runs, and to the first leader."""

import inspect
import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from leader_selection.errors import InputError
from leader_selection.parts import IMPORT_PATH, load_part
from leader_selection.scenario.model import Scenario
from leader_selection.scenario.reading.located_value import shown, suggestion
from leader_selection.scenario.sections.slots import range_graph
from leader_selection.theory.graphs import Graph, Matrix, laplacian
from leader_selection.theory.selection import (
    TIE,
    SelectionRule,
    any_candidate,
    any_neighbour,
    least_cost,
)
from leader_selection.theory.spectrum import coherence, control_spread, grounded_eigenvalues


class Strategy(NamedTuple):
    """A rule, and who applies it."""

    rule: SelectionRule | None
    """None for a fixed leader."""
    central: bool = False
    """Whether the master applies it to all agents, and not the leader to its neighbours."""
    cost: Callable[[Matrix], Matrix] | None = None
    """Where the graph decides the fixed leader: each agent's cost, from the Laplacian."""


BUILT_IN = {
    "local": Strategy(least_cost),
    "constant": Strategy(None),
    "global": Strategy(least_cost, central=True),
    "random": Strategy(any_candidate, central=True),
    "random-neighbor": Strategy(any_neighbour),
    "best-eigenvalue": Strategy(None, cost=lambda matrix: -grounded_eigenvalues(matrix)),
    "best-coherence": Strategy(None, cost=coherence),
    "best-controllability": Strategy(None, cost=control_spread),
}


def find_strategy(name: str) -> Strategy:
    """Return a built-in strategy, or import a user's rule from `module:name`.

    A class is instantiated anew by each call, so that no two agents or runs share its state.
    """
    if name in BUILT_IN:
        return BUILT_IN[name]
    if not re.fullmatch(IMPORT_PATH, name):
        raise InputError(
            f"there is no strategy {shown(name)}; {suggestion(name, BUILT_IN)}, "
            "or name a rule of your own as module:name"
        )
    rule = load_part(name, "strategy")
    try:
        if inspect.isclass(rule):
            if not any("__call__" in vars(base) for base in rule.__mro__):
                raise TypeError("the class has no __call__")
            rule = rule()
        inspect.signature(rule).bind("leader", "candidates", "random")
    except Exception as error:
        raise InputError(
            f"strategy {name} is no selection rule ({error}); write a function of (leader, "
            "candidates, random), or a class that takes no arguments and has such a __call__"
        ) from error
    return Strategy(rule)


def first_leader(scenario: Scenario) -> int:
    """Return who leads before the first selection: `start.leader`, or a baseline's choice.

    A baseline takes the least mean cost over the cycle; under `graph.range`, on the graph of the
    slots. Of tied agents, `start.leader` stays, else the lowest index leads.
    """
    strategy, graph = BUILT_IN.get(scenario.selection.strategy), scenario.graph
    if strategy is None or strategy.cost is None:
        return scenario.start.leader
    cycle = (
        graph.graphs if graph.range is None else [Graph(range_graph(scenario.offsets, graph.range))]
    )
    costs = np.mean([strategy.cost(laplacian(scenario.size, *each)) for each in cycle], axis=0)
    tied = np.flatnonzero(costs <= costs.min() + TIE * abs(costs.min()))
    return scenario.start.leader if scenario.start.leader in tied else int(tied[0])
