"""The greatest speeds of a group in formation, at which no limit and no filter bends it."""

from collections.abc import Container, Sequence

from leader_selection.theory.vectors import Vector
from leader_selection.vehicle.envelope import fastest
from leader_selection.vehicle.fleet import Fleet
from leader_selection.vehicle.layout import tightest
from leader_selection.vehicle.robot import Robot

CRUISE_SHARE = 0.95
"""The share of the top speed that the group uses. With the rest, a late robot catches up."""

PLANNED_SHARE = 0.88
"""The same for `max_speed` along a planned way, where the rest also keeps the centre on it."""

RAMP_SHARE = 0.5
"""The share of the acceleration that the group uses. The rest is for γ."""

LINK_BUFFER = 0.01
"""The share of the range by which a taut link stays short of where the guard would refuse."""

UP_AND_DOWN = 1.2
"""The m/s at which a drone climbs and sinks on its way home. As shipped, PX4 sinks at 1.5."""

_CROSSING_SHARE = 0.6
"""Of its top speed at which a drone flies home. The rest is for the wind."""


def homing_speed(robot: Robot) -> float:
    """Return the m/s at which a drone flies the level part of its way home."""
    return _CROSSING_SHARE * (robot.max_speed or 2.0)


def closest(fleet: Fleet) -> float:
    """Return the distance to which `avoid_collisions` lets two robots at rest close, in m."""
    return 2 * (fleet.worst.radius + fleet.worst.margin) + fleet.reach(0.0)


def least_spacing(fleet: Fleet) -> float:
    """Return the distance to which `avoid_collisions` widens slots that are closer, in m."""
    return closest(fleet) + fleet.worst.buffer / 5


def slot_spacing(fleet: Fleet, offsets: Sequence[Vector], empty: Container[int] = ()) -> float:
    """Return the least distance between two taken slots. Downwash counts against height."""
    taken = [i for i in range(len(offsets)) if i not in empty]
    flyers = frozenset(k for k, i in enumerate(taken) if fleet.robots[i].flies)
    offsets = [offsets[i] for i in taken]
    extra = max(fleet.worst.downwash - 2 * min(robot.radius for robot in fleet.kinds), 0.0)
    return tightest(tuple(offsets), flyers, closest(fleet) / (closest(fleet) + extra))


def collision_speed(fleet: Fleet, spacing: float) -> float:
    """Return the speed at which a robot can still stop for one that is `spacing` ahead."""
    robot, standing = fleet.worst, fleet.reach(0.0)
    free_path = max(spacing - 2 * (robot.radius + robot.margin) - standing, robot.buffer) + standing
    return fastest(lambda speed: fleet.stopping(speed) + fleet.reach(speed), free_path, fleet.speed)


def collision_spacing(fleet: Fleet, speed: float) -> float:
    """Return the spacing whose `collision_speed` is `speed`."""
    robot = fleet.worst
    return 2 * (robot.radius + robot.margin) + fleet.stopping(speed) + fleet.reach(speed)


def taut_length(fleet: Fleet, limit: float) -> float:
    """Return the longest link that `keep_connected` allows at rest, within a range of `limit`."""
    return limit - 2 * fleet.worst.margin - LINK_BUFFER * limit - 2 * fleet.reach(0.0)


def link_speed(fleet: Fleet, slack: float) -> float:
    """Return the speed at which a robot can stop before a link breaks that has `slack` to taut."""
    spare = max(slack / 2, fleet.worst.buffer)
    return fastest(
        lambda v: fleet.reach(v) + fleet.coasting(v) / 2, spare + fleet.reach(0.0), fleet.speed
    )
