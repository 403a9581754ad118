"""The master's node: it carries messages to a `Master`, and fails if the swarm never gathers."""

import argparse
import os
import time
from collections.abc import Callable, Sequence
from operator import attrgetter
from typing import Any

from std_msgs.msg import Empty

from leader_selection.errors import RunError
from leader_selection.master.master import Master, MasterInbox
from leader_selection.protocol.causes import Cause, Code, sentences
from leader_selection.protocol.config import configure
from leader_selection.protocol.ending import mission_line
from leader_selection.protocol.flight import awaits_crew, awaits_take_off
from leader_selection.protocol.messages import (
    Announcement,
    Dispatch,
    Progress,
    Reference,
    RunControl,
    State,
    Status,
)
from leader_selection.ros.namespace import command_for
from leader_selection.ros.operator.action import WaypointServer
from leader_selection.ros.operator.missions import Targets
from leader_selection.ros.operator.parameters import Parameters
from leader_selection.ros.operator.services import Console
from leader_selection.ros.transport import topics
from leader_selection.ros.transport.loop import STALLED, Mailbox, TickingNode, best_effort
from leader_selection.ros.transport.middleware import discovery_advice
from leader_selection.ros.transport.topics import Receiver, Sender
from leader_selection.ros.transport.way import WaySender
from leader_selection.scenario.model import Scenario

_REMINDER = 10.0
"""Seconds between two notes on what the start is waiting for."""

_REPORT_PERIOD, _TARGET_PERIOD = 0.5, 0.09
"""Seconds between two words to the monitor if nothing is new, and if they show a target."""

_NEWS = attrgetter(
    *("goal", "waypoints", "settled", "members"),
    *(f"bookmark.{field}" for field in ("number", "ending", "lap", "step")),
)


class MasterNode(TickingNode):
    """Reads the agents' states only under a centralised strategy."""

    def __init__(self, scenario: Scenario, root: str, *, wait_for_monitor: bool) -> None:
        super().__init__("master", "swarm", root)
        autostart = all(robot.driver != "hardware" for robot in scenario.robots)
        swarm = configure(scenario)[0].swarm
        self.master = Master(scenario, swarm, autostart=autostart)
        self._tunable = Parameters(self, self.master, scenario)
        drops, size, namespaces = self.master.drops, scenario.size, scenario.namespaces
        self._announcements = Receiver(self, Announcement, topics.LEADER, drops, 16)
        self._statuses = Receiver(self, Status, topics.STATUS, drops, 8 * size)
        self._rivals = Receiver(self, RunControl, topics.RUN, drops, 4)
        self._state_topics = [topics.state_topic(n) for n in namespaces]
        self._states: list[Receiver[State]] = []
        self._dispatches = [Sender(self, Dispatch, topics.reference_topic(n)) for n in namespaces]
        self._control = Sender(self, RunControl, topics.RUN)
        self._reference = Sender(self, Reference, topics.REFERENCE)
        self._progress = Sender(self, Progress, topics.PROGRESS)
        self._reported = Progress()
        self._monitor = Mailbox(self, Empty, root + topics.MONITOR_READY, best_effort())
        if wait_for_monitor:
            self.master.awaited.add("monitor")
        self._console = Console(self, self.master, scenario)
        self.goals = WaypointServer(self, self.master, swarm, scenario.frame)
        self._targets = Targets(self, self.master)
        self._problem: Cause | None = None
        self._hindered: Code | None = None
        self._way = WaySender(self, scenario.frame) if self.master.guidance.navigator else None

    def set_parameters_atomically(self, parameter_list: Sequence[Any]) -> Any:
        """Let the master judge. Both of rclpy's services that set parameters come through here."""
        return self._tunable.set(parameter_list, super().set_parameters_atomically)

    def step(self, now: float) -> None:
        """Run one tick."""
        master = self.master
        if master.awaited and self._monitor.take():
            master.awaited.clear()
        if any(rival.uptime > master.clock.uptime for rival in self._rivals.take()):
            raise RunError(
                "another master is running on this ROS domain; stop it, "
                "or give this swarm a namespace or another ROS_DOMAIN_ID"
            )
        self._console.poll()
        self.goals.poll()
        self._follow_strategy()
        inbox = MasterInbox(
            self._announcements.take(),
            self._statuses.take(),
            [(i, state) for i, states in enumerate(self._states) for state in states.take()],
            self._targets.take(now),
        )
        number = master.reference.number
        dispatches, control = master.tick(now, inbox)
        for leader, dispatch in dispatches:
            self._dispatches[leader].send(dispatch)
        self._control.send(control)
        if master.clock.running and (control or master.reference.number != number):
            self._reference.send(master.reference)
        self._report(master.report)
        self._tunable.poll()
        if self._way is None and master.guidance.navigator:
            self._way = WaySender(self, master.scenario.frame)
        if self._way is not None:
            self._way.send(now, master.way)
        if (problem := master.problem) and problem.code != self._hindered:
            self.get_logger().warning(problem.text)
        self._hindered = problem.code if problem else None
        if (problem := master.dispatcher.succession.problem) and not self._problem:
            self.get_logger().error(problem.text)
        self._problem = problem

    def _report(self, report: Progress) -> None:
        last = self._reported
        period = _TARGET_PERIOD if report.target else _REPORT_PERIOD
        if _NEWS(report) == _NEWS(last) and report.time - last.time < period:
            return
        self._reported = report
        self._progress.send(report)
        if report.bookmark[:4] != last.bookmark[:4]:
            self.get_logger().info(mission_line(report))

    def _follow_strategy(self) -> None:
        if self.master.tuner.central and not self._states:
            self._states = [Receiver(self, State, t, self.master.drops) for t in self._state_topics]
        while self._states and not self.master.tuner.central:
            self.destroy_subscription(self._states.pop().mailbox.subscription)


