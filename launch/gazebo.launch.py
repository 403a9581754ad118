"""The whole swarm on this computer, driving robots in Gazebo on simulated time."""

import os
from pathlib import Path
from typing import Any

from ament_index_python.packages import get_packages_with_prefixes
from launch.actions import ExecuteProcess, LogInfo
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from leader_selection.errors import InputError, RunError
from leader_selection.gazebo.bridge import in_gazebo
from leader_selection.gazebo.release import (
    Release,
    find_release,
    has_display,
    resource_environment,
    transport_environment,
)
from leader_selection.gazebo.turtlebot3 import find_turtlebot3, installed_models
from leader_selection.gazebo.world import Choices, real_time_factor, world_sdf, write_world
from leader_selection.ros.processes import arguments, launching
from leader_selection.ros.processes.plan import cores, swarm_processes


def _essential(name: str) -> Any:
    """Return an `on_exit` that fails the launch. Gazebo's own status is 0 even on an error."""

    def ended(_event: Any, context: Any) -> None:
        if not context.is_shutdown:
            raise RunError(f"{name} ended before the run did; see its messages above")

    return ended


def _choices(values: arguments.Values, release: Release) -> Choices:
    world, model, engine = values["world"], values["model"], values["render_engine"].lower()
    if engine not in ("", "ogre", "ogre2"):
        raise InputError(f"render_engine:={engine} is not a choice; give ogre2 or ogre")
    return Choices(
        Path(os.path.expanduser(world)).absolute() if world else None,  # noqa: PTH111 (may raise)
        find_turtlebot3(model, os.environ, release) if model else None,
        engine,
    )


def _build(values: arguments.Values) -> list[Any]:
    scenario = arguments.scenario_from(values)
    deadline, count = arguments.deadline(values), arguments.process_count(values)
    headless = arguments.switch(values, "headless", auto=not has_display(os.environ))
    rviz = launching.wants_rviz(values)
    simulated = arguments.switch(values, "use_sim_time", auto=True)
    values = {**values, "use_sim_time": "true"}
    release = find_release(os.environ)
    if "ros_gz_bridge" not in get_packages_with_prefixes():
        raise RunError("the ROS package ros_gz_bridge is missing; install it and source ROS again")
    choices = _choices(values, release)
    scenario = in_gazebo(scenario, choices.turtlebot3)
    if choices.world:
        world_sdf(scenario, release, 1.0, choices)  # to refuse it before a folder is made

    file = launching.prepare(scenario, values)
    speed = real_time_factor(scenario, cores())
    world, topics = write_world(scenario, release, file.parent, speed, choices, values["namespace"])
    processes = swarm_processes(scenario, file, deadline, count=count, root=values["namespace"])
    environment = launching.environment(processes, file.parent)
    environment |= transport_environment(release, os.environ)
    folders = [choices.turtlebot3.folder] if choices.turtlebot3 else []
    folders += [choices.world.parent, *installed_models(os.environ)] if choices.world else []
    environment |= resource_environment(folders, os.environ)
    options = launching.process_options("gazebo", environment, script=True)
    # With neither -s nor -g, Gazebo's script forks both into groups of their own, and loses them.
    server = [*release.command, "-s", "-r", str(world)]
    if any(robot.scan for robot in scenario.robots) and not has_display(os.environ):
        server.insert(-1, "--headless-rendering")
    actions = [
        ExecuteProcess(cmd=server, name="gazebo", on_exit=_essential("Gazebo"), **options),
        Node(
            package="ros_gz_bridge",
            executable="parameter_bridge",
            namespace=values["namespace"] + "/swarm",
            exec_name="bridge",
            parameters=[{"config_file": ParameterValue(str(topics), value_type=str)}],
            ros_arguments=["--log-level", values["log_level"].replace("info", "warn")],
            on_exit=_essential("the bridge to Gazebo"),
            **launching.process_options("bridge", environment, script=False),
        ),
        *launching.node_actions(scenario, processes, file.parent, values),
    ]
    if not simulated:
        actions.append(
            launching.warning("use_sim_time stays true: Gazebo stamps poses by its clock")
        )
    if speed < 1.0:
        note = f"Gazebo runs at {speed:.2g} times real time, so that the agents keep up"
        actions.append(LogInfo(msg=note))
    if scenario.world.walkers:
        note = "only `simulate` moves an obstacle; in Gazebo it stands at its start"
        actions.append(launching.warning(note))
    if not headless:
        actions.append(ExecuteProcess(cmd=[*release.command, "-g"], name="gazebo_gui", **options))
    if rviz:
        actions.append(launching.rviz_action(scenario, processes, file.parent, values))
    return actions


def generate_launch_description() -> Any:
    """Return the launch description."""
    names = (*arguments.RUN, "headless", "world", "model", "render_engine")
    return launching.describe(__file__, names, _build, scenario="wheeled")
