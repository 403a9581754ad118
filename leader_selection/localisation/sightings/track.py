"""The last seconds of one robot's odometry, so that a late sighting finds it where it was."""

import math
from collections import deque
from typing import NamedTuple

_SPAN = 3.0
"""Seconds that are kept: the oldest sighting, two rounds, and a slow link."""

_AHEAD = 0.35
"""Seconds for which a robot is taken to drive on after its last reading: two lost heartbeats."""

_BASE = 0.15
"""The least time, in s, over which its velocity is taken."""

_SWERVE = 3.0
"""The acceleration, in m/s² and rad/s², that is still driving and no jump."""

_SMALL = 0.02
"""Metres, and radians, of a jump that may be a pose's jitter."""


class Reading(NamedTuple):
    """The odometry at an instant of run time. The yaw is counted on past a whole turn."""

    time: float
    place: complex
    yaw: float


class Track:
    """Readings in order of time. Before the start, when time stands, it has only the newest."""

    def __init__(self, first: Reading, pose_noise: float) -> None:
        self.last = first
        self._readings = deque([first])
        self._jitter = _SMALL + 8 * pose_noise
        self._velocity, self._turn_rate = 0j, 0.0
        self._jump = self._twist = 0.0

    def add(self, time: float, place: complex, yaw: float) -> None:
        """Take a reading, unless a later one has come."""
        last, readings = self.last, self._readings
        span = time - last.time
        if span < 0.0:
            return
        turn = math.remainder(yaw - last.yaw, math.tau)
        self.last = Reading(time, place, last.yaw + turn)
        if not span:
            readings[-1] = self.last
            return
        # A step looks like a jump twice: as it comes, and against the velocity that it leaves.
        slack = _SWERVE * span * span
        if (jump := abs(place - last.place - self._velocity * span)) > self._jitter + slack:
            self._jump = max(self._jump, jump)
        if (twist := abs(turn - self._turn_rate * span)) > _SMALL + slack:
            self._twist = max(self._twist, twist)
        self._velocity, self._turn_rate = (place - last.place) / span, turn / span
        readings.append(self.last)
        if readings[1].time < time - _SPAN:
            readings.popleft()

    def jumps(self) -> tuple[float, float]:
        """Return the greatest sudden step since the last call, in m and in rad."""
        found, self._jump, self._twist = (self._jump, self._twist), 0.0, 0.0
        return found

    def at(self, time: float) -> Reading | None:
        """Return the odometry at `time`, or None if the readings end long before it."""
        later = self.last
        if time > later.time + _AHEAD:
            return None
        until = min(time, later.time - _BASE) if time > later.time else time
        for earlier in reversed(self._readings):
            if earlier.time <= until:
                break
            later = earlier if time <= earlier.time else later
        if earlier is later:
            return later
        share = (time - earlier.time) / (later.time - earlier.time)
        place = earlier.place + share * (later.place - earlier.place)
        return Reading(time, place, earlier.yaw + share * (later.yaw - earlier.yaw))
