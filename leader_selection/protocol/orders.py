"""The operator's orders: on their way to the master, and as registers that spread from there."""

from enum import Enum
from typing import NamedTuple

from leader_selection.protocol.messages import Orders

LIFETIME = 3.0
"""Seconds for which an order may be on its way. Later, nobody expects robots to move by it."""
SERIALS_PER_SECOND = 10
"""How fast the least number of a new stop grows with the run time."""


class Verb(str, Enum):
    """What an `Order` asks for. A stop is not among them: it is never too late for one."""

    START = "start"
    PAUSE = "pause"
    RELEASE = "release"
    GOAL = "goal"
    CANCEL = "cancel"
    FORMATION = "formation"
    MISSION = "mission"
    LEAVE = "leave"
    JOIN = "join"
    REMOVE = "remove"
    TAKEOFF = "takeoff"
    LAND = "land"
    HOME = "home"
    OUTCOME = "outcome"
    """Asks what came of the last of those three. The answer is empty while it lasts."""


class Order(NamedTuple):
    """The request of `srv/Order.srv`. Without a verb, it only asks for an `Answer`."""

    verb: str = ""
    given: float = 0.0
    """It was given no earlier than this, in s on the clock of whoever judges it."""
    expires: float = 0.0
    x: float = 0.0
    y: float = 0.0
    shape: str = ""
    spacing: float = 0.0
    name: str = ""
    """Of the robot that leaves, joins or is removed; or of a mission's file."""
    parks: bool = False
    """Whether one that leaves goes to x, y and z."""
    z: float = 0.0
    text: str = ""
    """Of a mission; empty for the scenario's."""
    tables: str = ""
    """The paths that the text names, as JSON."""


class Answer(NamedTuple):
    """The response of `srv/Order.srv`."""

    success: bool
    message: str
    clock: float
    """The master's, as it answered."""
    stopped: bool


class Stale(Enum):
    """Why an order is no longer followed."""

    EXPIRED = "it was too long on its way"
    OVERTAKEN = "a stop came after it, or only just before"

    def text(self, verb: str) -> str:
        """Return the sentence for an operator."""
        return f"the order ({verb}) is dropped, as {self.value}; give it again if you still want it"


def staleness(order: Order, now: float, stopped_at: float) -> Stale | None:
    """Judge `order` by when the last stop came. One from the future is of another clock."""
    if order.verb == Verb.OUTCOME:
        return None
    if order.given <= stopped_at and order.verb != Verb.LAND:
        return Stale.OVERTAKEN
    return None if order.given <= now <= order.expires else Stale.EXPIRED


class OrderBook:
    """One member's copy of the operator's orders. Anyone may stop; only the master does more."""

    def __init__(self) -> None:
        self.orders = Orders()
        self._informed = False

    @property
    def stopped(self) -> bool:
        """Whether the emergency stop is latched."""
        return self.orders.stopped > self.orders.released

    @property
    def going(self) -> bool:
        """Whether robots may move."""
        starts, stopped, released = self.orders
        return starts % 2 == 1 and stopped <= released

    def merge(self, other: Orders) -> None:
        """Take in another member's copy."""
        if other != self.orders:
            # A stop given before we had heard anyone has too low a number to be taken for new.
            renew = self.stopped and not self._informed
            self.orders = Orders(*map(max, self.orders, other))
            if renew:
                self.stop(0.0)
        self._informed = True

    def stop(self, time: float) -> None:
        """Latch the stop. Its number grows with `time`, so no earlier release can undo it."""
        serial = max(self.orders.stopped + 1, int(time * SERIALS_PER_SECOND))
        self.orders = self.orders._replace(stopped=serial)

    def release(self) -> None:
        """Release every stop up to the last that is known here."""
        self.orders = self.orders._replace(released=self.orders.stopped)

    def start(self) -> None:
        """Start or resume. The count rises even if the run is going: held robots wait for that."""
        starts = self.orders.starts
        self.orders = self.orders._replace(starts=starts + 1 + starts % 2)

    def pause(self) -> None:
        """Pause, if the run is going."""
        starts = self.orders.starts
        self.orders = self.orders._replace(starts=starts + starts % 2)
