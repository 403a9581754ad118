"""How far a robot can get before it stands still. The filters' guarantees rest on this."""

import math
from collections.abc import Callable
from typing import NamedTuple


class Envelope(NamedTuple):
    """One robot's size and limits as every agent knows them. A missing limit is infinite."""

    radius: float
    margin: float
    """For errors of pose and tracking, in m."""
    buffer: float
    """What it keeps clear beyond that, where it can, in order to manoeuvre."""
    speed: float
    braking: float
    """In m/s²."""
    pickup: float
    """How fast its speed may grow, in m/s². Finite wherever others rely on its beacon."""
    reaction: float
    """Seconds for which a command is taken to act: its own tick, and one for a late successor."""
    latency: float
    """The same, and the link delay by which two agents' run times can differ."""
    usual_age: float
    """The greatest age of its newest beacon while none is lost, in s."""
    downwash: float
    flies: bool

    def stopping(self, speed: float) -> float:
        """Return speed·reaction + speed²/(2·braking): the path that a command commits it to."""
        return speed * (self.reaction + speed / (2 * self.braking))

    def safe_speed(self, free_path: float) -> float:
        """Return the speed whose `stopping` is `free_path`."""
        if free_path == math.inf:
            return free_path
        return (
            2
            * free_path
            / (self.reaction + math.sqrt(self.reaction**2 + 2 * free_path / self.braking))
        )

    def rolled(self, speed: float, seconds: float) -> float:
        """Return the radius, about its last beacon, of the ball that it gets once it is silent.

        It holds `seconds` of travel at the beacon's speed, and a buffer in which to speed up.
        """
        return speed * seconds + self.stopping(speed) + self.buffer

    def reach(self, speed: float, age: float) -> float:
        """Return the radius, about a beacon, that holds every path it can be committed to by now.

        Since the beacon it may have sped up at `pickup`, as far as its limit; then it brakes.
        """
        span, spare = age + self.latency, self.speed - speed
        rising = spare / self.pickup if spare > 0.0 else 0.0
        rising = min(span, rising)  # Also if both limits are infinite.
        top = speed + self.pickup * rising
        return top * (span + top / (2 * self.braking)) - (top - speed) * rising / 2

    def approach(self, gap: float) -> float:
        """Return the barrier α(gap): the speed at which it may close a gap, or must open it.

        Two robots that each close it at that speed, each seeing the other late, do not overshoot.
        """
        distance = gap if gap > 0.0 else min(-gap, 2 * self.buffer)
        speed = distance / (2 * (self.usual_age + self.latency))
        if self.braking < math.inf and (braked := math.sqrt(self.braking * distance / 4)) < speed:
            speed = braked
        return speed if gap > 0.0 else -speed

    def horizon(self, speed: float) -> float:
        """Return the gap beyond which neither `approach` nor `stopping` limits `speed`."""
        return speed * (2 * (self.usual_age + self.latency) + 4 * speed / self.braking)


def fastest(needed: Callable[[float], float], free_path: float, limit: float) -> float:
    """Return the speed, up to `limit`, at which the growing `needed` is `free_path`."""
    if limit < math.inf and needed(limit) <= free_path:
        return limit
    low, high = 0.0, 1024.0
    for _ in range(30):
        middle = (low + high) / 2
        low, high = (middle, high) if needed(middle) <= free_path else (low, middle)
    return low
