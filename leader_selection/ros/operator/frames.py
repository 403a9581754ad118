"""Brings a goal's poses into the swarm's frame, through TF, without holding up a tick."""

import contextlib
import threading
import time
from collections.abc import Sequence
from typing import Any

from rclpy.time import Time

from leader_selection.errors import RunError
from leader_selection.master.missions.waypoints import facing_of
from leader_selection.ros.availability import import_tf2, message_class
from leader_selection.ros.platforms.mounts import is_rotation
from leader_selection.ros.transport.loop import STATIC_TF, Mailbox, TickingNode, best_effort
from leader_selection.theory.vectors import ZERO, Vector, add

PATIENCE = 5.0
"""Seconds for which it listens for a frame."""


def last_facing(poses: Sequence[Any]) -> Vector:
    """Return the direction of the last of some PoseStamped, in its own frame; ZERO for none."""
    if not poses:
        return ZERO
    q = poses[-1].pose.orientation
    return facing_of(q.x, q.y, q.z, q.w)


class Lookup:
    """Listens to TF for one goal only: a busy /tf would cost the master on every tick.

    So it never uses a transform whose sender has gone, and has no past to look a stamp up in.
    """

    def __init__(self, node: TickingNode, target: str, frames: Sequence[str]) -> None:
        self._node = node
        self._target = target
        self._wanted = list(dict.fromkeys(frames))
        self._found: dict[str, Any] = {}
        self._mailboxes: list[Mailbox] = []
        self._tf2: Any = None
        self._loader = threading.Thread(target=self._load, daemon=True)  # It takes many ticks.
        self._loader.start()

    def poll(self) -> bool:
        """Return whether all frames are known. Raises RunError once it is clear that one is not."""
        if self._loader.is_alive():
            return False
        if self._tf2 is None:
            raise RunError(
                f"a goal in the frame {self._wanted[0]!r} needs the ROS package tf2_ros_py on the "
                f"master's computer; install it, or give the goal in {self._target!r}"
            )
        if not self._mailboxes:
            self._listen()
        buffer = self._buffer
        stores = (buffer.set_transform, buffer.set_transform_static)
        for mailbox, store in zip(self._mailboxes, stores, strict=True):
            for stamped in (t for message in mailbox.take() for t in message.transforms):
                if is_rotation(stamped.transform.rotation):
                    store(stamped, "goal")
        for frame in self._wanted:
            try:
                self._found[frame] = buffer.lookup_transform(self._target, frame, Time()).transform
            except self._tf2.TransformException as error:
                if time.monotonic() < self._deadline:
                    return False
                raise RunError(
                    f"TF has given no transform from {frame!r} to {self._target!r} in "
                    f"{PATIENCE:g} s: {str(error).strip()}"
                ) from None
        return True

    def convert(self, frame: str, point: Vector) -> Vector:
        """Return `point` in the swarm's frame. It is there already if `frame` was not asked for."""
        if frame not in self._found:
            return point
        shift = self._found[frame].translation
        return add(self.turn(frame, point), (shift.x, shift.y, shift.z))

    def turn(self, frame: str, direction: Vector) -> Vector:
        """Return the same for a direction, which is not shifted."""
        if frame not in self._found:
            return direction
        q = self._found[frame].rotation
        axis, norm = (q.x, q.y, q.z), q.x**2 + q.y**2 + q.z**2 + q.w**2
        arm = _cross(axis, add(_cross(axis, direction), direction, q.w))
        return add(direction, arm, 2.0 / norm)

    def close(self) -> None:
        """Stop listening."""
        while self._mailboxes:
            self._node.destroy_subscription(self._mailboxes.pop().subscription)

    def _load(self) -> None:
        with contextlib.suppress(RunError):
            self._tf2 = import_tf2()

    def _listen(self) -> None:
        node, kind = self._node, message_class("TFMessage")
        self._mailboxes = [
            Mailbox(node, kind, "/tf", best_effort(100)),
            Mailbox(node, kind, "/tf_static", STATIC_TF),
        ]
        self._buffer = self._tf2.Buffer()
        self._deadline = time.monotonic() + PATIENCE


def _cross(a: Vector, b: Vector) -> Vector:
    return (a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0])
