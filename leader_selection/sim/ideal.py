"""The paper's switched linear system, solved exactly: no messages, estimates, limits or faults.

Where robots lag, that system is the one of their rest points, and `lagging` adds the bodies.
"""

import math
from collections.abc import Iterator
from itertools import count
from random import Random

import numpy as np

from leader_selection.errors import InputError, RunError
from leader_selection.report.sample import Sample
from leader_selection.scenario.model import EPSILON, PAPER_LAW, Safety, Scenario, periods
from leader_selection.scenario.sections.strategies import find_strategy, first_leader
from leader_selection.sim.flow import Extensions, Flow
from leader_selection.sim.lagging import Bodies, Leg, surplus
from leader_selection.theory.cost import discount
from leader_selection.theory.graphs import laplacian
from leader_selection.theory.metric import Array, takeover_errors
from leader_selection.theory.selection import Candidate, SelectionRule, select
from leader_selection.theory.spectrum import grounded_eigenvalues
from leader_selection.theory.vectors import ZERO
from leader_selection.vehicle.robot import Actual


def check(scenario: Scenario) -> list[str]:
    """Return a warning for each part of the scenario that this model leaves out.

    Raises InputError where it could not even stand for the scenario without that part.
    """
    if scenario.law.name != PAPER_LAW:
        raise InputError(
            f"formation.law is {scenario.law.name}, but the ideal model is the exact solution of "
            "the paper's linear law, and calls no other; use the distributed model "
            "(--model distributed)"
        )
    for key, used in (
        ("graph.range", scenario.graph.range is not None),
        ("reference.waypoints", bool(scenario.reference.waypoints)),
        ("mission", scenario.mission is not None),
        ("formation.trail", scenario.trail),
        ("start.absent", bool(scenario.start.absent)),
    ):
        if used:
            raise InputError(
                f"{key} depends on where the robots are, which the ideal model cannot solve; "
                "use the distributed model"
            )
    network, robots = scenario.network, set(scenario.robots)
    limits = [(r.max_speed, r.max_turn_rate, r.max_acceleration) for r in robots]
    parts = {
        "network": network.loss or network.duplicate or network.delay or network.jitter,
        "faults": scenario.faults,
        "safety": scenario.safety != Safety(),
        "the robots' limits": any(limit != (None, None, None) for limit in limits),
        "the robots' steering": any(r.kinematics.steers for r in robots),
        "the motion of your own robots.model": any(":" in r.model for r in robots),
        "the robots' dead band": any(r.dead_band for r in robots),
        "the map and the obstacles": scenario.world,
        "formation.turn and formation.assign": scenario.turn or scenario.assign != "listed",
        "robots.actual": any(r.actual != Actual() for r in robots),
        "robots.sightings": scenario.has_sightings,
        "the poses' noise and delay": any(r.pose_noise or r.pose_delay for r in robots),
    }
    return [
        f"the ideal model leaves out {part}; the distributed model does not"
        for part, used in parts.items()
        if used
    ]


def samples(scenario: Scenario) -> Iterator[Sample]:
    """Yield the exact state at every tick. Events that fall between ticks keep their own times."""
    check(scenario)
    swarm = _Swarm(scenario)
    tick_length = 1.0 / scenario.rate
    for tick in count():
        time = tick / scenario.rate
        if scenario.duration is not None and time >= scenario.duration - EPSILON:
            return
        step = tick_length if tick else 0.0
        while swarm.next_event < time - EPSILON:
            event = swarm.next_event
            swarm.advance(step - (time - event))
            swarm.handle_events(event)
            step = time - event
        swarm.advance(step)
        if swarm.next_event <= time + EPSILON:
            swarm.handle_events(swarm.next_event)
        yield swarm.sample(time)


