"""The fleet's limits, as an agent or the master finds them from its configuration."""

from leader_selection.protocol.config import SwarmConfig
from leader_selection.vehicle.fleet import Fleet, fleet_of

_last: list[tuple[SwarmConfig, Fleet]] = []
"""The last answer, so that a simulation of N agents does not take N² steps to set up."""


def survey(swarm: SwarmConfig) -> Fleet:
    """Return the fleet of `swarm`."""
    for known, fleet in _last:
        if known is swarm:
            return fleet
    fleet = fleet_of(
        swarm.robots, swarm.dimension, tick=swarm.tick, hop=swarm.hop, watched=swarm.safety.watches
    )
    _last[:] = [(swarm, fleet)]
    return fleet
