"""Run time: the seconds since the start, agreed on without synchronised clocks.

Each member counts on its own clock, and skips forward when a message comes from its future. So all
follow the fastest, each within a link's delay of its neighbours, however far their clocks differ.
"""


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
        self._tick = tick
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
        if not 0.0 <= self.step <= self._timeout:
            self.step = self._tick
            self._offset = self.time + self._tick - now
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
