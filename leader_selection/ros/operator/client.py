"""Calls the services of a live swarm, for the command line."""

import os
import time
from typing import Any

import rclpy
from std_srvs.srv import Trigger

from leader_selection.errors import InputError, RunError
from leader_selection.msg import Status
from leader_selection.ros.operator import flight
from leader_selection.ros.transport import teardown
from leader_selection.ros.transport.loop import STALLED, best_effort, open_ros
from leader_selection.ros.transport.topics import STATUS
from leader_selection.srv import ChangeFormation

_DEADLINE = 15.0
_RETRY = 2.0
"""Seconds after which a call is repeated: an answer is lost if its path was not yet matched."""
_SWEEP = 1.5
"""Seconds for which a stop goes on looking for nodes, after the first has answered."""

_SILENCE = 60.0

_NOBODY = "does not answer; is the swarm running, with the same ROS_DOMAIN_ID?"


def order(name: str) -> str:
    """Call the master's service `name`, and return its answer."""
    response = _call(Trigger, f"/swarm/{name}", Trigger.Request())
    if not response.success:
        raise RunError(response.message)
    return str(response.message)


def fly(name: str) -> str:
    """Give the order `takeoff` or `land`, and wait until the drones have followed it."""
    node = _node()
    response = _call(Trigger, f"/swarm/{name}", Trigger.Request(), node)
    if not response.success:
        raise RunError(response.message)
    print(response.message, flush=True)
    problems = _outcome(node)
    if name == "land":
        if not any(flight.GROUNDED in problem for problem in problems):
            raise RunError("no drone reports that it is on the ground; see /diagnostics")
        return "landed"
    if failed := [problem for problem in problems if flight.GROUNDED in problem]:
        raise RunError("; ".join(failed))
    if held := sorted(set(filter(None, problems))):
        return "the take-off is over, but some robots are held: " + "; ".join(held)
    return "in the air; to start, run: leader-selection start"


def _outcome(node: Any) -> list[str]:
    """Return each agent's problem once none takes off or lands. A simulator may take minutes."""
    heard: dict[int, list[str]] = {}
    end = time.monotonic() + _SILENCE

    def hear(status: Any) -> None:
        nonlocal end
        if status.problem != STALLED:
            heard.setdefault(status.sender, []).append(status.problem)
            end = time.monotonic() + _SILENCE

    node.create_subscription(Status, STATUS, hear, best_effort(100))
    while time.monotonic() < end:
        rclpy.spin_once(node, timeout_sec=0.1)
        most = max(map(len, heard.values()), default=0)
        last = [words[-1] for words in heard.values() if len(words) > most / 2]  # Else it died.
        busy = any(problem.startswith((flight.TAKING_OFF, flight.LANDING)) for problem in last)
        if most > 2 and not busy:  # The first may be older than the order.
            return last
    raise RunError("the order is given, but the agents have fallen silent; see their log")


def change_formation(shape: str, spacing: float) -> str:
    """Ask the master for a new formation, and return its answer."""
    request = ChangeFormation.Request(shape=shape, spacing=spacing)
    response = _call(ChangeFormation, "/swarm/change_formation", request)
    if not response.success:
        raise InputError(response.message)
    return str(response.message)


def stop() -> str:
    """Give the emergency stop to the master and to every agent in reach; any one is enough."""
    node = _node()
    clients: dict[str, Any] = {}
    calls: dict[str, Any] = {}
    end = time.monotonic() + _DEADLINE
    while time.monotonic() < end:
        for name, namespace in node.get_node_names_and_namespaces():
            if name in ("agent", "master") and namespace not in clients:
                service = namespace.rstrip("/") + "/emergency_stop"
                clients[namespace] = node.create_client(Trigger, service)
        for namespace, client in clients.items():
            if namespace not in calls and client.service_is_ready():
                calls[namespace] = client.call_async(Trigger.Request())
        rclpy.spin_once(node, timeout_sec=0.02)
        if any(call.done() for call in calls.values()):
            end = min(end, time.monotonic() + _SWEEP)
    answered = sum(call.done() for call in calls.values())
    if not answered:
        raise RunError(f"NOT STOPPED: the swarm {_NOBODY}")
    return f"stopped; {answered} nodes answered. To go on, run: leader-selection release"


def _node() -> Any:
    open_ros([])
    node = rclpy.create_node(f"operator_{os.getpid()}", start_parameter_services=False)
    teardown.defer(node.destroy_node)
    return node


def _call(kind: Any, service: str, request: Any, node: Any = None) -> Any:
    node = node or _node()
    client = node.create_client(kind, service)
    end = time.monotonic() + _DEADLINE
    while (left := end - time.monotonic()) > 0.0 and client.wait_for_service(left):
        call = client.call_async(request)
        rclpy.spin_until_future_complete(node, call, timeout_sec=_RETRY)
        if call.done():
            return call.result()
    raise RunError(f"the master {_NOBODY}")
