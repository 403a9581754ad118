"""Messages that must not be believed are dropped, counted and explained."""

import math
from collections.abc import Sequence
from operator import attrgetter, itemgetter
from typing import Final

from leader_selection.protocol.beacon import MOST_WALKERS, RECEIPT, Beacon
from leader_selection.protocol.causes import Cause, Code
from leader_selection.protocol.config import SwarmConfig
from leader_selection.protocol.ending import Ending
from leader_selection.protocol.flight import Leg
from leader_selection.protocol.members import membership_fault
from leader_selection.protocol.messages import (
    LANES,
    PATH_POINTS,
    SIGNALS,
    Announcement,
    Bookmark,
    BoundedState,
    Claim,
    Dispatch,
    Progress,
    RunControl,
    State,
    Status,
    Tuning,
)
from leader_selection.protocol.sectors import SUMMARY_BYTES
from leader_selection.protocol.sightings import is_whole, unpack_robots
from leader_selection.scenario.sections.shapes import SHAPES
from leader_selection.scenario.sections.strategies import BUILT_IN
from leader_selection.theory.vectors import Vector

LARGEST: Final = 1e12
"""No honest value comes near this, and none below it overflows when squared."""

_LARGEST_COUNT: Final = 4_000_000_000
"""Counts that a receiver carries on must have room to grow in 32 bits."""

_SMALL_STANDOFF = 0.1
"""Metres that even the smallest robot may keep from an echo, for its noise."""

_WIDEST_WALKER = 2.0
"""A radius in m that no scan's track comes near."""

FOREIGN = (
    "it comes from a differently configured swarm; give every computer the same scenario and map"
)
_NOT_FINITE = "it holds a number that is not finite, or absurdly large"
_NOT_PLANAR = "it has a z component, but the swarm has dimension 2"
_WRONG_SIZE = "one of its arrays has the wrong size"
_UNKNOWN_AGENT = "it names an agent that this swarm does not have"
_SIZES = (3, 3, 3, 3, 3, 3, 3, SIGNALS, SIGNALS, LANES, LANES, 3)
_SPATIAL = ("position", "slot", "anchor", "velocity", "drift", "estimate", "correction")
_VECTORS = itemgetter(*map(State._fields.index, _SPATIAL))
_ESTIMATES = ("means", "integrals", "iterate", "previous_iterate")
_ARRAYS = itemgetter(*map(State._fields.index, _SPATIAL + _ESTIMATES))
_PLACES = attrgetter("position", "silent_position", "ahead", "astray")

_last_control: list[tuple[RunControl, SwarmConfig, str | None]] = []
"""The last verdict. A broadcast may hold every slot, and a simulation's agents all get the same."""

_good_states: Final[dict[int, State]] = {}
_good_beacons: Final[dict[int, Beacon]] = {}
"""The last of each sender that passed. In a simulation, all its receivers get that same object."""


class Drops:
    """How many messages were dropped, and why the last one was."""

    def __init__(self) -> None:
        self.count = 0
        self.last = ""

    @property
    def cause(self) -> Cause | None:
        """Why the last was dropped, if any was."""
        return Cause(Code.DROPPED, (self.last,)) if self.count else None

    def add(self, what: str, reason: str) -> None:
        """Count one."""
        self.count += 1
        self.last = f"dropped {what}: {reason}"

    def accept(self, what: str, fault: str | None) -> bool:
        """Return whether a message with this `fault` may be used; count it if not."""
        if fault is not None:
            self.add(what, fault)
        return fault is None


def state_fault(state: State, link: int, swarm: SwarmConfig) -> str | None:
    """Return why a state that came over the link from agent `link` is bad, or None."""
    if state.swarm != swarm.fingerprint:
        return FOREIGN
    if state.sender != link:
        return f"it claims to be from agent {state.sender}"
    if _good_states.get(link) is state:
        return None
    if (fault := _content_fault(state, swarm)) is None and type(state) is not BoundedState:
        _good_states[link] = state
    return fault


