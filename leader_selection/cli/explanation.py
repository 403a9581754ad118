"""What `check` says about a valid scenario."""

import math
import re
import textwrap
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from leader_selection.agent.leadership.transitions import failover_bound
from leader_selection.cli.bandwidth import explain_bandwidth
from leader_selection.protocol.config import heartbeat_ticks
from leader_selection.scenario.advice.deputies import deputy_warnings
from leader_selection.scenario.advice.drivers import live_problem
from leader_selection.scenario.advice.forecast import forecast, message_age
from leader_selection.scenario.advice.gains import hop_time, known_graphs, recommend
from leader_selection.scenario.advice.gps import explain_wander
from leader_selection.scenario.advice.mission import duration, legs
from leader_selection.scenario.advice.odometry import explain_odometry
from leader_selection.scenario.advice.payoff import verdict
from leader_selection.scenario.advice.weight import is_solvable, worst_eigenvalue
from leader_selection.scenario.dump import graph_type
from leader_selection.scenario.fencing import scenario_gap
from leader_selection.scenario.mission import Mission
from leader_selection.scenario.model import PAPER_LAW, GraphSchedule, Safety, Scenario
from leader_selection.scenario.sections.agents import describe
from leader_selection.scenario.sections.strategies import find_strategy
from leader_selection.theory.graphs import Graph, degrees, diameter, laplacian
from leader_selection.theory.spectrum import (
    algebraic_connectivity,
    grounded_eigenvalues,
    least_grounded_eigenvalue,
)
from leader_selection.theory.stability import GAIN_MARGIN, least_weight, slow_mode_time

_MOST_ROWS = 20
_UNIT = re.compile(r"(?<=\d) (?=(s|m|Hz)\b)")


class _Graph(NamedTuple):
    """One row of the table of graphs. Where they are too large to solve, λ_{2,l} is a bound."""

    name: str
    edges: int
    degree: int
    diameter: int
    connectivity: float | None
    worst: float
    best: float | None
    mean_degree: float
    """With each neighbour counted by its weight."""


def explain(scenario: Scenario) -> Iterator[str]:
    """Yield the lines of the explanation."""
    graphs = _survey(scenario)
    sections = {
        "Swarm": _swarm(scenario),
        **({"Mission": _mission(scenario, scenario.mission)} if scenario.mission else {}),
        **({"Outdoors": iter(outdoors)} if (outdoors := list(_outdoors(scenario))) else {}),
        "Graphs": _table(scenario, graphs),
        "Gains": _gains(scenario, graphs),
        "Rates": _rates(scenario, graphs),
        "Bandwidth": explain_bandwidth(scenario),
        "Settling": _settling(scenario),
        "Selection": verdict(scenario),
        "Recommended": _advice(scenario),
    }
    if scenario.law.name != PAPER_LAW:
        for title in ("Gains", "Settling", "Selection", "Recommended"):
            del sections[title]
        sections["Law"] = _own_law(scenario)
    if odometry := list(explain_odometry(scenario)):
        sections["Odometry"] = iter(odometry)
    if wander := list(explain_wander(scenario)):
        sections["GPS"] = iter(wander)
    for title, lines in sections.items():
        yield f"\n{title}"
        for line in lines:
            joined = _UNIT.sub("\xa0", line)  # so that a number stays with its unit
            wrapped = textwrap.fill(joined, 100, initial_indent="  ", subsequent_indent="  ")
            yield wrapped.replace("\xa0", " ")


def _outdoors(scenario: Scenario) -> Iterator[str]:
    if origin := scenario.origin:
        yield (
            f"x is east and y north of latitude {origin.latitude:.10g}, longitude "
            f"{origin.longitude:.10g}. z is the height over {origin.altitude:g} m above the sea."
        )
    if fence := scenario.safety.fence:
        sides = (("inside", len(fence.inside)), ("outside", len(fence.outside)))
        kept = " and ".join(f"{side} {n} polygon{'s' * (n > 1)}" for side, n in sides if n)
        room = fence.clearances(scenario.start.positions).min()
        yield (
            f"The fence keeps the robots {kept}. The group stops {scenario_gap(scenario):.2g} m "
            f"from it, and the nearest robot starts {room:.3g} m from it."
        )
    if problem := live_problem(scenario):
        yield f"It can be simulated, but {problem}."


