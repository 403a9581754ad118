"""The kinds of value that several tables of keys use."""

from leader_selection.scenario.reading.units import Delay, Share
from leader_selection.scenario.reading.value_types import (
    Kind,
    ListOf,
    Number,
    Text,
)

Keys = dict[str, tuple[Kind, str]]
POSITIVE = Number(1e-6)
CHANCE = Share()
LATENESS = Delay(0, 1e3)
_WORD = "[A-Za-z_][A-Za-z0-9_]{0,63}|[0-9]{1,20}"
NAME = Text(
    _WORD,
    "a name that ROS can use: up to 64 ASCII letters, digits and _, with no digit first "
    "unless all are digits",
    or_whole=True,
)
AGENT = Text(_WORD + r"|[0-9]+\.0*", "an agent's index, from 0, or its name", or_whole=True)
VECTOR = ListOf(Number(), 2, 3, "[1.5, 0, 2]")

OWN = ", or name one of your own as module:name"
