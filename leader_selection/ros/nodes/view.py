"""The page's node: it takes the monitor's snapshots, and carries the operator's commands."""

import contextlib
import os
import time
from collections.abc import Collection, Iterator
from typing import Any

from std_msgs.msg import String

from leader_selection.protocol.orders import Order
from leader_selection.ros.display.floor import LATCHED
from leader_selection.ros.operator.client import other_swarms, read_answer
from leader_selection.ros.operator.stop_button import StopButton
from leader_selection.ros.security.enclaves import with_enclave
from leader_selection.ros.security.refusals import explaining_refusals
from leader_selection.ros.transport import topics
from leader_selection.ros.transport.loop import Mailbox, TickingNode, best_effort, open_ros
from leader_selection.ros.transport.middleware import node_environment
from leader_selection.srv import Order as OrderService
from leader_selection.view.line import Reply, StopReport

_MEMORY = 10.0
"""Seconds for which a call is kept without an answer. Its order has long expired by then."""


class ViewNode(TickingNode):
    """A `view.line.Link` to the swarm under `root`, whenever one runs there."""

    def __init__(self, root: str) -> None:
        super().__init__(f"view_{os.getpid()}", "swarm", root)
        domain = f"ROS domain {self.context.get_domain_id()}"
        self.where = f"{root} on {domain}" if root else domain
        self._settings = Mailbox(self, String, root + topics.VIEW_SETTING, LATCHED)
        self._snapshots: Mailbox | None = None
        self._master = self.create_client(OrderService, "order")
        self._button = StopButton(self, root)
        self._calls: list[tuple[Order, float, Any]] = []

    def elsewhere(self) -> str:
        """Return how to reach the swarms in other namespaces, if none is in this one."""
        return other_swarms(self, self.root)

    def listen(self, watched: bool) -> tuple[str | None, str | None]:
        """Return the newest setting and snapshot. The monitor makes none for a page unwatched."""
        if watched and self._snapshots is None:
            self._snapshots = Mailbox(self, String, self.root + topics.VIEW_SNAPSHOT, best_effort())
        elif self._snapshots is not None and not watched:
            self.destroy_subscription(self._snapshots.subscription)
            self._snapshots = None
        return _newest(self._settings), _newest(self._snapshots)

    def ask(self, order: Order) -> bool:
        """Send `order` to the master now or never. Return whether it was sent."""
        if not self._master.service_is_ready():
            return False
        request = OrderService.Request(**order._asdict())
        self._calls.append((order, time.monotonic(), self._master.call_async(request)))
        return True

    def replies(self) -> list[Reply]:
        """Return the answers that have come since the last call."""
        calls, self._calls, replies = self._calls, [], []
        for order, asked_at, call in calls:
            if call.done():
                replies.append(Reply(order, read_answer(call.result()), asked_at, time.monotonic()))
            elif time.monotonic() - asked_at < _MEMORY:
                self._calls.append((order, asked_at, call))
            else:
                self._master.remove_pending_request(call)
        return replies

    def stop(self) -> None:
        """Give the emergency stop to every node. Any thread may call it."""
        self._button.press()

    def stop_report(self, now: float, expected: Collection[str]) -> StopReport | None:
        """Go on with the last stop, if there is one, until the `expected` agents have answered."""
        return self._button.poll(now, expected)

    def drop_stop(self) -> None:
        """Call no further node, as the stop has been released."""
        self._button.cancel()


@contextlib.contextmanager
def link(root: str) -> Iterator[ViewNode]:
    """Join ROS as an operator, with the page's node."""
    os.environ.update(node_environment(os.environ))
    with explaining_refusals(os.environ):
        open_ros(with_enclave([], root, ["operator"], os.environ))
        with ViewNode(root) as node:
            yield node


def _newest(mailbox: Mailbox | None) -> str | None:
    messages = mailbox.take() if mailbox else []
    return str(messages[-1].data) if messages else None
