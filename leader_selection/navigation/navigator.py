"""Takes the group along a planned way, and turns and narrows the formation as it goes.

A point moves along the way, and the reference keeps the centre on it. The point slows for the slot
that has furthest to go, and waits for a centre, a slot or a robot that has fallen behind.
"""

import math
from collections.abc import Collection, Sequence
from typing import NamedTuple

from leader_selection.navigation.one_by_one import OneByOne
from leader_selection.navigation.routing import FILE_SPEED, Route, Router
from leader_selection.navigation.shape import Shape
from leader_selection.navigation.slot_ways import SlotWays
from leader_selection.protocol.causes import Cause, Code
from leader_selection.protocol.config import SwarmConfig
from leader_selection.protocol.fleet import survey
from leader_selection.theory.vectors import ZERO, Vector, add, clip, mean, scale, subtract
from leader_selection.vehicle.cruise import CRUISE_SHARE, PLANNED_SHARE, collision_speed
from leader_selection.vehicle.layout import tightest
from leader_selection.world.field import Steps
from leader_selection.world.planner import take_steps

_PLANNING_STEP = 0.008
"""Seconds of a tick for which one step of planning is taken."""

_NEAR = 0.15
"""Metres from a goal within which no way is needed."""

_ASTRAY = 0.25
"""Metres from its slot at which a robot is not taken to be in formation when a way is planned."""

_LAST_LEG = 2.5
"""Metres from the goal within which a group that is stuck goes on one by one."""

_RETRY, _STALLED = 2.0, 12.0
"""Seconds until it plans again: where there was no way, and where the group got no further."""

_AT_REST = 0.01
"""The speed, in m/s, under which a slot counts as standing."""

_STAYS_NARROW = Cause(Code.NO_ROOM)


class GroupState(NamedTuple):
    """What the agents' statuses say."""

    places: Sequence[Vector] = ()
    """Of every robot, or empty if one is not known."""
    held: Collection[int] = ()
    behind: float = 0.0
    """The longest way that a robot has yet to go round to its slot."""


