"""A robot gives way to what moves: it slows, waits or steps aside, and never drives into it.

People are taken to walk straight on, and to give way to nobody. Of a few velocities, the robot
takes the one that best keeps its distance over the next seconds, and departs least from its own.
Places and velocities are complex numbers here, x + iy.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from leader_selection.localisation.free_space import Spots
from leader_selection.localisation.movers import Mover
from leader_selection.theory.vectors import Vector
from leader_selection.vehicle.envelope import Envelope
from leader_selection.world.model import Disc

_TIMES = np.arange(0.15, 4.0, 0.15)
"""Seconds ahead at which distances are compared."""

_DISTANCE = 0.3 + 0.1 * np.minimum(_TIMES, 2.5)
"""Metres between the two bodies that it wants at those times: more, as the guess gets worse."""

_WEIGHT = 30.0 * np.exp(-_TIMES / 2.5)
"""The cost of being a metre nearer than that, squared. A change by the top speed costs one."""

_FICKLE, _ASIDE = 0.5, 0.15
"""The cost of a change from the last choice, and of leaving the desired line at all."""

_SLOWER = np.array([1.0, 0.75, 0.5, 0.25, 0.0])
_STEPS_ASIDE = np.outer([0.5, 1.0], np.exp(1j * math.tau * np.arange(12) / 12)).ravel()
"""The choices: shares of the desired velocity, and of the top speed all round the heading."""

_FASTEST = 1.0
"""The speed in m/s that it does not exceed in stepping aside."""

_TURNING = 0.5
"""Seconds that a robot on wheels takes longer to get going sideways."""

_WAITS = 0.45
"""Metres short of one who stands in its way at which it waits."""

_TOUCH, _EARLY = 0.1, 0.35
"""Metres between bodies that may be a touch, and seconds before one by which it is to stand."""

_SWERVE = 0.25
"""How fast, in m/s, someone may stray from a straight walk in that time."""

_AWAY = 0.3
"""The cosine by which a direction must lead away from them, as their place is not exact."""

_SETS_OFF = 0.2
"""Metres between the bodies under which a robot that stands lets a walker go by first."""

_CREEP = 0.1
"""The least speed, in m/s, at which a direction is tried for a touch."""


class GivingWay:
    """Call `steer` on each tick that the robot is driven, and then bound its path by `allows`."""

    def __init__(self, own: Envelope, *, steers: bool) -> None:
        self.active = False
        """Whether the last `steer` changed the velocity."""
        self._own, self._steers = own, steers
        self._top = min(own.speed, _FASTEST)
        self._walkers: Sequence[Mover] = ()  # As seen from the robot.
        self._chosen = 0j
        self._speed = self._lag = 0.0

    def steer(
        self,
        desired: Vector,
        movers: Sequence[Mover],
        here: complex,
        velocity: complex,
        heading: float,
        lag: float,
        obstacles: Callable[[], Sequence[Disc]],
    ) -> Vector:
        """Return what to drive in place of `desired`. The robot follows commands `lag` s late."""
        movers = [mover._replace(place=mover.place - here) for mover in movers]
        self._walkers = [mover for mover in movers if mover.velocity]
        self._speed, self._lag = abs(velocity), lag
        chosen = wanted = complex(desired[0], desired[1])
        for mover in movers:
            if not mover.velocity:
                chosen = self._short_of(mover, chosen)
        if self._walkers:
            facing = complex(math.cos(heading), math.sin(heading))
            chosen = self._choose(chosen, velocity, facing, here, obstacles)
        self.active, self._chosen = chosen != wanted, chosen
        return (chosen.real, chosen.imag, desired[2])

    def allows(self, direction: Vector) -> bool:
        """Return false if, going this way, it may be moving toward someone as the two touch."""
        own, way = self._own, complex(direction[0], direction[1])
        times = np.linspace(0.0, self._speed / own.braking + self._lag + _EARLY, 12)
        for place, velocity, radius in self._walkers:
            apart = place + (velocity - way * max(self._speed, _CREEP)) * times
            touching = apart[abs(apart) < own.radius + radius + _TOUCH + _SWERVE * times]
            near = own.radius + radius + _SETS_OFF * (self._speed < _CREEP)
            toward = (touching * way.conjugate()).real > -_AWAY * abs(touching)
            if abs(place) < near or toward.any():
                return False
        return True

    def _short_of(self, mover: Mover, wanted: complex) -> complex:
        """Return `wanted`, slowed so as to wait before one who stands right in the way."""
        if not wanted:
            return wanted
        seen, both = mover.place * abs(wanted) / wanted, self._own.radius + mover.radius
        if seen.real <= 0.0 or abs(seen.imag) >= both:
            return wanted
        most = self._own.approach(max(abs(seen) - both - _WAITS, 0.0))
        return wanted if most >= abs(wanted) else wanted * most / abs(wanted)

    def _choose(
        self,
        wanted: complex,
        velocity: complex,
        facing: complex,
        here: complex,
        obstacles: Callable[[], Sequence[Disc]],
    ) -> complex:
        if not self._danger(self._paths(np.array([wanted]), velocity, facing))[0]:
            return wanted
        choices = np.concatenate([wanted * _SLOWER, self._top * facing * _STEPS_ASIDE])
        paths, aside = self._paths(choices, velocity, facing), slice(len(_SLOWER), None)
        room = self._room(choices[aside], here, obstacles())[:, None]
        paths[aside] *= np.minimum(room / np.maximum(abs(paths[aside]), 1e-9), 1.0)
        last = self._chosen if self.active else wanted
        change = abs(choices - wanted) + _FICKLE * abs(choices - last)
        costs = self._danger(paths) + change / self._top
        costs[aside] += _ASIDE
        return complex(choices[costs.argmin()])

    def _paths(self, choices: Spots, velocity: complex, facing: complex) -> Spots:
        """Return where each choice takes the robot by each of `_TIMES`."""

        def lost(delay: float) -> NDArray[np.float64]:
            return delay * (1.0 - np.exp(-_TIMES / delay))

        delay = self._own.reaction + self._lag + self._top / (2 * self._own.braking)
        change = (choices[:, None] - velocity) / facing
        late = change.real * lost(delay) + 1j * change.imag * lost(delay + _TURNING * self._steers)
        paths: Spots = choices[:, None] * _TIMES - late * facing
        return paths

    def _danger(self, paths: Spots) -> NDArray[np.float64]:
        """Return the cost of each path's worst moment, summed over the walkers."""
        danger = np.zeros(len(paths))
        for place, velocity, radius in self._walkers:
            gaps = abs(place + velocity * _TIMES - paths) - radius - self._own.radius
            danger += (_WEIGHT * np.maximum(_DISTANCE - gaps, 0.0) ** 2).max(axis=1)
        return danger

    def _room(self, ways: Spots, here: complex, discs: Sequence[Disc]) -> NDArray[np.float64]:
        """Return how far the robot can go in the direction of each of `ways`."""
        x, y, radius = np.array(discs, float).reshape(-1, 3).T
        seen = (x + 1j * y - here) * (abs(ways) / ways)[:, None]
        inside = (radius + self._own.radius + self._own.margin) ** 2 - seen.imag**2
        hits = (inside > 0.0) & (seen.real > 0.0)
        free = np.where(hits, seen.real - np.sqrt(abs(inside)), math.inf)
        room: NDArray[np.float64] = np.maximum(free.min(axis=1, initial=math.inf), 0.0)
        return room
