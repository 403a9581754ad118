"""The kind of value that an edge is: two agents, and perhaps a weight."""

from dataclasses import dataclass

from leader_selection.scenario.reading.doubts import doubt
from leader_selection.scenario.reading.located_value import Entry, Node
from leader_selection.scenario.reading.value_types import Kind, ListOf, Number, Schema

_WEIGHT = Number(1e-6, 1e6)
"""Further apart, rounding in the heavy edges would hide the light ones."""


@dataclass(frozen=True)
class Edge:
    """`[a, b]` or `[a, b, weight]`."""

    agent: Kind

    def read(self, node: Node, path: str) -> Entry:
        """Warn of `[0, 1,5]`, which is the edge from 0 to 1 with the weight 5."""
        weighted = isinstance(node.value, list) and len(node.value) == 3
        example = "[0, 1] or, with a weight, [0, 1, 0.5]"
        entry = ListOf(self.agent, 2, 3, example, last=_WEIGHT if weighted else None).read(
            node, path
        )
        if weighted and node.split_number:
            problem = f"may hold a decimal comma: {node.split_number} is read as two items"
            doubt(node, path, f"{problem}; write two agents and a weight, as in [0, 1, 1.5]")
        return entry

    def schema(self) -> Schema:
        """Give each item its own kind."""
        items = [self.agent.schema(), self.agent.schema(), _WEIGHT.schema()]
        return {"type": "array", "items": items, "minItems": 2, "maxItems": 3}
