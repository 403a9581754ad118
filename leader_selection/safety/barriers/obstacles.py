"""`avoid_obstacles`: the barrier between this robot and the walls, by its map and its scans."""

from leader_selection.localisation.surroundings import Surroundings
from leader_selection.safety.barrier import Barrier
from leader_selection.theory.vectors import Vector
from leader_selection.vehicle.envelope import Envelope
from leader_selection.vehicle.layout import Layout


class Obstacles(Barrier):
    """Fences off what is near the body by a few upright planes."""

    def __init__(self, limits: Envelope, surroundings: Surroundings) -> None:
        super().__init__(limits)
        self._surroundings = surroundings

    def gaps(self, position: Vector, reach: float) -> list[tuple[float, Vector]]:
        """Return those planes."""
        return [(d, (x, y, 0.0)) for d, x, y in self._surroundings.fence(position, reach)]

    def scale(
        self, layout: Layout, urgency: float, least: float, wanted: float
    ) -> tuple[float, float]:
        """Among walls there is no room to spread out."""
        return least, max(min(wanted, least), 1.0)
