"""The swarm's own topics, as ports that send and take the agents' named tuples.

A port puts its node's `root` before the names here.
"""

from functools import cache
from typing import Any, Generic

from leader_selection.protocol.messages import BoundedState, State
from leader_selection.protocol.screening import Drops
from leader_selection.ros.transport.codec import M, Packer, ros_type
from leader_selection.ros.transport.loop import Mailbox, TickingNode, best_effort

LEADER = "/swarm/leader"
FLIGHT = "/swarm/flight"
STATUS = "/swarm/status"
RUN = "/swarm/run"
BEACON = "/swarm/beacon"
BEACON_TO_ALL = "/swarm/beacon/all"
REFERENCE = "/swarm/reference"
PROGRESS = "/swarm/progress"
MONITOR_READY = "/swarm/monitor_ready"
VIEW_SETTING = "/swarm/view/setting"
VIEW_SNAPSHOT = "/swarm/view/snapshot"


@cache
def _packer(kind: Any) -> Packer[Any]:
    return Packer(kind, BoundedState if kind is State else None)


def state_topic(namespace: str) -> str:
    """Return the topic of an agent's state."""
    return f"/{namespace}/state"


def beacon_topic(namespace: str) -> str:
    """Return the topic on which an agent gets the beacons that are addressed to it."""
    return f"/{namespace}/beacon"


def reference_topic(namespace: str) -> str:
    """Return the topic on which an agent hears the master."""
    return f"/{namespace}/reference"


class Sender(Generic[M]):
    """Publishes one kind of message on one topic."""

    def __init__(self, node: Any, kind: type[M], topic: str) -> None:
        """`node` is any that has a `root`."""
        self.publisher = node.create_publisher(ros_type(kind), node.root + topic, best_effort())
        self._write = _packer(kind).pack
        # As in `Mailbox`, the handle is cheaper, and not documented API.
        self._publish = getattr(self.publisher.handle, "publish_raw", self.publisher.publish)

    def send(self, message: M | None) -> None:
        """Publish `message`, if there is one."""
        if message is not None:
            self._publish(self._write(message))


class Receiver(Generic[M]):
    """Takes one kind of message from one topic, keeping the newest `depth`."""

    def __init__(
        self, node: TickingNode, kind: type[M], topic: str, drops: Drops, depth: int = 1
    ) -> None:
        self._topic = topic = node.root + topic
        self.mailbox = Mailbox(node, ros_type(kind), topic, best_effort(depth), raw=True)
        self._read = _packer(kind).unpack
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
