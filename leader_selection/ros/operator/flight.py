"""The order to take off or land: its topic, and how drones report on it in their status."""

from collections.abc import Sequence

from leader_selection.protocol.causes import Cause, Code

TOPIC = "/swarm/flight"
"""A `std_msgs/String`, `takeoff` or `land`, from the master. Said once, so it is reliable."""

ON_THE_GROUND = (Code.GROUNDED, Code.NO_LIFT)
MANOEUVRES = (Code.TAKING_OFF, Code.LANDING)


def awaits_take_off(obstacles: Sequence[Cause]) -> bool:
    """Return whether nothing keeps the run from starting but drones that are not up yet."""
    return bool(obstacles) and all(x.code in ON_THE_GROUND + MANOEUVRES for x in obstacles)
