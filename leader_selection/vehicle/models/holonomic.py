"""Robots that move in any direction."""

import math

from leader_selection.theory.vectors import ZERO, Vector, add, clip, clip_climb, scale, subtract
from leader_selection.vehicle.kinematics import FreePath, Kinematics
from leader_selection.vehicle.motion import Command, Pose


class Holonomic(Kinematics):
    """An omnidirectional base or a drone. It keeps its yaw."""

    direct = True
    _velocity = ZERO

    def follow(
        self,
        desired: Vector,
        feedforward: Vector,
        pose: Pose,
        step: float,
        free_path: FreePath | None,
    ) -> Command:
        """Return the command nearest to `desired` that the limits and `free_path` allow."""
        own, last = self.limits, self._velocity
        change = own.braking * step if step else 0.0
        desired = clip(desired, min(own.speed, self.speed + (own.pickup * step if step else 0.0)))
        desired = clip_climb(desired, self.robot.max_climb or math.inf)
        velocity = add(last, clip(subtract(desired, last), change))
        speed = math.hypot(*velocity)
        self.refused = False
        if free_path is not None and speed:
            safe = own.safe_speed(free_path(scale(velocity, 1.0 / speed), 0.0))
            if safe < speed:
                self.refused = safe < speed / 2
                velocity = scale(velocity, safe / speed)
                if math.dist(velocity, last) > change:  # Brake on the path accepted last.
                    velocity = clip(last, max(self.speed - change, 0.0))
        self._velocity, self.speed = velocity, math.hypot(*velocity)
        return Command(velocity, 0.0, pose.heading)

    def coast(self, step: float) -> None:
        """Note that the robot was told to stop, and brakes as hard as it can."""
        super().coast(step)
        self._velocity = clip(self._velocity, self.speed)


class Point(Holonomic):
    """The paper's robot, which has no body to keep apart at the start."""

    solid = False
