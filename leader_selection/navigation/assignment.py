"""`formation.assign: nearest`: who takes which slot."""

from collections.abc import Sequence

from leader_selection.theory.matching import match
from leader_selection.theory.vectors import Vector, mean, rotate, subtract
from leader_selection.vehicle.robot import Robot


def nearest_slots(
    offsets: Sequence[Vector], places: Sequence[Vector], robots: Sequence[Robot], heading: float
) -> tuple[Vector, ...]:
    """Return `offsets` in the order that makes the sum of the squared ways from `places` least.

    With squares, the straight ways never meet, and where the group ends up does not matter. Robots
    trade slots only with their like, since a slot may be on the floor, or too tight for another.
    """
    centre, result = mean(places), list(offsets)
    kinds = [(robot.kinematics.on_floor, robot.radius, robot.downwash) for robot in robots]
    for kind in set(kinds):
        members = [i for i, other in enumerate(kinds) if other == kind]
        here = [rotate(subtract(places[i], centre), -heading) for i in members]
        for robot, slot in enumerate(match(here, [offsets[i] for i in members])):
            result[members[robot]] = offsets[members[slot]]
    return tuple(result)
