"""Whether the group has reached its last goal, by where its robots are."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from leader_selection.protocol.arrival import STAY, miss, placement
from leader_selection.protocol.causes import Cause, Code, sentences
from leader_selection.protocol.ending import Ending
from leader_selection.protocol.messages import Progress
from leader_selection.report.incidents import Trouble
from leader_selection.report.sample import Sample
from leader_selection.report.shape import shape_errors
from leader_selection.scenario.mission import Home
from leader_selection.scenario.model import EPSILON, Scenario
from leader_selection.theory.metric import Array, squared_lengths
from leader_selection.theory.vectors import ZERO, Vector, add, mean, subtract

_LEFT_AGAIN = 2.0
"""A group that has arrived may sway by this many times the tolerances before it has left again."""

_STRAGGLING = 1.5
"""A straggler is this many times as far from its place as the typical robot."""

_NAMED = 3
_NO_GOAL = -1


class Goal:
    """Applies the action's rule at every tick."""

    def __init__(self, scenario: Scenario) -> None:
        self.arrived_at: float | None = None
        self._scenario = scenario
        self._aim = Progress()
        """The last word of the master that had a goal."""
        if waypoints := scenario.reference.waypoints:  # Also if the master is never heard.
            slots = (subtract(offset, scenario.centre) for offset in scenario.offsets)
            places = tuple(add(waypoints[-1], slot) for slot in slots)
            self._aim = Progress(waypoints=len(waypoints), places=places, settled=False)
        self._mission: Progress | None = None
        """The master's word on a mission that has not come to its end."""
        if mission := scenario.mission:
            self._mission = Progress(endless=mission.endless, doing="it has not begun")
        self._dropped = False
        self._since = math.inf
        self._last: Sample | None = None

    @property
    def arrived(self) -> bool | None:
        """Whether the last goal is reached; None if there was none, or a mission has no end."""
        if self._mission is not None:
            return None if self._mission.endless else False
        return self.arrived_at is not None if self._aim.places else None

    def add(self, samples: Sequence[Sample]) -> None:
        """Take the next ticks."""
        self._last = samples[-1]
        for sample in samples:
            progress = sample.progress
            if (mark := progress.bookmark).number:
                unfinished = mark.ending in (Ending.NONE, Ending.LOST)
                self._mission = progress if unfinished else None
                if unfinished:
                    self._aim, self.arrived_at, self._dropped = _unfinished(sample), None, True
                    continue
            if progress.places:
                if progress.goal != self._aim.goal:
                    self._since = math.inf
                    # A program that sends the same goal again has not undone the arrival.
                    self.arrived_at = self.arrived_at if self._is_there(sample, progress) else None
                self._aim, self._dropped = progress, False
            elif progress.steered:
                self._dropped = True
            if self._aim.waypoints == 1 and not self._dropped:
                self._judge(sample)

    def shortfall(self) -> Trouble | None:
        """Return why the group has not arrived, if it had a goal and has not."""
        sample, names = self._last, self._scenario.names
        if sample is None or self.arrived is not False:
            return None
        if (left := self._mission) is not None:
            mark = left.bookmark
            cause = Cause(Code.STEPS_LEFT, (mark.step + 1, mark.lap + 1, left.doing))
            return Trouble(Cause(Code.NOT_ARRIVED, (cause.text,)))
        if self._aim.goal == _NO_GOAL:
            return Trouble(Cause(Code.NOT_ARRIVED, (Code.GIVEN_UP.sentence,)))
        misses = self._misses(sample, self._aim)
        tolerance, robots = self._scenario.reference.tolerance, self._scenario.robots
        whole = math.hypot(*mean(list(misses.values())))
        # Of a group that is far off as a whole, no robot is a straggler.
        far = _STRAGGLING * math.hypot(*np.median(list(misses.values()), axis=0))
        strays = [(d, i) for d, i in placement(misses, robots, tolerance).strays if d > far]
        absent = _absent(sample)
        causes = [Cause(Code.GOAL_AWAY, (whole,))]
        if self._aim.waypoints > 1:
            causes.append(Cause(Code.WAYPOINTS_LEFT, (self._aim.waypoints - 1,)))
        causes += [Cause(Code.STRAGGLER, (names[i], d)) for d, i in strays[:_NAMED]]
        causes += [Cause(Code.ABSENT, (", ".join(names[i] for i in absent),))] * bool(absent)
        causes += [Cause(Code.GIVEN_UP)] * self._dropped
        if len(causes) == 1 and self._is_there(sample, self._aim):
            causes.append(Cause(Code.NOT_AT_REST))
        named = tuple({*absent, *(i for _, i in strays)})
        return Trouble(Cause(Code.NOT_ARRIVED, (sentences(causes),)), named)

    def straggler(self) -> dict[str, Any] | None:
        """Return who ends furthest from its place among the others, and how far."""
        if self._last is None or not np.isfinite(misses := self._final_misses(self._last)).all():
            return None
        members = [i for i in range(len(misses)) if i not in self._last.away]
        distances = np.sqrt(squared_lengths(misses - np.median(misses[members], axis=0)))
        worst = members[int(distances[members].argmax())]
        return {"name": self._scenario.names[worst], "distance": float(distances[worst])}

    def final_errors(self) -> tuple[float, float]:
        """Return the live robots' last formation error and shape error, by the goal's places.

        On the way the slots go where the robots can, so the error from them hides a straggler.
        """
        sample = self._last
        if sample is None or not self._aim.places or self._dropped:
            return 0.0, 0.0
        alive = np.array([up and i not in sample.away for i, up in enumerate(sample.alive)])
        if not alive.any():
            return 0.0, 0.0
        misses = self._final_misses(sample)[alive]
        positions, places = (np.array([x], float) for x in (sample.judged, self._aim.places))
        shape = float(shape_errors(positions, places, alive[None])[0])
        return math.sqrt(squared_lengths(misses - misses.mean(axis=0)).mean()), shape

    def _final_misses(self, sample: Sample) -> Array:
        places = self._aim.places if self._aim.places and not self._dropped else sample.slots
        misses: Array = np.asarray(sample.judged, float) - np.asarray(places, float)
        return misses

    def _judge(self, sample: Sample) -> None:
        if self.arrived_at is not None:
            if self._is_there(sample, self._aim, _LEFT_AGAIN):
                return
            self.arrived_at = None
        whole = self._aim.settled and not _absent(sample)
        there = whole and self._is_there(sample, self._aim)
        self._since = min(self._since, sample.time) if there else math.inf
        if sample.time - self._since + EPSILON >= (0.0 if _all_landed(sample) else STAY):
            self.arrived_at = round(self._since, 9)

    def _is_there(self, sample: Sample, aim: Progress, slack: float = 1.0) -> bool:
        tolerance = slack * self._scenario.reference.tolerance
        return placement(self._misses(sample, aim), self._scenario.robots, tolerance).there

    def _misses(self, sample: Sample, aim: Progress) -> dict[int, Vector]:
        misses = enumerate(map(miss, sample.judged, aim.places, self._scenario.robots))
        return {i: way for i, way in misses if i not in sample.away}


def _absent(sample: Sample) -> list[int]:
    """Return the members that are held or not heard. To have landed at home is no hold."""
    home = sample.progress.kind == Home.kind
    held = {i for i, cause in sample.held.items() if not (home and cause.code is Code.GROUNDED)}
    idle = (i for i, alive in enumerate(sample.alive) if not alive or i in held)
    return [i for i in idle if i not in sample.away]


def _all_landed(sample: Sample) -> bool:
    """Return whether the members are on the ground, where none can swing through its place."""
    landed = {i for i, cause in sample.held.items() if cause.code is Code.GROUNDED}
    return len(landed | sample.away) == len(sample.alive)


def _unfinished(sample: Sample) -> Progress:
    """Return an aim that nothing reaches, for a mission that may be cancelled."""
    return Progress(goal=_NO_GOAL, places=(ZERO,) * len(sample.alive))
