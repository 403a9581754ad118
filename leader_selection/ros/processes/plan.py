"""The processes of a run. The launch files and `leader-selection swarm` both start this list."""

import math
import os
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from leader_selection.report.folder import create_folder
from leader_selection.ros.security.enclaves import is_secured
from leader_selection.scenario.advice.warnings import warnings
from leader_selection.scenario.dump import dump_scenario
from leader_selection.scenario.model import Scenario
from leader_selection.writing import write_text

_APART = 12
"""Up to this many built-in robots get a process each, so that one can be killed by itself."""
_WORTH_A_PROCESS = 8
"""Agents. Fewer leave a core mostly idle, even at 100 Hz."""


class Process(NamedTuple):
    """One node, or the same node of several robots."""

    node: str
    """Its name, which is also that of its executable."""
    namespaces: tuple[str, ...]
    """Those of its nodes, within the swarm's."""
    arguments: tuple[str, ...]
    simulated_time: bool
    root: str = ""

    @property
    def title(self) -> str:
        """Its node's namespace, or the first and the last of several."""
        first, *others = self.namespaces
        return f"{first}..{others[-1]}" if others else first

    @property
    def label(self) -> str:
        """Its node's name within the swarm."""
        return f"/{self.title}/{self.node}"

    def words(self) -> list[str]:
        """Return the arguments of its executable."""
        return [*self.arguments, *(["--namespace", self.root] if self.root else [])]

    def command(self) -> list[str]:
        """Return the command line that starts it without `ros2`."""
        clock = ["--ros-args", "-p", "use_sim_time:=true"] if self.simulated_time else []
        return [sys.executable, "-m", "leader_selection.ros", self.node, *self.words(), *clock]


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
    write_text(file, dump_scenario(scenario))
    return file


def cores() -> int:
    """Return how many cores this process may use."""
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1


def share_agents(scenario: Scenario, count: int | None = None) -> list[range]:
    """Return the agents of each of `count` processes. Without it, choose how many.

    Consecutive agents are neighbours in most graphs, so most states stay inside a process.
    """
    size = scenario.size
    if count is None:
        driven = any(robot.driver != "built-in" for robot in scenario.robots)
        apart = driven or size <= _APART or is_secured(os.environ)  # Keys belong to a process.
        count = size if apart else min(cores(), math.ceil(size / _WORTH_A_PROCESS))
    count = min(count, size)
    return [range(size * k // count, size * (k + 1) // count) for k in range(count)]


def robot_processes(
    scenario: Scenario, source: str, *indices: int, root: str = ""
) -> list[Process]:
    """Return the process of these agents, and another for the watchdogs that they need.

    `source` is the scenario's file or name.
    """
    driven = [i for i in indices if scenario.robots[i].driver != "built-in"]
    processes = []
    for node, members in (("agent", indices), ("watchdog", driven)):
        if names := tuple(scenario.namespaces[i] for i in members):
            processes.append(Process(node, names, (source, *names), _simulated(scenario), root))
    return processes


def base_processes(
    scenario: Scenario, file: Path, deadline: float, root: str = ""
) -> list[Process]:
    """Return what runs on the base station. `file` comes from `prepare_folder`."""
    master = (str(file), "--deadline", str(deadline), "--wait-for-monitor")
    monitor = (str(file), "--out", str(file.parent))
    return [
        Process("master", ("swarm",), master, _simulated(scenario), root),
        Process("monitor", ("swarm",), monitor, _simulated(scenario), root),
    ]


def swarm_processes(
    scenario: Scenario,
    file: Path,
    deadline: float | None = None,
    *,
    count: int | None = None,
    root: str = "",
) -> list[Process]:
    """Return the whole swarm, for one computer, with the agents in `count` processes.

    `file` comes from `prepare_folder`.
    """
    shares = share_agents(scenario, count)
    robots = [p for s in shares for p in robot_processes(scenario, str(file), *s, root=root)]
    if deadline is None:
        deadline = 40.0 + 2.0 * len(robots) + 0.5 * (scenario.size - len(shares))
    return [*base_processes(scenario, file, deadline, root), *robots]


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
