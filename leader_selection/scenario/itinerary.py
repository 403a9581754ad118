"""A mission walked through on paper: who is in the group at each step, in what shape, and where."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from leader_selection.errors import InputError
from leader_selection.scenario import mission as model
from leader_selection.scenario.floors import known_floor
from leader_selection.scenario.model import Scenario
from leader_selection.scenario.sections.presets import traits
from leader_selection.scenario.sections.shapes import default_spacing, drawn, for_all
from leader_selection.scenario.sections.slots import slot_problem
from leader_selection.theory.vectors import Vector, add, mean, subtract

TARGET_GAP = 0.15
"""Metres that the group keeps between a robot's body and a target's."""


class Situation(NamedTuple):
    """The group between two steps."""

    members: tuple[int, ...]
    slots: tuple[Vector, ...]
    """Of every agent, about the centre."""
    shape: model.NamedShape
    """What the slots are drawn anew from when members change; else empty."""
    place: Vector | None
    """Of the centre, if that is known."""

    @property
    def taken(self) -> list[Vector]:
        """The members' slots."""
        return [self.slots[i] for i in self.members]


class Stage(NamedTuple):
    """One step, with the group before and after it."""

    number: int
    step: model.Step
    before: Situation
    after: Situation


class StepError(InputError):
    """A step cannot be taken."""

    def __init__(self, index: int, problem: str) -> None:
        super().__init__(f"mission.steps[{index}] {problem}")
        self.index, self.problem = index, problem


def at_the_start(scenario: Scenario) -> Situation:
    """Return the group as the scenario places it."""
    centre, members = scenario.centre, scenario.members
    slots = tuple(subtract(offset, centre) for offset in scenario.offsets)
    place = mean([subtract(scenario.start.positions[i], slots[i]) for i in members])
    return Situation(tuple(members), slots, scenario.shape, place)


def reformed(scenario: Scenario, members: Sequence[int], step: model.Reform) -> tuple[Vector, ...]:
    """Return every agent's offset in a new formation, whose centre is at zero.

    Raises InputError, with what is wrong with the formation.
    """
    size, offsets = scenario.size, step.offsets
    if step.shape.shape:
        offsets = drawn(
            step.shape, len(members) if scenario.close_gaps else size, scenario.dimension
        )
    if len(offsets) not in (size, len(members)):
        either = f", or {len(members)} for the members" * (len(members) < size)
        raise InputError(f"the formation has {len(offsets)} slots; give {size}{either}")
    takers, centre = range(size) if len(offsets) == size else members, mean(offsets)
    if problem := slot_problem(scenario, offsets, takers):
        raise InputError(f"the formation is refused: {problem}")
    gap = default_spacing([robot.radius for robot in scenario.robots])
    return for_all([subtract(offset, centre) for offset in offsets], takers, size, gap)


def stages(scenario: Scenario, mission: model.Mission, now: Situation) -> list[list[Stage]]:
    """Return the first lap, and any second, which all later ones are like. Raises StepError."""
    laps: list[list[Stage]] = []
    for _ in range(1 if mission.repeat == 1 else 2):
        laps.append([])
        for number, step in enumerate(mission.steps):
            try:
                laps[-1].append(Stage(number, step, now, now := _after(scenario, now, step)))
            except InputError as error:
                again = " in the second lap" * (len(laps) > 1)
                raise StepError(number, f"cannot be done{again}: {error}") from error
            if isinstance(step, model.Follow) and step.seconds is None:
                if number + 1 < len(mission.steps):
                    raise StepError(number, "never ends, and steps come after it; give it `for`")
                return laps
            if isinstance(step, model.Home) and number + 1 < len(mission.steps):
                raise StepError(number, "lands the drones, and steps come after it; put it last")
            if isinstance(step, model.Home) and mission.repeat != 1:
                raise StepError(number, "lands the drones, so no lap can follow; remove `repeat`")
    return laps


