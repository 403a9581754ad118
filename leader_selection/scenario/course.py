"""The course of the step `through`, as the master flies it and `check` foresees it."""

import math
from collections.abc import Sequence
from itertools import accumulate, chain

from leader_selection.scenario.advice.speed import path_limits
from leader_selection.scenario.fencing import fenced_legs
from leader_selection.scenario.itinerary import Situation
from leader_selection.scenario.model import Scenario
from leader_selection.theory.vectors import Vector
from leader_selection.vehicle.course import Course
from leader_selection.vehicle.cruise import PLANNED_SHARE
from leader_selection.world.work import Work

_SHARE = 0.7
"""Of the group's acceleration, what braking may take, and what a bend may. Both come together."""

_GENTLEST = 2.0
"""That in m/s², for robots without a limit."""


def course_through(
    scenario: Scenario,
    group: Situation,
    start: Vector,
    points: Sequence[Vector],
    speed: float,
    *,
    climbs: bool,
) -> Work[tuple[Course, list[float]]]:
    """Return it, and where it passes each of the points. Raises InputError if there is none.

    If it `climbs`, it rises to the first point's height before it sets out.
    """
    top, acceleration = path_limits(scenario, group.slots, group.members)
    lead_in = [start, (start[0], start[1], max(start[2], points[0][2]))][: 1 + climbs]
    legs = yield from fenced_legs(scenario, lead_in[-1], points, group.taken)
    course = Course(
        [*lead_in, *chain(*legs)],
        min(speed, top),
        min(_SHARE * acceleration, _GENTLEST),
        cut=2 * max(robot.radius for robot in scenario.robots),
        climb=PLANNED_SHARE * min(robot.max_climb or math.inf for robot in scenario.robots),
    )
    return course, [course.passes[len(lead_in) - 1 + k] for k in accumulate(map(len, legs))]
