"""Swarms with weights, lags and deputies, on which `ideal` is held against an ODE solver."""

from leader_selection import build_scenario
from leader_selection.sim import runner

UNLIKE = [
    {"response": {"delay": delay, "lag": lag}}
    for delay, lag in ((0.15, 0.12), (0.0, 0.5), (0.15, 0.0), (0.0, 0.0), (0.083, 0.3))
]
WEIGHTED = {
    "period": 0.533,
    "cycle": [
        {"edges": [[0, 1, 0.3], [1, 2], [2, 3, 2.5], [3, 4, 0.7]]},
        {"type": "star"},
        {"edges": [[0, 1, 4.0], [1, 2, 0.2], [2, 3], [3, 4, 1.5], [4, 0, 0.6], [1, 3, 3.0]]},
    ],
}
CASES = {
    "weights": {"graph": WEIGHTED},
    "weights, relay": {"graph": WEIGHTED, "propagation": "relay"},
    "weights, unlike robots, a deputy": {
        "graph": WEIGHTED,
        "each": UNLIKE,
        "selection": {"strategy": "global", "deputies": [3]},
    },
    "lag": {"robots": {"response": {"lag": 0.3}}},
    "lag and delay": {"robots": {"response": {"delay": 0.137, "lag": 0.3}}},
    "unlike robots, constant": {"each": UNLIKE, "selection": {"strategy": "constant"}},
    "unlike robots, relay": {"each": UNLIKE, "propagation": "relay"},
    "deputies": {"selection": {"deputies": [1, 4]}},
    "deputies, constant": {"selection": {"strategy": "constant", "deputies": [0, 3]}},
    "unlike robots, a deputy": {
        "each": UNLIKE,
        "selection": {"strategy": "global", "deputies": [3]},
    },
}


def solver_case(name, **keys):
    """Five agents, whose graph and reference change between the ticks."""
    keys = {
        "agents": 5,
        "rate": 40,
        "graph": {"period": 0.533, "cycle": [{"type": "line"}, {"type": "star"}, {"type": "ring"}]},
        "reference": {"period": 0.615},
        "gains": {"k_p": 2.0, "k_u": 2.5},
        **CASES[name],
        **keys,
    }
    if each := keys.pop("each", None):
        keys["robots"] = {"each": dict(enumerate(each))}
    return build_scenario(**keys)


def integral(scenario, model="ideal"):
    return runner.run(scenario, model)["error_integral"]
