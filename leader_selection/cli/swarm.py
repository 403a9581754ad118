"""`swarm`: the live swarm, for a machine without `ros2`."""

import argparse
import contextlib
import json
import os
import shlex
import sys
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from leader_selection.cli.operate import add_namespace
from leader_selection.cli.options import Commands, add_run_options, add_strict, scenario_from
from leader_selection.cli.view import LOOPBACK, add_address, page_process
from leader_selection.errors import InputError, RunError
from leader_selection.scenario.model import Scenario

if TYPE_CHECKING:
    from leader_selection.ros.processes.supervisor import Companion


def add_commands(commands: Commands) -> None:
    """Add `swarm`."""
    parser = commands.add_parser("swarm", help="run the ROS 2 nodes on this computer")
    add_swarm_options(parser)
    parser.set_defaults(run=_swarm)


def add_swarm_options(parser: argparse.ArgumentParser) -> None:
    """Add what `swarm` and `gazebo` both take."""
    add_run_options(parser)
    add_strict(parser)
    parser.add_argument(
        "--deadline", type=float, metavar="SECONDS", help="how long to wait for all to be ready"
    )
    parser.add_argument(
        "--processes",
        type=int,
        metavar="N",
        help="how many processes share the agents (default: one each, but few for a large "
        "swarm of built-in robots)",
    )
    add_namespace(parser)
    parser.add_argument("--view", action="store_true", help="also serve the page for a browser")
    add_address(parser)


def check_swarm_options(arguments: argparse.Namespace) -> str:
    """Raise InputError for a bad one of `add_swarm_options`. Return the swarm's namespace."""
    from leader_selection.ros.namespace import read_root

    if arguments.deadline is not None and not arguments.deadline > 0.0:
        raise InputError(f"--deadline is {arguments.deadline}; give a positive number of seconds")
    if arguments.processes is not None and arguments.processes < 1:
        raise InputError(f"--processes is {arguments.processes}; give 1 or more")
    if not arguments.view and (arguments.host, arguments.port) != (LOOPBACK, None):
        raise InputError("--host and --port are those of the page; give --view too")
    return read_root(arguments.namespace)


def _swarm(arguments: argparse.Namespace) -> None:
    run_swarm(scenario_from(arguments), arguments, check_swarm_options(arguments))


def run_swarm(
    scenario: Scenario,
    arguments: argparse.Namespace,
    root: str,
    simulator: "Callable[[Path, Mapping[str, str]], Sequence[Companion]] | None" = None,
) -> None:
    """Run the nodes to the end, and print the summary.

    `simulator` gets the run's scenario file and the nodes' environment. It returns the programs
    that stand in for all the robots.
    """
    from leader_selection.report.outcome import enforce
    from leader_selection.ros.availability import require_drivers, require_ros
    from leader_selection.ros.processes.plan import live_warnings, prepare_folder, swarm_processes
    from leader_selection.ros.processes.signals import catch_signals
    from leader_selection.ros.processes.supervisor import accompanied, supervise
    from leader_selection.ros.transport.middleware import confinement, discovery_environment

    require_ros()
    require_drivers(scenario.robots)
    for warning in live_warnings(scenario):
        print(f"warning: {warning}", file=sys.stderr)
    interrupted = catch_signals()
    environment = dict(os.environ)
    if simulator or all(robot.driver == "built-in" for robot in scenario.robots):
        environment |= confinement(environment)  # Nothing need leave.
    with page_process(arguments, environment) if arguments.view else contextlib.nullcontext():
        file = prepare_folder(scenario, arguments.out)
        count = arguments.processes
        processes = swarm_processes(scenario, file, arguments.deadline, count=count, root=root)
        environment |= discovery_environment(len(processes), file.parent, environment)
        companions = simulator(file, environment) if simulator else ()
        with accompanied(companions, interrupted) as ended:
            statuses = {}
            if not (interrupted() or ended()):
                print(f"Starting {len(processes)} processes. Ctrl-C stops them.", file=sys.stderr)
                statuses = supervise(processes, environment, lambda: interrupted() or bool(ended()))
            lost = ended()

    failure = ""
    if lost:
        failure = f"{lost[0]} ended before the run did; see its messages above"
    elif statuses.get("/swarm/master", 0) > 0:
        failure = "the master failed; see its message above"
    summary = _show(file.parent, arguments, failure, interrupted=interrupted())
    if not failure and (failed := [label for label, status in statuses.items() if status > 0]):
        failure = f"{', '.join(failed)} failed; see above"
    if failure:
        raise RunError(failure)
    if arguments.strict:
        enforce(summary)


def _show(
    folder: Path, arguments: argparse.Namespace, failure: str, *, interrupted: bool
) -> dict[str, Any]:
    """Print the summary, even after a `failure`, and return it. Raise RunError if there is none."""
    from leader_selection.report.summary import describe, to_json

    saved = folder / "summary.json"
    summary: dict[str, Any] = (
        json.loads(saved.read_text(encoding="utf-8")) if saved.exists() else {}
    )
    if (failure or interrupted) and not summary.get("duration"):
        raise RunError(failure or "interrupted before the run began")
    if not summary:
        raise RunError(f"the monitor died; what it had written is in {folder}")
    print(to_json(summary) if arguments.json else describe(summary, folder) + "\n", end="")
    if arguments.view:
        replay = shlex.join(["leader-selection", "view", str(folder)])
        print(f"To play it back, run: {replay}", file=sys.stderr)
    return summary
