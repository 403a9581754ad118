"""From the key `graph` to connected graphs."""

from leader_selection.scenario.model import Edges, GraphSchedule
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
    return GraphSchedule(cycle, period if len(cycle) > 1 else None)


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


def _graph(item: Entry, agents: Agents, seed: int, place: int) -> Edges:
    if item["type"].value == "random":
        degree = item["degree"].get(graphs.RANDOM_DEGREE)
        return graphs.random_graph(agents.size, degree, stream(seed, f"graph {place}"))
    if not item["edges"].given:
        return graphs.named_graph(item["type"].get("ring"), agents.size)
    pairs = []
    for edge in item["edges"]:
        i, j = (agents.index(end) for end in edge)
        if i == j:
            edge.fail(f"joins {describe(agents.names, [i])} to itself; name two different agents")
        pairs.append((i, j))
    if lost := graphs.cut_off(agents.size, pairs):
        item["edges"].fail(
            f"leaves {describe(agents.names, lost)} cut off, so the graph is disconnected; "
            "add edges from there to the rest"
        )
    return graphs.normalised(pairs)
