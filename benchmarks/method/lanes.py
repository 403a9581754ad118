"""What it costs in tracking that only some power iterations run at once.

python -m benchmarks.method.lanes

Swarms three times the number of lanes run as they are, and again with every agent told its exact
λ_{2,l} from the start.
"""

import argparse
import multiprocessing
import os
from concurrent.futures import ProcessPoolExecutor
from statistics import mean

from leader_selection import build_scenario
from leader_selection.compiled import VARIABLE
from leader_selection.protocol.messages import LANES
from leader_selection.report.recorder import Recorder
from leader_selection.sim.distributed import Simulation
from leader_selection.theory.graphs import laplacian
from leader_selection.theory.spectrum import grounded_eigenvalues

SEEDS = range(4)


class Told:
    """Takes the place of an agent's `PowerIteration`."""

    round, iterate, previous = 0, (0.0,) * LANES, (0.0,) * LANES

    def __init__(self, eigenvalue):
        self.eigenvalue = eigenvalue

    def update(self, _neighbours, _weights):
        pass


def integral(graph, seed, told):
    scenario = build_scenario(agents=3 * LANES, graph=graph, seed=seed, duration=20)
    world, recorder = Simulation(scenario), Recorder(scenario, None)
    if told:
        exact = grounded_eigenvalues(laplacian(scenario.size, scenario.graph.cycle[0]))
        for agent, eigenvalue in zip(world.agents, exact.tolist(), strict=True):
            agent.estimators.power = Told(eigenvalue)
    for _ in range(round(scenario.duration * scenario.rate)):
        recorder.add(world.step())
    return recorder.close(scenario.rate)["error_integral"]


def main():
    print(f"{3 * LANES} agents, {len(SEEDS)} seeds: error integral over that with exact λ")
    os.environ[VARIABLE] = "0"  # The compiled core takes no stand-in for its estimator.
    with ProcessPoolExecutor(mp_context=multiprocessing.get_context("spawn")) as pool:
        for graph in ({"type": "grid"}, {"type": "random", "degree": 3}):
            ours, exact = (
                [pool.submit(integral, graph, seed, told) for seed in SEEDS] for told in (0, 1)
            )
            ratio = mean(job.result() for job in ours) / mean(job.result() for job in exact)
            print(f"{graph['type']:<10}{ratio:.3f}", flush=True)


if __name__ == "__main__":
    argparse.ArgumentParser(description=__doc__).parse_args()
    main()
