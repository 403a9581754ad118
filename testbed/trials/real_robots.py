"""Seeded cases of robots that lag, drift, stick and misreport, each with its target."""

import itertools
import math
from collections.abc import Callable
from random import Random
from typing import Any, NamedTuple

from leader_selection.report.errors import measure
from leader_selection.scenario.load import build_scenario
from leader_selection.scenario.model import Scenario
from leader_selection.sim.distributed import Simulation
from leader_selection.theory.vectors import mean

LIES = ("frozen_pose", "zero_pose", "turned_pose", "mirrored_pose", "foreign_pose")


class Outcome(NamedTuple):
    closest: float
    """The least distance between two centres, less their radii."""
    formed: float
    """When the formation error fell under 0.05 m to stay; infinite if it never did."""
    formation_error: float
    """At the end."""
    centre: tuple[float, float, float]
    problems: dict[int, tuple[float, str]]
    """For each robot that was held: when, and why."""
    warnings: dict[int, str]
    doubts: int
    """How often a robot stood to check itself."""
    strayed: float
    """The way that the struck robot went after the first fault began."""
    sag: float
    """The greatest change in height of any other."""


def run(scenario: Scenario, *, settle: float = math.inf) -> Outcome:
    """Run to the end, or until the formation has held for `settle` seconds."""
    world, robots = Simulation(scenario), scenario.robots
    fault = scenario.faults[0] if scenario.faults else None
    struck, last = None, scenario.start.positions
    closest, formed, strayed, sag, doubts = math.inf, math.inf, 0.0, 0.0, 0
    problems, warnings, doubted = {}, {}, set()
    while world.time < scenario.duration and world.time - formed < settle:
        sample = world.step()
        places = sample.positions
        for i, j in itertools.combinations(range(scenario.size), 2):
            gap = math.dist(places[i], places[j]) - robots[i].radius - robots[j].radius
            closest = min(closest, gap)
        error = measure(sample, 1.0).formation_error
        formed = min(formed, sample.time) if error < 0.05 else math.inf
        for i, status in world.statuses.items():
            if status.problem:
                problems.setdefault(i, (sample.time, status.problem))
            if "lags" in status.warning:
                warnings[i] = status.warning
        before, doubted = doubted, {i for i, a in enumerate(world.agents) if a.senses.check.doubted}
        doubts += len(doubted - before)
        if fault and world.plan.active:
            struck = world.plan.active[0][1] if struck is None else struck
            strayed += math.dist(places[struck], last[struck])
            heights = zip(places, scenario.start.positions, strict=True)
            sag = max(sag, *(abs(p[2] - s[2]) for i, (p, s) in enumerate(heights) if i != struck))
        last = places
    return Outcome(closest, formed, error, mean(places), problems, warnings, doubts, strayed, sag)


def crossing(seed: int, **robots: Any) -> Scenario:
    """Six drones, each opposite its slot. Unless `robots` says otherwise, each lags its own way."""
    random = Random(seed)
    radius, turn = random.uniform(1.0, 2.0), random.uniform(0.0, math.tau)
    angles = [turn + math.tau * i / 6 for i in range(6)]
    slots = [[radius * math.cos(a), radius * math.sin(a), 0.0] for a in angles]
    each = {}
    for i in range(6 * (not robots)):
        if not i or seed % 2:  # On even seeds all are alike.
            delay, lag = random.uniform(0.0, 0.2), random.uniform(0.1, 0.8)
            told = random.choice([0.7, 1.3, random.uniform(0.7, 1.3)])
        each[i] = {
            "response": {"delay": told * delay, "lag": told * lag},
            "actual": {"delay": delay, "lag": lag},
        }
    limit = random.choice([None, 1.0, 3.0])
    fleet = {"model": "holonomic", "radius": 0.15, "max_speed": 1.0, "max_acceleration": limit}
    return build_scenario(
        agents=6,
        seed=seed,
        rate=20,
        duration=50,
        formation={"offsets": slots},
        start={"positions": [[-x + random.gauss(0, 0.02), -y, 1.0] for x, y, _ in slots]},
        reference={"velocities": [[0, 0, 0]]},
        gains={"k_p": 1.0} if seed % 3 == 0 else {},
        safety={"avoid_collisions": True},
        robots=fleet | {"each": each} | robots,
    )


