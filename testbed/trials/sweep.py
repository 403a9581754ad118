"""The fault sweep's cases: random graphs, bad links and faults, with invariants at every tick."""

import contextlib
import math
from itertools import pairwise
from random import Random
from unittest import mock

from leader_selection import build_scenario
from leader_selection.agent.leadership.transitions import Leadership, next_claim
from leader_selection.errors import InputError
from leader_selection.protocol import config
from leader_selection.protocol.causes import Code
from leader_selection.report.errors import measure
from leader_selection.scenario.model import Network
from leader_selection.sim.distributed import Simulation
from leader_selection.sim.network import MASTER
from leader_selection.theory.graphs import random_graph
from testbed.judges.invariants import Referee, ViolationError
from testbed.judges.witness import Witness
from testbed.trials import crowds, errands, members, robot_faults

HEALED = 6.0
DEADLINE = 60.0
CONVERGED = 0.01
STRATEGIES = ["local"] * 4 + ["random-neighbor"] * 2 + ["constant", "global", "random"]
KINDS = ["crash"] * 5 + ["partition"] * 3 + ["freeze"] * 2
KINDS += ["stale_pose", "nan_pose", "jump_pose", "clock", "stop"]


def draw_fault(random, size):
    kind = random.choice(KINDS)
    at = round(random.uniform(0.2, 3.0), 2)
    fault = {"at": at, "until": round(at + random.choice([0.1, 0.4, 0.6, 1.5, 2.9]), 2)}
    if kind == "partition":
        agents = random.sample(range(size), size)
        cuts = [0, *sorted(random.sample(range(1, size), random.choice([1, 1, 2]))), size]
        return {**fault, kind: [agents[a:b] for a, b in pairwise(cuts)]}
    targets = ["leader", "leader", random.randrange(size), random.randrange(size)]
    if not kind.endswith("pose"):
        targets.append("master")
    if kind in ("clock", "jump_pose"):
        fault["offset"] = random.choice([-3600.0, -3.0, 3.0, 3600.0])
    return {**fault, kind: random.choice(targets)}


def draw_case(seed):
    random = Random(f"sweep {seed}")
    size, dimension = random.randint(3, 10), random.choice([2, 3])
    graphs = [
        {"edges": random_graph(size, random.choice([1.0, 2.0, 3.0, 5.0]), random)}
        for _ in range(random.choice([1, 1, 1, 3]))
    ]
    velocities = [[random.uniform(-1, 1) for _ in range(dimension)] for _ in range(4)]
    lossy, slow = random.random() < 0.7, random.random() < 0.6
    extras = Random(f"sweep extras {seed}")
    deputies = extras.sample(range(size), extras.choice([0, 0, 0, 0, 1, 2]))
    return build_scenario(
        agents=size,
        dimension=dimension,
        duration=DEADLINE,
        seed=seed,
        graph=graphs[0] if len(graphs) == 1 else {"cycle": graphs, "period": 2.0},
        reference={"period": 1.5, "velocities": velocities, "timeout": 1.0},
        gains={"k_p": 15.0, "k_u": 15.0},
        selection={
            "strategy": random.choice(STRATEGIES),
            "period": random.choice([0.01, 0.05]),
            "deputies": deputies,
        },
        propagation=random.choice(["consensus", "relay"]),
        network={
            "loss": lossy * random.choice([0.3, random.uniform(0.0, 0.3)]),
            "burst": random.choice([1.0, 1.0, 3.0]),
            "duplicate": random.choice([0.0, 0.2]),
            "delay": slow * random.uniform(0.0, 0.04),
            "jitter": slow * random.uniform(0.0, 0.03),
            "send": extras.choice(["every-tick", "on-change"]),
        },
        faults=[draw_fault(random, size) for _ in range(random.choice([0, 1, 1, 2, 3, 5]))],
    )


def draw_changes(seed):
    """Return the operator's changes of parameters, each with its time, the last first."""
    random = Random(f"sweep changes {seed}")
    choices = {
        "gains.k_p": [10.0, 13.0],
        "gains.k_u": [10.0, 13.0],
        "selection.hysteresis": [0.001, 0.02],
        "selection.strategy": [*STRATEGIES, "best-eigenvalue"],
    }
    names = random.choices(list(choices), k=random.choice([0, 0, 0, 1, 2, 3]))
    changes = [(random.uniform(0.1, 4.5), {name: random.choice(choices[name])}) for name in names]
    return sorted(changes, key=lambda change: -change[0])


