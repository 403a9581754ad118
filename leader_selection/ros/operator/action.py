"""Serves the action FollowWaypoints. `master.missions.waypoints` decides; this translates."""

import math
import threading
import time
from collections import deque
from dataclasses import dataclass, field
from typing import Any

from rclpy.action import ActionServer, CancelResponse
from rclpy.task import Future

from leader_selection.action import FollowWaypoints
from leader_selection.errors import RunError
from leader_selection.master.master import Master
from leader_selection.master.missions.waypoints import (
    MOST_WAYPOINTS,
    Outcome,
    WaypointGoal,
    waypoints_fault,
)
from leader_selection.protocol.config import SwarmConfig
from leader_selection.ros.operator.frames import Lookup, last_facing
from leader_selection.ros.platforms.built_in import WORLD
from leader_selection.ros.transport.loop import TickingNode
from leader_selection.theory.vectors import ZERO, Vector

NAME = "follow_waypoints"

_FEEDBACK_PERIOD = 0.2
_RESULTS_KEPT = 60
"""Seconds. Every change of state sends the list of all that are kept."""
_LINGER, _PARTING = 2.0, 0.3
"""Seconds before the process ends: for a last result to be sent, and then to reach its client."""


@dataclass
class _Goal:
    handle: Any
    frames: list[str]
    points: list[Vector]
    facing: Vector = ZERO
    ended: Any = field(default_factory=Future)
    answered: threading.Event = field(default_factory=threading.Event)


class WaypointServer:
    """Accepts every goal, as only an abort can give a reason. The newest rules.

    The executor's thread only queues goals and sends results, and never waits, so a call of the
    emergency stop finds it free. All else happens in `poll`, on the tick.
    """

    def __init__(self, node: TickingNode, master: Master, swarm: SwarmConfig, frame: str) -> None:
        self._node = node
        self._master = master
        self._swarm = swarm
        self._frame = frame
        self._new: deque[_Goal] = deque()
        self._over: deque[tuple[_Goal, Outcome]] = deque()
        self._active: tuple[_Goal, WaypointGoal] | None = None
        self._lookup: Lookup | None = None
        self._last: tuple[_Goal | None, float] = (None, 0.0)
        self._told_at = -math.inf
        self._wake = node.create_guard_condition(self._resume)
        self._server = ActionServer(
            node,
            FollowWaypoints,
            NAME,
            self._execute,
            cancel_callback=lambda _: CancelResponse.ACCEPT,
            result_timeout=_RESULTS_KEPT,
        )

    def poll(self, waiting_for: str = "") -> None:
        """Take new goals, and end or report on the active one. Call it before each tick."""
        self._review()
        while self._new:
            if self._active is not None:
                self._end(Outcome("PREEMPTED", "a newer goal has taken over"))
            self._begin(self._new.popleft())
            self._review()
        if self._active is not None and time.monotonic() - self._told_at >= _FEEDBACK_PERIOD:
            (goal, mission), self._told_at = self._active, time.monotonic()
            feedback = FollowWaypoints.Feedback(**mission.feedback()._asdict())
            feedback.waiting_for = waiting_for or feedback.waiting_for
            goal.handle.publish_feedback(feedback)

    def end(self, reason: str) -> None:
        """Abort every goal, as the master is about to leave."""
        if self._active is not None:
            self._end(Outcome("RUN_ENDED", reason))
        while self._new:
            self._answer(self._new.popleft(), Outcome("RUN_ENDED", reason))

    def linger(self) -> None:
        """Give a result that was sent just now the time to reach its client."""
        goal, at = self._last
        if goal is not None and time.monotonic() - at < _LINGER:
            goal.answered.wait(_LINGER)
            time.sleep(_PARTING)

    def _begin(self, goal: _Goal) -> None:
        mission = WaypointGoal(self._master, self._swarm)
        self._active, self._told_at = (goal, mission), -math.inf
        foreign = [frame for frame in goal.frames if frame not in ("", WORLD, self._frame)]
        if foreign and not waypoints_fault(goal.points):
            mission.stand(f"the frame {foreign[0]}")
            self._lookup = Lookup(self._node, self._frame, foreign)
        else:
            mission.go(goal.points, goal.facing)

    def _review(self) -> None:
        if self._active is None:
            return
        goal, mission = self._active
        if goal.handle.is_cancel_requested:
            mission.fail("CANCELLED", "")
        mission.review()
        if mission.outcome is None and (lookup := self._lookup) is not None:
            try:
                if lookup.poll():
                    self._stop_looking()
                    points = list(map(lookup.convert, goal.frames, goal.points))
                    mission.go(points, lookup.turn(goal.frames[-1], goal.facing))
            except RunError as error:
                mission.fail("TF_ERROR", str(error))
        if mission.outcome is not None:
            self._end(mission.outcome)

    def _stop_looking(self) -> None:
        if self._lookup is not None:
            self._lookup.close()
            self._lookup = None

    def _end(self, outcome: Outcome) -> None:
        assert self._active is not None
        self._stop_looking()
        self._answer(self._active[0], outcome)
        self._active = None
        if outcome.code not in ("NONE", "CANCELLED", "PREEMPTED"):
            self._node.get_logger().warning(f"a goal is aborted: {outcome.reason}")

    def _answer(self, goal: _Goal, outcome: Outcome) -> None:
        self._over.append((goal, outcome))
        self._last = (goal, time.monotonic())
        self._wake.trigger()

    def _resume(self) -> None:
        while self._over:
            goal, outcome = self._over.popleft()
            goal.ended.set_result(outcome)

    async def _execute(self, handle: Any) -> Any:
        poses = handle.request.poses
        if len(poses) > MOST_WAYPOINTS:  # It will be refused, so do not spend the time.
            goal = _Goal(handle, [], [ZERO] * len(poses))
        else:
            places = (pose.pose.position for pose in poses)
            frames = [pose.header.frame_id.lstrip("/") for pose in poses]
            goal = _Goal(handle, frames, [(p.x, p.y, p.z) for p in places], last_facing(poses))
        self._new.append(goal)
        code, reason = await goal.ended
        {"NONE": handle.succeed, "CANCELLED": handle.canceled}.get(code, handle.abort)()
        goal.answered.set()
        kind = FollowWaypoints.Result
        error = kind.NONE if code == "CANCELLED" else getattr(kind, code)
        return kind(error_code=error, error_msg=reason)