class _Swarm:
    """The state, kept as errors from the leader, so that it keeps its digits as it vanishes."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._size = scenario.size
        self._surplus = surplus(scenario)
        self._deputies = [scenario.size + deputy for deputy in scenario.selection.deputies]
        unlike = self._surplus.ravel().tolist() if self._surplus.any() else []
        extensions = Extensions(scenario.selection.deputies, unlike)
        self._flow = Flow(scenario.size, scenario.graph.graphs, scenario.gains, extensions)
        self._strategy = find_strategy(scenario.selection.strategy)
        self._random = Random(f"{scenario.seed}/selection")
        self._spectra: dict[int, tuple[Array, Array, Array]] = {}
        self._slots = np.array(scenario.offsets)
        self._alive = (True,) * scenario.size
        self._leader = first_leader(scenario)
        self._led_since = -math.inf  # Nobody chose the first leader, so it need not dwell.
        self._graph = self._reference_number = self._selections = 0
        self._reference = ZERO
        self._velocity = np.zeros(3)
        # The leader's p − d is the anchor, which stays put, plus the way it has come from there.
        self._anchor = np.array(scenario.start.positions[0])
        self._way = np.zeros(3)
        misplaced = np.array(scenario.start.positions) - self._anchor - self._slots
        self._state = np.vstack([misplaced, np.zeros_like(misplaced)])
        lags = any(robot.response.total for robot in scenario.robots)
        self._bodies = Bodies(scenario, extensions, misplaced) if lags else None
        self.next_event = 0.0

    def advance(self, step: float) -> None:
        if step > 0.0:
            self._state = self._flow.advance(self._state, self._graph, self._leader, step)
            self._way += step * self._velocity

    def handle_events(self, time: float) -> None:
        """Switch the graph, change the reference, select the leader and reset its û, as due."""
        scenario, size = self._scenario, self._size
        self._graph = scenario.graph.index_at(time)
        reference = scenario.reference.velocity_at(time)
        if reference != self._reference:
            self._state[size:] += self._velocity - reference
            self._reference, self._velocity = reference, np.array(reference)
            self._reference_number += 1
        if scenario.propagation == "relay":
            self._inform(slice(size, None))
        elif self._deputies:
            self._inform(self._deputies)
        rule, selection = self._strategy.rule, scenario.selection
        if rule is not None and time >= self._selections * selection.period - EPSILON:
            self._selections += 1
            if time - self._led_since >= selection.dwell - EPSILON:
                self._select(rule, time)
        self._inform([size + self._leader])
        shift = self._state[self._leader].copy()
        self._way += shift
        self._state[:size] -= shift
        if self._bodies is not None:
            now = (self._velocity, self._way.copy(), self._state.copy())
            self._bodies.follow(Leg(time, self._graph, self._leader, *now))
        self.next_event = min(
            math.inf if rule is None else self._selections * selection.period,
            _next_multiple(time, scenario.reference.period),
            _next_multiple(time, scenario.graph.period),
        )

    def sample(self, time: float) -> Sample:
        estimates = self._state[self._size :] + self._velocity
        commands = estimates + self._corrections()
        commands[self._leader] = self._velocity
        positions, velocities = self._motion(time)
        return Sample(
            *(time, self._leader, 1, self._reference, self._reference_number, self._alive),
            *(positions, self._slots, commands if velocities is None else velocities, estimates),
            headings=self._scenario.start.headings,
            commands=commands,
        )

    def _inform(self, rows: slice | list[int]) -> None:
        """Set these rows of e_û to zero. The rest points stay, so p̃ takes up the step in S û."""
        misses = self._state[self._size :].copy()
        self._state[rows] = 0.0
        self._state[: self._size] += self._surplus * (misses - self._state[self._size :])

    def _motion(self, time: float) -> tuple[Array, Array | None]:
        """Return the bodies' positions, and their velocities unless those are the commands."""
        if self._bodies is None:
            return self._state[: self._size] + self._slots + self._way + self._anchor, None
        misplaced, velocities = self._bodies.at(time)
        return misplaced + self._slots + self._anchor, velocities

    def _corrections(self) -> Array:
        pulls: Array = self._flow.laplacians[self._graph] @ self._state[: self._size]
        return -self._scenario.gains.k_p * pulls

    def _select(self, rule: SelectionRule, time: float) -> None:
        selection = self._scenario.selection
        try:
            leader = select(
                rule, self._leader, self._candidates(time), self._random, selection.hysteresis
            )
        except Exception as error:
            raise RunError(
                f"the rule {selection.strategy} failed at {time:g} s: "
                f"{type(error).__name__}: {error}"
            ) from error
        if leader != self._leader:
            self._leader, self._led_since = leader, time

    def _candidates(self, time: float) -> list[Candidate]:
        eigenvalues, discounts, degrees = self._spectrum()
        misplaced, misses = self._state[: self._size], self._state[self._size :]
        errors = takeover_errors(misplaced, misses, self._corrections(), self._scenario.gains.k_n)
        if self._strategy.central:
            agents = np.arange(self._size)
        else:
            agents = self._flow.laplacians[self._graph][self._leader].nonzero()[-1]
            agents = np.array(sorted({self._leader, *agents.tolist()}))
        columns = (
            agents.tolist(),
            (errors * discounts)[agents].tolist(),
            eigenvalues[agents].tolist(),
            degrees[agents].tolist(),
            map(tuple, self._motion(time)[0][agents].tolist()),
            map(tuple, (misses[agents] + self._velocity).tolist()),
        )
        return list(map(Candidate, *columns))

    def _spectrum(self) -> tuple[Array, Array, Array]:
        """Return each agent's λ_{2,l}, exp(−2μT) and degree on the present graph."""
        if self._graph not in self._spectra:
            scenario, gains = self._scenario, self._scenario.gains
            matrix = laplacian(self._size, *scenario.graph.graphs[self._graph])
            eigenvalues = grounded_eigenvalues(matrix)
            period, relay = scenario.selection.period, scenario.propagation == "relay"
            discounts = [
                discount(value, gains.k_p, gains.k_u, gains.k_n, period, relay=relay)
                for value in eigenvalues.tolist()
            ]
            degrees = (matrix < 0.0).sum(axis=1)
            self._spectra[self._graph] = (eigenvalues, np.array(discounts), degrees)
        return self._spectra[self._graph]


def _next_multiple(time: float, period: float | None) -> float:
    if period is None:
        return math.inf
    following = (periods(time, period) + 1) * period
    return following if following > time else following + period
