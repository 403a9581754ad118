"""An agent's subscriptions to its neighbours' states. It has none to any other agent's."""

from collections.abc import Iterable, Sequence
from typing import Final

from leader_selection.agent.agent import Agent
from leader_selection.protocol.messages import State
from leader_selection.ros.transport import topics
from leader_selection.ros.transport.loop import TickingNode
from leader_selection.ros.transport.topics import Receiver

_LINGER: Final = 5.0
"""Seconds for which a robot that left the range stays subscribed, since matching is slow."""


class NeighbourStates:
    """Call `take` before each tick of the agent, and `follow` after it."""

    def __init__(self, node: TickingNode, agent: Agent, namespaces: Sequence[str]) -> None:
        self._node, self._agent, self._namespaces = node, agent, namespaces
        self._links: dict[int, Receiver[State]] = {}
        self._needed_at: dict[int, float] = {}
        self._wire()

    def take(self) -> list[tuple[int, State]]:
        """Return the newest state that has come over each link, with the agent at its far end."""
        links = self._links
        return [(i, state) for i in self._worth_reading() if (state := links[i].take_one())]

    def follow(self) -> None:
        """Subscribe to those who have become neighbours, and drop those who are none now."""
        agent = self._agent
        if not agent.config.schedule:
            self._follow_range(agent.knowledge.neighbours.expected, agent.knowledge.clock.uptime)
        elif agent.config is not self._wired:
            self._wire()

    def _worth_reading(self) -> Iterable[int]:
        """Return the neighbours of this tick, which may be the first of a new graph."""
        config, clock = self._agent.config, self._agent.knowledge.clock
        if config.graph_period is None or not clock.running:
            return self._links
        soon = clock.time + 2 * config.swarm.tick
        return config.neighbours_at(clock.time) | config.neighbours_at(soon)

    def _wire(self) -> None:
        """Subscribe to the neighbours that it has among the members, and to no others."""
        self._wired = self._agent.config
        wanted = {neighbour for graph in self._wired.schedule for neighbour in graph}
        for neighbour in wanted.difference(self._links):
            self._subscribe(neighbour)
        for gone in [i for i in self._links if i not in wanted]:
            self._drop(gone)

    def _follow_range(self, in_range: frozenset[int], uptime: float) -> None:
        for neighbour in in_range:
            self._needed_at[neighbour] = uptime
            if neighbour not in self._links:
                self._subscribe(neighbour)
        for gone in [i for i in self._links if uptime - self._needed_at[i] > _LINGER]:
            self._drop(gone)

    def _subscribe(self, neighbour: int) -> None:
        topic = topics.state_topic(self._namespaces[neighbour])
        self._links[neighbour] = Receiver(self._node, State, topic, self._agent.knowledge.drops)

    def _drop(self, neighbour: int) -> None:
        self._node.destroy_subscription(self._links.pop(neighbour).mailbox.subscription)
