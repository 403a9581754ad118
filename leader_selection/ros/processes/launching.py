"""What the launch files share: their arguments, and the list of processes as launch actions."""

import math
import os
import sys
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeVar

from ament_index_python.packages import get_packages_with_prefixes
from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument, LogInfo, OpaqueFunction, Shutdown
from launch_ros.actions import Node

from leader_selection.errors import InputError, RunError
from leader_selection.ros.display.rviz import write_view
from leader_selection.ros.processes import shutdown
from leader_selection.ros.processes.plan import Process, is_over, live_warnings, prepare_folder
from leader_selection.ros.transport.middleware import discovery_environment, node_environment
from leader_selection.scenario.load import load_scenario
from leader_selection.scenario.model import Scenario

Values = Mapping[str, str]
"""Launch arguments by name."""

N = TypeVar("N", int, float)

_ARGUMENTS = {
    "scenario": "A scenario file, or the name of a shipped scenario.",
    "agent": "The name or index of the agent that runs on this computer. It must be given.",
    "strategy": "How the leader is chosen, such as local or constant. Empty: the scenario's.",
    "duration": "Seconds to run. Empty: the scenario's.",
    "seed": "For the random draws. Empty: the scenario's.",
    "out": "A new or empty folder for the results. Empty: a new one under runs/.",
    "deadline": "Seconds to wait for all to be ready. Empty: enough for most swarms.",
    "rviz": "Open RViz: true, false, or auto, which does if it is installed and has a display.",
    "headless": "Leave out Gazebo's window: true, false, or auto, which does without a display.",
    "world": "An SDF world to put the robots in. Empty: one that is built from the scenario.",
    "model": "A TurtleBot3 for the wheeled robots, such as turtlebot3_burger. Empty: our model.",
    "render_engine": "What renders Gazebo's scans: ogre2, or ogre for older graphics.",
}

RUN_ARGUMENTS = ("scenario", "strategy", "duration", "seed", "out", "deadline", "rviz")


def describe(
    names: Sequence[str], build: Callable[[Values], list[Any]], scenario: str = "paper"
) -> Any:
    """Return a launch description with the arguments `names`, whose values `build` gets."""

    def start(context: Any) -> list[Any]:
        shutdown.defer_ctrl_c()
        values = {name: context.launch_configurations[name] for name in names}
        try:
            return shutdown.keep(build(values))
        except (InputError, RunError, OSError) as error:
            print(f"error: {error}", file=sys.stderr)
            sys.exit(2 if isinstance(error, InputError) else 1)

    defaults = {"scenario": scenario, "rviz": "auto", "headless": "auto"}
    declared = [
        DeclareLaunchArgument(n, default_value=defaults.get(n, ""), description=_ARGUMENTS[n])
        for n in names
    ]
    return LaunchDescription([*declared, OpaqueFunction(function=start)])


def _number(values: Values, name: str, kind: type[N]) -> N | None:
    """Return a numeric launch argument, or None if it is empty."""
    try:
        return kind(values[name]) if values.get(name) else None
    except ValueError:
        wanted = "a whole number" if kind is int else "a number"
        raise InputError(f"{name}:={values[name]} is not {wanted}; give one") from None


def deadline(values: Values) -> float | None:
    """Return the seconds to wait for the swarm to gather, if they are given."""
    seconds = _number(values, "deadline", float)
    if seconds is not None and not 0.0 < seconds < math.inf:
        raise InputError(f"deadline:={values['deadline']} is no time to wait; give seconds above 0")
    return seconds


def switch(values: Values, name: str, *, auto: bool) -> bool:
    """Return a launch argument that is true, false or auto."""
    word = values[name].lower()
    if word not in ("true", "false", "auto"):
        raise InputError(f"{name}:={values[name]} is not a choice; give true, false or auto")
    return auto if word == "auto" else word == "true"


def has_display() -> bool:
    """Return whether a window could open."""
    return bool(os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"))


def wants_rviz(values: Values) -> bool:
    """Return whether to open RViz."""
    installed = "rviz2" in get_packages_with_prefixes()
    wanted = switch(values, "rviz", auto=installed and has_display())
    if wanted and not installed:
        raise InputError("rviz:=true needs the ROS package rviz2; install it, or give rviz:=false")
    return wanted


def scenario_from(values: Values) -> Scenario:
    """Load the scenario, with the changes that the launch arguments ask for."""
    return load_scenario(
        values["scenario"],
        strategy=values.get("strategy") or None,
        duration=_number(values, "duration", float),
        seed=_number(values, "seed", int),
    )


def prepare(scenario: Scenario, values: Values) -> Path:
    """Make the output folder, and return the scenario file in it."""
    return prepare_folder(scenario, Path(values["out"]).expanduser() if values["out"] else None)


def environment(processes: Sequence[Process], folder: Path | None) -> dict[str, str]:
    """Return what `processes`, and the tools beside them, need to find and hear each other."""
    large = discovery_environment(len(processes), folder, os.environ) if folder else {}
    return node_environment(os.environ) | large


def process_options(name: str, added: Mapping[str, str], *, script: bool) -> dict[str, Any]:
    """Return the options of a process that ends with the launch."""
    return {
        "prefix": shutdown.prefix(script=script),
        "additional_env": dict(added),
        "output": "screen",
        "sigterm_timeout": str(shutdown.grace(name)),
        "sigkill_timeout": "2",
    }


def node_actions(
    scenario: Scenario, processes: Sequence[Process], folder: Path | None
) -> list[Any]:
    """Return the actions that start `processes`, and end the launch when the run is over."""
    statuses: dict[str, int] = {}
    added = {**environment(processes, folder), "PYTHONUNBUFFERED": "1"}

    def action(process: Process) -> Any:
        def ended(event: Any, context: Any) -> Any:
            statuses[process.label] = event.returncode
            if context.is_shutdown or not is_over(processes, statuses):
                return None
            if failed := [label for label, status in statuses.items() if _failed(label, status)]:
                # Raising is how a launch comes to exit with 1.
                raise RunError(f"{', '.join(failed)} failed; see the messages above")
            return Shutdown(reason="the run is over")

        own = process.node in ("agent", "watchdog")
        return Node(
            package="leader_selection",
            executable=process.node,
            namespace=process.namespace,
            exec_name=f"{process.namespace}.{process.node}" if own else process.node,
            arguments=list(process.arguments),
            parameters=[{"use_sim_time": True}] if process.simulated_time else None,
            on_exit=ended,
            **process_options(process.node, added, script=True),
        )

    notes = [LogInfo(msg=f"warning: {warning}") for warning in live_warnings(scenario)]
    return [*notes, *map(action, processes)]


def rviz_action(scenario: Scenario, processes: Sequence[Process], folder: Path) -> Any:
    """Return the action that opens RViz on the run in `folder`. Closing it ends nothing."""
    return Node(
        package="rviz2",
        executable="rviz2",
        exec_name="rviz",
        arguments=["-d", str(write_view(scenario, folder))],
        parameters=[{"use_sim_time": any(process.simulated_time for process in processes)}],
        **process_options("rviz", environment(processes, folder), script=False),
    )


def _failed(label: str, status: int) -> bool:
    """Return whether the run failed. It outlives a killed node, but its results need a monitor."""
    return status > 0 or (status < 0 and label == "/swarm/monitor")
