"""Who gets which beacon, in a swarm too large for each to go to everyone.

    report      once a round, and at once if it is news, a beacon goes to one agent: the hub
    digest      when all have reported, the hub sends everyone the newest beacon of each
    near        a beacon also goes straight to each robot that the wait would hinder
    repeat      a robot whose report no digest has shown reports again, and asks the hub for one.
                Then it asks the hub's successor. Whoever is asked sends a digest.
    hand over   when the hub is not heard, all turn to its successor. Of two hubs, the first stays.

So a robot sends two messages a round, and one for each robot near, in a swarm of any size. No
failure makes all write to all, which would fill a bad link or a slow computer for good.

Why the guard's argument still holds. It needs three things, and none depends on who the hub is, on
how many there are, or on who is thought to be near.

1. Every other robot lies in a ball that grows with the age of its newest beacon. A digest carries
   each beacon with its sender's own time, so passing it on never makes it younger. Nor does a
   clock that is behind, as after a hang: an agent skips forward to the time of each digest. A wrong
   guess of who is near only widens a ball, which slows a robot down. One of which no beacon has
   come by any path could be anywhere, and all stand.
2. A robot moves only while it has beacons of a majority that are younger than `beacon_timeout`.
   Across a cut it gets none that was made after the cut. So the smaller part stands within that
   time, also if it has the hub, or has elected one. A digest marks those who abstain, and brings
   a membership at least as new as that of any beacon in it: the hub has merged them all.
3. A silent robot lies in a ball that no longer grows. It keeps inside that of every beacon since
   the last that a majority has (`barriers/tether.py`), and `receipts.py` tells it which that is.
   The others use that ball only once a digest which a majority has shows the robot as silent. Two
   majorities share a robot, so that digest holds one of those beacons.

A robot that no digest has shown for `beacon_timeout` stands. A hub's own digests always show it,
even if they reach nobody. So a digest that shows a robot as silent tells it where the others are,
but gives it no majority, nor any robot to which it passes them on. And a robot that no digest shows
abstains, so that reports alone make no majority either.

A hub keeps nothing that the next round does not bring again, so it may restart at any time.
"""

import math
from collections.abc import Sequence
from itertools import count

from leader_selection.localisation.movers import SIGHT
from leader_selection.protocol.beacon import Beacon, address
from leader_selection.protocol.config import SPEED, AgentConfig
from leader_selection.protocol.records import replaced
from leader_selection.safety.beacon_timing import BeaconTiming
from leader_selection.safety.receipts import Receipts
from leader_selection.safety.tracker import Tracker
from leader_selection.theory.vectors import Vector, norm
from leader_selection.vehicle.fleet import Fleet


