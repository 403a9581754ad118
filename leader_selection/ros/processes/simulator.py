"""Gazebo's server, its window and the bridge, as `leader-selection gazebo` starts them."""

import sys
from collections.abc import Mapping
from pathlib import Path

from leader_selection.gazebo.installation import Installation
from leader_selection.gazebo.release import (
    HARMONIC,
    has_display,
    resource_environment,
    transport_environment,
)
from leader_selection.gazebo.turtlebot3 import TurtleBot3
from leader_selection.gazebo.window import window_config
from leader_selection.gazebo.world import Choices, real_time_factor, write_world
from leader_selection.ros.processes.plan import cores
from leader_selection.ros.processes.supervisor import Companion
from leader_selection.ros.transport.middleware import node_environment
from leader_selection.scenario.model import Scenario
from leader_selection.writing import write_text


def simulator(
    installation: Installation,
    scenario: Scenario,
    file: Path,
    environment: Mapping[str, str],
    *,
    root: str,
    pace: float,
    window: bool,
    model: TurtleBot3 | None = None,
) -> list[Companion]:
    """Write the world beside the scenario's `file`, and return what runs it.

    `environment` is the nodes'. `pace` is the most simulated seconds per second.
    """
    release, ours = installation.release, installation.bindings is not None
    if not ours:
        pace = real_time_factor(scenario, cores(), most=pace)
        print(
            f"warning: without Gazebo's Python bindings, its world cannot wait for late agents; it "
            f"runs at {pace:.2g} times real time. If poses turn stale, lower --pace",
            file=sys.stderr,
        )
    choices = Choices(turtlebot3=model, probe=ours)
    world, topics = write_world(scenario, release, file.parent, pace, choices, root)
    transport = transport_environment(release, environment)
    gazebo = installation.environment | transport
    gazebo |= resource_environment([model.folder] if model else [], gazebo)

    # With neither -s nor -g, Gazebo forks both. Without -r it starts paused, for our bridge.
    server = [*release.command, "-s", *([] if ours else ["-r"])]
    if any(robot.scan for robot in scenario.robots) and not has_display(environment):
        server.append("--headless-rendering")
    if ours:
        bridge = [sys.executable, "-m", "leader_selection.ros.gazebo", str(file)]
        bridge += [f"--bindings={installation.bindings}", f"--namespace={root}"]
        bridge += ["--window"] * window
    else:
        bridge = [str(installation.ros_gz_bridge), "--ros-args", "--log-level", "warn"]
        bridge += ["-r", f"__ns:={root}/swarm", "-p", f"config_file:={topics.name}"]
    bridged = {**environment, **node_environment(environment), **transport}
    folder = None if ours else file.parent  # A path would have to be quoted for ROS.
    companions = [
        Companion("Gazebo", [*server, str(world)], gazebo),
        Companion("the bridge to Gazebo", bridge, bridged, folder=folder, announces=ours),
    ]
    if window:
        command = [*release.command, "-g"]
        if release == HARMONIC:
            layout = file.with_name("window.config")
            write_text(layout, window_config(scenario))
            command += ["--gui-config", str(layout)]
        companions.append(Companion("Gazebo's window", command, gazebo, essential=False))
    print("Starting Gazebo.", file=sys.stderr)
    return companions
