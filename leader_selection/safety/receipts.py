"""What a majority knows: which of this robot's beacons it has, and who it takes for silent.

The answers go into `Tracker.acknowledged` and `Tracker.missed`.
"""

import math
from collections import deque
from collections.abc import Sequence

from leader_selection.protocol import digest
from leader_selection.protocol.beacon import RECEIPT, Beacon
from leader_selection.protocol.config import AgentConfig, SwarmConfig
from leader_selection.protocol.records import replaced
from leader_selection.safety.tracker import Tracker


class Echoes:
    """Where each beacon goes to everyone: one has arrived once a majority has been heard since.

    That takes a link to fail in both directions, and some of a majority to get each beacon.
    Each beacon also names one robot that its sender takes for silent.
    """

    def __init__(self, config: AgentConfig, tracker: Tracker) -> None:
        self._tracker, self._index, self._hop = tracker, config.index, config.swarm.hop
        self._naming: dict[int, set[int]] = {}
        """For each silent robot, those who have said that it is."""
        self._sent: deque[float] = deque(maxlen=_most_waiting(config.swarm))

    def note(self, beacon: Beacon) -> None:
        """Wait for the receipt of `beacon`."""
        if beacon.time:
            self._sent.append(beacon.time)

    def hear(self, beacons: Sequence[Beacon]) -> None:
        """Go by the `beacons` that the tracker has just taken."""
        tracker, sent = self._tracker, self._sent
        while sent and tracker.has_quorum(since=sent[0] + self._hop):
            tracker.acknowledged = sent.popleft()
        if tracker.silent or self._naming:
            self._count_names(beacons)

    def _count_names(self, beacons: Sequence[Beacon]) -> None:
        tracker = self._tracker
        self._naming = naming = {i: self._naming.get(i) or {self._index} for i in tracker.silent}
        for beacon in beacons:
            if beacon.silent in naming:
                naming[beacon.silent].add(beacon.sender)
            elif beacon.silent == beacon.sender != self._index:  # It hears everyone.
                for others in naming.values():
                    others.discard(beacon.sender)
        tracker.missed = {i for i, by in naming.items() if not tracker.members.has_quorum(by)}


class Receipts:
    """Through a hub, which may itself be cut off: a beacon has arrived once its digest has.

    Each report names the newest digest of its hub that the robot has, and each digest names the
    newest that a majority has reported so. No loss and no one-way link can fake that.

    A robot reports no digest that knows less of anyone than the last that it has reported. Any two
    majorities share a robot. So a new hub gets no receipts until it has learnt all that a majority
    had from the old one. The others pass that on, as they do the place of any silent robot.
    """

    def __init__(self, config: AgentConfig, tracker: Tracker) -> None:
        self._tracker, self._index, self._swarm = tracker, config.index, config.swarm
        self._last: Beacon | None = None
        """What brought the last digest that this robot has reported or, as the hub, made."""
        self._hub = -1
        self._digested = 0.0
        self._agreed = 0.0
        """When the newest digest was made that a majority has, and this robot too."""
        self._digests: deque[tuple[float, float]] = deque(maxlen=_most_waiting(config.swarm))
        """The hub's that wait for a majority: when each was made, and the own beacon in it."""
        self._reported: dict[int, float] = {}
        """As the hub: the newest of its digests that each robot has."""

    def hear(self, hub: int, beacons: Sequence[Beacon]) -> None:
        """Take in the digests that the tracker has just adopted or, as the `hub`, the reports."""
        tracker = self._tracker
        self._follow(hub)
        if hub == self._index:
            for beacon in beacons:
                made = _given(beacon, hub)
                if self._reported.get(beacon.sender, 0.0) < made <= tracker.time:
                    self._reported[beacon.sender] = made
        else:
            self._take_digests(hub)
        if tracker.silent or tracker.missed:
            since = self._agreed - self._swarm.beacon_timeout
            tracker.missed = {i for i, beacon in tracker.silent.items() if beacon.time >= since}

    def _take_digests(self, hub: int) -> None:
        for carrier, shown in self._tracker.adopted:
            agreed = _given(carrier, hub)
            from_hub = carrier.sender == hub and agreed >= 0.0
            if from_hub and carrier.time > self._digested and self._forgets_nothing(carrier):
                self._digested, self._last = carrier.time, carrier
                self._digests.append((carrier.time, shown))
                while self._digests and self._digests[0][0] <= agreed:
                    self._acknowledge()

    def give(self, hub: int) -> bytes:
        """Return the receipt for a beacon that is about to go out."""
        self._follow(hub)
        return RECEIPT.pack(hub, self._digested)

    def serve(self, hub: int, beacon: Beacon) -> Beacon:
        """Return a `beacon` that carries this robot's digest, with its receipt."""
        self._follow(hub)
        if hub == self._index and beacon.time:
            self._last = beacon
            self._digests.append((beacon.time, beacon.time))
            while self._digests and self._most_have(self._digests[0][0]):
                self._digested = self._digests[0][0]
                self._acknowledge()
        return replaced(beacon, receipt=self.give(hub))

    def _follow(self, hub: int) -> None:
        if hub != self._hub:
            self._hub, self._digested, self._reported = hub, 0.0, {}
            self._digests.clear()

    def _forgets_nothing(self, carrier: Beacon) -> bool:
        if (last := self._last) is None:
            return True
        old, new = digest.of(last, self._swarm), digest.of(carrier, self._swarm)
        needed = self._tracker.members.needed
        return all(
            new.time_of(b.sender) >= min(b.time, last.time)
            for b in (last, *digest.dropped(old, new), *old.odd.values())
            if b.sender != carrier.sender and b.sender in needed
        )

    def _most_have(self, made: float) -> bool:
        have = {robot for robot, newest in self._reported.items() if newest >= made}
        return self._tracker.members.has_quorum(have | {self._index})

    def _acknowledge(self) -> None:
        tracker, (made, shown) = self._tracker, self._digests.popleft()
        tracker.acknowledged = max(tracker.acknowledged, shown)
        self._agreed = max(self._agreed, min(made, tracker.time))


def _given(beacon: Beacon, hub: int) -> float:
    """Return the time in the receipt of `beacon`, or −1 if it has none for that `hub`."""
    addressee, made = RECEIPT.unpack(beacon.receipt) if beacon.receipt else (-1, 0.0)
    return float(made) if addressee == hub else -1.0


def _most_waiting(swarm: SwarmConfig) -> int:
    """Return how many beacons are worth a receipt. One for an older beacon would come too late."""
    return math.ceil(swarm.patience / swarm.tick) + 1
