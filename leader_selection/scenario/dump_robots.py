"""From the robots back to the key `robots`."""

from collections import Counter
from dataclasses import asdict
from typing import Any

from leader_selection.scenario.model import Scenario, namespace
from leader_selection.scenario.reading.limits import TEXT_LENGTH
from leader_selection.scenario.sections.sightings import write_sensing
from leader_selection.vehicle.robot import ScanLink


def write_robots(scenario: Scenario) -> dict[str, Any]:
    """Give the fleet the most common value of each key, and single robots what differs."""
    spaces = [namespace(name) for name in scenario.names]
    robots = [asdict(robot) for robot in scenario.robots]
    has_traits = any(robot.traits for robot in scenario.robots)
    linked = any(robot.connection or robot.system_id for robot in scenario.robots)
    climbs = any(robot.max_climb for robot in scenario.robots)
    wanders = any(robot.pose_wander for robot in scenario.robots)
    kinds = {robot.actual for robot in scenario.robots}
    drains = any(kind.endurance or kind.charge != 1.0 for kind in kinds)
    for robot, given in zip(robots, scenario.robots, strict=True):
        robot["actual"]["drift"] = robot["actual"]["drift"][: scenario.dimension]
        robot["scan"] = given.scan and _scan(given.scan)
        write_sensing(robot, given, kinds)
        if not drains:
            del robot["actual"]["charge"], robot["actual"]["endurance"]
        if not linked:
            del robot["connection"], robot["system_id"]
        if not climbs:
            del robot["max_climb"]
        if not wanders:
            del robot["pose_wander"]
        if not has_traits:
            del robot["traits"]
    unlike = {}  # Sections that only some robots have, or with other keys, go with each robot.
    for key in ("scan", "sightings", "outline", "battery"):
        forms = {tuple(robot[key] or ()) for robot in robots}
        if len(forms) > 1 or (forms == {()} and key != "scan"):
            unlike[key] = [robot.pop(key) for robot in robots]
    fleet, own = _split(robots, spaces)
    for key, sections in unlike.items():
        for keys, section in zip(own, sections, strict=True):
            keys.update({key: section} if section else {})
    each = {name: keys for name, keys in zip(scenario.names, own, strict=True) if keys}
    return {**fleet, "each": each} if each else fleet


def _scan(link: ScanLink) -> dict[str, Any]:
    """Leave null what TF may still give. Written out, it would beat TF."""
    keys = asdict(link) | dict.fromkeys(link.from_tf) | {"default_pose": link.pose}
    del keys["from_tf"]
    return keys


def _split(
    robots: list[dict[str, Any]], spaces: list[str]
) -> tuple[dict[str, Any], list[dict[str, Any]]]:
    fleet: dict[str, Any] = {}
    own: list[dict[str, Any]] = [{} for _ in robots]
    for key in robots[0]:
        values = [robot[key] for robot in robots]
        if isinstance(values[0], dict):
            fleet[key], inner = _split(values, spaces)
            differing = [(i, keys) for i, keys in enumerate(inner) if keys]
        else:
            spellings: list[tuple[Any, ...]] = [(value,) for value in values]
            if key == "topic" or key.endswith("frame_id"):
                pairs = zip(values, spaces, strict=True)
                spellings = [_spellings(value, space) for value, space in pairs]
            fleet[key] = Counter(x for ways in spellings for x in ways).most_common(1)[0][0]
            differing = [(i, x) for i, x in enumerate(values) if fleet[key] not in spellings[i]]
        for i, value in differing:
            own[i][key] = value
    return fleet, own


def _spellings(text: str, space: str) -> tuple[str, ...]:
    """Return `text` as it is and, where that differs, with {name} for the agent's namespace."""
    template = text.replace(space, "{name}")
    return (text, template) if template != text and len(template) <= TEXT_LENGTH else (text,)