class Navigator:
    """On each tick, call one of `pursue`, `accompany` and `stand`."""

    def __init__(self, swarm: SwarmConfig, speed: float) -> None:
        fleet = survey(swarm)
        self.shape = Shape(swarm.offsets, fleet.acceleration)
        self.group = GroupState()
        self.way: tuple[Vector, ...] = ()
        self.problem: Cause | None = None
        self._router = Router(swarm, speed)
        self._slot_ways = SlotWays(self._router)
        self._turns = swarm.turn
        self._top = PLANNED_SHARE * fleet.speed
        if swarm.turn and swarm.safety.avoid_collisions:  # Any faster, the filter would bend it.
            spacing = tightest(swarm.offsets, frozenset(), 1.0)
            self._top = min(self._top, CRUISE_SHARE * collision_speed(fleet, spacing))
        self._swarm, self._cruise = swarm, min(speed, self._top)
        self._ramp = min(fleet.acceleration / 3, 1.0)
        self._gain = 1.0 / (1.0 + fleet.slowness[1])
        self._steps = math.ceil(swarm.tick / _PLANNING_STEP)
        self._course = self._speed = 0.0
        self._goal = ZERO
        self.forget()

    @property
    def planning(self) -> bool:
        """Whether the group stands until a way is found."""
        return self._search is not None or self.blocked

    @property
    def way_left(self) -> float:
        """The metres of the planned way that are yet to go; 0 without one."""
        return self._route.track.length - self._distance if self._route else 0.0

    @property
    def settled(self) -> bool:
        """Whether the way is behind the group, and the slots have all but stopped."""
        return self._done and max(math.hypot(*rate) for rate in self.shape.rates) < _AT_REST

    def resting_slots(self) -> list[Vector]:
        """Return the slots at the goal: the whole formation, unless it has no room there."""
        return self.shape.slots if self.problem == _STAYS_NARROW else self.shape.wide()

    def set_speed(self, speed: float) -> None:
        """Drive at `speed` from now on, and plan the next way for it."""
        self._router, self._cruise = Router(self._swarm, speed), min(speed, self._top)

    def forget(self) -> None:
        """Drop the way, as the goal or the formation has changed."""
        self.way, self.problem = (), None
        self._route: Route | None = None
        self._search: Steps[Route | None] | None = None
        self._distance = self._mark = self._idle = self._wait = self._speed = 0.0
        self._done = False
        self.blocked = False
        """Whether the last search found no way."""
        self._jam: OneByOne | None = None

    def stand(self) -> Vector:
        """Keep everything where it is."""
        self.shape.stand()
        self._speed = 0.0
        return ZERO

    def pursue(self, goal: Vector, centre: Vector, step: float) -> Vector | None:
        """Return u_r on the way to `goal`, or None once only the last glide is left."""
        self._goal, away = goal, math.dist(goal[:2], centre[:2])
        if self._jam is not None:
            return self._untangle(self._jam, centre, step)
        if self._done and self._is_jammed(step):
            return self._give_up_formation()
        if self._done and away > 4 * _NEAR and not self._router.floor:  # Something moved the group.
            self.forget()
        self._done |= self._route is None and away < _NEAR
        if self._done:
            return None
        if self._route is None:
            self._plan(goal, centre, step)
        return self.stand() if self._route is None else self._advance(self._route, centre, step)

    def accompany(
        self, velocity: Vector, centre: Vector | None, step: float, *, steering: bool
    ) -> Vector:
        """Return as much of `velocity` as leaves the robots speed to turn and open the formation.

        Unless it is `steering`, the velocity only corrects the place, and sets no direction.
        """
        shape, router, speed = self.shape, self._router, math.hypot(*velocity)
        if steering and math.hypot(*velocity[:2]) > 0.01:
            self._course = math.atan2(velocity[1], velocity[0])
        top = self._limit(speed)
        if self._turn(min(speed, top), top, step):
            velocity = clip(velocity, max(top - abs(shape.turn_rate) * shape.radius, 0.0))
        velocity = scale(velocity, _ease(self.group.behind, 0.3, 0.6))
        if shape.gathering and not router.floor:
            spare = max(top - math.hypot(*velocity), 0.5 * top)
            shape.gather(spare, step)
            return clip(velocity, top - spare)
        wanted, centre = shape.wide(), self._goal if self._done else centre
        if router.floor and shape.slot_error and not (centre and router.fits(centre, wanted)):
            if self._done:
                self.problem = _STAYS_NARROW
            shape.stand()
            return velocity
        self.problem = None
        self._follow(centre, wanted, velocity, top, step)
        return velocity

    def _follow(
        self, centre: Vector | None, wanted: list[Vector], velocity: Vector, top: float, step: float
    ) -> None:
        aims = wanted
        if centre is not None and self._router.floor:
            aims = self._slot_ways.steer(centre, self.shape.slots, wanted)
        self.shape.follow(wanted, aims, velocity, top, step)

    def _limit(self, speed: float) -> float:
        """Return the greatest speed of a slot."""
        return self._top if self._top < math.inf else speed + max(speed, 0.5)

    def _turn(self, speed: float, top: float, step: float) -> bool:
        if self._turns:
            self.shape.turn(self._course, max(top - speed, 0.35 * top), step)
        return bool(self.shape.turn_rate)

    def _plan(self, goal: Vector, centre: Vector, step: float) -> None:
        self._wait -= step
        if self._search is None and self._wait <= 0.0:
            places, held, _ = self.group
            pairs = zip(places, self.shape.slots, strict=False)
            if self._router.floor and any(math.dist(p, add(centre, d)) > _ASTRAY for p, d in pairs):
                # Let the slots set out from the robots, or one behind a wall would pull the rest.
                middle = mean(places)
                if math.dist(middle[:2], goal[:2]) > _NEAR:
                    centre, self.shape.slots = middle, [subtract(place, middle) for place in places]
            self._search = self._router.route(centre, goal, self.shape.nominal, places, held)
        over, route = take_steps(self._search, self._steps)
        if over:
            self._route, self._search, self._wait = route, None, _RETRY
            self.way = self._route.track.points if self._route else ()
            self.blocked = self._route is None
            self.problem = None if self._route else Cause(Code.NO_WAY, goal[:2])

    def _advance(self, route: Route, centre: Vector, step: float) -> Vector:
        (track, narrowing), shape, at = route, self.shape, self._distance
        here, left, top = track.at(at), track.length - at, self._limit(self._cruise)
        self._course = track.course(at)
        self._turn(min(self._cruise, self._speed + 0.1 * top), top, step)
        now, soon = (narrowing.slots(s, shape.heading) for s in (at, at + 0.2))
        ahead = subtract(track.at(at + 0.2), here)
        fastest = max(
            math.hypot(*add(ahead, subtract(b, a))) for a, b in zip(now, soon, strict=True)
        )
        bend = abs(math.remainder(track.course(at + 0.4, 0.1) - track.course(at, 0.1), math.tau))
        speed = min(
            self._cruise * 0.2 / math.hypot(*ahead),
            max(top - abs(shape.turn_rate) * shape.radius, 0.0) * 0.2 / max(fastest, 0.1),
            FILE_SPEED if narrowing.share(at + 0.3) > 0.3 else math.inf,
            math.sqrt(self._ramp * 0.4 / (bend or 1e-9)),
            0.03 + min(left, math.sqrt(self._ramp * left)),
        )
        error = subtract(here, centre)
        unturned = abs(math.remainder(self._course - shape.heading, math.tau)) * shape.radius
        misplaced = shape.slot_error + unturned * (self._turns and bool(self._router.floor))
        speed *= min(
            _ease(math.hypot(*error) - 0.15 * self._speed, 0.1, 0.3),
            _ease(misplaced, 0.1, 0.4),
            # In a file, a robot that falls behind its slot is overtaken, and then shut out.
            _ease(self.group.behind, *((0.1, 0.35) if narrowing.share(at) else (0.3, 0.6))),
        )
        self._speed += max(-1.5 * self._ramp * step, min(speed - self._speed, self._ramp * step))
        self._distance = at = min(at + self._speed * step, track.length)
        velocity = scale(subtract(track.at(at), here), 1.0 / step)
        self._follow(here, narrowing.slots(at, shape.heading), velocity, top, step)
        self._watch(track.length, step)
        return self._corrected(velocity, error)

    def _watch(self, length: float, step: float) -> None:
        """Note the arrival. If the group gets no further, plan again from where the robots are."""
        # A slot on its way is progress.
        self._idle += step if self.shape.slot_error < 0.1 else step / 5
        if self._distance > self._mark + 0.1:
            self._mark, self._idle, self.problem = self._distance, 0.0, None
        if self._distance >= length:
            self._done, self._route, self.way, self._idle = True, None, (), 0.0
            self.shape.slot_error = max(map(math.dist, self.shape.slots, self.shape.wide()))
        elif self._idle > _STALLED and self._router.floor and length - self._distance < _LAST_LEG:
            self._give_up_formation()
        elif self._idle > _STALLED:
            self.forget()

    def _is_jammed(self, step: float) -> bool:
        """Return whether, at the goal, some robot has been far from its slot for long."""
        pairs = enumerate(zip(self.group.places, self.shape.slots, strict=False))
        misses = (
            math.dist(p[:2], add(self._goal, d)[:2])
            for i, (p, d) in pairs
            if i not in self.group.held
        )
        self._idle = self._idle + step if max(misses, default=0.0) > _ASTRAY else 0.0
        return self._idle > _STALLED and bool(self._router.floor)

    def _give_up_formation(self) -> Vector:
        """Let the slots stand where the robots are, and send them to the goal one by one."""
        self.forget()
        places, wide = self.group.places, self.shape.wide()
        if places and self._router.fits(self._goal, wide):
            self._jam = jam = OneByOne(self._router, places, self._goal, wide, self.group.held)
            self.shape.slots = jam.slots()
        return self.stand()

    def _untangle(self, jam: OneByOne, centre: Vector, step: float) -> Vector:
        if not jam.prepare(self._steps):
            return self.stand()
        velocity = jam.advance(self.group.places, 0.8 * min(self._cruise, FILE_SPEED), step)
        self.shape.put(jam.slots(), step)
        if jam.waited > _STALLED:
            return self._give_up_formation()
        if jam.failed or jam.done:
            self.forget()
            self._done = not jam.failed
        return self._corrected(velocity, subtract(jam.centre, centre))

    def _corrected(self, velocity: Vector, error: Vector) -> Vector:
        return add(velocity, clip(scale(error, self._gain), self._cruise / 2))


def _ease(value: float, free: float, stop: float) -> float:
    """Return 1 up to `free`, falling to 0 at `stop`."""
    return max(0.0, min((stop - value) / (stop - free), 1.0))
