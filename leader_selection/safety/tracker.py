"""What the beacons say about the other robots."""

import math
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Final

from leader_selection.protocol import digest
from leader_selection.protocol.beacon import Beacon
from leader_selection.protocol.causes import Cause, Code
from leader_selection.protocol.config import AgentConfig
from leader_selection.protocol.members import Members, Role
from leader_selection.scenario.model import EPSILON
from leader_selection.theory.vectors import ZERO, Vector, add, dist, norm, subtract
from leader_selection.vehicle.fleet import Fleet
from leader_selection.world.model import Disc

_MISSED_TIMEOUTS: Final = 4
"""After so many, a robot that only this one cannot hear counts as being anywhere."""


class TrackedRobot:
    """Another robot, seen from this one's centre."""

    def __init__(
        self, position: Vector, beacon: Beacon, reach: float, usual_reach: float, age: float
    ) -> None:
        self.beacon, self.sender, self.age = beacon, beacon.sender, age
        x, y, z = offset = subtract(beacon.position, position)
        self.distance = norm(offset)
        """To its last known place."""
        length = self.distance or 1.0
        self.normal: Vector = (x / length, y / length, z / length)
        """The unit vector toward that place; zero if it is this robot's own."""
        self.reach = reach
        """It stays within this distance of that place."""
        self.usual_reach = usual_reach
        """The same, without the saw tooth of the beacon's age, to steer by."""


