"""Seeded links that lose, repeat, delay and so reorder messages."""

import math
from random import Random

from leader_selection.scenario.model import EPSILON, Network

MASTER = -1
"""The master's address. An agent's is its index."""


class Links:
    """Decides the fate of each message."""

    def __init__(self, tick: float, random: Random) -> None:
        self.settings = Network()
        self.sides: list[dict[int, int]] = []
        """For each partition in force, the part of every address."""
        self._tick = tick
        self._random = random
        self._in_burst: set[tuple[int, int]] = set()

    @property
    def settings(self) -> Network:
        """The faults of every link."""
        return self._settings

    @settings.setter
    def settings(self, settings: Network) -> None:
        self._settings = settings
        self._flawless = not (
            settings.loss or settings.duplicate or settings.delay or settings.jitter
        )

    def cut(self, sender: int, receiver: int) -> bool:
        """Return whether a partition lies between two addresses."""
        return any(side[sender] != side[receiver] for side in self.sides)

    def delays(self, sender: int, receiver: int) -> tuple[int, ...]:
        """Return the ticks that each copy of a message spends under way; none if it is lost."""
        if self.sides and self.cut(sender, receiver):
            return ()
        if self._flawless:
            return (0,)
        if self._lost((sender, receiver)):
            return ()
        if self._random.random() < self._settings.duplicate:
            return (self._delay(), self._delay())
        return (self._delay(),)

    def _lost(self, link: tuple[int, int]) -> bool:
        """Step a two-state chain whose losses have the given share and mean run length."""
        loss, burst = self._settings.loss, self._settings.burst
        chance = loss
        if burst * (1.0 - loss) > 1.0:
            chance = 1.0 - 1.0 / burst if link in self._in_burst else loss / (burst * (1.0 - loss))
        if self._random.random() < chance:
            self._in_burst.add(link)
            return True
        self._in_burst.discard(link)
        return False

    def _delay(self) -> int:
        settings = self._settings
        seconds = settings.delay + settings.jitter * (2.0 * self._random.random() - 1.0)
        return max(0, math.ceil((seconds - EPSILON) / self._tick))
