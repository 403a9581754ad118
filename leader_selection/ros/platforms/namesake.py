"""Notices a real robot in a built-in robot's namespace, which must never get its commands.

Discovery tells of a driver's subscription to `cmd_vel` before or after all else that gives the
driver away. So a listener gets no motion until it has been known for a while.
"""

from typing import Any

from leader_selection.ros.transport.loop import TickingNode
from leader_selection.ros.transport.topics import STATUS

_PROBATION = 2.0
"""Seconds for which every listener must have been known."""

_UNKNOWN = "_NODE_NAME_UNKNOWN_"


class Namesake:
    """Looks at ROS's graph for as long as anybody listens to the robot."""

    def __init__(self, node: TickingNode, commands: Any) -> None:
        """`commands` is the publisher of `cmd_vel`."""
        self.sign = ""
        """What gave the other robot away. It is never forgotten."""
        self._node = node
        self._commands = commands
        self._space: str = node.get_namespace()
        self._since: dict[bytes, float] = {}

    def is_clear(self, now: float) -> bool:
        """Return whether somebody listens, and all who do are sure to be mere onlookers."""
        commands, listeners = self._commands, []
        if not self.sign and commands.get_subscription_count():  # The graph is slow to search.
            listeners = self._node.get_subscriptions_info_by_topic(commands.topic_name)
        named = [bytes(x.endpoint_gid) for x in listeners if x.node_name != _UNKNOWN]
        self._since = {gid: self._since.get(gid, now) for gid in named}
        if not listeners:
            return False
        self.sign = self._foreign_node() or self._foreign_topic(listeners)
        tried = sum(now - since >= _PROBATION for since in self._since.values())
        return not self.sign and tried == len(listeners) and self.is_unchanged()

    def is_unchanged(self) -> bool:
        """Return whether no listener has come since `is_clear` looked."""
        return bool(self._commands.get_subscription_count() <= len(self._since))

    def _foreign_node(self) -> str:
        node, space = self._node, self._space
        own = (node.get_name(), space)  # Perhaps twice: a killed agent lingers in the graph.
        names = [
            f"{home}/{name}"
            for name, home in node.get_node_names_and_namespaces()
            if f"{home}/".startswith(f"{space}/") and (name, home) != own
        ]
        return f"the node {min(names)} runs" if names else ""

    def _foreign_topic(self, listeners: list[Any]) -> str:
        """Look for a publisher of a topic that holds the name, or of a listener's own odometry."""
        node, space = self._node, self._space
        homes = {(x.node_namespace, x.node_name) for x in listeners}
        odometry = {f"{home.rstrip('/')}/odom" for home, _ in homes}
        ours = (f"{space}/state", f"{space}/reference", f"{space}/cmd_vel")
        topics = [topic for topic, _ in node.get_topic_names_and_types()]
        # Another swarm may have a robot of this name, under its own namespace.
        roots = {topic.removesuffix(STATUS) for topic in topics if topic.endswith(STATUS)}
        twins = tuple(f"{root}{space}/" for root in roots if root)
        for topic in topics:
            named = f"{space}/" in topic and topic not in ours and not topic.startswith(twins)
            if named or topic in odometry:
                for offer in node.get_publishers_info_by_topic(topic):
                    home = (offer.node_namespace, offer.node_name)
                    friend = home == (space, node.get_name()) or home[0] == f"{node.root}/swarm"
                    if not friend and (named or home in homes):
                        return f"somebody else publishes {topic}"
        return ""
