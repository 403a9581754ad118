"""The paper's estimator of the reference velocity, sampled so that it cannot diverge."""

from collections.abc import Mapping

from leader_selection.agent.inbox import Knowledge
from leader_selection.agent.neighbours import weighted_degree
from leader_selection.protocol.config import AgentConfig
from leader_selection.protocol.messages import State
from leader_selection.scenario.model import EPSILON
from leader_selection.theory.sampling import sampled_gain
from leader_selection.theory.vectors import ZERO, Vector, add, scale


def next_estimate(
    estimate: Vector,
    neighbours: list[State],
    k_u: float,
    step: float,
    weights: Mapping[int, float] | None = None,
) -> Vector:
    """Return a follower's û after `step` seconds of dû/dt = k_u·Σ w_j·(û_j − û)."""
    if not neighbours:
        return estimate
    total, degree = ZERO, weighted_degree(neighbours, weights)
    for state in neighbours:
        total = add(total, state.estimate, weights[state.sender] if weights else 1.0)
    share = sampled_gain(k_u, degree, step) * step
    return add(scale(estimate, 1.0 - share * degree), total, share)


class ReferenceEstimate:
    """An agent's û."""

    def __init__(self, config: AgentConfig, knowledge: Knowledge) -> None:
        self.value = ZERO
        self._known = knowledge
        self._informed = config.swarm.relay or config.index in config.swarm.selection.deputies

    def update(self, reference: Vector | None, *, leading: bool) -> Vector:
        """Return û on this tick, given the `reference` that has not lapsed, if there is one."""
        known, swarm = self._known, self._known.tuned
        if reference is None:  # It lapses for all at the same instant, so they stop in formation.
            self.value = ZERO
        elif leading or self._informed:
            self.value = reference
        elif not self._hand_over_under_way():
            neighbours = list(known.neighbours.states.values())
            self.value = next_estimate(
                self.value, neighbours, swarm.gains.k_u, known.clock.hold, known.weights
            )
        return self.value

    def _hand_over_under_way(self) -> bool:
        """Return whether our hand-over has yet to reach its successor, judged by that link's delay.

        Until then û stays as the leader had it, so that a slow link leaves no gap in the estimator.
        """
        known = self._known
        if known.leadership.stepped_down is None:
            return False
        last = known.neighbours.states.get(known.leadership.claim.leader)
        delay = known.clock.time - last.time if last else known.tuned.hop
        if last and known.tuned.on_change:  # Most of its age is then no delay.
            delay -= known.neighbours.silence[last.sender]
        return known.clock.uptime - known.leadership.stepped_down + EPSILON < delay
