"""From a scenario back to a file that loads as exactly the same scenario."""

import json
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import yaml

from leader_selection.scenario.model import OFFSET_UNITS, Edges, Fault, Law, Scenario, namespace
from leader_selection.scenario.reading.keys import VERSION
from leader_selection.scenario.reading.limits import TEXT_LENGTH
from leader_selection.scenario.sections.mission import write_mission, write_shape
from leader_selection.scenario.sections.sightings import write_sensing
from leader_selection.theory.graphs import FIXED_TYPES, named_graph
from leader_selection.theory.vectors import Vector
from leader_selection.vehicle.robot import ScanLink
from leader_selection.world.model import Box, Circle, World

_HEADER = "# Every default and random draw is filled in, so this file repeats its run.\n"


class _Dumper(yaml.SafeDumper):
    """Quotes a name such as 08, which PyYAML takes for text and the loader for an index."""

    def ignore_aliases(self, data: object) -> bool:
        """Write a vector out each time, however many robots share it."""
        return True


class _Lines(str):
    """Text that is written line by line."""


class _Quoted(str):
    """Text that is written in quotes."""


_Dumper.add_representer(
    _Quoted, lambda dumper, text: dumper.represent_scalar("tag:yaml.org,2002:str", str(text), '"')
)
_Dumper.add_representer(
    _Lines, lambda dumper, text: dumper.represent_scalar("tag:yaml.org,2002:str", str(text), "|")
)
_Dumper.add_implicit_resolver("tag:yaml.org,2002:int", re.compile("[0-9]+$"), list("0123456789"))


def dump_scenario(scenario: Scenario) -> str:
    """Return the scenario as YAML, with nothing left to a default, to chance or to a file."""

    def vectors(items: Sequence[Vector]) -> list[list[float]]:
        return [[float(x) for x in item[: scenario.dimension]] for item in items]

    start, reference, safety = scenario.start, scenario.reference, scenario.safety
    numbered = all(name == f"agent_{i}" for i, name in enumerate(scenario.names))
    route = "waypoints" if reference.waypoints else "velocities"
    mission, slots = scenario.mission, {"offsets": vectors(scenario.offsets)}
    flags = {key: True for key in ("face_goal", "trail", "close_gaps") if getattr(scenario, key)}
    keys = {
        "version": VERSION,
        "agents": scenario.size if numbered else list(scenario.names),
        "dimension": scenario.dimension,
        "duration": scenario.duration,
        "seed": scenario.seed,
        "rate": scenario.rate,
        "gains": asdict(scenario.gains),
        "selection": {**asdict(scenario.selection), "deputies": list(scenario.selection.deputies)},
        "propagation": scenario.propagation,
        "network": asdict(scenario.network),
        "faults": [_fault(fault) for fault in scenario.faults],
        "robots": _robots(scenario),
        "safety": {
            **{
                key: value
                for key, value in asdict(safety).items()
                if value != () and key != "together"
            },
            **({"together": True} if safety.together else {}),
            "bounds": [list(side) for side in safety.bounds] if safety.bounds else None,
        },
        "formation": {
            "turn": scenario.turn,
            **flags,
            "assign": scenario.assign,
            **_law(scenario.law),
            **(write_shape(scenario.shape) or slots),
        },
        "start": {
            "leader": start.leader,
            "check": start.check,
            **({"absent": list(start.absent)} if start.absent else {}),
            "positions": vectors(start.positions),
            "headings": [float(heading) for heading in start.headings],
        },
        "graph": _schedule(scenario),
        "reference": {
            "period": reference.period,
            "timeout": reference.timeout,
            "speed": reference.speed,
            "tolerance": reference.tolerance,
            **({} if mission else {route: vectors(reference.waypoints or reference.velocities)}),
        },
        **({"mission": write_mission(mission, scenario.dimension)} if mission else {}),
        **({"world": _world(scenario.world)} if scenario.world else {}),
    }
    return _HEADER + yaml.dump(
        keys, Dumper=_Dumper, sort_keys=False, default_flow_style=None, width=100
    )


def graph_type(size: int, edges: Edges) -> str | None:
    """Return the name of a ready-made graph that has just these edges."""
    for kind in FIXED_TYPES:
        if kind == "complete":  # which may be too large to make only for comparison
            if len(edges) == size * (size - 1) // 2:
                return kind
        elif edges == named_graph(kind, size):
            return kind
    return None


def _schedule(scenario: Scenario) -> dict[str, Any]:
    if scenario.graph.range is not None:
        return {"range": scenario.graph.range}
    cycle: list[dict[str, Any]] = []
    for graph in scenario.graph.graphs:
        if not graph.weights and (kind := graph_type(scenario.size, graph.edges)):
            cycle.append({"type": kind})
        else:
            edges = [[i, j] if w == 1.0 else [i, j, w] for i, j, w in graph.weighted_edges()]
            cycle.append({"edges": edges})
    return cycle[0] if len(cycle) == 1 else {"period": scenario.graph.period, "cycle": cycle}


def _law(law: Law) -> dict[str, Any]:
    return {} if law == Law() else {"law": law.name, "settings": _quoted(json.loads(law.settings))}


def _quoted(value: Any) -> Any:
    """Mark all text in `value`, so that none is read back as a number or a flag."""
    if isinstance(value, dict):
        return {key: _quoted(item) for key, item in value.items()}
    if isinstance(value, list):
        return list(map(_quoted, value))
    return _Quoted(value) if isinstance(value, str) else value


def _fault(fault: Fault) -> dict[str, Any]:
    keys: dict[str, Any] = {"at": fault.at}
    if fault.until is not None:
        keys["until"] = fault.until
    keys[fault.kind] = [list(part) for part in fault.parts] or fault.target
    if fault.kind in OFFSET_UNITS:
        keys["offset"] = fault.offset
    return keys


def _world(world: World) -> dict[str, Any]:
    keys: dict[str, Any] = {"obstacles": [_obstacle(shape) for shape in world.obstacles]}
    if grid := world.map:
        keys["map"] = {
            "resolution": grid.resolution,
            "origin": grid.origin,
            "size": [grid.width, grid.height],
            "cells": _Lines(grid.packed),
        }
    return keys


def _obstacle(shape: Circle | Box) -> dict[str, Any]:
    if isinstance(shape, Box):
        return {"box": [shape.x, shape.y], "known": shape.known}
    walk = {"velocity": shape.velocity, "at": shape.at, "until": shape.until} if shape.moves else {}
    return {"circle": shape.centre, "radius": shape.radius, "known": shape.known, **walk}


def _robots(scenario: Scenario) -> dict[str, Any]:
    """Give the fleet the most common value of each key, and single robots what differs."""
    spaces = [namespace(name) for name in scenario.names]
    robots = [asdict(robot) for robot in scenario.robots]
    has_traits = any(robot.traits for robot in scenario.robots)
    kinds = {robot.actual for robot in scenario.robots}
    drains = any(kind.endurance or kind.charge != 1.0 for kind in kinds)
    for robot, given in zip(robots, scenario.robots, strict=True):
        robot["actual"]["drift"] = robot["actual"]["drift"][: scenario.dimension]
        robot["scan"] = given.scan and _scan(given.scan)
        write_sensing(robot, given, kinds)
        if not drains:
            del robot["actual"]["charge"], robot["actual"]["endurance"]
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
