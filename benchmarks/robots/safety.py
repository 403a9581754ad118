"""The safety filters: whether eight TurtleBot-sized robots arrive unharmed, and at what cost.

The first table runs the whole agents in the simulator, with the default gains, and does not depend
on the machine's speed. The second times the pilot alone, in a crowd of constant density.
"""

import argparse
import itertools
import math
import statistics
import time
from collections.abc import Iterator
from random import Random
from typing import Any, NamedTuple

import numpy as np

from leader_selection.agent.controller import Controller
from leader_selection.protocol.beacon import addressees
from leader_selection.protocol.config import configure
from leader_selection.report.errors import measure
from leader_selection.scenario.load import build_scenario
from leader_selection.scenario.model import Scenario
from leader_selection.sim.body import Body
from leader_selection.sim.distributed import samples
from leader_selection.theory.graphs import components, edges_within
from leader_selection.theory.vectors import ZERO, scale
from leader_selection.vehicle.motion import MotionState

SIZE, RADIUS = 8, 0.11
HOLD = 5.0
"""A run ends once the formation has held for this many seconds."""

BAD_LINKS = {"loss": 0.3, "delay": 0.03, "jitter": 0.01}


class Outcome(NamedTuple):
    arrival: float
    """When the formation error fell under the tolerance to stay; infinite if it never did."""
    closest: float
    split_ticks: int


def circle(radius: float) -> list[list[float]]:
    angles = (math.tau * i / SIZE for i in range(SIZE))
    return [[radius * math.cos(angle), radius * math.sin(angle)] for angle in angles]


def scatter(count: int, half_side: float, random: Random) -> list[list[float]]:
    places: list[list[float]] = []
    while len(places) < count:
        place = [random.uniform(-half_side, half_side) for _ in range(2)]
        if all(math.dist(place, other) > 2.05 * RADIUS for other in places):
            places.append(place)
    return places


def crossing(random: Random) -> dict[str, Any]:
    """Each starts opposite its slot, on a circle of radius 1 to 2 m."""
    slots = circle(random.uniform(1.0, 2.0))
    return {"formation": {"offsets": slots}, "positions": [[-x, -y] for x, y in slots]}


def random_start(random: Random) -> dict[str, Any]:
    """From anywhere in a square of side 3 m to a circle of radius 1 m."""
    return {"formation": {"offsets": circle(1.0)}, "positions": scatter(SIZE, 1.5, random)}


def shuffled_line(random: Random) -> dict[str, Any]:
    """From a line with gaps of 1.9 m to a circle of radius 2.4 m, with a range of 2.2 m."""
    return {
        "formation": {"offsets": circle(2.4)},
        "positions": [[1.9 * place, 0.0] for place in random.sample(range(SIZE), SIZE)],
        "graph": {"range": 2.2},
        "safety": {"avoid_collisions": True, "keep_connected": True},
        "duration": 150,
    }


def turtlebots(positions: list[list[float]], random: Random, **keys: Any) -> Scenario:
    headings = [random.uniform(-math.pi, math.pi) for _ in positions]
    robots = {"model": "differential", "max_speed": 0.22, "radius": RADIUS}
    defaults = {
        "agents": len(positions),
        "rate": 20,
        "duration": 90,
        "start": {"positions": positions, "headings": headings},
        "reference": {"velocities": [[0, 0]]},
        "safety": {"avoid_collisions": True},
    }
    return build_scenario(**{**defaults, **keys, "robots": robots | keys.get("robots", {})})


def run(scenario: Scenario, tolerance: float) -> Outcome:
    arrival, closest, split = math.inf, math.inf, 0
    for sample in samples(scenario):
        pairs = itertools.combinations(sample.positions, 2)
        closest = min(closest, *itertools.starmap(math.dist, pairs))
        if scenario.graph.range is not None:
            split += len(components(SIZE, edges_within(sample.positions, scenario.graph.range))) > 1
        formed = measure(sample, scenario.gains.k_n).formation_error < tolerance
        arrival = min(arrival, sample.time) if formed else math.inf
        if sample.time - arrival >= HOLD:
            break
    return Outcome(arrival, closest, split)


