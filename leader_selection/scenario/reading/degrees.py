"""A latitude or a longitude."""

from dataclasses import dataclass

from leader_selection.scenario.reading.located_value import Entry, Node, refuse, shown
from leader_selection.scenario.reading.value_types import Number, Schema, plain_number

_MAVLINK_UNIT = 1e-7
"""Degrees in one count of MAVLink's whole numbers."""


@dataclass(frozen=True)
class Degrees:
    """Decimal degrees, up to `most` either way."""

    name: str
    most: float

    def read(self, node: Node, path: str) -> Entry:
        """Accept a degree sign after the number, and say what any other spelling may be."""
        value = plain_number(node, "°") or plain_number(node)
        if value is None and isinstance(node.value, str) and set(node.value) & {*"°'\"NSEW"}:
            example = "such as 47.3977 for 47°23'52\", and a minus sign for south or west"
            refuse(node, path, f"is {shown(node.value)}; write decimal degrees, {example}")
        if value is None:
            return Number(-self.most, self.most).read(node, path)
        if abs(value) > self.most:
            problem = f"is {value:.10g}, but a {self.name} is from -{self.most:g} to {self.most:g}"
            refuse(node, path, f"{problem}; {self._remedy(value)}")
        return Entry(value, node, path)

    def schema(self) -> Schema:
        """Give the range."""
        return Number(-self.most, self.most).schema()

    def _remedy(self, value: float) -> str:
        if abs(value) <= 180:
            return "are latitude and longitude swapped?"
        if self.most < value < 360 and self.name == "longitude":
            return f"west is negative, so write {value - 360:.10g}"
        if 0.1 < abs(value) * _MAVLINK_UNIT <= self.most:
            return f"if it is in MAVLink's units, write {value * _MAVLINK_UNIT:.7f}"
        return "write decimal degrees"
