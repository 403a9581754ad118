"""`agents: crazyflies.yaml`: names and starts from the file in which Crazyswarm2 lists a fleet."""

import re
from dataclasses import replace
from pathlib import Path

from leader_selection.scenario.model import Safety
from leader_selection.scenario.reading.located_value import Entry, Node, refuse
from leader_selection.scenario.reading.text import read_text
from leader_selection.scenario.reading.value_types import YAML_FILE, Flag, ListOf, Number
from leader_selection.scenario.reading.yaml_nodes import parse

_PLACE = ListOf(Number(), 3, 3, "[0.5, 0, 0]")


def take_off_height(safety: Safety) -> float:
    """Return the height for drones that are given none: 1 m, or else the middle of the bounds."""
    low, high = safety.bounds[2] if safety.bounds and len(safety.bounds) == 3 else (0.0, 2.0)
    return 1.0 if low + 0.2 <= 1.0 <= high - 0.2 else (low + high) / 2


def with_names(document: Node) -> tuple[Node, list[Entry]]:
    """Return `document` with the enabled drones as its agents, and their places on the ground.

    A document that names no such file comes back as it is, with no places.
    """
    agents = _pairs(document).get("agents")
    if not (agents and isinstance(name := agents[1].value, str) and re.fullmatch(YAML_FILE, name)):
        return document, []
    key, node = agents
    path = Path(node.source).parent / Path(name).expanduser()
    if not path.is_file():
        refuse(
            node, "agents", f"names {path}, which is no file; give it from the scenario's folder"
        )
    source, text = read_text(path)
    fleet = parse(text, source)
    names, places = [], []
    for drone, (label, keys) in _pairs(_child(fleet, "robots", "the file")).items():
        at = f"robots.{drone}"
        if Flag().read(_child(keys, "enabled", at), f"{at}.enabled").value and _flies(fleet, keys):
            names.append(label)
            place = _child(keys, "initial_position", at)
            places.append(_PLACE.read(place, f"{at}.initial_position"))
    if len(names) < 2:
        refuse(node, "agents", f"needs 2 drones, but {path} enables {len(names)}; enable more")
    pairs = {**_pairs(document), "agents": (key, replace(node, value=names))}
    return replace(document, value=pairs), places


def add_starts(root: Entry, places: list[Entry], dimension: int, safety: Safety) -> None:
    """Start the drones above their `places`, unless the scenario says where they start."""
    start = root["start"]
    if not places or start["positions"].given or start["spread"].given:
        return
    height = take_off_height(safety)
    above = [
        replace(place, value=[*place.value[:2], replace(place.value[2], value=height)][:dimension])
        for place in places
    ]
    positions = Entry(above, root["agents"].node, "agents (initial_position)")
    root.value["start"] = Entry(
        {**(start.value or {}), "positions": positions}, start.node, "start"
    )


def _pairs(node: Node) -> dict[str, tuple[Node, Node]]:
    return node.value if isinstance(node.value, dict) else {}


def _child(node: Node, key: str, path: str) -> Node:
    if key not in _pairs(node):
        refuse(node, path, f"lacks the key {key!r}; add it, as in Crazyswarm2's crazyflies.yaml")
    return _pairs(node)[key][1]


def _flies(fleet: Node, drone: Node) -> bool:
    """Return False for a thing that is only tracked: the server does not connect to its type."""
    node = fleet
    kind = _pairs(drone).get("type")
    for key in ("robot_types", str(kind[1].value) if kind else "", "connection"):
        if key not in _pairs(node):
            return True
        node = _pairs(node)[key][1]
    return node.value == "crazyflie"
