"""The agents' own code on random graphs, bad links and faults, with invariants at every tick.

python benchmarks/fault_sweep.py [--seeds N | --seed K] [--log FILE] [--jobs N] [--broken]

Half the cases send on change. Each then heals everything, and must converge. Every fourth seed also
runs a case of `robot_faults`, and another fourth one of `errands`. Each run's summary must agree
with a `Witness`. `--log` keeps a line per seed, and skips the seeds that it holds already, so a
long sweep can be stopped and taken up again. `--broken` swaps in a hand-over that times out and
resumes, to show that the sweep can fail.
"""

import argparse
import contextlib
import gc
import json
import math
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import pairwise
from pathlib import Path
from random import Random
from unittest import mock

import errands
import robot_faults
from invariants import Referee, ViolationError
from tqdm import tqdm
from witness import Witness

from leader_selection import build_scenario
from leader_selection.agent.leadership.transitions import Leadership, next_claim
from leader_selection.errors import InputError
from leader_selection.protocol.causes import Code
from leader_selection.report.errors import measure
from leader_selection.scenario.model import Network
from leader_selection.sim.distributed import Simulation
from leader_selection.sim.network import MASTER
from leader_selection.theory.graphs import random_graph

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
    if failure is None and seed % 2 == 0:
        failure, more = (errands if seed % 4 else robot_faults).run_case(seed // 4)
        counts.update(more)
    command = f"python benchmarks/fault_sweep.py --seed {seed}" + " --broken" * broken
    return failure and f"{failure}\n  repeat with: {command}", counts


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


def read_log(file):
    """Return the failure and counts of each seed in `file`. A last line may be cut short."""
    text = file.read_text(encoding="utf-8") if file.exists() else ""
    text = text[: text.rfind("\n") + 1]
    file.write_text(text, encoding="utf-8")
    rows = map(json.loads, text.splitlines())
    return {row["seed"]: (row["failure"], Counter(row["counts"])) for row in rows}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=1000, help="run the seeds 0 to N - 1")
    parser.add_argument("--seed", type=int, help="run this seed alone")
    parser.add_argument("--log", type=Path, help="a file of results to go on with")
    parser.add_argument("--jobs", type=int, help="processes (default: one per core)")
    parser.add_argument("--broken", action="store_true")
    arguments = parser.parse_args()
    seeds = range(arguments.seeds) if arguments.seed is None else [arguments.seed]
    results = read_log(arguments.log) if arguments.log else {}
    left = [seed for seed in seeds if seed not in results]
    gc.freeze()  # The collector need not look at what the imports made.
    gc.set_threshold(20_000)
    with ProcessPoolExecutor(arguments.jobs) as pool:
        finished = pool.map(partial(run_case, broken=arguments.broken), left)
        for seed, (failure, counts) in zip(tqdm(left, disable=None), finished, strict=True):
            results[seed] = (failure, counts)
            if arguments.log:
                with arguments.log.open("a", encoding="utf-8") as log:
                    print(
                        json.dumps({"seed": seed, "failure": failure, "counts": counts}), file=log
                    )
    failures = [results[seed][0] for seed in seeds if results[seed][0]]
    print(*failures, sep="\n", end="\n" * bool(failures))
    for name, count in sorted(sum((results[seed][1] for seed in seeds), Counter()).items()):
        print(f"{name:<44}{count:>12,}")
    print(f"{len(failures)} of {len(seeds)} seeds failed")
    return bool(failures)


if __name__ == "__main__":
    sys.exit(main())
