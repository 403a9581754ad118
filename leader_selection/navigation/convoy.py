"""`formation.trail`: only the head is steered, and each slot follows in its track.

The head pursues a planned way or a velocity, on arcs that the whole convoy can take. It never
backs up, and never overtakes: for a goal behind it, it turns round in a loop.
"""

import cmath
import math

import numpy as np

from leader_selection.navigation.modes import Event, Mode
from leader_selection.navigation.navigator import (
    HEEDED,
    LOOK,
    NEAR,
    RETRY,
    STUCK,
    GroupState,
    Navigator,
)
from leader_selection.navigation.routing import Errand
from leader_selection.navigation.track import Track
from leader_selection.navigation.trail import Trail
from leader_selection.navigation.travel import BEHIND_IN_FILE, CREEP, OFF_CENTRE, OFF_SHAPE, ease
from leader_selection.protocol.causes import Cause, Code
from leader_selection.protocol.config import SwarmConfig
from leader_selection.protocol.fleet import survey
from leader_selection.theory.vectors import Vector, add, clip, mean, rotate, scale, subtract
from leader_selection.vehicle.cruise import CRUISE_SHARE, collision_speed
from leader_selection.vehicle.layout import tightest
from leader_selection.world.work import Steps, Work, paced, take_step

_AHEAD = 1.4
"""Turning radii ahead of the head at which it aims. A right angle then takes just that radius."""

_ROUND = 1.9
"""Radians off the head's course from which a way begins with a loop."""

_STRAIGHT = 0.15
"""Radians by which the convoy may bend without slowing down."""

_BACKWARD = 0.1
"""The speed in m/s under which a velocity against the head's course is no reason to turn round."""


