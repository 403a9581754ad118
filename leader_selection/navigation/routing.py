"""From a goal to a way, and to the formation's shape along it. All in steps between ticks."""

import math
from collections.abc import Collection, Sequence
from itertools import accumulate
from typing import NamedTuple

from leader_selection.navigation.narrowing import Narrowing
from leader_selection.navigation.track import Track
from leader_selection.protocol.config import SwarmConfig
from leader_selection.protocol.fleet import survey
from leader_selection.theory.vectors import Vector, add
from leader_selection.world.field import Steps
from leader_selection.world.floor import floor_of
from leader_selection.world.planner import Way, planning, warm_up, way_round

FILE_SPEED = 0.3
"""The greatest speed in single file, in m/s. A faster file would have to be longer."""


class Route(NamedTuple):
    """A way for the centre, and the slots along it."""

    track: Track
    narrowing: Narrowing


class Router:
    """Plans on the map and the known obstacles. The agents see to what only their scans show."""

    def __init__(self, swarm: SwarmConfig, speed: float) -> None:
        fleet = survey(swarm)
        worst, speed = fleet.worst, min(speed, FILE_SPEED, fleet.speed)
        self.floor = floor_of(swarm.world)
        self._turn = swarm.turn
        self._least = worst.radius + worst.margin + worst.buffer / 2
        self._body = worst.radius + worst.margin + worst.buffer
        self._keep = self._least + worst.buffer / 2 + fleet.look_ahead[1] / 2
        self._spacing = 2 * (worst.radius + worst.margin) + worst.buffer + fleet.look_ahead[1]
        self._spacing += fleet.stopping(speed)
        if swarm.safety.avoid_collisions:
            self._spacing += fleet.reach(speed)
        sides = (swarm.safety.bounds or ())[:2]
        self._bounds = [(low + self._keep, high - self._keep) for low, high in sides] or None
        if self.floor:
            warm_up()

    def is_clear(self, a: Vector, b: Vector) -> bool:
        """Return whether a robot has room to go straight from `a` to `b`."""
        sides = zip(b, self._bounds or (), strict=False)
        inside = all(low <= x <= high for x, (low, high) in sides)
        return inside and self.floor.is_clear(a[:2], b[:2], self._keep)

    def is_passable(self, a: Vector, b: Vector) -> bool:
        """Return whether a robot can just get straight from `a` to `b`, which may be at walls."""
        ends = (self.floor.clearance(x, y) for x, y, _ in (a, b))
        return self.floor.is_clear(a[:2], b[:2], 0.99 * min(self._least, *ends))

    def is_aside(self, place: Vector, others: Sequence[Vector]) -> bool:
        """Return whether a robot can wait at `place`, with room to pass between it and `others`."""
        gap = 2 * (self._body + self._least) + 0.1
        apart = all(math.dist(place[:2], p[:2]) > gap for p in others)
        return apart and self.is_clear(place, place)

    def way_round(
        self, start: Vector, goal: Vector, robots: Sequence[Vector] = ()
    ) -> Steps[Way | None]:
        """Return a way for one robot round the walls and the standing `robots`, or None."""
        floor, bounds, discs = self.floor, self._bounds, [(x, y, self._body) for x, y, _ in robots]
        for radius in (self._keep, self._least):
            if way := way_round(floor, start, goal, radius, 1.0, bounds, discs):
                return way
            yield
        return (yield from planning(floor, start, goal, self._least, 0.0, bounds, discs))

    def fits(self, centre: Vector, slots: Sequence[Vector]) -> bool:
        """Return whether a robot can stand on each of the `slots`."""
        places = (add(centre, slot) for slot in slots)
        return all(self.floor.clearance(x, y) >= self._least for x, y, _ in places)

    def route(
        self,
        start: Vector,
        goal: Vector,
        slots: Sequence[Vector],
        robots: Sequence[Vector],
        held: Collection[int],
    ) -> Steps[Route | None]:
        """Return the route, or None. All are at `robots`, and the way avoids the `held`."""
        way: Way | None = [start[:2], goal[:2]]
        if self.floor:
            width = max(abs(y) if self._turn else math.hypot(x, y) for x, y, _ in slots)
            standing = [(*place[:2], self._body) for i, place in enumerate(robots) if i in held]
            for radius in (self._keep + 0.01, self._least):
                steps = planning(
                    self.floor, start, goal, radius, width + self._keep, self._bounds, standing
                )
                if way := (yield from steps):
                    break
        if not way:
            return None
        marks = [0.0, *accumulate(map(math.dist, way, way[1:]))]
        climb = (goal[2] - start[2]) / marks[-1]
        track = Track([(x, y, start[2] + climb * s) for (x, y), s in zip(way, marks, strict=True)])
        narrowing = Narrowing(track, slots, self._spacing, turn=self._turn)
        if self.floor:
            yield from narrowing.lay_out(self.is_clear, robots)
        return Route(track, narrowing)
