"""How well `check` predicts the error of `local` over that of a constant leader.

python -m benchmarks.method.payoff [--seeds N]
"""

import argparse
from pathlib import Path

import numpy as np

from leader_selection import compare
from leader_selection.scenario.advice.payoff import payoff
from leader_selection.scenario.load import with_values
from leader_selection.scenario.reading.python_values import to_node
from leader_selection.scenario.reading.yaml_nodes import parse

POINTS = Path(__file__).with_name("points.yaml")
VARY = {
    "agents": [4, 8, 16],
    "graph.type": ["line", "ring", "star"],
    "propagation": ["consensus", "relay"],
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=2)
    seeds = parser.parse_args().seeds
    strategies = ["constant", "local"]
    runs = compare(POINTS, vary=VARY, strategies=strategies, seeds=seeds, model="distributed").runs
    document, shares = parse(POINTS.read_text(encoding="utf-8"), POINTS.name), []
    for constant, local in zip(runs[::2], runs[1::2], strict=True):
        values = {key: to_node(local[key], key) for key in (*VARY, "seed")}
        predicted = payoff(with_values(document, values)).selected
        shares.append(predicted * constant["error_integral"] / local["error_integral"])
    print(
        f"{len(shares)} scenarios: median miss {np.median(np.abs(np.subtract(shares, 1))):.0%}, "
        f"predicted over simulated {min(shares):.2f} to {max(shares):.2f}"
    )


if __name__ == "__main__":
    main()
