"""How long a mission will take, and what will keep it from going as it is written."""

import math
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from leader_selection.errors import InputError
from leader_selection.scenario import mission as model
from leader_selection.scenario.advice.speed import path_limits, speed_cap
from leader_selection.scenario.course import course_through
from leader_selection.scenario.fencing import fenced_legs
from leader_selection.scenario.floors import known_floor
from leader_selection.scenario.itinerary import Situation, Stage, at_the_start, check_places, stages
from leader_selection.scenario.model import Scenario
from leader_selection.theory.vectors import Vector, add
from leader_selection.vehicle.cruise import UP_AND_DOWN, homing_speed
from leader_selection.vehicle.trajectory import Trajectory
from leader_selection.world.planner import plan
from leader_selection.world.work import finish

_SETTLING = 3.0
"""Seconds in which a group that is nearly in place comes to rest, and the master hears of it."""

_HOMING = 15.0
"""Seconds in which drones that go home take heights of their own, wait for each other, and land."""

_AMONG_WALLS = 1.2
"""By this, narrowing and waiting for each other lengthen a way's time."""

_SLOWED = 1.02
"""A path that takes this many times as long is called slowed."""


class Leg(NamedTuple):
    """One step of a lap."""

    text: str
    seconds: float
    """Infinite for one that never ends."""
    warnings: list[str]


def describe_step(step: model.Step, scenario: Scenario) -> str:
    """Return what the group does, in a few words."""

    def at(place: Vector) -> str:
        return f"({', '.join(f'{x:.4g}' for x in place[: scenario.dimension])})"

    match step:
        case model.Go(place):
            return f"go to {at(place)}"
        case model.Through(places):
            passes = f" through {len(places) - 1} waypoint{'s' * (len(places) > 2)}"
            return f"go{passes * (len(places) > 1)} to {at(places[-1])}"
        case model.Wait(seconds):
            return f"wait {seconds:g} s"
        case model.Reform(shape):
            return f"form a {shape.shape}" if shape.shape else "take new slots"
        case model.TimedPath(rows):
            return f"keep to a path of {rows[-1][0]:.4g} s from {at(rows[0][1:])}"
        case model.Follow(source):
            return f"follow {getattr(source, 'topic', 'a simulated target')}"
        case model.Leave(agent, park):
            return f"{scenario.names[agent]} leaves" + (
                f", and parks at {at(park)}" if park else ""
            )
        case model.Home():
            return "go home and land"
    return f"{scenario.names[step.agent]} joins"


def slowing(scenario: Scenario, group: Situation, path: Trajectory) -> tuple[float, str]:
    """Return by what a path's times are multiplied for this group, and the words for that."""
    speed, acceleration = path_limits(scenario, group.slots, group.members)
    lag = min(scenario.robots[i].response.lag for i in group.members)
    if (factor := path.slowing(speed, acceleration, lag)) < _SLOWED:
        return factor, ""
    remedy = "stretch its times, or raise robots.max_speed or the spacing"
    if factor == path.slowing(math.inf, acceleration, lag):
        remedy = "stretch its times, round its corners, or raise robots.max_acceleration"
    return factor, (
        f"the path is slowed evenly to {100 / factor:.0f}% of its speed, and takes "
        f"{factor * path.duration:.3g} s for {path.duration:.3g}: the group keeps to "
        f"{speed:.3g} m/s and {acceleration:.3g} m/s²; {remedy}"
    )


@lru_cache(maxsize=1)
def legs(scenario: Scenario) -> list[list[Leg]]:
    """Return the first lap of the scenario's mission, and any second."""
    assert scenario.mission is not None, "only a mission has legs"
    parked = dict(enumerate(scenario.start.positions))
    laps = stages(scenario, scenario.mission, at_the_start(scenario))
    return [[_leg(scenario, stage, parked) for stage in lap] for lap in laps]


def duration(scenario: Scenario) -> float:
    """Return about how many seconds the scenario's mission takes; infinite if it has no end."""
    assert scenario.mission is not None, "only a mission has a duration"
    first, *later = (sum(leg.seconds for leg in lap) for lap in legs(scenario))
    return first + sum(later) * ((scenario.mission.repeat or math.inf) - 1) if later else first


def mission_warnings(scenario: Scenario) -> Iterator[str]:
    """Yield each warning with its remedy."""
    if scenario.close_gaps and not scenario.shape.shape:
        yield "formation.close_gaps draws a named shape anew, and offsets are none; give a shape"
    if scenario.safety.together and any(robot.battery for robot in scenario.robots):
        yield "under safety.together no robot leaves by itself, so a low battery is only reported"
    if scenario.changes_members and not scenario.safety.avoid_collisions:
        yield "nothing keeps robots that come and go clear of the rest; set safety.avoid_collisions"
    if scenario.mission is None:
        return
    found = (
        (k, text) for lap in legs(scenario) for k, leg in enumerate(lap) for text in leg.warnings
    )
    yield from (f"mission.steps[{k}]: {text}" for k, text in dict.fromkeys(found))
    if (scenario.duration or math.inf) < (needed := duration(scenario)) < math.inf:
        yield (
            f"the mission takes about {needed:.0f} s, but the run ends at {scenario.duration:g} s; "
            f"set duration to {math.ceil(1.5 * needed / 10) * 10}"
        )
    if scenario.propagation == "consensus" and any(
        isinstance(step, model.TimedPath | model.Through | model.Follow)
        for step in scenario.mission.steps
    ):
        yield "under consensus followers learn each change of speed late; set propagation: relay"


