"""How many times as fast as another checkout the `distributed` model runs, compiled and plain.

python -m benchmarks.runs.speed OTHER [CASE ...] [--rounds N]    # after `make core`

All three simulate the same run at the same time on one core, so that they meet the same noise. The
time is CPU time, from the loaded scenario to the result, so it includes the agents' start-up.
"""

import argparse
import os
import statistics
import subprocess
import sys
from pathlib import Path

from leader_selection.compiled import VARIABLE

ROOT = Path(__file__).parents[2]
CASES = {
    "paper": 'load_scenario("paper")',
    "drones": 'load_scenario("drones", duration=20)',
    "wheeled": 'load_scenario("wheeled", duration=45)',
    "rooms": 'load_scenario("rooms", duration=45)',
    "crowd": """build_scenario(
        agents=200, dimension=2, rate=20, duration=3, graph={"type": "grid"},
        formation={"shape": "grid"}, start={"spread": 0.2}, gains={"k_p": 1, "k_u": 1},
        safety={"avoid_collisions": True})""",
}

WORKER = """
import os, sys, time
from leader_selection import build_scenario, load_scenario, simulate

os.sched_setaffinity(0, {{min(os.sched_getaffinity(0))}})
simulate(load_scenario(duration=0.1))
scenario = {}
print(flush=True)
sys.stdin.readline()
began = time.process_time()
simulate(scenario)
print(time.process_time() - began)
"""


def speeds(case, other):
    """Return how many times as fast as `other` this checkout is: compiled, and plain."""
    command = [sys.executable, "-W", "ignore", "-c", WORKER.format(CASES[case])]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    workers = [
        subprocess.Popen(command, cwd=root, env=environment | {VARIABLE: setting}, **pipes)
        for root, setting in ((other, "0"), (ROOT, "1"), (ROOT, "0"))
    ]
    for worker in workers:
        worker.stdout.readline()
    for worker in workers:
        worker.stdin.close()
    theirs, *ours = (float(worker.stdout.read()) for worker in workers)
    return [theirs / seconds for seconds in ours]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other", type=Path, help="the root of the checkout to compare with")
    parser.add_argument("cases", nargs="*", metavar="CASE", help=f"of {', '.join(CASES)}")
    parser.add_argument("--rounds", type=int, default=3)
    arguments = parser.parse_args()
    if not set(arguments.cases) <= set(CASES) or arguments.rounds < 1:
        parser.error(f"choose cases from {', '.join(CASES)}, and at least one round")
    print(f"{'':<10}{'compiled':>22}{'plain':>22}")
    for case in arguments.cases or CASES:
        rounds = [speeds(case, arguments.other) for _ in range(arguments.rounds)]
        cells = (
            f"{statistics.median(r):.2f} ({min(r):.2f} to {max(r):.2f})"
            for r in zip(*rounds, strict=True)
        )
        print(f"{case:<10}" + "".join(f"{cell:>22}" for cell in cells), flush=True)


if __name__ == "__main__":
    main()
