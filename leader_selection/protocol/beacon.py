"""The beacon, which stands for a proximity sensor. `msg/Beacon.msg` mirrors it."""

import struct
from collections.abc import Sequence
from typing import NamedTuple

from leader_selection.protocol.messages import Membership
from leader_selection.theory.vectors import ZERO, Vector

UNKNOWN, APART, LINKED = range(3)
"""The values of `Beacon.links`."""

HALTED = 1e6
"""The strain of a robot that is held."""

MOST_WALKERS = 2
"""In one beacon."""

RECEIPT = struct.Struct("<Hd")
"""The sender's hub, and when the newest digest was made that it has from there.

The hub itself gives the newest that a majority has.
"""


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
    """An agent that has fallen silent, for those who missed its last beacon; else the sender."""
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
    """No majority counts it: it has restarted and not heard the master, or no digest shows it."""
    to: bytes = b""
    """The agents that it is sent to, as `address` packs them. If empty, it goes to all."""
    digest: bytes = b""
    """From the hub: the newest beacons of the others, as `protocol.digest` packs them."""
    receipt: bytes = b""
    """Where there is a hub: a `RECEIPT`."""
    strain: float = 0.0
    """Under `together`: the metres that the sender is out of the formation, or `HALTED`."""
    silent_time: float = 0.0
    """When the agent `silent` was last heard."""


def address(receivers: Sequence[int]) -> bytes:
    """Return `Beacon.to` for these agents."""
    return struct.pack(f"<{len(receivers)}H", *receivers)


def addressees(beacon: Beacon) -> tuple[int, ...]:
    """Return the agents that `beacon.to` names."""
    return struct.unpack(f"<{len(beacon.to) // 2}H", beacon.to)
