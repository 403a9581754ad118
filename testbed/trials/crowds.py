"""Robots whose beacons go through a hub cross each other's ways, while hubs die and links are cut.

Each agent's picture of every other robot is judged against that robot's true place. Some of the
cuts are one-way.
"""

import contextlib
import math
from collections import Counter
from itertools import combinations
from random import Random
from typing import NamedTuple
from unittest import mock

from leader_selection import build_scenario
from leader_selection.protocol import config, digest
from leader_selection.scenario.model import Network
from leader_selection.sim.distributed import Simulation
from testbed.judges.invariants import ViolationError, require
from testbed.trials.members import may_move

HEALED, DEADLINE, SETTLED = 5.0, 10.0, 1.0
RADIUS = 0.15
ROBOTS = [
    {"model": "point"},
    {"model": "holonomic", "max_speed": 0.6, "max_acceleration": 1.5},
    {"model": "holonomic", "max_speed": 2.0},
    {"model": "differential", "max_speed": 0.5, "max_acceleration": 1.0},
]


def draw_fault(random, size):
    """The first agents are the hubs, so they are struck most."""
    at = round(random.uniform(0.1, 3.0), 2)
    fault = {"at": at, "until": min(at + random.choice([0.2, 0.5, 0.8, 2.0, 4.0]), HEALED - 0.1)}
    if random.random() < 0.45:
        agents, cut = random.sample(range(size), size), random.randrange(1, size)
        return {**fault, "partition": [agents[:cut], agents[cut:]]}
    target = random.choice([0, 0, 0, 1, 1, 2, random.randrange(size), "master"])
    return {**fault, random.choice(["crash", "crash", "freeze"]): target}


class Muting(NamedTuple):
    """From `at` to `until`, the `few` hear all the others, but reach only each other."""

    few: frozenset = frozenset()
    at: float = 0.0
    until: float = 0.0


def mute_some(world, seed):
    """Cut links one way on every third seed, which a scenario's faults cannot. Return how."""
    if seed % 3 or not world.configs[0].swarm.has_hub:
        return Muting()
    random, delays = Random(f"muting {seed}"), world.links.delays
    few = {random.choice([0, 0, 1, random.randrange(len(world.agents))]) for _ in range(3)}
    muting = Muting(frozenset(few), round(random.uniform(0.1, 2.5), 2), HEALED - 0.1)

    def one_way(sender, receiver):
        lost = sender in few and receiver not in few and muting.at <= world.time < muting.until
        return () if lost else delays(sender, receiver)

    world.links.delays = one_way
    return muting