class Tracker:
    """The newest beacon of every other robot. None is forgotten until it is taken away.

    A digest counts as the beacons in it. But its plain ones stay where they are, and are only
    looked up by place, so that the work does not grow with the swarm. Any other is kept by itself.
    """

    def __init__(self, config: AgentConfig, fleet: Fleet) -> None:
        swarm = config.swarm
        self.silent: dict[int, Beacon] = {}
        """Those not heard of for the beacons' timeout."""
        self.reckoned: dict[int, Vector] = {}
        """For each robot whose pose is in doubt, the other place where it may be."""
        self.time = 0.0
        self.confirmed = 0.0
        """The time of the newest beacon of this robot's own that a digest has shown."""
        self.acknowledged = 0.0
        """That of the newest which a majority is known to have."""
        self.missed: set[int] = set()
        """The silent that no majority takes for silent yet. `safety/receipts.py` sets both."""
        self.adopted: list[tuple[Beacon, float]] = []
        """The beacons whose digests came on this tick, each with the time that it confirms."""
        self.distrusted = False
        """Whether `distrust` was called since the tether last looked."""
        self.greatest_way = 0.0
        """A bound on how far any live robot may yet coast."""
        self._ways: dict[int, float] = {}
        self.greatest_reach = 0.0
        """A bound on the `usual_reach` of every live robot."""
        self.greatest_urgency = 0.0
        """The longest that a live robot has been blocked."""
        self.members = swarm.members()
        self.abstains = False
        """Whether this robot itself counts in no majority."""
        self._abstaining: set[int] = set()
        self._removed: frozenset[int] = frozenset()
        self._kept: dict[int, Beacon] = {}
        """The live robots that the digest lacks, or of which it has an older beacon."""
        self._digest = digest.empty(swarm.size)
        self._index = config.index
        self.names = swarm.names
        self._swarm = swarm
        self._timeout = swarm.beacon_timeout
        self._rolling = swarm.rolling
        self._robots = fleet.robots
        self._worst = fleet.worst

    @property
    def live(self) -> dict[int, Beacon]:
        """The newest beacon of each robot that is not silent. Given a digest, it is made anew."""
        if not self._digest.plain:
            return self._kept
        live = self._digest.plain | self._kept
        live.pop(self._index, None)
        return live

    def newest(self, index: int) -> Beacon:
        """Return the newest beacon of a live robot."""
        return self._kept.get(index) or self._digest.plain[index]

    def _last(self, index: int) -> Beacon | None:
        return self._kept.get(index) or self.silent.get(index) or self._digest.plain.get(index)

    def regroup(self, members: Members) -> None:
        """Go by these members from now on."""
        self.members, self._removed = members, members.having(Role.REMOVED)
        for index in self._removed.intersection(self.silent):
            self._forget(index)

    def _forget(self, index: int) -> None:
        self._kept.pop(index, None)
        self.silent.pop(index, None)
        self.missed.discard(index)
        self.reckoned.pop(index, None)
        self._ways.pop(index, None)
        self._abstaining.discard(index)

    def hear(self, time: float, beacons: Sequence[Beacon]) -> None:
        """Move on to the run time `time`, and keep the beacons that are news.

        One from before the start has the time 0, and ages from then: the others may have set off
        long before this agent hears of the start.
        """
        kept, worst = self._kept, self._worst
        self.time, self.adopted = time, []
        self._keep(beacons)
        for beacon in beacons:
            if beacon.digest and self._is_newest(beacon):
                self._adopt(beacon)
        if time - self._digest.oldest > self._timeout:
            self._unfold()
        for index in [i for i, b in kept.items() if time - b.time > self._timeout]:
            self.silent[index] = kept.pop(index)
            if index in self._removed:
                self._forget(index)
        rest = self._digest
        oldest, speed, urgency, way = min(time, rest.oldest), rest.speed, rest.urgency, rest.way
        for beacon in kept.values():
            oldest, speed = min(oldest, beacon.time), max(speed, beacon.speed)
            urgency = max(urgency, beacon.urgency)
        for each in self._ways.values():
            way = max(way, each)
        self.greatest_reach = worst.reach(speed, max(time - oldest, worst.usual_age))
        self.greatest_way, self.greatest_urgency = way, urgency

    def _keep(self, beacons: Iterable[Beacon]) -> None:
        kept, silent, time = self._kept, self.silent, self.time
        for beacon in beacons:
            sender = beacon.sender
            last = self._last(sender)
            if sender == self._index or (last is not None and beacon.time < last.time):
                continue
            if beacon.abstains and last is not None and beacon.time == last.time:
                continue  # That another may not count this beacon is no reason not to.
            # A stamp from the future would shut out the honest ones that follow it.
            kept[sender] = beacon if beacon.time <= time else beacon._replace(time=time)
            if beacon.ahead != ZERO or beacon.spread or self._ways:
                self._ways[sender] = norm(beacon.ahead) + beacon.spread
            if beacon.astray != ZERO:
                self.reckoned[sender] = add(beacon.position, beacon.astray)
            elif self.reckoned:
                self.reckoned.pop(sender, None)
            if beacon.abstains:
                self._abstaining.add(sender)
            elif self._abstaining:
                self._abstaining.discard(sender)
            if silent:
                silent.pop(sender, None)
            if beacon.silent != sender:
                self._hearsay(beacon)

    def _is_newest(self, beacon: Beacon) -> bool:
        last = self._kept.get(beacon.sender)
        return last is not None and last.time <= beacon.time

    def _adopt(self, carrier: Beacon) -> None:
        """Take the digest that `carrier` brings, but lose nothing that is newer."""
        swarm, index = self._swarm, self._index
        new = digest.of(carrier, swarm)
        if own := new.plain.get(index) or new.odd.get(index):
            self.confirmed = max(self.confirmed, min(own.time, self.time))
            if carrier.time - own.time > self._timeout:  # These take this robot to stand.
                others = (*new.plain.values(), *new.odd.values())
                self._keep([b._replace(abstains=True) for b in others])
                self._abstaining.add(carrier.sender)
                return
            self.adopted.append((carrier, min(own.time, self.time)))
        if new.latest > self.time + swarm.hop:  # Stamps from the future must be cut one by one.
            self._keep(new.plain.values())
        else:
            self._keep([b for b in digest.dropped(self._digest, new) if b.sender not in self._kept])
            self._digest = new
            for other, last in [*self._kept.items(), *self.silent.items()]:
                if other in new.plain and new.plain[other].time >= last.time:
                    self._forget(other)
        self._keep(new.odd.values())

    def _unfold(self) -> None:
        """Keep each beacon of the digest by itself."""
        self._keep([b for i, b in self._digest.plain.items() if i not in self._kept])
        self._digest = digest.empty(self._swarm.size)

    def summarise(self, *, late_before: float) -> bytes:
        """Return a digest of all the other robots, in which older beacons are marked as late."""
        beacons = [*self.live.values(), *self.silent.values()]
        return digest.pack(beacons, self._abstaining, late_before)

    def distrust(self) -> None:
        """Count no robot in a majority until its next beacon: those that it has may be old."""
        self._unfold()
        self._abstaining |= self._kept.keys()
        self.distrusted = True

    def _hearsay(self, beacon: Beacon) -> None:
        """Take the last place of a silent robot. It may have driven on while this one was away."""
        index, time = beacon.silent, min(beacon.silent_time, self.time)
        last = self._last(index)
        is_news = last is None or (index in self.silent and last.time < time)
        if is_news and index != self._index and index not in self._removed:
            place, speed = beacon.silent_position, beacon.silent_speed
            self.silent[index] = Beacon(beacon.swarm, index, time, place, speed)

    def _missing(self) -> list[int]:
        """Return the other robots that are not live."""
        kept, own = self._kept, self._index
        if len(kept) + 1 == self._swarm.size:
            return []
        return [i for i in self._digest.others if i not in kept and i != own]

    def unheard(self) -> list[int]:
        """Return the robots that are there, but whose place is not known at all."""
        needed = self.members.needed
        return sorted(i for i in self._missing() if i in needed and i not in self.silent)

    def doubt(self) -> Cause | None:
        """Return that some robot could be anywhere, if that is so."""
        unheard = self.unheard()
        if self.missed and not unheard and self.has_quorum():
            long_ago = self.time - _MISSED_TIMEOUTS * self._timeout
            unheard = sorted(i for i in self.missed if self.silent[i].time < long_ago)
        return Cause(Code.NO_BEACON, (self.names[unheard[0]],)) if unheard else None

    def has_quorum(self, since: float = 0.0) -> bool:
        """Return whether it hears most members. At most one part does; `members` says why.

        Given `since`, only beacons of that time or later count.
        """
        uncounted = [*self._missing(), *self._abstaining, *[self._index] * self.abstains]
        if since:
            uncounted += [i for i, beacon in self.live.items() if beacon.time < since - EPSILON]
        return not uncounted or _has_quorum(self.members, frozenset(uncounted))

    def is_heard(self) -> bool:
        """Return whether the others still take this robot to move, as far as a digest can tell."""
        return not self._swarm.has_hub or self.time - self.confirmed <= self._timeout

    def within(self, position: Vector, distance: float) -> list[int]:
        """Return the live robots whose last place is within `distance` of `position`."""
        kept = self._kept
        found = [i for i, b in kept.items() if dist(position, b.position) <= distance]
        if self._digest.plain:
            near = self._digest.within(position, distance)
            found += [i for i in near if i not in kept and i != self._index]
        return sorted(found)

    def overlapping(self, position: Vector, radius: float) -> int | None:
        """Return a live robot that is within `radius` of `position`.

        Under `on-change` it may have driven on from its last beacon, though for less than a radius.
        """
        quiet = self._swarm.quiet
        for index in self.within(position, radius * (1 + bool(quiet))):
            beacon = self.newest(index)
            unsaid = min(max(self.time - beacon.time - self._robots[index].usual_age, 0.0), quiet)
            if dist(position, beacon.position) <= radius + beacon.speed * unsaid:
                return index
        return None

    def discs(self, position: Vector, distance: float, *, held: bool) -> list[Disc]:
        """Return, for each robot near and at this height, a disc that holds its body.

        With `held`, only of those that stand. Otherwise of all, as they were over the last moment.
        """
        found = []
        for index in (*self.within(position, distance), *self.silent):
            beacon, robot = self.silent.get(index) or self.newest(index), self._robots[index]
            x, y, z = beacon.position
            if abs(z - position[2]) < 2 * robot.radius and (
                not held or beacon.held or index in self.silent
            ):
                blur = 0.0 if held else robot.buffer + robot.margin + 0.3 * beacon.speed
                found.append((x, y, robot.radius + blur))
        return found

    def sight(self, position: Vector, index: int) -> TrackedRobot:
        """Return how the robot `index` looks from `position`."""
        other = self._robots[index]
        if index in self.silent:
            beacon, age = self.silent[index]._replace(held=True, urgency=0.0), math.inf
            reach = usual = other.rolled(beacon.speed, self._rolling)
            if index in self.missed:  # The others may still hear it, and then it drives on.
                reach = max(reach, other.reach(beacon.speed, self.time - beacon.time))
        else:
            beacon = self.newest(index)
            age = max(self.time - beacon.time, 0.0)
            reach = other.reach(beacon.speed, age)
            usual = other.reach(beacon.speed, other.usual_age) if age < other.usual_age else reach
        return TrackedRobot(position, beacon, reach, usual, age)

    def sight_reckoned(self, position: Vector, index: int) -> TrackedRobot:
        """Return how the other place of the robot `index` looks from `position`."""
        place, reach = self.reckoned[index], self._robots[index].buffer / 2
        return TrackedRobot(
            position, Beacon(0, index, self.time, place, held=True), reach, reach, math.inf
        )


@lru_cache(maxsize=16)  # Most agents of one process miss the same robots.
def _has_quorum(members: Members, uncounted: frozenset[int]) -> bool:
    return members.has_quorum(members.linked - uncounted)
