"""What a robot does when sightings no longer hold it in place.

    placing ── placed, or a moment ──→ sure ── half the timeout ──→ slowed ── the rest ──→ standing
                                        ↑                             │                      │
                                        └──────── a sighting ─────────┴──────────────────────┘

A robot that stands stays in the formation, so that the others wait for it within sight.
"""

from enum import Enum, auto

from leader_selection.localisation.sightings.group import GroupFilter
from leader_selection.protocol.causes import Cause, Code
from leader_selection.vehicle.robot import Robot
from leader_selection.vehicle.sensing import SightingsLink

_PLACING = 4.0
"""Seconds for which a new agent is not ready, unless it has found its place. Then it goes without:
what is a robot and what a chair's leg may show only as they move."""

_PLACED = 0.04
"""The uncertainty, in m, from which it has, beyond the noise of its poses."""


class Stage(Enum):
    """See the module."""

    PLACING = auto()
    SURE = auto()
    SLOWED = auto()
    STANDING = auto()


class Doubt:
    """Call `review` in every round."""

    def __init__(self, robot: Robot) -> None:
        self.stage = Stage.SURE if robot.is_anchor else Stage.PLACING
        self.cause: Cause | None = None
        """Why it is slowed or stands."""
        self._age = 0.0
        self._placed = _PLACED + 3 * robot.pose_noise
        self._robot = robot
        timeout = robot.sightings.timeout if robot.sightings else None
        self._must_see = timeout is not None
        self._timeout = timeout or SightingsLink.timeout or 0.0
        self._unsure = self._confused = 0.0

    def forgive(self) -> None:
        """Let a robot that stands set off again, since the operator says so."""
        if self.stage is not Stage.PLACING:
            self.stage, self.cause, self._unsure, self._confused = Stage.SURE, None, 0.0, 0.0

    def review(self, seconds: float, share: float, group: GroupFilter, fault: Cause | None) -> None:
        """Take in a round of so many `seconds`, of which that `share` counts toward the timeout.

        `fault` is what was wrong with the sensor's last message, if anything.
        """
        self._age += seconds
        placed = (group.saw or group.was_seen) and group.own.uncertainty < self._placed
        if self.stage is Stage.PLACING and self._age < _PLACING and not placed:
            return
        if self._robot.is_anchor or group.saw or (group.was_seen and not self._must_see):
            self.stage, self.cause, self._unsure, self._confused = Stage.SURE, None, 0.0, 0.0
            return
        self._unsure += share * seconds
        self._confused += share * seconds * group.ambiguous
        if self._unsure < self._timeout / 2:
            self.stage = Stage.SURE
            return
        self.stage = Stage.SLOWED if self._unsure < self._timeout else Stage.STANDING
        if self._confused > self._unsure / 2:
            self.cause = Cause(Code.AMBIGUOUS_SIGHTING, (self._unsure,))
        elif self._robot.sightings:
            self.cause = Cause(Code.NO_SIGHTING, (self._unsure, f": {fault}" if fault else ""))
        else:
            self.cause = Cause(Code.UNSEEN, (self._unsure,))
