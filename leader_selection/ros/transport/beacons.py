"""An agent's beacons, on the topics that take each only to those it is for.

DDS sends a message to every subscriber of its topic. So with a hub each agent has a topic of its
own, on which the others write to it. No agent then reads /swarm/beacon, which costs nothing until
some other program does.
"""

import time
from collections.abc import Sequence

from rclpy.node import Node
from rclpy.parameter import Parameter

from leader_selection.protocol.beacon import Beacon, addressees
from leader_selection.protocol.config import AgentConfig
from leader_selection.protocol.screening import Drops
from leader_selection.ros.transport import teardown, topics
from leader_selection.ros.transport.loop import TickingNode
from leader_selection.ros.transport.parameters import TYPE_SERVICE
from leader_selection.ros.transport.topics import Receiver, Sender

_LINGER = 60.0
"""Seconds for which a publisher outlasts its use. Every process is told when one comes or goes."""

_DEPTH = 4
"""Beacons of each robot that may wait for a tick."""


class Courier(Node):
    """A hidden node that publishes for all the agents of a process, and outlives each of them.

    Were each agent to have a publisher for each addressee, making them would hold up all the ticks.
    """

    def __init__(self, namespace: str, root: str) -> None:
        home = f"{root}/{namespace}"
        super().__init__(
            "_beacons",
            cli_args=["--ros-args", "-r", f"__ns:={home}", "-r", "__node:=_beacons"],
            enable_rosout=False,
            start_parameter_services=False,
            parameter_overrides=[Parameter(TYPE_SERVICE, value=False)],
        )
        self.root = root
        teardown.defer(self.destroy_node)


class Outbox:
    """Publishes beacons through `node`."""

    def __init__(
        self, node: TickingNode | Courier, namespaces: Sequence[str], *, has_hub: bool
    ) -> None:
        self._node, self._namespaces = node, namespaces
        self._to_all = Sender(node, Beacon, topics.BEACON_TO_ALL if has_hub else topics.BEACON)
        self._shown = Sender(node, Beacon, topics.BEACON) if has_hub else None
        self._senders: dict[int, Sender[Beacon]] = {}
        self._used: set[int] = set()
        self._swept_at = time.monotonic()

    def send(self, beacon: Beacon) -> None:
        """Publish `beacon`. The first few to a new addressee may be lost."""
        if not beacon.to:
            self._to_all.send(beacon)
        for index in addressees(beacon):
            if index not in self._senders:
                topic = topics.beacon_topic(self._namespaces[index])
                self._senders[index] = Sender(self._node, Beacon, topic)
            self._senders[index].send(beacon)
            self._used.add(index)
        if self._shown is not None and self._shown.publisher.get_subscription_count():
            self._shown.send(beacon)
        if (now := time.monotonic()) - self._swept_at > _LINGER:
            for index in self._senders.keys() - self._used:
                self._node.destroy_publisher(self._senders.pop(index).publisher)
            self._used, self._swept_at = set(), now


def beacon_receivers(
    node: TickingNode, config: AgentConfig, namespaces: Sequence[str], drops: Drops
) -> list[Receiver[Beacon]]:
    """Subscribe to the beacons that are for this agent."""
    own = topics.beacon_topic(namespaces[config.index])
    names = [topics.BEACON_TO_ALL, own] if config.swarm.has_hub else [topics.BEACON]
    wanted = names * config.swarm.uses_beacon
    return [Receiver(node, Beacon, topic, drops, _DEPTH * len(namespaces)) for topic in wanted]
