"""From the key `graph` to connected graphs."""

from leader_selection.scenario.model import GraphSchedule
from leader_selection.scenario.reading import limits
from leader_selection.scenario.reading.located_value import Entry
from leader_selection.scenario.sections.agents import Agents, describe
from leader_selection.scenario.sections.draws import stream
from leader_selection.scenario.sections.timing import read_period
from leader_selection.theory import graphs


def read_graph(section: Entry, agents: Agents, seed: int, tick: float) -> GraphSchedule:
    """Return the schedule. Each random graph of a cycle has its own stream of draws."""
    form = section.one_of("type", "edges", "range", "cycle")
    if section["period"].given and form != "cycle":
        section["period"].fail("goes only with graph.cycle; add a cycle, or remove the period")
    items = list(section["cycle"]) or [section]
    for item in (section, *items):
        if item["degree"].given and item["type"].value != "random":
            item["degree"].fail("goes only with type: random; remove it")
    if form == "range":
        return GraphSchedule((), range=section["range"].value)
    for item in section["cycle"]:
        if item.one_of("type", "edges") is None:
            item.fail("is empty; give it a type or edges")
    _check_size(section, items, agents.size)
    cycle = tuple(_graph(item, agents, seed, place) for place, item in enumerate(items))
    period = read_period(section["period"], 2.0, tick)
    return GraphSchedule.of(cycle, period if len(cycle) > 1 else None)


def _check_size(section: Entry, items: list[Entry], size: int) -> None:
    every_pair = size * (size - 1) // 2
    total = listed = 0
    for item in items:
        kind = item["type"].get("ring")
        if item["edges"].given:
            listed += len(item["edges"].value)
        elif kind == "random":
            wanted = round(size * item["degree"].get(graphs.RANDOM_DEGREE) / 2)
            listed += min(max(wanted, size - 1), every_pair)
        else:
            total += {"complete": every_pair, "grid": 2 * size}.get(kind, size)
    for count, limit, what in (
        (listed, limits.LISTED_EDGES, "listed or random edges"),
        (total + listed, limits.EDGES, "edges"),
    ):
        if count > limit:
            section.fail(f"has {count:,} {what}, over the limit of {limit:,}; use a sparser graph")


def _graph(item: Entry, agents: Agents, seed: int, place: int) -> graphs.Graph:
    if item["type"].value == "random":
        degree = item["degree"].get(graphs.RANDOM_DEGREE)
        return graphs.Graph(
            graphs.random_graph(agents.size, degree, stream(seed, f"graph {place}"))
        )
    if not item["edges"].given:
        return graphs.Graph(graphs.named_graph(item["type"].get("ring"), agents.size))
    pairs: dict[graphs.Edge, float] = {}
    for edge in item["edges"]:
        i, j = sorted(agents.index(end) for end in edge.value[:2])
        if i == j:
            edge.fail(f"joins {describe(agents.names, [i])} to itself; name two different agents")
        weight = edge.value[2].value if edge.value[2:] else 1.0
        if pairs.setdefault((i, j), weight) != weight:
            edge.fail(
                f"gives the edge of {describe(agents.names, [i, j])} the weight {weight}, but it "
                f"has {pairs[i, j]} already; an edge has one weight both ways, so list it once"
            )
    if lost := graphs.cut_off(agents.size, pairs):
        item["edges"].fail(
            f"leaves {describe(agents.names, lost)} cut off, so the graph is disconnected; "
            "add edges from there to the rest"
        )
    edges = graphs.normalised(pairs)
    weights = tuple(pairs[edge] for edge in edges)
    return graphs.Graph(edges, () if set(weights) == {1.0} else weights)
