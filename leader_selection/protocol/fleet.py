"""The fleet's limits, as an agent or the master finds them from its configuration."""

from leader_selection.protocol.config import SwarmConfig
from leader_selection.vehicle.cruise import slot_spacing
from leader_selection.vehicle.fleet import Fleet, fleet_of
from leader_selection.vehicle.layout import Layout

_last: list[tuple[SwarmConfig, Fleet]] = []
_last_spacing: list[tuple[Fleet, Layout, float]] = []
"""The last answers, so that a simulation of N agents does not take N² steps to set up."""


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


def spacing_of(fleet: Fleet, layout: Layout) -> float:
    """Return the least distance between two taken slots of `layout`."""
    for known, drawn, spacing in _last_spacing:
        if known is fleet and drawn == layout:
            return spacing
    spacing = slot_spacing(fleet, layout.offsets, layout.empty)
    _last_spacing[:] = [(fleet, layout, spacing)]
    return spacing
