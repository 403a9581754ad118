"""`leader-selection calibrate`: the `robots` keys that fit a recorded run."""

import argparse
import sys
from pathlib import Path

from leader_selection.cli.options import Commands
from leader_selection.cli.progress import progress_bar
from leader_selection.errors import InputError


def add_commands(commands: Commands) -> None:
    """Add `calibrate`."""
    text = "Fit the robots' delay and lag to a run, and print the keys to paste."
    parser = commands.add_parser("calibrate", help=text, description=text)
    parser.add_argument("folder", type=Path, metavar="RUN", help="the output folder of a run")
    parser.set_defaults(run=_calibrate)


def _calibrate(arguments: argparse.Namespace) -> None:
    from leader_selection.report.calibration.calibrate import calibrate
    from leader_selection.report.run import read_run

    run = read_run(arguments.folder)
    with progress_bar(run.scenario.size, "robots") as bar:
        result = calibrate(run, arguments.folder, bar.update)
    for warning in result.warnings:
        print(f"warning: {warning}", file=sys.stderr)
    print(result.keys, end="", flush=True)
    if result.error:
        raise InputError(result.error)
