"""Routes under faults, for the fault sweep: the summary must say what happened."""

import math
from itertools import pairwise
from random import Random

from leader_selection import build_scenario
from leader_selection.sim.distributed import Simulation
from leader_selection.theory.vectors import mean
from testbed.judges.invariants import ViolationError, require
from testbed.judges.witness import Witness

KINDS = ["crash", "crash", "freeze", "stuck", "stale_pose", "stop", "partition"]


def draw_case(seed):
    random = Random(f"errand {seed}")
    size, wheeled = random.randint(2, 5), random.random() < 0.5
    waypoints = [
        [k + 1.0, round(random.uniform(-0.7, 0.7), 2)] for k in range(random.randint(1, 3))
    ]
    faults = []
    for kind in random.choices(KINDS, k=random.choice([0, 1, 1, 2])):
        at = round(random.uniform(0.5, 8.0), 2)
        target = random.choice([random.randrange(size), "master" if kind in KINDS[:3] else 0])
        faults.append(
            {"at": at, kind: [[0], list(range(1, size))] if kind == "partition" else target}
        )
        if random.random() < 0.7:
            faults[-1]["until"] = at + random.choice([0.3, 2.0, 4.0])
    walker = {"circle": [1.0, 4.0], "radius": 0.2, "known": False, "velocity": [0, -1.0]}
    return build_scenario(
        agents=size,
        dimension=2,
        rate=20,
        seed=seed,
        duration=random.choice([6, 25, 25, 25]),
        start={"spread": 0},
        formation={"shape": random.choice(["line", "circle"]), "spacing": 1.2},
        gains={"k_p": 1.5},
        propagation="relay",
        reference={"waypoints": waypoints, "speed": 0.3},
        network={
            "loss": random.choice([0.0, 0.1]),
            "send": random.choice(["every-tick", "on-change"]),
        },
        safety={"avoid_collisions": random.random() < 0.7},
        world={"obstacles": [walker] * (random.random() < 0.2)},
        faults=faults,
        robots={
            "model": "differential" if wheeled else "holonomic",
            "max_speed": 0.5,
            "max_acceleration": 1.0,
        },
    )


def run_case(seed):
    """Return what went wrong, or None, and counts of what was checked."""
    scenario = draw_case(seed)
    world, witness, centres = Simulation(scenario), Witness(scenario), []
    while world.time < scenario.duration:
        witness.see(sample := world.step())
        centres.append(mean(sample.positions))
    try:
        if all(fault.target == "master" for fault in scenario.faults):
            route = [centres[0], *scenario.reference.waypoints]
            driven, asked = (sum(math.dist(*leg) for leg in pairwise(x)) for x in (centres, route))
            # Without a master, the group drives on until the reference lapses, and must come back.
            overrun = 2 * 0.3 * scenario.reference.timeout * len(scenario.faults)
            require(driven < asked + 0.3 + overrun, f"it drove {driven:.1f} m of {asked:.1f}")
        return None, witness.compare(good=not scenario.faults)
    except ViolationError as violation:
        return f"on an errand: {violation}", {}
