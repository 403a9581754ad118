"""Robots join and leave under crashes, loss and partitions. None may touch, and all must heal."""

import math
from collections import Counter
from itertools import combinations
from random import Random

from leader_selection import build_scenario
from leader_selection.errors import InputError, RunError
from leader_selection.master.desk import Desk
from leader_selection.protocol.orders import Verb
from leader_selection.scenario.model import Network
from leader_selection.sim.distributed import Simulation
from leader_selection.sim.network import MASTER
from leader_selection.theory.vectors import ZERO
from testbed.judges.invariants import ViolationError, require

HEALED, DEADLINE = 6.0, 40.0
RADIUS, RATE = 0.15, 10
HAND_OVER = 0.6
"""Seconds for which the lead may be on its way across the graph."""
STANDS, SETTLED = 1.2, 1.5
"""Seconds after a cut within which all but one part must stand, and for which a cure must hold."""


def draw_fault(random, size):
    at = round(random.uniform(0.2, 3.0), 1)
    fault = {"at": at, "until": min(at + random.choice([0.3, 0.8, 3.0, 5.0]), HEALED - 0.1)}
    if random.random() < 0.45:
        agents, cut = random.sample(range(size), size), random.randrange(size)
        return {**fault, "partition": [agents[:cut], agents[cut:]]}
    target = random.choice(["leader", "master", random.randrange(size)])
    return {**fault, random.choice(["crash", "crash", "freeze"]): target}


def draw_case(seed):
    """Return the scenario, and the operator's orders with their times, the last first."""
    random = Random(f"members {seed}")
    size, angle = random.choice([3, 3, 4, 4, 5]), random.uniform(0.0, math.tau)
    robots = {"model": random.choice(["holonomic", "holonomic", "differential"]), "radius": RADIUS}
    scenario = build_scenario(
        agents=size,
        dimension=2,
        seed=seed,
        rate=RATE,
        duration=DEADLINE,
        graph={"type": random.choice(["line", "ring", "star", "complete"])},
        formation={
            "shape": random.choice(["circle", "line", "wedge"]),
            "spacing": 0.8,
            "close_gaps": random.random() < 0.5,
            "assign": random.choice(["listed", "nearest"]),
        },
        start={"spread": 0, "absent": random.sample(range(size), random.choice([0, 1, 1, 2]))},
        reference={"velocities": [[0.2 * math.cos(angle), 0.2 * math.sin(angle)], [0, 0]]},
        gains={"k_p": 1.5, "k_u": 1.5},
        selection={
            "strategy": random.choice(["local", "local", "constant", "random"]),
            "period": 0.1,
        },
        propagation="relay",
        network={"loss": random.choice([0.0, 0.1, 0.3]), "delay": random.choice([0.0, 0.05])},
        robots=robots | {"max_speed": 0.6, "max_acceleration": 1.5},
        safety={"avoid_collisions": True},
        faults=[draw_fault(random, size) for _ in range(random.choice([0, 1, 1, 2, 3]))],
    )
    orders = [(random.uniform(0.1, 4.5), random.randrange(size), random.random()) for _ in range(4)]
    return scenario, sorted(orders[: random.randint(1, 4)], reverse=True)


def give(world, agent, luck, counts):
    """Call the robot in if it is out, and else send it out, perhaps to park."""
    if world.plan.strikes(MASTER, "crash", "freeze"):
        return
    verb = Verb.JOIN if agent in world.master.roster.members.out else Verb.LEAVE
    x, y, _ = world.bodies[agent].position
    park = (x + math.cos(40 * luck), y + math.sin(40 * luck), 0.0)
    try:
        desk, name = Desk(world.master, world.scenario), world.scenario.names[agent]
        desk.change_member(verb, name, park if verb is Verb.LEAVE and luck < 0.3 else None)
        counts[f"robots that {verb.value}"] += 1
    except (InputError, RunError):
        counts["changes of members that were refused"] += 1


def may_move(agent):
    """Whether its filter lets it, also if the law happens to leave it standing."""
    return agent.state.velocity != ZERO or not agent._controller._held


def check(world, sample, cut_since, versions):
    agents = {i: agent for i, agent in enumerate(world.agents) if world.awake[i]}
    for (i, a), (j, b) in combinations(enumerate(sample.positions), 2):
        require(math.dist(a, b) >= 2 * RADIUS, f"robots {i} and {j} touch")
    for i, agent in agents.items():
        attendance = agent.knowledge.attendance
        owner, last = versions.get(i, (None, None))
        versions[i] = (agent, attendance.members.record)
        require(owner is not agent or versions[i][1] >= last, f"agent {i} undid a change")
        require(not (attendance.out and agent.state.leading), f"agent {i} leads, and is no member")
    lines = [agent.state.claim.line for agent in agents.values() if agent.state.leading]
    require(len(set(lines)) == len(lines), "two lead in one epoch")
    if world.time - cut_since > STANDS:
        free = [i for i, agent in agents.items() if may_move(agent)]
        for i, j in combinations(free, 2):
            require(not world.links.cut(i, j), f"robots {i} and {j} move on two sides of a cut")


def is_healed(world, sample):
    members = world.master.roster.members
    states = [world.agents[i].state for i in members.now]
    return (
        not members.record.changing
        and all(a.knowledge.attendance.members.record == members.record for a in world.agents)
        and sample.leaders <= 1
        and sample.leader in members.now
        and len({state.claim.line for state in states}) == 1
    )


def run_case(seed):
    """Return what went wrong, or None, and counts of what was checked."""
    scenario, orders = draw_case(seed)
    world, counts, versions = Simulation(scenario), Counter(), {}
    sides, cut_since, led_at, healed_since = [], 0.0, 0.0, math.inf
    try:
        while world.time < DEADLINE:
            if orders and orders[-1][0] <= world.time:
                give(world, *orders.pop()[1:], counts)
            sample = world.step()
            if world.links.sides != sides:
                sides, cut_since = world.links.sides, world.time
            check(world, sample, cut_since, versions)
            counts["ticks of a swarm that has been cut for long"] += (
                bool(sides) and world.time - cut_since > STANDS
            )
            led_at = world.time if sample.leaders else led_at
            if world.time >= HEALED:
                world.links.settings = Network()
                healed = is_healed(world, sample) and world.time - led_at < HAND_OVER
                healed_since = min(healed_since, world.time) if healed else math.inf
                if world.time - healed_since >= SETTLED:
                    return None, counts
        raise ViolationError(f"no one leader and membership, {DEADLINE - HEALED:g} s after healing")
    except ViolationError as violation:
        return f"at {world.time:.2f} s: {violation}", counts
