"""Places poses that count from the robot's start, once it is sure that they do.

Odometry that is shifted or turned as a whole agrees with every command, so only its first value
can give it away. A turn on the spot is undone. A shift is refused: the robot may stand at its
start with a counter that was never reset, or elsewhere with one that is right.
"""

import contextlib
import json
import math
import os
from collections import deque
from collections.abc import Callable
from pathlib import Path

from leader_selection.agent.inbox import Knowledge
from leader_selection.scenario.model import Scenario
from leader_selection.theory.vectors import Vector, add, mean, rotate
from leader_selection.vehicle.motion import Pose
from leader_selection.writing import write_text

_NEAR = 0.05
"""What still counts as zero, in m and in rad."""
_NEAR_IN_FLIGHT = 1.0
"""The same for a drone, on the level axes: it hovers, and its satellite fix wanders."""
_EXACT = 0.005
_MOST_AVERAGED = 100
"""How many noisy poses are judged as one, at most: a few seconds' worth."""
_SIGMAS = 6.0
"""Standard deviations of declared noise by which no pose strays on the level axes."""

_RESET = (
    "stand the robot at its start, then restart its driver or reset its odometry (reset_pose on a "
    "TurtleBot4, reset_odometry on a TurtleBot3)"
)
_TRUST = "If it has only been driven since it counted zero at its start, set start.check: false"


class Origin:
    """Where one robot's odometry counts from. A file keeps that for an agent that restarts."""

    def __init__(self, scenario: Scenario, index: int) -> None:
        robot, start = scenario.robots[index], scenario.start
        self.refusal = ""
        """Why the last pose could not be placed, with the remedy."""
        self.warning = ""
        """What had to be assumed to place it."""
        self._place, self._heading = start.positions[index], start.headings[index]
        self._check = start.check
        self._steers = robot.command.frame == "body"  # Else its axes are the world's.
        self._near = _NEAR_IN_FLIGHT if scenario.dimension == 3 or not self._steers else _NEAR
        self._noise = robot.pose_noise
        # Their mean is within what counts as zero, by three standard deviations.
        count = min(math.ceil((3 * robot.pose_noise / _NEAR) ** 2), _MOST_AVERAGED)
        self._recent: deque[Vector] = deque(maxlen=max(count, 1))
        home = Path(os.environ.get("ROS_HOME") or "~/.ros").expanduser()
        name = f"origin_{os.environ.get('ROS_DOMAIN_ID') or 0}_{scenario.namespaces[index]}.json"
        self._file = home / "leader_selection" / name
        self._turn: float | None = None  # The odometry's yaw at the start heading.
        self._sources: frozenset[str] = frozenset()
        self._remembered: float | None = None
        self._away = 0.0
        self.settled = False
        """Whether the run has begun with this origin."""

    def follow(
        self, pose: Pose, sources: Callable[[], frozenset[str]], known: Knowledge
    ) -> Pose | None:
        """Consider `pose`, for as long as that is needed, and place it."""
        if not self.settled and (names := sources()):
            joined = known.joined_at is not None
            self.consider(pose, names, begun=known.clock.running, joined=joined)
        return self.place(pose)

    def consider(self, pose: Pose, sources: frozenset[str], *, begun: bool, joined: bool) -> None:
        """Look for the origin, until `settled`. `sources` name the publishers of `pose`.

        `joined` is whether the run had begun before this agent came up.
        """
        if sources != self._sources or self._turn is None:
            self._sources, self._turn, self._remembered = sources, None, self._recall(sources)
        was_reset = math.hypot(*pose.position[:2], pose.heading) < _EXACT
        self._recent.append(pose.position)
        if self._turn is None or was_reset or joined:
            self.refusal = self.warning = ""
            self._turn = self._choose(pose._replace(position=mean(self._recent)), joined=joined)
        if begun and self._turn is not None:
            self.settled = True
            self.warning *= joined
            with contextlib.suppress(OSError):  # Then a restarted agent refuses, and says why.
                self._file.parent.mkdir(parents=True, exist_ok=True)
                write_text(self._file, json.dumps([sorted(sources), self._turn]))

    def place(self, pose: Pose) -> Pose | None:
        """Return `pose` in the world frame, or None if there is a `refusal`."""
        last, self._away = self._away, math.hypot(*pose.position[:2])
        if self.settled and self._check:
            left = last > 3 * _NEAR + _SIGMAS * self._noise
            fell = self._away < _EXACT and (bool(self.refusal) or left)
            self.refusal = fell * (
                "its odometry fell back to zero during the run; stand the robot at its start, "
                "then restart its driver and its agent"
            )
        if self._turn is None or self.refusal:
            return None
        turn = self._heading - self._turn
        position = add(self._place, rotate(pose.position, turn))
        return pose._replace(position=position, heading=pose.heading + turn)

    def _choose(self, pose: Pose, *, joined: bool) -> float | None:
        """Return the odometry's yaw at the start heading, or None and set the refusal."""
        (x, y, _), remembered = pose.position, self._remembered
        away, yaw = math.hypot(x, y), pose.heading if self._steers else 0.0
        if remembered is not None and (joined or (not self._check and away > _NEAR)):
            return remembered
        if not self._check:
            return 0.0
        reads = f"its odometry begins at ({x:.2f}, {y:.2f}) m and {yaw:.2f} rad"
        if away > _NEAR and math.dist((x, y), self._place[:2]) < min(self._near, away / 3):
            self.refusal = (
                f"{reads}, which is its start, so it seems to count in the world; "
                "set robots.pose.origin: world"
            )
        elif away > self._near:
            self.refusal = (
                f"{reads}, not at zero; {_RESET}. If it counts in the world, set "
                f"robots.pose.origin: world. {_TRUST}"
            )
        elif remembered is not None and min(abs(yaw), abs(_wrap(yaw - remembered))) > _NEAR:
            self.refusal = f"{reads}, as an earlier run left it; {_RESET}. {_TRUST}"
        elif joined:
            self.warning = "its odometry has begun anew, so it is taken to stand at its start"
        elif abs(yaw) > _NEAR:
            self.warning = f"{reads}; the robot is taken to face its start heading"
        elif away > 0.3:
            self.warning = f"{reads}; the drone is taken to be that far from its start"
        return None if self.refusal else yaw

    def _recall(self, sources: frozenset[str]) -> float | None:
        """Return the yaw with which an earlier agent drove on this very odometry, if one did."""
        try:
            known, turn = json.loads(self._file.read_text(encoding="utf-8"))
            return float(turn) if sources <= set(known) else None
        except (OSError, ValueError, TypeError):
            return None


def _wrap(angle: float) -> float:
    return math.remainder(angle, math.tau)
