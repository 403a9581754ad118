"""The processes of a run. The launch files and `leader-selection swarm` both start this list."""

import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from leader_selection.errors import InputError
from leader_selection.report.folder import create_folder
from leader_selection.scenario.advice.warnings import warnings
from leader_selection.scenario.dump import dump_scenario
from leader_selection.scenario.model import Scenario


class Process(NamedTuple):
    """One node."""

    node: str
    """Its name, which is also that of its executable."""
    namespace: str
    arguments: tuple[str, ...]
    simulated_time: bool

    @property
    def label(self) -> str:
        """Its full name in ROS."""
        return f"/{self.namespace}/{self.node}"

    def command(self) -> list[str]:
        """Return the command line that starts it without `ros2`."""
        clock = ["--ros-args", "-p", "use_sim_time:=true"] if self.simulated_time else []
        return [sys.executable, "-m", "leader_selection.ros", self.node, *self.arguments, *clock]


def find_agent(scenario: Scenario, word: str) -> int:
    """Return the index of the agent that `word` gives by name, namespace or index."""
    for choices in (scenario.names, scenario.namespaces, [str(i) for i in range(scenario.size)]):
        if word in choices:
            return choices.index(word)
    names = ", ".join(scenario.names[:20]) + (", …" if scenario.size > 20 else "")
    raise InputError(f"the scenario has no agent {word!r}; give an index, or one of {names}")


def live_warnings(scenario: Scenario) -> list[str]:
    """Return what a user should know before running `scenario` live."""
    network, notes = scenario.network, warnings(scenario)
    if scenario.faults or network.loss or network.duplicate or network.delay or network.jitter:
        notes.append(
            "only `simulate` injects faults, loss and delay; a live run has the real links"
        )
    return notes


def prepare_folder(scenario: Scenario, out: Path | None) -> Path:
    """Make the output folder and return the scenario file in it, which all the nodes then read."""
    file = create_folder(out).resolve() / "scenario.yaml"
    file.write_text(dump_scenario(scenario), encoding="utf-8")
    return file


def robot_processes(scenario: Scenario, source: str, index: int) -> list[Process]:
    """Return what runs on one robot's computer. `source` is the scenario's file or name."""
    nodes = ["agent"] if scenario.robots[index].driver == "built-in" else ["agent", "watchdog"]
    namespace = scenario.namespaces[index]
    return [Process(node, namespace, (source, namespace), _simulated(scenario)) for node in nodes]


def base_processes(scenario: Scenario, file: Path, deadline: float) -> list[Process]:
    """Return what runs on the base station. `file` comes from `prepare_folder`."""
    master = (str(file), "--deadline", str(deadline), "--wait-for-monitor")
    return [
        Process("master", "swarm", master, _simulated(scenario)),
        Process("monitor", "swarm", (str(file), "--out", str(file.parent)), _simulated(scenario)),
    ]


def swarm_processes(scenario: Scenario, file: Path, deadline: float | None = None) -> list[Process]:
    """Return the whole swarm, for one computer. `file` comes from `prepare_folder`."""
    robots = [p for i in range(scenario.size) for p in robot_processes(scenario, str(file), i)]
    if deadline is None:
        deadline = 40.0 + 2.0 * len(robots)
    return [*base_processes(scenario, file, deadline), *robots]


def is_over(processes: Sequence[Process], statuses: Mapping[str, int]) -> bool:
    """Return whether to end the rest, given the exit status of those that have ended, by label.

    A node that dies takes nobody with it: the swarm goes on, and the node can be started again.
    """
    master, monitor = statuses.get("/swarm/master"), statuses.get("/swarm/monitor")
    if (master is not None and master > 0) or master == monitor == 0:
        return True
    workers = [statuses.get(process.label) for process in processes if process.node != "watchdog"]
    guarded = len(workers) < len(processes)  # Watchdogs stay for as long as all have crashed.
    return None not in workers and (0 in workers or not guarded)


def _simulated(scenario: Scenario) -> bool:
    return any(robot.driver == "gazebo" for robot in scenario.robots)
