"""Whether groups arrive on real and public maps, and how soon. All figures are of true positions.

python -m benchmarks.robots.navigation [plans] [--buildings DIR] [--movingai DIR] [--barn DIR]

A group has arrived when it rests in formation at its goal; or, if it reports `no_room`, in a huddle
with one robot within 0.5 m. Its time is given over that of one robot on the shortest way. A run is
given up at four times that, plus 30 s. `plans` times the plan for 30 robots.
"""

import argparse
import json
import math
import re
import statistics
import time
from concurrent.futures import ProcessPoolExecutor, as_completed
from functools import partial
from pathlib import Path
from random import Random

from leader_selection.navigation.sizes import sizes_of
from leader_selection.navigation.team.planning import Request, plan
from leader_selection.protocol.config import configure
from leader_selection.scenario.load import build_scenario
from leader_selection.world.floor import Floor
from leader_selection.world.model import Box, World
from leader_selection.world.planner import plan as way_between
from leader_selection.world.work import paced, take_step
from testbed.judges.arrival import Verdict, run
from testbed.trials.navigation import RADIUS, TooSmallError, barn, building, movingai


def buildings(folder, goals):
    """Yield names and cases. The maps take turns."""
    files = []
    for file in sorted(folder.glob("*.yaml")):
        try:
            building(file, 0)
            files.append(file)
        except TooSmallError as error:
            print(f"left out: {error}")
    for k in range(goals if files else 0):
        seed, file = k // len(files), files[k % len(files)]
        yield f"buildings/{file.stem}/{seed}", partial(building, file, seed)


def cases(arguments):
    if arguments.buildings:
        yield from buildings(arguments.buildings, arguments.goals)
    for seed in range(arguments.seeds if arguments.movingai else 0):
        for file in sorted(arguments.movingai.glob("*.map")):
            for size in (5, 12):
                yield f"movingai-{size}/{file.stem}/{seed}", partial(movingai, file, size, seed)
    for number in range(0, 300, 6) if arguments.barn else ():
        for name, turn in (("barn", False), ("barn-turn", True)):
            yield f"{name}/{number}", partial(barn, arguments.barn / f"world_{number}.world", turn)


def attempt(make):
    return run(make())


def line(name, verdict):
    return (
        f"{name:<38}{verdict.ending:<8}{verdict.time:>6.1f} s {verdict.ratio:>5.2f} times"
        f"{verdict.gap:>6.2f} m off, tick {1e3 * verdict.longest_tick:>3.0f} ms  "
        + " ".join(verdict.incidents)
        + f"  {verdict.contacts} CONTACTS" * bool(verdict.contacts)
        + f"  THE SUMMARY SAYS arrived: {verdict.told}" * (verdict.told != verdict.arrived)
    )


def table(verdicts):
    print(
        "\n| set | runs | arrive | in a huddle | median | worst | with a contact "
        "| fail, and say why | longest tick (ms) |\n" + "|---" * 9 + "|"
    )
    for kind in sorted({name.split("/")[0] for name in verdicts}):
        runs = [verdict for name, verdict in verdicts.items() if name.split("/")[0] == kind]
        ratios = [v.ratio for v in runs if v.arrived]
        print(
            f"| {kind} | {len(runs)} | {len(ratios)} | {sum(v.ending == 'huddled' for v in runs)} "
            f"| {statistics.median(ratios or [math.nan]):.2f} | {max(ratios or [math.nan]):.2f} "
            f"| {sum(v.contacts > 0 for v in runs)} "
            f"| {sum(v.explained for v in runs if not v.arrived)} of {len(runs) - len(ratios)} "
            f"| {1e3 * max(v.longest_tick for v in runs):.0f} |"
        )


