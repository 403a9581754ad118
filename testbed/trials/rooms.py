"""Journeys of a formation among walls, judged by true positions and by a `Witness`."""

import itertools
import math
from collections import Counter
from random import Random
from typing import NamedTuple

from leader_selection.scenario.floors import true_floor
from leader_selection.scenario.load import build_scenario
from leader_selection.sim.distributed import Simulation
from leader_selection.theory.vectors import mean, subtract
from leader_selection.world.planner import plan
from testbed.floors import random_floor
from testbed.judges.witness import Witness

WEDGE = [[0.8, 0.0], [0.2, 0.5], [0.2, -0.5], [-0.6, 1.0], [-0.6, -1.0]]
SAFETY = {"avoid_collisions": True, "avoid_obstacles": True}


class Outcome(NamedTuple):
    arrival: float
    closest: float
    """The least distance between two robots, less their radii."""
    clearance: float
    """The least distance from a robot to an obstacle, less its radius."""
    problems: set[str]
    summary: Counter
    """What the witness counted."""

    @property
    def good(self):
        return math.isfinite(self.arrival) and min(self.closest, self.clearance) >= 0.0


def misses(places, offsets, *, turned=False):
    """Each robot's distance from its slot; if `turned`, at the heading that fits best."""
    a, b = ([complex(*subtract(p, mean(ps))[:2]) for p in ps] for ps in (places, offsets))
    turn = sum(x * y.conjugate() for x, y in zip(a, b, strict=True)) if turned else 1.0
    return [abs(x - y * turn / abs(turn)) for x, y in zip(a, b, strict=True)]


def shape_error(places, offsets, *, turned=False):
    return math.hypot(*misses(places, offsets, turned=turned)) / math.sqrt(len(places))


class Pauses:
    """The longest time in which the centre got to no place over 0.3 m from all that it had been."""

    def __init__(self):
        self.longest = self._moved_at = 0.0
        self._marks = []

    def see(self, time, centre):
        if all(math.dist(centre, mark) > 0.3 for mark in reversed(self._marks)):
            self._marks.append(centre)
            self._moved_at = time
        self.longest = max(self.longest, time - self._moved_at)


def run(scenario, watch=lambda world, sample: None, due=()):
    """`due` are the codes of the incidents that the scenario must cause."""
    world, floor, radius = Simulation(scenario), true_floor(scenario), scenario.robots[0].radius
    goal, closest, clearance, problems = scenario.reference.waypoints[-1], math.inf, math.inf, set()
    witness, arrival, pauses = Witness(scenario), math.inf, Pauses()
    while world.time < min(scenario.duration, arrival + 30):
        sample = world.step()
        places, offsets = sample.positions, world.agents[0].knowledge.offsets
        watch(world, sample)
        witness.see(sample, offsets)
        closest = min(closest, *itertools.starmap(math.dist, itertools.combinations(places, 2)))
        clearance = min(clearance, *(floor.clearance(x, y) for x, y, _ in places))
        problems.update(
            cause.code.value for cause in (*sample.held.values(), sample.problem) if cause
        )
        if arrival == math.inf:
            pauses.see(world.time, mean(places))
            if (
                math.dist(mean(places), goal) < 0.1
                and shape_error(places, offsets, turned=scenario.turn) < 0.05
            ):
                arrival = world.time
        elif witness.rests and world.time > witness.there_since + 3:
            break
    counts = witness.compare(good=pauses.longest < 15.0, due=due)
    return Outcome(arrival, closest - 2 * radius, clearance - radius, problems, counts)


def journey(offsets, start, goal, seed, /, **keys):
    """TurtleBot3 Burgers that stand in formation about `start`, facing any way."""
    random = Random(seed)
    defaults = {
        "agents": len(offsets),
        "seed": seed,
        "rate": 20,
        "duration": 400,
        "formation": {"offsets": offsets, "turn": seed % 4 == 3},
        "start": {
            "positions": [[start[0] + x, start[1] + y] for x, y in offsets],
            "headings": [random.uniform(-3, 3) for _ in offsets],
        },
        "reference": {"waypoints": [list(goal)]},
        "propagation": "relay" if seed % 2 else "consensus",
        "safety": SAFETY,
        "robots": {"preset": "turtlebot3"},
    }
    return build_scenario(**defaults | keys)


def rooms(seed, folder):
    floor = random_floor(seed, folder)
    return journey(WEDGE, floor.start, floor.goal, seed, world={"map": str(floor.map)})


def alone(scenario):
    """The time of one robot at the same speed, on the way that keeps least clear of the walls."""
    start, goal = mean(scenario.start.positions), scenario.reference.waypoints[-1]
    way = plan(true_floor(scenario), start, goal, scenario.robots[0].radius, 0.0)
    return sum(map(math.dist, way, way[1:])) / scenario.reference.speed


def pillars(seed):
    """Eight pillars that only the scans show, with a gap of 0.7 m or more between any two."""
    random, found = Random(seed), []
    while len(found) < 8:
        x, y, radius = random.uniform(2, 6), random.uniform(-2, 2), random.uniform(0.1, 0.35)
        if all(math.dist((x, y), p["circle"]) > radius + p["radius"] + 0.7 for p in found):
            found.append({"circle": [x, y], "radius": radius, "known": False})
    robots = {"preset": "turtlebot3", "scan": {"topic": "scan"}}
    return journey(WEDGE, (0, 0), (8, 0), seed, world={"obstacles": found}, robots=robots)


def corner(robots, reference, propagation="relay"):
    """Return the furthest that a robot gets from the wedge in a right-angled turn, and the turn."""
    scenario = journey(
        WEDGE,
        (0, 0),
        (0, 0),
        3,
        robots=robots,
        reference=reference,
        start={"spread": 0},
        propagation=propagation,
    )
    world, worst = Simulation(scenario), 0.0
    while world.time < 40:
        places = world.step().positions
        worst = max(worst, *misses(places, scenario.offsets, turned=True))
    x, y, _ = subtract(places[0], mean(places))
    return worst, math.atan2(y, x)


CORNERS = {
    "velocities": {"period": 10, "velocities": [[0.4, 0], [0, 0.4]]},
    "waypoints": {"waypoints": [[4, 0], [4, 4]], "speed": 0.4},
}
CORNERING = {
    "wheels": {"model": "differential", "max_speed": 0.7, "max_acceleration": 1.0},
    "holonomic, lagging": {
        "model": "holonomic",
        "max_speed": 1.0,
        "max_acceleration": 1.0,
        "response": {"delay": 0.15, "lag": 0.12},
    },
}
