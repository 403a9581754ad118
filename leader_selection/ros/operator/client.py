"""Calls the services of a live swarm, for the command line."""

import os
import sys
import time
from collections.abc import Callable
from typing import Any

import rclpy
from std_srvs.srv import Trigger

from leader_selection.errors import InputError, RunError
from leader_selection.protocol.orders import LIFETIME, Answer, Order, Verb
from leader_selection.ros.namespace import command_for
from leader_selection.ros.security.enclaves import with_enclave
from leader_selection.ros.security.refusals import explaining_refusals
from leader_selection.ros.transport import teardown
from leader_selection.ros.transport.loop import open_ros
from leader_selection.ros.transport.middleware import discovery_advice, node_environment
from leader_selection.srv import ChangeFormation
from leader_selection.srv import Order as OrderService

_DEADLINE = 15.0
_RETRY = 2.0
"""Seconds after which a call is repeated: an answer is lost if its path was not yet matched."""
_SWEEP = 4.0
"""Seconds for which a stop goes on looking for nodes, after the first has answered.

Under Fast DDS, a new program finds some nodes only by their next announcement, up to 3 s later.
"""

_ASKING = 0.2
"""Seconds between two questions for what came of an order."""


@explaining_refusals(os.environ)
def order(name: str, root: str = "", given: float | None = None) -> str:
    """Give the master the order `name`, and return its answer.

    One that lets robots move is dropped if a stop came after `given`, which is a time on the
    monotonic clock, and by default now. Finding the master can take seconds, and so can retries.
    """
    given, node = time.monotonic() if given is None else given, _node(root)
    if name in (Verb.START, Verb.RELEASE):
        return _granted(_call_dated(node, root, Order(name), given))
    return _granted(_call(node, root, name, Trigger, Trigger.Request()))


@explaining_refusals(os.environ)
def instruct(what: Order, root: str, given: float) -> str:
    """Send a mission or a change of members, unless a stop came after `given`."""
    return _granted(_call_dated(_node(root), root, what, given))


@explaining_refusals(os.environ)
def fly(name: str, root: str, given: float) -> str:
    """Give the order `takeoff`, `land` or `home`, and wait until the drones have followed it."""
    node = _node(root)
    if name == Verb.LAND:  # It is never too late for that.
        print(_granted(_call(node, root, name, Trigger, Trigger.Request())), flush=True)
    else:
        print(_granted(_call_dated(node, root, Order(name), given)), flush=True)
    client = node.create_client(OrderService, f"{root}/swarm/order")
    question = OrderService.Request(verb=Verb.OUTCOME.value)
    while not (outcome := _granted(_repeat(node, root, client, lambda: question))):
        time.sleep(_ASKING)
    return outcome + f"; to start, run: {command_for(root, 'start')}" * (name == Verb.TAKEOFF)


@explaining_refusals(os.environ)
def change_formation(shape: str, spacing: float, root: str = "") -> str:
    """Ask the master for a new formation, and return its answer."""
    request = ChangeFormation.Request(shape=shape, spacing=spacing)
    response = _call(_node(root), root, "change_formation", ChangeFormation, request)
    return _granted(response, InputError)


def _granted(response: Any, refusal: type[Exception] = RunError) -> str:
    if not response.success:
        raise refusal(response.message)
    return str(response.message)


@explaining_refusals(os.environ)
def stop(root: str = "") -> str:
    """Give the emergency stop to the master and to every agent in reach; any one is enough."""
    node = _node(root)
    clients: dict[str, Any] = {}
    calls: dict[str, Any] = {}
    end, doubt_at = time.monotonic() + _DEADLINE, time.monotonic() + _RETRY
    while time.monotonic() < end:
        if not clients and time.monotonic() > doubt_at and (others := other_swarms(node, root)):
            print(f"not stopped yet: {others}", file=sys.stderr)
            doubt_at = end
        for service in stop_services(node, root):
            if service not in clients:
                clients[service] = node.create_client(Trigger, service)
        for service, client in clients.items():
            if service not in calls and client.service_is_ready():
                calls[service] = client.call_async(Trigger.Request())
        rclpy.spin_once(node, timeout_sec=0.02)
        if any(call.done() for call in calls.values()):
            end = min(end, time.monotonic() + _SWEEP)
    answered = sum(call.done() for call in calls.values())
    if not answered:
        raise RunError(f"NOT STOPPED: the swarm {_silence(node, root)}")
    return f"stopped; {answered} nodes answered. To go on, run: {command_for(root, 'release')}"


def stop_services(node: Any, root: str) -> list[str]:
    """Return the emergency stops of the master and the agents under `root` that `node` sees."""
    homes = [home for home in _homes(node) if home.rpartition("/")[0] == root]
    return [home.rstrip("/") + "/emergency_stop" for home in homes]


def _homes(node: Any) -> list[str]:
    nodes = node.get_node_names_and_namespaces()
    return [home for name, home in nodes if name in ("agent", "master")]


def _node(root: str) -> Any:
    os.environ.update(node_environment(os.environ))
    open_ros(with_enclave([], root, ["operator"], os.environ))
    name = f"_operator_{os.getpid()}"  # Hidden, or `ros2 param list` would wait for it.
    node = rclpy.create_node(name, namespace=root, start_parameter_services=False)
    teardown.defer(node.destroy_node)
    return node


def read_answer(response: Any) -> Answer:
    """Return the response of the service `order` as a record."""
    return Answer(*(getattr(response, name) for name in Answer._fields))


def _call(node: Any, root: str, service: str, kind: Any, request: Any) -> Any:
    return _repeat(node, root, node.create_client(kind, f"{root}/swarm/{service}"), lambda: request)


def _call_dated(node: Any, root: str, what: Order, given: float) -> Any:
    """Each attempt expires by itself, and all say when the order was first given."""
    client = node.create_client(OrderService, f"{root}/swarm/order")
    ahead = _repeat(node, root, client, OrderService.Request).clock - time.monotonic()

    def attempt() -> Any:
        dated = what._replace(given=given + ahead, expires=time.monotonic() + LIFETIME + ahead)
        return OrderService.Request(**dated._asdict())

    return _repeat(node, root, client, attempt)


def _repeat(node: Any, root: str, client: Any, request: Callable[[], Any]) -> Any:
    end = time.monotonic() + _DEADLINE
    while (left := end - time.monotonic()) > 0.0 and client.wait_for_service(left):
        call = client.call_async(request())
        rclpy.spin_until_future_complete(node, call, timeout_sec=_RETRY)
        if call.done():
            return call.result()
    raise RunError(f"the master {_silence(node, root)}")


def _silence(node: Any, root: str) -> str:
    usual = "is the swarm running, with the same ROS_DOMAIN_ID?" + discovery_advice(os.environ)
    return f"does not answer; {other_swarms(node, root) or usual}"


def other_swarms(node: Any, root: str) -> str:
    """Return how to reach the swarms in other namespaces, if none is in this one."""
    roots = {home.rpartition("/")[0] for home in _homes(node)}
    if not roots or root in roots:
        return ""
    ways = (f"give --namespace {other[1:]}" if other else "give no --namespace" for other in roots)
    return f"the swarms on this domain are in other namespaces; {' or '.join(sorted(ways))}"
