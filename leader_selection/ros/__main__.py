"""Start one process: `python -m leader_selection.ros agent|master|monitor|watchdog ...`."""

import argparse
import gc
import importlib
import os
import sys
from collections.abc import Sequence
from pathlib import Path

from leader_selection.errors import InputError, RunError, exit_status
from leader_selection.ros.namespace import read_root, remapped_root
from leader_selection.ros.processes.signals import catch_signals
from leader_selection.ros.security.enclaves import agent_role, with_enclave
from leader_selection.ros.security.refusals import explaining_refusals
from leader_selection.ros.transport import teardown
from leader_selection.ros.transport.middleware import (
    large_swarm_environment,
    node_environment,
    overview,
)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m leader_selection.ros")
    nodes = parser.add_subparsers(dest="node", required=True)
    agent = nodes.add_parser("agent", help="one robot's controller")
    watchdog = nodes.add_parser("watchdog", help="stops a robot whose agent has died")
    master = nodes.add_parser("master", help="starts the run and gives the reference")
    monitor = nodes.add_parser("monitor", help="measures, shows and saves the run")
    for node in (agent, watchdog, master, monitor):
        node.add_argument("scenario", help="a file, or the name of a shipped scenario")
        node.add_argument("--namespace", default="", metavar="NS", help="the swarm's namespace")
    for node in (agent, watchdog):
        node.add_argument(
            "agents", nargs="+", metavar="agent", help="a name or index; several share the process"
        )
    master.add_argument(
        "--deadline", type=float, default=60.0, help="seconds to wait for all to be ready"
    )
    master.add_argument("--wait-for-monitor", action="store_true", help="count it among them")
    monitor.add_argument("--out", type=Path, help="the output folder (default: under runs/)")
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run the node that the first argument names, and return its exit status."""
    interrupted = catch_signals()  # Before the slow imports: an early Ctrl-C must be quiet too.
    words = list(sys.argv[1:] if argv is None else argv)
    split = words.index("--ros-args") if "--ros-args" in words else len(words)
    arguments = _parser().parse_args(words[:split])
    status = 0
    gc.disable()  # Start-up leaves little to collect. The node's loop turns it on again.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # Idle ones spin, on others' cores.
    try:
        from leader_selection.ros.availability import require_ros

        require_ros()
        from leader_selection.ros.transport.loop import open_ros
        from leader_selection.scenario.load import load_scenario
        from leader_selection.scenario.model import FEW
        from leader_selection.scenario.sections.agents import find_agent

        scenario = load_scenario(arguments.scenario)
        named = getattr(arguments, "agents", ())
        arguments.indices = sorted({find_agent(scenario, word) for word in named})
        homes = [scenario.namespaces[i] for i in arguments.indices] or ["swarm"]
        arguments.root = read_root(arguments.namespace) or remapped_root(words[split:], homes[0])
        roles = map(agent_role, homes) if named else [arguments.node]
        module = importlib.import_module(f"leader_selection.ros.nodes.{arguments.node}")
        os.environ.update(node_environment(os.environ))
        if scenario.size > FEW:
            os.environ.update(large_swarm_environment(os.environ))
        if any(scenario.robots[i].driver == "built-in" for i in arguments.indices):
            os.environ.update(overview(os.environ))
        with explaining_refusals(os.environ):
            open_ros(with_enclave(words[split:], arguments.root, roles, os.environ))
            module.run(scenario, arguments, interrupted)
    except (InputError, RunError, OSError) as error:
        print(f"error: {arguments.node}: {error}", file=sys.stderr)
        status = exit_status(error)
    teardown.finish(status)
    return status


if __name__ == "__main__":
    sys.exit(main())
