"""The navigator's modes, and every transition between them."""

from enum import Enum, auto


class Mode(Enum):
    """What the group is doing about its goal."""

    IDLE = auto()
    """It has none, and may be steered."""
    SEARCHING = auto()
    """The next leg is being planned. Robots stand, or drive out what they are cleared for."""
    IN_FORMATION = auto()
    """It travels as one, narrowing where it must."""
    BY_PLAN = auto()
    """Each robot follows its own path of a plan for all."""
    WAITING = auto()
    """Something bars the map's way, and may soon leave. The way round is long."""
    NO_WAY = auto()
    """The last search found nothing. It stands."""
    ARRIVED = auto()
    """Only the last glide is left, if anything."""


class Event(Enum):
    """What can change that."""

    GOAL = auto()
    DROPPED = auto()
    """The goal or the formation has changed."""
    ROUTE = auto()
    PLAN = auto()
    DETOUR = auto()
    NOTHING = auto()
    RETRY = auto()
    CHANGED = auto()
    """The scans show something on the way, or the goal or a robot has become free."""
    STUCK = auto()
    """The progress check says so."""
    LEG_OVER = auto()
    """The formation can go no further as one, or the robots have formed up again."""
    THERE = auto()


_UNDER_WAY = {
    Event.CHANGED: Mode.SEARCHING,
    Event.STUCK: Mode.SEARCHING,
    Event.LEG_OVER: Mode.SEARCHING,
    Event.THERE: Mode.ARRIVED,
}

TRANSITIONS: dict[Mode, dict[Event, Mode]] = {
    Mode.IDLE: {Event.GOAL: Mode.SEARCHING, Event.THERE: Mode.ARRIVED},
    Mode.SEARCHING: {
        Event.ROUTE: Mode.IN_FORMATION,
        Event.PLAN: Mode.BY_PLAN,
        Event.DETOUR: Mode.WAITING,
        Event.NOTHING: Mode.NO_WAY,
    },
    Mode.IN_FORMATION: _UNDER_WAY,
    Mode.BY_PLAN: _UNDER_WAY,
    Mode.WAITING: {Event.RETRY: Mode.SEARCHING},
    Mode.NO_WAY: {Event.RETRY: Mode.SEARCHING},
    Mode.ARRIVED: {Event.STUCK: Mode.SEARCHING},
}
"""Every trouble has the one remedy: to plan again from where the robots are."""


def after(mode: Mode, event: Event) -> Mode:
    """Return the mode that `event` leads to. One that cannot come in `mode` raises KeyError."""
    return Mode.IDLE if event is Event.DROPPED else TRANSITIONS[mode][event]
