"""When a selection is due, and whom the scenario's strategy picks."""

from collections.abc import Container, Sequence
from random import Random

from leader_selection.agent.leadership.costs import score
from leader_selection.agent.leadership.transitions import next_claim
from leader_selection.protocol.causes import Cause, Code
from leader_selection.protocol.config import DISTANCE, SwarmConfig
from leader_selection.protocol.messages import Claim, State
from leader_selection.scenario.model import periods
from leader_selection.scenario.sections.strategies import find_strategy
from leader_selection.theory.selection import least_cost, select
from leader_selection.theory.vectors import Vector


class Succession:
    """Applies the strategy: in the leader, or in the master if it is a centralised one."""

    def __init__(self, swarm: SwarmConfig, random: Random, *, central: bool) -> None:
        self.problem: Cause | None = None
        """Why a user's rule failed. The leader then stays."""
        self._swarm = swarm
        self._random = random
        self._period = -1
        self._central = central
        self._adopt(swarm.selection.strategy)

    def retune(self, swarm: SwarmConfig) -> None:
        """Go by `swarm` from now on. A rule that stays keeps its memory."""
        last, self._swarm = self._swarm, swarm
        if swarm.selection.strategy != last.selection.strategy:
            self._adopt(swarm.selection.strategy)

    def _adopt(self, name: str) -> None:
        strategy = find_strategy(name)
        self.rule = strategy.rule if strategy.central == self._central else None
        self.selects = strategy.rule is not None
        """Whether a leader that hands over can ever get the lead back."""
        self.problem = None

    def due(self, time: float) -> bool:
        """Return True on the first call in each selection period."""
        last, self._period = self._period, periods(time, self._swarm.selection.period)
        return self._period != last and self.rule is not None

    def choose(
        self,
        claim: Claim,
        states: Sequence[State],
        time: float,
        reference: Vector,
        size: int,
        means: Sequence[float] | None,
        among: Container[int] | None = None,
    ) -> Claim | None:
        """Return the claim that should follow `claim`, or None if its leader stays.

        `states` include the leader's, and `among` narrows who of them may be chosen. The other
        arguments are those of `score`.
        """
        assert self.rule is not None, "no selection is due without a rule"
        selection = self._swarm.selection
        candidates = score(states, time, reference, size, means, self._swarm)
        if among is not None:
            candidates = [candidate for candidate in candidates if candidate.agent in among]
        hysteresis = selection.hysteresis
        if self._swarm.on_change and self.rule is least_cost:
            # States are then known only this well, and each hand-over makes every agent send.
            hysteresis = max(hysteresis, DISTANCE)
        try:
            choice = select(self.rule, claim.leader, candidates, self._random, hysteresis)
        except Exception as error:  # noqa: BLE001 - a user's bug must not leave a robot unsteered
            cause = f"{type(error).__name__}: {error}"
            self.problem = Cause(Code.RULE_FAILED, (selection.strategy, time, cause))
            return None
        if choice == claim.leader:
            return None
        return next_claim(claim, choice, next(s.incarnation for s in states if s.sender == choice))
