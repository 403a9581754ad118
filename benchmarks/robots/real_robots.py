"""Robots that lag, drift, stick and misreport, in the simulator. All figures are of true positions.

The results do not depend on the machine's speed. A failing row prints the seeds that repeat it.
"""

import argparse
import math

from testbed.trials.real_robots import (
    CASES,
    attempt,
)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", help=f"of {', '.join(CASES)}; default: all")
    parser.add_argument("--seeds", type=int, help="in place of each case's own number")
    arguments = parser.parse_args()
    for case in arguments.cases or CASES:
        _, count, target = CASES[case]
        outcomes = [attempt(case, seed) for seed in range(arguments.seeds or count)]
        failed = [seed for seed, outcome in enumerate(outcomes) if not target(outcome)]
        worst = {
            "least gap, m": min(o.closest for o in outcomes),
            "formed by, s": max(o.formed for o in outcomes),
            "final formation error, m": max(o.formation_error for o in outcomes),
            "strayed, m": max(o.strayed for o in outcomes),
            "sag, m": max(o.sag for o in outcomes),
            "doubts": sum(o.doubts for o in outcomes),
        }
        if case == "drifting":
            worst["centre off, m"] = max(math.dist(o.centre, (1, 0.5, 1)) for o in outcomes)
        print(f"{case}: {len(outcomes) - len(failed)} of {len(outcomes)} meet the target")
        print("  " + "; ".join(f"{name} {value:.3g}" for name, value in worst.items()), flush=True)
        for seed in failed:
            print(f"  seed {seed}: {outcomes[seed]}")


if __name__ == "__main__":
    main()
