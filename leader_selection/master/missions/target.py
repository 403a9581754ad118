"""Where a target is and how it moves, from poses that are late, noisy, and may cease or jump."""

import math
from collections import deque
from collections.abc import Callable, Sequence

from leader_selection.protocol.causes import Cause, Code
from leader_selection.scenario.mission import Follow
from leader_selection.theory.vectors import ZERO, Vector, add, mean, rotate, scale, subtract
from leader_selection.vehicle.motion import Pose
from leader_selection.vehicle.trajectory import Trajectory

_WINDOW = 0.6
"""Seconds of poses to which a steady motion is fitted."""

_JUMP, _BRISK = 0.5, 2.0
"""A pose has jumped if it is so many metres further from the last than the target gets at twice
its speed, or at so many m/s."""

_FASTEST = 30.0
"""The same in m/s, while its speed is not known."""

_FIRST = 5.0
"""Seconds in which it is normal that no pose has come yet: its publisher must be found."""

_ADVICE = 2.0
"""Seconds between two looks at why no pose comes."""

_PERIOD = 0.1
"""Seconds between a simulated target's poses."""

_MOVING = 0.02
"""The speed in m/s from which a simulated target faces the way that it goes."""


class Target:
    """Times are the master's uptime."""

    def __init__(self, step: Follow, now: float, *, turns: bool) -> None:
        """If the formation `turns`, the offset lies along the target's own axes."""
        self.heading = 0.0
        self.jumped: Cause | None = None
        self._step, self._turns, self._since = step, turns, now
        self._advised = (-math.inf, "")
        self._poses = deque[tuple[float, Vector, Vector]]()
        """Of each: its time, the target's place, and the centre's."""

    def see(self, pose: Pose) -> None:
        """Take a pose. One that is not finite, or no newer than the last, is none."""
        time, place, heading = pose.stamp, pose.position, pose.heading
        poses = self._poses
        if not abs(time + sum(place) + heading) < 1e12 or (poses and time <= poses[-1][0]):
            return
        if poses and self.jumped is None:
            then, there, _ = poses[-1]
            speed = max(2 * math.hypot(*self.at(then)[1]), _BRISK) if len(poses) > 1 else _FASTEST
            if (way := math.dist(place, there)) > _JUMP + speed * (time - then):
                self.jumped = Cause(Code.TARGET_JUMPED, (way,))
        offset = rotate(self._step.offset, heading) if self._turns else self._step.offset
        poses.append((time, place, add(place, offset)))
        while len(poses) > 1 and time - poses[0][0] > self._window():
            poses.popleft()
        self.heading = heading

    def is_fresh(self, now: float) -> bool:
        """Return whether the group may go by it."""
        return bool(self._poses) and now - self._poses[-1][0] <= self._step.timeout

    def loss(self, now: float, advice: Callable[[], str]) -> Cause | None:
        """Return that its poses have ceased, or never came."""
        if self.is_fresh(now) or (not self._poses and now - self._since < _FIRST):
            return None
        waited = self._step.timeout if self._poses else _FIRST
        if not 0.0 <= now - self._advised[0] < _ADVICE:
            self._advised = (now, advice())
        text = self._advised[1]
        return Cause(Code.TARGET_LOST, (waited, f"; {text}" * bool(text)))

    def at(self, time: float) -> tuple[Vector, Vector]:
        """Return its place and velocity."""
        return _fitted([(t, place) for t, place, _ in self._poses], time)

    def aim(self, time: float) -> tuple[Vector, Vector]:
        """Return the same of where the centre is to be."""
        return _fitted([(t, aim) for t, _, aim in self._poses], time)

    def _window(self) -> float:
        """Two poses stay, unless a loss lies between them."""
        return self._step.timeout if len(self._poses) == 2 else _WINDOW


def _fitted(points: Sequence[tuple[float, Vector]], time: float) -> tuple[Vector, Vector]:
    middle, centre = sum(t for t, _ in points) / len(points), mean([p for _, p in points])
    spread, moment = sum((t - middle) ** 2 for t, _ in points), ZERO
    for t, point in points:
        moment = add(moment, subtract(point, centre), t - middle)
    velocity = scale(moment, 1.0 / (spread + 1e-5))  # Poses that come in a burst show no speed.
    return add(centre, velocity, time - middle), velocity


class Simulated:
    """The poses of a target that keeps to a timed path, and then stands at its end."""

    def __init__(self, path: Trajectory) -> None:
        self._path, self._due = path, 0.0
        x, y, _ = next((p for p in path.places - path.places[0] if p @ p > 1e-4), (1, 0, 0))
        self._heading = math.atan2(y, x)

    def pose(self, elapsed: float, now: float) -> Pose | None:
        """Return the one that is due at the path's time `elapsed`, if one is."""
        if elapsed + 1e-9 < self._due:
            return None
        self._due, (place, (x, y, _), _) = elapsed + _PERIOD, self._path.at(elapsed)
        self._heading = math.atan2(y, x) if math.hypot(x, y) > _MOVING else self._heading
        return Pose(now, place, self._heading)