class ThroughHub(BeaconTiming):
    """Addresses a robot's beacons, and makes the digests while it is the hub."""

    def __init__(self, config: AgentConfig, fleet: Fleet, tracker: Tracker) -> None:
        super().__init__(config, fleet, tracker)
        swarm = config.swarm
        self.hub = min(tracker.members.now)
        self._slack = swarm.tick / 2
        self._step = fleet.beacon_ticks * swarm.tick
        self._round = swarm.round_ticks * swarm.tick
        self._wait = swarm.detour + swarm.hop
        """How long the hub waits for a round's reports. Run times may differ by a hop."""
        self._late = self._round + self._wait + self._slack
        """The age of its beacon in the digests, in s, from which a message must have been lost."""
        self._lost = self._late + swarm.detour
        """The same, from which a repeated report must have been lost too."""
        self._stride = next(k for k in count(swarm.size * 2 // 5) if math.gcd(k, swarm.size) == 1)
        """Steps of this many reach every agent, and soon leave a stretch that is cut off."""
        self._ticks = -1
        self._hub_heard = False
        self._hub_silence = 0.0
        self._asked = False
        self._served = -1
        """As the hub: the last round that a digest has closed."""
        self._told: dict[int, float] = {}
        """When each robot that is near was last sent a beacon."""
        self._receipts = Receipts(config, tracker)

    def hear(self, beacons: Sequence[Beacon]) -> None:
        """Follow the first hub that is heard, and note whether a digest is asked for."""
        for beacon in beacons:
            sender = beacon.sender
            self._asked |= beacon.overdue == self._index + 1
            if beacon.digest and sender != self._index and (sender <= self.hub or self._is_vacant):
                self.hub, self._hub_heard, self._hub_silence = sender, True, 0.0
        self._receipts.hear(self.hub, beacons)

    @property
    def _is_vacant(self) -> bool:
        return not self._hub_heard or self._hub_silence > self._round + self._wait - self._slack

    def is_open(self) -> bool:
        """Count a tick, and return whether the full rate would allow a beacon on it."""
        self._ticks, self._waited = self._ticks + 1, self._waited + 1
        return self._ticks % self._fleet.beacon_ticks == 0

    def select(
        self, beacon: Beacon, group_velocity: Vector, heartbeat: int, noise: float
    ) -> Beacon | None:
        """Return `beacon` with its addressees, or None if it has none."""
        swarm, time, sent = self._swarm, beacon.time, self._sent
        asked, self._asked = self._asked, False
        self._mind_the_hub(asked=asked)
        if self.hub != self._index and not self._tracker.is_heard():
            beacon = replaced(beacon, abstains=True)  # It must lend no majority to a mute hub.
        lossy = heartbeat < swarm.heartbeat and self._waited >= heartbeat
        urgent = self._is_news(beacon, noise) or lossy
        # Before the start the run time stands still.
        due = sent is None or self._round_of(time) > self._round_of(sent.time)
        due = due or (not time and self._waited >= swarm.round_ticks)
        known = self._tracker.confirmed
        if self.hub == self._index:
            closed = self._closed_round(time)
            if not (urgent or asked or closed > self._served or (due and not time)):
                return self._address(beacon, self._near(beacon, group_velocity, known))
            self._served, self._hub_silence, self._tracker.confirmed = closed, 0.0, time
            self._hub_heard = bool(self._tracker.live)
            return self._serve(beacon)
        if asked:
            return self._serve(beacon)
        late, lost = time - known > self._late, time - known > self._lost
        if sent is not None and not late and time - sent.time > swarm.hop - self._slack:
            known = sent.time  # A digest with it comes no later than this beacon would.
        receivers = self._near(beacon, group_velocity, known)
        if urgent or due or late:
            self._note(beacon)
            receivers.add(self.hub)
        if urgent or late:
            successor = self._after(self.hub, 1) if late and self._hub_heard else self.hub
            receivers.add(successor)
            beacon = replaced(beacon, overdue=1 + (successor if lost else self.hub))
        return self._address(beacon, receivers - {self._index})

    def _round_of(self, time: float) -> int:
        return int((time + self._slack) // self._round)

    def _mind_the_hub(self, *, asked: bool) -> None:
        """Turn to another agent if the hub has long been silent; to this one if it is `asked`."""
        self._hub_silence += self._step
        tracker, hub = self._tracker, self.hub
        if asked and self._is_vacant and tracker.time:
            self.hub = self._index
        elif self._hub_silence > self._late:
            # Before the start agents come up one by one, and nobody moves yet.
            stride = 1 if self._hub_heard else self._stride
            self.hub = self._after(hub, stride) if tracker.time else min(tracker.members.now)
            self._hub_heard, self._hub_silence = False, 0.0

    def _after(self, index: int, stride: int) -> int:
        """Return the next member in steps of `stride`. While it hears most, the silent are dead."""
        tracker = self._tracker
        dead = tracker.silent if tracker.has_quorum() else {}
        while True:
            index = (index + stride) % self._swarm.size
            if index == self._index or (index in tracker.members.now and index not in dead):
                return index

    def _closed_round(self, time: float) -> int:
        """Return the last round in which all have reported, or have had the time to."""
        oldest = min([beacon.time for beacon in self._tracker.live.values()], default=time)
        return self._round_of(max(oldest, time - self._wait))

    def _serve(self, beacon: Beacon) -> Beacon:
        """Return `beacon` for everyone, with a digest of all that this agent knows."""
        self._note(beacon)
        digest = self._tracker.summarise(late_before=beacon.time - self._late)
        return self._receipts.serve(self.hub, replaced(beacon, digest=digest))

    def _near(self, beacon: Beacon, group_velocity: Vector, known: float) -> set[int]:
        """Return who needs `beacon` now, given that everyone has one of the time `known`."""
        time, told, near = beacon.time, self._told, set[int]()
        until = time + self._own.usual_age  # A later beacon would come only after this.
        # Beyond that age the robot is about to stand, and more messages would only add to a jam.
        known, self._told = max(known, time - self._late), {}
        for index in self._hindered(beacon, group_velocity, until - known):
            last = told.get(index, known)
            if last <= known or self._hinders(beacon, index, group_velocity, until - last):
                last = time
                near.add(index)
            self._told[index] = last
        for x, y, _ in beacon.walkers[::2]:  # This robot may hide them from those.
            near.update(self._tracker.within((x, y, beacon.position[2]), SIGHT))
        return near

    def _in_step(self, own: Beacon, other: Beacon, group_velocity: Vector) -> bool:
        speed = norm(group_velocity)
        return speed > SPEED and all(
            abs(b.speed - speed) < SPEED and not (b.held or b.urgency) for b in (own, other)
        )

    def _address(self, beacon: Beacon, receivers: set[int]) -> Beacon | None:
        if not receivers:
            return None
        return replaced(
            beacon, to=address(sorted(receivers)), receipt=self._receipts.give(self.hub)
        )
