"""The page's line to the master: orders out, on the master's clock, and its answers back."""

import math
from collections import deque
from collections.abc import Collection
from typing import NamedTuple, Protocol

from leader_selection.protocol.orders import Answer, Order

_ASKING = 0.25
"""Seconds between two questions for the master's clock, which also show that it lives."""
_SILENCE = 2.0
"""Seconds without an answer, after which the master counts as not heard."""
_WAY_BACK = 1.0
"""Seconds for which an answer is still awaited, after its order has expired."""


class Reply(NamedTuple):
    """An answer of the master, with times on this computer's clock."""

    order: Order
    answer: Answer
    asked_at: float
    heard_at: float
    """No earlier than the answer came."""


class StopReport(NamedTuple):
    """How far the last stop has come. Agents go by their namespaces."""

    given_at: float
    answered: frozenset[str]
    found: frozenset[str]
    """The agents that were there to be called."""
    master_answered: bool


class Link(Protocol):
    """The way to the swarm. No call waits."""

    where: str
    """The namespace and the domain, in words."""

    def elsewhere(self) -> str:
        """Return how to reach the swarms in other namespaces, if none is in this one."""

    def listen(self, watched: bool) -> tuple[str | None, str | None]:
        """Return the newest setting and snapshot, if any came. Unwatched, ask for no snapshots."""

    def ask(self, order: Order) -> bool:
        """Send `order` to the master now or never. Return whether it was sent."""

    def replies(self) -> list[Reply]:
        """Return the answers that have come since the last call."""

    def stop(self) -> None:
        """Give the emergency stop to every node. Any thread may call it."""

    def stop_report(self, now: float, expected: Collection[str]) -> StopReport | None:
        """Go on with the last stop, if there is one, until the `expected` agents have answered."""

    def drop_stop(self) -> None:
        """Call no further node, as the stop has been released."""


class Line:
    """Needs no synchronised clocks: an answer shows how late it is at least, at the master."""

    def __init__(self, link: Link) -> None:
        self.question = Order()
        """What is asked again and again. Any answer brings the master's clock."""
        self._link = link
        self._asked_at = -math.inf
        self._offsets = deque[tuple[float, float]]()
        """When each recent answer came, and by how much the master's clock is ahead, at least."""
        self._awaited: list[tuple[Order, float]] = []

    @property
    def heard(self) -> bool:
        """Whether the master answers."""
        return bool(self._offsets)

    def send(self, order: Order) -> bool:
        """Send an order whose times are on this computer's clock. Return whether it was sent."""
        if not self.heard:
            return False
        ahead = max(offset for _, offset in self._offsets)
        theirs = order._replace(given=order.given + ahead, expires=order.expires + ahead)
        if sent := self._link.ask(theirs):
            self._awaited.append((theirs, order.expires + _WAY_BACK))
        return sent

    def advance(self, now: float) -> tuple[list[Reply], list[Order]]:
        """Return the new answers, and the orders that have expired without one."""
        replies = self._link.replies()
        self._offsets += [(r.heard_at, r.answer.clock - r.heard_at) for r in replies]
        while self._offsets and now - self._offsets[0][0] > _SILENCE:
            self._offsets.popleft()
        answered = [reply.order for reply in replies]
        awaited = [(order, until) for order, until in self._awaited if order not in answered]
        self._awaited = [(order, until) for order, until in awaited if now < until]
        if now - self._asked_at >= _ASKING:
            self._asked_at = now
            self._link.ask(self.question)
        return replies, [order for order, until in awaited if now >= until]
