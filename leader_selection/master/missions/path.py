"""The step `path`: the group keeps to timed points, with their velocity fed forward."""

import math

from leader_selection.master.missions.task import Task
from leader_selection.master.missions.tracking import Tracking
from leader_selection.navigation.travel import ease
from leader_selection.scenario.advice.mission import slowing
from leader_selection.scenario.mission import TimedPath
from leader_selection.theory.vectors import ZERO, Vector, add, scale
from leader_selection.vehicle.trajectory import Trajectory

_RAMP = 0.7
"""The share of the group's acceleration with which it joins and leaves a path that is under way."""

_GENTLEST = 2.0
"""That in m/s², for robots without a limit."""

_BEHIND = (0.4, 1.0)
"""Metres from its point at which the path's time begins to wait for the group, and stands."""

_SHOWN = 200
"""Points of the path that are published as the way."""


class Flying(Task[TimedPath]):
    """The path's time runs slower where it must: evenly for the limits, and to start and stop."""

    def begin(self) -> None:
        """Go to the first point, unless the path is being taken up again."""
        self._path = path = Trajectory(self.step.rows)
        self._tracking: Tracking | None = None
        self._rate = self._top_rate = 0.0  # The path's seconds per second.
        self._on_it, self._over = self.elapsed > 0.0, False
        if not self._on_it:
            self.send(path.at(0.0)[0])
            if self.master.scenario.trail:  # Its head comes by the first point.
                self.master.guidance.send([path.at(0.0)[0], path.at(path.duration)[0]])

    def interrupt(self) -> None:
        """It will set off from rest."""
        self._rate, self._tracking = 0.0, None

    def advance(self, centre: Vector, seconds: float) -> bool:
        """Return whether the group stands at the last point."""
        master, path = self.master, self._path
        if self._over:
            return self.has_arrived(seconds)
        if not self._on_it:
            trail = master.scenario.trail
            self._on_it = master.guidance.left == 1 if trail else self.has_arrived(seconds)
            return False
        if self._tracking is None or not self._tracking.is_current:
            self._tracking = Tracking(master)
            factor, self.speed_cap = slowing(master.scenario, master.situation, path)
            self._top_rate = 1.0 / factor
            stride = math.ceil(len(path.places) / _SHOWN)
            self.way = self.way or tuple(map(tuple, path.places[::stride].tolist()))
        self._fly(self._tracking, centre, seconds)
        if self.elapsed >= path.duration:
            self._over, self.way, self.speed_cap, self.problem = True, (), "", None
            self.send(add(path.at(path.duration)[0], self._tracking.ahead))
        return False

    def _fly(self, tracking: Tracking, centre: Vector, seconds: float) -> None:
        path, last = self._path, self._rate
        place, onward, _ = path.at(self.elapsed)
        speed, ramp = math.hypot(*onward), _RAMP * tracking.acceleration
        ramp, wanted = ramp if ramp < math.inf else _GENTLEST, self._top_rate
        wanted *= ease(tracking.error, *_BEHIND)
        if speed:
            braking = math.sqrt(2 * ramp * path.left(self.elapsed + last * seconds)) + 0.02
            most = ramp * seconds / speed
            wanted = max(last - 1.3 * most, min(wanted, braking / speed, last + most))
        self._rate = rate = wanted
        _, onward, bend = path.at(self.elapsed + rate * seconds / 2)
        change = add(scale(bend, rate * rate), onward, (rate - last) / seconds) if rate else ZERO
        velocity = tracking.velocity(centre, place, scale(onward, rate), change)
        self.master.guidance.drive(velocity, scale(onward, rate))
        self.elapsed = min(self.elapsed + rate * seconds, path.duration)
        self.problem = tracking.problem
