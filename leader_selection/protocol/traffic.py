"""What a swarm sends, if each robot has a computer and a base station runs master and monitor.

Fast DDS sends every subscriber a copy of its own. docs/network.md compares this with measurements.
"""

import math
from typing import NamedTuple

from leader_selection.protocol import digest
from leader_selection.protocol.beacon import Beacon
from leader_selection.protocol.berth import Going, berth, hinders
from leader_selection.protocol.config import SPEED, SwarmConfig, configure
from leader_selection.protocol.fleet import survey
from leader_selection.protocol.messages import PATH_POINTS
from leader_selection.protocol.sectors import PERIOD, SUMMARY_BYTES
from leader_selection.protocol.sightings import REPORTS, ROUND, SHARED, size_of
from leader_selection.scenario.advice.gains import known_graphs
from leader_selection.scenario.advice.speed import speed_cap
from leader_selection.scenario.model import FEW, Scenario
from leader_selection.scenario.sections.strategies import find_strategy
from leader_selection.theory.vectors import ZERO, Vector, scale, subtract
from leader_selection.vehicle.fleet import beacon_ticks

SIZES = {
    "State": 704,
    "Beacon": 236,
    "Status": 392,
    "RunControl": 272,
    "Announcement": 76,
    "Dispatch": 100,
}
"""Serialised bytes, with empty strings and lists."""

HEADERS = 162
"""Bytes of Ethernet, IP, UDP and RTPS round each message."""

_DISCOVERY = (1 / 3, 1080)
"""The frames per second that announce a process to another, and their bytes."""

_MULTICAST = (2 / 3, 614)
"""The same for those that announce it to all, in a large swarm."""

_REPORTS = 2.0
"""Statuses, and broadcasts of the master, per second."""

_REPORTS_BY_PLAN = 4.0
"""The same, while the robots go by a plan."""

_ADDRESSED = 16
"""Bytes that a beacon gains through a hub: its addressee and its receipt."""

_POINT = 24
_PAYLOAD = 1480
"""Bytes of a message that one frame holds. A longer one is cut up."""

_REFERENCES = 10.0
"""Announcements, and references to the leader or a deputy, per second."""

_FRAME_TIME = 180e-6
"""Seconds that 802.11n spends on a frame of any size: waiting, preamble and acknowledgement."""

_BIT_RATE = 65e6
"""That of 802.11n with one stream on a 20 MHz channel, at its best."""


_Flow = tuple[float, float, int]
"""Frames per second, the bytes of each, and the times that each crosses the channel."""


class Traffic(NamedTuple):
    """Totals over all the computers, each frame counted once."""

    frames: float
    """Per second."""
    bytes: float
    """Per second."""
    airtime: float
    """The share of one Wi-Fi channel's time. A frame between robots crosses it twice."""


def airtime(frames: float, length: float) -> float:
    """Return the seconds for which so many frames, of `length` bytes in all, hold a channel."""
    return frames * _FRAME_TIME + 8 * length / _BIT_RATE


def predict(scenario: Scenario, *, busy: bool = False) -> Traffic:
    """Return the traffic in steady travel, or if every agent is `busy` with news each tick.

    Busy robots among obstacles also go by a plan.
    """
    swarm, size, rate = configure(scenario)[0].swarm, scenario.size, scenario.rate
    ticks = 1 if busy else swarm.heartbeat_at(scenario.network.loss)
    links = 2 * len({edge for graph in known_graphs(scenario) for edge in graph.edges})
    readers = 1 + find_strategy(scenario.selection.strategy).central
    beacons = rate / max(ticks, beacon_ticks(swarm.tick)) * scenario.uses_beacon
    references = min(_REFERENCES, rate)
    frame = {name: length + HEADERS for name, length in SIZES.items()}
    if scenario.has_sightings:
        news = (size_of(min(size - 1, SHARED)) - size_of(0)) / ROUND
        frame["Beacon"] += round((size_of(0) * min(beacons, 1 / REPORTS) + news) / beacons)
    avoids = swarm.safety.avoid_obstacles
    scanners = sum(robot.scan is not None for robot in scenario.robots) * avoids
    by_plan = busy and bool(swarm.world or scanners)
    reports, summaries = _REPORTS_BY_PLAN if by_plan else _REPORTS, scanners / PERIOD
    points = 2 * (swarm.reshapes or avoids) + PATH_POINTS * by_plan
    control = frame["RunControl"] + _POINT * size * points
    fragments = math.ceil(control / _PAYLOAD)
    flows: list[_Flow] = [
        (links * rate / ticks, frame["State"], 2),
        (size * readers * rate / ticks, frame["State"], 1),
        *(
            _through_hub(scenario, swarm, frame["Beacon"], ticks)
            if swarm.has_hub
            else [(size * (size - 1) * beacons, frame["Beacon"], 2)]
        ),
        (2 * (size * reports - summaries), frame["Status"], 1),
        (2 * summaries, frame["Status"] + SUMMARY_BYTES, 1),
        (size * reports * fragments, control / fragments, 1),
        (references, frame["Announcement"], 1),
        (references * (1 + len(scenario.selection.deputies)), frame["Dispatch"], 1),
        *_discovery(scenario),
    ]
    return Traffic(
        sum(count for count, _, _ in flows),
        sum(count * length for count, length, _ in flows),
        sum(times * airtime(count, count * length) for count, length, times in flows),
    )