def _leg(scenario: Scenario, stage: Stage, parked: dict[int, Vector]) -> Leg:
    _, step, before, after = stage
    speed, warnings = _speed(scenario, before, getattr(step, "speed", None))
    place, seconds = before.place, _SETTLING

    def travel(start: Vector | None, end: Vector | None, what: str) -> float:
        if start is None or end is None:
            return 0.0
        if (length := _way(scenario, start, end)) is None:
            warnings.append(
                f"{what} cannot be reached: no way is wide enough; move it, or open a door"
            )
        return (length or math.dist(start, end)) / speed

    if not isinstance(step, model.Go | model.Through):
        warnings.clear()
    try:
        seconds += _fenced_time(scenario, stage, speed)
    except InputError as error:
        warnings.append(str(error))
    match step:
        case model.Go():
            seconds += travel(place, step.place, "its goal")
        case model.Wait():
            seconds = step.seconds
        case model.Reform():
            seconds += max(map(math.dist, before.taken, after.taken)) / speed
        case model.TimedPath():
            path = Trajectory(step.rows)
            factor, slowed = slowing(scenario, before, path)
            seconds += travel(place, step.rows[0][1:], "its first point") + _SETTLING
            seconds += factor * path.duration
            warnings += filter(None, (slowed, _squeeze(scenario, before, path)))
        case model.Follow():
            seconds = step.seconds or math.inf
            warnings += _too_fast(scenario, before, step)
        case model.Leave(agent) if agent in before.members:
            here = place and add(place, before.slots[agent])
            seconds += travel(here and place, step.park, "its parking place")
            parked[agent] = step.park or here or parked[agent]
        case model.Join(agent) if agent not in before.members:
            seconds += travel(parked[agent], place, f"from {scenario.names[agent]}, the group")
        case model.Home() if place and after.place:
            level = travel(place, (*after.place[:2], place[2]), "home") * speed
            slowest = min(homing_speed(scenario.robots[i]) for i in before.members)
            highest = place[2] + max(z for _, _, z in before.taken)
            seconds += level / slowest + max(highest, 0.0) / UP_AND_DOWN + _HOMING
    return Leg(describe_step(step, scenario), seconds, warnings)


def _fenced_time(scenario: Scenario, stage: Stage, speed: float) -> float:
    """Return the seconds of a course, or of a way round the fence beyond the straight one.

    Raises InputError if the fence is in the way.
    """
    _, step, before, after = stage
    if isinstance(step, model.Through):
        start = before.place or step.places[0]
        course, _ = finish(course_through(scenario, before, start, step.places, speed, climbs=True))
        return course.duration
    if not (before.place and (fence := scenario.safety.fence)):
        return 0.0
    if isinstance(step, model.Go | model.TimedPath):
        goal = step.place if isinstance(step, model.Go) else step.rows[0][1:]
        (way,) = finish(fenced_legs(scenario, before.place, [goal], before.taken))
        length = sum(map(math.dist, [before.place, *way], way))
        if isinstance(step, model.TimedPath) and not (scenario.turn or scenario.trail):
            check_places(
                scenario, Trajectory(step.rows).places[::5].tolist(), before, "the path at"
            )
        return (length - math.dist(before.place, goal)) / speed
    if after.taken != before.taken and fence.about(after.taken).clearance(before.place) < 0.0:
        raise InputError(
            "the new formation leaves safety.fence, and is pushed in; go further in first"
        )
    return 0.0


def _speed(scenario: Scenario, group: Situation, asked: float | None) -> tuple[float, list[str]]:
    asked = asked or scenario.reference.speed
    if cap := speed_cap(scenario, group.slots, asked, to_goal=True, members=group.members):
        said = f"it asks for {asked:.3g} m/s, but the group goes at {cap.speed:.3g}; {cap.remedy}"
        return cap.speed, [said]
    return asked, []


def _way(scenario: Scenario, start: Vector, end: Vector) -> float | None:
    """Return the metres from one to the other, lengthened for walls; None if there is no way."""
    if not (floor := known_floor(scenario)):
        return math.dist(start, end)
    radius = max(robot.radius for robot in scenario.robots)
    radius = min(radius, max(floor.clearance(*end[:2]), radius / 4))  # The group gathers beside it.
    way = plan(floor, start, end, 0.99 * radius, 0.0, scenario.safety.bounds)
    return _AMONG_WALLS * sum(map(math.dist, way, way[1:])) if way else None


def _squeeze(scenario: Scenario, group: Situation, path: Trajectory) -> str:
    """Return where a path takes a robot into a wall, if it does. It is not planned round any."""
    if not (floor := known_floor(scenario)):
        return ""
    places, radius = path.places[::5], max(scenario.robots[i].radius for i in group.members)
    if scenario.turn or scenario.trail:
        room = floor.clearances(places) - max(abs(y) for _, y, _ in group.taken)
    else:
        room = floor.clearances(places[:, None] + np.array(group.taken)).min(axis=1)
    for x, y, _ in places[room < radius][:1].tolist():
        return f"at ({x:.2f}, {y:.2f}) the path takes a robot into a wall; move it, or use go"
    return ""


def _too_fast(scenario: Scenario, group: Situation, step: model.Follow) -> Iterator[str]:
    top, _ = path_limits(scenario, group.slots, group.members)
    if isinstance(step.source, tuple) and (speed := Trajectory(step.source).speed) > top:
        yield f"the target reaches {speed:.3g} m/s, and the group {top:.3g}, so it will fall behind"
