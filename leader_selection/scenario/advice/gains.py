"""The gains and the rate that suit a scenario."""

import math
from typing import NamedTuple

from leader_selection.scenario.advice.weight import choose_weight, worst_eigenvalue
from leader_selection.scenario.model import Gains, Scenario
from leader_selection.scenario.sections.slots import range_graph
from leader_selection.theory.graphs import Graph, greatest_degree
from leader_selection.theory.stability import greatest_gain, unpredicted_lag
from leader_selection.vehicle.robot import Robot

PAPER_GAINS = (5.0, 2.5)
"""k_p and k_u, in 1/s."""

DRIVER_LAG = 0.1
"""How late a real or Gazebo robot is assumed to obey, at the least, in s."""

_RATES = (10.0, 20.0, 50.0, 100.0)
"""Past the last, an agent's computer is the limit."""


class Recommendation(NamedTuple):
    """Gains and a rate that keep gain·degree·lag within `stability.GAIN_MARGIN`."""

    gains: Gains
    rate: float
    degree: float
    """The most neighbours that an agent has, each counted by its weight."""
    lag: float
    """Of the formation law at that rate, in s."""


def known_graphs(scenario: Scenario) -> tuple[Graph, ...]:
    """Return the cycle; under `graph.range`, the graph of the starts and that of the slots."""
    reach = scenario.graph.range
    if reach is None:
        return scenario.graph.graphs
    return tuple(Graph(range_graph(x, reach)) for x in (scenario.start.positions, scenario.offsets))


def hop_time(scenario: Scenario) -> float:
    """Return the longest that news takes over a link that loses nothing, in s."""
    return 1.0 / scenario.rate + scenario.network.delay + scenario.network.jitter


def recommend(scenario: Scenario) -> Recommendation:
    """Return the scenario's own gains and rate if they suit it, or else the nearest that do.

    The rate rises first, while that helps. Then the gains fall.
    """
    gains, network = scenario.gains, scenario.network
    degree = _degree(scenario)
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


def choose_gains(scenario: Scenario) -> tuple[float, float]:
    """Return k_p and k_u for a file that gives none: the paper's, unless a robot is said to lag.

    Then k_p falls to what the robots can follow. The estimator never waits for a robot, so k_u
    rises to make up for that, as far as the links allow.
    """
    k_p, k_u = PAPER_GAINS
    if not any(robot.response.total for robot in scenario.robots):
        return k_p, k_u
    degree, hop = _degree(scenario), hop_time(scenario)
    lower = _capped(k_p, greatest_gain(degree, hop + max(map(_response, scenario.robots))))
    return lower, max(k_u, _capped(round(k_u * k_p / lower, 1), greatest_gain(degree, hop)))


def stable_gains(scenario: Scenario) -> tuple[float, float]:
    """Return the greatest k_p and k_u that a running swarm may be given.

    Where a robot acts late, that is the advised gain. Where nothing does, it is twice that, from
    which a step of the paper's law would pass the neighbours' mean.
    """
    degree, hop = _degree(scenario), hop_time(scenario)
    response = max(map(_response, scenario.robots))
    prompt = _capped(math.inf, 2.0 * greatest_gain(degree, hop))
    return _capped(math.inf, greatest_gain(degree, hop + response)) if response else prompt, prompt


def _degree(scenario: Scenario) -> float:
    return max(greatest_degree(scenario.size, graph) for graph in known_graphs(scenario))


def _response(robot: Robot) -> float:
    """Return by how long the robot is taken to act later than its agent predicts."""
    left = unpredicted_lag(robot.response.delay, robot.response.lag)
    return robot.pose_delay + max(left, DRIVER_LAG * (robot.driver != "built-in"))


def _capped(gain: float, most: float) -> float:
    """Return `gain`, or `most` rounded down to two digits if that is less."""
    if gain <= most * (1.0 + 1e-9):
        return gain
    exponent = math.floor(math.log10(most)) - 1
    return float(f"{math.floor(most / 10.0**exponent + 1e-9)}e{exponent}")
