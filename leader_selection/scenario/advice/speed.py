"""Whether the group will be slower than it is asked to be, and what would make it fast enough.

This is the steady speed in formation on a straight, open way. Bends, doors and the last metres to
a goal slow the group only for a while, and are no cap. Robots that are so close, or links so taut,
that there is no cushion to spare also hinder each other, and stay well under the cap.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from leader_selection.scenario.advice.gains import hop_time
from leader_selection.scenario.model import Scenario
from leader_selection.scenario.sections.agents import describe
from leader_selection.scenario.sections.slots import among
from leader_selection.theory.vectors import Vector, scale
from leader_selection.vehicle.cruise import (
    CRUISE_SHARE,
    PLANNED_SHARE,
    RAMP_SHARE,
    collision_spacing,
    collision_speed,
    least_spacing,
    link_speed,
    slot_spacing,
    taut_length,
)
from leader_selection.vehicle.fleet import Fleet, fleet_of
from leader_selection.vehicle.layout import spanning_tree, tightest

MAX_SPEED, SPACING, RANGE = "robots.max_speed", "formation.spacing", "graph.range"

_NOTICED = 0.99
"""A group that reaches this share of what is asked is not called slow."""

_HEADROOM = 1.1
"""A remedy lifts a filter's cap this far over what is asked: close to it, the guard cuts in."""

_ON_A_PATH = 0.95
"""The share of the group's limits that a timed path may take. The rest keeps the centre on it."""

_DOUBLINGS = 40
"""How often a remedy's value is doubled at most."""

_REASONS = {
    MAX_SPEED: "so that the slowest robot has speed to spare for keeping its slot",
    SPACING: "so that under safety.avoid_collisions each robot can stop for the next",
    RANGE: "so that under safety.keep_connected each robot can stop before a link breaks",
}


class SpeedCap(NamedTuple):
    """A limit on the group's speed that is under what is asked. Speeds are in m/s."""

    speed: float
    asked: float
    key: str
    """The scenario's key that sets the limit."""
    remedy: str
    """`changes`, as a clause for the user."""
    changes: dict[str, float]
    """The values with which the group reaches `asked`. A spacing is that of the nearest slots."""


def speed_cap(
    scenario: Scenario,
    offsets: Sequence[Vector] | None = None,
    asked: float | None = None,
    *,
    to_goal: bool | None = None,
    members: Sequence[int] = (),
) -> SpeedCap | None:
    """Return what keeps the group under the speed `asked`, or None if nothing does.

    `to_goal` says that it makes for a waypoint or a goal, and does not follow a velocity. What is
    not given is as in the scenario, where the fastest of the references is taken.
    """
    scenario = replace(scenario, offsets=tuple(offsets or scenario.offsets))
    scenario = among(scenario, members or scenario.members)
    to_goal = scenario.steered if to_goal is None else to_goal
    asked = _asked(scenario, to_goal=to_goal) if asked is None else asked
    share = PLANNED_SHARE if to_goal and _plans(scenario) else CRUISE_SHARE
    caps = _caps(scenario, share)
    key = min(caps, key=caps.__getitem__)
    if caps[key] >= _NOTICED * asked:
        return None
    changes = _changes(scenario, asked, share)
    return SpeedCap(caps[key], asked, key, _remedy(scenario, changes), changes)


def path_limits(
    scenario: Scenario, offsets: Sequence[Vector], members: Sequence[int]
) -> tuple[float, float]:
    """Return the speed and the acceleration up to which `members` keep to a timed path."""
    scenario = among(replace(scenario, offsets=tuple(offsets)), members)
    speed = min(_caps(scenario, CRUISE_SHARE).values())
    return _ON_A_PATH * speed, _ON_A_PATH * RAMP_SHARE * _fleet(scenario).acceleration


class Spacing(NamedTuple):
    """What `avoid_collisions` makes of a formation. Lengths are in m, and speeds in m/s."""

    least: float
    """Slots that are closer are widened to this."""
    nearest: float
    """The distance between the two nearest slots."""
    speed: float
    """What that distance allows the group, whatever the robots' `max_speed`."""
    needed: float
    """The distance that allows the speed asked."""


def allowed_spacing(scenario: Scenario, asked: float) -> Spacing:
    """Return the spacing and the speed that the guard allows the scenario's first formation."""
    scenario = among(scenario, scenario.members)
    fleet = _fleet(scenario)._replace(speed=math.inf)
    least, nearest = least_spacing(fleet), slot_spacing(fleet, scenario.offsets)
    speed = CRUISE_SHARE * collision_speed(fleet, nearest)
    return Spacing(
        least, nearest, speed, max(collision_spacing(fleet, asked / CRUISE_SHARE), least)
    )


def speed_warnings(scenario: Scenario) -> Iterator[str]:
    """Yield what will keep the group under the scenario's own reference."""
    if not scenario.mission and (cap := speed_cap(scenario)):
        yield (
            f"the reference asks for {cap.asked:.3g} m/s, but the group will go slower: at most "
            f"{cap.speed:.3g} m/s, {_REASONS[cap.key]}; {cap.remedy}; or lower the reference"
        )
    if _taken_for_walls(scenario):
        yield (
            "the lidars will take the other robots for walls, and brake for them, so the group "
            "may go much slower than it is told; set safety.avoid_collisions to tell them apart"
        )


def _asked(scenario: Scenario, *, to_goal: bool) -> float:
    reference = scenario.reference
    return reference.speed if to_goal else max(math.hypot(*v) for v in reference.velocities)


