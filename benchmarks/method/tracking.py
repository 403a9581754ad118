"""How tightly the agents' own code tracks, as ratios of mean error integrals on `paper`.

python -m benchmarks.method.tracking [ROW ...] [--seeds N]
"""

import argparse
from dataclasses import replace
from statistics import mean

from tqdm import tqdm

from leader_selection import Scenario, load_scenario
from leader_selection.scenario.model import Network
from leader_selection.sim.compare import Job, cores, summaries

# Each row is a case, the case that it is divided by, and the target for that ratio.
ROWS = {
    "clean": ("distributed", "exact", "≤ 1.2"),
    "relay": ("relay", "exact", "≤ 0.3"),
    "exact-relay": ("exact relay", "exact", ""),
    "lossy": ("lossy", "exact", "≤ 1.6"),
    "lossy-relay": ("lossy relay", "exact", ""),
    "far": ("at 5e6 m", "distributed", "0.9 to 1.1"),
}


def job(case: str, scenario: Scenario) -> Job:
    """Return the case's run on one draw of the paper's scenario, under local selection."""
    if "relay" in case:
        scenario = replace(scenario, propagation="relay")
    if "lossy" in case:
        scenario = replace(scenario, network=Network(loss=0.3, delay=0.03, jitter=0.01))
    if "5e6" in case:
        positions = tuple((x + 5e6, y + 5e6, z) for x, y, z in scenario.start.positions)
        scenario = replace(scenario, start=replace(scenario.start, positions=positions))
    return Job(scenario, "ideal" if "exact" in case else "distributed")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "rows", nargs="*", metavar="ROW", help=f"of {', '.join(ROWS)} (default: all)"
    )
    parser.add_argument("--seeds", type=int, default=20)
    parser.add_argument("--jobs", type=int, default=cores())
    arguments = parser.parse_args()
    rows = arguments.rows or list(ROWS)
    if not set(rows) <= set(ROWS) or min(arguments.seeds, arguments.jobs) < 1:
        parser.error(f"choose rows from {', '.join(ROWS)}, and at least one seed and job")

    draws = [load_scenario("paper", strategy="local", seed=n) for n in range(arguments.seeds)]
    integrals: dict[str, list[float]] = {case: [] for row in rows for case in ROWS[row][:2]}
    runs = [(case, job(case, draw)) for case in integrals for draw in draws]
    finished = summaries((run for _, run in runs), arguments.jobs)
    for (case, _), summary in zip(tqdm(runs, disable=None, leave=False), finished, strict=True):
        integrals[case].append(summary["error_integral"])

    print(f"paper, seeds 0 to {arguments.seeds - 1}; lossy is 30% loss, 30 ms delay, 10 ms jitter")
    print(f"{'row':13}{'case / base':27}{'case':>7}{'base':>7}{'ratio':>7}{'worst':>7}  target")
    for row in rows:
        case, base, target = ROWS[row]
        ours, theirs = mean(integrals[case]), mean(integrals[base])
        worst = max(a / b for a, b in zip(integrals[case], integrals[base], strict=True))
        print(
            f"{row:13}{f'{case} / {base}':27}{ours:7.2f}{theirs:7.2f}{ours / theirs:7.3f}"
            f"{worst:7.3f}  {target}"
        )


if __name__ == "__main__":
    main()
