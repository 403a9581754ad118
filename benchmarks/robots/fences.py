"""Four `px4` drones, steered at random concave fences at 3 m/s, or sent across them.

python -m benchmarks.robots.fences [SEEDS]
"""

import argparse
import math
import warnings
from random import Random

import numpy as np

from leader_selection import simulate
from testbed.trials.fences import SQUARE, depths, drones, star, steered

SLOW = {"preset": "px4", "actual": {"delay": 0.36, "lag": 0.78}}
"""Drones that are 30% slower than their agents are told."""


def case(name, random):
    """Return a fence and a scenario. A third of the velocities aim straight at a corner."""
    while True:
        fence = star(random, 12, 25, 110)
        goals = [[random.uniform(-80, 80), random.uniform(-80, 80), 10] for _ in range(2)]
        line = np.linspace(*goals, 50)[:, None] + SQUARE
        fits = depths(fence, [SQUARE, line[0], line[-1]]).min() > 4
        if fits and depths(fence, line).min() < 0:  # The straight leg leaves the fence.
            break
    if name.startswith("steered"):
        x, y = random.choice(fence)
        angle = math.atan2(y, x) if random.random() < 1 / 3 else random.uniform(0, math.tau)
        robots = {"robots": SLOW} if "slower" in name else {}
        return fence, drones(fence, 50, **steered(angle), **robots)
    legs = [{"go": goal, "speed": 3} for goal in goals]
    steps = legs if name == "go" else [{"through": goals, "speed": 3}]
    return fence, drones(fence, 130, mission={"steps": steps})


def main(seeds):
    warnings.simplefilter("ignore")
    print(
        "case | least distance of a centre inside (m) | formation error (m) | arrived | incidents"
    )
    for name in ("steered", "steered, 30% slower", "go", "through"):
        least, error, arrived, codes = math.inf, 0.0, 0, []
        for seed in range(seeds):
            fence, scenario = case(name, Random(seed))
            run = simulate(scenario, model="distributed")
            least = min(least, depths(fence, run.positions).min())
            error = max(error, run.trace["formation_error"].max())
            arrived += bool(run.summary["arrived"])
            codes += [f"{seed}: {incident['code']}" for incident in run.summary["incidents"]]
        print(f"{name} | {least:.2f} | {error:.2f} | {arrived} of {seeds} | {codes}", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("seeds", type=int, nargs="?", default=10)
    main(parser.parse_args().seeds)
