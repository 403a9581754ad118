"""Run time: the seconds since the start, agreed on without synchronised clocks.

Each member counts on its own clock, and skips forward when a message comes from its future. So all
follow the fastest, each within a link's delay of its neighbours, however far their clocks differ.
"""

from typing import Final

_MEMORY: Final = 0.2
"""Seconds over which the ticks' length is averaged."""
_LATE: Final = 1.5
"""Ticks that take this many times as long as they should show an overloaded computer."""


class RunClock:
    """Turns the ticks of a local clock, which may step either way, into run time."""

    def __init__(self, tick: float, timeout: float) -> None:
        self.running = False
        self.time = 0.0
        """Run time; 0 until the start."""
        self.uptime = 0.0
        """Seconds since the first tick, without jumps. Silences are measured on it."""
        self.step = tick
        """The length of the last tick."""
        self.hold = tick
        """How long a command will hold: a tick, or what ticks have taken if they come late."""
        self.stalled = False
        """Whether the last tick may have come over a timeout late, so that all it knows is old."""
        self._tick = self._mean_step = tick
        self._timeout = timeout
        self._now: float | None = None
        self._offset = 0.0

    def advance(self, now: float) -> None:
        """Move to the local time `now`.

        A step back, or one longer than the timeout, counts as one tick. If that much time really
        passed, the next message says so; a clock that merely jumped drags nobody along.
        """
        last, self._now = self._now, now
        if last is None:
            return
        self.step = now - last
        self.stalled = self.step > self._timeout
        if not 0.0 <= self.step <= self._timeout:
            self.step = self._tick
            self._offset = self.time + self._tick - now
        self._mean_step += (self.step - self._mean_step) * min(1.0, self.step / _MEMORY)
        self.hold = self._mean_step if self._mean_step > _LATE * self._tick else self._tick
        self.uptime += self.step
        if self.running:
            self.time = now + self._offset

    def adopt(self, time: float) -> None:
        """Learn that the run has started, and that it is at least `time` now."""
        assert self._now is not None, "advance comes first"
        if time > self.time or not self.running:
            self.running = True
            self.time = time
            self._offset = time - self._now
