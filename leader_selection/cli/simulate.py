"""`leader-selection simulate`: one run without ROS."""

import argparse

from leader_selection.cli.options import Commands, add_run_options, add_strict, scenario_from
from leader_selection.cli.progress import check_and_warn, progress_bar, stop_requests
from leader_selection.errors import RunError


def add_commands(commands: Commands) -> None:
    """Add `simulate`."""
    text = "Run a scenario without ROS, and save the results."
    parser = commands.add_parser("simulate", help=text, description=text)
    add_run_options(parser)
    add_model(parser, "distributed")
    add_strict(parser)
    parser.set_defaults(run=_simulate)


def add_model(parser: argparse.ArgumentParser, default: str) -> None:
    """Add `--model`."""
    parser.add_argument(
        "--model",
        choices=("distributed", "ideal"),
        default=default,
        help="the agents' own code over a simulated network, or the paper's equations solved "
        f"exactly (default: {default})",
    )


def _simulate(arguments: argparse.Namespace) -> None:
    from leader_selection.report.folder import create_folder
    from leader_selection.report.outcome import enforce
    from leader_selection.report.summary import describe, to_json
    from leader_selection.sim.runner import run

    scenario = scenario_from(arguments)
    check_and_warn(scenario, arguments.model)
    with stop_requests() as stop:
        folder = create_folder(arguments.out)
        with progress_bar(scenario.duration or 0.0, "s") as bar:
            summary = run(
                scenario,
                arguments.model,
                folder,
                stopped=stop.is_set,
                listener=lambda chunk: bar.update(chunk.times[-1] - bar.n),
            )
        from leader_selection.report.overview import draw_overview

        draw_overview(folder)
    print(to_json(summary).rstrip() if arguments.json else describe(summary, folder))
    if not summary["complete"]:
        raise RunError(f"interrupted at {summary['duration']:g} s; {folder} holds the run so far")
    if arguments.strict:
        enforce(summary)
