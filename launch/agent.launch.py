"""One agent and its watchdog, on its own robot's computer. The base runs base.launch.py."""

from typing import Any

from leader_selection.ros.availability import require_drivers
from leader_selection.ros.processes import arguments, launching
from leader_selection.ros.processes.plan import robot_processes
from leader_selection.scenario.sections.agents import find_agent


def _build(values: arguments.Values) -> list[Any]:
    scenario = arguments.scenario_from(values)
    index = find_agent(scenario, values["agent"])
    require_drivers([scenario.robots[index]])
    processes = robot_processes(scenario, values["scenario"], index, root=values["namespace"])
    return launching.node_actions(scenario, processes, None, values)


def generate_launch_description() -> Any:
    """Return the launch description."""
    return launching.describe(__file__, ("scenario", "agent"), _build)