def run(scenario: Scenario, arguments: argparse.Namespace, interrupted: Callable[[], bool]) -> None:
    """Wait for the swarm until the deadline, then tick until the run is over."""
    with MasterNode(scenario, arguments.root, wait_for_monitor=arguments.wait_for_monitor) as node:
        try:
            _serve(node, 1.0 / scenario.rate, arguments.deadline, interrupted)
        finally:
            over = node.master.finished
            node.goals.end("the run's duration is over" if over else "the master was ended")
            node.goals.linger()


def _serve(
    node: MasterNode, period: float, deadline: float, interrupted: Callable[[], bool]
) -> None:
    master, log = node.master, node.get_logger()
    born = reminded = time.monotonic()
    gathered = grounded = False
    for now in node.ticks(period, interrupted):
        if now is not None:
            node.step(now)
        else:
            node.goals.poll("simulated time to go on")
        if master.finished:
            return
        if gathered or master.clock.running:
            continue
        reasons = [STALLED] if now is None else master.obstacles()
        obstacles = sentences(reasons)
        if awaits_take_off(reasons):  # That is the operator's move, and has no deadline.
            if not grounded:
                order = command_for(node.root, "takeoff")
                log.info(f"all are on the ground; to take off, run: {order}")
            grounded = True
        elif not obstacles:
            gathered = True
            log.info(f"all are ready; to start, run: {command_for(node.root, 'start')}")
        elif not (grounded or awaits_crew(reasons)) and time.monotonic() - born > deadline:
            advice = discovery_advice(os.environ)
            raise RunError(f"not ready after {deadline:g} s: {obstacles}{advice}")
        elif time.monotonic() - reminded > _REMINDER:
            reminded = time.monotonic()
            missing = any(reason.code is Code.MISSING for reason in reasons)
            without = f"; to start without a robot, run: {command_for(node.root, 'leave NAME')}"
            log.info(f"waiting: {obstacles}{without * missing}")
    with node.between_ticks:
        node.goals.end("the master was ended")
        master.leaving = True  # Stop the group now, and not only when the reference lapses.
        node.step(node.now())
