"""The step `through`: the centre passes places without stopping, as on a survey."""

import math
from bisect import bisect_right

from leader_selection.master.missions.task import Task
from leader_selection.master.missions.tracking import Tracking
from leader_selection.navigation.travel import ease
from leader_selection.protocol.causes import Cause, Code
from leader_selection.protocol.fleet import survey
from leader_selection.safety.barriers.fence import Fenced
from leader_selection.scenario.advice.speed import speed_cap
from leader_selection.scenario.course import course_through
from leader_selection.scenario.mission import Through
from leader_selection.theory.vectors import ZERO, Vector, add, dot, scale
from leader_selection.vehicle.layout import lay_out
from leader_selection.world.work import Steps, Work, paced, take_step

_BEHIND = (0.4, 1.0)
"""Metres from its point at which that begins to wait for the group, and stands."""

_SLACK = 0.2
"""Seconds of travel that are added to both, as a fast group is further off in a bend."""

_CREEP = 0.1
"""The m/s that the point keeps at the fence, so that a group which is stopped there says so."""

_SHOWN = 1000
"""Points of the course that are published as the way."""


class Passing(Task[Through]):
    """A point moves along the course, and the reference keeps the robots' rest points on it.

    `elapsed` counts the places passed. After any halt the course is laid anew through the rest.
    """

    def begin(self) -> None:
        """Wait for the first tick."""
        self._tracking: Tracking | None = None
        self._planning: Steps[None] | None = None
        self._over = False

    def interrupt(self) -> None:
        """It will set off from rest."""
        self._tracking = None

    def advance(self, centre: Vector, seconds: float) -> bool:
        """Return whether the group stands at the last place."""
        if self._over:
            return self.has_arrived(seconds)
        if self._tracking is None or not self._tracking.is_current:
            self._tracking = Tracking(self.master)
            self._planning = paced(self._lay_course(self._tracking.guided(centre)))
        if self._planning is not None:
            self.master.guidance.drive(ZERO, ZERO)
            self._planning = None if take_step(self._planning)[0] else self._planning
            return False
        self._fly(self._tracking, centre, seconds)
        if self._distance >= self._course.length:
            self._over, self.way, self.speed_cap, self.problem = True, (), "", None
            self.send(self.step.places[-1], speed=self.step.speed)
        return False

    def _lay_course(self, start: Vector) -> Work[None]:
        master, step = self.master, self.step
        scenario, group = master.scenario, master.situation
        self._passed = int(self.elapsed)
        speed = step.speed or scenario.reference.speed
        places = [master.guidance.aim(place, start) for place in step.places[self._passed :]]
        self._course, self._passes = yield from course_through(
            scenario, group, start, places, speed, climbs=not self._passed
        )
        self._distance = self._speed = 0.0
        fleet, fence = survey(master.swarm), scenario.safety.fence
        self._group = fleet.worst._replace(braking=fleet.acceleration)
        self._fence = Fenced(0, fleet, fence) if fence and not scenario.turn else None
        if self._fence is not None:
            self._fence.fit(lay_out(group.taken), (), 1.0)
        self.way = tuple(self._course.places[:: math.ceil(len(self._course.places) / _SHOWN)])
        if cap := speed_cap(scenario, group.slots, speed, to_goal=False, members=group.members):
            self.speed_cap = Cause(Code.SPEED_CAPPED, (cap.asked, cap.speed, cap.remedy)).text

    def _fly(self, tracking: Tracking, centre: Vector, seconds: float) -> None:
        place, onward, top = self._course.at(self._distance)
        if (fence := self._fence) is not None:  # The point must not outrun a group that it slows.
            top = dot(fence.confine(place, scale(onward, top), self._group)[0], onward)
            top = max(top, _CREEP)
        top *= ease(tracking.error - _SLACK * self._speed, *_BEHIND)
        self._speed = min(top, self._speed + self._course.acceleration * seconds)
        along = scale(onward, self._speed)
        bodies = add(place, along, -tracking.lag)
        self.master.guidance.drive(tracking.velocity(centre, bodies, along, ZERO), along)
        self._distance += self._speed * seconds
        self.elapsed = float(self._passed + bisect_right(self._passes[:-1], self._distance))
        self.problem = tracking.problem
