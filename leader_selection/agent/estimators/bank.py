"""What an agent estimates of the whole swarm, to weigh the candidates for the lead."""

from collections.abc import Mapping

from leader_selection.agent.estimators.averages import Averages
from leader_selection.agent.estimators.eigenvalues import PowerIteration
from leader_selection.agent.estimators.swarm_size import Census
from leader_selection.agent.estimators.tree_averages import TreeAverages
from leader_selection.protocol.clock import RunClock
from leader_selection.protocol.config import AgentConfig
from leader_selection.protocol.messages import State
from leader_selection.scenario.model import periods
from leader_selection.theory.cost import energy
from leader_selection.theory.vectors import ZERO, Vector, subtract

_SETTLED_ROUND = 0.05
"""Seconds between the rounds of a power iteration that has settled, on a graph that stays."""


class Estimators:
    """The means, the eigenvalues and the swarm's size."""

    def __init__(self, config: AgentConfig) -> None:
        swarm = config.swarm
        self._index, self._k_n = config.index, swarm.gains.k_n
        # PI-ACE needs every neighbour's every step. Sums along a tree need only the changes.
        self.averages = TreeAverages() if swarm.on_change else Averages()
        rest = max(periods(_SETTLED_ROUND, swarm.tick) - 1, 0) if len(config.schedule) == 1 else 0
        self.power = PowerIteration(
            config.index, swarm.size, swarm.max_degree, rest, swarm.max_weight
        )
        self.census = Census(config.index, swarm.size, swarm.timeout)

    def update(
        self,
        last: State | None,
        peers: list[State],
        anchor: Vector,
        estimate: Vector,
        correction: Vector,
        clock: RunClock,
        weights: Mapping[int, float] | None,
    ) -> None:
        """Take a step, given the agent's `last` state, and its p̃, û and γ now."""
        averages = self.averages
        self.power.update(peers, weights)
        self.census.update(peers, clock.uptime)
        if isinstance(averages, TreeAverages):
            off = subtract(last.anchor, averages.centre) if last and peers else ZERO
            signals = (*anchor, *estimate, energy(off, estimate, correction, self._k_n))
            averages.update(self._index, self.census.tree, signals, peers, clock.time)
            return
        if last is not None and last.usable:
            averages.mix(last, peers)
        x, y, z = averages.offsets[:3]
        averages.feed((*anchor, *estimate, energy((x, y, z), estimate, correction, self._k_n)))
