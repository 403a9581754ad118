"""The shift and turn from a robot's odometry to the world, which TF would call map → odom."""

import cmath
from typing import NamedTuple

from leader_selection.theory.vectors import ZERO, Vector, rotate
from leader_selection.vehicle.motion import Command, MotionState, Pose


class Correction(NamedTuple):
    """Takes the place z, as x + iy, to `shift` + `rotor`·z. It leaves heights alone."""

    shift: complex = 0j
    rotor: complex = 1 + 0j

    @classmethod
    def between(cls, source: complex, target: complex, angle: float) -> "Correction":
        """Return the one that turns by `angle`, and takes `source` to `target`."""
        rotor = cmath.rect(1.0, angle)
        return cls(target - rotor * source, rotor)

    @property
    def angle(self) -> float:
        """What it adds to a heading."""
        return cmath.phase(self.rotor)

    @property
    def inverse(self) -> "Correction":
        """The way back."""
        back = self.rotor.conjugate()
        return Correction(-back * self.shift, back)

    def after(self, first: "Correction") -> "Correction":
        """Return the one that does `first`, and then this."""
        return Correction(self.place(first.shift), self.rotor * first.rotor)

    def place(self, place: complex) -> complex:
        """Return where it takes a place on the floor."""
        return self.shift + self.rotor * place

    def pose(self, pose: Pose) -> Pose:
        """Return where it takes a pose."""
        stamp, (x, y, z), heading = pose.stamp, pose.position, pose.heading
        place = self.shift + self.rotor * complex(x, y)
        return Pose(stamp, (place.real, place.imag, z), heading + cmath.phase(self.rotor))

    def motion(self, motion: MotionState, margin: float = 0.0) -> MotionState:
        """Return the same motion in the other frame, where it may stray by `margin` more."""
        pose, rest, ahead, spread, drift, astray = motion
        turn = self._turn
        return MotionState(
            self.pose(pose),
            self.pose(rest),
            turn(ahead),
            spread + margin,
            turn(drift),
            turn(astray),
        )

    def undo(self, command: Command) -> Command:
        """Return a command of the world's frame in that of the odometry."""
        velocity, turn_rate, heading = command
        angle = cmath.phase(self.rotor)
        return Command(rotate(velocity, -angle), turn_rate, heading - angle)

    def _turn(self, vector: Vector) -> Vector:
        if vector == ZERO:
            return ZERO
        turned = self.rotor * complex(vector[0], vector[1])
        return (turned.real, turned.imag, vector[2])