def journeys(chosen, log, jobs):
    """Run what the log does not hold yet. One that raises is shown, and counts as a failure."""
    rows = map(json.loads, log.read_text().splitlines()) if log and log.exists() else ()
    verdicts = {name: Verdict(**row) for row in rows if (name := row.pop("name")) in chosen}
    with ProcessPoolExecutor(jobs) as pool:
        names = {pool.submit(attempt, make): k for k, make in chosen.items() if k not in verdicts}
        for future in as_completed(names):
            name = names[future]
            if error := future.exception():
                verdicts[name] = Verdict("short", 0.0, 1.0, 0, [], False, math.nan, 0.0)
                print(f"{name:<38}RAISED {error!r}", flush=True)
                continue
            verdicts[name] = verdict = future.result()
            print(line(name, verdict), flush=True)
            if log:
                with log.open("a") as file:
                    print(json.dumps({"name": name, **verdict._asdict()}), file=file)
    table(verdicts)


def plans(rounds=5):
    """Thirty robots in a block, 0.5 m apart, in two rooms of 6 by 6 m with a door of 0.7 m."""
    scenario = build_scenario(
        agents=2,
        robots={"preset": "turtlebot3"},
        safety={"avoid_collisions": True, "avoid_obstacles": True},
    )
    sizes = sizes_of(configure(scenario)[0].swarm)
    walls = [Box((x - 0.1, x + 0.1), (-3, 3)) for x in (-6, 6)]
    walls += [Box((-6, 6), (y - 0.1, y + 0.1)) for y in (-3, 3)]
    walls += [Box((-0.1, 0.1), ys) for ys in ((-3, -0.35), (0.35, 3))]
    starts = [(0.5 * (i % 6) - 4.25, 0.5 * (i // 6) - 1.0) for i in range(30)]
    for name, shift, own in (
        ("through a door, to any slot", 6.0, False),
        ("through a door, in a new order", 6.0, True),
        ("on the spot, in a new order", 0.0, True),
    ):
        times, steps, found = [], [], 0
        for seed in range(rounds):
            floor = Floor(World(None, tuple(walls)))
            way = way_between(floor, starts[0], (shift - 3.0, 0.0), sizes.keep, 0.0)
            slots = [(x + shift, y) for x, y in Random(seed).sample(starts, 30)]
            kinds = list(range(30)) if own else [None] * 30
            request = Request(starts, way, slots, kinds, RADIUS)
            search, over = paced(plan(request, floor, sizes), 4000.0), False
            times.append(0.0)
            while not over:
                began = time.thread_time()
                over, result = take_step(search)
                steps.append(time.thread_time() - began)
                times[-1] += steps[-1]
            found += result is not None and not result.huddled
        print(
            f"30 robots {name}: {found} of {rounds} planned, in {statistics.median(times):.2f} s "
            f"(at most {max(times):.2f}) and {len(steps) / rounds:.0f} steps; "
            f"longest step {1e3 * max(steps):.0f} ms",
            flush=True,
        )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", nargs="?", choices=["plans"])
    parser.add_argument("--buildings", type=Path, help="a folder of Nav2 maps")
    parser.add_argument("--movingai", type=Path, help="a folder of .map files")
    parser.add_argument("--barn", type=Path, help="a folder of world_N.world files")
    parser.add_argument("--goals", type=int, default=100, help="in all the buildings together")
    parser.add_argument("--seeds", type=int, default=2, help="for each MovingAI map and size")
    parser.add_argument("--only", default="", help="a regular expression for the names of runs")
    parser.add_argument("--every", type=int, default=1, help="take every n-th of those")
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--log", type=Path, help="keeps each result, and is gone on from")
    arguments = parser.parse_args()
    chosen = [case for case in cases(arguments) if re.search(arguments.only, case[0])]
    if not chosen and not arguments.part:
        parser.error("there is nothing to run; give `plans`, or a folder that holds maps")
    if arguments.part:
        plans()
    if chosen:
        journeys(dict(chosen[:: arguments.every]), arguments.log, arguments.jobs)


if __name__ == "__main__":
    main()
