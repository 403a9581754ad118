"""The room that the planners leave, which follows from the robots' size and the safety filter."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from leader_selection.protocol.config import SwarmConfig
from leader_selection.protocol.fleet import survey
from leader_selection.vehicle.cruise import closest

_HEXAGON = 1.17
"""Over `apart`, the spacing of a hexagonal lattice on which a move passes its third corner."""


class Sizes(NamedTuple):
    """In m, between centres, or from a centre to an obstacle."""

    least: float
    """To an obstacle, under which the filter pushes a robot away."""
    keep: float
    """To an obstacle, at which a robot can also turn."""
    comfort: float
    """To an obstacle, at which nothing slows a robot down."""
    apart: float
    """Between two robots, at which one passes the other unhindered."""
    body: float
    """The radius of a robot that stands in the way, as an obstacle."""
    bounds: tuple[tuple[float, float], ...] | None
    """The least and greatest x and y of a centre."""

    @property
    def spacing(self) -> float:
        """Between robots that stand as near each other as they can, and can still leave."""
        return _HEXAGON * self.apart

    def inside(self, place: Sequence[float]) -> float:
        """Return how far within the bounds a robot at `place` is."""
        sides = zip(place, self.bounds or (), strict=False)
        return min((min(x - low, high - x) for x, (low, high) in sides), default=math.inf)

    def holds(self, place: Sequence[float]) -> bool:
        """Return whether it is within them."""
        return self.inside(place) >= 0.0


def sizes_of(swarm: SwarmConfig) -> Sizes:
    """Return the sizes that suit the largest robot."""
    fleet = survey(swarm)
    worst = fleet.worst
    least = worst.radius + worst.margin + worst.buffer / 2
    keep = least + worst.buffer / 2 + fleet.look_ahead[1] / 2
    bounds = tuple((low + keep, high - keep) for low, high in (swarm.safety.bounds or ())[:2])
    return Sizes(
        least=least,
        keep=keep,
        comfort=keep + 2 * worst.buffer,
        apart=closest(fleet) + 1.5 * worst.buffer,
        body=worst.radius + worst.margin + worst.buffer,
        bounds=bounds or None,
    )
