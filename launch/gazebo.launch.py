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
    resource_environment,
    transport_environment,
)
from leader_selection.gazebo.turtlebot3 import find_turtlebot3, installed_models
from leader_selection.gazebo.world import Choices, real_time_factor, world_sdf, write_world
from leader_selection.ros.processes import launching
from leader_selection.ros.processes.plan import swarm_processes


def _essential(name: str) -> Any:
    """Return an `on_exit` that fails the launch. Gazebo's own status is 0 even on an error."""

    def ended(_event: Any, context: Any) -> None:
        if not context.is_shutdown:
            raise RunError(f"{name} ended before the run did; see its messages above")

    return ended


def _choices(values: launching.Values, release: Release) -> Choices:
    world, model, engine = values["world"], values["model"], values["render_engine"].lower()
    if engine not in ("", "ogre", "ogre2"):
        raise InputError(f"render_engine:={engine} is not a choice; give ogre2 or ogre")
    return Choices(
        Path(os.path.expanduser(world)).absolute() if world else None,  # noqa: PTH111 (may raise)
        find_turtlebot3(model, os.environ, release) if model else None,
        engine,
    )


def _build(values: launching.Values) -> list[Any]:
    scenario = launching.scenario_from(values)
    deadline = launching.deadline(values)
    headless = launching.switch(values, "headless", auto=not launching.has_display())
    rviz = launching.wants_rviz(values)
    release = find_release(os.environ)
    if "ros_gz_bridge" not in get_packages_with_prefixes():
        raise RunError("the ROS package ros_gz_bridge is missing; install it and source ROS again")
    choices = _choices(values, release)
    scenario = in_gazebo(scenario, choices.turtlebot3)
    if choices.world:
        world_sdf(scenario, release, 1.0, choices)  # to refuse it before a folder is made

    file = launching.prepare(scenario, values)
    speed = real_time_factor(scenario, len(os.sched_getaffinity(0)))
    world, topics = write_world(scenario, release, file.parent, speed, choices)
    processes = swarm_processes(scenario, file, deadline)
    environment = launching.environment(processes, file.parent)
    environment |= transport_environment(release, os.environ)
    folders = [choices.turtlebot3.folder] if choices.turtlebot3 else []
    folders += [choices.world.parent, *installed_models(os.environ)] if choices.world else []
    environment |= resource_environment(folders, os.environ)
    options = launching.process_options("gazebo", environment, script=True)
    # With neither -s nor -g, Gazebo's script forks both into groups of their own, and loses them.
    server = [*release.command, "-s", "-r", str(world)]
    if any(robot.scan for robot in scenario.robots) and not launching.has_display():
        server.insert(-1, "--headless-rendering")
    actions = [
        ExecuteProcess(cmd=server, name="gazebo", on_exit=_essential("Gazebo"), **options),
        Node(
            package="ros_gz_bridge",
            executable="parameter_bridge",
            namespace="swarm",
            exec_name="bridge",
            parameters=[{"config_file": ParameterValue(str(topics), value_type=str)}],
            ros_arguments=["--log-level", "warn"],
            on_exit=_essential("the bridge to Gazebo"),
            **launching.process_options("bridge", environment, script=False),
        ),
        *launching.node_actions(scenario, processes, file.parent),
    ]
    if speed < 1.0:
        note = f"Gazebo runs at {speed:.2g} times real time, so that the agents keep up"
        actions.append(LogInfo(msg=note))
    if scenario.world.walkers:
        note = "warning: only `simulate` moves an obstacle; in Gazebo it stands at its start"
        actions.append(LogInfo(msg=note))
    if not headless:
        actions.append(ExecuteProcess(cmd=[*release.command, "-g"], name="gazebo_gui", **options))
    if rviz:
        actions.append(launching.rviz_action(scenario, processes, file.parent))
    return actions


def generate_launch_description() -> Any:
    """Return the launch description."""
    names = (*launching.RUN_ARGUMENTS, "headless", "world", "model", "render_engine")
    return launching.describe(names, _build, scenario="wheeled")
