"""The CPU time of an agent's tick, over that of another checkout.

python -m benchmarks.runs.tick_cost OTHER [--rounds N]

The two simulate the same runs at the same time on one core, so that both meet the same noise.
"""

import argparse
import os
import statistics
import subprocess
import sys
from pathlib import Path

RUNS = {"paper": 4, "drones": 10, "wheeled": 45, "rooms": 30}
"""Shipped scenarios, and their seconds."""

WORKER = """
import os, sys, time
from leader_selection import load_scenario, simulate
from leader_selection.agent.agent import Agent

os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
scenario, tick, spent = load_scenario(sys.argv[1], duration=float(sys.argv[2])), Agent.tick, [0.0]

def timed(*arguments):
    began = time.process_time()
    output = tick(*arguments)
    spent[0] += time.process_time() - began
    return output

Agent.tick = timed
print(flush=True)
sys.stdin.readline()
simulate(scenario)
print(spent[0])
"""


def ratio(name, other):
    command = [sys.executable, "-W", "ignore", "-c", WORKER, name, str(RUNS[name])]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    workers = [
        subprocess.Popen(command, cwd=root, env=os.environ | {"PYTHONPATH": str(root)}, **pipes)
        for root in (Path(__file__).parents[2], other.resolve())
    ]
    for worker in workers:
        worker.stdout.readline()
    for worker in workers:
        worker.stdin.close()
    ours, theirs = (float(worker.stdout.read()) for worker in workers)
    return ours / theirs


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other", type=Path, help="the root of the checkout to compare with")
    parser.add_argument("--rounds", type=int, default=5)
    arguments = parser.parse_args()
    for name in RUNS:
        ratios = sorted(ratio(name, arguments.other) for _ in range(arguments.rounds))
        print(
            f"{name:<10}{statistics.median(ratios):.3f}  ({ratios[0]:.3f} to {ratios[-1]:.3f})",
            flush=True,
        )


if __name__ == "__main__":
    main()
