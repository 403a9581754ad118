"""The operator's commands to a live swarm."""

import argparse
import time

from leader_selection.cli.options import Commands
from leader_selection.errors import InputError
from leader_selection.ros.namespace import read_root

_ORDERS = {
    "start": "let the robots of a live swarm move, at first or after a pause",
    "pause": "hold a live swarm still until `start`",
    "stop": "emergency stop: hold a live swarm still until `release`",
    "release": "release the emergency stop",
    "takeoff": "arm and take off the drones of a live swarm, and wait until they hover",
    "land": "pause a live swarm, land its drones where they are, and wait for that",
    "home": "fly each drone of a live swarm to where it took off, land it, and wait for that",
}
_CHANGES = {
    "leave": "take a robot out of a live swarm's group, also one that is dead or never showed",
    "join": "take a robot into a live swarm's group",
    "remove": "say that a robot has been switched off and taken away, so it is no obstacle",
}


def add_commands(commands: Commands) -> None:
    """Add the plain orders, `formation`, `mission`, and those that change the members."""
    for order, text in _ORDERS.items():
        parser = commands.add_parser(order, help=text, description=text)
        add_namespace(parser)
        parser.set_defaults(run=_order, order=order)
    parser = commands.add_parser("formation", help="change the formation of a live swarm")
    parser.add_argument("shape", help="as in a scenario file, such as circle or line")
    parser.add_argument("spacing", type=float, help="metres between neighbouring slots")
    add_namespace(parser)
    parser.set_defaults(run=_formation)
    parser = commands.add_parser("mission", help="run a mission on a live swarm")
    parser.add_argument(
        "file", nargs="?", help="a YAML file of steps (default: the scenario's mission, once more)"
    )
    add_namespace(parser)
    parser.set_defaults(run=_instruct, order="mission")
    for order, text in _CHANGES.items():
        parser = commands.add_parser(order, help=text, description=text)
        parser.add_argument("name", help="the robot's name, or its index")
        if order == "leave":
            parser.add_argument(
                "--park",
                nargs="+",
                type=float,
                metavar="X",
                help="x, y and for a drone z, where it goes (default: it stands where it is)",
            )
        add_namespace(parser)
        parser.set_defaults(run=_instruct, order=order)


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

    if order in ("takeoff", "land", "home"):
        print(client.fly(order, root, given))
    else:
        print(client.stop(root) if order == "stop" else client.order(order, root, given))


def _formation(arguments: argparse.Namespace) -> None:
    from leader_selection.ros.availability import require_ros

    root = read_root(arguments.namespace)
    require_ros()
    from leader_selection.ros.operator import client

    print(client.change_formation(arguments.shape, arguments.spacing, root))


def _instruct(arguments: argparse.Namespace) -> None:
    from leader_selection.protocol.orders import Order
    from leader_selection.ros.availability import require_ros
    from leader_selection.scenario.sections.mission import pack_mission

    given, root = time.monotonic(), read_root(arguments.namespace)
    order = Order(arguments.order, name=_printable(getattr(arguments, "name", "")))
    if file := getattr(arguments, "file", None):
        text, tables = pack_mission(file)
        order = order._replace(name=_printable(file), text=text, tables=tables)
    if park := getattr(arguments, "park", None):
        if len(park) not in (2, 3):
            raise InputError(f"--park has {len(park)} numbers; give x and y, and z for a drone")
        order = order._replace(parks=True, x=park[0], y=park[1], z=sum(park[2:], 0.0))
    require_ros()
    from leader_selection.ros.operator import client

    print(client.instruct(order, root, given))


def _printable(text: str) -> str:
    """A file's name may hold bytes that no ROS string takes."""
    return text.encode(errors="replace").decode()
