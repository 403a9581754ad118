"""Where a lidar sits on its robot, by the driver's static transforms. It needs no tf2_ros."""

import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from leader_selection.vehicle.robot import ScanLink
from leader_selection.world.scan import Mount

_BODY_FRAMES = ("base_link", "base_footprint")
"""What REP 105 and REP 120 call the robot's body."""

_MOST_FRAMES = 10_000
"""Ample for a hall of robots, and a bound on what a faulty driver can make an agent keep."""

_SAME = 1e-3
"""In m and in rad: two transforms that differ by less are one."""

_Matrix = NDArray[np.float64]


class Placement(NamedTuple):
    """A sensor's frame, in that of the body."""

    mount: Mount
    tilt: float
    """The angle between the plane of its sweep and the floor, in rad."""


class _Joint(NamedTuple):
    parent: str
    transform: _Matrix


class StaticFrames:
    """The static transforms that a robot may have: on its own topic, and on one that all share."""

    def __init__(self, namespace: str) -> None:
        self._namespace = namespace
        self._own: dict[str, _Joint] = {}
        self._shared: dict[str, _Joint | None] = {}  # None where publishers disagree.

    def add(self, transforms: Iterable[Any], *, shared: bool) -> None:
        """Take TransformStamped messages. Those that are not finite, or no rotation, are dropped.

        A newer one replaces an older. But on a `shared` topic, two robots may both have a frame
        `laser`. So there, a frame with no prefix that is given in two ways is not believed.
        """
        for stamped in transforms:
            child, transform = stamped.child_frame_id.lstrip("/"), _matrix(stamped.transform)
            if transform is None or len(self._own) + len(self._shared) >= _MOST_FRAMES:
                continue
            joint = _Joint(stamped.header.frame_id.lstrip("/"), transform)
            if not shared:
                self._own[child] = joint
            elif "/" in child or _agree(self._shared.get(child, joint), joint):
                self._shared[child] = joint
            else:
                self._shared[child] = None

    def place(self, sensor: str, body: str = "") -> Placement | None:
        """Return the frame `sensor` in the frame `body`, or else in that of the robot's base.

        A frame is also sought under the robot's namespace, which some lidar drivers leave out.
        """
        sensor, body = sensor.lstrip("/"), body.lstrip("/")
        names = [sensor, f"{self._namespace}/{sensor}"]
        for name in names if sensor in self._own else reversed(names):
            root, in_root = self._chain(name)
            prefix = name[: name.rfind("/") + 1]
            for base in (body, *_bases(root, (prefix, f"{self._namespace}/", ""))):
                other, base_in_root = self._chain(base)
                if base and other == root and not name == base == root:
                    return _placement(np.linalg.solve(base_in_root, in_root).astype(float))
        return None

    def _chain(self, frame: str) -> tuple[str, _Matrix]:
        """Return the last of a frame's ancestors, and the frame's pose in it."""
        transform: _Matrix = np.eye(4)
        seen = set()
        while frame not in seen and (joint := self._own.get(frame) or self._shared.get(frame)):
            seen.add(frame)
            frame, transform = joint.parent, joint.transform @ transform
        return frame, transform


def choose_mount(link: ScanLink, found: Mount) -> Mount:
    """Return the mount that TF has `found`, but for the keys that the scenario writes."""
    x, y, yaw = (found.x, found.y, found.yaw) if "pose" in link.from_tf else link.pose
    hangs = found.upside_down if "upside_down" in link.from_tf else link.upside_down
    return Mount(x, y, yaw, hangs)


def _bases(root: str, prefixes: Sequence[str]) -> list[str]:
    usual = [prefix + name for name in _BODY_FRAMES for prefix in prefixes]
    return [*usual, root] if root.endswith(_BODY_FRAMES) else usual


def _agree(old: _Joint | None, new: _Joint) -> bool:
    if old is None or old.parent != new.parent:
        return False
    return bool(np.abs(old.transform - new.transform).max() < _SAME)


def _matrix(transform: Any) -> _Matrix | None:
    p, q = transform.translation, transform.rotation
    if not (math.isfinite(p.x + p.y + p.z) and is_rotation(q)):
        return None
    x, y, z, w = np.array([q.x, q.y, q.z, q.w]) / math.hypot(q.x, q.y, q.z, q.w)
    return np.array(
        [
            [1 - 2 * (y * y + z * z), 2 * (x * y - z * w), 2 * (x * z + y * w), p.x],
            [2 * (x * y + z * w), 1 - 2 * (x * x + z * z), 2 * (y * z - x * w), p.y],
            [2 * (x * z - y * w), 2 * (y * z + x * w), 1 - 2 * (x * x + y * y), p.z],
            [0.0, 0.0, 0.0, 1.0],
        ]
    )


def is_rotation(q: Any) -> bool:
    """Return whether the quaternion `q` has length 1, but for rounding."""
    return abs(math.hypot(q.x, q.y, q.z, q.w) - 1.0) < 0.05


def _placement(pose: _Matrix) -> Placement:
    (ahead, _, _, x), (left, _, _, y), (_, _, up, _) = pose[:3].tolist()
    return Placement(Mount(x, y, math.atan2(left, ahead), up < 0.0), math.acos(min(abs(up), 1.0)))
