"""What the launch files share: their description, and the list of processes as launch actions."""

import atexit
import os
import sys
import tempfile
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from ament_index_python.packages import get_packages_with_prefixes
from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument, LogInfo, OpaqueFunction, Shutdown
from launch_ros.actions import Node

from leader_selection.errors import InputError, RunError
from leader_selection.gazebo.release import has_display
from leader_selection.ros.display.rviz import write_view
from leader_selection.ros.namespace import pushed_root
from leader_selection.ros.processes import arguments, params_file, shutdown
from leader_selection.ros.processes.arguments import Values, switch
from leader_selection.ros.processes.plan import Process, is_over, live_warnings, prepare_folder
from leader_selection.ros.security.enclaves import with_enclave
from leader_selection.ros.transport.middleware import discovery_environment, node_environment
from leader_selection.scenario.model import Scenario
from leader_selection.writing import write_text


def describe(
    file: str, names: Sequence[str], build: Callable[[Values], list[Any]], scenario: str = "paper"
) -> Any:
    """Return the description of the launch file `file`, with the arguments `names`.

    `build` gets their values and ROS's usual ones. In those, `namespace` has become the swarm's
    root, and `params_file` the text of that file.
    """
    names = (*names, *arguments.COMMON)

    def start(context: Any) -> list[Any]:
        shutdown.defer_ctrl_c()
        given = context.launch_configurations
        values = {name: given[name] for name in names}
        # Arguments on the command line of another launch file, which includes ours, are its own.
        outermost = any(Path(word).name == Path(file).name for word in sys.argv)
        notes = arguments.unknown(sys.argv, names) if outermost else []
        try:
            values["namespace"] = root = pushed_root(
                given.get("ros_namespace", ""), values["namespace"]
            )
            values["log_level"] = arguments.log_level(values)
            arguments.simulated_time(values, ())  # To refuse it before a folder is made.
            if values["params_file"]:
                values["params_file"], doubts = params_file.fitted(values["params_file"], root)
                notes += doubts
            return shutdown.keep([*map(warning, notes), *build(values)])
        except (InputError, RunError, OSError) as error:
            print(f"error: {error}", file=sys.stderr)
            sys.exit(2 if isinstance(error, InputError) else 1)

    defaults = {**arguments.DEFAULTS, "scenario": scenario}
    declared = [
        DeclareLaunchArgument(
            name, default_value=defaults.get(name, ""), description=arguments.DESCRIPTIONS[name]
        )
        for name in names
    ]
    return LaunchDescription([*declared, OpaqueFunction(function=start)])


def warning(text: str) -> Any:
    """Return the action that logs a warning."""
    return LogInfo(msg=f"warning: {text}")


def wants_rviz(values: Values) -> bool:
    """Return whether to open RViz."""
    installed = "rviz2" in get_packages_with_prefixes()
    wanted = switch(values, "rviz", auto=installed and has_display(os.environ))
    if wanted and not installed:
        raise InputError("rviz:=true needs the ROS package rviz2; install it, or give rviz:=false")
    return wanted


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
    scenario: Scenario, processes: Sequence[Process], folder: Path | None, values: Values
) -> list[Any]:
    """Return the actions that start `processes`, and end the launch when the run is over."""
    statuses: dict[str, int] = {}
    added = {**environment(processes, folder), "PYTHONUNBUFFERED": "1"}
    parameters: list[Any] = [_keep(values["params_file"], folder)] if values["params_file"] else []
    simulated = arguments.simulated_time(values, processes)
    if simulated or values["use_sim_time"].lower() != "auto":  # Else the file or a parent may say.
        parameters.append({"use_sim_time": simulated})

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
        home = f"/{process.title}" if len(process.namespaces) == 1 else ""
        return Node(
            package="leader_selection",
            executable=process.node,
            namespace=process.root + home or "/",
            exec_name=f"{process.title}.{process.node}" if own else process.node,
            arguments=process.words(),
            parameters=parameters,
            ros_arguments=["--log-level", values["log_level"]],
            on_exit=ended,
            **process_options(process.node, added, script=True),
        )

    return [*map(warning, live_warnings(scenario)), *map(action, processes)]


def _keep(parameters: str, folder: Path | None) -> str:
    """Write a parameters file into the run's folder, or else for the launch's life."""
    if folder is None:
        temporary = tempfile.TemporaryDirectory(prefix="leader_selection_")
        atexit.register(temporary.cleanup)
        folder = Path(temporary.name)
    file = folder / "ros_parameters.yaml"
    write_text(file, parameters)
    return str(file)


def rviz_action(
    scenario: Scenario, processes: Sequence[Process], folder: Path, values: Values
) -> Any:
    """Return the action that opens RViz on the run in `folder`. Closing it ends nothing."""
    root = values["namespace"]
    return Node(
        package="rviz2",
        executable="rviz2",
        exec_name="rviz",
        namespace=root or "/",
        arguments=with_enclave(
            ["-d", str(write_view(scenario, folder, root))], root, ["rviz"], os.environ
        ),
        parameters=[{"use_sim_time": arguments.simulated_time(values, processes)}],
        ros_arguments=["--log-level", values["log_level"]],
        **process_options("rviz", environment(processes, folder), script=False),
    )


def _failed(label: str, status: int) -> bool:
    """Return whether the run failed. It outlives a killed node, but its results need a monitor."""
    return status > 0 or (status < 0 and label == "/swarm/monitor")
