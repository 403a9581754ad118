"""From a scenario back to a file that loads as exactly the same scenario."""

import json
import re
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import yaml

from leader_selection.scenario.dump_robots import write_robots
from leader_selection.scenario.model import OFFSET_UNITS, Edges, Fault, Law, Scenario
from leader_selection.scenario.reading.keys import VERSION
from leader_selection.scenario.sections.fence import write_fence
from leader_selection.scenario.sections.mission import write_mission, write_shape
from leader_selection.theory.graphs import FIXED_TYPES, named_graph
from leader_selection.theory.vectors import Vector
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
    world = {"origin": asdict(scenario.origin)} if scenario.origin else {}
    world |= _world(scenario.world) if scenario.world else {}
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
        "robots": write_robots(scenario),
        "safety": {
            **{
                key: value
                for key, value in vars(safety).items()
                if value != () and key not in ("together", "fence")
            },
            **({"together": True} if safety.together else {}),
            **({"fence": write_fence(safety.fence)} if safety.fence else {}),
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
        **({"world": world} if world else {}),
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
