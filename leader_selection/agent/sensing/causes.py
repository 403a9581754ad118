"""The likely cause of a robot's not moving as it is told, in words for the operator."""

import math

from leader_selection.agent.sensing.response import LEVER
from leader_selection.theory.vectors import Vector, dot

FALLEN = "it has fallen or is sinking: check its battery and its motors"


def likely_cause(told: Vector, moved: Vector, *, wheeled: bool, frozen: bool, flown: bool) -> str:
    """Compare the way that a robot was `told` to go with the way that its pose `moved`.

    `frozen` says that the pose stayed exactly the same; `flown` is false for a drone that has not
    moved since the start.
    """
    turn, turned = told[2] / LEVER, moved[2] / LEVER
    if wheeled:
        told, moved = (told[0], told[1], 0.0), (moved[0], moved[1], 0.0)
    elif moved[2] < min(told[2] - 0.15, -0.1) and -moved[2] > 2 * told[2]:
        return FALLEN
    wanted, gone = math.hypot(*told), math.hypot(*moved)
    if wheeled and not frozen and turn * turned < -0.1 and abs(turned) < 2 * abs(turn):
        return "it turns the wrong way: its pose is mirrored, or its wheels are swapped"
    if wheeled and abs(turned - turn) > 0.5 and abs(turned) > abs(turn):
        return f"its heading is {_degrees(turned - turn)} off its commands: its pose is turned"
    if frozen or gone < 0.3 * wanted:
        if not flown and told[2] > 0.0:
            return "it does not rise: it has not taken off or is not armed, or its pose is frozen"
        if frozen:
            return (
                "its pose stays exactly the same though it is told to move: the pose is frozen, or "
                "the robot is stuck, is not armed, or needs robots.dead_band"
            )
        return "it does not move as told: it is stuck, is not armed, or needs robots.dead_band"
    if wanted > 0.3 * gone and dot(told, moved) < 0.9 * wanted * gone:
        angle = math.acos(max(dot(told, moved) / (wanted * gone), -1.0))
        return (
            f"it moves {_degrees(angle)} off the way that it is told: its pose is turned, "
            "mirrored or another robot's"
        )
    return (
        f"it moved {gone:.2f} m where it was told {wanted:.2f} m: it slips or was pushed, or its "
        "pose is wrongly scaled or another robot's"
    )


def _degrees(angle: float) -> str:
    return f"{abs(math.degrees(math.remainder(angle, math.tau))):.0f}°"
