"""The fault sweep's cases with bodies: robots that lag, in a room, one of which sticks or lies."""

import itertools
import math
from collections import Counter
from random import Random

from leader_selection import build_scenario
from leader_selection.report.errors import measure
from leader_selection.sim.distributed import Simulation
from leader_selection.theory.vectors import ZERO
from testbed.judges.invariants import ViolationError, require
from testbed.judges.witness import Witness

KINDS = ["stuck", "frozen_pose", "zero_pose", "turned_pose", "mirrored_pose", "foreign_pose"]
HEALED = 10.0
DEADLINE = 70.0
WALL = 2.0
STRAY = 0.5
"""The way that a robot whose pose lies may go before it is stopped, in m."""


def draw_case(seed):
    random = Random(f"robots {seed}")
    size, flying = random.randint(3, 6), random.random() < 0.5
    kind = random.choice(KINDS + ["fall"] * 2 * flying)
    fault = {"at": round(random.uniform(0.0, 4.0), 2), "until": HEALED}
    fault[kind] = random.choice(["leader", random.randrange(size)])
    if kind == "turned_pose":
        fault["offset"] = random.choice([-1.6, 1.6, 3.1])
    angles = [random.uniform(0.0, math.tau) for _ in range(2)]
    legs = [[0.25 * math.cos(a), 0.25 * math.sin(a), 0][: 2 + flying] for a in angles]
    each = {}
    for i in range(size):
        delay, lag, told = (
            random.uniform(0, 0.15),
            random.uniform(0, 0.14),
            random.uniform(0.7, 1.3),
        )
        response = {"delay": told * delay, "lag": told * lag}
        each[i] = {"response": response, "actual": {"delay": delay, "lag": lag}}
    ring = [math.tau * i / size for i in range(size)]
    slots = [[0.8 * math.cos(a), 0.8 * math.sin(a), 1.0][: 2 + flying] for a in ring]
    return build_scenario(
        agents=size,
        rate=20,
        duration=DEADLINE,
        seed=seed,
        formation={"offsets": slots},
        start={"spread": 0.1},
        reference={"period": HEALED / 2, "velocities": [*legs, [0] * (2 + flying)]},
        propagation=random.choice(["consensus", "relay"]),
        network={
            "loss": random.choice([0.0, 0.2]),
            "delay": random.uniform(0.0, 0.03),
            "send": "on-change" if seed % 2 else "every-tick",
        },
        safety={"avoid_collisions": True, "bounds": [[-WALL, WALL]] * 2 + [[0.3, 2.0]] * flying},
        faults=[fault],
        robots={
            "model": "holonomic" if flying else "differential",
            "radius": 0.15 if flying else 0.11,
            "max_speed": 0.5 if flying else 0.3,
            "max_turn_rate": 2.8,
            "max_acceleration": 1.0,
            "pose_noise": random.choice([0.0, 0.002]),
            "each": each,
        },
    )


def check(world, sample, struck):
    """Hold the invariants on the true positions."""
    robots, places = world.scenario.robots, sample.positions
    for i, j in itertools.combinations(range(len(robots)), 2):
        apart = math.dist(places[i], places[j])
        require(apart >= robots[i].radius + robots[j].radius, f"robots {i} and {j} touch")
    for i, (robot, agent) in enumerate(zip(robots, world.agents, strict=True)):
        limit = WALL - robot.radius + STRAY * (i == struck)
        require(max(map(abs, places[i][:2])) <= limit, f"robot {i} has left the bounds")
        if i != struck:
            require(not agent.senses.problem, f"the healthy robot {i}: {agent.senses.problem}")
            require(not places[i][2] or places[i][2] >= 0.3, f"drone {i} is pulled down")
        elif agent.senses.problem:
            state = agent.state
            require(state.velocity == ZERO, f"robot {i} is held, but is told to move")
            require(not (state.leading or state.usable), f"robot {i} is held, but leads or pulls")


def run_case(seed):
    """Return what went wrong, or None, and counts of what was checked."""
    world, counts, struck, healed = Simulation(draw_case(seed)), Counter(), None, False
    witness = Witness(world.scenario)
    try:
        while world.time < DEADLINE:
            witness.see(sample := world.step())
            struck = world.plan.active[0][1] if world.plan.active else struck
            counts["ticks with bodies"] += 1
            check(world, sample, struck)
            if world.time < HEALED + 0.5:
                continue
            # Its pose's return is a second fault, for which it may be held anew.
            if world.agents[struck].senses.problem and round(world.time, 6) % 1 == 0:
                counts["robots that the operator took back in"] += not healed
                healed = True
                world.master.start()
            calm = all(agent.state.usable for agent in world.agents)
            if calm and measure(sample, 1.0).formation_error < 0.03:
                return None, counts + witness.compare(good=False)
        raise ViolationError("the formation is not restored")
    except ViolationError as violation:
        return f"at {world.time:.2f} s, with bodies: {violation}", counts
