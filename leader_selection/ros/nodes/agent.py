"""The agent's node: it carries messages and poses to an `Agent`, and its output back."""

import argparse
import itertools
import math
import secrets
from collections.abc import Callable, Iterable

from rclpy.qos import QoSProfile
from std_msgs.msg import Empty, String

from leader_selection.agent.agent import Agent, Output
from leader_selection.agent.inbox import Inbox
from leader_selection.protocol.causes import Code, spoken
from leader_selection.protocol.config import AgentConfig, configure
from leader_selection.protocol.flight import MANOEUVRES, FlightOrder, Leg
from leader_selection.protocol.messages import Announcement, Dispatch, RunControl, State, Status
from leader_selection.ros.nodes.group import RobotNode, run_group
from leader_selection.ros.platforms.base import open_platform
from leader_selection.ros.platforms.batteries import BatterySource
from leader_selection.ros.platforms.driver import HEARTBEAT
from leader_selection.ros.transport import topics
from leader_selection.ros.transport.beacons import Courier, Outbox, beacon_receivers
from leader_selection.ros.transport.loop import STALLED, Mailbox, best_effort
from leader_selection.ros.transport.topics import Receiver, Sender
from leader_selection.scenario.model import Scenario
from leader_selection.scenario.sections.presets import traits
from leader_selection.vehicle.motion import Command

_QUIET_START = 10.0
"""Seconds in which it is normal that others are not up yet, and so not worth a log line."""

_POLL = 0.04
"""Seconds for which a word of the master may wait for a follower. Looking costs, even in vain."""

_FLIGHT_ORDERS = {order.value: order for order in FlightOrder}

_HEARTBEAT_PERIOD = 0.04

_LINGER = 5.0
"""Seconds for which a robot that left the range stays subscribed, since matching is slow."""


