"""Formations among walls, in the simulator. All figures are of true positions.

python -m benchmarks.robots.rooms [floors] [pillars] [turn] [assign] [cost] [--maps MAP.yaml …]

A group has arrived with its centre within 0.1 m of the goal, and a formation error under 0.05 m.
Each run goes on until the group rests, and its summary must agree with a `Witness`.
"""

import argparse
import itertools
import math
import statistics
import tempfile
import time
from collections import Counter
from random import Random

import numpy as np

from leader_selection.agent.agent import Agent
from leader_selection.scenario.floors import true_floor
from leader_selection.scenario.load import build_scenario
from leader_selection.scenario.sections.shapes import formation_offsets
from leader_selection.sim.distributed import Simulation
from leader_selection.world.planner import reachable
from testbed.floors import random_floor
from testbed.trials.rooms import (
    CORNERING,
    CORNERS,
    WEDGE,
    alone,
    corner,
    journey,
    pillars,
    rooms,
    run,
    shape_error,
)

SMALL = {
    5: [list(d[:2]) for d in formation_offsets("circle", 5, 0.55, 2)],
    8: [[0.45 * (i % 4 - 1.5), 0.45 * (i // 4 - 0.5)] for i in range(8)],
}
"""Formations that have room to stand between the pillars of Nav2's tb3_sandbox."""


def across(file, size, seed):
    """Between two places, 2 m or more apart, at which the formation fits on the map."""
    offsets = SMALL[size]
    floor = true_floor(build_scenario(agents=2, dimension=2, world={"map": file}))
    low, high = floor.pieces[:, :2].min(axis=0), floor.pieces[:, :2].max(axis=0)
    random = Random(f"{size} {seed}")

    def place():
        for _ in range(100_000):
            centre = np.array([random.uniform(a, b) for a, b in zip(low, high, strict=True)])
            if floor.clearances(centre + np.array([[0, 0], *offsets])).min() > 0.2:
                return tuple(centre.round(2).tolist())
        raise SystemExit(f"{file} has no room for {size} robots")

    while True:
        start, goal = place(), place()
        ends = [goal, *((x + d[0], y + d[1]) for x, y in (start, goal) for d in offsets)]
        if math.dist(start, goal) > 2 and all(reachable(floor, start, ends, 0.2)):
            formation = {"offsets": offsets}
            return journey(
                offsets, start, goal, seed, world={"map": file}, formation=formation, duration=900
            )


def report(name, scenarios):
    outcomes, ratios = [], []
    for seed, scenario in enumerate(scenarios):
        outcomes.append(outcome := run(scenario))
        ratios.append(outcome.arrival / alone(scenario))
        if not outcome.good or outcome.problems or ratios[-1] > 3:
            print(f"  seed {seed}: {outcome[:-1]}, {ratios[-1]:.2f} times one robot", flush=True)
    print(
        f"{name}: {sum(math.isfinite(o.arrival) for o in outcomes)} of {len(outcomes)} arrive, in "
        f"{statistics.median(ratios):.2f} times one robot (at most {max(ratios):.2f}); least "
        f"gap {min(o.closest for o in outcomes):.3f} m between robots, and "
        f"{min(o.clearance for o in outcomes):.3f} m to an obstacle",
    )
    for what, count in sum((o.summary for o in outcomes), Counter()).items():
        print(f"  {what:<44}{count:>6}", flush=True)


def turn():
    for (kind, robots), (name, reference) in itertools.product(CORNERING.items(), CORNERS.items()):
        bends = [corner(robots, reference, way)[0] for way in ("relay", "consensus")]
        print(
            f"turn, {kind}, {name}: bent by {bends[0]:.3f} m (relay), {bends[1]:.3f} m (consensus)"
        )


def time_to_circle(places, assign):
    scenario = build_scenario(
        agents=12,
        rate=20,
        formation={"shape": "circle", "radius": 1.6, "assign": assign},
        start={"positions": places},
        reference={"velocities": [[0, 0]]},
        safety={"avoid_collisions": True},
        robots={"preset": "turtlebot3"},
    )
    world = Simulation(scenario)
    while shape_error(world.step().positions, world.agents[0].knowledge.offsets) > 0.05:
        if world.time > 200:
            return math.inf
    return world.time


def assign():
    grid = [[0.6 * (i % 4 - 1.5), 0.6 * (i // 4 - 1)] for i in range(12)]
    by_angle = sorted(grid, key=lambda p: (math.atan2(p[1], p[0]) % math.tau, -math.hypot(*p)))
    best = min(time_to_circle(by_angle[k:] + by_angle[:k], "listed") for k in (-1, 0, 1))
    times = [time_to_circle(Random(seed).sample(grid, 12), "nearest") for seed in range(10)]
    print(
        f"assign: {statistics.median(times) / best:.2f} times the best order by angle "
        f"({best:.1f} s), at most {max(times) / best:.2f}"
    )


def cost():
    """Agents' CPU time with a map and scans, over that without. The two take turns."""
    with tempfile.TemporaryDirectory() as folder:
        floor = random_floor(0, folder)
        robots = {"preset": "turtlebot3", "scan": {"topic": "scan"}}
        walled = journey(
            WEDGE, floor.start, floor.goal, 0, world={"map": str(floor.map)}, robots=robots
        )
        empty = journey(WEDGE, floor.start, floor.goal, 0, safety={"avoid_collisions": True})
    worlds, spent, tick = [Simulation(walled), Simulation(empty)], [0.0, 0.0], Agent.tick

    def timed(agent, *arguments):
        began = time.process_time()
        output = tick(agent, *arguments)
        spent[agent.senses.surroundings is None] += time.process_time() - began
        return output

    Agent.tick = timed
    for _ in range(1000):
        for world in worlds:
            world.step()
    Agent.tick = tick
    print(f"cost: a tick with a map and scans takes {spent[0] / spent[1]:.2f} times one without")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*")
    parser.add_argument("--maps", nargs="+", default=[], help="Nav2 map files to cross")
    parser.add_argument("--seeds", type=int, help="in place of each part's own number")
    arguments = parser.parse_args()
    parts = arguments.parts or ["floors", "pillars", "turn", "assign", "cost"] * (
        not arguments.maps
    )
    if "floors" in parts:
        with tempfile.TemporaryDirectory() as folder:
            report("floors", (rooms(seed, folder) for seed in range(arguments.seeds or 100)))
    if "pillars" in parts:
        report("pillars", map(pillars, range(arguments.seeds or 20)))
    for file, size in itertools.product(arguments.maps, (5, 8)):
        report(
            f"{file}, {size} robots", (across(file, size, k) for k in range(arguments.seeds or 10))
        )
    for part in (turn, assign, cost):
        if part.__name__ in parts:
            part()


if __name__ == "__main__":
    main()
