"""What an agent assumes of a pose that wanders, as a GPS receiver's does.

It knows the standard deviation σ on each axis, as declared or as reported, but not how quickly the
error changes. So it allows for the quickest that is plausible.
"""

import math

from leader_selection.vehicle.motion import Pose
from leader_selection.vehicle.robot import Robot

MARGIN = 3.0
"""Standard deviations that a robot's margin covers. Two margins cover 4.2 of a pair's distance."""

FORGIVEN = 0.5
"""Standard deviations per second at which motion that nothing explains is put down to wander."""

_QUICKEST = 10.0
"""The shortest correlation time that is allowed for, in s."""

_STEP = 7.0
"""Standard deviations by which two poses may differ: in space, once in 1e10 pairs."""


def wander_of(robot: Robot, pose: Pose) -> float:
    """Return σ. What is declared and what is reported describe one error, so the larger counts."""
    return max(robot.pose_wander, pose.uncertainty)


def longest_step(wander: float, seconds: float) -> float:
    """Return how far a pose can wander in so many `seconds`, in m."""
    return _STEP * wander * math.sqrt(-2.0 * math.expm1(-max(seconds, 0.0) / _QUICKEST))