class AgentNode(RobotNode):
    """Subscribes to its neighbours' states, and to no other agent's."""

    def __init__(
        self,
        scenario: Scenario,
        config: AgentConfig,
        root: str,
        *,
        shared: bool,
        outbox: Outbox | None = None,
    ) -> None:
        """An `outbox` sends the beacons of all the agents in this process."""
        self._namespaces, index = scenario.namespaces, config.index
        namespace = self._namespaces[index]
        super().__init__("agent", namespace, root, shared=shared)
        self.agent = Agent(config, secrets.randbits(32))
        self._end = scenario.duration or math.inf
        # First, as the agents of another swarm tell our robot from a real one by this topic.
        self._status = Sender(self, Status, topics.STATUS)
        self.robot = open_platform(self, scenario, index)
        self.robot.open_sensors(self.agent.knowledge)
        by_topic = config.robot.battery and self.robot.charge() is None
        self._battery = BatterySource(self, config.robot) if by_topic else None
        kind, orders = traits(config.robot), root + topics.FLIGHT
        self._flight = kind.takes_off and Mailbox(self, String, orders, QoSProfile(depth=4))
        self._heartbeat = kind.watched and self.create_publisher(Empty, HEARTBEAT, best_effort())
        self._beaten_at = -math.inf
        drops = self.agent.knowledge.drops
        self._neighbours: dict[int, Receiver[State]] = {}
        self._needed_at: dict[int, float] = {}
        self._wire()
        self._dispatches = Receiver(self, Dispatch, topics.reference_topic(namespace), drops)
        self._controls = Receiver(self, RunControl, topics.RUN, drops)
        self._polls = itertools.cycle([True] + [False] * (int(_POLL * scenario.rate) - 1))
        self._deputy = index in scenario.selection.deputies
        self._state = Sender(self, State, topics.state_topic(namespace))
        self._announcement = Sender(self, Announcement, topics.LEADER)
        self._beacons = beacon_receivers(self, config, self._namespaces, drops)
        if self._beacons and outbox is None:
            outbox = Outbox(self, self._namespaces, has_hub=config.swarm.has_hub)
        self._outbox = outbox
        self._last_status: Status | None = None
        self._trouble: tuple[str, bool] | None = None
        self._ticked_at: float | None = None
        self.offer("emergency_stop", self._stop)

    def step(self, now: float) -> None:
        """Run one tick."""
        known = self.agent.knowledge
        self._mind_the_gap(now)
        links, polls = self._neighbours, next(self._polls)
        heeds = polls or known.leadership.holds or self._deputy
        inbox = Inbox(
            [(i, state) for i in self._worth_reading() if (state := links[i].take_one())],
            [dispatch] if heeds and (dispatch := self._dispatches.take_one()) else (),
            [control] if polls and (control := self._controls.take_one()) else (),
            [b for topic in self._beacons for b in topic.take()] if self._beacons else (),
        )
        self.robot.watch(now)
        if self._flight:
            self._fly(self._flight.take())
        pose = self.robot.pose(now)
        self.agent.hindrance = self.robot.hindrance()
        if (scan := self.robot.scan(now, known.clock.time)) is not None:
            inbox = inbox._replace(scan=scan)
        if (detections := self.robot.detections(now, known.clock.time)) is not None:
            inbox = inbox._replace(detections=detections)
        if self._battery is not None and polls:
            self.agent.charge = self._battery.charge(known)
        output = self.agent.tick(now, pose, inbox)
        self._drive(now, output.command)
        self._send(output)
        if not self.agent.config.schedule:
            self._follow_range(known.neighbours.expected, known.clock.uptime)
        elif self.agent.config is not self._wired:
            self._wire()
        self.finished = known.finished or known.clock.time >= self._end

    def stall(self) -> None:
        """Stand still while the clock does, and say so."""
        self._drive(self.now(), Command())
        if self._last_status is not None:
            code, text = spoken(STALLED)
            self._report(self._last_status._replace(ready=False, code=code, problem=text))

    def stop(self) -> None:
        """Give the robot its last command."""
        self.robot.stop()

    def _fly(self, orders: Iterable[String]) -> None:
        """Pass the master's orders on to a drone, and its own state back to the agent."""
        agent, robot, known = self.agent, self.robot, self.agent.knowledge
        barred = known.book.stopped or known.attendance.out
        for order in (_FLIGHT_ORDERS.get(message.data) for message in orders):
            if order in (FlightOrder.LAND, FlightOrder.DISARM) or (order and not barred):
                robot.obey(order)
        if known.attendance.leg is Leg.LAND and known.book.going and not robot.hindrance():
            robot.obey(FlightOrder.LAND)
        agent.telemetry, agent.coasting = robot.telemetry(), robot.coasting()
        if (charge := robot.charge()) is not None:
            agent.charge = charge

    def _drive(self, now: float, command: Command) -> None:
        self.robot.send(now, command)
        cause = self.agent.hindrance
        if cause and cause.code == Code.PART_FAILED:
            return  # The watchdog's own link to the robot may still work.
        if self._heartbeat and not 0.0 <= now - self._beaten_at < _HEARTBEAT_PERIOD:
            self._beaten_at = now
            self._heartbeat.publish(Empty())

    def _mind_the_gap(self, now: float) -> None:
        gap, self._ticked_at = now - (self._ticked_at or now), now
        if gap > self.agent.config.swarm.timeout:
            self.get_logger().warning(
                f"{gap:.1f} s passed between two ticks. This computer is overloaded, or an "
                "unreachable peer blocks its sends; see docs/network.md",
                throttle_duration_sec=10.0,
            )

    def _send(self, output: Output) -> None:
        self._state.send(output.state)
        self._announcement.send(output.announcement)
        if self._outbox is not None and output.beacon is not None:
            self._outbox.send(output.beacon)
        if (status := output.status) is not None:
            self._last_status = status
            advice, remark = status.problem and self.robot.pose_advice(), self.robot.warning()
            if self._battery is not None:
                remark = _join(remark, self._battery.warning(self.agent.knowledge))
            problem, warning = _join(status.problem, advice), _join(status.warning, remark)
            code = status.warning_code or Code.DRIVER.value * bool(warning)
            status = status._replace(problem=problem, warning=warning, warning_code=code)
            self._report(status, advised=bool(advice or remark))

    def _report(self, status: Status, *, advised: bool = False) -> None:
        self._status.send(status)
        text = f"stopped: {status.problem}" if status.problem else status.warning
        if status.orders.starts or self.agent.knowledge.clock.uptime > _QUIET_START:
            # The same cause with other figures is no news, but the driver's advice is.
            trouble = (status.code or status.warning_code, advised)
            last, self._trouble = self._trouble, trouble
            if text and self._trouble != last and status.code not in MANOEUVRES:
                self.get_logger().warning(text)

    def _stop(self) -> str:
        self.agent.emergency_stop()
        return "stopped; the stop spreads from neighbour to neighbour"

    def _worth_reading(self) -> Iterable[int]:
        """Return the neighbours of this tick, which may be the first of a new graph."""
        config, clock = self.agent.config, self.agent.knowledge.clock
        if config.graph_period is None or not clock.running:
            return self._neighbours
        soon = clock.time + 2 * config.swarm.tick
        return config.neighbours_at(clock.time) | config.neighbours_at(soon)

    def _wire(self) -> None:
        """Subscribe to the neighbours that it has among the members, and to no others."""
        self._wired = self.agent.config
        wanted = frozenset[int]().union(*self._wired.schedule)
        for neighbour in wanted - self._neighbours.keys():
            self._subscribe(neighbour)
        for gone in self._neighbours.keys() - wanted:
            self.destroy_subscription(self._neighbours.pop(gone).mailbox.subscription)

    def _subscribe(self, neighbour: int) -> None:
        topic = topics.state_topic(self._namespaces[neighbour])
        self._neighbours[neighbour] = Receiver(self, State, topic, self.agent.knowledge.drops)

    def _follow_range(self, in_range: frozenset[int], uptime: float) -> None:
        for neighbour in in_range:
            self._needed_at[neighbour] = uptime
            if neighbour not in self._neighbours:
                self._subscribe(neighbour)
        for gone in [i for i in self._neighbours if uptime - self._needed_at[i] > _LINGER]:
            self.destroy_subscription(self._neighbours.pop(gone).mailbox.subscription)


def _join(*texts: str) -> str:
    return "; ".join(filter(None, texts))


def run(scenario: Scenario, arguments: argparse.Namespace, interrupted: Callable[[], bool]) -> None:
    """Tick until the run is over, then stop the robots whatever happened."""
    configs, indices = configure(scenario), arguments.indices
    shared, root, outbox = len(indices) > 1, arguments.root, None
    if shared and configs[0].swarm.has_hub:
        courier = Courier(scenario.namespaces[indices[0]], root)
        outbox = Outbox(courier, scenario.namespaces, has_hub=True)
    nodes = [AgentNode(scenario, configs[i], root, shared=shared, outbox=outbox) for i in indices]
    run_group(nodes, 1.0 / scenario.rate, interrupted)