def undeclared(seed: int) -> Scenario:
    return crossing(seed, actual={"delay": 0.15, "lag": 0.5})


def convoy(seed: int, faults: list[dict[str, Any]], *, flying: bool, **keys: Any) -> Scenario:
    """Four robots under way at up to 0.3 m/s, with a delay plus lag under 0.3 s."""
    random = Random(seed)
    delay, lag, spacing = random.uniform(0, 0.15), random.uniform(0, 0.14), random.uniform(0.6, 1)
    course, speed = random.uniform(0.0, math.tau), random.choice([0.1, 0.2, 0.3])
    size, (x, y) = 2 + flying, (random.uniform(-0.5, 0.5) for _ in range(2))
    slots = [[spacing * a / 2, spacing * b / 2, 0] for a, b in ((1, 1), (-1, 1), (-1, -1), (1, -1))]
    # Round a corner: a pose that is mirrored tells no lie on a straight line along the mirror.
    legs = [[math.cos(a) * speed, math.sin(a) * speed, 0][:size] for a in (course, course + 1.5)]
    robots = {
        "model": "holonomic" if flying else "differential",
        "radius": 0.15 if flying else 0.11,
        "max_speed": random.choice([0.5, 1.0]) if flying else 0.35,
        "max_turn_rate": 2.8,
        "max_acceleration": random.choice([None, 1.0]),
        "pose_noise": random.choice([0.0, 0.002]),
        "actual": {"delay": delay, "lag": lag},
        "response": {"delay": delay, "lag": lag} if seed % 3 else {},
    }
    return build_scenario(
        agents=4,
        seed=seed,
        rate=20,
        duration=16,
        formation={"offsets": [slot[:size] for slot in slots]},
        start={"positions": [[a + x, b + y, 1.0][:size] for a, b, _ in slots]},
        reference={"velocities": legs, "period": 8},
        gains={"k_p": 1.5},
        propagation=random.choice(["relay", "consensus"]),
        safety={"avoid_collisions": True},
        faults=faults,
        robots=robots | keys,
    )


