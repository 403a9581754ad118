"""Where the group can be within the fence, and its ways there. `check` and the master agree."""

import math
from collections.abc import Sequence

from leader_selection.errors import InputError
from leader_selection.scenario.model import Scenario
from leader_selection.theory.vectors import Vector
from leader_selection.vehicle.fleet import Fleet, fleet_of
from leader_selection.world.fence import Fence
from leader_selection.world.work import LINE, Work

_ROOMS = (12.0, 6.0, 3.0, 1.0, 0.0)
"""Beyond the gap, what a way round keeps if it can, in robots' radii. Near the fence it is slow."""

_MOST_SLOTS = 16
"""A formation of more goes round as the circle that holds it, which is quicker to plan."""


def fence_gap(fleet: Fleet) -> float:
    """Return the metres from the fence at which the nearest slot stops."""
    return fleet.worst.radius + fleet.worst.margin + max(fleet.worst.buffer, fleet.look_ahead[1])


def scenario_gap(scenario: Scenario) -> float:
    """Return the same for a scenario."""
    return fence_gap(_sizes(scenario))


def _sizes(scenario: Scenario) -> Fleet:
    """Return a fleet that has the robots' sizes and margins, which no link changes."""
    tick = 1.0 / scenario.rate
    return fleet_of(scenario.robots, scenario.dimension, tick=tick, hop=0.0, watched=False)


def group_way(
    fence: Fence, start: Vector, end: Vector, slots: Sequence[Vector], fleet: Fleet, *, turns: bool
) -> Work[list[Vector] | None]:
    """Return a way for the centre of `slots`, which is straight if it can be; or None."""
    gap, radius = fence_gap(fleet), max(math.hypot(x, y) for x, y, _ in slots)
    own, width = (fence, radius) if turns else (fence.about(slots), 0.0)
    yield 5 * LINE
    if own.clearance(end) < gap - 1e-6:
        return None
    if own.is_clear(start, end, gap + width):
        return [start, end]
    if len(slots) > _MOST_SLOTS:
        own, width = fence, radius
    for room in _ROOMS:
        clearance = gap + width + room * fleet.worst.radius
        if way := (yield from own.searching(start, end, clearance)):
            return way
    return None


def fenced_legs(
    scenario: Scenario, start: Vector, points: Sequence[Vector], slots: Sequence[Vector]
) -> Work[list[list[Vector]]]:
    """Return for each of the `points` the centre's way from the last, without that one.

    Raises InputError if the fence leaves none.
    """
    if (fence := scenario.safety.fence) is None:
        return [[point] for point in points]
    fleet, turns, legs = _sizes(scenario), scenario.turn or scenario.trail, []
    for last, point in zip([start, *points], points, strict=False):
        if not (way := (yield from group_way(fence, last, point, slots, fleet, turns=turns))):
            raise InputError(
                f"no way to ({point[0]:.4g}, {point[1]:.4g}) keeps every robot "
                f"{fence_gap(fleet):.2g} m inside safety.fence; move the place, tighten the "
                "formation, or widen the fence"
            )
        legs.append(way[1:])
    return legs
