"""The settling time that a scenario should have, from a linear model of the sampled laws.

The model has the scenario's graphs, references, strategy, gains and tick, and one mean age for
every message. It has exact costs, and no faults, limits, safety filters or noise.
"""

import math
from collections import deque
from dataclasses import replace
from random import Random
from typing import NamedTuple

import numpy as np

from leader_selection.errors import RunError
from leader_selection.scenario.advice.gains import known_graphs
from leader_selection.scenario.advice.weight import is_solvable
from leader_selection.scenario.model import EPSILON, GraphSchedule, Scenario, periods
from leader_selection.scenario.sections.strategies import find_strategy, first_leader
from leader_selection.theory.cost import discount
from leader_selection.theory.graphs import Graph, Matrix, laplacian, sparse_laplacian
from leader_selection.theory.metric import takeover_errors
from leader_selection.theory.selection import Candidate, select
from leader_selection.theory.spectrum import grounded_eigenvalues
from leader_selection.theory.vectors import ZERO

_CHANGES = 6
_MOST_TICKS = 20_000
_MOST_WORK = 5e7
"""Ticks times agents and edges: a few seconds."""


class Forecast(NamedTuple):
    """What the first changes of the reference should give."""

    settling_time: float
    """As in a run's summary: the mean over the changes, each at most one period, in s."""
    changes: int
    unsettled: int
    """How many of the changes had not settled when their time was up."""


def message_age(scenario: Scenario) -> int:
    """Return the mean age of a neighbour's newest state, in whole ticks."""
    network = scenario.network
    delays = np.linspace(-1.0, 1.0, 21) * network.jitter + network.delay
    flight = float(np.maximum(1.0, np.ceil((delays - EPSILON) * scenario.rate)).mean())
    run = max(network.burst, 1.0 / max(1.0 - network.loss, 1e-6))
    return round(flight + network.loss * run)


def forecast(scenario: Scenario) -> Forecast | None:
    """Return the forecast, or None if it would take more than a few seconds.

    Where the reference never changes, it is for one step from rest in formation. Under
    `graph.range`, it is for the graph of the slots.
    """
    if scenario.graph.range is not None:
        scenario = replace(scenario, graph=GraphSchedule.of(known_graphs(scenario)[1:]))
    reference, end = scenario.reference, scenario.duration or math.inf
    velocities, period = reference.velocities, reference.period
    changes = [k * period for k in range(1, len(velocities)) if velocities[k] != velocities[k - 1]]
    changes = [time for time in changes if time < end - 1.0 / scenario.rate + EPSILON][:_CHANGES]
    if not changes:
        step = replace(reference, velocities=(ZERO, (1.0, 0.0, 0.0)))
        at_rest = replace(scenario.start, positions=scenario.offsets)
        scenario = replace(scenario, reference=step, start=at_rest)
        changes, end = [period], math.inf

    def tick_at(time: float) -> int:
        return math.ceil((min(time, end) - EPSILON) * scenario.rate)

    ticks = tick_at(changes[-1] + period)
    if (errors := predicted_errors(scenario, ticks)) is None:
        return None
    windows = [errors[tick_at(time) : tick_at(time + period)] for time in changes]
    lengths = [np.flatnonzero(w > 0.1 * w[0]).max(initial=-1) + 1 for w in windows]
    unsettled = sum(length == len(w) for length, w in zip(lengths, windows, strict=True))
    return Forecast(float(np.mean(lengths)) / scenario.rate, len(changes), int(unsettled))


def predicted_errors(scenario: Scenario, ticks: int) -> Matrix | None:
    """Return ‖e‖ at the first `ticks` on a cycle of graphs, unless that would take many seconds."""
    work = ticks * (10 * scenario.size + max(map(len, scenario.graph.cycle)))
    if ticks > _MOST_TICKS or work > _MOST_WORK or not is_solvable(scenario.size, scenario.graph):
        return None
    model = _Model(scenario, min(message_age(scenario), ticks))
    return np.array([model.step(tick / scenario.rate) for tick in range(ticks)])


class _Graph:
    """What the model needs of one graph."""

    def __init__(self, scenario: Scenario, graph: Graph) -> None:
        self.laplacian = sparse_laplacian(scenario.size, *graph)
        self.degrees = self.laplacian.diagonal()[:, None]
        self.eigenvalues = grounded_eigenvalues(laplacian(scenario.size, *graph))
        gains, relay = scenario.gains, scenario.propagation == "relay"
        self.discounts = [
            discount(x, gains.k_p, gains.k_u, gains.k_n, scenario.selection.period, relay=relay)
            for x in self.eigenvalues.tolist()
        ]

    def pull(self, own: Matrix, heard: Matrix, gain: float, tick: float) -> Matrix:
        """Return Σ(heard_j − own_i) times the sampled gain of `agent.laws`."""
        gap = self.degrees * (heard - own) - self.laplacian @ heard
        return np.asarray(-np.expm1(-gain * self.degrees * tick) / (self.degrees * tick) * gap)


