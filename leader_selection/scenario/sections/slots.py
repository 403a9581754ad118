"""Whether robots can stand in given places. Each function returns the problem and its remedy.

The loader asks about a file's slots and starts, and the master about an operator's new formation.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import islice

from leader_selection.scenario.model import Safety, Scenario
from leader_selection.scenario.reading import limits
from leader_selection.scenario.sections.agents import describe
from leader_selection.theory.graphs import cut_off, pairs_within
from leader_selection.theory.vectors import Vector
from leader_selection.vehicle.robot import Robot

SLACK = 1e-7
"""Metres by which rounding may break a rule."""


def among(scenario: Scenario, members: Sequence[int]) -> Scenario:
    """Return the scenario with the names, robots and slots of `members` alone."""
    return replace(
        scenario,
        names=tuple(scenario.names[i] for i in members),
        robots=tuple(scenario.robots[i] for i in members),
        offsets=tuple(scenario.offsets[i] for i in members),
        start=replace(scenario.start, absent=()),
    )


def slot_problem(
    scenario: Scenario, offsets: Sequence[Vector], members: Sequence[int] = ()
) -> str | None:
    """Return why the scenario's robots, or its `members`, cannot take `offsets`, or None."""
    scenario = among(scenario, members) if members else scenario
    names = scenario.names
    if len(offsets) != scenario.size:
        return f"the formation has {len(offsets)} slots for {len(names)} agents; give one for each"
    problem = (
        out_of_reach(offsets, scenario.dimension)
        or overlap(offsets, "slots", names, scenario.robots, scenario.safety)
        or misfit(offsets, scenario.robots, scenario.safety)
    )
    if problem:
        return f"the formation {problem}"
    problem = split(offsets, "slots", names, scenario.graph.range)
    return problem and f"graph.range {problem}"


def out_of_reach(offsets: Sequence[Vector], dimension: int) -> str | None:
    """Refuse slots that are not finite, too far out, or off the plane."""
    most = limits.MAGNITUDE / 4  # so that a start moved by the bounds is still a valid number
    if not all(abs(x) <= most for offset in offsets for x in offset):
        return f"has a coordinate that is not within the limit of ±{most:g} m; make it smaller"
    if dimension == 2 and any(offset[2] for offset in offsets):
        return "leaves the plane, but the dimension is 2; make every z zero"
    return None


def overlap(
    points: Sequence[Vector],
    what: str,
    names: Sequence[str],
    robots: Sequence[Robot],
    safety: Safety,
) -> str | None:
    """Refuse bodies that overlap. Points may, unless they are to avoid collisions."""
    if not safety.avoid_collisions and all(not robot.kinematics.solid for robot in robots):
        return None
    for i, j in pairs_within(points, 2.0 * max(robot.radius for robot in robots)):
        distance, least = math.dist(points[i], points[j]), robots[i].radius + robots[j].radius
        if distance < least - SLACK:
            return (
                f"puts the {what} of {describe(names, (i, j))} {distance:.3g} m apart, closer "
                f"than their two radii, {least:g} m; move them apart, or lower robots.radius"
            )
    return None


def misfit(offsets: Sequence[Vector], robots: Sequence[Robot], safety: Safety) -> str | None:
    """Refuse a formation that is larger than the bounds. Those on z do not bind wheeled robots."""
    for k, (low, high) in enumerate(safety.bounds or ()):
        pairs = zip(offsets, robots, strict=True)
        bound = [d[k] for d, robot in pairs if k < 2 or not robot.kinematics.on_floor]
        extent = max(bound) - min(bound)
        if extent > high - low + SLACK:
            return (
                f"spans {extent:g} m along {'xyz'[k]}, and does not fit the {high - low:g} m of "
                "safety.bounds; shrink it, or widen the bounds"
            )
    return None


def split(
    points: Sequence[Vector],
    what: str,
    names: Sequence[str],
    link_range: float | None,
    members: Sequence[int] = (),
) -> str | None:
    """Refuse a range under which the points are not connected, or have too many edges.

    Given `members`, only theirs count.
    """
    if link_range is None:
        return None
    members = members or range(len(points))
    points = [points[i] for i in members]
    edges = list(islice(pairs_within(points, link_range + SLACK), limits.EDGES + 1))
    if len(edges) > limits.EDGES:
        return f"gives more edges than the limit of {limits.EDGES:,}; shorten it"
    if lost := cut_off(len(points), edges):
        return (
            f"of {link_range:g} m leaves the graph of the {what} disconnected, with "
            f"{describe(names, [members[k] for k in lost])} cut off; "
            f"lengthen the range, or move the {what} closer"
        )
    return None


def range_graph(points: Sequence[Vector], link_range: float) -> tuple[tuple[int, int], ...]:
    """Return the graph that `split` judged."""
    return tuple(pairs_within(points, link_range + SLACK))
