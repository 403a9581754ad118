"""Ways between two points that keep clear of the obstacles, and leave room where they can."""

import math
from collections.abc import Sequence
from functools import cache
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from leader_selection.world.field import Bounds, Steps
from leader_selection.world.floor import Floor
from leader_selection.world.grid import Array, Point
from leader_selection.world.model import World
from leader_selection.world.roadmap import Roadmap
from leader_selection.world.smoothing import relax, spans, straighten, toll
from leader_selection.world.space import Space

_T = TypeVar("_T")
Way = list[Point]

_DETOUR = 1.4
"""Of the shortest route in the graph, which is itself a few percent longer than need be."""
_AVERSIONS = (2.5, 1.0, 0.3)
"""To walls, tried in turn. The last cannot make a way longer than exp(0.3) times the shortest."""
_ELBOW_ROOM = 0.6
"""Metres beyond its radius that even one robot likes, which centres and squares it in a door."""


def finish(steps: Steps[_T]) -> _T:
    """Take all the steps at once, and return their result."""
    while True:
        try:
            next(steps)
        except StopIteration as stop:
            result: _T = stop.value
            return result


def take_steps(steps: Steps[_T] | None, count: int) -> tuple[bool, _T | None]:
    """Take up to `count` of the steps. Return whether they have now ended, and their result."""
    try:
        for _ in range(count):
            if steps is not None:
                next(steps)
    except StopIteration as stop:
        return True, stop.value
    return False, None


def plan(
    floor: Floor,
    start: Sequence[float],
    goal: Sequence[float],
    radius: float,
    wanted: float,
    bounds: Bounds | None = None,
    extra: ArrayLike | None = None,
) -> Way | None:
    """Return a smooth way from `start` to `goal` that keeps `radius` from all obstacles, or None.

    It keeps `wanted` too, where that makes it at most 1.5 times as long as the shortest. The way
    itself stays within `bounds`. `extra` holds more obstacles, as rows of (x, y) or (x, y, radius).
    A start that is too near to an obstacle, or in one, is first left by the shortest way.
    """
    return finish(planning(floor, start, goal, radius, wanted, bounds, extra))


def planning(
    floor: Floor,
    start: Sequence[float],
    goal: Sequence[float],
    radius: float,
    wanted: float,
    bounds: Bounds | None = None,
    extra: ArrayLike | None = None,
) -> Steps[Way | None]:
    """Do `plan` in steps of a few milliseconds. Their number depends only on the arguments."""
    ends = a, b = (float(start[0]), float(start[1])), (float(goal[0]), float(goal[1]))
    comfort = max(wanted + 0.1, radius + _ELBOW_ROOM)
    space = Space(floor, ends, radius, comfort, bounds, extra)
    if not space.admits(b):
        return None
    if space.gap(a, b) >= comfort or (math.dist(a, b) <= radius <= space.gap(a, b)):
        return [a, b]
    if (found := (yield from space.search(a, b, _AVERSIONS[0]))) is None:
        return [a, b] if space.gap(a, b) >= space.radius else None
    roadmap, route = found
    longest = 1.5 * math.dist(a, b) / roadmap.field.spacing  # until the shortest is known
    known = space.gap(a, b) >= space.radius

    def is_moderate(places: Array) -> Steps[bool]:
        nonlocal longest, known
        if spans(places).sum() > longest and not known:
            shortest = yield from space.route(roadmap, a, b, np.ones(len(roadmap.clearance)))
            assert shortest is not None
            longest, known = max(longest, _DETOUR * spans(shortest).sum()), True
        return bool(spans(places).sum() <= longest)

    if (roadmap.field.at(route) < _room(roadmap, route, route, wanted)).any():
        wide = yield from space.route(
            roadmap, a, b, (yield from _wide(space, roadmap, route, wanted))
        )
        if wide is not None and (yield from is_moderate(wide)):
            route = wide
    for aversion in _AVERSIONS[1:]:
        if (yield from is_moderate(route)):
            break
        other = yield from space.route(roadmap, a, b, (yield from space.tolls(roadmap, aversion)))
        route = route if other is None else other
    for aversion in _AVERSIONS:
        way = yield from straighten(roadmap.field, route, space.radius, space.comfort, aversion)
        way = yield from relax(roadmap.field, way, space.radius, space.comfort, aversion, 60)
        if (yield from is_moderate(way)):
            break
    return _listed(roadmap, way, a, b)


def way_round(
    floor: Floor,
    start: Sequence[float],
    goal: Sequence[float],
    radius: float,
    window: float = 2.5,
    bounds: Bounds | None = None,
    extra: ArrayLike | None = None,
) -> Way | None:
    """Return a short way for one robot, as `plan` would, but cheaply and with little room to spare.

    It looks no further than `window` beyond the rectangle of the start and the goal.
    """
    ends = a, b = (float(start[0]), float(start[1])), (float(goal[0]), float(goal[1]))
    space = Space(floor, ends, radius, radius + 0.25, bounds, extra, window)
    if not space.admits(b):
        return None
    if space.gap(a, b) >= space.radius:
        return [a, b]
    if (found := finish(space.search(a, b, _AVERSIONS[0]))) is None:
        return None
    roadmap, route = found
    terms = space.radius, space.comfort, _AVERSIONS[0]
    way = finish(relax(roadmap.field, finish(straighten(roadmap.field, route, *terms)), *terms, 8))
    return _listed(roadmap, way, a, b)


def reachable(
    floor: Floor,
    start: Point,
    goals: Sequence[Point],
    radius: float,
    bounds: Bounds | None = None,
) -> list[bool]:
    """Return, for each goal, whether `plan` finds a way to it. One search serves them all."""
    space = Space(floor, [start, *goals], radius, radius + _ELBOW_ROOM, bounds, None)
    return finish(space.reached(start, goals))


def _room(roadmap: Roadmap, places: Array, route: Array, wanted: float) -> Array:
    """Return the clearance that a wide way has at places. It may taper to a cramped end."""
    field, ends = roadmap.field, route[[0, -1]]
    room = np.full(len(places), min(wanted, field.cap))
    for end, clearance in zip(ends, field.at(ends), strict=True):
        room = np.minimum(room, clearance + 0.5 * field.spacing * np.hypot(*(places - end).T))
    return np.asarray(room - field.spacing / 2.0)


def _wide(space: Space, roadmap: Roadmap, route: Array, wanted: float) -> Steps[Array]:
    """Return weights that bar every node at which the formation does not fit."""

    def weight(nodes: slice) -> Array:
        clearance = roadmap.clearance[nodes]
        fits = clearance >= _room(roadmap, roadmap.places[nodes], route, wanted)
        return np.where(fits, toll(clearance, space.comfort, _AVERSIONS[0]), math.inf)

    return roadmap.weigh(weight)


def _listed(roadmap: Roadmap, way: Array, start: Point, goal: Point) -> Way:
    return [start, *((x, y) for x, y in roadmap.field.to_world(way[1:-1]).tolist()), goal]


@cache
def warm_up() -> None:
    """Load what planning needs, which takes too long for the middle of a run."""
    way_round(Floor(World()), (0.0, 0.0), (1.0, 0.0), 0.1, 0.5, None, [(0.5, 0.0)])