class Convoy(Navigator):
    """It keeps its width, so its way must be as wide."""

    def __init__(self, swarm: SwarmConfig, speed: float) -> None:
        super().__init__(swarm, speed)
        self._fleet = survey(swarm)
        self._trail: Trail | None = None
        self._fitted: object = None
        self._track: Track | None = None
        self._finding: Steps[Track | Cause] | None = None
        self._corner: Vector | None = None  # The waypoint that the head has just cut.
        self._along = self._speed = self._radius = self._width = self._in_bends = 0.0
        self._run_on = 0.0  # Metres beyond the goal at which the head stops.

    @property
    def way(self) -> tuple[Vector, ...]:
        """That of the head."""
        return self._track.points if self._track else ()

    @property
    def way_left(self) -> float:
        """The metres that the centre has yet to go; 0 without a way."""
        if self._track is None or self._trail is None:
            return 0.0
        return self._track.length - self._along + self._run_on

    def resting_slots(self) -> list[Vector]:
        """Return the slots as they lie along the track, once it has arrived."""
        return self.shape.slots if self.mode is Mode.ARRIVED else self.shape.wide()

    def front(self, centre: Vector) -> Vector:
        """Return the head."""
        return self._laid(centre).head

    def forget(self) -> None:
        """Drop the way. The track stays."""
        if self._huddled and (trail := self._trail) and self._fitted is self.shape.nominal:
            self.shape.put(trail.places(self.shape.nominal, trail.at(trail.centre)[0]))
        super().forget()
        self._track = self._finding = None
        self.has_passed = False

    def stand(self) -> Vector:
        """Keep the convoy where it is."""
        self._speed = 0.0
        return super().stand()

    def pursue(
        self, goal: Vector, heading: float | None, centre: Vector, step: float, *, last: bool = True
    ) -> Vector | None:
        """Return u_r, or None once the centre is at the `last` goal, or the head at another."""
        if not self.group.places and self._trail is None:
            return self.stand()
        trail, self._goal = self._laid(centre), goal
        self._in_mode += step
        if event := self._news(trail, step, last=last):
            self._fire(event)
            if event is Event.THERE:
                self._arrive(trail, last=last)
            else:
                self._track, self._finding = None, paced(self._find(trail), self._budget)
        if self.mode is Mode.SEARCHING:
            self._go_on_finding(trail)
        if self.mode is Mode.ARRIVED:
            return None
        if (track := self._track) is None:
            return self._drive(trail, 0.0, 0.0, 0.0, centre, step)
        way = subtract(track.at(self._along + _AHEAD * self._radius), trail.head)
        level, left = math.hypot(*way[:2]), max(self.way_left, 0.0)
        bend = track.course(self._along + 3 * self._radius, 0.1) - trail.course
        speed = min(
            self._travel.cruise
            if abs(math.remainder(bend, math.tau)) < _STRAIGHT
            else self._in_bends,
            self._travel.cruise,
            CREEP + min(left, math.sqrt(self._travel.ramp * left)) if last else math.inf,
        )
        velocity = self._drive(trail, speed, self._curve(trail, way), way[2] / level, centre, step)
        marks = (self._along + self._radius * k / 4 for k in range(5))
        mark = min(marks, key=lambda at: math.dist(track.at(at)[:2], trail.head[:2]))
        onward = rotate(subtract(trail.head, track.at(mark)), -track.course(mark, 0.01))[0]
        self._along = max(self._along, mark + min(onward, self._radius / 4))
        return velocity

    def accompany(
        self, velocity: Vector, centre: Vector | None, step: float, *, aim: Vector | None
    ) -> Vector:
        """Return u_r, if `velocity` is the head's. Without an `aim` it only corrects the place."""
        if centre is None or self._huddled:
            return self.stand()
        trail = self._laid(centre)
        if aim is None:
            self._drive(trail, 0.0, 0.0, 0.0, centre, step)
            return velocity
        speed, forward = math.hypot(*velocity[:2]), rotate(velocity, -trail.course)[0]
        speed = speed if speed > _BACKWARD else max(forward, 0.0)
        if not (speed or self._speed):
            trail.advance(0.0, 0.0, velocity[2] * step)
        slope = velocity[2] / speed if speed else 0.0
        return self._drive(trail, speed, self._curve(trail, velocity), slope, centre, step)

    def _laid(self, centre: Vector) -> Trail:
        """Return the track, which at first runs through the slots, turned as the robots stand."""
        shape, places = self.shape, self.group.places
        if self._trail is None:
            if places and shape.slots == shape.nominal:
                shape.heading, centre = _stance(self.group, shape.nominal) or (0.0, centre)
                shape.put(shape.wide())
            self._trail = Trail([add(centre, d) for d in shape.slots], shape.nominal, shape.heading)
        if self._fitted is not shape.nominal:
            self._fitted = shape.nominal
            self._trail.fit(shape.nominal)
            self._size_up()
        return self._trail

    def _size_up(self) -> None:
        """Find the least radius of the head's turns, and the speed in them."""
        slots, fleet = tuple(self.shape.nominal), self._fleet
        spacing = min(tightest(slots, frozenset(), 1.0), 4 * self.router.sizes.apart)
        self._width = max(abs(y) for _, y, _ in slots)
        inner = max(0.6 * self.router.sizes.apart, 0.5 * spacing)
        self._radius = radius = inner + 2 * self._width
        turning = [r.max_turn_rate for r in self._swarm.robots if r.max_turn_rate]
        self._in_bends = min(
            self._travel.top * radius / (radius + self._width),
            math.sqrt(self._travel.ramp * radius / 2),
            *(radius * rate / 2 for rate in turning),
        )
        if self._swarm.safety.avoid_collisions:
            chord = 2 * inner * math.sin(spacing / (2 * radius))
            self._in_bends = min(self._in_bends, CRUISE_SHARE * collision_speed(fleet, chord))

    def _curve(self, trail: Trail, way: Vector) -> float:
        """Return the curvature that turns the head toward `way`."""
        x, y, _ = rotate(way, -trail.course)
        if not (x or y):
            return 0.0
        curvature = 2 * y / (math.hypot(x, y) * _AHEAD) if x > 0.0 else math.copysign(1.0, y)
        return max(-1.0, min(curvature, 1.0)) / self._radius

    def _drive(
        self, trail: Trail, speed: float, curve: float, slope: float, centre: Vector, step: float
    ) -> Vector:
        travel, shape, (here, _) = self._travel, self.shape, trail.at(trail.centre)
        error = subtract(here, centre)
        if trail.bend > _STRAIGHT or abs(curve) * self._radius > _STRAIGHT:
            speed = min(speed, self._in_bends)
        speed = min(speed, travel.top) * min(
            ease(math.hypot(*error) - 0.15 * self._speed - self._travel.sway, *OFF_CENTRE),
            ease(shape.slot_error, *OFF_SHAPE),
            ease(self.group.behind, *BEHIND_IN_FILE),
        )
        self._speed += max(-1.5 * travel.ramp * step, min(speed - self._speed, travel.ramp * step))
        stride = self._speed * step
        trail.advance(stride, curve * stride, slope * stride)
        there, shape.heading = trail.at(trail.centre)
        velocity = scale(subtract(there, here), 1.0 / step)
        top = travel.limit(travel.cruise) * (1 + self._width / self._radius)
        shape.follow(trail.places(shape.nominal, there), velocity, top, step)
        return add(velocity, clip(scale(error, travel.gain), travel.cruise / 2))

    def _news(self, trail: Trail, step: float, *, last: bool) -> Event | None:
        """Return what has come about in the present mode, if anything."""
        mode, track, sizes = self.mode, self._track, self.router.sizes
        if mode is Mode.IDLE:
            there = math.dist(self._goal, trail.at(trail.centre)[0] if last else trail.head) < NEAR
            return Event.THERE if there else Event.GOAL
        if mode is Mode.NO_WAY:
            return Event.RETRY if self._in_mode >= RETRY else None
        if track is None or mode is not Mode.IN_FORMATION:
            return None
        beyond = self._along - track.length
        if beyond >= (self._run_on if last else -_AHEAD * self._radius):
            return Event.THERE
        self._unlooked += step
        if self._unlooked < LOOK:
            return None
        self._unlooked, room = 0.0, sizes.least + self._width
        marks = np.arange(self._along, min(self._along + HEEDED, track.length), room).tolist()
        if self.router.clutter.blocks(np.array([track.at(at)[:2] for at in marks]), 0.85 * room):
            return Event.CHANGED
        return Event.STUCK if min(self.no_nearer, self._in_mode) >= STUCK else None

    def _arrive(self, trail: Trail, *, last: bool) -> None:
        self._track, self.has_passed = None, not last
        self._corner = None if last else self._goal
        if last and (short := math.dist(self._goal, trail.at(trail.centre)[0])) > NEAR:
            self._huddled, self.problem = True, Cause(Code.NO_ROOM, (short,))
            self.shape.put(trail.places(self.shape.nominal, self._goal))

    def _find(self, trail: Trail) -> Work[Track | Cause]:
        """Return the head's way, which begins with a loop if it leads backward."""
        head, radius, corner, self._corner = trail.head, self._radius, self._corner, None
        if (ahead := trail.ahead_of_centre(self._goal, NEAR)) is not None:
            # The head has been there. It runs on, as from a goal just so far behind it.
            behind = add(head, rotate((ahead - trail.lead, 0.0, 0.0), trail.course))
            self._along = trail.lead - ahead + 1.0
            return Track([add(behind, rotate((-1.0, 0.0, 0.0), trail.course)), behind])
        lead_in = [head, corner] if corner and math.dist(head, corner) < 2 * radius else [head]
        self._along, found = 0.0, (yield from self._way_from(lead_in[-1]))
        if isinstance(found, Cause):
            return found
        x, y, _ = rotate(subtract(found.at(2 * radius), lead_in[-1]), -trail.course)
        if abs(math.atan2(y, x)) < _ROUND:
            return Track([*lead_in, *found.points])
        for side in (math.copysign(1.0, y), -math.copysign(1.0, y)):
            arc = [(math.sin(a), side * (1 - math.cos(a)), 0.0) for a in np.linspace(0, math.pi, 9)]
            loop = [add(lead_in[-1], rotate(point, trail.course), 1.2 * radius) for point in arc]
            loop.append(add(loop[-1], rotate((-radius, 0.0, 0.0), trail.course)))
            room = self.router.floor.clearances(loop).min() - self._width
            if room >= self.router.sizes.least and all(map(self.router.sizes.holds, loop)):
                found = yield from self._way_from(loop[-1])
                return found if isinstance(found, Cause) else Track([head, *loop, *found.points])
        return Cause(Code.NO_WAY, self._goal[:2])

    def _way_from(self, start: Vector) -> Work[Track | Cause]:
        group, abreast = self.group, [(0.0, self._width, 0.0)]
        errand = Errand(
            goal=self._goal,
            heading=None,
            slots=abreast,
            turned=0.0,
            centre=start,
            starts=(),
            standing=(),
            formed=True,
            waited=0.0,
            outsiders=group.outsiders,
        )
        return self.router.way(errand)

    def _go_on_finding(self, trail: Trail) -> None:
        over, found = take_step(self._finding)
        if over and found is not None:
            self._fire(Event.NOTHING if isinstance(found, Cause) else Event.ROUTE)
            self._track, self.problem = (None, found) if isinstance(found, Cause) else (found, None)
            self._run_on = self._room_beyond(self._track, trail.lead) if self._track else 0.0

    def _room_beyond(self, track: Track, most: float) -> float:
        """Return how far the head can run on from the end of `track` before a wall stops it."""
        sizes, floor = self.router.sizes, self.router.floor
        for beyond in np.arange(-sizes.keep, most, sizes.keep / 8).tolist():
            soon = track.at(track.length + beyond + sizes.keep)[:2]
            if floor.clearance(*soon) < sizes.least + self._width or not sizes.holds(soon):
                return float(beyond)
        return most


def _stance(group: GroupState, slots: list[Vector]) -> tuple[float, Vector] | None:
    """Return the heading and the centre with which the robots stand in formation, if they do."""
    middle, own = mean(group.places), mean(slots)
    pairs = [
        (subtract(p, middle), subtract(d, own)) for p, d in zip(group.places, slots, strict=True)
    ]
    heading = cmath.phase(sum(complex(*p[:2]) * complex(*d[:2]).conjugate() for p, d in pairs))
    miss = max(math.dist(p, rotate(d, heading)) for p, d in pairs)
    formed = miss < tightest(tuple(slots), frozenset(), 1.0) / 2
    return (heading, subtract(middle, rotate(own, heading))) if formed else None
