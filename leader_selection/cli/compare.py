"""`leader-selection compare`: strategies side by side, on the same draws."""

import argparse
import csv
import sys
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from itertools import product
from pathlib import Path
from threading import Event
from typing import Any

from leader_selection.cli.options import Commands, add_scenario
from leader_selection.cli.progress import check_and_warn, progress_bar, stop_requests
from leader_selection.cli.simulate import add_model, add_out
from leader_selection.errors import InputError, RunError
from leader_selection.scenario.load import load_scenario
from leader_selection.scenario.model import Selection
from leader_selection.scenario.sections.strategies import BUILT_IN

_MOST_SEEDS = 100_000


def add_commands(commands: Commands) -> None:
    """Add `compare`."""
    text = "Run strategies on the same draws over many seeds: a table, a figure and CSV files."
    parser = commands.add_parser("compare", help=text, description=text)
    add_scenario(parser)
    parser.add_argument(
        "--strategies",
        type=lambda names: [name.strip() for name in names.split(",") if name.strip()],
        metavar="NAME,NAME",
        help="built-in names or import paths (default: all built in, and the scenario's own)",
    )
    parser.add_argument("--seeds", type=int, default=20, metavar="N", help="how many (default: 20)")
    parser.add_argument("--seed", type=int, help="the first seed (default: the scenario's)")
    parser.add_argument("--duration", type=float, metavar="SECONDS", help="of each run")
    parser.add_argument("--jobs", type=int, metavar="N", help="processes (default: one per core)")
    add_model(parser, "ideal")
    add_out(parser)
    parser.set_defaults(run=_compare)


def _compare(arguments: argparse.Namespace) -> None:
    from leader_selection.report.comparison import comparison, table, write_means
    from leader_selection.report.folder import create_folder
    from leader_selection.report.style import save

    if not 1 <= arguments.seeds <= _MOST_SEEDS:
        raise InputError(f"--seeds is {arguments.seeds}; give a count from 1 to {_MOST_SEEDS}")
    if arguments.jobs is not None and arguments.jobs < 1:
        raise InputError(f"--jobs is {arguments.jobs}; give 1 or more")
    source, duration = arguments.scenario, arguments.duration
    scenario = load_scenario(source, duration=duration, seed=arguments.seed)
    check_and_warn(scenario, arguments.model)
    selections = dict.fromkeys(
        load_scenario(source, strategy=name, duration=duration, seed=scenario.seed).selection
        for name in arguments.strategies or [*BUILT_IN, scenario.selection.strategy]
    )
    seeds = range(scenario.seed, scenario.seed + arguments.seeds)
    if len(seeds) > 1:
        second = load_scenario(source, duration=duration, seed=seeds[1])
        if replace(second, seed=scenario.seed) == scenario:
            print(
                f"warning: {source} leaves nothing to draw, so all seeds share one start and one "
                "reference; remove start.positions or reference.velocities to vary them",
                file=sys.stderr,
            )
    with stop_requests() as stop:
        folder = create_folder(arguments.out)
        results = _run_all(arguments, list(selections), seeds, folder / "runs.csv", stop)
        done = min(map(len, results.values()))
        if done:
            results = {strategy: runs[:done] for strategy, runs in results.items()}
            title = f"{Path(source).name}, {arguments.model} model: " + (
                f"mean of {done} seeds with its 95% confidence interval" if done > 1 else "one seed"
            )
            write_means(results, folder / "compare.csv")
            save(comparison(results, title), folder / "compare.png")
            print(f"{title}\n\n{table(results)}\n\nThe results are in {folder}")
    if done < len(seeds):
        raise RunError(
            f"interrupted after {done} of {len(seeds)} seeds; {folder} holds the runs so far"
        )


def _run_all(
    arguments: argparse.Namespace,
    selections: list[Selection],
    seeds: range,
    path: Path,
    stop: Event,
) -> dict[str, list[dict[str, Any]]]:
    """Return each strategy's summaries, and write each run's row to `path` as it ends."""
    from leader_selection.report.comparison import FIGURES
    from leader_selection.sim.compare import Job, cores, summaries

    def jobs() -> Iterator[Job]:
        for seed in seeds:
            draw = load_scenario(arguments.scenario, duration=arguments.duration, seed=seed)
            for selection in selections:
                yield Job(replace(draw, selection=selection), arguments.model)

    total = len(seeds) * len(selections)
    results: dict[str, list[dict[str, Any]]] = {s.strategy: [] for s in selections}
    with (
        path.open("x", buffering=1, encoding="utf-8", newline="") as file,
        progress_bar(total, "runs") as bar,
        closing(summaries(jobs(), min(arguments.jobs or cores(), total), stop.is_set)) as finished,
    ):
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(["strategy", "seed", *FIGURES])
        for summary, (seed, strategy) in zip(finished, product(seeds, results), strict=False):
            results[strategy].append(summary)
            writer.writerow([strategy, seed, *(summary[key] for key in FIGURES)])
            bar.update()
    return results
