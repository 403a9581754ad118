"""Ways between two points that keep clear of the obstacles, and leave room where they can."""

import copy
import math
from collections import defaultdict
from collections.abc import Sequence
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from leader_selection.world.field import Bounds, Field
from leader_selection.world.floor import Floor
from leader_selection.world.grid import Array, Point
from leader_selection.world.model import World
from leader_selection.world.roadmap import Roadmap
from leader_selection.world.smoothing import relax, spans, straighten, toll
from leader_selection.world.space import HEADROOM, Space
from leader_selection.world.work import Work, finish

Way = list[Point]

_DETOUR = 1.4
"""Of the shortest route in the graph, which is itself a few percent longer than need be."""
_AVERSIONS = (2.5, 1.0, 0.3)
"""To walls, tried in turn. The last cannot make a way longer than exp(0.3) times the shortest."""
_ELBOW_ROOM = 0.6
"""Metres beyond its radius that even one robot likes, which centres and squares it in a door."""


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
    elbow_room: float = _ELBOW_ROOM,
) -> Work[Way | None]:
    """Do `plan` in short pieces, which depend only on the arguments."""
    ends = a, b = (float(start[0]), float(start[1])), (float(goal[0]), float(goal[1]))
    space = Space(floor, ends, radius, _comfort(radius, wanted, elbow_room), bounds, extra)
    return _whole_way(space, a, b, wanted)


def prepared(floor: Floor, radius: float, wanted: float) -> Floor:
    """Return a copy of the floor on which plans for up to these sizes take far fewer steps.

    The distances to its map are worked out at once, which takes too long for the middle of a run.
    The shared floor stays as it is, or a run would depend on those before it.
    """
    if floor.map is None:
        return floor
    floor.lay_tiles()
    (left, bottom), (right, top) = floor.extent if len(floor.extent) else np.zeros((2, 2))
    area = np.array([(left, bottom), (left, top), (right, top), (right, bottom)])
    walls = Field(floor, area, radius, _comfort(radius, wanted) + HEADROOM)
    finish(walls.fill_map())
    floor = copy.copy(floor)
    floor.walls = walls
    return floor


def _comfort(radius: float, wanted: float, elbow_room: float = _ELBOW_ROOM) -> float:
    return max(wanted + 0.1, radius + elbow_room)


def _whole_way(space: Space, a: Point, b: Point, wanted: float) -> Work[Way | None]:
    yield space.sweep
    if not space.admits(b):
        return None
    if not space.is_wide:
        return (yield from _way(space, a, b, wanted))
    way = [a]
    for start, end, obstacles in (yield from space.stretches(a, b)):
        part = yield from _way(space.part((start, end), obstacles), start, end, wanted)
        if part is None:
            return None
        if len(part) > 2:
            way = yield from _joined(space, way, part)
    return (yield from _joined(space, way, [b]))


def _joined(space: Space, way: Way, then: Way) -> Work[Way]:
    """Return one way and then the other, with the corners cut where there is room."""
    then = yield from _cut(space, way[-1], then)
    way = (yield from _cut(space, then[0], way[::-1]))[::-1]
    return way + then[way[-1] == then[0] and len(way) + len(then) > 2 :]


def _cut(space: Space, origin: Point, way: Way) -> Work[Way]:
    """Return the way from a late point of it that is in comfortable sight of `origin`."""
    good, bad = 0, len(way)
    while bad - good > 1:
        yield space.sweep
        middle = (good + bad) // 2
        clear = space.gap(origin, way[middle]) >= max(space.comfort - HEADROOM, space.radius)
        good, bad = (middle, bad) if clear else (good, middle)
    return way[good:]


def _way(space: Space, a: Point, b: Point, wanted: float) -> Work[Way | None]:
    yield 2.0 * space.sweep
    direct = space.gap(a, b)
    if direct >= space.comfort or (math.dist(a, b) <= space.radius <= direct):
        return [a, b]
    if (found := (yield from space.search(a, b, _AVERSIONS[0]))) is None:
        return [a, b] if direct >= space.radius else None
    roadmap, route = found
    longest = 1.5 * math.dist(a, b) / roadmap.field.spacing  # until the shortest is known
    known = direct >= space.radius

    def is_moderate(places: Array) -> Work[bool]:
        nonlocal longest, known
        if spans(places).sum() > longest and not known:
            shortest = yield from space.route(roadmap, a, b, (yield from roadmap.even()))
            assert shortest is not None
            longest, known = max(longest, _DETOUR * spans(shortest).sum()), True
        return bool(spans(places).sum() <= longest)

    yield 300.0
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
    """Return, for each goal, whether `plan` finds a way to it. One search serves those near."""
    space = Space(floor, [start, *goals], radius, radius + _ELBOW_ROOM, bounds, None)
    if not space.is_wide:
        return finish(space.reached(start, goals))
    reached = [space.admits(goal) for goal in goals]
    searches = defaultdict[tuple[Point, tuple[Point, Point]], dict[int, Point]](dict)
    for k, goal in enumerate(goals):
        if reached[k] and space.gap(start, goal) < space.radius:
            for first, last, obstacles in finish(space.stretches(start, goal)):
                searches[first, obstacles][k] = last
    for (first, obstacles), lasts in searches.items():
        ends = list(lasts.values())
        found = finish(space.part([first, *ends], obstacles).reached(first, ends))
        for k, passes in zip(lasts, found, strict=True):
            reached[k] &= passes
    return reached


def _room(roadmap: Roadmap, places: Array, route: Array, wanted: float) -> Array:
    """Return the clearance that a wide way has at places. It may taper to a cramped end."""
    field, ends = roadmap.field, route[[0, -1]]
    room = np.full(len(places), min(wanted, field.cap))
    for end, clearance in zip(ends, field.at(ends), strict=True):
        room = np.minimum(room, clearance + 0.5 * field.spacing * np.hypot(*(places - end).T))
    return np.asarray(room - field.spacing / 2.0)


def _wide(space: Space, roadmap: Roadmap, route: Array, wanted: float) -> Work[Array]:
    """Return weights that bar every node at which the formation does not fit."""

    def weight(nodes: slice) -> Array:
        clearance = roadmap.clearance[nodes]
        fits = clearance >= _room(roadmap, roadmap.places[nodes], route, wanted)
        return np.where(fits, toll(clearance, space.comfort, _AVERSIONS[0]), math.inf)

    return roadmap.weigh(weight, 0.1)


def _listed(roadmap: Roadmap, way: Array, start: Point, goal: Point) -> Way:
    return [start, *((x, y) for x, y in roadmap.field.to_world(way[1:-1]).tolist()), goal]


@cache
def warm_up() -> None:
    """Load what planning needs, which takes too long for the middle of a run."""
    way_round(Floor(World()), (0.0, 0.0), (1.0, 0.0), 0.1, 0.5, None, [(0.5, 0.0)])
