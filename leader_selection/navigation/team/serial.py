"""Plans in which each robot goes its whole way while the others stand. They are short and smooth.

This is prioritised planning in which a robot keeps clear of the goals of those before it and the
starts of those after it, with the order chosen greedily. If no order works, the robots first park
where none bars another's way; from there one always does (Čáp, Novák, Kleiner and Selecký, 2015).
"""

import math
from collections.abc import Collection, Sequence
from typing import NamedTuple

from leader_selection.navigation.team.roadmap import Roadmap, bits
from leader_selection.world.work import Work

_POCKET = 1.5
"""Spacings about a parking place that it may cut off. What lies further is needed by the others."""


class Walk(NamedTuple):
    """One robot's way through places of the roadmap, from where it stands."""

    robot: int
    places: list[int]


def fill(
    roadmap: Roadmap, starts: Sequence[int], goals: Sequence[Collection[int]]
) -> Work[list[Walk] | None]:
    """Return walks that take each robot to one of its `goals`, or None if it finds none."""
    free = {goal for own in goals for goal in own}
    yield roadmap.sweep
    ahead = roadmap.search(min(free))[0]
    left = sorted(range(len(starts)), key=lambda i: ahead.get(starts[i], 0.0))
    walks, placed = list[Walk](), 0
    while left:
        for robot in left:
            others = [starts[i] for i in left if i != robot]
            yield roadmap.sweep
            costs, parents = roadmap.search(starts[robot], placed | bits(others))
            options = sorted(free & costs.keys() & set(goals[robot]), key=costs.__getitem__)
            goal = None
            for option in reversed(options):  # The furthest first, lest it be walled in.
                yield roadmap.sweep / 2
                if not others or {*others, *free - {option}} <= roadmap.flood(
                    others[-1], placed | 1 << option
                ):
                    goal = option
                    break
            if goal is not None:
                walks.append(Walk(robot, _way_to(goal, parents)))
                left.remove(robot)
                free.remove(goal)
                placed |= 1 << goal
                break
        else:
            return None
    return walks


def park_and_fill(
    roadmap: Roadmap, starts: Sequence[int], goals: Sequence[Collection[int]]
) -> Work[list[Walk] | None]:
    """Return the same by way of parking places, or None."""
    targets = {goal for own in goals for goal in own}
    yield 2 * roadmap.sweep
    to_goal, from_start = roadmap.search(min(targets))[0], roadmap.search(starts[0])[0]
    places = (to_goal.keys() & from_start.keys()) - targets
    parks: list[int] = []
    reach, pocket = set(to_goal), _POCKET * roadmap.sizes.spacing
    for place in sorted(places, key=lambda k: (to_goal[k] + 1.2 * from_start[k], k)):
        chosen = [*parks, place]
        taken = bits(chosen)
        if place not in reach or any(roadmap.crowds(place, park) for park in parks):
            continue
        yield roadmap.sweep / 2
        hub = roadmap.flood(min(targets), taken)
        cuts = any(
            math.dist(roadmap.places[k], roadmap.places[place]) > pocket for k in reach - hub
        )
        if (
            not cuts
            and targets <= hub
            and all(
                any(e.to in hub and not e.needs & taken for e in roadmap.edges[park])
                for park in chosen
            )
        ):
            parks, reach = chosen, hub
            if len(parks) == len(starts):
                break
    else:
        return None
    if (first := (yield from fill(roadmap, starts, [parks] * len(starts)))) is None:
        return None
    parked = [walk.places[-1] for walk in sorted(first)]
    second = yield from fill(roadmap, parked, goals)
    return None if second is None else first + second


def _way_to(place: int, parents: dict[int, int]) -> list[int]:
    way = [place]
    while parents[way[-1]] != way[-1]:
        way.append(parents[way[-1]])
    return way[::-1]
