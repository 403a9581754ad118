"""From where the robots stand to a checked plan that takes them into formation, or to a huddle."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from leader_selection.navigation.sizes import Sizes
from leader_selection.navigation.team import validator
from leader_selection.navigation.team.lacam import lacam
from leader_selection.navigation.team.roadmap import Roadmap, gaps_to_segments
from leader_selection.navigation.team.serial import Walk, fill, park_and_fill
from leader_selection.world.floor import Floor
from leader_selection.world.grid import Point
from leader_selection.world.planner import planning
from leader_selection.world.work import LINE, Work

_WIDTHS = (3.0, 7.0, 14.0)
"""Spacings for which the roadmap reaches round the starts and the goals, tried in turn."""

_MOST_CONFIGURATIONS = 10_000
"""That LaCAM tries before the group is told that there is no way. Its search may take years."""

_ROUND_A_WALL = 2.5
"""A slot is of no use if the way to it from the centre is this many times the straight line."""

_LOOK_AHEAD = 12
"""Places of the roadmap that one straight line may replace."""


class Request(NamedTuple):
    """What is to be planned. Robots are counted among those that can move."""

    starts: Sequence[Point]
    way: Sequence[Point]
    """From one of the starts to the centre's goal."""
    slots: Sequence[Point]
    """Each robot's place there, or empty if the formation does not fit."""
    kinds: Sequence[object]
    """Robots of one kind may trade their slots."""
    radius: float
    """Of the smallest body."""


class Move(NamedTuple):
    """One robot's way, while the others stand."""

    robot: int
    points: list[Point]


class Plan(NamedTuple):
    """Moves, in their order."""

    moves: list[Move]
    ends: list[Point]
    huddled: bool
    """Whether the robots end as near the goal as they can stand, and not in formation."""


def plan(request: Request, floor: Floor, sizes: Sizes) -> Work[Plan | None]:
    """Return a plan that the validator accepts, or None."""
    ways, goal = [request.way], request.way[-1]
    for width in _WIDTHS:
        roadmap, starts, centre, slots = yield from _roadmap(request, ways, floor, sizes, width)
        while lost := sorted(set(starts) - roadmap.flood(centre)):
            way = yield from planning(
                floor, roadmap.places[lost[0]], goal, sizes.least, 0.0, sizes.bounds
            )
            if way is None or len(ways) > len(starts):
                return None
            ways.append(way)
            roadmap, starts, centre, slots = yield from _roadmap(request, ways, floor, sizes, width)
        yield 2 * roadmap.sweep
        costs, kinds = roadmap.search(centre)[0], request.kinds
        reach = (
            _ROUND_A_WALL * math.dist(goal, slot) + 2 * sizes.spacing for slot in request.slots
        )
        huddled = not slots or any(
            costs.get(k, math.inf) > most for k, most in zip(slots, reach, strict=True)
        )
        if huddled:
            slots, kinds = _huddle(roadmap, costs, starts), [None] * len(starts)
        if len(slots) < len(starts):
            continue
        goals = [[k for k, kind in zip(slots, kinds, strict=True) if kind == own] for own in kinds]
        walks = (yield from fill(roadmap, starts, goals)) or (
            yield from park_and_fill(roadmap, starts, goals)
        )
        if walks is None and width == _WIDTHS[-1]:
            walks = yield from lacam(
                roadmap, starts, _paired(roadmap, starts, goals), _MOST_CONFIGURATIONS
            )
        if walks is not None:
            moves, ends = yield from _straightened(roadmap, walks, request.starts)
            targets = [[roadmap.places[k] for k in own] for own in goals]
            for fault in validator.faults(moves, request.starts, targets, floor, request.radius):
                if fault:
                    break
                yield 3 * LINE
            else:
                return Plan(moves, ends, huddled)
    return None


def _roadmap(
    request: Request, ways: Sequence[Sequence[Point]], floor: Floor, sizes: Sizes, width: float
) -> Work[tuple[Roadmap, list[int], int, list[int]]]:
    """Return it with the numbers of the starts, the centre's goal and the slots."""
    roadmap, goal = Roadmap(floor, sizes), request.way[-1]
    yield 8 * LINE
    starts, slots = roadmap.add(request.starts, company=1), roadmap.add(request.slots, company=2)
    (centre,) = roadmap.add([goal])
    for way in ways:
        yield from roadmap.add_way(way)
    around = [*request.starts, *request.slots, goal]
    yield from roadmap.add_lattice(goal, around, width * sizes.spacing)
    yield from roadmap.connect()
    yield roadmap.sweep
    return roadmap, starts, centre, slots


def _huddle(roadmap: Roadmap, costs: dict[int, float], starts: Sequence[int]) -> list[int]:
    """Return the places nearest to the goal at which the robots can stand together."""
    chosen: list[int] = []
    for place in sorted(costs.keys() - set(starts), key=lambda k: (costs[k], k)):
        roomy = roadmap.clearances[place] >= roadmap.sizes.least
        if roomy and not any(roadmap.crowds(place, other) for other in chosen):
            chosen.append(place)
            if len(chosen) == len(starts):
                break
    return chosen


def _paired(roadmap: Roadmap, starts: Sequence[int], goals: Sequence[list[int]]) -> list[int]:
    """Return one goal for each robot: the nearest of those that are left."""
    paired: list[int] = []
    for start, own in zip(starts, goals, strict=True):
        gaps = {
            k: math.dist(roadmap.places[start], roadmap.places[k]) for k in own if k not in paired
        }
        paired.append(min(gaps, key=gaps.__getitem__))
    return paired


def _straightened(
    roadmap: Roadmap, walks: Sequence[Walk], starts: Sequence[Point]
) -> Work[tuple[list[Move], list[Point]]]:
    """Cut each corner that leaves a robot as much room as it had, or as much as it likes."""
    places, moves, sizes = np.array(starts), [], roadmap.sizes
    for robot, walk in walks:
        points, others = [roadmap.places[k] for k in walk], np.delete(places, robot, axis=0)
        kept, k = [points[0]], 0
        while k < len(walk) - 1:
            ahead = np.array(points[k + 1 : k + 1 + _LOOK_AHEAD])
            gaps = gaps_to_segments(others, np.array(points[k]), ahead).min(
                axis=1, initial=math.inf
            )
            last = k + 1
            for j in range(k + 2, k + 1 + len(ahead)):
                yield LINE
                room = 0.97 * min(
                    sizes.comfort + 0.1, *(roadmap.clearances[i] for i in walk[k : j + 1])
                )
                if (
                    gaps[j - k - 1] >= sizes.apart
                    and room
                    and roadmap.floor.is_clear(points[k], points[j], room)
                ):
                    last = j
                elif j > last + 2:
                    break
            kept.append(points[k := last])
        moves.append(Move(robot, kept))
        places[robot] = kept[-1]
    return moves, [(x, y) for x, y in places.tolist()]
