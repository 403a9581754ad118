"""What all the nodes share: a loop that ticks, and subscriptions that are read once per tick."""

import contextlib
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

import rclpy
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.node import Node
from rclpy.parameter import Parameter
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rclpy.signals import SignalHandlerOptions
from rclpy.time import Time
from rosgraph_msgs.msg import Clock
from std_srvs.srv import Trigger

from leader_selection.errors import InputError, RunError
from leader_selection.protocol.causes import Cause, Code
from leader_selection.ros.transport import pace, teardown
from leader_selection.ros.transport.parameters import TYPE_SERVICE, fix_clock
from leader_selection.ros.transport.server import Server

STALLED = Cause(Code.CLOCK_STALLED)
STATIC_TF = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)


def open_ros(arguments: Sequence[str]) -> None:
    """Open rclpy until `teardown.finish`. Signals stay ours, so a last zero can still be sent."""
    rclpy.init(args=list(arguments), signal_handler_options=SignalHandlerOptions.NO)
    teardown.defer(rclpy.shutdown)


@contextlib.contextmanager
def ros_context(arguments: Sequence[str]) -> Iterator[None]:
    """Hold rclpy open, in a program that has more to do afterwards."""
    open_ros(arguments)
    try:
        yield
    finally:
        teardown.finish(1, seconds=60)


def best_effort(depth: int = 1) -> QoSProfile:
    """Return the QoS of our own topics. All is repeated, so a resend would only come late."""
    return QoSProfile(depth=depth, reliability=ReliabilityPolicy.BEST_EFFORT)


class _Unserved(ReentrantCallbackGroup):
    """Keeps its subscriptions out of the executor's wait set."""

    def can_execute(self, _entity: object) -> bool:
        return False


class Mailbox:
    """A subscription that is emptied once per tick.

    Waking an executor for each message costs several times the message, so it is taken straight
    from the subscription's handle. That is not documented API: where it is missing, the executor
    fills a queue instead.
    """

    direct = hasattr(
        rclpy.impl.implementation_singleton.rclpy_implementation.Subscription, "take_message"
    )

    def __init__(
        self, node: Node, kind: Any, topic: str, qos: QoSProfile, *, raw: bool = False
    ) -> None:
        self._queue: deque[Any] = deque(maxlen=qos.depth)
        self._depth = qos.depth
        group = _Unserved() if self.direct else None
        self.subscription = node.create_subscription(
            kind,
            topic,
            self._keep,
            qos,
            raw=raw,
            callback_group=group,
        )
        self.take_one: Callable[[], tuple[Any, ...] | None] = self._unqueue
        """Returns a tuple that starts with the oldest message, or None if there is none."""
        if self.direct:
            self.take_one = partial(self.subscription.handle.take_message, kind, raw)

    def _keep(self, message: Any) -> None:
        self._queue.append(message)

    def _unqueue(self) -> tuple[Any] | None:
        return (self._queue.popleft(),) if self._queue else None

    def take(self) -> list[Any]:
        """Return the messages that have come, oldest first."""
        messages: list[Any] = []
        while len(messages) < self._depth and (taken := self.take_one()):
            messages.append(taken[0])
        return messages


class TickingNode(Node):
    """A node whose work is one loop. Services run beside it, between two ticks."""

    def __init__(self, name: str, namespace: str, root: str = "", *, shared: bool = False) -> None:
        """A node that is `shared` with others in its process takes no remapped namespace."""
        home = f"{root}/{namespace}"
        super().__init__(
            name,
            namespace=home,
            cli_args=["--ros-args", "-r", f"__ns:={home}"] if shared else None,
            # Every process must discover every endpoint of every other, so keep them few.
            parameter_overrides=[Parameter(TYPE_SERVICE, value=False)],
        )
        fix_clock(self)
        self.root = root
        """What the swarm's namespace puts before its topics."""
        self.between_ticks = threading.Lock()
        self._simulated = bool(self.get_parameter("use_sim_time").value)
        self._clock_ticks = self._take_over_clock() if self._simulated else None
        self._reading_clock = threading.Lock()
        self.now: Callable[[], float] = self.ros_time if self._simulated else time.monotonic
        """Returns the time that ticks the node: simulated time, or a clock that never steps."""

    def _take_over_clock(self) -> Mailbox:
        """Read /clock only when asked the time: a simulator may send it at 1 kHz."""
        served = [s for s in self.subscriptions if s.msg_type is Clock]
        for subscription in served:
            self.destroy_subscription(subscription)
        return Mailbox(self, Clock, "/clock", best_effort())

    def __enter__(self) -> Any:
        self._server = Server([self]).__enter__()
        return self

    def __exit__(self, *_: object) -> None:
        self._server.__exit__()

    def ros_time(self) -> float:
        """Return the time of message stamps, in s."""
        if self._clock_ticks is not None:
            with self._reading_clock:
                for message in self._clock_ticks.take():
                    self.get_clock().set_ros_time_override(Time.from_msg(message.clock))
        return float(self.get_clock().now().nanoseconds * 1e-9)

    def ticks(self, period: float, interrupted: Callable[[], bool]) -> Iterator[float | None]:
        """Yield `now()` every `period`, or None each second that simulated time stands still."""
        for on_time in self.beats(period, interrupted):
            with self.between_ticks:
                yield self.now() if on_time else None

    def beats(self, period: float, interrupted: Callable[[], bool]) -> Iterator[bool]:
        """Yield True every `period`, or False each second that simulated time stands still."""
        return pace.beats(self.now if self._simulated else None, period, interrupted)

    # rclpy knows a log call by its Python frame, and compiled code has none. So it uses these.

    def warn(self, text: str) -> None:
        """Log a warning."""
        self.get_logger().warning(text)

    def warn_seldom(self, text: str) -> None:
        """Log a warning, unless this has logged one in the last 10 s."""
        self.get_logger().warning(text, throttle_duration_sec=10.0)

    def offer(self, service: str, action: Callable[[], str]) -> None:
        """Offer a Trigger service. `action` returns the reply, or raises RunError to refuse."""

        def serve(_: Any, response: Any) -> Any:
            with self.between_ticks:
                try:
                    response.message, response.success = action(), True
                except (InputError, RunError) as error:
                    response.message = str(error)
            return response

        self.create_service(Trigger, service, serve)
