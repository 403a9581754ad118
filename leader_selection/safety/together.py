"""`safety.together`: robots that carry one load go only as fast as the one that is worst off.

Each tells in its beacon how far it is out of the formation. All slow down by the greatest of these
strains, so a robot that is blocked, stuck or slow holds the rest. They brake for one that is held,
and for one whose beacons are late, long before it counts as lost.
"""

from leader_selection.localisation.deviation import SCATTER
from leader_selection.protocol.beacon import HALTED
from leader_selection.protocol.causes import Cause, Code
from leader_selection.protocol.config import SwarmConfig
from leader_selection.safety.tracker import Tracker
from leader_selection.vehicle.fleet import Fleet

_FREE, _BLOCKED = 0.02, 0.05
"""Metres of strain from which the group slows down, and at which it stands."""

_MISSED = 2.5
"""Beacons that may be lost in a row before the others brake."""


class Together:
    """One carrier's view of the others."""

    def __init__(self, swarm: SwarmConfig, fleet: Fleet, tracker: Tracker) -> None:
        self._tracker = tracker
        self._noise = SCATTER * max(robot.pose_noise for robot in swarm.robots)
        self._late = fleet.worst.usual_age + _MISSED * fleet.beacon_ticks * swarm.tick
        self._distance = 0.0
        self.troubled = False
        """Whether this robot is held for a cause of its own."""
        self.blocked = False
        """Whether somebody walks into its way."""

    @property
    def strain(self) -> float:
        """For its beacon."""
        return HALTED if self.troubled else max(self._distance, _BLOCKED * self.blocked)

    def feel(self, distance: float) -> None:
        """Take how far this robot is from where its neighbours would have it."""
        self._distance = max(distance - self._noise, 0.0)

    def cause(self) -> Cause | None:
        """Return the member that is held or lost, if one is."""
        tracker = self._tracker
        for index in sorted(tracker.members.now.intersection([*tracker.live, *tracker.silent])):
            beacon = tracker.live.get(index)
            if beacon is None or beacon.strain >= HALTED:
                return Cause(Code.WAITS_FOR, (tracker.names[index], "held" if beacon else "lost"))
        return tracker.doubt()

    def share(self) -> float | None:
        """Return the share of its velocity that the group may take, or None if it must brake."""
        tracker = self._tracker
        beacons = [beacon for i, beacon in tracker.live.items() if i in tracker.members.now]
        if any(tracker.time - beacon.time > self._late for beacon in beacons):
            return None
        strain = max([self._distance, _BLOCKED * self.blocked, *(b.strain for b in beacons)])
        return max(0.0, min((_BLOCKED - strain) / (_BLOCKED - _FREE), 1.0))
