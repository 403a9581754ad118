"""Carries messages and poses to an `Agent`, and its output back: the work of an agent's node.

It is a class of its own, since one that derives from rclpy's `Node` cannot be compiled.
"""

import itertools
import math
import secrets
from collections.abc import Iterable
from typing import Final

from rclpy.qos import QoSProfile
from std_msgs.msg import Empty, String

from leader_selection.agent.agent import Agent, Output
from leader_selection.agent.inbox import Inbox
from leader_selection.protocol.causes import Code, spoken
from leader_selection.protocol.config import AgentConfig
from leader_selection.protocol.flight import MANOEUVRES, FlightOrder, Leg
from leader_selection.protocol.messages import Announcement, Dispatch, RunControl, State, Status
from leader_selection.ros.platforms.base import open_platform
from leader_selection.ros.platforms.batteries import BatterySource
from leader_selection.ros.platforms.driver import HEARTBEAT
from leader_selection.ros.transport import topics
from leader_selection.ros.transport.beacons import Outbox, beacon_receivers
from leader_selection.ros.transport.loop import STALLED, Mailbox, TickingNode, best_effort
from leader_selection.ros.transport.states import NeighbourStates
from leader_selection.ros.transport.topics import Receiver, Sender
from leader_selection.scenario.model import Scenario
from leader_selection.scenario.sections.presets import traits
from leader_selection.vehicle.motion import Command

_QUIET_START: Final = 10.0
"""Seconds in which it is normal that others are not up yet, and so not worth a log line."""

_POLL: Final = 0.04
"""Seconds for which a word of the master may wait for a follower. Looking costs, even in vain."""

_FLIGHT_ORDERS = {order.value: order for order in FlightOrder}

_HEARTBEAT_PERIOD: Final = 0.04


class Harness:
    """One agent, its robot and its topics."""

    def __init__(
        self, node: TickingNode, scenario: Scenario, config: AgentConfig, outbox: Outbox | None
    ) -> None:
        """An `outbox` sends the beacons of all the agents in this process."""
        namespaces, index = scenario.namespaces, config.index
        namespace, self._node = namespaces[index], node
        self.agent = Agent(config, secrets.randbits(32))
        self._end = scenario.duration or math.inf
        # First, as the agents of another swarm tell our robot from a real one by this topic.
        self._status = Sender(node, Status, topics.STATUS)
        self.robot = open_platform(node, scenario, index)
        self.robot.open_sensors(self.agent.knowledge)
        by_topic = config.robot.battery and self.robot.charge() is None
        self._battery = BatterySource(node, config.robot) if by_topic else None
        kind, orders = traits(config.robot), node.root + topics.FLIGHT
        self._flight = (
            Mailbox(node, String, orders, QoSProfile(depth=4)) if kind.takes_off else None
        )
        self._heartbeat = kind.watched and node.create_publisher(Empty, HEARTBEAT, best_effort())
        self._beaten_at = -math.inf
        drops = self.agent.knowledge.drops
        self._neighbours = NeighbourStates(node, self.agent, namespaces)
        self._dispatches = Receiver(node, Dispatch, topics.reference_topic(namespace), drops)
        self._controls = Receiver(node, RunControl, topics.RUN, drops)
        self._polls = itertools.cycle([True] + [False] * (int(_POLL * scenario.rate) - 1))
        self._deputy = index in scenario.selection.deputies
        self._state = Sender(node, State, topics.state_topic(namespace))
        self._announcement = Sender(node, Announcement, topics.LEADER)
        self._beacons = beacon_receivers(node, config, namespaces, drops)
        if self._beacons and outbox is None:
            outbox = Outbox(node, namespaces, has_hub=config.swarm.has_hub)
        self._outbox = outbox
        self._last_status: Status | None = None
        self._trouble: tuple[str, bool] | None = None
        self._ticked_at: float | None = None

    def step(self, now: float) -> bool:
        """Run one tick, and return whether the run is over."""
        agent, robot, known = self.agent, self.robot, self.agent.knowledge
        self._mind_the_gap(now)
        polls = next(self._polls)
        heeds = polls or known.leadership.holds or self._deputy
        states = self._neighbours.take()
        dispatch = self._dispatches.take_one() if heeds else None
        control = self._controls.take_one() if polls else None
        beacons = [beacon for topic in self._beacons for beacon in topic.take()]
        robot.watch(now)
        if self._flight is not None:
            self._fly(self._flight.take())
        pose = robot.pose(now)
        agent.hindrance = robot.hindrance()
        inbox = Inbox(
            states,
            [dispatch] if dispatch else (),
            [control] if control else (),
            beacons,
            robot.scan(now, known.clock.time),
            robot.detections(now, known.clock.time),
        )
        if self._battery is not None and polls:
            agent.charge = self._battery.charge(known)
        output = agent.tick(now, pose, inbox)
        self._drive(now, output.command)
        self._send(output)
        self._neighbours.follow()
        return known.finished or known.clock.time >= self._end

    def stall(self, now: float) -> None:
        """Stand still while the clock does, and say so."""
        self._drive(now, Command())
        if self._last_status is not None:
            code, text = spoken(STALLED)
            self._report(self._last_status._replace(ready=False, code=code, problem=text))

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
            self._node.warn_seldom(
                f"{gap:.1f} s passed between two ticks. This computer is overloaded, or an "
                "unreachable peer blocks its sends; see docs/network.md"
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
                self._node.warn(text)


def _join(*texts: str) -> str:
    return "; ".join(filter(None, texts))
