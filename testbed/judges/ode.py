"""The swarm with lags and deputies, integrated by an adaptive solver from the robots' equations.

It shares no maths with `ideal`. Its state is each robot's position, velocity, û and the integral of
its commands; delayed commands come from the solver's own past, by the method of steps; and the
candidates' costs come from the definition of the error.
"""

import math
from bisect import bisect_right
from itertools import pairwise

import numpy as np
from scipy.integrate import solve_ivp

from leader_selection.report.errors import measure


class Solution:
    """Solves a scenario under `constant`, `local` or `global`, without hysteresis or dwell."""

    def __init__(self, scenario):
        self._scenario = scenario
        self._slots = np.array(scenario.offsets)
        self._delays = np.array([robot.response.delay for robot in scenario.robots])
        self._lags = np.array([[robot.response.lag] for robot in scenario.robots])
        slowness = self._delays[:, None] + self._lags
        self._slower = slowness - slowness.min()
        self._begins, self._pieces = [], []
        state = np.zeros((4, scenario.size, 3))
        state[0] = scenario.start.positions
        leader = scenario.start.leader
        for begin, end in pairwise(self._breaks()):
            links = self._links(begin)
            leader = self._decide(begin, state, links, leader)
            setting = (links, leader, (begin, end))
            solved = solve_ivp(
                lambda time, flat, setting=setting: self._slope(time, flat, *setting),
                (begin, end),
                state.ravel(),
                "DOP853",
                dense_output=True,
                rtol=1e-12,
                atol=1e-13,
            )
            self._begins.append(begin)
            self._pieces.append((solved.sol, *setting))
            state = solved.y[:, -1].reshape(4, -1, 3).copy()

    def at(self, time):
        """Return the leader, the positions, the commands and ‖e‖."""
        solution, links, leader, span = self._piece(time + 1e-9)
        flat = solution(time)
        state = flat.reshape(4, -1, 3)
        velocities, _, _, commands = self._slope(time, flat, links, leader, span).reshape(4, -1, 3)
        error = self._squared_error(time, state[0] - self._slots, velocities, state[2], leader)
        return leader, state[0], commands, math.sqrt(error)

    def _breaks(self):
        scenario, delays = self._scenario, [d for d in set(self._delays) if d]
        periods = [scenario.selection.period, scenario.reference.period, scenario.graph.period]
        events = np.concatenate([np.arange(0, scenario.duration, p) for p in periods + delays if p])
        times = {round(t + d, 10) for t in events for d in (0, *delays)}
        return [*sorted(t for t in times if t < scenario.duration), scenario.duration]

    def _piece(self, time):
        return self._pieces[bisect_right(self._begins, time) - 1] if time >= 0 else None

    def _links(self, time):
        graph, links = self._scenario.graph, np.zeros((self._scenario.size,) * 2)
        place = graph.index_at(time)
        weights = graph.weights[place] if graph.weights else ()
        for k, (i, j) in enumerate(graph.cycle[place]):
            links[i, j] = links[j, i] = weights[k] if weights else 1.0
        return links

    def _anchors(self, state):
        # The rest point starts at the robot, and its velocity is the command.
        return self._scenario.start.positions + state[3] - self._slots - self._slower * state[2]

    def _commands(self, state, links, leader):
        pulls = _towards(links, self._anchors(state))
        pulls[leader] = 0.0
        return state[2] + self._scenario.gains.k_p * pulls

    def _slope(self, time, flat, links, leader, span):
        state = flat.reshape(4, -1, 3)
        commands = self._commands(state, links, leader)
        arrived = commands.copy()
        # No piece is longer than a delay, so the past is solved. At a jump, take this piece's side.
        inside = min(max(time, span[0] + 1e-9), span[1] - 1e-9)
        for delay in set(self._delays) - {0.0}:
            rows = self._delays == delay
            arrived[rows] = 0.0
            if past := self._piece(inside - delay):
                then = past[0](time - delay).reshape(4, -1, 3)
                arrived[rows] = self._commands(then, *past[1:3])[rows]
        lagging = self._lags > 0
        accelerations = lagging * (arrived - state[1]) / np.where(lagging, self._lags, 1.0)
        learning = self._scenario.gains.k_u * _towards(links, state[2])
        learning[[leader, *self._scenario.selection.deputies]] = 0.0
        return np.ravel([np.where(lagging, state[1], arrived), accelerations, learning, commands])

    def _squared_error(self, time, anchors, velocities, estimates, leader):
        reference = self._scenario.reference.velocity_at(time)
        weighted = ((anchors - anchors[leader]) ** 2).sum() + ((velocities - reference) ** 2).sum()
        return weighted / self._scenario.gains.k_n + ((estimates - reference) ** 2).sum()

    def _decide(self, time, state, links, leader):
        scenario, selection = self._scenario, self._scenario.selection
        reference = scenario.reference.velocity_at(time)
        state[2, list(selection.deputies)] = reference
        if scenario.propagation == "relay":
            state[2] = reference
        due = abs(math.remainder(time, selection.period)) < 1e-9
        if due and selection.strategy != "constant":
            costs = {
                m: self._cost(time, state, links, m)
                for m in range(scenario.size)
                if m == leader or links[leader, m] or selection.strategy == "global"
            }
            tied = [m for m, cost in costs.items() if cost <= min(costs.values()) * (1 + 1e-6)]
            leader = leader if leader in tied else tied[0]
        state[2, leader] = reference
        return leader

    def _cost(self, time, state, links, m):
        scenario, anchors, estimates = self._scenario, self._anchors(state), state[2].copy()
        k_p, k_u, k_n = scenario.gains.k_p, scenario.gains.k_u, scenario.gains.k_n
        commands = estimates + k_p * _towards(links, anchors)
        commands[m] = estimates[m] = scenario.reference.velocity_at(time)
        grounded = np.delete(np.delete(np.diag(links.sum(axis=1)) - links, m, 0), m, 1)
        least = np.linalg.eigvalsh(grounded)[0]
        root = math.sqrt(1 + least**2 * (k_u**2 + (k_p - k_n * k_u) ** 2))
        rate = (least * (k_p + k_n * k_u) - root) / (2 * k_n)
        rate = k_p * least if scenario.propagation == "relay" else rate
        error = self._squared_error(time, anchors, commands, estimates, m)
        return error * math.exp(-2 * rate * scenario.selection.period)


def _towards(links, values):
    return links @ values - links.sum(axis=1)[:, None] * values


def worst_gap(scenario, samples):
    """Return the most by which a position, a command or ‖e‖ differs; ∞ if a leader does."""
    solution, gaps = Solution(scenario), []
    for sample in samples:
        leader, positions, commands, error = solution.at(sample.time)
        gaps += [
            0.0 if sample.leader == leader else math.inf,
            abs(sample.positions - positions).max(),
            abs(sample.commands - commands).max(),
            abs(measure(sample, scenario.gains.k_n).total - error),
        ]
    return float(np.max(gaps))
