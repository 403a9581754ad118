"""A user's formation law, whose answers are checked."""

from leader_selection.agent.laws.neighbourhood import Neighbourhood
from leader_selection.parts import checked, vector
from leader_selection.scenario.model import Law
from leader_selection.theory.vectors import Vector, norm

_HORIZON = 1.0
"""Seconds for which γ is taken to lead on at the least, since the law's goal is not known."""


def distance(correction: Vector, acceleration: float) -> float:
    """Return how far γ is taken to lead, in m.

    That is far enough to brake from it at `acceleration`, so only the robot's own limits cut it.
    """
    speed = norm(correction)
    return speed * max(_HORIZON, 2.0 * speed / acceleration)


class OwnLaw:
    """Built once for each agent."""

    def __init__(self, law: Law, dimension: int) -> None:
        self._call = checked("law", law.name, law.build(), vector)
        self._planar = dimension == 2

    def __call__(self, neighbours: Neighbourhood, step: float) -> Vector:
        """Return the user's γ, within the swarm's space."""
        x, y, z = self._call(neighbours.records(), step)
        return (x, y, 0.0 if self._planar else z)
