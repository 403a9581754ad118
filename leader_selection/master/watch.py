"""The master's eye on its goal, whoever gave that: whether the group gets there, and how fast."""

import math
from collections.abc import Sequence

from leader_selection.master.arrival import Arrival
from leader_selection.master.guidance import Guidance
from leader_selection.master.progress import ProgressCheck
from leader_selection.master.roster import Roster
from leader_selection.navigation.modes import Mode
from leader_selection.protocol.causes import Cause, Code
from leader_selection.protocol.clock import RunClock
from leader_selection.protocol.config import SwarmConfig
from leader_selection.protocol.messages import Progress
from leader_selection.scenario.advice.speed import SpeedCap, speed_cap
from leader_selection.scenario.model import Scenario
from leader_selection.theory.vectors import Vector, add

_PERIOD = 0.1
"""Seconds between two looks. The statuses that they rest on come only twice a second."""

_LONGEST_STEP = 1.0
"""Seconds. A longer gap between two looks is the wait for the start."""

_GLIDE = 2.0
"""Seconds before the goal from which the group slows down by itself, and no cap binds."""


class Watch:
    """Call `review` whenever it is `due`."""

    def __init__(
        self,
        scenario: Scenario,
        swarm: SwarmConfig,
        guidance: Guidance,
        roster: Roster,
        clock: RunClock,
    ) -> None:
        self.report = Progress()
        """For the monitor."""
        self.stall: Cause | None = None
        self._scenario = scenario
        self._asked: tuple[object, ...] = ()
        self._cap: SpeedCap | None = None
        self._guidance = guidance
        self._roster = roster
        self._swarm = swarm
        self._clock = clock
        self._reviewed_at = clock.uptime
        self._begin()

    @property
    def current(self) -> bool:
        """Whether `arrival`, `progress` and `stall` are about the newest input."""
        return self._input == self._guidance.inputs

    @property
    def due(self) -> bool:
        """Whether it is time for a look."""
        return self._clock.uptime - self._reviewed_at >= _PERIOD

    def review(
        self,
        centre: Vector | None,
        slots: Sequence[Vector],
        offsets: tuple[Vector, ...],
        *,
        going: bool,
    ) -> None:
        """Look at the group, whose formation comes to rest with `slots` about its centre.

        `offsets` are those of the operator's last change of formation, if there was one.
        """
        guidance, now, places = self._guidance, self._clock.uptime, list[Vector]()
        step, self._reviewed_at = now - self._reviewed_at, now
        step *= step < _LONGEST_STEP + self._swarm.tick
        if not self.current:
            self._begin()
        if guidance.left:
            goal = guidance.waypoints[-1]
            places = [add(guidance.aim(goal, centre or goal), slot) for slot in slots]
        if places and going:
            self.arrival.review(now, centre, places)
            self.progress.review(step, centre, slots)
            if self.arrival.near and not self.arrival.stray:
                self.progress.excuse()
        self.stall = self.progress.stall(centre, self.arrival) if places and going else None
        if guidance.navigator:
            guidance.navigator.no_nearer = self.progress.no_nearer
        self.report = Progress(
            swarm=self._swarm.fingerprint,
            time=self._clock.time,
            goal=guidance.inputs,
            waypoints=guidance.left,
            places=tuple(places),
            settled=guidance.navigator is None or guidance.navigator.settled,
            members=self._roster.members.record,
            steered=bool(places) or guidance.taken_over,
            speed_cap=self._capped(centre, offsets) if going else "",
        )

    def blockade(self, centre: Vector | None) -> Cause:
        """Return that the group gets no nearer, and who stands in its way."""
        return self.progress.blockade(centre, self.arrival)

    def _capped(self, centre: Vector | None, offsets: tuple[Vector, ...]) -> str:
        """Return what holds the group under the speed that is asked of it now, or nothing."""
        guidance, to_goal = self._guidance, bool(self._guidance.left)
        members = sorted(self._roster.members.now)
        speed = guidance.speed if to_goal else float(f"{math.hypot(*guidance.asked):.3g}")
        if (
            asked := (speed, to_goal, offsets, members)
        ) != self._asked:  # It looks at every pair of slots.
            self._asked, self._cap = asked, None
            if speed:
                self._cap = speed_cap(
                    self._scenario, offsets or None, speed, to_goal=to_goal, members=members
                )
        if (cap := self._cap) is None or centre is None:
            return ""
        if guidance.navigator and to_goal and guidance.navigator.mode is not Mode.IN_FORMATION:
            return ""
        gliding = to_goal and guidance.remaining(centre) < _GLIDE * cap.speed
        return "" if gliding else Cause(Code.SPEED_CAPPED, (cap.asked, cap.speed, cap.remedy)).text

    def _begin(self) -> None:
        self.arrival = Arrival(self._guidance, self._roster, self._swarm)
        self.progress = ProgressCheck(self._guidance, self._roster, self._swarm)
        self._input = self._guidance.inputs
