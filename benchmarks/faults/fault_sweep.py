"""The agents' own code on random graphs, bad links and faults, with invariants at every tick.

python -m benchmarks.faults.fault_sweep [--seeds N | --seed K] [--log FILE] [--jobs N] [--broken]
python -m benchmarks.faults.fault_sweep --members|--crowds|--no-hub [--seeds N | --seed K] ...

Half the cases send on change. Each then heals everything, and must converge. Every fourth seed also
runs a case of `robot_faults`, and another fourth one of `errands`. Each run's summary must agree
with a `Witness`. `--log` keeps a line per seed, and skips the seeds that it holds already, so a
long sweep can be stopped and taken up again. `--broken` swaps in a hand-over that times out and
resumes, to show that the sweep can fail. Every other seed also runs a case in which robots join and
leave, and `--members` runs only those. In half of the cases with beacons, those go through a hub.
`--crowds` runs swarms that are large enough to have one, and strikes mostly the hubs.
`--no-hub` runs the same cases with every beacon sent to everyone, as in a small swarm.
"""

import argparse
import gc
import json
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

from tqdm import tqdm

from leader_selection.compiled import VARIABLE, describe
from testbed.trials.sweep import (
    run_case,
    run_crowd,
    run_crowd_without_a_hub,
    run_members,
)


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
    kinds = parser.add_mutually_exclusive_group()
    kinds.add_argument("--members", dest="case", action="store_const", const=run_members)
    kinds.add_argument("--crowds", dest="case", action="store_const", const=run_crowd)
    kinds.add_argument("--no-hub", dest="case", action="store_const", const=run_crowd_without_a_hub)
    arguments = parser.parse_args()
    if arguments.broken and "plain" not in describe():
        parser.error(f"--broken cannot patch the compiled core; set {VARIABLE}=0")
    seeds = range(arguments.seeds) if arguments.seed is None else [arguments.seed]
    results = read_log(arguments.log) if arguments.log else {}
    left = [seed for seed in seeds if seed not in results]
    gc.freeze()  # The collector need not look at what the imports made.
    gc.set_threshold(20_000)
    with ProcessPoolExecutor(arguments.jobs) as pool:
        case = arguments.case or partial(run_case, broken=arguments.broken)
        finished = pool.map(case, left)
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
