"""What the agents' statuses tell the master: who is there, where, and whether it is ready."""

import itertools
import math
from collections.abc import Sequence

from leader_selection.protocol.causes import Cause, Code
from leader_selection.protocol.clock import RunClock
from leader_selection.protocol.config import SwarmConfig
from leader_selection.protocol.messages import Status
from leader_selection.theory.vectors import Vector

STATUS_TIMEOUT = 2.0
"""Seconds after which an agent whose status does not come counts as missing."""

_OVERDUE = 0.6
"""Seconds: a little more than lies between two statuses of an agent."""


class Roster:
    """Keeps each agent's last status."""

    def __init__(self, swarm: SwarmConfig, clock: RunClock) -> None:
        self.last: dict[int, Status] = {}
        """Also of those that have gone missing since."""
        self.heard_at: dict[int, float] = {}
        """The uptime at which each came."""
        self.members = swarm.members()
        """Those who are waited for."""
        self._swarm = swarm
        self._clock = clock

    def hear(self, status: Status) -> None:
        """Take a status that has been screened."""
        self.last[status.sender], self.heard_at[status.sender] = status, self._clock.uptime

    def heard(self) -> dict[int, Status]:
        """Return the last status of each agent that is not missing, in their order."""
        now, heard = self._clock.uptime, sorted(self.heard_at.items())
        return {i: self.last[i] for i, at in heard if now - at < STATUS_TIMEOUT}

    def present(self) -> dict[int, Status]:
        """Return the same for the members alone."""
        return {i: status for i, status in self.heard().items() if i in self.members.now}

    def troubled(self) -> set[int]:
        """Return the members that are held or missing."""
        return set(self.members.now) - {i for i, s in self.present().items() if not s.problem}

    def is_fresh(self, agent: int) -> bool:
        """Return whether the last status of `agent` is no older than it should be."""
        return self._clock.uptime - self.heard_at.get(agent, -math.inf) <= _OVERDUE

    def any_overdue(self) -> bool:
        """Return whether some member's last status is older than it should be, or never came."""
        return not all(map(self.is_fresh, self.members.now))

    def places(self, agents: Sequence[int] = ()) -> list[Vector]:
        """Return where these agents, or the members, were last heard; nothing unless all were."""
        agents = agents or sorted(self.members.now)
        return [self.last[i].position for i in agents] if self.last.keys() >= {*agents} else []

    def absences(self, awaited: set[str]) -> list[Cause]:
        """Return who is missing, with the `awaited`, and why the others are not ready."""
        names, present = self._swarm.names, self.present()
        missing = [names[i] for i in sorted(self.members.now) if i not in present] + [*awaited]
        return [Cause(Code.MISSING, (", ".join(missing),))] * bool(missing) + [
            self._named(i, s.hold or s.oddity) for i, s in present.items() if not s.ready
        ]

    def overlaps(self) -> list[Cause]:
        """Return the first two real robots that claim one place."""
        names, robots, present = self._swarm.names, self._swarm.robots, self.present()
        real = [i for i in present if robots[i].driver != "built-in"]
        for i, j in itertools.combinations(real, 2):
            if math.dist(present[i].position, present[j].position) < robots[i].radius:
                return [Cause(Code.SAME_PLACE, (names[i], names[j]))]
        return []

    def warnings(self) -> list[Cause]:
        """Return what the agents find odd, though it does not keep the run from starting."""
        return [self._named(i, s.oddity) for i, s in sorted(self.last.items()) if s.warning]

    def _named(self, agent: int, cause: Cause | None) -> Cause:
        code, text = (cause.code, cause.text) if cause else (Code.OTHER, "not ready")
        return Cause(code, said=f"{self._swarm.names[agent]}: {text}")