def draw_case(seed):
    random = Random(f"crowds {seed}")
    size, lossy, slow = random.randint(11, 14), random.random() < 0.6, random.random() < 0.4
    gap = random.choice([0.6, 1.0, 2.0])
    places = [[gap * (k % 4), gap * (k // 4)] for k in range(16)]
    return build_scenario(
        agents=size,
        dimension=2,
        seed=seed,
        rate=random.choice([10, 20, 20, 20, 40]),
        duration=DEADLINE,
        graph={"type": random.choice(["ring", "grid", "star"])},
        formation={"shape": random.choice(["circle", "grid"]), "spacing": max(gap, 0.8)},
        start={"positions": random.sample(places, size)},
        reference={"velocities": [[random.uniform(-0.3, 0.3), 0.2]], "timeout": 3},
        gains={"k_p": 1.0, "k_u": 1.5},
        propagation="relay",
        network={
            "loss": lossy * random.choice([0.05, 0.3]),
            "burst": random.choice([1.0, 1.0, 2.0]),
            "duplicate": random.choice([0.0, 0.2]),
            "delay": slow * random.uniform(0.0, 0.06),
            "jitter": slow * random.uniform(0.0, 0.04),
            "send": random.choice(["every-tick", "on-change", "on-change"]),
        },
        robots=random.choice(ROBOTS) | {"radius": RADIUS},
        safety={"avoid_collisions": True},
        faults=[draw_fault(random, size) for _ in range(random.choice([0, 1, 2, 2, 3, 4]))],
    )


def hub_of(agent):
    """Return its index, or None in a swarm that has none."""
    return getattr(agent._controller.broadcaster.timing, "hub", None)


def check_pictures(world, positions, counts):
    """One that may move knows of everybody, and each lies in the ball that it gets.

    That holds while two run times differ by a hop at most, as the guard assumes. They differ by
    more only for a moment, where the start has come over several links.
    """
    hop = world.configs[0].swarm.hop + 1e-6
    for i, agent in enumerate(world.agents):
        if not (world.awake[i] and may_move(agent)):
            continue
        tracker = agent._controller.tracker
        live = tracker.live
        known = {i, *live, *tracker.silent}
        require(len(known) == len(positions), f"robot {i} moves, and does not know of all")
        for j in live:
            seen = tracker.sight(positions[i], j)
            off = math.dist(positions[j], seen.beacon.position)
            agreed = world.agents[j].knowledge.clock.time - tracker.time <= hop
            inside = off <= seen.reach + 1e-6 or not agreed
            require(inside, f"robot {j} is outside the ball that {i} gives it")
        for j in tracker.silent:
            seen = tracker.sight(positions[i], j)
            inside = math.dist(positions[j], seen.beacon.position) <= seen.reach + 1e-6
            require(inside, f"silent robot {j} is outside the ball that {i} gives it")
        counts["places of other robots checked"] += len(live)
        counts["places of silent robots checked"] += len(tracker.silent)


def check(world, positions, cut_for, counts):
    for (i, a), (j, b) in combinations(enumerate(positions), 2):
        require(math.dist(a, b) >= 2 * RADIUS, f"robots {i} and {j} touch")
    check_pictures(world, positions, counts)
    swarm = world.configs[0].swarm
    if world.links.sides and cut_for > swarm.beacon_timeout + 2 * swarm.hop:
        counts["ticks of a crowd that has been cut for long"] += 1
        free = [i for i, agent in enumerate(world.agents) if world.awake[i] and may_move(agent)]
        for i, j in combinations(free, 2):
            require(not world.links.cut(i, j), f"robots {i} and {j} move on two sides of a cut")


def check_muted(world, muting, counts):
    """The few stand by the time that the others, who move, take them to."""
    swarm = world.configs[0].swarm
    if muting.at + 2 * (swarm.beacon_timeout + swarm.hop) < world.time < muting.until:
        counts["ticks of a crowd with a one-way cut"] += 1
        free = {i for i, agent in enumerate(world.agents) if world.awake[i] and may_move(agent)}
        unheard = sorted(free & muting.few)
        require(not unheard or free <= muting.few, f"the robots {unheard} move unheard")


def is_healed(world):
    """All have one hub, which passes on their beacons, and nobody is silent."""
    swarm, trackers = world.configs[0].swarm, [a._controller.tracker for a in world.agents]
    hub, *rivals = set(map(hub_of, world.agents))
    return not rivals and all(
        len(t.live) == swarm.size - 1 and (hub in (i, None) or t.time - t.confirmed < swarm.timeout)
        for i, t in enumerate(trackers)
    )


def run_case(seed, broken=False):
    """Return what went wrong, or None, and counts of what was checked."""
    with restamping_hub() if broken else contextlib.nullcontext():
        world, counts = Simulation(draw_case(seed)), Counter()
        muting = mute_some(world, seed)
        sides, cut_since, healed_since, hubs = [], 0.0, math.inf, {0}
        try:
            while world.time < DEADLINE:
                sample = world.step()
                if world.links.sides != sides:
                    sides, cut_since = world.links.sides, world.time
                check(world, sample.positions, world.time - cut_since, counts)
                check_muted(world, muting, counts)
                serving = {i for i, agent in enumerate(world.agents) if hub_of(agent) == i}
                counts["hubs that took over"] += len(serving - hubs)
                hubs = serving
                if world.time >= HEALED:
                    world.links.settings = Network()
                    healed_since = min(healed_since, world.time) if is_healed(world) else math.inf
                    if world.time - healed_since >= SETTLED:
                        return None, counts
            raise ViolationError(f"no one hub for all, {DEADLINE - HEALED:g} s after healing")
        except ViolationError as violation:
            return f"at {world.time:.2f} s: {violation}", counts


def without_a_hub():
    """Every beacon goes to everyone, as in a small swarm. Its links must fail both ways."""
    return mock.patch.object(config, "FEW", 99)


def restamping_hub():
    """The tempting design: a digest has one time, that of its newest beacon."""
    pack = digest.pack

    def restamp(beacons, abstaining, late_before):
        newest = max((beacon.time for beacon in beacons), default=0.0)
        return pack([b._replace(time=newest) for b in beacons], abstaining, late_before)

    return mock.patch.object(digest, "pack", restamp)
