"""`gazebo`: the live swarm, with its robots in Gazebo, for a machine without `ros2`."""

import argparse
import math
import os
from functools import partial

from leader_selection.cli.options import Commands, scenario_from
from leader_selection.cli.swarm import add_swarm_options, check_swarm_options, run_swarm
from leader_selection.errors import InputError

_SLOWEST = 0.05
"""The least pace. At a fifth of it a step takes a second, and the nodes take time to stand."""


def add_commands(commands: Commands) -> None:
    """Add `gazebo`."""
    parser = commands.add_parser("gazebo", help="run the ROS 2 nodes with their robots in Gazebo")
    add_swarm_options(parser)
    parser.add_argument(
        "--headless", action="store_true", help="open no window (default: only without a display)"
    )
    parser.add_argument(
        "--pace",
        type=float,
        default=1.0,
        help="simulated seconds per second, at most (default: 1)",
    )
    parser.add_argument(
        "--model", help="a TurtleBot3 model for the wheeled robots: its name, or its folder"
    )
    parser.set_defaults(run=_gazebo)


def _gazebo(arguments: argparse.Namespace) -> None:
    from leader_selection.gazebo.bridge import in_gazebo
    from leader_selection.gazebo.installation import find_installation
    from leader_selection.gazebo.release import has_display
    from leader_selection.gazebo.turtlebot3 import find_turtlebot3
    from leader_selection.ros.processes.simulator import simulator

    scenario = scenario_from(arguments)
    if not _SLOWEST <= arguments.pace < math.inf:
        raise InputError(
            f"--pace is {arguments.pace:g}; give the simulated seconds per second, "
            f"from {_SLOWEST:g} up"
        )
    root = check_swarm_options(arguments)
    installation = find_installation(os.environ)
    window = has_display(os.environ) and not arguments.headless
    name, release = arguments.model, installation.release
    model = find_turtlebot3(name, os.environ, release) if name else None
    scenario = in_gazebo(scenario, model)
    world = partial(
        simulator,
        installation,
        scenario,
        root=root,
        pace=arguments.pace,
        window=window,
        model=model,
    )
    run_swarm(scenario, arguments, root, world)
