"""`truth.csv`: where Gazebo has the robots, whatever their agents believe."""

import math
from collections import deque
from pathlib import Path
from typing import NamedTuple

from leader_selection.theory.vectors import Vector
from leader_selection.writing import append_text, write_text

FILE = "truth.csv"

BACKLOG = 5.0
"""Seconds of each robot's poses that may wait to be sampled, as its agent's states may."""


class TruePose(NamedTuple):
    """A robot at one instant of Gazebo's clock."""

    stamp: float
    position: Vector
    heading: float


class Truth:
    """Takes poses as they come, and writes them at the instants of the run's other files."""

    def __init__(self, size: int, depth: int, folder: Path) -> None:
        """It keeps up to `depth` poses for each of `size` robots."""
        self._tracks = [deque[TruePose](maxlen=depth) for _ in range(size)]
        self._file = folder / FILE
        self.headings: list[float] = []
        """Those that were last recorded."""
        write_text(self._file, "time,agent,x,y,z,heading\n")

    def hear(self, agent: int, pose: TruePose) -> None:
        """Take a robot's newest pose."""
        if math.isfinite(pose.stamp + sum(pose.position) + pose.heading):
            track = self._tracks[agent]
            if track and pose.stamp <= track[-1].stamp:  # The world was reset.
                track.clear()
            track.append(pose)

    def record(self, time: float, stamp: float) -> list[Vector]:
        """Write the poses at Gazebo's `stamp` under the run time `time`, and return the positions.

        There are none until every robot has been heard.
        """
        if not all(self._tracks):
            return []
        poses = [_at(track, stamp) for track in self._tracks]
        rows = (
            f"{time:.9g},{agent},{x:.6f},{y:.6f},{z:.6f},{heading:.6f}\n"
            for agent, (_, (x, y, z), heading) in enumerate(poses)
        )
        append_text(self._file, "".join(rows))
        self.headings = [pose.heading for pose in poses]
        return [pose.position for pose in poses]


def _at(track: deque[TruePose], stamp: float) -> TruePose:
    """Return the pose at `stamp`, between two or else the nearest, and forget earlier ones."""
    while len(track) > 1 and track[1].stamp <= stamp:
        track.popleft()
    first = track[0]
    if len(track) == 1 or stamp <= first.stamp:
        return first
    second = track[1]
    share = (stamp - first.stamp) / (second.stamp - first.stamp)
    x, y, z = (a + share * (b - a) for a, b in zip(first.position, second.position, strict=True))
    turn = math.remainder(second.heading - first.heading, math.tau)
    return TruePose(stamp, (x, y, z), math.remainder(first.heading + share * turn, math.tau))
