"""What is valid in a scenario but probably not meant, and which gains and rate suit it."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from leader_selection.scenario.advice.weight import choose_weight, is_solvable, worst_eigenvalue
from leader_selection.scenario.model import Gains, GraphSchedule, Robot, Scenario
from leader_selection.scenario.sections.agents import describe
from leader_selection.scenario.sections.slots import range_graph
from leader_selection.theory.graphs import Edges, degrees, diameter
from leader_selection.theory.stability import greatest_gain, least_weight

DRIVER_LAG = 0.1
"""How late a real or Gazebo robot is assumed to obey a command, in s."""

_RATES = (10.0, 20.0, 50.0, 100.0)
"""Past the last, an agent's computer is the limit."""


class Recommendation(NamedTuple):
    """Gains and a rate that keep gain·degree·lag within `stability.GAIN_MARGIN`."""

    gains: Gains
    rate: float
    degree: int
    """The most neighbours that an agent has."""
    lag: float
    """Of the formation law at that rate, in s."""


def known_graphs(scenario: Scenario) -> tuple[Edges, ...]:
    """Return the cycle; under `graph.range`, the graph of the starts and that of the slots."""
    reach = scenario.graph.range
    if reach is None:
        return scenario.graph.cycle
    return range_graph(scenario.start.positions, reach), range_graph(scenario.offsets, reach)


def hop_time(scenario: Scenario) -> float:
    """Return the longest that news takes over a link that loses nothing, in s."""
    return 1.0 / scenario.rate + scenario.network.delay + scenario.network.jitter


def recommend(scenario: Scenario) -> Recommendation:
    """Return the scenario's own gains and rate if they suit it, or else the nearest that do.

    The rate rises first, while that helps. Then the gains fall.
    """
    gains, network = scenario.gains, scenario.network
    degree = max(max(degrees(scenario.size, edges)) for edges in known_graphs(scenario))
    latency = network.delay + network.jitter
    response = max(_response(robot) for robot in scenario.robots)
    for rate in (scenario.rate, *(rate for rate in _RATES if rate > scenario.rate)):
        lag = 1.0 / rate + latency + response
        k_p = _capped(gains.k_p, greatest_gain(degree, lag))
        k_u = _capped(gains.k_u, greatest_gain(degree, lag - response))
        if (k_p, k_u) == (gains.k_p, gains.k_u) or 1.0 / rate <= lag / 3 + 1e-9:
            break
    if (k_p, k_u) != (gains.k_p, gains.k_u):
        eigenvalue = worst_eigenvalue(scenario.size, scenario.graph)
        gains = Gains(k_p, k_u, max(gains.k_n, choose_weight(eigenvalue, k_p, k_u)))
    return Recommendation(gains, rate, degree, lag)


def warnings(scenario: Scenario) -> list[str]:
    """Return what a user should know before a run, each with its remedy."""
    checks = (_weight, _links, _reference, _robots, _leftovers)
    return [warning for check in checks for warning in check(scenario)]


def _response(robot: Robot) -> float:
    return robot.pose_delay + DRIVER_LAG * (robot.driver != "built-in")


def _capped(gain: float, most: float) -> float:
    """Return `gain`, or `most` rounded down to two digits if that is less."""
    if gain <= most * (1.0 + 1e-9):
        return gain
    exponent = math.floor(math.log10(most)) - 1
    return float(f"{math.floor(most / 10.0**exponent + 1e-9)}e{exponent}")


def _weight(scenario: Scenario) -> Iterator[str]:
    gains, graphs = scenario.gains, GraphSchedule(known_graphs(scenario))
    eigenvalue = worst_eigenvalue(scenario.size, graphs)
    least = least_weight(eigenvalue, gains.k_p, gains.k_u)
    remedy = f"leave k_n out, or set it to {choose_weight(eigenvalue, gains.k_p, gains.k_u):g}"
    if gains.k_n <= least:
        verdict = "fails" if is_solvable(scenario.size, graphs) else "may fail"
        yield (
            f"gains.k_n is {gains.k_n:g}, so the condition λ²(4 k_n k_p k_u − k_u²) > 1 {verdict} "
            f"for the worst leader and the error may rise between hand-overs; it holds for "
            f"k_n > {least:.5g}: {remedy}"
        )
    elif gains.k_n < 1.0:
        yield f"gains.k_n is {gains.k_n:g}, but the bound on the decay needs at least 1; {remedy}"


def _links(scenario: Scenario) -> Iterator[str]:
    network, hop, lapse = scenario.network, hop_time(scenario), scenario.reference.timeout
    stays_lost = max(network.loss, 1.0 - 1.0 / network.burst)
    if network.loss * stays_lost ** ((network.timeout - hop) * scenario.rate) > 1e-4:
        yield (
            f"runs of lost messages will outlast network.timeout, {network.timeout:g} s, and "
            "live neighbours will be taken for dead; lengthen it, or raise rate"
        )
    if scenario.size * hop >= lapse:
        hops = max(diameter(scenario.size, edges) for edges in set(known_graphs(scenario)))
        if (hops + 1) * hop >= lapse:
            yield (
                f"a reference takes up to {(hops + 1) * hop:.3g} s to cross the graph, and lapses "
                f"after {lapse:g} s; set reference.timeout to {math.ceil(2 * (hops + 1) * hop)}"
            )


def _reference(scenario: Scenario) -> Iterator[str]:
    reference = scenario.reference
    limit = min((r.max_speed for r in scenario.robots if r.max_speed), default=math.inf)
    speeds = [reference.speed] if reference.waypoints else []
    fastest = max(speeds + [math.hypot(*velocity) for velocity in reference.velocities])
    if fastest > limit:
        yield (
            f"the reference reaches {fastest:.3g} m/s and the slowest robot {limit:g} m/s, so the "
            "group will go slower than it is told; lower the reference"
        )
    for place, point in enumerate(reference.waypoints):
        sides = zip(point, scenario.safety.bounds or (), strict=False)
        if not all(low <= x <= high for x, (low, high) in sides):
            yield f"reference.waypoints[{place}] is outside safety.bounds; move it inside"
            break


def _robots(scenario: Scenario) -> Iterator[str]:
    real = {i: robot for i, robot in enumerate(scenario.robots) if robot.driver == "hardware"}
    if not real:
        return
    if unlimited := [i for i, robot in real.items() if robot.max_speed is None]:
        who = describe(scenario.names, unlimited)
        yield f"nothing limits the speed of the hardware of {who}; set robots.max_speed"
    if not scenario.safety.avoid_collisions:
        yield "nothing keeps the robots apart; set safety.avoid_collisions for hardware"
    advised = recommend(scenario)
    if advised.gains.k_p < scenario.gains.k_p:
        yield (
            f"with gains.k_p at {scenario.gains.k_p:g}, robots that obey {DRIVER_LAG:g} s late may "
            f"oscillate; lower it to {advised.gains.k_p:g}, at a rate of {advised.rate:g}"
        )


def _leftovers(scenario: Scenario) -> Iterator[str]:
    end = scenario.duration or math.inf
    if late := [place for place, fault in enumerate(scenario.faults) if fault.at >= end]:
        yield f"faults[{late[0]}] is due after the run ends at {end:g} s; lengthen the duration"
    for index, name in enumerate(scenario.names):
        if name.isdigit() and index != int(name) < scenario.size:
            yield (
                f"where the scenario refers to an agent, a bare {name} is an index, from 0; "
                f'write "{name}" in quotes for the agent of that name'
            )
            break
