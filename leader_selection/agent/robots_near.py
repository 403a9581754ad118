"""Which of the swarm's other robots are near this one, by their beacons."""

from leader_selection.localisation.movers import SIGHT
from leader_selection.protocol.config import AgentConfig
from leader_selection.safety.tracker import Tracker
from leader_selection.theory.vectors import ZERO, Vector
from leader_selection.world.model import Disc

_SEEN = SIGHT + 0.5
"""Metres within which a robot of the swarm must be known, or it is taken for a person."""

_IN_THE_WAY = 4.0
"""Metres within which a bypass goes round the robots that stand."""


class RobotsNear:
    """Asks the tracker from this robot's last place."""

    def __init__(self, config: AgentConfig, tracker: Tracker, radius: float) -> None:
        self.position: Vector | None = None
        """None until there is a pose, and in a swarm without beacons."""
        self._swarm, self._tracker, self._radius = config.swarm, tracker, radius
        self._in_range: frozenset[int] = frozenset()

    def overlapping(self) -> int | None:
        """Return a robot whose beacon lies within this one's body, where none can be."""
        if self.position is None or not self._swarm.safety.avoid_collisions:
            return None
        return self._tracker.overlapping(self.position, self._radius)

    def discs(self) -> list[Disc]:
        """Return the robots that a scan may show."""
        return self._tracker.discs(self.position or ZERO, _SEEN, held=False)

    def standing(self) -> list[Disc]:
        """Return those that are held or silent."""
        return self._tracker.discs(self.position or ZERO, _IN_THE_WAY, held=True)

    def in_range(self) -> frozenset[int]:
        """Return the live agents within `graph.range`; the same object while they are the same."""
        limit = self._swarm.range
        if limit is not None and self.position is not None:
            found = frozenset(self._tracker.within(self.position, limit + 1e-6))
            if found != self._in_range:
                self._in_range = found
        return self._in_range
