"""Formations on drifting odometry, with seeded errors. All is judged by the true positions."""

import cmath
import math
from itertools import pairwise
from random import Random
from typing import NamedTuple

import numpy as np

from leader_selection import build_scenario
from leader_selection.report.recorder import Recorder
from leader_selection.report.shape import shape_errors, shape_misses
from leader_selection.sim.distributed import Simulation

SCALE, TURN = 0.02, math.radians(1)
BY_EYE = 0.15, math.radians(10)
LAP = [(5.4, 0), (6.8, 1.4), (6.8, 3.4), (5.4, 4.8), (0, 4.8), (-1.4, 3.4), (-1.4, 1.4), (0, 0)]
"""22.7 m."""
LEG = 0.02
OPENING = 6.0
"""Seconds that the robots get to reach their slots after a door."""

BURGER = {"preset": "turtlebot3", "scan": {}, "sightings": {"from": "scan"}}
BRISK = {"max_speed": 0.6, "max_acceleration": 0.5, "max_turn_acceleration": 3.0}
"""The same way in less time. Each round then has twice a Burger's drift."""


class Result(NamedTuple):
    summary: dict
    times: np.ndarray
    shape: np.ndarray
    """The shape error at each of `times`, from the scenario's own formation."""
    true: np.ndarray
    believed: np.ndarray
    uncertainty: np.ndarray
    narrowed: np.ndarray
    """Whether the master has the robots out of formation, to pass a door."""
    world: Simulation

    @property
    def codes(self):
        return sorted({incident["code"] for incident in self.summary["incidents"]})

    @property
    def path(self):
        """The length of the centre's true path."""
        return float(np.linalg.norm(np.diff(self.true.mean(axis=1), axis=0), axis=1).sum())

    @property
    def opened(self):
        """Whether, at each of `times`, the slots have had the formation's shape for a while."""
        narrowed = np.maximum.accumulate(np.where(self.narrowed, self.times, -np.inf))
        return self.times - narrowed > OPENING

    @property
    def errors(self):
        """How far each robot is from where it believes; if adrift, after a shift and turn."""
        if any(robot.is_anchor for robot in self.world.scenario.robots):
            return np.linalg.norm(self.true - self.believed, axis=2)
        return np.sqrt(shape_misses(self.true, self.believed, np.ones(self.true.shape[:2], bool)))

    @property
    def coverage(self):
        """The share of the samples in which the stated uncertainty holds that error."""
        stated = self.uncertainty > 0.0
        return float((self.errors <= self.uncertainty)[stated].mean()) if stated.any() else 0.0

    @property
    def misses(self):
        """How far each robot ends from its place at the last waypoint."""
        scenario = self.world.scenario
        offsets = np.array(scenario.offsets)
        places = offsets - offsets.mean(axis=0) + scenario.reference.waypoints[-1]
        return np.linalg.norm(self.true[-1] - places, axis=1)


def drive(scenario, meddle=None):
    """Run until the group believes that it has arrived. `meddle(world)` precedes each tick."""
    world, recorder, rows = Simulation(scenario), Recorder(scenario, None), []
    stride, end = round(scenario.rate / 5), scenario.duration
    while world.time < end:
        if meddle:
            meddle(world)
        sample = world.step()
        recorder.add(sample)
        if round(world.time * scenario.rate) % stride == 0 and all(a.state for a in world.agents):
            believed = [agent.state.position for agent in world.agents]
            stated = [agent.senses.sighted()[0] for agent in world.agents]
            by_plan = any(agent.knowledge.path for agent in world.agents)
            rows.append((world.time, sample.positions, believed, stated, sample.slots, by_plan))
            progress = sample.progress
            last = progress.waypoints == 1 and progress.settled
            if last and max(map(math.dist, believed, progress.places), default=1.0) < 0.08:
                end = min(end, world.time + 3.0)
    times, true, believed, stated, slots, by_plan = map(np.array, zip(*rows, strict=True))
    formation, all_count = (
        np.broadcast_to(scenario.offsets, true.shape),
        np.ones(stated.shape, bool),
    )
    shape, narrowing = (shape_errors(places, formation, all_count) for places in (true, slots))
    summary = recorder.close(scenario.rate)
    return Result(
        summary, times, shape, true, believed, stated, by_plan | (narrowing > 0.005), world
    )


def odometers(size, random, *, by_eye=False):
    """Return `robots.each`. Half the errors are at their limits."""

    def within(limit):
        return limit * random.choice([random.uniform(-1, 1), random.choice([-1, 1])])

    each = {}
    for i in range(size):
        actual = {
            "odometry": {"scale": within(SCALE), "turn": within(TURN), "rotation": within(SCALE)}
        }
        if by_eye:
            off = cmath.rect(abs(within(BY_EYE[0])), random.uniform(0, math.tau))
            actual["start_error"] = [off.real, off.imag, within(BY_EYE[1])]
        each[i] = {"actual": actual}
    return each