def change_parameters(world, change, counts):
    if world.plan.strikes(MASTER, "crash", "freeze"):
        return
    try:
        world.master.tuner.tune(change)
        counts["changes of parameters"] += 1
    except InputError:
        counts["changes of parameters that were refused"] += 1


def run_case(seed, broken=False):
    """Return what went wrong, or None, and counts of what was checked."""
    failure, counts = run_protocol(seed, broken)
    if failure is None:
        with hub_for_few(seed // 4):
            if seed % 2:
                failure, more = members.run_case(seed // 2)
            else:
                failure, more = (errands if seed % 4 else robot_faults).run_case(seed // 4)
        counts.update(more)
    command = f"python -m benchmarks.faults.fault_sweep --seed {seed}" + " --broken" * broken
    return failure and f"{failure}\n  repeat with: {command}", counts


def run_members(seed):
    with hub_for_few(seed):
        failure, counts = members.run_case(seed)
    command = f"python -m benchmarks.faults.fault_sweep --members --seed {seed}"
    return failure and f"{failure}\n  repeat with: {command}", counts


def run_crowd(seed):
    failure, counts = crowds.run_case(seed)
    command = f"python -m benchmarks.faults.fault_sweep --crowds --seed {seed}"
    return failure and f"{failure}\n  repeat with: {command}", counts


def run_crowd_without_a_hub(seed):
    with crowds.without_a_hub():
        failure, counts = crowds.run_case(seed)
    command = f"python -m benchmarks.faults.fault_sweep --no-hub --seed {seed}"
    return failure and f"{failure}\n  repeat with: {command}", counts


def hub_for_few(turn):
    """On every other turn, even these small swarms send their beacons through a hub."""
    return mock.patch.object(config, "FEW", 1) if turn % 2 else contextlib.nullcontext()


def run_protocol(seed, broken):
    scenario = draw_case(seed)
    with impatient_hand_over() if broken else contextlib.nullcontext():
        world = Simulation(scenario)
        referee, started, changes = Referee(world), False, draw_changes(seed)
        witness = Witness(scenario)
        referee.counts["runs that send on change"] += scenario.network.send == "on-change"
        try:
            while world.time < DEADLINE:
                if changes and changes[-1][0] <= world.time:
                    change_parameters(world, changes.pop()[1], referee.counts)
                sample = world.step()
                referee.check(sample)
                witness.see(sample)
                if world.time < HEALED:
                    continue
                world.links.settings = Network()
                world.master.book.release()
                if not started and needs_start(world):
                    started = True
                    referee.counts["runs healed by the operator's start"] += 1
                    world.master.start()
                if converged(world, sample):
                    return None, referee.counts + witness.compare(good=not scenario.faults)
            raise ViolationError(f"no convergence, {DEADLINE - HEALED:g} s after healing")
        except ViolationError as violation:
            return f"at {world.time:.2f} s: {violation}", referee.counts


def needs_start(world):
    """An agent that restarted while its pose was off believed it, and sees the return as a jump."""
    kinds = {fault.kind for fault in world.scenario.faults}
    jumped = any(status.code == Code.JUMPING_POSE for status in world.statuses.values())
    return jumped and kinds >= {"crash", "jump_pose"}


def converged(world, sample):
    scenario, states = world.scenario, [agent.state for agent in world.agents]
    if len({state.claim.line for state in states}) > 1 or sample.leaders != 1:
        return False
    return (
        all(state.tree.size == scenario.size and state.usable for state in states)
        and all(agent.knowledge.tuning == world.master.tuner.tuning for agent in world.agents)
        and sample.reference == scenario.reference.velocities[-1]
        and all(math.dist(state.means[:3], state.anchor) < CONVERGED for state in states)
        and measure(sample, scenario.gains.k_n).total < CONVERGED
    )


def impatient_hand_over():
    """The tempting design: a leader that hears no acknowledgement takes the lead back."""
    tick = Leadership.tick

    def resuming_tick(self, now, *, failure_seen):
        if self.stepped_down is not None and now - self.stepped_down > 0.05:
            self.hear(next_claim(self.claim, self._index, self._incarnation), now)
        tick(self, now, failure_seen=failure_seen)

    return mock.patch.object(Leadership, "tick", resuming_tick)
