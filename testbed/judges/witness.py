"""A reading of a run's true positions that shares no code with the summary, to hold against it."""

import itertools
import math
from collections import Counter

from leader_selection.report.recorder import Recorder
from leader_selection.scenario.floors import true_floor
from testbed.judges.invariants import require

REST = 1.0
"""Seconds for which a group must have stood at its goal for the reading to be sure."""


class Witness:
    """Call `see` with every sample, and then `compare`."""

    def __init__(self, scenario):
        self.scenario = scenario
        self.touched = set()
        """Sets of one name for an obstacle, and of two for each other."""
        self.there_since = math.inf
        self._recorder = Recorder(scenario, None)
        self._floor = true_floor(scenario)
        self._left = list(scenario.reference.waypoints)
        self._gaps = (math.inf, math.inf)
        self._sample = None

    def see(self, sample, offsets=None):
        """`offsets` are the slots, if they are not the scenario's."""
        self._recorder.add(sample)
        self._sample, scenario = sample, self.scenario
        bodies = list(zip(scenario.names, sample.positions, scenario.robots, strict=True))
        for (a, p, r), (b, q, s) in itertools.combinations(bodies, 2):
            if math.dist(p, q) < r.radius + s.radius - 1e-8:
                self.touched.add(frozenset((a, b)))
        for name, (x, y, _), robot in bodies if scenario.world else ():
            discs = [walker.disc_at(sample.time) for walker in scenario.world.walkers]
            gaps = [math.hypot(x - u, y - v) - radius for u, v, radius in discs]
            if min([self._floor.clearance(x, y), *gaps]) < robot.radius - 1e-8:
                self.touched.add(frozenset((name,)))
        if self._left:
            self._follow(sample, offsets or scenario.offsets)

    @property
    def rests(self):
        """Whether the group has stood at its goal for long enough."""
        return self._sample.time - self.there_since >= REST

    def summary(self):
        """End the run, and return what the product says of it."""
        return self._recorder.close(self.scenario.rate)

    def compare(self, *, good, due=()):
        """Raise ViolationError unless the summary agrees.

        A `good` run must have the incidents whose codes are `due`, and no other.
        """
        summary = self.summary()
        incidents, tolerance = summary["incidents"], self.scenario.reference.tolerance
        told = {frozenset(x["robots"]) for x in incidents if x["code"] == "contact"}
        require(told == self.touched, f"contacts of {self.touched} are told as {told}")
        centre, furthest = self._gaps
        narrow = any(x["code"] == "no_room" for x in incidents)
        if not self._left:
            expected = {None}
        elif self.rests:
            expected = {True}
        elif centre > 2 * tolerance or (furthest > 4 * tolerance and not narrow):
            expected = {False}
        else:  # It has only just come, or has swayed or lost a robot since.
            expected = {True, False}
        require(
            summary["arrived"] in expected, f"arrived is {summary['arrived']}, at {self._gaps} m"
        )
        good = good and not self.touched and False not in expected
        codes = {x["code"] for x in incidents}
        require(not good or codes == set(due), f"a good run has the incidents {incidents}")
        return Counter(
            {
                "summaries compared": 1,
                "  with a contact": bool(told),
                "  that arrived": summary["arrived"] is True,
                "  that did not arrive": summary["arrived"] is False,
                "  whose arrival the reading leaves open": len(expected) > 1,
                "  of good runs": good,
            }
        )

    def _follow(self, sample, offsets):
        scenario, size = self.scenario, self.scenario.size
        centre = [sum(axis) / size for axis in zip(*sample.positions, strict=True)]
        middle = [sum(axis) / size for axis in zip(*offsets, strict=True)]
        if len(self._left) > 1 and math.dist(centre, self._left[0]) < 0.5:
            self._left.pop(0)
        goal = self._left[-1]
        places = [complex(x - goal[0], y - goal[1]) for x, y, _ in sample.positions]
        slots = [complex(x - middle[0], y - middle[1]) for x, y, _ in offsets]
        turn = sum(p * d.conjugate() for p, d in zip(places, slots, strict=True))
        turn = turn / abs(turn) if scenario.turn and turn else 1.0
        furthest = max(
            math.hypot(abs(p - d * turn), position[2] - goal[2] - offset[2] + middle[2])
            for p, d, position, offset in zip(places, slots, sample.positions, offsets, strict=True)
        )
        self._gaps, tolerance = (math.dist(centre, goal), furthest), scenario.reference.tolerance
        there = len(self._left) == 1 and self._gaps[0] <= tolerance and furthest <= 2 * tolerance
        there = there and all(sample.alive) and not sample.held
        self.there_since = min(self.there_since, sample.time) if there else math.inf
