"""One robot of the group, as some robot's filter has it."""

import cmath
import math
from dataclasses import dataclass

from leader_selection.localisation.sightings.correction import Correction
from leader_selection.localisation.sightings.track import Reading, Track
from leader_selection.vehicle.robot import Robot
from leader_selection.vehicle.sensing import SLIP


@dataclass(eq=False)
class Member:
    """Its pose is its `correction` of its odometry."""

    index: int
    robot: Robot
    track: Track
    correction: Correction
    counted: Reading
    """The odometry up to which the correction allows for the steady errors."""
    scale: float = 0.0
    """With `turn` and `rotation`, the estimate of its `OdometryError`."""
    turn: float = 0.0
    rotation: float = 0.0
    claimed: Correction = Correction()  # noqa: RUF009 - frozen
    """The correction that it goes by itself, and `uncertainty` what it says of that."""
    uncertainty: float = 0.0

    @property
    def place(self) -> complex:
        """Where its centre is, by its last reading."""
        return self.correction.place(self.track.last.place)

    @property
    def slip(self) -> float:
        """The random error of its odometry, after a metre or a radian."""
        return self.robot.sightings.slip if self.robot.sightings else SLIP

    def is_mutual(self, other: "Member") -> bool:
        """Return whether either should see the other if it is seen by it: both have lidars."""
        return self.robot.sights_by("scan") and other.robot.sights_by("scan")

    def advance(self) -> tuple[complex, float, float]:
        """Take the steady errors out of the odometry that has come since the last call.

        Return the way that it went, on the world's axes, and the distance and the turn counted.
        """
        before, now, correction = self.counted, self.track.last, self.correction
        step, turned = now.place - before.place, now.yaw - before.yaw
        driven = abs(step)
        if self.robot.kinematics.steers:
            driven = math.copysign(driven, (step * cmath.rect(1.0, -before.yaw - turned / 2)).real)
        made_up = self.turn * driven + self.rotation * turned
        way = step * correction.rotor * cmath.rect(1.0 - self.scale, -made_up / 2)
        place = correction.place(before.place) + way
        self.correction = Correction.between(now.place, place, correction.angle - made_up)
        self.counted = now
        return way, driven, turned
