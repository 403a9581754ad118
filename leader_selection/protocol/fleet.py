"""The fleet's limits, as an agent or the master finds them from its configuration."""

from leader_selection.protocol.config import SwarmConfig
from leader_selection.vehicle.cruise import collision_speed, slot_spacing
from leader_selection.vehicle.fleet import Fleet, fleet_of
from leader_selection.vehicle.layout import Layout

_last: list[tuple[SwarmConfig, Fleet]] = []
_last_spacing: list[tuple[Fleet, Layout, float]] = []
_last_speed: list[tuple[Fleet, float, float]] = []
"""The last answers, which all the agents of a process need. Some take N steps to find."""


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


def speed_at(fleet: Fleet, spacing: float) -> float:
    """Return the `collision_speed` of slots that are `spacing` apart."""
    for known, asked, speed in _last_speed:
        if known is fleet and asked == spacing:
            return speed
    speed = collision_speed(fleet, spacing)
    _last_speed[:] = [(fleet, spacing, speed)]
    return speed
