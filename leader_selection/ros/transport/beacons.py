"""An agent's beacons, on the topics that take each only to those it is for.

DDS sends a message to every subscriber of its topic. So with a hub each agent has a topic of its
own, on which the others write to it. No agent then reads /swarm/beacon, which costs nothing until
some other program does.
"""

from collections.abc import Sequence

from leader_selection.protocol.beacon import Beacon, addressees
from leader_selection.protocol.config import AgentConfig
from leader_selection.protocol.screening import Drops
from leader_selection.ros.transport import topics
from leader_selection.ros.transport.loop import TickingNode
from leader_selection.ros.transport.topics import Receiver, Sender

_LINGER = 60.0
"""Seconds for which a publisher outlasts its use. Every process is told when one comes or goes."""

_DEPTH = 4
"""Beacons of each robot that may wait for a tick."""


class BeaconPort:
    """Sends and takes one agent's beacons."""

    def __init__(
        self, node: TickingNode, config: AgentConfig, namespaces: Sequence[str], drops: Drops
    ) -> None:
        self._node, self._namespaces = node, namespaces
        has_hub, own = config.swarm.has_hub, topics.beacon_topic(namespaces[config.index])
        common = topics.BEACON_TO_ALL if has_hub else topics.BEACON
        self._to_all = Sender(node, Beacon, common)
        self._shown = Sender(node, Beacon, topics.BEACON) if has_hub else None
        self._receivers = [
            Receiver(node, Beacon, topic, drops, _DEPTH * len(namespaces))
            for topic in ([common, own] if has_hub else [common])
        ]
        self._senders: dict[int, Sender[Beacon]] = {}
        self._used_at: dict[int, float] = {}

    def take(self) -> list[Beacon]:
        """Return those that have come."""
        return [beacon for receiver in self._receivers for beacon in receiver.take()]

    def send(self, beacon: Beacon | None, uptime: float) -> None:
        """Publish `beacon`, if there is one. The first few to a new addressee may be lost."""
        if beacon is None:
            return
        if not beacon.to:
            self._to_all.send(beacon)
        for index in addressees(beacon):
            if index not in self._senders:
                topic = topics.beacon_topic(self._namespaces[index])
                self._senders[index] = Sender(self._node, Beacon, topic)
            self._senders[index].send(beacon)
            self._used_at[index] = uptime
        for index in [i for i in self._senders if uptime - self._used_at[i] > _LINGER]:
            self._node.destroy_publisher(self._senders.pop(index).publisher)
        if self._shown is not None and self._shown.publisher.get_subscription_count():
            self._shown.send(beacon)
