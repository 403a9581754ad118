"""Messages on their way over the simulated links."""

from collections import defaultdict
from typing import Generic, TypeVar

from leader_selection.sim.network import MASTER, Links

M = TypeVar("M")


class Channel(Generic[M]):
    """The messages of one kind that are under way."""

    def __init__(self, links: Links) -> None:
        self._links = links
        self._due: defaultdict[tuple[int, int], list[M]] = defaultdict(list)

    def send(self, tick: int, sender: int, receiver: int, message: M) -> None:
        """Send on `tick`. The master ticks first, so only its messages can arrive on the same."""
        earliest = 0 if sender == MASTER else 1
        for delay in self._links.delays(sender, receiver):
            self._due[tick + (delay or earliest), receiver].append(message)

    def take(self, tick: int, receiver: int) -> list[M]:
        """Return what arrives on `tick`. Every address must be asked on every tick."""
        return self._due.pop((tick, receiver), [])
