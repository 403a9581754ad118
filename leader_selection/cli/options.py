"""The options that several commands share."""

import argparse
import re
from pathlib import Path
from typing import Any, TypeAlias

from leader_selection.scenario.load import load_scenario
from leader_selection.scenario.model import Scenario

Commands: TypeAlias = "argparse._SubParsersAction[argparse.ArgumentParser]"


class Parser(argparse.ArgumentParser):
    """Reads `type=float` and `type=int` as `number` and `whole` do, also for its commands."""

    def __init__(self, *args: Any, **keys: Any) -> None:
        super().__init__(*args, **keys)
        self.register("type", float, number)
        self.register("type", int, whole)


def number(text: str) -> float:
    """Read an option's number, or say what to write."""
    try:
        return float(text)
    except ValueError:
        remedy = "a plain number, with no unit"
        if re.fullmatch(r"[-+]?[0-9]*,[0-9]+", text.strip()):
            remedy = f"a decimal point, not a decimal comma: {text.replace(',', '.')}"
        raise argparse.ArgumentTypeError(f"is {text!r}; write {remedy}") from None


def whole(text: str) -> int:
    """Read an option's whole number, or say what to write."""
    try:
        return int(text)
    except ValueError:
        problem = f"is {text!r}; write one whole number, with no comma or point"
        raise argparse.ArgumentTypeError(problem) from None


def add_scenario(parser: argparse.ArgumentParser) -> None:
    """Add the optional SCENARIO argument."""
    parser.add_argument(
        "scenario",
        nargs="?",
        default="paper",
        metavar="SCENARIO",
        help="a file, or the name of a shipped scenario (default: paper)",
    )


def add_run_options(parser: argparse.ArgumentParser) -> None:
    """Add what `swarm` and `simulate` both take."""
    add_scenario(parser)
    parser.add_argument("--strategy", help="how the leader is chosen (default: the scenario's)")
    parser.add_argument("--duration", type=float, metavar="SECONDS", help="how long to run")
    parser.add_argument("--seed", type=int, help="for everything that is drawn at random")
    add_out(parser)
    parser.add_argument("--json", action="store_true", help="print only the summary, as JSON")


def add_out(parser: argparse.ArgumentParser) -> None:
    """Add `--out`, for a command that fills a folder."""
    parser.add_argument(
        "--out", type=Path, metavar="DIR", help="a new or empty folder (default: under runs/)"
    )


def add_strict(parser: argparse.ArgumentParser) -> None:
    """Add `--strict`, for a command that ends with `report.outcome.enforce`."""
    parser.add_argument(
        "--strict", action="store_true", help="exit with 3 after a contact or a missed goal"
    )


def scenario_from(arguments: argparse.Namespace) -> Scenario:
    """Load the scenario that the options of `add_run_options` name."""
    return load_scenario(
        arguments.scenario,
        strategy=arguments.strategy,
        duration=arguments.duration,
        seed=arguments.seed,
    )
