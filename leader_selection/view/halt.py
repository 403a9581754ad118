"""What the page says of the last Stop. Green means that every robot of the swarm has answered."""

import math

from leader_selection.protocol.orders import Verb
from leader_selection.protocol.phase import Phase
from leader_selection.scenario.model import namespace
from leader_selection.view.line import Link, Reply, StopReport
from leader_selection.view.snapshot import Setting, Snapshot
from leader_selection.view.source import Banner, Tone

_PATIENCE = 1.5
"""Seconds after which the operator is told who has not answered."""
_STATUS_AGE = 3.0
"""Seconds after a stop from which a status that the monitor holds must be newer than the stop."""
_NAMED = 5


class Halt:
    """Follows a stop from when it is given until it is released, or its run is over."""

    def __init__(self, link: Link) -> None:
        self.banner = Banner()
        self._link = link
        self._report: StopReport | None = None
        self._names: dict[str, str] = {}
        """Each robot's name by its namespace; empty until a monitor has told them."""
        self._confirmed: set[str] = set()
        """Those whose status shows the stop: it also spreads to robots that missed the call."""
        self._latched_at = math.inf
        """When the first question was asked that the master answered with "stopped"."""
        self._over = False

    def expect(self, setting: Setting) -> None:
        """Learn who belongs to the swarm, whether or not they are still there."""
        self._names = {namespace(name): name for name in setting.names}

    def advance(self, now: float, replies: list[Reply], *, master_heard: bool) -> None:
        """Bring `banner` up to date."""
        last, report = self._report, self._link.stop_report(now, self._names.keys())
        self._report = report
        if report is None:
            return
        if last is None or report.given_at != last.given_at:
            self._confirmed, self._latched_at, self._over = set(), math.inf, False
        if not master_heard:  # The next may be another, which has not learned of the stop yet.
            self._latched_at = math.inf
        for order, answer, asked_at, _ in replies:
            if asked_at <= report.given_at or self._over:
                continue
            if answer.stopped:
                self._latched_at = min(self._latched_at, asked_at)
            elif asked_at > self._latched_at or (order.verb == Verb.RELEASE and answer.success):
                self._over = True
                self._link.drop_stop()
        self.banner = Banner() if self._over else self._judge(report, now - report.given_at)

    def see(self, now: float, setting: Setting, snapshot: Snapshot, *, new_run: bool) -> None:
        """Take in a snapshot that has just come."""
        if self._report is None:
            return
        age = now - self._report.given_at
        if age > _STATUS_AGE:
            self._confirmed |= {namespace(setting.names[i]) for i in snapshot.stopped}
        began_since = new_run and snapshot.time < age and snapshot.phase is not Phase.STOPPED
        self._over |= began_since or snapshot.phase is Phase.FINISHED

    def _judge(self, report: StopReport, age: float) -> Banner:
        everyone = self._names.keys() | report.found | report.answered
        silent = sorted(everyone - report.answered - self._confirmed)
        count = f"{len(everyone) - len(silent)} of {len(everyone)} robots answered"
        if self._names and not silent:
            return Banner(f"Stopped: {count}. To go on, press Release.", Tone.GOOD)
        if age < _PATIENCE:
            return Banner("Stopping…", Tone.PLAIN)
        if len(silent) == len(everyone):
            who = "only the master" if report.master_answered else "no node of the swarm"
            return Banner(f"NOT STOPPED: {who} answers. Use the hardware stop.", Tone.BAD)
        if not silent:
            text = "without a monitor, the page cannot tell if those are all. Check that all stand."
            return Banner(f"STOP NOT CONFIRMED: {len(everyone)} answered, but {text}", Tone.BAD)
        names = ", ".join(self._names.get(robot, robot) for robot in silent[:_NAMED])
        more = f" and {len(silent) - _NAMED} more" * (len(silent) > _NAMED)
        return Banner(
            f"STOP NOT CONFIRMED by {names}{more}: {count}. Check that all stand.", Tone.BAD
        )