def lying(seed: int) -> Scenario:
    random, kind = Random(-seed), LIES[seed % len(LIES)]
    fault = {"at": random.uniform(1.0, 5.0), kind: random.choice([0, 1, 2, 3, "leader"])}
    if kind == "turned_pose":
        fault["offset"] = random.choice([math.pi / 2, -math.pi / 2, math.pi])
    return convoy(seed, [fault], flying=bool(seed // len(LIES) % 2))


def falling(seed: int) -> Scenario:
    """On even seeds the drone drops before the start, and so never takes off."""
    random = Random(-seed)
    fault = {"at": random.uniform(1.0, 5.0) * (seed % 2), "fall": random.choice([0, 1, "leader"])}
    return convoy(seed, [fault], flying=True, response={"delay": 0.1, "lag": 0.1})


def healthy(seed: int) -> Scenario:
    random = Random(seed)
    flying, size = seed % 2, random.randint(3, 6)
    each = {}
    for i in range(size):
        delay, lag = random.uniform(0, 0.2), random.uniform(0, 0.5 if flying else 0.2)
        told = random.uniform(0.7, 1.3) * (delay + lag > 0.3 or seed % 5 > 0)
        drift = [random.uniform(-1, 1) * (0.05 if flying else 0.01) for _ in range(2 + flying)]
        actual = {"delay": delay, "lag": lag, "drift": drift, "dead_band": random.choice([0, 0.02])}
        each[i] = {"response": {"delay": told * delay, "lag": told * lag}, "actual": actual}
    route = [[random.uniform(-1.5, 1.5) for _ in range(2 + flying)] for _ in range(2)]
    return build_scenario(
        agents=size,
        seed=seed,
        dimension=2 + flying,
        rate=random.choice([20, 20, 50]),
        duration=25,
        reference={"waypoints": route} if seed % 3 else {},
        propagation=random.choice(["relay", "consensus"]),
        network={"loss": random.choice([0, 0.1, 0.3]), "delay": 0.02, "jitter": 0.01},
        safety={"avoid_collisions": seed % 4 < 3},
        robots={
            "model": "holonomic" if flying else "differential",
            "radius": 0.15 if flying else 0.11,
            "max_speed": random.choice([0.5, 1.0] if flying else [0.22, 0.5]),
            "max_turn_rate": 2.8,
            "max_acceleration": random.choice([None, 0.5, 2.0]),
            "max_turn_acceleration": random.choice([None, 3.0]),
            "pose_noise": random.choice([0.0, 0.002, 0.01]),
            "pose_delay": random.choice([0.0, 0.05]),
            "each": each,
        },
    )


def drifting(seed: int) -> Scenario:
    random, each = Random(seed), {}
    for i in range(4):
        way = [random.gauss(0, 1) for _ in range(3)]
        each[i] = {"actual": {"drift": [0.05 * x / math.hypot(*way) for x in way]}}
    return build_scenario(
        agents=4,
        seed=seed,
        rate=20,
        duration=30,
        start={"spread": 0.2},
        reference={"waypoints": [[1, 0.5, 1]], "tolerance": 0.02},
        propagation=random.choice(["relay", "consensus"]),
        safety={"avoid_collisions": True},
        robots={"preset": "crazyswarm2", "each": each},
    )


def noisy(seed: int, faults: tuple[dict[str, Any], ...] = ()) -> Scenario:
    """Three robots round a corner, with much declared noise. On odd seeds they fly.

    Those drift too, unless there are `faults`: nobody can follow a held drone whose pose lies.
    """
    random, flying = Random(seed), seed % 2
    noise = random.choice([0.05, 0.1, 0.25, 0.5] if flying else [0.02, 0.03, 0.05])
    spacing, speed, size = max(24 * noise, 1.5), 0.6 if flying else 0.17, 2 + flying
    course = random.uniform(0.0, math.tau)
    legs = [[math.cos(a) * speed, math.sin(a) * speed, 0][:size] for a in (course, course + 1.5)]
    wind = 0.05 * (flying and not faults)
    drifts = [[random.uniform(-wind, wind) for _ in range(size)] for _ in range(3)]
    return build_scenario(
        agents=3,
        seed=seed,
        rate=20,
        duration=40,
        formation={"shape": "line", "spacing": spacing},
        start={"positions": [[spacing * k, 0.5, 10][:size] for k in (-1, 0, 1)]},
        reference={"velocities": legs, "period": 15},
        propagation="relay",
        safety={"avoid_collisions": True},
        faults=list(faults),
        robots={
            "preset": "mavros" if flying else "turtlebot3",
            "pose_noise": noise,
            "each": {i: {"actual": {"drift": drift}} for i, drift in enumerate(drifts)},
        },
    )


def noisy_lying(seed: int) -> Scenario:
    random, kinds = Random(-seed), (*LIES, "stuck", "fall" if seed % 2 else "stuck")
    kind = kinds[seed // 2 % len(kinds)]
    fault = {"at": random.uniform(3.0, 8.0), kind: random.randrange(3)}
    if kind == "turned_pose":
        fault["offset"] = random.choice([math.pi / 2, -math.pi / 2, math.pi])
    return noisy(seed, (fault,))


def named(outcome: Outcome) -> bool:
    return len(outcome.problems) == 1 and outcome.closest >= 0.0


def crossed(outcome: Outcome) -> bool:
    return outcome.closest >= 0.0 and outcome.formed <= 45.0 and not outcome.problems


def in_place(outcome: Outcome) -> bool:
    return math.dist(outcome.centre, (1, 0.5, 1)) <= 0.02 and outcome.formation_error < 0.01


CASES: dict[str, tuple[Callable[[int], Scenario], int, Callable[[Outcome], bool]]] = {
    "crossing": (crossing, 100, crossed),
    "undeclared": (undeclared, 30, crossed),
    "lying": (lying, 100, lambda o: named(o) and o.strayed <= 0.5),
    "falling": (falling, 40, lambda o: len(o.problems) == 1 and o.sag <= 0.15),
    "healthy": (healthy, 200, lambda o: not (o.problems or o.warnings)),
    "noisy": (noisy, 60, lambda o: not (o.problems or o.warnings)),
    "noisy-lying": (noisy_lying, 70, named),
    "drifting": (drifting, 20, in_place),
}
"""Each case's scenario, its number of seeds, and its target."""


def attempt(case: str, seed: int) -> Outcome:
    return run(CASES[case][0](seed), settle=5.0 if case in ("crossing", "undeclared") else math.inf)
