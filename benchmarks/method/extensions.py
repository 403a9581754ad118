"""What goes beyond the paper: robots that lag, deputies, and the choice of a fixed leader.

python -m benchmarks.method.extensions solver|deputies|paper|fixed [--seeds N]
"""

import argparse
from dataclasses import replace

import numpy as np

from leader_selection import build_scenario, load_scenario
from leader_selection.scenario.sections.strategies import first_leader
from leader_selection.sim import ideal
from leader_selection.theory.graphs import degrees
from testbed.judges.ode import worst_gap
from testbed.trials.extensions import CASES, integral, solver_case


def solver(seeds):
    print("| case | greatest gap to the ODE solver | distributed over ideal |")
    for name in CASES:
        scenarios = [solver_case(name, duration=3.0, seed=seed) for seed in seeds]
        gap = max(worst_gap(scenario, ideal.samples(scenario)) for scenario in scenarios)
        faster = [replace(scenario, rate=100.0) for scenario in scenarios]
        ratios = [integral(s, "distributed") / integral(s) for s in faster]
        print(f"| {name} | {gap:.0e} | {min(ratios):.3f} to {max(ratios):.3f} |", flush=True)


def deputies(seeds):
    print("| graph, strategy | deputies | ideal | distributed over ideal, on the first seed |")
    spread = {"line": ([], [19], [10, 19], [6, 13, 19]), "ring": ([], [10], [7, 13], [5, 10, 15])}
    for graph, choices in spread.items():
        for strategy in ("constant", "local"):
            for chosen in choices:
                selection = {"strategy": strategy, "deputies": chosen}
                keys = {"graph": {"type": graph}, "gains": {"k_n": 600}, "selection": selection}
                scenarios = [build_scenario(agents=20, duration=20, seed=s, **keys) for s in seeds]
                exact = [integral(scenario) for scenario in scenarios]
                ratio = integral(scenarios[0], "distributed") / exact[0]
                row = f"{graph}, {strategy} | {chosen} | {np.mean(exact):.1f} | {ratio:.3f}"
                print(f"| {row} |", flush=True)


def paper(seeds):
    print("| strategy | deputies | ideal | distributed over ideal |")
    for strategy, chosen in (("constant", (4, 9)), ("local", (4,)), ("local", (4, 9))):
        scenarios = [load_scenario("paper", seed=seed, strategy=strategy) for seed in seeds]
        scenarios = [replace(s, selection=replace(s.selection, deputies=chosen)) for s in scenarios]
        exact = np.array([integral(scenario) for scenario in scenarios])
        ratios = [integral(scenario, "distributed") for scenario in scenarios] / exact
        spread = f"{ratios.min():.3f} to {ratios.max():.3f}"
        print(f"| {strategy} | {list(chosen)} | {exact.mean():.2f} | {spread} |", flush=True)


def fixed(seeds):
    """Compare each way to pick a fixed leader with the best one in hindsight, by trying all."""
    names = ("constant", "best-eigenvalue", "best-coherence", "best-controllability")
    print("| graph |", " | ".join(names), "| greatest degree | local |")
    for graph in ("line", "grid", "random"):
        rows = []
        for seed in seeds:
            keys = {"agents": 12, "duration": 10, "rate": 20, "graph": {"type": graph}}
            base = build_scenario(seed=seed, **keys)

            def under(strategy, leader=0, base=base):
                selection = replace(base.selection, strategy=strategy)
                return replace(base, selection=selection, start=replace(base.start, leader=leader))

            each = [integral(under("constant", leader)) for leader in range(base.size)]
            picks = [first_leader(under(name)) for name in names]
            picks.append(int(np.argmax(degrees(base.size, base.graph.cycle[0]))))
            rows.append(np.array([*(each[pick] for pick in picks), integral(base)]) / min(each))
        print(
            f"| {graph} |", " | ".join(f"{x:.2f}" for x in np.mean(rows, axis=0)), "|", flush=True
        )


if __name__ == "__main__":
    parts = {part.__name__: part for part in (solver, deputies, paper, fixed)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=parts)
    parser.add_argument("--seeds", type=int, default=5)
    arguments = parser.parse_args()
    parts[arguments.part](range(arguments.seeds))
