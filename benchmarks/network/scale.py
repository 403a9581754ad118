"""How the cost of simulated robots that avoid each other grows with their number.

python -m benchmarks.network.scale [--sizes N ...] [--duration S] [--release FOLDER]

Each run is a process of its own. `run` is its CPU from the scenario's keys to the summary, start-up
included, and `process` adds Python's own start and the imports. FOLDER is a checkout of a release,
which then runs the first size too.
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


def measure(keys, folder):
    """Return the CPU seconds of the run and of its process, and the peak memory in MB."""
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1", "PYTHONPATH": str(folder)}
    words = [sys.executable, "-c", PROGRAM, json.dumps(keys)]
    return [*map(float, subprocess.check_output(words, cwd=folder, env=environment).split())]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sizes", type=int, nargs="+", default=[100, 1000], metavar="N")
    parser.add_argument("--duration", type=float, default=3.0, metavar="S")
    parser.add_argument("--release", type=Path, metavar="FOLDER")
    options = parser.parse_args()
    runs = [(str(size), size, Path(__file__).parents[2]) for size in options.sizes]
    if options.release:
        runs.append((f"{options.sizes[0]}, release", options.sizes[0], options.release))
    print(f"{'robots':<16}{'run, s':>9}{'process, s':>12}{'peak, MB':>10}   over the first row")
    first = None
    for name, size, folder in runs:
        run, process, peak = costs = measure(
            KEYS | {"agents": size, "duration": options.duration}, folder
        )
        first = first or costs
        ratios = "".join(f"{a / b:>7.2f}" for a, b in zip(costs, first, strict=True))
        print(f"{name:<16}{run:>9.2f}{process:>12.2f}{peak:>10.0f}{ratios}", flush=True)


if __name__ == "__main__":
    main()
