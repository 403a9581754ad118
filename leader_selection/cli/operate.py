"""The operator's commands to a live swarm."""

import argparse
import time

from leader_selection.cli.options import Commands
from leader_selection.ros.namespace import read_root

_ORDERS = {
    "start": "let the robots of a live swarm move, at first or after a pause",
    "pause": "hold a live swarm still until `start`",
    "stop": "emergency stop: hold a live swarm still until `release`",
    "release": "release the emergency stop",
    "takeoff": "take off the drones of a live swarm, and wait until they hover",
    "land": "pause a live swarm, land its drones where they are, and wait for that",
}


def add_commands(commands: Commands) -> None:
    """Add `start`, `pause`, `stop`, `release`, `takeoff`, `land` and `formation`."""
    for order, text in _ORDERS.items():
        parser = commands.add_parser(order, help=text, description=text)
        add_namespace(parser)
        parser.set_defaults(run=_order, order=order)
    parser = commands.add_parser("formation", help="change the formation of a live swarm")
    parser.add_argument("shape", help="as in a scenario file, such as circle or line")
    parser.add_argument("spacing", type=float, help="metres between neighbouring slots")
    add_namespace(parser)
    parser.set_defaults(run=_formation)


def add_namespace(parser: argparse.ArgumentParser) -> None:
    """Add `--namespace`, which `read_root` checks."""
    parser.add_argument(
        "--namespace", default="", metavar="NS", help="the swarm's ROS namespace (default: none)"
    )


def _order(arguments: argparse.Namespace) -> None:
    from leader_selection.ros.availability import require_ros

    given = time.monotonic()  # Before ROS is loaded, which takes a while.
    order, root = arguments.order, read_root(arguments.namespace)
    require_ros()
    from leader_selection.ros.operator import client

    if order in ("takeoff", "land"):
        print(client.fly(order, root))
    else:
        print(client.stop(root) if order == "stop" else client.order(order, root, given))


def _formation(arguments: argparse.Namespace) -> None:
    from leader_selection.ros.availability import require_ros

    root = read_root(arguments.namespace)
    require_ros()
    from leader_selection.ros.operator import client

    print(client.change_formation(arguments.shape, arguments.spacing, root))
