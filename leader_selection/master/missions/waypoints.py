"""A list of waypoints with a sender who wants to know how it goes, and how it ends."""

import math
from collections.abc import Sequence
from typing import Literal, NamedTuple

from leader_selection.master.arrival import out_of_bounds
from leader_selection.master.master import Master
from leader_selection.protocol.config import SwarmConfig
from leader_selection.protocol.screening import vectors_fault
from leader_selection.theory.vectors import ZERO, Vector

MOST_WAYPOINTS = 1000

_NO_WAY = 3.0
"""Seconds without a way until it gives up. The planner has tried twice by then."""
_NO_LEADER = 10.0
"""Seconds without a leader until it gives up, or ten network timeouts if that is longer."""
_LEFT_BEHIND = 5.0
"""Seconds for which a group that is there waits for a robot that is held or missing."""
_UPRIGHT = 1e-6
"""The length, seen from above, under which a direction of length 1 has no heading."""

Code = Literal[
    "NONE",
    "CANCELLED",
    "PREEMPTED",
    "INVALID_GOAL",
    "TF_ERROR",
    "OUTSIDE_BOUNDS",
    "NO_VALID_PATH",
    "EMERGENCY_STOP",
    "NO_LEADER",
    "NO_PROGRESS",
    "INCOMPLETE",
    "RUN_ENDED",
]
"""The constants of `action/FollowWaypoints.action`, where a cancelled goal ends with NONE."""


class Outcome(NamedTuple):
    """How a mission ended. With NONE, the group has arrived."""

    code: Code = "NONE"
    reason: str = ""


class Feedback(NamedTuple):
    """How a mission goes."""

    current_waypoint: int
    distance_remaining: float
    """In m, along the planned way where there is one; NaN while that is not known."""
    waiting_for: str


def facing_of(x: float, y: float, z: float, w: float) -> Vector:
    """Return where a quaternion of any length turns +x: ZERO if all zero, NaN if not finite."""
    if not all(map(math.isfinite, (x, y, z, w))):
        return (math.nan, math.nan, math.nan)
    if not (length := math.hypot(x, y, z, w)):
        return ZERO
    x, y, z, w = x / length, y / length, z / length, w / length
    return (w * w + x * x - y * y - z * z, 2 * (x * y + w * z), 2 * (x * z - w * y))


def heading_of(facing: Vector) -> float | None:
    """Return the angle of a direction from +x, or None if it is ZERO or points up or down."""
    x, y, _ = facing
    return math.atan2(y, x) if math.hypot(x, y) > _UPRIGHT else None


def waypoints_fault(waypoints: Sequence[Vector], facing: Vector = ZERO) -> str | None:
    """Return why `waypoints` make no mission, in whatever frame they are."""
    if not 1 <= len(waypoints) <= MOST_WAYPOINTS:
        return f"the goal has {len(waypoints)} poses; give 1 to {MOST_WAYPOINTS}"
    if vectors_fault([facing], 3):
        return f"poses[{len(waypoints) - 1}] is refused: its orientation is not finite"
    faults = ((k, vectors_fault([point], 3)) for k, point in enumerate(waypoints))
    return next((f"poses[{k}] is refused: {fault}" for k, fault in faults if fault), None)


