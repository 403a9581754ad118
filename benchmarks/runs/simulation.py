"""The speed and memory of both models, each case alone in a fresh process on one core.

python -m benchmarks.runs.simulation [ROW ...] [--repeats N]

The time is CPU time, the best of the repeats. It runs from the loaded scenario to the written CSV
files and summary, so loading and the figure are left out. Memory is the whole process's peak.
"""

import argparse
import multiprocessing
import os
import resource
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from leader_selection import build_scenario, load_scenario
from leader_selection.sim.runner import Model, run

ROWS = ("ideal", "distributed", "grid", "ring")


class Cost(NamedTuple):
    speed: float
    """Simulated seconds per second."""
    peak: float
    """Resident megabytes."""
    growth: float
    """The megabytes of `peak` that came after the imports and a warm-up."""


def megabytes() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def measure(model: Model, graph: str | None, agents: int, duration: float, repeats: int) -> Cost:
    """Run the paper's scenario, or else that many agents on a graph of that type."""
    run(load_scenario("paper", duration=0.1), model)
    before = megabytes()
    scenario = load_scenario("paper")
    if graph is not None:
        scenario = build_scenario(agents=agents, graph={"type": graph}, duration=duration)
    seconds = []
    for _ in range(repeats):
        with TemporaryDirectory() as folder:
            start = time.process_time()
            summary = run(scenario, model, Path(folder))
            seconds.append(time.process_time() - start)
    return Cost(summary["duration"] / min(seconds), megabytes(), megabytes() - before)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "rows", nargs="*", metavar="ROW", help=f"of {', '.join(ROWS)} (default: all)"
    )
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    rows = arguments.rows or ROWS
    if not set(rows) <= set(ROWS) or arguments.repeats < 1:
        parser.error(f"choose rows from {', '.join(ROWS)}, and at least one repeat")
    os.environ["OPENBLAS_NUM_THREADS"] = "1"

    def row(model: Model, graph: str | None, agents: int, duration: float, target: str) -> Cost:
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            cost = pool.submit(measure, model, graph, agents, duration, arguments.repeats).result()
        case = f"{model}, {graph or 'paper'}, {agents} agents, {duration:g} s"
        print(
            f"{case:40}{cost.speed:12.2f}{cost.peak:9.0f}{cost.growth:11.1f}  {target}", flush=True
        )
        return cost

    print(f"{'case, at 100 Hz':40}{'× real time':>12}{'peak MB':>9}{'growth MB':>11}  target")
    if "ideal" in rows:
        row("ideal", None, 10, 30.0, "≥ 100 ×")
    if "distributed" in rows:
        row("distributed", None, 10, 30.0, "≥ 5 ×")
    if "grid" in rows:
        row("ideal", "grid", 1000, 30.0, "≥ 1 ×, < 1000 MB")
    if "ring" in rows:
        small, large = (row("distributed", "ring", agents, 5.0, "") for agents in (20, 200))
        print(
            f"200 agents over 20: {small.speed / large.speed:.1f} × the time, "
            f"{large.peak / small.peak:.1f} × the peak memory, "
            f"{large.growth / max(small.growth, 0.1):.1f} × its growth (target: each ≤ 13)"
        )


if __name__ == "__main__":
    main()
