"""The YAML files of a ROS lab that are easily given in place of a scenario."""

from leader_selection.errors import InputError
from leader_selection.scenario.reading.keys import SCENARIO
from leader_selection.scenario.reading.located_value import Node


def refuse_other_file(document: Node) -> None:
    """Say what the file is, if it is of a known kind and could not be read as a scenario."""
    pairs = _pairs(document)
    foreign = {name: pair for name, pair in pairs.items() if name not in SCENARIO.keys}
    if key := _find(foreign, "ros__parameters"):
        raise InputError(
            f"{key.place}: this is a ROS parameters file, not a scenario; write the scenario's "
            "keys at the top level, with no node name or ros__parameters above them. A launch "
            "file takes parameters as params_file:=FILE"
        )
    for marks, kind, remedy in (
        (("image", "resolution"), "a map", "name it in a scenario, as `world: {map: FILE}`"),
        (("robot_types",), "a fleet file of drones", "name it in a scenario, as `agents: FILE`"),
        (("format", "error_integral"), "a run's summary", "give the scenario.yaml beside it"),
    ):
        if all(mark in foreign for mark in marks):
            place = foreign[marks[0]][0].place
            raise InputError(f"{place}: this is {kind}, not a scenario; {remedy}")


def _pairs(node: Node) -> dict[str, tuple[Node, Node]]:
    return node.value if isinstance(node.value, dict) else {}


def _find(pairs: dict[str, tuple[Node, Node]], wanted: str) -> Node | None:
    """Return the key `wanted`, under any number of namespaces."""
    for name, (key, value) in pairs.items():
        if found := key if name == wanted else _find(_pairs(value), wanted):
            return found
    return None
