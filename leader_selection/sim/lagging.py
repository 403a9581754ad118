"""The bodies of robots that lag, solved exactly behind their rest points.

Integrating τ v̇ = u(t − d) − v from rest gives p(t) = q(t − d) − τ v(t), where q̇ = u. The bodies
never act back on q. So for each delay d the swarm's solution is played again that much later, with
the lag's equation added to it, and the delay needs no approximation.
"""

from collections import deque
from typing import NamedTuple

import numpy as np

from leader_selection.scenario.model import EPSILON, Scenario
from leader_selection.sim.flow import Extensions, Flow
from leader_selection.theory.metric import Array


class Leg(NamedTuple):
    """The swarm just after an event. That decides its way until the next."""

    time: float
    graph: int
    leader: int
    reference: Array
    origin: Array
    """The leader's p̃, from which e_p is measured."""
    state: Array
    """e_p and e_û, as in `flow`."""


def surplus(scenario: Scenario) -> Array:
    """Return by how many seconds each robot's delay plus lag exceeds the least, as a column."""
    totals = np.array([[robot.response.total] for robot in scenario.robots])
    return np.asarray(totals - totals.min())


class Bodies:
    """Every robot's position and velocity. Positions are less the slots, as `origin` is."""

    def __init__(self, scenario: Scenario, extensions: Extensions, start: Array) -> None:
        """The robots have stood at `start` until time zero."""
        # A lag too short to be told from an instant would only cost the exponential its digits.
        lags = [r.response.lag * (r.response.lag >= EPSILON) for r in scenario.robots]
        extensions = extensions._replace(lags=lags)
        self._flow = Flow(scenario.size, scenario.graph.graphs, scenario.gains, extensions)
        self._k_p = scenario.gains.k_p
        self._start = start
        self._lags = np.array(lags)[:, None]
        self._surplus = surplus(scenario)
        delays = np.array([robot.response.delay for robot in scenario.robots])
        self._replays = [
            (delay, delays == delay, _Replay(self._flow, scenario.size))
            for delay in sorted(set(delays.tolist()))
        ]

    def follow(self, leg: Leg) -> None:
        """Take the next leg of the rest points' way."""
        for _, _, replay in self._replays:
            replay.coming.append(leg)

    def at(self, time: float) -> tuple[Array, Array]:
        """Return the positions and the velocities at `time`, which must not go back."""
        positions, velocities = self._start.copy(), np.zeros_like(self._start)
        for delay, rows, replay in self._replays:
            replay.play_to(time - delay)
            if (leg := replay.leg) is None:
                continue
            misplaced, misses, lagged = replay.state.reshape(3, -1, 3)
            commands = misses - self._k_p * (self._flow.laplacians[leg.graph] @ misplaced)
            commands[leg.leader] = 0.0
            moving = np.where(self._lags > 0.0, lagged, commands) + leg.reference
            origin = leg.origin + (replay.time - leg.time) * leg.reference
            rests = origin + misplaced + self._surplus * (misses + leg.reference)
            positions[rows], velocities[rows] = (rests - self._lags * moving)[rows], moving[rows]
        return positions, velocities


class _Replay:
    """The solution at an earlier time, with the bodies' rows."""

    def __init__(self, flow: Flow, size: int) -> None:
        self.coming: deque[Leg] = deque()
        self.leg: Leg | None = None
        self.time = 0.0
        self.state: Array = np.zeros((3 * size, 3))
        self._flow = flow

    def play_to(self, time: float) -> None:
        while self.coming and self.coming[0].time <= time + EPSILON:
            leg = self.coming.popleft()
            self._advance(leg.time)
            before = self.leg.reference if self.leg else 0.0
            lagged = self.state[len(leg.state) :] + (before - leg.reference)
            self.leg, self.state = leg, np.vstack([leg.state, lagged])
        self._advance(time)

    def _advance(self, time: float) -> None:
        seconds = round(time - self.time, 12)  # so that equal steps share one exponential
        if self.leg is not None and seconds > 0.0:
            self.state = self._flow.advance(self.state, self.leg.graph, self.leg.leader, seconds)
        if seconds > 0.0:
            self.time = time
