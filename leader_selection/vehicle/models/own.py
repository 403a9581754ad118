"""A user's model, held to the robot's limits and to the guard whatever it commands."""

import math
from typing import Any

from leader_selection.parts import checked, load_part, number, vector
from leader_selection.theory.vectors import ZERO, Vector, add, clip, dot, rotate, scale, subtract
from leader_selection.vehicle.envelope import Envelope
from leader_selection.vehicle.kinematics import FreePath, Kinematics
from leader_selection.vehicle.motion import Command, Pose
from leader_selection.vehicle.robot import Robot


class OwnModel(Kinematics):
    """Slows a command and its turn alike, so that the path's curvature stays the model's."""

    def __init__(self, robot: Robot, limits: Envelope, look_ahead: float) -> None:
        super().__init__(robot, limits, look_ahead)
        path = robot.model
        own = checked("model", path, load_part(path, "model", Kinematics))(
            robot, limits, look_ahead
        )
        self._own: Kinematics = own
        self._point = checked("model", path, own.point, vector)
        self._temper = checked("model", path, own.temper, vector)
        self._follow = checked("model", path, own.follow, _command)
        self._velocity = ZERO  # That of the last command; in its own frame if it steers.

    def point(self, pose: Pose) -> Vector:
        """Return the model's."""
        point: Vector = self._point(pose)
        return point

    def temper(self, correction: Vector, distance: float, feedforward: Vector) -> Vector:
        """Return the model's."""
        tempered: Vector = self._temper(correction, distance, feedforward)
        return tempered

    def follow(
        self,
        desired: Vector,
        feedforward: Vector,
        pose: Pose,
        step: float,
        free_path: FreePath | None,
    ) -> Command:
        """Return the model's command, slowed to one that the robot can follow and can stop from."""
        own, limits, last = self._own, self.limits, self._velocity
        own.speed, own.slowness, own.blind_behind = self.speed, self.slowness, self.blind_behind
        guard = free_path and (lambda way, cone: free_path(vector(way), float(cone)))
        asked, turn = self._follow(desired, feedforward, pose, step, guard)
        heading = pose.heading if self.steers else 0.0
        if self.steers:
            asked = (dot(asked, rotate((1.0, 0.0, 0.0), heading)), 0.0, 0.0)
        elif not limits.flies:
            asked = (asked[0], asked[1], 0.0)
        wanted, most = math.hypot(*asked), self.robot.max_turn_rate or math.inf
        change, rise = (limits.braking * step, limits.pickup * step) if step else (0.0, 0.0)
        top = min(limits.speed, self.speed + rise, wanted * most / abs(turn) if turn else math.inf)
        velocity = add(last, clip(subtract(clip(asked, top), last), change))
        speed, self.refused = math.hypot(*velocity), False
        turn = max(-most, min(turn * min(speed / wanted, 1.0) if wanted else turn, most))
        if free_path is not None and speed:
            cone = abs(turn) * limits.reaction / 2 * self.steers
            safe = limits.safe_speed(free_path(rotate(scale(velocity, 1.0 / speed), heading), cone))
            if safe < speed:
                self.refused = safe < speed / 2
                velocity, turn = scale(velocity, safe / speed), turn * safe / speed
                if math.dist(velocity, last) > change:  # Brake on the path accepted last.
                    velocity, turn = clip(last, max(self.speed - change, 0.0)), 0.0
        self._velocity, self.speed = velocity, math.hypot(*velocity)
        return Command(rotate(velocity, heading), turn, pose.heading)

    def coast(self, step: float) -> None:
        """Note that the robot was told to stop, and brakes as hard as it can."""
        super().coast(step)
        self._velocity = clip(self._velocity, self.speed)


def _command(result: Any) -> tuple[Vector, float]:
    if not isinstance(result, Command):
        raise TypeError("follow must return a leader_selection.Command")
    return vector(result.velocity), number(result.turn_rate)
