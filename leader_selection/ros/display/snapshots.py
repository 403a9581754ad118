"""What the monitor sends to the page: the setting once, and snapshots while a page is open."""

import secrets

import numpy as np
from std_msgs.msg import String

from leader_selection.protocol.ending import mission_line
from leader_selection.protocol.phase import Phase, phase_of
from leader_selection.report.errors import measure
from leader_selection.report.sample import Sample
from leader_selection.ros.display.diagnostics import Health
from leader_selection.ros.display.floor import LATCHED
from leader_selection.ros.transport import topics
from leader_selection.ros.transport.loop import TickingNode, best_effort
from leader_selection.scenario.model import Scenario
from leader_selection.scenario.sections.presets import traits
from leader_selection.view.snapshot import (
    Condition,
    Snapshot,
    read_incidents,
    setting_of,
    write_setting,
    write_snapshot,
)

_INCIDENTS = 30
"""The page gets this many of those that go on, and as many of those that are over: the newest."""


class Snapshots:
    """Publishes them as JSON, so the page needs no scenario and no map file of its own."""

    def __init__(self, node: TickingNode, scenario: Scenario, health: Health) -> None:
        self._health = health
        self._k_n = scenario.gains.k_n
        self._flies = any(traits(robot).takes_off for robot in scenario.robots)
        self._run = secrets.token_hex(4)
        setting = String(data=write_setting(self._run, setting_of(scenario)))
        node.create_publisher(String, node.root + topics.VIEW_SETTING, LATCHED).publish(setting)
        topic = node.root + topics.VIEW_SNAPSHOT
        self._publisher = node.create_publisher(String, topic, best_effort())

    @property
    def wanted(self) -> bool:
        """Whether a page is open."""
        return bool(self._publisher.get_subscription_count())

    def show(self, sample: Sample, now: float, phase: Phase, problem: str) -> None:
        """Publish the swarm as `sample` has it. `now` is the monitor's uptime."""
        errors = measure(sample, self._k_n)
        reports = [self._report(i, alive, now, phase) for i, alive in enumerate(sample.alive)]
        leads = sample.shown_leader is not None and sample.alive[sample.leader]
        statuses = (self._health.status(i, now) for i, alive in enumerate(sample.alive) if alive)
        incidents = self._health.incidents
        lasting = [incident for incident in incidents if incident["until"] is None][-_INCIDENTS:]
        over = [incident for incident in incidents if incident["until"] is not None][-_INCIDENTS:]
        snapshot = Snapshot(
            time=sample.time,
            phase=phase,
            leader=sample.leader if leads else None,
            positions=np.array(sample.positions),
            headings=np.array(sample.headings),
            slots=np.array(sample.slots),
            conditions=tuple(condition for condition, _ in reports),
            remarks=tuple(remark for _, remark in reports),
            reference=np.array(sample.reference),
            way=np.array(sample.way),
            error=errors.total,
            formation_error=errors.formation_error,
            problem=problem,
            arrived=self._health.arrived,
            incidents=read_incidents(over + lasting),
            stopped=tuple(s.sender for s in statuses if s and phase_of(s.orders) is Phase.STOPPED),
            away=tuple(sorted(sample.away)),
            autopilots=tuple(self._autopilot(i, now) for i in range(len(reports) * self._flies)),
            mission=mission_line(sample.progress),
            target=(*target[0], target[2][0]) if (target := sample.progress.target) else (),
        ).with_sightings(sample.sighted)
        self._publisher.publish(String(data=write_snapshot(self._run, snapshot)))

    def _autopilot(self, index: int, now: float) -> str:
        if (status := self._health.status(index, now)) is None:
            return ""
        mode, fix, _ = status.telemetry
        battery = f"battery {status.charge:.0%}" * (status.charge >= 0.0)
        return " · ".join(filter(None, (mode, fix and f"GPS {fix}", battery)))

    def _report(self, index: int, alive: bool, now: float, phase: Phase) -> tuple[Condition, str]:
        if not alive:
            return "silent", ""
        if (status := self._health.status(index, now)) is None:
            return "warned", "its status is not heard"
        if phase is Phase.STOPPED and phase_of(status.orders) is not Phase.STOPPED:
            return "unstopped", ""
        if status.problem:
            return "held", status.problem
        return ("warned" if status.warning else "well"), status.warning
