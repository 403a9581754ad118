"""What passes between an agent and its robot."""

from typing import NamedTuple

from leader_selection.theory.vectors import ZERO, Vector


class Pose(NamedTuple):
    """A measurement of the body's centre and yaw in the world frame."""

    stamp: float
    """When it was taken, in s, on the clock that ticks the agent."""
    position: Vector
    heading: float = 0.0
    uncertainty: float = 0.0
    """The standard deviation on a level axis that the vehicle itself reports, in m."""
    resets: int = 0
    """A counter. If it differs from the last pose's, the vehicle's estimator has reset, and the
    step between the two poses is not motion."""


class Command(NamedTuple):
    """What the robot is to do until the next tick."""

    velocity: Vector = ZERO
    """Of the body's centre, in the world frame. Along `heading` for a robot that steers."""
    turn_rate: float = 0.0
    heading: float = 0.0
    """The yaw that the agent expects now, which turns `velocity` into the body frame."""


class MotionState(NamedTuple):
    """How the robot stands now, and where its past commands are still taking it."""

    pose: Pose
    rest: Pose
    """Where it would stop under a zero command. The laws steer this."""
    ahead: Vector = ZERO
    """From `pose` to the furthest place of rest that the safety filters allow for."""
    spread: float = 0.0
    """How far it may stray from that straight way, in m."""
    drift: Vector = ZERO
    """The velocity that it has beyond its commands."""
    astray: Vector = ZERO
    """If its pose is in doubt: from `pose` to where its commands would have taken it."""
