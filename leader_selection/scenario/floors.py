"""The floor as the swarm knows it, and as it is."""

from leader_selection.scenario.model import Scenario
from leader_selection.world.floor import Floor, floor_of


def known_floor(scenario: Scenario) -> Floor:
    """Return the map and the known obstacles. Every caller gets the same object."""
    return floor_of(scenario.world.known)


def true_floor(scenario: Scenario) -> Floor:
    """Return all that stands still, known or not. `World.walkers_at` gives what moves."""
    return floor_of(scenario.world)