def _after(scenario: Scenario, now: Situation, step: model.Step) -> Situation:
    match step:
        case model.Go(place):
            rigid = not (scenario.turn or scenario.trail or scenario.world) and step.heading is None
            check_places(scenario, [place], now if rigid else None, "its goal")
            return now._replace(place=place)
        case model.Through(places):
            check_places(scenario, places, None if scenario.turn else now, "its waypoint")
            return now._replace(place=places[-1])
        case model.Reform(shape):
            kept = shape if scenario.close_gaps else model.NamedShape()
            return now._replace(slots=reformed(scenario, now.members, step), shape=kept)
        case model.TimedPath(rows):
            rigid = not (scenario.turn or scenario.trail)
            check_places(scenario, [row[1:] for row in rows], now if rigid else None, "its point")
            return now._replace(place=rows[-1][1:])
        case model.Follow():
            _check_offset(scenario, now, step)
            return now._replace(place=None)
        case model.Leave(agent, park):
            if now.members == (agent,):
                raise InputError(f"{scenario.names[agent]} is the last member; let one join first")
            check_places(scenario, [park] if park else [], None, "its parking place", agent)
            return _among(scenario, now, {*now.members} - {agent})
        case model.Join(agent):
            return _among(scenario, now, {*now.members, agent})
        case model.Home():
            if scenario.dimension != 3:
                raise InputError("home lands drones, but the dimension is 2; use go")
            return now._replace(place=at_the_start(scenario).place)
    return now


def _among(scenario: Scenario, now: Situation, members: set[int]) -> Situation:
    now = now._replace(members=tuple(sorted(members)))
    if now.shape.shape:
        return now._replace(slots=reformed(scenario, now.members, model.Reform(now.shape)))
    if problem := slot_problem(scenario, now.taken, now.members):
        raise InputError(problem)
    return now


def check_places(
    scenario: Scenario,
    places: Sequence[Vector],
    group: Situation | None,
    what: str,
    agent: int | None = None,
) -> None:
    """Refuse a place that is in a wall, or at which a robot of the `group` is fenced out.

    Without a group, it is the place of one robot: `agent`, or any.
    """
    if not places:
        return
    points, robots = np.array(places), scenario.robots
    robots = robots if agent is None else robots[agent : agent + 1]
    slots = np.array(group.taken if group else [(0.0, 0.0, 0.0)])
    radius, level = min(r.radius for r in robots), any(r.kinematics.on_floor for r in robots)

    def refuse(bad: object, problem: str) -> None:
        for k in np.flatnonzero(np.asarray(bad))[:1].tolist():
            at = ", ".join(f"{x:g}" for x in places[k][: scenario.dimension])
            raise InputError(f"{what} ({at}) {problem}")

    for axis, (low, high) in enumerate((scenario.safety.bounds or ())[: 3 - level]):
        least, most = low + radius - slots[:, axis].min(), high - radius - slots[:, axis].max()
        refuse(
            (points[:, axis] < least - 1e-9) | (points[:, axis] > most + 1e-9),
            f"is outside safety.bounds; keep its {'xyz'[axis]} from {least:.4g} to {most:.4g}",
        )
    if scenario.dimension == 3 and not level and any(traits(r).takes_off for r in robots):
        refuse(points[:, 2] + slots[:, 2].min() <= radius, "puts a drone on the floor; raise it")
    if fence := scenario.safety.fence:
        room = fence.about(slots.tolist()).clearances(points)
        worst = radius - room[(room < radius).argmax()]
        refuse(room < radius, f"takes a robot {worst:.3g} m over safety.fence; move it further in")
    if floor := known_floor(scenario):
        walls = floor.clearances(points) <= (0.0 if agent is None else radius)
        refuse(walls, "is in a wall or an obstacle, or off the map's free cells; move it")


def _check_offset(scenario: Scenario, now: Situation, step: model.Follow) -> None:
    for i in now.members:
        x, y, z = add(step.offset, now.slots[i])
        least = step.radius + scenario.robots[i].radius + TARGET_GAP
        z *= not scenario.robots[i].kinematics.on_floor
        if math.hypot(x, y, z) < least:
            raise InputError(
                f"the offset puts {scenario.names[i]} {math.hypot(x, y, z):.2f} m from the target, "
                f"where it keeps {least:.2f} m; lengthen it, or lower follow.radius"
            )
