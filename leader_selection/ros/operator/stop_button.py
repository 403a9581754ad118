"""An emergency stop that acts at once, since its clients have met the nodes beforehand."""

import math
import threading
import time
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any

from std_srvs.srv import Trigger

from leader_selection.ros.operator.client import stop_services
from leader_selection.view.line import StopReport

_SEARCH = 1.0
"""Seconds between two looks at the ROS graph."""
_PATIENCE = 1.5
"""Seconds after which a call is repeated."""
_PERSISTENCE = 15.0
"""Seconds for which a stop goes on calling, unless every agent has answered."""
_AT_ONCE = 12
_HEAD_START = 0.3
"""Of more agents than `_AT_ONCE`, most are called this many seconds later. The master tells them
sooner than a process that they share could answer them all, and the answers would hold it up."""


@dataclass
class _Stop:
    began: float
    calls: dict[str, tuple[float, Any]] = field(default_factory=dict)
    """When each node was last called, and the call."""
    answered: set[str] = field(default_factory=set)
    found: set[str] = field(default_factory=set)
    calling: bool = True


class StopButton:
    """Calls the master and every agent of the swarm under `root`, and notes who answers."""

    def __init__(self, node: Any, root: str) -> None:
        self._node = node
        self._root = root
        self._lock = threading.Lock()
        self._clients: dict[str, Any] = {}
        self._present: set[str] = set()
        self._searched_at = -_SEARCH
        self._stop: _Stop | None = None
        self._connect("swarm")

    def press(self) -> None:
        """Give the stop. Any thread may call it."""
        with self._lock:
            self._forget()
            self._stop, self._searched_at = _Stop(time.monotonic()), -_SEARCH
            self._call(self._stop, self._stop.began)

    def cancel(self) -> None:
        """Call no further node. Those that have stopped stay so."""
        with self._lock:
            self._forget()

    def poll(self, now: float, expected: Collection[str]) -> StopReport | None:
        """Meet new nodes, go on with the last stop, and return how far it has come."""
        if now - self._searched_at >= _SEARCH:
            self._searched_at = now
            self._search()
        with self._lock:
            if (stop := self._stop) is None:
                return None
            if stop.calling:
                stop.answered |= {name for name, (_, call) in stop.calls.items() if call.done()}
                stop.found |= self._present | stop.calls.keys()
                silent = {*stop.found, *expected} - stop.answered - {"swarm"}
                if now - stop.began < (_PERSISTENCE if silent or not stop.answered else _PATIENCE):
                    self._call(stop, now)
                else:
                    self._forget()
            answered, found = (frozenset(s - {"swarm"}) for s in (stop.answered, stop.found))
            return StopReport(stop.began, answered, found, "swarm" in stop.answered)

    def _search(self) -> None:
        present = {service.split("/")[-2] for service in stop_services(self._node, self._root)}
        for name in present - self._clients.keys():
            self._connect(name)
        self._present = present

    def _connect(self, name: str) -> None:
        client = self._node.create_client(Trigger, f"{self._root}/{name}/emergency_stop")
        with self._lock:
            self._clients[name] = client

    def _call(self, stop: _Stop, now: float) -> None:
        agents = sorted(self._present - {"swarm"})
        first = ["swarm", *agents[:: max(1, math.ceil(len(agents) / _AT_ONCE))]]
        for name in first if now - stop.began < _HEAD_START else self._clients:
            client = self._clients[name]
            called_at, call = stop.calls.get(name, (now - 2 * _PATIENCE, None))
            if name in stop.answered or now - called_at < _PATIENCE:
                continue
            if client.service_is_ready():
                if call is not None:
                    client.remove_pending_request(call)
                stop.calls[name] = now, client.call_async(Trigger.Request())

    def _forget(self) -> None:
        if self._stop is not None and self._stop.calling:
            self._stop.calling = False
            for name, (_, call) in self._stop.calls.items():
                self._clients[name].remove_pending_request(call)
