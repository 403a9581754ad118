"""Start the bridge: `python -m leader_selection.ros.gazebo SCENARIO ...`."""

import argparse
import os
import sys

from leader_selection.errors import InputError, RunError
from leader_selection.gazebo.bindings import Bindings
from leader_selection.ros.processes.signals import catch_signals


def main() -> int:
    """Run the bridge until it is asked to end, and return its exit status."""
    interrupted = catch_signals()
    parser = argparse.ArgumentParser(prog="python -m leader_selection.ros.gazebo")
    parser.add_argument("scenario", help="the file in the run's folder")
    parser.add_argument("--bindings", default="", help="the folder of Gazebo's Python bindings")
    parser.add_argument("--namespace", default="", help="the swarm's namespace")
    parser.add_argument("--window", action="store_true", help="show in Gazebo's window who leads")
    arguments = parser.parse_args()
    announcement = os.dup(sys.stdout.fileno())  # Nothing else may write there.
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    bindings = Bindings(arguments.bindings)  # Before all that follows.

    from leader_selection.ros.gazebo.node import run
    from leader_selection.ros.transport.loop import open_ros
    from leader_selection.ros.transport.middleware import node_environment
    from leader_selection.scenario.load import load_scenario

    os.environ.update(node_environment(os.environ))
    try:
        open_ros([])
        scenario = load_scenario(arguments.scenario)
        run(scenario, bindings, arguments, interrupted, lambda: os.write(announcement, b"ready\n"))
    except (InputError, RunError, OSError) as error:
        print(f"error: {error}", file=sys.stderr, flush=True)
        return 1
    return 0


if __name__ == "__main__":
    os._exit(main())  # Gazebo's threads go on calling into Python, which would abort as it ends.