def _content_fault(state: State, swarm: SwarmConfig) -> str | None:
    (renewed, _, velocity), (epoch, _, term, leader, _, beat) = state.reference, state.claim
    if type(state) is not BoundedState:
        arrays = (*_ARRAYS(state), velocity)
        if tuple(map(len, arrays)) != _SIZES:
            return _WRONG_SIZE
        numbers = (renewed, state.time, state.heading, state.eigenvalue, state.turn_rate)
        if not are_bounded([numbers, *arrays]):
            return _NOT_FINITE
    starts, stopped, released = state.orders
    for count in [state.round, epoch, term, beat, starts, stopped, released]:
        if count > _LARGEST_COUNT:
            return _NOT_FINITE
    if swarm.dimension == 2 and (velocity[2] or any(vector[2] for vector in _VECTORS(state))):
        return _NOT_PLANAR
    return _UNKNOWN_AGENT if leader >= len(swarm.names) else None


def are_bounded(arrays: list[tuple[float, ...]]) -> bool:
    """Return whether all the numbers, taken as one vector, are shorter than `LARGEST`."""
    squares = 0.0
    for array in arrays:
        for number in array:
            squares += number * number
    return math.sqrt(squares) < LARGEST


def beacon_fault(beacon: Beacon, swarm: SwarmConfig) -> str | None:
    """Return why a beacon is bad, or None."""
    if beacon.swarm != swarm.fingerprint:
        return FOREIGN
    if _good_beacons.get(beacon.sender) is beacon:
        return None
    if (fault := _beacon_fault(beacon, swarm)) is None:
        _good_beacons[beacon.sender] = beacon
    return fault


def _beacon_fault(b: Beacon, swarm: SwarmConfig) -> str | None:
    size = swarm.size
    if not (0 <= b.sender < size and 0 <= b.silent < size):
        return _UNKNOWN_AGENT
    vectors = _PLACES(b)
    if any(len(vector) != 3 for vector in vectors):
        return _WRONG_SIZE
    if b.sightings and not is_whole(b.sightings):
        return "its sightings are cut short"
    if b.receipt and (
        len(b.receipt) != RECEIPT.size or not are_bounded([RECEIPT.unpack(b.receipt)])
    ):
        return "its receipt is cut short, or names no time"
    numbers = (b.time, b.speed, b.urgency, b.silent_speed, b.spread, b.strain, b.silent_time)
    if not are_bounded([numbers, *vectors]):
        return _NOT_FINITE
    if b.walkers and not _are_walkers(b.walkers):
        return "one of its walkers has no velocity, or no plausible place or size"
    if b.speed < 0.0 or b.silent_speed < 0.0 or b.spread < 0.0:
        return "it holds a negative speed or distance"
    if swarm.dimension == 2 and any(vector[2] for vector in vectors):
        return _NOT_PLANAR
    return membership_fault(b.members, size) if b.members.version else None


def _are_walkers(rows: tuple[Vector, ...]) -> bool:
    sized = len(rows) % 2 == 0 and len(rows) <= 2 * MOST_WALKERS and not vectors_fault(rows, 3)
    return sized and all(0.0 < radius < _WIDEST_WALKER for _, _, radius in rows[::2])


def dispatch_fault(dispatch: Dispatch, swarm: SwarmConfig) -> str | None:
    """Return why a message from the master to the leader is bad, or None."""
    reference = dispatch.reference
    claims = (dispatch.claim, dispatch.successor)
    return _fault(swarm, dispatch.swarm, reference.renewed, (reference.velocity,), claims)


def control_fault(control: RunControl, swarm: SwarmConfig) -> str | None:
    """Return why the master's broadcast is bad, or None."""
    for known, config, fault in _last_control:
        if known is control and config is swarm:
            return fault
    fault = _control_fault(control, swarm)
    _last_control[:] = [(control, swarm, fault)]
    return fault


def _control_fault(control: RunControl, swarm: SwarmConfig) -> str | None:
    vectors = (
        *control.offsets,
        *control.shifts,
        *control.rates,
        *control.paths,
        *control.homeward,
        (control.speed, 0.0, 0.0),
    )
    fault = _fault(swarm, control.swarm, control.time, vectors, (control.first,))
    sizes = {len(control.offsets), len(control.shifts), len(control.legs)}
    sized = sizes <= {0, swarm.size} and len(control.rates) == len(control.shifts)
    sized = (
        sized
        and len(control.paths) in (0, PATH_POINTS * len(control.shifts))
        and control.speed >= 0.0
        and len(control.homeward) == len(control.legs)
        and max(control.legs, default=0) <= Leg.LAND
    )
    return fault or (_kept_fault(control, swarm) if sized else _WRONG_SIZE)