def _taken_for_walls(scenario: Scenario) -> bool:
    """Return whether a robot may brake for the one ahead, of which no beacon tells it."""
    scanning = scenario.safety.avoid_obstacles and any(robot.scan for robot in scenario.robots)
    if not scanning or scenario.uses_beacon:
        return False
    fleet = _fleet(scenario)
    robot, speed = fleet.worst, _asked(scenario, to_goal=scenario.steered)
    gap = _nearest(scenario) - 2 * robot.radius - robot.margin - robot.buffer
    return robot.approach(gap) < min(speed, fleet.speed)


def _plans(scenario: Scenario) -> bool:
    """Return whether the master takes the group to a goal along a planned way."""
    among_walls = bool(scenario.world.known) or scenario.safety.avoid_obstacles
    shaped = scenario.turn or scenario.face_goal or scenario.trail or scenario.assign == "nearest"
    return among_walls or shaped or scenario.mission is not None


def _fleet(scenario: Scenario) -> Fleet:
    tick, hop = 1.0 / scenario.rate, hop_time(scenario)
    return fleet_of(
        scenario.robots, scenario.dimension, tick=tick, hop=hop, watched=scenario.safety.watches
    )


def _longest(scenario: Scenario) -> float:
    """Return the longest link that the formation needs to stay connected, in m."""
    return spanning_tree(scenario.offsets, frozenset()).longest


def _slack(scenario: Scenario, fleet: Fleet, limit: float) -> float:
    """Return by how much that link can stretch in a range of `limit`. Tight slots are widened."""
    widening = 1.0
    if scenario.safety.avoid_collisions:
        spacing = slot_spacing(fleet, scenario.offsets) or math.inf
        widening = max(least_spacing(fleet) / spacing, 1.0)
    return taut_length(fleet, limit) - widening * _longest(scenario)


def _caps(scenario: Scenario, share: float) -> dict[str, float]:
    """Return the speed that each key allows. The group uses `share` of `max_speed`."""
    fleet, limit = _fleet(scenario), scenario.graph.range
    caps = {MAX_SPEED: share * fleet.speed}
    if scenario.safety.avoid_collisions:
        spacing = slot_spacing(fleet, scenario.offsets) or math.inf
        caps[SPACING] = CRUISE_SHARE * collision_speed(fleet, spacing)
    if scenario.safety.keep_connected and limit is not None:
        caps[RANGE] = CRUISE_SHARE * link_speed(fleet, _slack(scenario, fleet, limit))
    return caps


def _changes(scenario: Scenario, asked: float, share: float) -> dict[str, float]:
    """Return values that lift every cap to `asked`, in turn: each may lower the later caps."""
    changes, wanted = {}, _HEADROOM * asked
    if _caps(scenario, share)[MAX_SPEED] < asked:
        top = changes[MAX_SPEED] = _rounded_up(asked / share)
        robots = (
            replace(r, max_speed=r.max_speed and max(r.max_speed, top)) for r in scenario.robots
        )
        scenario = replace(scenario, robots=tuple(robots))
    if _caps(scenario, share).get(SPACING, math.inf) < asked:
        fleet, nearest = _fleet(scenario)._replace(speed=math.inf), _nearest(scenario)
        counted = slot_spacing(fleet, scenario.offsets) / nearest
        changes[SPACING] = _least(
            lambda spacing: CRUISE_SHARE * collision_speed(fleet, counted * spacing) >= wanted,
            nearest,
        )
        offsets = (scale(offset, changes[SPACING] / nearest) for offset in scenario.offsets)
        scenario = replace(scenario, offsets=tuple(offsets))

    if (limit := scenario.graph.range) is not None and (
        limit < _longest(scenario) or _caps(scenario, share).get(RANGE, math.inf) < asked
    ):
        fleet, longest = _fleet(scenario)._replace(speed=math.inf), _longest(scenario)

        def suffices(limit: float) -> bool:
            if not scenario.safety.keep_connected:
                return limit >= _HEADROOM * longest
            slack = _slack(scenario, fleet, limit)
            return slack > 0.0 and CRUISE_SHARE * link_speed(fleet, slack) >= wanted

        changes[RANGE] = _least(suffices, limit)
    return changes


def _nearest(scenario: Scenario) -> float:
    return tightest(scenario.offsets, frozenset(), 1.0)


def _least(suffices: Callable[[float], bool], low: float) -> float:
    """Return a round value, little over the least that `suffices`. `low` does not."""
    high = low
    for _ in range(_DOUBLINGS):
        low, high = high, 2 * high
        if suffices(high):
            break
    while high > low / _NOTICED:
        middle = (low + high) / 2
        low, high = (low, middle) if suffices(middle) else (middle, high)
    return _rounded_up(high)


def _rounded_up(value: float) -> float:
    """Return the next number of two digits above `value`."""
    exponent = math.floor(math.log10(value)) - 1
    return float(f"{math.floor(value / 10.0**exponent + 1e-9) + 1}e{exponent}")


def _remedy(scenario: Scenario, changes: dict[str, float]) -> str:
    clauses = []
    if top := changes.get(MAX_SPEED):
        slow = [i for i, robot in enumerate(scenario.robots) if (robot.max_speed or top) < top]
        whose = f" of {describe(scenario.names, slow)}" * (len(slow) < scenario.size)
        clauses.append(f"{MAX_SPEED}{whose} to {top:g}, if the robots can go so fast")
    if spacing := changes.get(SPACING):
        factor = spacing / _nearest(scenario)
        clauses.append(f"{SPACING} to {spacing:g} (offsets or a radius: {factor:.3g} times)")
    if limit := changes.get(RANGE):
        clauses.append(f"{RANGE} to {limit:g}")
    return f"raise {', and '.join(clauses)}"
