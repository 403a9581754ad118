"""A stand-in for the page's ROS node: it plays a swarm that a test sets, and keeps the commands."""

import time

import numpy as np

from leader_selection import build_scenario
from leader_selection.protocol.orders import Answer
from leader_selection.protocol.phase import Phase
from leader_selection.view.line import Reply, StopReport
from leader_selection.view.snapshot import Snapshot, setting_of, write_setting, write_snapshot


class MockSwarm:
    where = "a test"

    def __init__(self, clock=time.monotonic):
        self.commands, self.texts, self.clock = [], [None, None], clock
        self.master = True
        """Whether the master answers. Like one that has just died, it is sent to all the same."""
        self.desk = None
        """A real one, to answer in place of the mock."""
        self.message, self.stopped = "done", False
        self.answering = set()
        """The agents that answer a stop."""
        self._replies, self._stopped_at = [], None

    def begin(self, run="first", names=None, at=(0.0, 0.0, 0.0), **keys):
        self.scenario = scenario = build_scenario(**{"agents": 3, "dimension": 2, **keys})
        self.run, size, slots = run, scenario.size, np.array(scenario.offsets)
        self.setting = setting_of(scenario)._replace(names=names or scenario.names)
        self.snapshot = Snapshot(
            *(1.0, Phase.RUNNING, 0, slots + at, np.zeros(size), slots),
            *(("well",) * size, ("",) * size, np.zeros(3), np.empty((0, 3)), 0.5, 0.25),
        )
        self.texts[0] = write_setting(run, self.setting)
        self.show()
        return self

    def show(self, **changes):
        self.snapshot = self.snapshot._replace(**changes)
        self.texts[1] = write_snapshot(self.run, self.snapshot)

    def fall_silent(self):
        self.texts[1] = None

    def elsewhere(self):
        return ""

    def listen(self, watched):
        return tuple(self.texts)

    def ask(self, order):
        if not self.master:
            return True
        facts = {"goal": (order.x, order.y), "formation": (order.shape, order.spacing)}
        self.commands += [facts.get(order.verb, order.verb)] * bool(order.verb)
        self.stopped &= order.verb != "release"
        now = self.clock()
        answer = Answer(True, self.message, now, self.stopped)
        self._replies.append(
            Reply(order, self.desk.take(order, now) if self.desk else answer, now, now)
        )
        return True

    def replies(self):
        replies, self._replies = self._replies, []
        return replies

    def stop(self):
        self.commands.append("stop")
        self.stopped, self._stopped_at = True, self.clock()

    def stop_report(self, now, expected):
        answered = frozenset(self.answering)
        return self._stopped_at and StopReport(self._stopped_at, answered, answered, self.master)

    def drop_stop(self):
        pass