def arrivals(starts: int) -> None:
    variants: dict[str, dict[str, Any]] = {
        "differential": {},
        "point": {"robots": {"model": "point"}},
        "holonomic, 0.5 m/s²": {"robots": {"model": "holonomic", "max_acceleration": 0.5}},
        "differential, drawn reference": {"reference": {}},
        "differential, bad links": {"network": BAD_LINKS},
    }
    print(f"{'case':14} {'robots':30} arrived  median   worst  closest  split ticks")
    for case, tolerance in ((crossing, 0.05), (random_start, 0.05), (shuffled_line, 0.1)):
        for name, keys in variants.items():
            count = starts if case is random_start else starts // 5
            outcomes = []
            for seed in range(max(1, count // 2 if keys else count)):
                random = Random(seed)
                scenario = turtlebots(random=random, seed=seed, **case(random), **keys)
                outcomes.append(run(scenario, tolerance))
            times, closest, split = zip(*outcomes, strict=True)
            print(
                f"{case.__name__:14} {name:30} {sum(map(math.isfinite, times)):3}/{len(times):<3}"
                f" {statistics.median(times):5.1f} s {max(times):5.1f} s  {min(closest):.3f} m"
                f"  {sum(split) if case is shuffled_line else '':>11}",
                flush=True,
            )


def pilot_costs(size: int) -> Iterator[tuple[float, float]]:
    """Yield each tick's CPU seconds per agent to read beacons, and to filter and send its own."""
    random = Random(size)
    formation = {"shape": "grid", "spacing": 0.7}
    places = scatter(size, 0.35 * math.sqrt(size), random)
    scenario = turtlebots(places, random, formation=formation)
    start, tick, ticks = scenario.start, 1.0 / scenario.rate, 300
    pilots = [Controller(config) for config in configure(scenario)]
    bodies = list(map(Body, scenario.robots, start.positions, start.headings, [random] * size))
    inboxes = [[] for _ in pilots]
    for k in range(ticks):
        poses = [body.measure(k * tick) for body in bodies]
        commands, sent = [], []
        began = time.process_time()
        for controller, pose, beacons in zip(pilots, poses, inboxes, strict=True):
            controller.sense(k * tick, MotionState(pose, pose), beacons)
        read = time.process_time()
        for controller in pilots:
            anchor = controller.anchor(scenario.offsets, 0.0)
            laws = (ZERO, scale(anchor, -2.0), math.hypot(*anchor))
            commands.append(controller.steer(tick, *laws, leading=False).command)
            sent.append(controller.beacon())
        yield (read - began) / size, (time.process_time() - read) / size
        inboxes = [[] for _ in pilots]
        for beacon in filter(None, sent):
            for receiver in addressees(beacon) or range(size):
                inboxes[receiver].append(beacon)
        for body, command in zip(bodies, commands, strict=True):
            body.drive(command)
            body.advance(tick)


def costs() -> None:
    sizes = (10, 20, 50, 100)
    print(f"{'robots':<8}{'beacons, µs':>13}{'filter, µs':>12}{'over 10 robots':>16}")
    # The sizes take turns tick by tick, so that a change in the machine's speed meets all alike.
    ticks = [tick for _ in range(3) for tick in zip(*map(pilot_costs, sizes), strict=True)]
    spent = np.mean(ticks, axis=0)
    for size, (reading, filtering) in zip(sizes, spent, strict=True):
        print(f"{size:<8}{1e6 * reading:>13.0f}{1e6 * filtering:>12.0f}", end="")
        print(f"{filtering / spent[0, 1]:>16.2f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", nargs="?", choices=("arrival", "cost"), help="default: both")
    parser.add_argument("--starts", type=int, default=100, help="of the largest row")
    arguments = parser.parse_args()
    if arguments.part != "cost":
        arrivals(arguments.starts)
    if arguments.part != "arrival":
        costs()


if __name__ == "__main__":
    main()
