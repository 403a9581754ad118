"""What the robots' scans have shown beyond the map, as the master knows it."""

from collections.abc import Sequence

from leader_selection.protocol.config import SwarmConfig
from leader_selection.protocol.messages import Status
from leader_selection.world.field import Steps
from leader_selection.world.floor import Floor, floor_of
from leader_selection.world.grid import Array
from leader_selection.world.model import Circle, Disc, World


class Clutter:
    """Gathers the summaries that the statuses bring."""

    def __init__(self, swarm: SwarmConfig) -> None:
        self.version = 0
        """Rises whenever something is seen anew, or seen to be gone."""
        self._world = swarm.world

    def __bool__(self) -> bool:
        return False

    def hear(self, status: Status) -> None:
        """Take an agent's status."""

    def blocks(self, points: Array, radius: float) -> bool:
        """Return whether anything seen lies within `radius` of one of the rows of x and y."""
        return False

    def floor(self, standing: Sequence[Disc] = ()) -> Steps[Floor]:
        """Return the map and the known obstacles, with all that is seen and these discs."""
        yield
        discs = tuple(Circle((x, y), radius) for x, y, radius in standing)
        return floor_of(World(self._world.map, self._world.obstacles + discs))
