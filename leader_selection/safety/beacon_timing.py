"""When a beacon is worth sending, in a swarm in which each goes to everyone.

The guarantees do not depend on it, since a robot is given a berth that grows with the age of its
beacon. But that berth must not hinder anyone. So under `on-change` beacons keep their full rate
while a robot is close enough for it to matter, or near the edge of the range, and while this one is
blocked, changes its speed or sees someone walk. Otherwise one goes out per heartbeat.
"""

from collections.abc import Sequence
from typing import Final

from leader_selection.protocol.beacon import Beacon
from leader_selection.protocol.berth import Going, berth, hinders
from leader_selection.protocol.config import DISTANCE, SPEED, AgentConfig
from leader_selection.safety.receipts import Echoes
from leader_selection.safety.tracker import Tracker
from leader_selection.theory.vectors import ZERO, Vector, add, dist, norm, subtract
from leader_selection.vehicle.fleet import Fleet

_REPEATS: Final = 2


class BeaconTiming:
    """Sends every beacon that the full rate allows. The other timings pick from those."""

    def __init__(self, config: AgentConfig, fleet: Fleet, tracker: Tracker) -> None:
        self.count = 0
        """The beacons so far that everyone is to learn of."""
        self._index = config.index
        self._swarm = config.swarm
        self._fleet = fleet
        self._own = fleet.robots[config.index]
        self._tracker = tracker
        self._sent: Beacon | None = None
        """The last of them."""
        self._waited = fleet.beacon_ticks - 1
        """Ticks since then."""
        self._standing: tuple[object, ...] = ()
        self._repeats = 0
        self._echoes = Echoes(config, tracker)

    def hear(self, beacons: Sequence[Beacon]) -> None:
        """Take note of the beacons that came."""
        self._echoes.hear(beacons)

    def is_open(self) -> bool:
        """Count a tick, and return whether the full rate would allow a beacon on it."""
        self._waited += 1
        return self._waited >= self._fleet.beacon_ticks

    def select(
        self, beacon: Beacon, group_velocity: Vector, heartbeat: int, noise: float
    ) -> Beacon | None:
        """Return `beacon` as it is to be sent, or None.

        `heartbeat` is in ticks, and `noise` is that of the poses.
        """
        self._note(beacon)
        return beacon

    def _note(self, beacon: Beacon) -> None:
        self._sent, self._waited, self._repeats = beacon, 0, max(self._repeats - 1, 0)
        self.count += 1
        self._echoes.note(beacon)

    def _is_news(self, beacon: Beacon, noise: float) -> bool:
        """Return whether the robot stands otherwise, is faster, or is not where it can be."""
        standing = (beacon.held, beacon.layout, beacon.links, not beacon.urgency, not beacon.time)
        if (
            news := (*standing, beacon.members, beacon.abstains and self._swarm.has_hub)
        ) != self._standing:
            self._standing, self._repeats = news, 1 + _REPEATS
        if (sent := self._sent) is None or self._repeats:
            return True
        distance, way = DISTANCE + 5 * noise, (sent.speed + SPEED) * (beacon.time - sent.time)
        return (
            beacon.speed > sent.speed + SPEED + 20 * noise
            or dist(beacon.position, sent.position) > way + distance
            or dist(beacon.ahead, sent.ahead) > 2 * distance
            or dist(beacon.astray, sent.astray) > distance
        )

    def _hindered(self, beacon: Beacon, group_velocity: Vector, age: float) -> list[int]:
        """Return the robots whose filters would feel it if they had this beacon at that `age`."""
        swarm, tracker, worst = self._swarm, self._tracker, self._fleet.worst
        if not swarm.safety.watches:
            return []
        horizon = berth(self._going(beacon), age) + worst.margin + worst.buffer
        horizon += 2 * tracker.greatest_reach + tracker.greatest_way
        horizon += max(swarm.range or 0.0, 2 * worst.radius + worst.downwash)
        near = tracker.within(beacon.position, horizon)
        return [i for i in near if self._hinders(beacon, i, group_velocity, age)]

    def _hinders(self, beacon: Beacon, index: int, group_velocity: Vector, age: float) -> bool:
        seen = self._tracker.newest(index)
        since, carried = self._tracker.time - seen.time, ZERO if seen.held else group_velocity
        offset = subtract(add(seen.position, carried, since), beacon.position)
        # What speed it has beyond the group's may bring it nearer, until this beacon is there.
        strayed = abs(seen.speed - norm(carried)) * (since + self._swarm.hop)
        travel = group_velocity if self._in_step(beacon, seen, group_velocity) else ZERO
        own, other = self._going(beacon), self._going(seen, strayed)
        return hinders(self._swarm, own, other, offset, age, travel)

    def _in_step(self, own: Beacon, other: Beacon, group_velocity: Vector) -> bool:
        """Return whether two robots may be taken to travel with the group, and do nothing else."""
        return False

    def _going(self, beacon: Beacon, strayed: float = 0.0) -> Going:
        way = norm(beacon.ahead) + beacon.spread + strayed
        return Going(self._fleet.robots[beacon.sender], beacon.speed, way)


class OnChange(BeaconTiming):
    """Leaves out the beacons that nobody would miss."""

    def select(
        self, beacon: Beacon, group_velocity: Vector, heartbeat: int, noise: float
    ) -> Beacon | None:
        """Return `beacon` if it is news, is asked for or matters, or after a heartbeat."""
        swarm, tracker, sent = self._swarm, self._tracker, self._sent
        late = [i for i, b in tracker.live.items() if tracker.time - b.time > swarm.timeout / 2]
        asked = any(b.overdue == self._index + 1 for b in tracker.live.values())
        if not (
            self._is_news(beacon, noise)
            or asked
            or late
            or beacon.urgency
            or beacon.walkers
            or swarm.safety.together
            or self._waited >= heartbeat
            or (sent is not None and beacon.time - sent.time > (heartbeat + 0.5) * swarm.tick)
            or self._hindered(beacon, group_velocity, swarm.quiet + swarm.hop)
        ):
            return None
        self._note(beacon)
        return beacon._replace(overdue=1 + late[self.count % len(late)]) if late else beacon
