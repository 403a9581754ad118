"""The likely cause of a robot's not moving as it is told."""

import math

from leader_selection.protocol.causes import Cause, Code
from leader_selection.theory.vectors import Vector, dot
from leader_selection.vehicle.response import LEVER


def likely_cause(
    told: Vector, moved: Vector, blur: float, *, steers: bool, frozen: bool, flown: bool
) -> Cause:
    """Compare the way that a robot was `told` to go with the way that its pose `moved`.

    Noise may have added `blur` metres to the latter. `frozen` says that the pose stayed exactly the
    same; `flown` is false for a drone that has not moved since the start.
    """
    turn, turned = told[2] / LEVER, moved[2] / LEVER
    if steers:
        told, moved = (told[0], told[1], 0.0), (moved[0], moved[1], 0.0)
    elif moved[2] + blur < min(told[2] - 0.15, -0.1) and -moved[2] > 2 * told[2]:
        return Cause(Code.FALLEN)
    wanted, gone = math.hypot(*told), math.hypot(*moved)
    if steers and not frozen and turn * turned < -0.1 and abs(turned) < 2 * abs(turn):
        return Cause(Code.TURNS_WRONG_WAY)
    if steers and abs(turned - turn) > 0.5 and abs(turned) > abs(turn):
        return Cause(Code.HEADING_OFF, (_degrees(turned - turn),))
    if frozen or gone < 0.3 * wanted:
        if not flown and told[2] > 0.0:
            return Cause(Code.DOES_NOT_RISE)
        return Cause(Code.FROZEN_POSE if frozen else Code.STUCK)
    if wanted > 0.3 * gone and dot(told, moved) < 0.9 * wanted * gone:
        angle = math.acos(max(dot(told, moved) / (wanted * gone), -1.0))
        return Cause(Code.COURSE_OFF, (_degrees(angle),))
    return Cause(Code.DISTANCE_OFF, (gone, wanted))


def _degrees(angle: float) -> float:
    return abs(math.degrees(math.remainder(angle, math.tau)))
