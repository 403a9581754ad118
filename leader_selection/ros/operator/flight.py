"""The order to take off or land: its topic, and how drones report on it in their status."""

TOPIC = "/swarm/flight"
"""A `std_msgs/String`, `takeoff` or `land`, from the master. Said once, so it is reliable."""

GROUNDED = "on the ground; run: leader-selection takeoff"
TAKING_OFF = "taking off"
LANDING = "landing"
NO_LIFT = "did not take off; check its battery, and arm it if it needs that"


def awaits_take_off(obstacles: list[str]) -> bool:
    """Return whether nothing keeps the run from starting but drones that are not up yet."""
    return bool(obstacles) and all(x.endswith((GROUNDED, TAKING_OFF, LANDING)) for x in obstacles)
