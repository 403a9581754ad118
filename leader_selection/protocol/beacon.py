"""The beacon, which stands for a proximity sensor. `msg/Beacon.msg` mirrors it."""

import math
import struct
from collections.abc import Sequence
from typing import NamedTuple

from leader_selection.protocol.config import AgentConfig
from leader_selection.protocol.members import membership_fault
from leader_selection.protocol.messages import Membership
from leader_selection.protocol.screening import FOREIGN, LARGEST, vectors_fault
from leader_selection.protocol.sightings import is_whole
from leader_selection.theory.vectors import ZERO, Vector

UNKNOWN, APART, LINKED = range(3)
"""The values of `Beacon.links`."""

HALTED = 1e6
"""The strain of a robot that is held."""

MOST_WALKERS = 2
"""In one beacon."""

_WIDEST_WALKER = 2.0
"""A radius in m that no scan's track comes near."""


class Beacon(NamedTuple):
    """Where an agent is. The safety filters, neighbour discovery and sightings read it."""

    swarm: int
    sender: int
    time: float
    position: Vector
    """The body's centre."""
    speed: float = 0.0
    """With `time`, it bounds where the sender can be now: see `Envelope.reach`."""
    held: bool = False
    """The sender is stopped, so it neither travels with the group nor makes way."""
    urgency: float = 0.0
    """Seconds for which the sender has been blocked. The less urgent robot makes way."""
    layout: int = 0
    """A hash of the formation and its live members, to which `links` refers."""
    links: int = UNKNOWN
    """Whether the sender holds all its links of that formation's spanning tree."""
    silent: int = 0
    """An agent that has fallen silent, for those who never heard it; else the sender."""
    silent_position: Vector = ZERO
    silent_speed: float = 0.0
    ahead: Vector = ZERO
    """From `position` to the rest point: the way that its past commands will still take it."""
    spread: float = 0.0
    """How far it may stray from that straight way."""
    astray: Vector = ZERO
    """If its pose is in doubt: from `position` to where its commands would have taken it."""
    overdue: int = 0
    """1 + the index of an agent that is asked for its beacon, or for a digest; else 0."""
    walkers: tuple[Vector, ...] = ()
    """Those nearest to the sender that its scans show: of each, (x, y, radius) and the velocity."""
    sightings: bytes = b""
    """Its odometry and what it saw, as `protocol.sightings` packs them; or empty."""
    members: Membership = Membership()
    """The newest that the sender has."""
    abstains: bool = False
    """The sender came up during the run and has not heard the master, so no majority counts it."""
    strain: float = 0.0
    """Under `together`: the metres that the sender is out of the formation, or `HALTED`."""
    to: bytes = b""
    """The agents that it is sent to, as `address` packs them. If empty, it goes to all."""
    digest: bytes = b""
    """From the hub: the newest beacons of the others, as `protocol.digest` packs them."""


def address(receivers: Sequence[int]) -> bytes:
    """Return `Beacon.to` for these agents."""
    return struct.pack(f"<{len(receivers)}H", *receivers)


def addressees(beacon: Beacon) -> tuple[int, ...]:
    """Return the agents that `beacon.to` names."""
    return struct.unpack(f"<{len(beacon.to) // 2}H", beacon.to)


def fault(beacon: Beacon, config: AgentConfig) -> str | None:
    """Return why a beacon is bad, or None."""
    b, swarm = beacon, config.swarm
    position, other, size = b.position, b.silent_position, len(swarm.names)
    if b.swarm != swarm.fingerprint:
        return FOREIGN
    if not (0 <= b.sender < size and 0 <= b.silent < size):
        return "it names an agent that this swarm does not have"
    if len(position) != 3 or len(other) != 3 or len(b.ahead) != 3 or len(b.astray) != 3:
        return "one of its arrays has the wrong size"
    if b.sightings and not is_whole(b.sightings):
        return "its sightings are cut short"
    numbers = (b.time, b.speed, b.urgency, b.silent_speed, b.spread, b.strain)
    if not math.hypot(*numbers, *position, *other, *b.ahead, *b.astray) < LARGEST:
        return "it holds a number that is not finite, or absurdly large"
    if b.walkers and not _are_walkers(b.walkers):
        return "one of its walkers has no velocity, or no plausible place or size"
    if b.speed < 0.0 or b.silent_speed < 0.0 or b.spread < 0.0:
        return "it holds a negative speed or distance"
    if swarm.dimension == 2 and (position[2] or other[2] or b.ahead[2] or b.astray[2]):
        return "it has a z component, but the swarm has dimension 2"
    return membership_fault(b.members, size) if b.members.version else None


def _are_walkers(rows: tuple[Vector, ...]) -> bool:
    sized = len(rows) % 2 == 0 and len(rows) <= 2 * MOST_WALKERS and not vectors_fault(rows, 3)
    return sized and all(0.0 < radius < _WIDEST_WALKER for _, _, radius in rows[::2])
