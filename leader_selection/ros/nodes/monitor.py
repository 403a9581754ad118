"""The monitor's node: it measures, shows and saves the run. Control never depends on it."""

import argparse
import itertools
import math
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from nav_msgs.msg import Path as PathMessage
from std_msgs.msg import Empty, Header

from leader_selection.gazebo.bridge import in_gazebo
from leader_selection.msg import SwarmError
from leader_selection.protocol import screening
from leader_selection.protocol.causes import Cause, heard
from leader_selection.protocol.clock import RunClock
from leader_selection.protocol.config import configure
from leader_selection.protocol.ending import mission_line
from leader_selection.protocol.messages import (
    Progress,
    Reference,
    RunControl,
    State,
    Status,
    Tuning,
)
from leader_selection.protocol.orders import OrderBook
from leader_selection.protocol.phase import Phase, phase_of
from leader_selection.protocol.tuning import values
from leader_selection.report.errors import measure
from leader_selection.report.folder import create_folder
from leader_selection.report.odometry import odometry_notes
from leader_selection.report.parameters import ParameterLog
from leader_selection.report.recorder import Recorder
from leader_selection.report.sample import Sample
from leader_selection.report.sightings import sighted
from leader_selection.report.summary import describe
from leader_selection.ros.display.diagnostics import Health, diagnostic
from leader_selection.ros.display.floor import publish_floor
from leader_selection.ros.display.markers import Picture
from leader_selection.ros.display.snapshots import Snapshots
from leader_selection.ros.display.status_line import StatusLine, compose, figures
from leader_selection.ros.namespace import within
from leader_selection.ros.nodes.observer import Observer
from leader_selection.ros.nodes.truth import TruthListener, has_truth
from leader_selection.ros.transport import topics, way
from leader_selection.ros.transport.loop import STALLED, Mailbox, TickingNode, best_effort
from leader_selection.ros.transport.threads import put_ticks_first
from leader_selection.ros.transport.topics import Receiver
from leader_selection.scenario.load import load_scenario
from leader_selection.scenario.model import Scenario

_PERIOD = 0.05
_LAG = 0.15
"""Seconds for which a tick waits for late states before it is sampled."""
_LEAVING = 2.0
"""Seconds that the agents get to end, after the monitor was told to."""
_KEPT = 0.9
"""The share of the scenario's rate that counts as keeping it."""
_TOO_SLOW = (
    "The slowest agent ticked at {:.3g} Hz, and not at {:g}: its computer was overloaded. Lower "
    "rate, or spread the agents over more cores."
)
_DRAWN_PER_STEP = 25
"""Robots. Up to 74 are drawn ten times a second, and a hundred five times."""