def progress_fault(progress: Progress, swarm: SwarmConfig) -> str | None:
    """Return why the master's word to the monitor is bad, or None."""
    fault = _fault(swarm, progress.swarm, progress.time, progress.places, ())
    if len(progress.places) not in (0, swarm.size) or len(progress.target) not in (0, 3):
        return fault or _WRONG_SIZE
    fault = fault or vectors_fault(progress.target, 3) or _bookmark_fault(progress.bookmark)
    return fault or membership_fault(progress.members, swarm.size)


def announcement_fault(announcement: Announcement, swarm: SwarmConfig) -> str | None:
    """Return why a leader's announcement is bad, or None."""
    a = announcement
    return _fault(swarm, a.swarm, a.time, (a.anchor,), (a.claim,))


def status_fault(status: Status, swarm: SwarmConfig) -> str | None:
    """Return why an agent's status is bad, or None."""
    vectors = (status.position, status.offset, status.shift, (status.behind, 0.0, 0.0))
    if fault := _fault(
        swarm, status.swarm, status.time, (*vectors, status.scanner, *status.telemetry.home), ()
    ):
        return fault
    if status.sender >= swarm.size:
        return _UNKNOWN_AGENT
    if len(status.sectors) not in (0, SUMMARY_BYTES):
        return _WRONG_SIZE
    if not 0.0 <= status.standoff <= max(swarm.robots[status.sender].radius, _SMALL_STANDOFF):
        return "its standoff is negative, or more than its robot's radius"
    if not 0.0 <= status.uncertainty < LARGEST:
        return _NOT_FINITE
    if status.sees and max(unpack_robots(status.sees), default=swarm.size) >= swarm.size:
        return _UNKNOWN_AGENT
    return _kept_fault(status, swarm) if abs(status.charge) <= 1.0 else "its charge is no share"


def vectors_fault(vectors: Sequence[Vector], dimension: int) -> str | None:
    """Return why some of `vectors` do not lie in the swarm's space, or None."""
    if any(len(vector) != 3 for vector in vectors):
        return _WRONG_SIZE
    if not math.hypot(*(x for vector in vectors for x in vector)) < LARGEST:
        return _NOT_FINITE
    return _NOT_PLANAR if dimension == 2 and any(z for _, _, z in vectors) else None


def _kept_fault(message: RunControl | Status, swarm: SwarmConfig) -> str | None:
    """Judge what the agents keep for the master."""
    shape, spacing, radius = message.shape
    cube = shape == "cube" and swarm.dimension == 2
    if shape and (cube or shape not in SHAPES or not 0.0 < (radius or spacing) < LARGEST):
        return "it names a shape that cannot be drawn"
    if len(message.places) not in (0, swarm.size):
        return _WRONG_SIZE
    return (
        _tuning_fault(message.tuning, swarm)
        or membership_fault(message.members, swarm.size)
        or _bookmark_fault(message.bookmark)
        or (vectors_fault(message.places, swarm.dimension) if message.places else None)
    )


def _bookmark_fault(mark: Bookmark) -> str | None:
    counted = max(mark.number, mark.lap) < _LARGEST_COUNT and mark.ending < len(Ending)
    return None if counted and 0.0 <= mark.elapsed < LARGEST else _NOT_FINITE


def _tuning_fault(tuning: Tuning, swarm: SwarmConfig) -> str | None:
    serial, time, k_p, k_u, strategy, hysteresis, speed = tuning
    if not serial:
        return None
    if serial > _LARGEST_COUNT or not math.hypot(time, k_p, k_u, hysteresis, speed) < LARGEST:
        return _NOT_FINITE
    if min(k_p, k_u, speed) <= 0.0 or hysteresis < 0.0:
        return "it holds a parameter that is not positive"
    known = strategy in BUILT_IN or strategy == swarm.selection.strategy
    return None if known else "it names a strategy that is neither built in nor the scenario's"


def _fault(
    swarm: SwarmConfig,
    fingerprint: int,
    time: float,
    vectors: Sequence[Vector],
    claims: tuple[Claim, ...],
) -> str | None:
    if fingerprint != swarm.fingerprint:
        return FOREIGN
    if not abs(time) < LARGEST:
        return _NOT_FINITE
    if any(claim.leader >= swarm.size for claim in claims):
        return _UNKNOWN_AGENT
    return vectors_fault(vectors, swarm.dimension)
