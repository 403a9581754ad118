"""How the cost of simulated robots that avoid each other grows with their number.

python -m benchmarks.network.scale [--sizes N ...] [--duration S] [--release FOLDER]

Each run is a process of its own. `run` is its CPU from the scenario's keys to the summary, start-up
included, and `process` adds Python's own start and the imports. FOLDER is a checkout of a release,
which then runs the first size too.

The second table tells the processor's caches from the work. It steps as many copies of the first
swarm in turn as make up the last size, so the work per robot stays and only the memory grows.
"""

import argparse
import json
import os
import subprocess
import sys
from pathlib import Path

KEYS = {
    "dimension": 2,
    "rate": 20,
    "formation": {"shape": "grid"},
    "graph": {"type": "grid"},
    "gains": {"k_p": 1, "k_u": 1},
    "start": {"spread": 0.2},
    "safety": {"avoid_collisions": True},
}
PROGRAM = """
import json, resource, sys, time, warnings
from leader_selection import build_scenario, simulate
warnings.simplefilter("ignore")
keys = json.loads(sys.argv[1])
simulate(build_scenario(**keys | {"agents": 4, "duration": 0.1}))
import scipy.spatial, scipy.sparse.csgraph, scipy.sparse.linalg  # Only large swarms load these.
began = time.process_time()
simulate(build_scenario(**keys))
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
print(time.process_time() - began, time.process_time(), peak)
"""
IN_TURN = """
import gc, json, sys, time, warnings
from leader_selection import build_scenario
from leader_selection.sim.distributed import Simulation
warnings.simplefilter("ignore")
keys = json.loads(sys.argv[1])
copies, scenario = keys.pop("copies"), build_scenario(**keys)
worlds = [Simulation(scenario) for _ in range(copies)]
ticks = int(scenario.duration * scenario.rate)
gc.disable()
began = time.process_time()
for world in worlds * ticks:
    world.step()
print((time.process_time() - began) / (ticks * copies * scenario.size))
"""


def measure(keys, folder, program=PROGRAM):
    """Return the numbers that `program` prints."""
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1", "PYTHONPATH": str(folder)}
    words = [sys.executable, "-c", program, json.dumps(keys)]
    return [*map(float, subprocess.check_output(words, cwd=folder, env=environment).split())]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sizes", type=int, nargs="+", default=[100, 1000], metavar="N")
    parser.add_argument("--duration", type=float, default=3.0, metavar="S")
    parser.add_argument("--release", type=Path, metavar="FOLDER")
    options = parser.parse_args()
    root, least, most = Path(__file__).parents[2], options.sizes[0], options.sizes[-1]
    runs = [(str(size), size, root) for size in options.sizes]
    if options.release:
        runs.append((f"{least}, release", least, options.release))
    print(f"{'robots':<16}{'run, s':>9}{'process, s':>12}{'peak, MB':>10}   over the first row")
    first = None
    for name, size, folder in runs:
        run, process, peak = costs = measure(
            KEYS | {"agents": size, "duration": options.duration}, folder
        )
        first = first or costs
        ratios = "".join(f"{a / b:>7.2f}" for a, b in zip(costs, first, strict=True))
        print(f"{name:<16}{run:>9.2f}{process:>12.2f}{peak:>10.0f}{ratios}", flush=True)
    print(f"\n{'swarms':<16}{'µs for a tick of one robot':>31}")
    for copies, size in ((1, least), (most // least, least), (1, most)):
        keys = KEYS | {"agents": size, "duration": options.duration, "copies": copies}
        (seconds,) = measure(keys, root, IN_TURN)
        print(f"{f'{copies} of {size}':<16}{1e6 * seconds:>31.0f}", flush=True)


if __name__ == "__main__":
    main()