def _survey(scenario: Scenario) -> list[_Graph]:
    size, cycle = scenario.size, known_graphs(scenario)
    solvable = is_solvable(size, GraphSchedule.of(cycle))

    def row(graph: Graph) -> _Graph:
        edges, alone = graph.edges, GraphSchedule.of([graph])
        mean = 2 * (sum(graph.weights) or len(edges)) / size
        shape = (graph_type(size, edges) or "other", len(edges), max(degrees(size, edges)))
        if not solvable:
            bound = least_grounded_eigenvalue(size, min(graph.weights, default=1.0))
            return _Graph(*shape, diameter(size, edges), None, bound, None, mean)
        matrix = laplacian(size, *graph)
        values = grounded_eigenvalues(matrix)
        worst = float(values.min()) or worst_eigenvalue(size, alone)
        spectrum = (algebraic_connectivity(matrix), worst, float(values.max()))
        return _Graph(*shape, diameter(size, edges), *spectrum, mean)

    rows = {graph: row(graph) for graph in set(cycle)}
    if scenario.graph.range is None:
        return [rows[graph] for graph in cycle]
    return [rows[cycle[0]]._replace(name="starts"), rows[cycle[1]]._replace(name="slots")]


def _swarm(scenario: Scenario) -> Iterator[str]:
    length = "until stopped" if scenario.duration is None else f"for {scenario.duration:g} s"
    kinds = Counter(f"{robot.model} ({robot.driver})" for robot in scenario.robots)
    yield (
        f"{scenario.size} agents in {scenario.dimension}D, {length}, seed {scenario.seed}. "
        f"Robots: {', '.join(f'{count} {kind}' for kind, count in kinds.items())}."
    )
    yield f"Strategy {scenario.selection.strategy}, propagation by {scenario.propagation}."
    if absent := scenario.start.absent:
        yield f"No members until they join: {describe(scenario.names, absent)}."
    if deputies := scenario.selection.deputies:
        yield f"Deputies, who hear the master too: {describe(scenario.names, deputies)}."
    for i, robot in enumerate(scenario.robots):
        if robot.driver == "hardware" and robot.pose.origin == "start":
            place = ", ".join(f"{x:.3f}" for x in scenario.start.positions[i][: scenario.dimension])
            facing = f", heading {scenario.start.headings[i]:.3f} rad"
            yield (
                f"Start the driver of {scenario.names[i]} with the robot at ({place}) m"
                f"{facing * (robot.command.frame == 'body')}."
            )


def _mission(scenario: Scenario, mission: Mission) -> Iterator[str]:
    def span(seconds: float) -> str:
        return "until the end" if seconds == math.inf else f"about {seconds:.0f} s"

    first, *later = legs(scenario)
    for number, leg in enumerate(first[:_MOST_ROWS]):
        yield f"{number:>3}  {leg.text}: {span(leg.seconds)}"
    if len(first) > _MOST_ROWS:
        yield f"and {len(first) - _MOST_ROWS} more"
    if later:
        yield f"Each later lap takes {span(sum(leg.seconds for leg in later[0]))}."
    laps = f", in {mission.repeat} laps" * bool(later and mission.repeat)
    whole = (
        "goes on until the end" if mission.endless else f"takes {span(duration(scenario))}{laps}"
    )
    yield f"The mission {whole}."


def _table(scenario: Scenario, graphs: list[_Graph]) -> Iterator[str]:
    if scenario.graph.range is not None:
        yield f"Neighbours are those within {scenario.graph.range:g} m."
    elif scenario.graph.period is not None:
        yield f"A cycle of {len(graphs)}, each for {scenario.graph.period:g} s."
    if scenario.graph.weights:
        yield "The edges have weights. Eigenvalues and times count them; the degree does not."
    paper = scenario.law.name == PAPER_LAW
    layout = "{:<9}{:>8}{:>12}{:>10}{:>10}{:>14}{:>14}{:>14}"
    yield layout.format(
        *("graph", "edges", "max degree", "diameter", "λ_2"),
        *("least λ_2,l", "most λ_2,l", "slowest (s)"),
    )
    gains, lag = scenario.gains, message_age(scenario) / scenario.rate
    gain = gains.k_p if scenario.propagation == "relay" else min(gains.k_p, gains.k_u)
    for graph in graphs[:_MOST_ROWS]:
        time = slow_mode_time(graph.worst, gain, graph.mean_degree, lag) if paper else None
        numbers = (graph.connectivity, graph.worst, graph.best, time)
        yield layout.format(*graph[:4], *("-" if x is None else f"{x:.3g}" for x in numbers))
    if len(graphs) > _MOST_ROWS:
        yield f"and {len(graphs) - _MOST_ROWS} more"
    if paper:
        yield (
            "Slowest: the time in which the worst fixed leader brings the slowest error to a tenth."
        )
    if graphs[0].best is None:
        yield "The graphs are too large to solve: the least λ_2,l shown is that of any graph."