def _discovery(scenario: Scenario) -> list[_Flow]:
    """Return the announcements of the processes. In a large swarm they are multicast."""
    pace, length = _MULTICAST if scenario.size > FEW else _DISCOVERY
    # A driven robot has a watchdog's process beside its agent's.
    each = [1 + (robot.driver != "built-in") for robot in scenario.robots]
    if scenario.size > FEW:
        return [(sum(each) * pace, length, 2), (2 * pace, length, 1)]
    pairs = sum(each) ** 2 - sum(n * n for n in each)
    return [(pairs * pace, length, 2), (4 * sum(each) * pace, length, 1)]


def _through_hub(scenario: Scenario, swarm: SwarmConfig, frame: int, ticks: int) -> list[_Flow]:
    """Return the reports, the digests and the beacons to those near, at a heartbeat of `ticks`."""
    fleet, others, frame = survey(swarm), swarm.size - 1, frame + _ADDRESSED
    period = min(max(ticks, fleet.beacon_ticks), swarm.round_ticks)
    rounds = scenario.rate / period
    records = digest.size_of(
        others, coasting=fleet.slowness[1] > 0.0, linked=swarm.safety.keep_connected
    )
    fragments = math.ceil((frame + records) / _PAYLOAD)
    near = _near_beacons(swarm, _travel(scenario), math.ceil(period / fleet.beacon_ticks))
    return [
        ((others + near) * rounds, frame, 2),
        (others * rounds * fragments, (frame + records + HEADERS * (fragments - 1)) / fragments, 2),
    ]


def _travel(scenario: Scenario) -> Vector:
    """Return the group's velocity at its fastest. Toward a goal it is taken to go along x."""
    reference = scenario.reference
    velocity = (
        (reference.speed, 0.0, 0.0)
        if scenario.steered
        else max(reference.velocities, key=lambda v: math.hypot(*v))
    )
    cap = speed_cap(scenario)
    return scale(velocity, cap.speed / cap.asked) if cap else velocity


def _near_beacons(swarm: SwarmConfig, travel: Vector, steps: int) -> int:
    """Return those that a formation sends past the hub, in a round with `steps` chances to."""
    if not swarm.safety.watches:
        return 0
    fleet, speed = survey(swarm), math.hypot(*travel)
    step, worst = fleet.beacon_ticks * swarm.tick, fleet.worst
    going = [Going(limits, speed, fleet.coasting(speed)) for limits in fleet.robots]
    travel = travel if speed > SPEED else ZERO
    # A digest is a step older than a beacon that comes straight, and is used for a round.
    ages = [worst.usual_age + step * (k + 1) for k in range(steps)]
    longest = Going(worst, speed, fleet.coasting(speed))
    horizon = 2 * berth(longest, ages[-1]) + worst.buffer
    horizon += max(swarm.range or 0.0, 2 * worst.radius + worst.downwash)
    slots = {i: Beacon(0, i, 0.0, offset) for i, offset in enumerate(swarm.offsets)}
    places, count = digest.Digest(slots, {}, swarm.size), 0
    for i, slot in enumerate(swarm.offsets):
        for j in places.within(slot, horizon):
            offset = subtract(swarm.offsets[j], slot)
            bears = sum(not hinders(swarm, going[i], going[j], offset, a, travel) for a in ages)
            count += (i != j) * math.ceil((steps - bears) / (bears + 1))
    return count