class MonitorNode(TickingNode):
    """Reads every agent's state, and publishes nothing that an agent reads."""

    def __init__(self, scenario: Scenario, recorder: Recorder, folder: Path, root: str) -> None:
        super().__init__("monitor", "swarm", root)
        self._scenario = scenario
        self._swarm = configure(scenario)[0].swarm
        self._recorder = recorder
        self.clock = RunClock(_PERIOD, scenario.network.timeout + _PERIOD)
        self.observer = Observer(scenario)
        self.health = Health(scenario, root)
        self.parameters = ParameterLog(values(Tuning(), scenario), folder)
        self.line = StatusLine()
        self.end = scenario.duration or math.inf
        self._book = OrderBook()
        self._drops = drops = screening.Drops()
        depth = math.ceil(2 * scenario.rate)
        self._states = [
            Receiver(self, State, topics.state_topic(n), drops, depth) for n in scenario.namespaces
        ]
        self._statuses = Receiver(self, Status, topics.STATUS, drops, 8 * scenario.size)
        self._controls = Receiver(self, RunControl, topics.RUN, drops, 8)
        self._references = Receiver(self, Reference, topics.REFERENCE, drops, depth)
        self._progresses = Receiver(self, Progress, topics.PROGRESS, drops, 8)
        self._ways = Mailbox(self, PathMessage, root + way.TOPIC, best_effort())
        self._truth = TruthListener(self, scenario, folder) if has_truth(scenario) else None
        self._ready = self.create_publisher(Empty, root + topics.MONITOR_READY, best_effort())
        self._errors = self.create_publisher(SwarmError, "error", 10)
        self._diagnostics = self.create_publisher(DiagnosticArray, "/diagnostics", 10)
        self._picture = Picture(self, scenario)
        self._snapshots = Snapshots(self, scenario, self.health)
        publish_floor(self, scenario)
        self._sample: Sample | None = None
        self._steps = 0

    def step(self, now: float) -> None:
        """Take in what has come, record the ticks that are complete, and show the last."""
        self.clock.advance(now)
        self._receive()
        if self._truth:
            self._truth.listen(now - self.clock.time)
        if not self.clock.running and self.observer.hears_all and self.health.master_heard_at > 0:
            self._ready.publish(Empty())
        self.record(self.clock.time - _LAG)
        self.health.away = self.observer.away
        self._steps += 1
        self._show()

    def record(self, until: float) -> None:
        """Record the ticks before the run time `until`."""
        for reported in self.observer.samples(min(until, self.end)):
            sample = self._truth.witness(reported) if self._truth else reported
            self._recorder.add(sample)
            self._sample = sample

    def stall(self) -> None:
        """Say that the clock stands still."""
        swarm = within(self.root, "swarm")
        report = diagnostic(swarm, DiagnosticStatus.ERROR, STALLED.text, STALLED.code)
        self._diagnostics.publish(DiagnosticArray(header=self._header(), status=[report]))
        self.line.show(STALLED.text)
        self.show_page(phase_of(self._book.orders), STALLED)

    def show_page(self, stage: Phase, problem: Cause | None) -> None:
        """Send the page a snapshot, if it is open."""
        if self._snapshots.wanted:
            self._tell_outcome()
            self._snapshots.show(self._newest(), self.clock.uptime, stage, str(problem or ""))

    def all_have_left(self) -> bool:
        """Return whether the agents end too, as at Ctrl-C. Only an open page waits to hear it."""
        deadline = time.monotonic() + _LEAVING
        while self._snapshots.wanted and time.monotonic() < deadline:
            time.sleep(self._scenario.network.timeout)
            if not sum(len(receiver.take()) for receiver in self._states):
                return True
        return False

    def _receive(self) -> None:
        swarm, drops, clock = self._swarm, self._drops, self.clock
        for link, receiver in enumerate(self._states):
            for state in receiver.take():
                if drops.accept("a state", screening.state_fault(state, link, swarm)):
                    self.observer.hear(state)
                    if state.orders.starts:
                        clock.adopt(state.time)
        for status in self._statuses.take():
            if drops.accept("a status", screening.status_fault(status, swarm)):
                self.health.hear(status, clock.uptime)
                self._book.merge(status.orders)
                if status.code != STALLED.code:  # A paused simulator is no fault of the robot's.
                    self.observer.hear_status(status)
        for control in self._controls.take():
            if drops.accept("the master's broadcast", screening.control_fault(control, swarm)):
                self.health.master_heard_at = clock.uptime
                self.health.master_problem = heard(control.code, control.problem)
                self.observer.hear_control(control)
                self._book.merge(control.orders)
                if control.tuning.serial:
                    tuning = control.tuning
                    self.parameters.note(tuning.time, values(tuning, self._scenario))
                if control.finished:
                    self.end = min(self.end, control.time)
        for reference in self._references.take():
            vectors = [reference.velocity, (reference.renewed, 0.0, 0.0)]
            if drops.accept("a reference", screening.vectors_fault(vectors, swarm.dimension)):
                self.observer.hear_reference(reference)
        for progress in self._progresses.take():
            if drops.accept("the master's progress", screening.progress_fault(progress, swarm)):
                self.observer.hear_progress(progress)
        for path in self._ways.take():
            points = tuple((p.x, p.y, p.z) for p in (pose.pose.position for pose in path.poses))
            if drops.accept("a way", screening.vectors_fault(points, 3)):
                self.observer.hear_way(clock.time, points)

    def _newest(self) -> Sample:
        """Return the last sample, with the newest holds: those before the start too."""
        sample, now = self._sample or self.observer.preview(), self.clock.uptime
        if self._scenario.has_sightings:
            heard = {i: s for i in range(len(sample.alive)) if (s := self.health.status(i, now))}
            sample = sample._replace(sighted=sighted(heard, sample.alive))
        return sample._replace(held=self.health.problems(now))

    def _show(self) -> None:
        """Make only what is due and has a reader: beside many agents, there is no time to spare."""
        names, now, orders = self._scenario.names, self.clock.uptime, self._book.orders
        draws = self._steps % max(2, len(names) // _DRAWN_PER_STEP) == 0
        reports = self._steps % 5 == 0
        if reports:
            self._tell_outcome()
        if draws and self._snapshots.wanted:
            trouble = self.health.trouble(now, orders, self._drops)
            self.show_page(phase_of(orders), trouble)
        draws = draws and self._picture.wanted
        if not (draws or reports or self._errors.get_subscription_count()):
            return
        header, sample, numbers = self._header(), self._newest(), ""
        if self._sample or (any(sample.alive) and not self.clock.running):
            errors = measure(sample, self._scenario.gains.k_n)
            numbers = figures(sample, errors, names)
            if self.clock.running:
                fields = {"time": sample.time, "leader": sample.leader, "leaders": sample.leaders}
                self._errors.publish(SwarmError(header=header, **fields, **errors._asdict()))
            if draws:
                self._picture.show(header, sample, self.observer.states, errors.total)
        if reports:
            if self._diagnostics.get_subscription_count():
                whole = self.health.swarm(now, orders, self._drops)
                agents = self.health.agents(now)
                self._diagnostics.publish(DiagnosticArray(header=header, status=[whole, *agents]))
            named = {names[i]: problem for i, problem in sample.held.items()}
            numbers = "  ".join(filter(None, (numbers, mission_line(sample.progress))))
            self.line.show(compose(phase_of(orders), numbers, named, self.health.master_problem))

    def _tell_outcome(self) -> None:
        outcome, health = self._recorder.outcome, self.health
        health.arrived, health.incidents = outcome.goal.arrived, outcome.incidents()
        for incident in health.incidents:
            self.line.tell(incident)

    def _header(self) -> Any:
        return Header(stamp=self.get_clock().now().to_msg(), frame_id=self._scenario.frame)


def _folder(out: Path | None, scenario: Scenario) -> Path:
    """Return the folder that a launch prepared, a new part of it after a restart, or a new one."""
    if out is None or not (out / "scenario.yaml").is_file():
        return create_folder(out)
    if load_scenario(out / "scenario.yaml") != scenario:
        return create_folder(out)  # It holds another run, so this refuses.
    if not (out / "trace.csv").exists():
        return out
    parts = (out / f"part-{number}" for number in itertools.count(2))
    return create_folder(next(part for part in parts if not part.exists()))


def run(scenario: Scenario, arguments: argparse.Namespace, interrupted: Callable[[], bool]) -> None:
    """Watch until the run is over, then save it whatever happened."""
    folder = _folder(arguments.out, scenario)
    recorder = Recorder(scenario, folder, live=True)
    with MonitorNode(scenario, recorder, folder, arguments.root) as node:
        put_ticks_first()  # Or each state that comes here would interrupt its sender.
        try:
            for now in node.ticks(_PERIOD, interrupted):
                if now is None:
                    node.stall()
                    continue
                node.step(now)
                if node.clock.time - _LAG >= node.end:
                    break
            node.record(node.clock.time)
            if node.clock.time >= node.end or node.all_have_left():  # Else robots may go on.
                node.show_page(Phase.FINISHED, None)
        finally:
            node.line.clear()
            extra: dict[str, Any] = {"model": "live", "dropped": node.health.dropped()}
            true_topics = [in_gazebo(scenario).robots[0].pose.topic]
            extra["notes"] = odometry_notes(scenario, true_topics, witnessed=has_truth(scenario))
            rate = node.observer.control_rate()
            if 0.0 < rate < _KEPT * scenario.rate:
                extra["notes"].append(_TOO_SLOW.format(rate, scenario.rate))
            extra["parameter_changes"] = node.parameters.changes
            if node.observer.first_time:
                extra["complete"] = False
            summary = recorder.close(rate, extra)
    if summary["duration"]:
        from leader_selection.report.overview import draw_overview  # Slow, so not at start-up.

        draw_overview(folder)
        print(describe(summary, folder))