def _own_law(scenario: Scenario) -> Iterator[str]:
    yield f"{scenario.law.name}, with the settings {scenario.law.settings}."
    yield (
        "Forecasts and advice on gains hold for the paper's law alone, so none are given. To judge "
        "this law, run `simulate`, or `compare --model distributed`."
    )
    if scenario.steered:
        yield (
            "Waypoints are steered for and judged by the slots. If the law holds the robots "
            "elsewhere, the group may not arrive; use reference.velocities then."
        )


def _gains(scenario: Scenario, graphs: list[_Graph]) -> Iterator[str]:
    gains = scenario.gains
    least = least_weight(min(graph.worst for graph in graphs), gains.k_p, gains.k_u)
    yield (
        f"k_p {gains.k_p:g}, k_u {gains.k_u:g}, k_n {gains.k_n:g}. The error falls between "
        f"hand-overs, for every leader of these graphs, if k_n > {least:.5g}: "
        f"{'that holds' if gains.k_n > least else 'that does not hold'}."
    )
    for warning in deputy_warnings(scenario):
        yield f"But {warning}."
    if scenario.graph.range is not None:
        anywhere = least_weight(least_grounded_eigenvalue(scenario.size), gains.k_p, gains.k_u)
        yield f"On any connected graph that the robots may form, it does if k_n > {anywhere:.5g}."


def _rates(scenario: Scenario, graphs: list[_Graph]) -> Iterator[str]:
    hop, timeout = hop_time(scenario), scenario.network.timeout
    hops = max(graph.diameter for graph in graphs)
    switching = scenario.graph.period is not None or scenario.graph.range is not None
    reference = f"a new reference every {scenario.reference.period:g} s"
    if scenario.steered:
        reference = "a reference that is steered toward the waypoints"
    yield (
        f"Control at {scenario.rate:g} Hz, selection every {scenario.selection.period:g} s, "
        f"{reference}. News crosses a link in {hop:g} s."
    )
    central = find_strategy(scenario.selection.strategy).central
    quiet = (heartbeat_ticks(scenario) - 1) / scenario.rate
    usual, worst = (
        failover_bound(timeout, n, hop, switching=switching, central=central, quiet=quiet)
        for n in (hops, scenario.size - 1)
    )
    stretched = f", or {worst:.3g} s if the faults stretch the graph into a line" * (worst > usual)
    lossy = " Lost messages add to that." * (scenario.network.loss > 0)
    yield (
        f"A silent neighbour is dropped after {timeout:g} s. Failover takes at most {usual:.3g} s "
        f"at a diameter of {hops}{stretched}.{lossy}"
    )


def _settling(scenario: Scenario) -> Iterator[str]:
    reference = scenario.reference
    if scenario.steered:
        yield (
            "The master keeps steering toward the waypoints, so the run will have no settling "
            "time. Judge it by whether the group arrives, and by its formation error. The centre "
            f"stops within reference.tolerance, {reference.tolerance:g} m, of the last waypoint."
        )
    yield _prediction(scenario)
    limited = any(r.max_speed or r.max_turn_rate or r.max_acceleration for r in scenario.robots)
    if limited or scenario.faults or scenario.safety != Safety():
        yield "This leaves out the robots' limits, the safety filters and the faults."


def _prediction(scenario: Scenario) -> str:
    result = forecast(scenario)
    if result is None:
        return "The scenario is too large for a quick prediction; go by the slowest times above."
    text = f"Predicted settling time: {result.settling_time:.2f} s"
    if scenario.steered:
        text = f"A single step of the reference would settle in {result.settling_time:.2f} s"
    if result.changes > 1:
        text += f", the mean over the first {result.changes} changes of the reference"
    if result.unsettled:
        text += f"; {result.unsettled} of {result.changes} will not settle within the period"
    return text + "."


def _advice(scenario: Scenario) -> Iterator[str]:
    advised = recommend(scenario)
    gains = advised.gains
    yield f"gains: {{k_p: {gains.k_p:g}, k_u: {gains.k_u:g}, k_n: {gains.k_n:g}}}"
    yield f"rate: {advised.rate:g}"
    unchanged = (gains, advised.rate) == (scenario.gains, scenario.rate)
    degree = f"up to {advised.degree:g} neighbour" + "s" * (advised.degree != 1)
    if scenario.graph.weights:
        degree = f"weights that add up to {advised.degree:g} at one agent"
    yield (
        f"{'No change: these' if unchanged else 'These'} keep gain × degree × lag "
        f"within {GAIN_MARGIN:g}, with {degree} and a lag of "
        f"{advised.lag:.3g} s, which is stable even if all of that lag is in the robot."
    )
    if not unchanged:
        yield _prediction(replace(scenario, gains=gains, rate=advised.rate))
        if all(not r.kinematics.solid and r.driver == "built-in" for r in scenario.robots):
            yield "Built-in points are stable with the scenario's own, too."
