"""The kinds of value that name a place, in metres or in degrees."""

from dataclasses import dataclass

from leader_selection.scenario.reading import limits
from leader_selection.scenario.reading.degrees import Degrees
from leader_selection.scenario.reading.kinds import Keys
from leader_selection.scenario.reading.located_value import Entry, Node
from leader_selection.scenario.reading.value_types import (
    Kind,
    ListOf,
    LongText,
    Number,
    ScalarOr,
    Schema,
    Section,
)

_DEGREES: Keys = {
    "latitude": (Degrees("latitude", 90), "In degrees, on WGS 84. South is negative."),
    "longitude": (Degrees("longitude", 180), "In degrees, on WGS 84. West is negative."),
}
_ALTITUDE = (Number(-1e3, 1e4), "The ground's, in m above the sea, as the autopilot has it.")
_HEIGHT = (Number(-1e4, 1e4), "In m above world.origin.")

ORIGIN_ON_EARTH = Section({**_DEGREES, "altitude": _ALTITUDE}, (*_DEGREES, "altitude"))
PLAN = LongText(limits.PATH_LENGTH, "the path of a .plan file")


def or_degrees(metres: Kind) -> Kind:
    """Return the kind of a place that is in `metres`, or else on Earth."""
    return ScalarOr(metres, Section({**_DEGREES, "height": _HEIGHT}, tuple(_DEGREES)))


@dataclass(frozen=True)
class _OrPlan:
    """A kind, or the path of a .plan file."""

    kind: Kind

    def read(self, node: Node, path: str) -> Entry:
        named = isinstance(node.value, str) and node.value.lower().endswith(".plan")
        return (PLAN if named else self.kind).read(node, path)

    def schema(self) -> Schema:
        return {"anyOf": [self.kind.schema(), {"type": "string", "pattern": r"\.plan$"}]}


_CORNER = ScalarOr(ListOf(Number(), 2, 2, "[-20, 40]"), Section(_DEGREES, tuple(_DEGREES)))
_POLYGON = ListOf(_CORNER, 3, limits.CORNERS, "[[-20, -20], [60, -20], [0, 40]]")
_POLYGONS = ListOf(_POLYGON, 0, limits.CORNERS // 3, "[[[0, 0], [9, 0], [0, 9]]]")
_ZONES: Keys = {
    "inside": (_POLYGONS, "Polygons, within all of which the robots stay."),
    "outside": (_POLYGONS, "Polygons that they keep out of."),
}
FENCE = _OrPlan(ScalarOr(_POLYGON, Section(_ZONES)))
