"""The formation as one: along a route, or under a velocity that is steered.

A point moves along the way, and the reference keeps the centre on it. The point slows for the slot
that has furthest to go, and waits for a centre, a slot or a robot that has fallen behind.
"""

import math

from leader_selection.navigation.routing import FILE_SPEED, Route
from leader_selection.navigation.shape import Shape
from leader_selection.navigation.track import Track
from leader_selection.protocol.arrival import sway
from leader_selection.protocol.config import SwarmConfig
from leader_selection.protocol.fleet import survey
from leader_selection.theory.vectors import ZERO, Vector, add, clip, scale, subtract
from leader_selection.vehicle.cruise import CRUISE_SHARE, PLANNED_SHARE, collision_speed
from leader_selection.vehicle.layout import tightest

_TURNING_SHARE = 0.35
"""Of the top speed, what the outer robots always get for turning the formation."""

OFF_CENTRE, OFF_SHAPE = (0.1, 0.3), (0.1, 0.4)
"""Metres of error, of the centre and of a slot, at which the point begins to slow, and stands."""

_BEHIND, BEHIND_IN_FILE = (0.3, 0.6), (0.1, 0.35)
"""The same for a robot that goes round something. In a file it would be overtaken and shut out."""

_BLOWN = 4.0
"""In the open, `OFF_CENTRE` grows by this many times for each metre that drones trail their
commands. Drag and wind take them further off than a wheel ever slips."""

_SOON = 0.2
"""Metres ahead at which the slots' motion is judged."""

_CORNER = 1.0
"""Metres of the radius at whose speed it takes a corner of a way round the fence."""

CREEP = 0.03
"""The speed, in m/s, with which the point reaches the end."""


class Travel:
    """Turns the `shape`, and moves its slots."""

    def __init__(self, swarm: SwarmConfig, shape: Shape, speed: float) -> None:
        fleet = survey(swarm)
        self.top = PLANNED_SHARE * fleet.speed
        if swarm.turn and swarm.safety.avoid_collisions:  # Any faster, the filter would bend it.
            spacing = tightest(swarm.offsets, frozenset(), 1.0)
            self.top = min(self.top, CRUISE_SHARE * collision_speed(fleet, spacing))
        self.cruise = min(speed, self.top)
        self.distance = 0.0
        """How far the point has come along the route."""
        self.course: float | None = 0.0 if swarm.turn else None
        """The heading that the formation turns to, if it does."""
        self._shape, self._turns = shape, swarm.turn
        self.ramp = min(fleet.acceleration / 3, 1.0)
        """The acceleration along a way, in m/s²."""
        self.gain = 1.0 / (1.0 + fleet.slowness[1])
        """Per second, with which the centre is brought back to its point."""
        self.sway = sway(swarm.robots)
        """Metres by which poses that wander keep the centre off its point."""
        self._speed = 0.0
        self._blown = _BLOWN * fleet.slowness[1] * fleet.worst.flies
        self._climb = PLANNED_SHARE * fleet.climb
        self._fenced = swarm.safety.fence is not None

    def stand(self) -> Vector:
        """Keep everything where it is."""
        self._shape.stand()
        self._speed = 0.0
        return ZERO

    def advance(
        self, route: Route, centre: Vector, behind: float, step: float, *, among_walls: bool
    ) -> Vector:
        """Return u_r along `route`. Some robot has `behind` metres to go round to its slot."""
        track, narrowing, shape, at = route.track, route.narrowing, self._shape, self.distance
        here, left, top = track.at(at), track.length - at, self.limit(self.cruise)
        self.course = track.course(at) if self._turns else None
        self._turn(min(self.cruise, self._speed + 0.1 * top), top, step)
        now, soon = (narrowing.slots(s, shape.heading) for s in (at, at + _SOON))
        ahead = subtract(track.at(at + _SOON), here)
        moves = (add(ahead, subtract(b, a)) for a, b in zip(now, soon, strict=True))
        fastest = max(math.hypot(*move) for move in moves)
        bend = abs(
            math.remainder(track.course(at + 2 * _SOON, 0.1) - track.course(at, 0.1), math.tau)
        )
        speed = min(
            self.cruise * _SOON / math.hypot(*ahead),
            max(top - abs(shape.turn_rate) * shape.radius, 0.0) * _SOON / max(fastest, 0.1),
            FILE_SPEED if narrowing.share(at + 0.3) > 0.3 else math.inf,
            math.sqrt(self.ramp * 2 * _SOON / (bend or 1e-9)),
            self._climb * math.hypot(*ahead) / abs(ahead[2]) if ahead[2] else math.inf,
            CREEP + min(left, math.sqrt(self.ramp * left)),
            self._before_corners(track) if self._fenced and not among_walls else math.inf,
        )
        error = subtract(here, centre)
        blown = 0.0 if among_walls else self._blown * self._speed
        speed *= min(
            ease(
                (math.hypot(*error) - 0.15 * self._speed - self.sway) / (1.0 + blown), *OFF_CENTRE
            ),
            ease(shape.slot_error + self.unturned * among_walls, *OFF_SHAPE),
            ease(behind, *(BEHIND_IN_FILE if narrowing.share(at) else _BEHIND)),
        )
        self._speed += max(-1.5 * self.ramp * step, min(speed - self._speed, self.ramp * step))
        self.distance = at = min(at + self._speed * step, track.length)
        velocity = scale(subtract(track.at(at), here), 1.0 / step)
        shape.follow(narrowing.slots(at, shape.heading), velocity, top, step)
        return add(velocity, clip(scale(error, self.gain), self.cruise / 2))

    def accompany(
        self, velocity: Vector, behind: float, step: float, *, opens: bool, glides: bool
    ) -> Vector:
        """Return as much of `velocity` as leaves the robots speed to turn and open the formation.

        Unless it `opens`, it keeps its shape. New slots are reached together if it `glides`.
        """
        shape, speed = self._shape, math.hypot(*velocity)
        top = self.limit(speed)
        if opens and self._turn(min(speed, top), top, step):
            velocity = clip(velocity, max(top - abs(shape.turn_rate) * shape.radius, 0.0))
        velocity = scale(velocity, ease(behind, *_BEHIND))
        if shape.gathering and glides:
            spare = max(top - math.hypot(*velocity), 0.5 * top)
            shape.gather(spare, step)
            return clip(velocity, top - spare)
        if opens:
            shape.follow(shape.wide(), velocity, top, step)
        else:
            shape.stand()
        return velocity

    @property
    def unturned(self) -> float:
        """The metres that the outer slots have yet to go to turn the formation to its course."""
        angle = 0.0 if self.course is None else self.course - self._shape.heading
        return abs(math.remainder(angle, math.tau)) * self._shape.radius

    def limit(self, speed: float) -> float:
        """Return the greatest speed of a slot."""
        return self.top if self.top < math.inf else speed + max(speed, 0.5)

    def _before_corners(self, track: Track) -> float:
        """Return the speed from which it can slow for each corner of a way round the fence."""
        corners = (mark - self.distance for mark in track.corners)
        ahead = next((gap for gap in corners if gap > 0.0), math.inf)
        return math.sqrt(self.ramp * (_CORNER + 2 * ahead))

    def _turn(self, speed: float, top: float, step: float) -> bool:
        if self.course is not None:
            self._shape.turn(self.course, max(top - speed, _TURNING_SHARE * top), step)
        return bool(self._shape.turn_rate)


def ease(value: float, free: float, stop: float) -> float:
    """Return 1 up to `free`, falling to 0 at `stop`."""
    return max(0.0, min((stop - value) / (stop - free), 1.0))
