"""Screens a robot's scans or detections, and keeps the best of each round."""

from collections.abc import Sequence

from leader_selection.localisation.sightings.views import View, detected, scanned
from leader_selection.protocol.causes import Cause, Code
from leader_selection.protocol.sightings import Detections
from leader_selection.vehicle.robot import Robot
from leader_selection.world.scan import Scan, is_blank, scan_fault

_AGES = -0.1, 1.5
"""The least and the greatest age of a view as it comes, in s. Detectors take their time."""


class Sensor:
    """Only one view in a round is looked at, which is what keeps the cost of a scan low."""

    def __init__(self, robot: Robot, robots: Sequence[Robot]) -> None:
        self.fault: Cause | None = None
        """What was wrong with the last message, if anything."""
        self._robot = robot
        self._widest = max(other.visible.radius for other in robots)
        self._kept: Scan | Detections | None = None

    def add(self, now: float, scan: Scan | None, detections: Detections | None) -> None:
        """Take what came on a tick. A detector's last message may hold only some of the robots."""
        came = scan if self._robot.sights_by("scan") else detections
        if came is None:
            return
        age, kept = now - came.stamp, self._kept
        if not _AGES[0] <= age <= _AGES[1]:
            side = "old" if age > 0 else "ahead of this computer's clock"
            code = Code.SCAN_STAMP if came is scan else Code.SIGHTING_STAMP
            self.fault = Cause(code, (abs(age), side))
        elif not (isinstance(kept, Detections) and detections) or len(detections.places) >= len(
            kept.places
        ):
            self._kept, self.fault = came, None

    def take(self) -> tuple[float, View] | None:
        """Return the stamp and the view of this round, if a good one came."""
        kept, self._kept, link = self._kept, None, self._robot.scan
        if isinstance(kept, Detections):
            return kept.stamp, detected(kept, self._robot)
        if kept is None or link is None:
            return None
        if fault := scan_fault(kept):
            self.fault = Cause(Code.BAD_SCAN, (fault,))
        elif is_blank(kept, link.blind):
            self.fault = Cause(Code.BLANK_SCAN)
        else:
            return kept.stamp, scanned(kept, kept.mount or link.mount, self._robot, self._widest)
        return None
