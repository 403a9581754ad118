"""Taking off, landing and going home: what the master orders, and how drones report on it."""

from collections.abc import Sequence
from enum import Enum, IntEnum

from leader_selection.protocol.causes import Cause, Code


class FlightOrder(str, Enum):
    """The master to every drone's platform. It is said once, so its topic is reliable."""

    ARM = "arm"
    DISARM = "disarm"
    """For those that are armed and wait on the ground."""
    TAKE_OFF = "takeoff"
    LAND = "land"
    RESUME = "resume"
    """The operator has given `start`, so a drone that left the swarm's control may come back."""


class Leg(IntEnum):
    """The parts of a drone's way home, in order."""

    NONE = 0
    CLIMB = 1
    """Straight up or down, to a height that no drone has whose way comes near."""
    CROSS = 2
    DESCEND = 3
    LAND = 4
    """The last metres, which an autopilot flies by itself."""


ON_THE_GROUND = (Code.GROUNDED, Code.NO_LIFT, Code.NOT_ARMED, Code.UNSAFE_PARAMETERS)
MANOEUVRES = (Code.TAKING_OFF, Code.ARMED, Code.LANDING)


def awaits_take_off(obstacles: Sequence[Cause]) -> bool:
    """Return whether nothing keeps the run from starting but drones that are not up yet."""
    waiting = (Code.GROUNDED, Code.NO_LIFT, Code.NOT_ARMED, Code.LEFT_OFFBOARD, *MANOEUVRES)
    return bool(obstacles) and all(cause.code in waiting for cause in obstacles)


def awaits_crew(obstacles: Sequence[Cause]) -> bool:
    """Return whether a drone waits for satellites or a setting, which may take minutes."""
    return any(cause.code in (Code.NO_FIX, Code.UNSAFE_PARAMETERS) for cause in obstacles)
