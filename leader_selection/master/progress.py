"""Whether a group on its way gets nearer, and if not, why."""

import math
from collections.abc import Sequence

from leader_selection.master.arrival import Arrival
from leader_selection.master.guidance import Guidance
from leader_selection.master.roster import Roster
from leader_selection.protocol.causes import Cause, Code, sentences
from leader_selection.protocol.config import SwarmConfig
from leader_selection.theory.vectors import Vector, add, mean

STALL = 15.0
"""Seconds without getting nearer after which the master says so."""

_STILL, _STILL_AMONG_WALLS = 20.0, 90.0
"""Seconds in which some robot must move, or an action gives up. Among walls, the navigator's
remedies come first."""

_IN_CIRCLES = 600.0
"""Seconds without getting nearer after which an action gives up. One by one takes minutes."""

_STRIDE = 0.1
"""Metres that count as moving; less for a group that is told to creep."""

_NEW_WAY = 0.5
"""Metres to go along a way that replaces another until that counts. Planning is no progress."""

_TURNING = 0.02
"""The rad/s from which the formation counts as turning into its way, which needs time."""

_NAMED = 3
"""Robots that a reason names."""


class ProgressCheck:
    """Follows one goal, and counts only the time for which the group was meant to move.

    The group gets nearer when it advances along its planned way, or when some robot comes nearer
    to its place at the next waypoint than it has ever been.
    """

    def __init__(self, guidance: Guidance, roster: Roster, swarm: SwarmConfig) -> None:
        self._guidance = guidance
        self._roster = roster
        self._swarm = swarm
        self._walls = bool(swarm.world or swarm.safety.avoid_obstacles)
        self._marks: dict[int, Vector] = {}
        self._nearest: dict[int, float] = {}
        self._way: tuple[Vector, ...] = ()
        self._way_left = math.inf
        self._waypoints = 0
        self._still = self.no_nearer = 0.0

    def review(self, step: float, centre: Vector | None, slots: Sequence[Vector]) -> None:
        """Take in the last `step` seconds. `slots` lie about the centre."""
        guidance, navigator = self._guidance, self._guidance.navigator
        stride = min(_STRIDE, guidance.speed * STALL / 4)
        if self._waypoints != guidance.left:
            self._waypoints, self._nearest, self._way, self.no_nearer = guidance.left, {}, (), 0.0
        turning = navigator is not None and abs(navigator.shape.turn_rate) > _TURNING
        self.no_nearer += step * (not turning)
        self._still += step * (centre is not None and not (navigator and navigator.planning))
        waypoint = guidance.waypoints[0]
        for i, status in self._roster.last.items():
            if status.problem or i in self._roster.members.out:
                continue
            position, least = status.position, stride + 8 * self._swarm.robots[i].pose_noise
            if math.dist(position, self._marks.setdefault(i, position)) > least:
                self._marks[i], self._still = position, 0.0
            gap = guidance.gap(position, add(waypoint, slots[i]))
            if gap < self._nearest.setdefault(i, gap) - least:
                self._nearest[i], self.no_nearer = gap, 0.0
        if navigator and navigator.way:
            if navigator.way is not self._way:
                self._way_left = navigator.to_go - _NEW_WAY * bool(self._way)
                self._way = navigator.way
            if navigator.to_go < self._way_left - stride:
                self._way_left, self.no_nearer = navigator.to_go, 0.0

    def excuse(self) -> None:
        """Begin anew, as the group is where it should be."""
        self._nearest, self.no_nearer = {}, 0.0

    def stall(self, centre: Vector | None, arrival: Arrival) -> Cause | None:
        """Return that the group gets no nearer, with the likely reason, if that is so."""
        return self.blockade(centre, arrival) if self.no_nearer >= STALL else None

    def blockade(self, centre: Vector | None, arrival: Arrival) -> Cause:
        """Return the same, however long it has lasted."""
        places = self._roster.places()
        here = centre or (mean(places) if places else self._guidance.waypoints[0])
        reasons = self._reasons(arrival) if centre else [Cause(Code.NO_LEADER)]
        return Cause(
            Code.BLOCKED,
            (round(min(self.no_nearer, STALL)), self._guidance.remaining(here), sentences(reasons)),
        )

    @property
    def hopeless(self) -> str:
        """Why an action should give up, or nothing."""
        patience = _STILL_AMONG_WALLS if self._walls else _STILL
        if self._still > patience:
            return f"no robot has moved for {patience:g} s"
        if self.no_nearer > _IN_CIRCLES:
            return f"the group has come no nearer for {_IN_CIRCLES:g} s"
        return ""

    def _reasons(self, arrival: Arrival) -> list[Cause]:
        roster, navigator, present = self._roster, self._guidance.navigator, self._roster.present()
        troubled = roster.troubled()
        reasons = [
            Cause(Code.STANDING, (name, "held" if i in present else "not heard", *s.position[:2]))
            for i, name in enumerate(self._swarm.names)
            if (s := roster.last.get(i)) and i in troubled
        ]
        reasons += [cause for cause in roster.warnings() if cause.code is Code.CUT_OFF]
        reasons += [arrival.stray] if arrival.stray else []
        if reasons:
            return reasons[:_NAMED]
        if navigator and navigator.planning:
            return [Cause(Code.PLANNING)]
        return [Cause(Code.OBSTRUCTED if self._walls else Code.HEMMED_IN)]