def chair_legs(random, offsets, route, count, clear=0.5):
    """Return legs beside the robots' tracks, from `clear` to a metre further from the nearest."""
    corners = [complex(*point) for point in [(0, 0), *route]]
    way = np.concatenate([np.linspace(a, b, 60) for a, b in pairwise(corners)])
    tracks = (way[:, None] + [complex(*offset[:2]) for offset in offsets]).ravel()
    legs = []
    while len(legs) < count:
        leg = random.choice(tracks) + complex(random.gauss(0, 1), random.gauss(0, 1))
        if clear < abs(tracks - leg).min() < clear + 1.0:
            legs.append({"circle": [leg.real, leg.imag], "radius": LEG, "known": False})
    return legs


def group(seed, size=None, robots=None, *, by_eye=False, anchor=False, **keys):
    """Return the keys of 3 to 8 brisk Burgers, with a fifth of all messages and sightings lost."""
    random = Random(f"sightings {seed}")
    size = size or 3 + seed % 6
    each = odometers(size, random, by_eye=by_eye)
    if anchor:
        each[0] = {"pose": {"origin": "world"}}
    shape = ("circle", "wedge", "grid", "line")[seed // 6 % 4]
    errors = {"sightings": {"noise": 0.01, "loss": 0.2}}
    return {
        "agents": size,
        "seed": seed,
        "rate": 10,
        "duration": 600,
        "formation": {"shape": shape, "spacing": 1.0},
        "graph": {"type": "complete"},
        "propagation": "relay",
        "network": {"loss": 0.2, "timeout": 1.0},
        "safety": {"avoid_collisions": True},
        "robots": {**BURGER, **BRISK, "actual": errors, "each": each, **(robots or {})},
        **keys,
    }


def among_legs(keys, route, legs, speed=0.35, clear=0.5):
    offsets = build_scenario(**keys).offsets
    obstacles = chair_legs(Random(f"legs {keys['seed']}"), offsets, route[: len(LAP)], legs, clear)
    reference = {"waypoints": route, "speed": speed}
    return build_scenario(**{"reference": reference, "world": {"obstacles": obstacles}, **keys})


def laps(seed, count=4, speed=0.35, **keys):
    """90 m among 24 chair legs."""
    return among_legs(group(seed, **keys), LAP * count, 24, speed)


def anchored(seed, **keys):
    """50 m, with robot 0 on its true pose: in laps, or on odd seeds straight on."""
    route = [(50, 0)] if seed % 2 else [*LAP, *LAP, LAP[0]]
    return among_legs(group(seed, anchor=True, **keys), route, 24)


def by_eye(seed, **keys):
    """Put down within 0.15 m and 10°, among 8 chair legs, and then 3 m ahead."""
    return among_legs(group(seed, by_eye=True, duration=40, **keys), [(3, 0)], 8, clear=0.4)


def doors(seed, count=4, speed=0.35, **keys):
    """Laps through two doors of 0.9 m. The whole robot shows, and hides those behind it."""
    walls = [[-2.5, -0.45], [0.45, 4.35], [5.25, 7.3]]
    keys = group(seed, **{"robots": {"outline": None}, **keys})
    keys["formation"] = {"shape": "circle", "spacing": 0.7}
    keys["safety"]["avoid_obstacles"] = True
    keys["world"] = {"obstacles": [{"box": [[2.65, 2.75], side]} for side in walls]}
    keys["duration"] = round(56 / speed) * count
    return build_scenario(**keys, reference={"waypoints": LAP * count, "speed": speed})


def unlike_burgers(count, *, sightings=True, errors=1.0):
    """Return the keys of three Burgers on round laps of 10.1 m, with `errors` times the usual."""
    unlike = [(1.0, 1.0, -1.0), (-1.0, -1.0, 0.5), (0.5, -0.4, 1.0)]
    each = {
        i: {
            "actual": {
                "odometry": {
                    "scale": errors * SCALE * s,
                    "turn": errors * TURN * k,
                    "rotation": errors * SCALE * r,
                }
            }
        }
        for i, (s, k, r) in enumerate(unlike)
    }
    sides, period = 12, 5.0
    velocities = [cmath.rect(0.169, math.tau * k / sides) for k in range(math.ceil(sides * count))]
    return {
        "agents": 3,
        "rate": 20,
        "duration": sides * period * count,
        "formation": {"shape": "wedge", "spacing": 0.7},
        "reference": {"period": period, "velocities": [[v.real, v.imag] for v in velocities]},
        "propagation": "relay",
        "safety": {"avoid_collisions": True},
        "robots": {**(BURGER if sightings else {"preset": "turtlebot3"}), "each": each},
    }
