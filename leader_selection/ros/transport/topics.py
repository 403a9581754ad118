"""The swarm's own topics, as ports that send and take the agents' named tuples.

A port puts its node's `root` before the names here.
"""

from typing import Any, Generic

from leader_selection.protocol.beacon import Beacon
from leader_selection.protocol.messages import Announcement, Dispatch, State, Status
from leader_selection.protocol.screening import BoundedState, Drops
from leader_selection.ros.transport.codec import M, Packer, reader, ros_type, to_ros
from leader_selection.ros.transport.loop import Mailbox, TickingNode, best_effort
from leader_selection.ros.transport.text_codec import TextPacker

LEADER = "/swarm/leader"
STATUS = "/swarm/status"
RUN = "/swarm/run"
BEACON = "/swarm/beacon"
REFERENCE = "/swarm/reference"
PROGRESS = "/swarm/progress"
MONITOR_READY = "/swarm/monitor_ready"
VIEW_SETTING = "/swarm/view/setting"
VIEW_SNAPSHOT = "/swarm/view/snapshot"

_PACKERS: dict[Any, Packer[Any] | TextPacker[Any]] = {
    Status: TextPacker(Status),
    State: Packer(State, BoundedState),
    **{kind: Packer(kind) for kind in (Beacon, Announcement, Dispatch)},
}


def state_topic(namespace: str) -> str:
    """Return the topic of an agent's state."""
    return f"/{namespace}/state"


def reference_topic(namespace: str) -> str:
    """Return the topic on which an agent hears the master."""
    return f"/{namespace}/reference"


class Sender(Generic[M]):
    """Publishes one kind of message on one topic."""

    def __init__(self, node: TickingNode, kind: type[M], topic: str) -> None:
        self.publisher = node.create_publisher(ros_type(kind), node.root + topic, best_effort())
        self._write = _PACKERS[kind].pack if kind in _PACKERS else to_ros
        # As in `Mailbox`, the handle is cheaper, and not documented API.
        direct = kind in _PACKERS and getattr(self.publisher.handle, "publish_raw", None)
        self._publish = direct or self.publisher.publish

    def send(self, message: M | None) -> None:
        """Publish `message`, if there is one."""
        if message is not None:
            self._publish(self._write(message))


class Receiver(Generic[M]):
    """Takes one kind of message from one topic, keeping the newest `depth`."""

    def __init__(
        self, node: TickingNode, kind: type[M], topic: str, drops: Drops, depth: int = 1
    ) -> None:
        packed, topic = kind in _PACKERS, node.root + topic
        self.mailbox = Mailbox(node, ros_type(kind), topic, best_effort(depth), raw=packed)
        self._read = _PACKERS[kind].unpack if packed else reader(kind)
        self._topic = topic
        self._drops = drops

    def take(self) -> list[M]:
        """Return what has come, oldest first."""
        return [m for taken in self.mailbox.take() if (m := self._read(taken) or self._drop())]

    def take_one(self) -> M | None:
        """Return the oldest message, if it is good. At a depth of one, it is also the newest."""
        taken = self.mailbox.take_one()
        return (self._read(taken[0]) or self._drop()) if taken else None

    def _drop(self) -> M | None:
        self._drops.add(f"a message on {self._topic}", "it has the wrong size or encoding")
        return None
