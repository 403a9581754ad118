"""The settling time that `check` predicts, beside the distributed simulator's, on random scenarios.

python -m benchmarks.method.forecast [SCENARIOS]
"""

import argparse
from random import Random
from statistics import median

from leader_selection.scenario.advice.forecast import forecast
from leader_selection.scenario.load import build_scenario
from leader_selection.sim.runner import run
from leader_selection.theory.graphs import GRAPH_TYPES

KINDS = {
    "constant leader": {"selection": {"strategy": "constant"}, "reference": {"period": 10}},
    "local selection": {},
    "local, relay": {"propagation": "relay"},
}


def draw(seed, keys):
    random = Random(seed)
    period = keys.get("reference", {}).get("period", 5)
    return build_scenario(
        agents=random.randint(4, 12),
        seed=seed,
        duration=4 * period,
        rate=random.choice([20, 50, 100]),
        graph={"type": random.choice(GRAPH_TYPES)},
        network={"delay": random.choice([0, 0.02, 0.05]), "loss": random.choice([0, 0, 0.2])},
        **keys,
    )


def main(count):
    print(
        f"{'':18}{'scenarios':>10}{'median miss':>13}{'within 25%':>12}{'predicted/simulated':>22}"
    )
    for name, keys in KINDS.items():
        ratios = []
        for seed in range(count):
            scenario = draw(seed, keys)
            simulated = run(scenario, "distributed")["settling_time"]
            tick = 1 / scenario.rate  # the resolution of both, and a floor for a time of zero
            ratios.append(max(forecast(scenario).settling_time, tick) / max(simulated, tick))
        misses = [abs(ratio - 1) for ratio in ratios]
        close = sum(miss <= 0.25 for miss in misses)
        span = f"{min(ratios):.2f} to {max(ratios):.2f}"
        print(f"{name:18}{count:>10}{median(misses):>13.0%}{close:>12}{span:>22}", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenarios", nargs="?", type=int, default=30)
    main(parser.parse_args().scenarios)
