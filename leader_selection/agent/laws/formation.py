"""The seam for a formation law, which sees no position but a relative one."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

from leader_selection.theory.vectors import Vector


@dataclass(frozen=True, slots=True)
class Neighbour:
    """What a formation law knows of one neighbour. Vectors lie along the world's axes."""

    agent: int
    """Its index."""
    position: Vector
    """Its place less the caller's, advanced to now, in m."""
    slot: Vector
    """Its slot less the caller's, as the formation is now, in m."""
    velocity: Vector
    """Its own, as it was last commanded, in m/s."""
    weight: float
    """Of the edge to it."""


class FormationLaw(Protocol):
    """Each agent builds one from `formation.settings`, and calls it on every tick."""

    def __call__(self, neighbours: Sequence[Neighbour], step: float, /) -> Sequence[float]:
        """Return γ in m/s, along the world's axes. `step` is the seconds since the last call.

        While the agent leads, the result is dropped.
        """
