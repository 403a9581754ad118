"""The whole swarm on this computer: every agent, the master, the monitor and RViz."""

from typing import Any

from leader_selection.ros.availability import require_drivers
from leader_selection.ros.processes import launching
from leader_selection.ros.processes.plan import swarm_processes


def _build(values: launching.Values) -> list[Any]:
    scenario = launching.scenario_from(values)
    require_drivers(scenario.robots)
    deadline = launching.deadline(values)
    rviz = launching.wants_rviz(values)
    file = launching.prepare(scenario, values)
    processes = swarm_processes(scenario, file, deadline)
    view = [launching.rviz_action(scenario, processes, file.parent)] if rviz else []
    return [*launching.node_actions(scenario, processes, file.parent), *view]


def generate_launch_description() -> Any:
    """Return the launch description."""
    return launching.describe(launching.RUN_ARGUMENTS, _build)
