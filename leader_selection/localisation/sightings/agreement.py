"""Keeps the robots' filters in one frame.

Sightings tell nothing of where the group as a whole is. Each filter has lost other messages, so
their ideas of it would part, and the laws would read the difference as an error of the formation.
So each shifts and turns its whole picture toward the poses that the others claim. That changes no
distance or bearing within the picture, and so is no evidence: the covariance stays as it is.
"""

import cmath
from collections.abc import Collection, Sequence

from leader_selection.localisation.sightings.correction import Correction
from leader_selection.localisation.sightings.member import Member
from leader_selection.vehicle.sensing import LEAST_UNCERTAINTY

_GAIN = 0.6
"""The share of the way to the mean that is gone in a round. With all of it, late claims ring."""

_LEVER = 0.3
"""Metres that one radian of a heading counts for."""


def agree(members: Sequence[Member], heard: Sequence[Member], in_touch: Collection[int]) -> float:
    """Move the `members` that drift toward the claims of those `heard`, the robot's own included.

    Of a robot that is not `in_touch`, no sighting settles which filter is right, and the two would
    chase each other for ever. So that one is also moved by itself, toward its own claim.

    Return the greatest distance that a shift and a turn leave between a claim and the filter.
    """
    pairs = [
        (
            member.place,
            member.claimed.place(member.track.last.place) - member.place,
            cmath.phase(member.claimed.rotor / member.correction.rotor),
            max(member.uncertainty, LEAST_UNCERTAINTY) ** -2,
        )
        for member in heard
        if not member.robot.is_anchor
    ]
    if len(pairs) < 2:
        return 0.0
    total = sum(weight for *_, weight in pairs)
    centre = sum(weight * place for place, _, _, weight in pairs) / total
    shift = sum(weight * miss for _, miss, _, weight in pairs) / total
    moment = sum(
        w * ((miss * (p - centre).conjugate()).imag + _LEVER**2 * a) for p, miss, a, w in pairs
    )
    angle = moment / sum(w * (abs(p - centre) ** 2 + _LEVER**2) for p, _, _, w in pairs)
    step = Correction.between(centre, centre + _GAIN * shift, _GAIN * angle)
    for member in members:
        if not member.robot.is_anchor:
            member.correction = step.after(member.correction)
    for member in heard:
        if member.index not in in_touch and not member.robot.is_anchor:
            place, claim = member.place, member.claimed.place(member.track.last.place)
            turn = cmath.phase(member.claimed.rotor / member.correction.rotor)
            step = Correction.between(place, place + _GAIN * (claim - place), _GAIN * turn)
            member.correction = step.after(member.correction)
    return max(abs(miss - shift - 1j * angle * (p - centre)) for p, miss, _, _ in pairs)
