"""The seam for a way of moving: what a robot can do with a desired velocity."""

from collections.abc import Callable
from typing import ClassVar

from leader_selection.theory.vectors import Vector
from leader_selection.vehicle.envelope import Envelope
from leader_selection.vehicle.motion import Command, Pose
from leader_selection.vehicle.robot import Robot

FreePath = Callable[[Vector, float], float]
"""The longest safe path, in m, within an angle in rad of a unit direction."""

TRAITS = ("on_floor", "steers", "solid")


class Kinematics:
    """One agent's model of its robot. The rest of the package goes by its traits alone."""

    on_floor: ClassVar[bool] = False
    """It never leaves z = 0."""
    steers: ClassVar[bool] = False
    """It moves only along its heading, on the floor, and is commanded in its own frame."""
    solid: ClassVar[bool] = True
    """It may not start within another robot."""
    direct: ClassVar[bool] = False
    """Without limits or filters it takes any velocity as it is, so `follow` may be left out."""

    def __init__(self, robot: Robot, limits: Envelope, look_ahead: float) -> None:
        """`look_ahead` is the least in the swarm, that of a robot which does not steer being 0."""
        self.robot, self.limits = robot, limits
        self.speed = 0.0
        """What the robot has reached once it follows the last command."""
        self.refused = False
        """Whether the guard allowed less than half of the last desired velocity."""
        self.slowness = 0.0
        """The robot's delay plus lag, in s."""
        self.blind_behind = False

    def point(self, pose: Pose) -> Vector:
        """Return the point that the laws steer."""
        return pose.position

    def temper(self, correction: Vector, distance: float, feedforward: Vector) -> Vector:
        """Return as much of γ as the robot can use, `distance` from its slot."""
        return correction

    def follow(
        self,
        desired: Vector,
        feedforward: Vector,
        pose: Pose,
        step: float,
        free_path: FreePath | None,
    ) -> Command:
        """Return the command nearest to `desired` that the limits and `free_path` allow."""
        raise NotImplementedError("a model must define follow")

    def pivot(self, direction: Vector, pose: Pose, step: float, *, waiting: bool) -> Command | None:
        """Return a command that turns the robot to `direction`, if it should before it drives."""
        return None

    def coast(self, step: float) -> None:
        """Note that the robot was told to stop, and brakes as hard as it can."""
        self.speed = max(self.speed - self.limits.braking * step, 0.0)
