"""From Python values to the nodes that a file would give, so that one reader checks both."""

import os
from collections.abc import Mapping, Sequence
from numbers import Integral, Real
from typing import Any

from leader_selection.errors import InputError
from leader_selection.scenario.reading import limits
from leader_selection.scenario.reading.doubts import doubt
from leader_selection.scenario.reading.located_value import Node


def to_node(value: object, source: str) -> Node:
    """Convert nested mappings, sequences, arrays and scalars. `source` names them in errors."""
    remaining = limits.VALUES

    def convert(item: Any, path: str, depth: int) -> Node:
        nonlocal remaining
        remaining -= 1
        if depth > limits.NESTING or remaining < 0:
            raise InputError(
                f"{source}: {path} is past the limit of {limits.NESTING} levels or "
                f"{limits.VALUES:,} values; make it smaller"
            )
        if hasattr(item, "tolist"):
            item = item.tolist()
        if isinstance(item, str | os.PathLike):
            return Node(os.fsdecode(item), source, quoted=True)
        if item is None or isinstance(item, bool):
            return Node("null" if item is None else str(item).lower(), source)
        if isinstance(item, Real):
            return Node(_number(item), source)
        if isinstance(item, Mapping):
            pairs = {
                str(key): (
                    convert(key, path, depth + 1),
                    convert(inner, f"{path}.{key}".lstrip("."), depth + 1),
                )
                for key, inner in item.items()
            }
            return Node(pairs, source)
        if isinstance(item, Sequence):
            return Node([convert(inner, path, depth + 1) for inner in item], source)
        raise InputError(
            f"{source}: {path or 'the value'} is a {type(item).__name__}; "
            "give numbers, text, lists and dicts"
        )

    return convert(value, "", 0)


def without_networkx(keys: Mapping[str, Any]) -> dict[str, Any]:
    """Replace networkx graphs, as `graph` or in its cycle, by their edges.

    Without `agents`, the first graph gives their number, or their names if its nodes are text.
    """
    result, graph = dict(keys), keys.get("graph")
    if isinstance(graph, Mapping) and isinstance(graph.get("cycle"), list | tuple):
        result["graph"] = {**graph, "cycle": [_plain(item, result) for item in graph["cycle"]]}
    elif graph is not None:
        result["graph"] = _plain(graph, result)
    return result


def _plain(graph: Any, keys: dict[str, Any]) -> Any:
    """Return one graph. A view such as `G.edges(data="weight")` has None for a missing weight."""
    if _is_networkx(graph):
        return _edges(graph, keys)
    if isinstance(graph, Mapping) and type(graph.get("edges")).__module__.startswith("networkx."):
        return {**graph, "edges": [[x for x in edge if x is not None] for edge in graph["edges"]]}
    return graph


def _number(number: Any) -> str:
    if abs(number) > 10**100:  # too long for float() or str(), and refused in any case
        return "inf"
    return str(int(number)) if isinstance(number, Integral) else repr(float(number))


def _is_networkx(value: object) -> bool:
    return hasattr(value, "is_directed") and hasattr(value, "edges")


def _edges(graph: Any, keys: dict[str, Any]) -> dict[str, Any]:
    """Nodes that are indices or names keep their meaning; others are numbered in their order."""
    if graph.is_directed():
        raise InputError("build_scenario: graph is directed; pass graph.to_undirected()")
    if any(weight not in (1, None) for *_, weight in graph.edges(data="weight")):
        problem = "has edge weights, which are ignored: every link counts as 1"
        remedy = 'to use them, pass graph={"edges": graph.edges(data="weight")} and agents'
        doubt(Node("", "build_scenario"), "graph", f"{problem}; {remedy}")
    elif len(set(graph.edges())) < len(graph.edges()):
        problem = "has parallel edges, which add no weight: every link counts as 1"
        doubt(Node("", "build_scenario"), "graph", f"{problem}; pass networkx.Graph(graph)")
    nodes = list(graph)
    named = all(isinstance(node, str) for node in nodes)
    agents = keys.setdefault("agents", nodes if named else len(nodes))
    size = len(agents) if isinstance(agents, list | tuple) else agents
    if isinstance(size, int) and size != len(nodes):
        raise InputError(
            f"build_scenario: graph has {len(nodes)} nodes for {size} agents; give one for each"
        )
    keep = set(nodes) == set(range(len(nodes))) or (named and not isinstance(agents, int))
    label = {node: node if keep else index for index, node in enumerate(nodes)}
    return {"edges": [[label[a], label[b]] for a, b in graph.edges()]}
