"""`avoid_collisions`: keeps a robot inside the ball that the others would leave it.

A robot cannot know at once that it is cut off. The others then go round a ball about the last
beacon that they have, which holds its travel at that beacon's speed, and one buffer more. Any of
its beacons may turn out to be that last one, back to the newest that a majority is known to have
(`safety/receipts.py`). So it commits to no path that leaves the ball of any of them. That holds
however late it notices the cut, and costs nothing at a steady speed.

A robot that has been out of touch waits for a timeout before it sets off again. By then everyone
who still moves has heard that it is back, and it has heard where they are.
"""

import math

from leader_selection.protocol.beacon import Beacon
from leader_selection.protocol.causes import Cause, Code
from leader_selection.protocol.config import SwarmConfig
from leader_selection.safety.barrier import Barrier, Situation
from leader_selection.safety.qp import Plane
from leader_selection.safety.tracker import Tracker
from leader_selection.theory.vectors import Vector
from leader_selection.vehicle.envelope import Envelope
from leader_selection.vehicle.layout import Layout


class _Promise:
    """What one beacon allows: to go on until the odometer reads `until`."""

    def __init__(self, time: float, until: float) -> None:
        self.time, self.until = time, until


class _Promises:
    """Those that still bind. The odometer counts commands, so the noise of a pose costs no way."""

    def __init__(self, swarm: SwarmConfig, limits: Envelope) -> None:
        self._limits, self._rolling, self._usual_wait = limits, swarm.rolling, swarm.receipt_time
        self._open = [_Promise(0.0, limits.rolled(0.0, swarm.rolling))]
        self._odometer = self._speed = self._time = 0.0

    def make(self, time: float, speed: float) -> None:
        self._roll(time, speed)
        until, last = self._odometer + self._limits.rolled(speed, self._rolling), self._open[-1]
        if time > last.time:
            self._open.append(_Promise(time, until))
        else:
            last.until = min(last.until, until)

    def release(self, time: float) -> None:
        """Drop those that the beacon of that `time` has replaced."""
        while len(self._open) > 1 and self._open[1].time <= time:
            del self._open[0]

    def free_path(self, time: float, speed: float) -> float:
        """Return how long a path may be, for a robot that was last told to go at `speed`.

        What is left of a ball must last until the next beacon's receipt is due. A robot that used
        it up sooner would stop and go for ever.
        """
        self._roll(time, speed)
        free_path, replaced_at = math.inf, time
        for promise in reversed(self._open):
            left = max(promise.until - self._odometer, 0.0)
            wait = max(replaced_at + self._usual_wait - time, 0.0)
            free_path = min(free_path, left - wait * self._pace(left, wait))
            replaced_at = promise.time
        return free_path

    def _pace(self, way: float, wait: float) -> float:
        """Return the speed that it can keep for `wait` seconds, and still stop within `way`."""
        delay = wait + self._limits.reaction
        return 2 * way / (delay + math.sqrt(delay * delay + 2 * way / self._limits.braking))

    def _roll(self, time: float, speed: float) -> None:
        self._odometer += max(speed, self._speed) * (time - self._time)
        self._speed, self._time = speed, time


class Tether(Barrier):
    """It is the same in every direction, so it only guards, and steers nothing."""

    def __init__(self, swarm: SwarmConfig, limits: Envelope, tracker: Tracker) -> None:
        super().__init__(limits)
        self._tracker, self._promises = tracker, _Promises(swarm, limits)
        self._timeout, self._patience = swarm.beacon_timeout, swarm.patience
        self._watched_at, self._lost_at = 0.0, -math.inf
        self._in_touch, self._free_path = False, 0.0

    def update(self, position: Vector, layout: Layout) -> bool:
        """Follow the links to the others."""
        tracker, timeout = self._tracker, self._timeout
        time, acknowledged = tracker.time, tracker.acknowledged
        self._promises.release(acknowledged)
        linked = (
            time - acknowledged <= self._patience and tracker.has_quorum() and tracker.is_heard()
        )
        hung, tracker.distrusted = tracker.distrusted or time - self._watched_at > timeout, False
        if time and (hung or not linked):
            self._lost_at = time
        self._watched_at, self._in_touch = time, linked and time - self._lost_at > timeout
        return False

    def doubt(self) -> Cause | None:
        """Return that it is out of touch with most robots, or has only just been, if so."""
        return None if self._in_touch else Cause(Code.NO_QUORUM)

    def planes(self, situation: Situation) -> list[Plane]:
        """Find how far it may go, and return no plane."""
        self._free_path = self._promises.free_path(self._tracker.time, situation.speed)
        return []

    def free_path(self, direction: Vector, cone: float) -> float:
        """Return how long a path may be."""
        return self._free_path

    def sign(self, beacon: Beacon) -> Beacon:
        """Return `beacon` as it is, and keep to it from now on."""
        self._promises.release(beacon.time - self._patience)  # It stands until a later receipt.
        self._promises.make(beacon.time, beacon.speed)
        return beacon
