"""What `network.send: on-change` saves, and what it costs, as ratios within one run.

python -m benchmarks.network.sending [--seeds N]

It simulates `paper` both ways.
"""

import argparse
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace

import numpy as np

from leader_selection import load_scenario
from leader_selection.report.errors import measure_chunk
from leader_selection.scenario.model import Network
from leader_selection.sim.distributed import Simulation

CASES = {
    "relay": ("relay", Network(), "≤ 0.25 at ≤ 1.1"),
    "relay, 30% loss": ("relay", Network(loss=0.3), "≤ 0.25 at ≤ 1.2"),
    "relay, 30% loss, 30 ± 10 ms": ("relay", Network(loss=0.3, delay=0.03, jitter=0.01), ""),
    "consensus": ("consensus", Network(), ""),
}


def simulate(scenario):
    """Return the states sent, and the error integral."""
    world = Simulation(scenario)
    samples = [world.step() for _ in range(round(scenario.duration * scenario.rate))]
    errors = measure_chunk(samples, scenario.gains.k_n).errors[:, 0]
    return world.states_sent, errors.sum() / scenario.rate


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=10)
    options = parser.parse_args()
    print(f"paper, seeds 0 to {options.seeds - 1}; on-change over every-tick")
    print(f"{'':<30}{'states':>8}{'error':>8}{'worst seed':>12}  target")
    draws = [load_scenario("paper", seed=seed) for seed in range(options.seeds)]
    with ProcessPoolExecutor() as pool:
        for name, (propagation, network, target) in CASES.items():
            every, change = (
                np.array([*pool.map(simulate, (replace(d, **keys) for d in draws))])
                for send in ("every-tick", "on-change")
                for keys in [{"propagation": propagation, "network": replace(network, send=send)}]
            )
            share, error = change.sum(0) / every.sum(0)
            worst = max(change[:, 1] / every[:, 1])
            print(f"{name:<30}{share:>8.3f}{error:>8.2f}{worst:>12.2f}  {target}", flush=True)


if __name__ == "__main__":
    main()