class WaypointGoal:
    """Call `go` or `stand` at once, and then `review` before each tick until there is an `outcome`.

    A mission that fails leaves the group standing, unless another input has taken over.
    """

    def __init__(self, master: Master, swarm: SwarmConfig) -> None:
        self.outcome: Outcome | None = None
        self._master = master
        self._swarm = swarm
        self._stops: int | None = None
        self._input = master.guidance.inputs
        self._waypoints: Sequence[Vector] = ()
        self._waiting_for = ""
        self._reviewed_at = master.clock.uptime
        self._lasted: dict[Code, float] = {}

    def stand(self, waiting_for: str) -> None:
        """Stop the group, as the waypoints are not known yet."""
        self._steer(())
        self._waiting_for = waiting_for

    def go(self, waypoints: Sequence[Vector], facing: Vector = ZERO) -> None:
        """Send the group through `waypoints`, which are in its frame, or fail at once.

        Under `formation.face_goal`, the formation's +x turns to any `facing` at the last.
        """
        facing = facing if self._swarm.face_goal else ZERO
        if fault := waypoints_fault(waypoints, facing):
            return self.fail("INVALID_GOAL", fault)
        if self._swarm.dimension == 2:
            waypoints = [(x, y, 0.0) for x, y, _ in waypoints]
        if fault := out_of_bounds(waypoints, self._master.formation.slots, self._swarm):
            return self.fail("OUTSIDE_BOUNDS", fault)
        if fence := self._swarm.safety.fence:
            slots = [ZERO] if self._swarm.reshapes else self._master.formation.slots
            for k, room in enumerate(fence.about(slots).clearances(waypoints)):
                if room < 0.0:
                    over = f"poses[{k}] takes a robot {-room:.3g} m over safety.fence"
                    return self.fail("OUTSIDE_BOUNDS", over)
        self._steer(waypoints, heading_of(facing))
        self._waypoints, self._waiting_for = waypoints, ""
        return None

    def fail(self, code: Code, reason: str) -> None:
        """End the mission, and stop the group."""
        if self.outcome is None:
            self.outcome = Outcome(code, reason)
            if self._input == self._master.guidance.inputs:
                self._steer(())

    def feedback(self) -> Feedback:
        """Return how it goes."""
        master, left = self._master, self._master.guidance.left
        if not self._waypoints:
            return Feedback(0, math.nan, self._waiting_for)
        centre = master.centre
        distance = master.guidance.remaining(centre) if centre else math.nan
        return Feedback(len(self._waypoints) - left, distance, self._wait())

    def review(self) -> None:
        """Set `outcome`, if the mission is over."""
        master, now = self._master, self._master.clock.uptime
        step, self._reviewed_at = now - self._reviewed_at, now
        if self.outcome is not None:
            return
        stops = master.book.orders.stopped
        if self._stops is None and master.roster.last:  # A restarted master learns of old ones.
            self._stops = stops
        if master.book.stopped or self._stops not in (None, stops):  # Even if released since.
            self.fail("EMERGENCY_STOP", "the swarm was stopped; release it, and send a new goal")
        elif self._input != master.guidance.inputs:
            self.fail("PREEMPTED", f"{master.guidance.source} has taken over")
        elif master.finished:
            self.fail("RUN_ENDED", "the run's duration is over")
        elif self._waypoints and master.book.going and master.watch.current:
            self._judge(step)

    def _judge(self, step: float) -> None:
        master = self._master
        arrival, navigator = master.watch.arrival, master.guidance.navigator
        leaderless = master.centre is None
        if arrival.confirmed:
            self.outcome = Outcome()
        elif self._lasts("NO_LEADER", leaderless, step) > max(_NO_LEADER, 10 * self._swarm.timeout):
            self.fail("NO_LEADER", self._explained("no leader is heard"))
        elif self._lasts("NO_VALID_PATH", bool(navigator and navigator.blocked), step) > _NO_WAY:
            self.fail("NO_VALID_PATH", self._explained(str(master.problem)))
        elif self._lasts("INCOMPLETE", arrival.but_for_the_absent, step) > _LEFT_BEHIND:
            self.fail("INCOMPLETE", self._explained("not all of the group have arrived"))
        elif not leaderless and (stuck := master.watch.progress.hopeless):
            if arrival.stray:
                self.fail("INCOMPLETE", self._explained(f"{stuck}, and {arrival.stray}"))
            else:
                text = f"{stuck}, with {self.feedback().distance_remaining:.2f} m to go"
                self.fail("NO_PROGRESS", self._explained(text))

    def _lasts(self, code: Code, holds: bool, step: float) -> float:
        self._lasted[code] = self._lasted.get(code, 0.0) + step if holds else 0.0
        return self._lasted[code]

    def _wait(self) -> str:
        master, navigator = self._master, self._master.guidance.navigator
        if not master.book.going:
            return "the start"
        if master.centre is None:
            return "a leader"
        if navigator and navigator.planning:
            return "a way"
        near = master.watch.current and master.watch.arrival.near
        return "the robots to take their places" if near else ""

    def _explained(self, reason: str) -> str:
        """Add what the agents say: of a large swarm, the first few."""
        roster = self._master.roster
        return "; ".join([reason, *map(str, (roster.absences(set()) or roster.warnings())[:5])])

    def _steer(self, waypoints: Sequence[Vector], heading: float | None = None) -> None:
        self._master.guidance.visit(waypoints, heading)
        self._input = self._master.guidance.inputs
