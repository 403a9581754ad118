"""Checks a plan in metres, by points along its moves. It shares no code with the planners."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from leader_selection.world.floor import Floor

_SPACING = 0.02
"""Metres between the points that are checked."""

_AT_ONCE = 80
"""Points that one piece of work checks."""

_CRAMPED = 0.89
"""A robot that touches an obstacle at first must keep this share of the room that it gains."""

_Place = Sequence[float]


def faults(
    moves: Sequence[tuple[int, Sequence[_Place]]],
    starts: Sequence[_Place],
    goals: Sequence[Sequence[_Place]],
    floor: Floor,
    radius: float,
) -> Iterator[str | None]:
    """Yield what is wrong with a move or with the ends, and None between short pieces of work.

    A move is a robot and its points. While it is made, the other robots stand. No body of `radius`
    may touch another or an obstacle, unless it did at first. Each ends on one of its `goals`.
    """
    places = np.array([start[:2] for start in starts], float)
    for number, (robot, way) in enumerate(moves):
        name, others = f"move {number}, of robot {robot},", np.delete(places, robot, axis=0)
        legs = [
            np.linspace(a, b, math.ceil(math.dist(a, b) / _SPACING) + 1) for a, b in pairwise(way)
        ]
        points = np.vstack([way[:1], *legs])
        walls = np.zeros(len(points))
        for first in range(0, len(points), _AT_ONCE):
            yield None
            walls[first : first + _AT_ONCE] = floor.clearances(points[first : first + _AT_ONCE])
        robots = np.linalg.norm(points[:, None] - others, axis=2)
        if math.dist(way[0], places[robot]) > 1e-9:
            yield f"{name} does not begin where the robot stands"
        elif not (walls >= np.minimum(radius, _CRAMPED * np.maximum.accumulate(walls))).all():
            yield f"{name} comes within {walls.min():.3f} m of an obstacle"
        elif (robots < np.minimum(2 * radius, robots[0] - 1e-5)).any():
            yield f"{name} comes within {robots.min():.3f} m of another robot"
        places[robot] = way[-1]
    for robot, (place, own) in enumerate(zip(places, goals, strict=True)):
        there = any(math.dist(place, goal[:2]) < 1e-9 for goal in own)
        if not there:
            yield f"robot {robot} does not end on a goal of its own"
