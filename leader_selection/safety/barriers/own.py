"""A user's barrier, whose answers are checked."""

import math
from collections.abc import Sequence
from typing import Any

from leader_selection.parts import checked, load_part, number, vector
from leader_selection.safety.barrier import Barrier
from leader_selection.theory.vectors import Vector, scale
from leader_selection.vehicle.envelope import Envelope


class OwnBarrier(Barrier):
    """Takes the `gaps` of the class at `path`."""

    def __init__(self, limits: Envelope, path: str) -> None:
        super().__init__(limits)
        own = checked("barrier", path, load_part(path, "barrier", Barrier))(limits)
        self._ask = checked("barrier", path, own.gaps, self._read)

    def gaps(self, position: Vector, reach: float) -> Sequence[tuple[float, Vector]]:
        """Return the user's planes."""
        planes: Sequence[tuple[float, Vector]] = self._ask(position, reach)
        return planes

    def _read(self, result: Any) -> list[tuple[float, Vector]]:
        planes = []
        for distance, direction in result:
            toward = vector(direction)
            if not (length := math.hypot(*toward)):
                raise ValueError("a direction is zero")
            x, y, z = scale(toward, 1.0 / length)
            # A robot that keeps its height meets a tilted plane further off, or never.
            if share := 1.0 if self.limits.flies else math.hypot(x, y):
                level = (x / share, y / share, z * self.limits.flies)
                radius = self.limits.radius
                planes.append((radius + (number(distance) - radius) / share, level))
        return planes