class _Model:
    """Every agent's p − d and û, a row each, and what they were `age` ticks ago."""

    def __init__(self, scenario: Scenario, age: int) -> None:
        self._scenario, self._age = scenario, age
        self._graphs = {graph: _Graph(scenario, graph) for graph in set(scenario.graph.graphs)}
        self._cycle = [self._graphs[graph] for graph in scenario.graph.graphs]
        self._strategy = find_strategy(scenario.selection.strategy)
        self._random = Random(f"{scenario.seed}/forecast")
        self._leader = self._predecessor = first_leader(scenario)
        self._leads_from = self._dwells_until = -math.inf
        self._selected = -1
        self._anchors = np.array(scenario.start.positions) - scenario.offsets
        self._estimates = np.zeros_like(self._anchors)
        self._numbers = np.zeros(scenario.size, int)
        self._sent = deque([(self._anchors, self._estimates, self._estimates, self._numbers)], age)
        self._references = np.array([ZERO, *scenario.reference.velocities])

    def step(self, time: float) -> float:
        """Return ‖e‖_{k_n} at `time`, and move on by a tick."""
        scenario, gains, tick = self._scenario, self._scenario.gains, 1.0 / self._scenario.rate
        graph = self._cycle[scenario.graph.index_at(time)]
        number = self._number_at(time - scenario.network.delay)  # the one that has reached a leader
        reference = self._references[number]
        anchors, estimates, pulls, numbers = self._sent[0]
        heard = anchors + estimates * len(self._sent) * tick
        corrections = graph.pull(self._anchors, heard, gains.k_p, tick)
        known = estimates.copy()
        known[self._leader] = self._estimates[self._leader]  # A leader knows its own û at once.
        self._select(time, graph, heard, pulls, known - reference)
        leading = [self._leader] if time + EPSILON >= self._leads_from else []
        informed = [*leading, *scenario.selection.deputies]
        if scenario.propagation == "relay":
            links = graph.laplacian
            newest = np.maximum.reduceat(numbers[links.indices], links.indptr[:-1])
            self._numbers = np.maximum(self._numbers, newest)
            self._numbers[informed] = number
            self._estimates = self._references[self._numbers]
        else:
            change = graph.pull(self._estimates, estimates, gains.k_u, tick)
            if not leading:
                change[self._predecessor] = 0.0  # It holds its û until its successor leads.
            self._estimates = self._estimates + tick * change
        self._estimates[informed] = reference
        self._sent.append((self._anchors, self._estimates, corrections.copy(), self._numbers))
        corrections[leading] = 0.0
        misplaced = self._anchors - self._anchors[self._leader]
        misses = self._estimates - self._references[self._number_at(time)]
        self._anchors = self._anchors + tick * (self._estimates + corrections)
        weighted = (misplaced**2).sum() + ((misses + corrections) ** 2).sum()
        return math.sqrt(weighted / gains.k_n + (misses**2).sum())

    def _number_at(self, time: float) -> int:
        return min(periods(time, self._scenario.reference.period) + 1, len(self._references) - 1)

    def _select(
        self, time: float, graph: _Graph, heard: Matrix, corrections: Matrix, misses: Matrix
    ) -> None:
        """Apply the strategy if it is due. A successor leads once the news has reached it."""
        scenario, selection, rule = self._scenario, self._scenario.selection, self._strategy.rule
        if time < self._leads_from + EPSILON:
            return  # A new leader leads for one tick at least.
        last, self._selected = self._selected, periods(time, selection.period)
        if rule is None or last == self._selected or time + EPSILON < self._dwells_until:
            return
        links, leader = graph.laplacian, self._leader
        near = sorted(links.indices[links.indptr[leader] : links.indptr[leader + 1]].tolist())
        if scenario.propagation == "relay" and not self._strategy.central:
            misses[near] = 0.0  # They get the reference with the next message, whoever leads.
        errors = takeover_errors(heard, misses, corrections, scenario.gains.k_n)
        candidates = [
            Candidate(
                i,
                max(0.0, float(errors[i])) * graph.discounts[i],
                float(graph.eigenvalues[i]),
                int(links.indptr[i + 1] - links.indptr[i]) - 1,
                tuple((self._anchors[i] + scenario.offsets[i]).tolist()),
                tuple(self._estimates[i].tolist()),
            )
            for i in (range(scenario.size) if self._strategy.central else near)
        ]
        try:
            self._leader = select(rule, leader, candidates, self._random, selection.hysteresis)
        except Exception as error:
            raise RunError(f"the rule {selection.strategy} failed: {error!r}") from error
        if self._leader != leader:
            self._predecessor = leader
            self._leads_from = time + self._age / scenario.rate
            self._dwells_until = self._leads_from + selection.dwell
