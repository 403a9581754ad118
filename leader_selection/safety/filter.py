"""The filters that the scenario turns on, working together on one robot's velocity.

Two stages share the job. The barrier QP steers: it finds the velocity nearest to the desired one that
keeps a buffer to every limit. Then `free_path` guards: it bounds the path that the actual command may
commit the robot to. The guarantees rest on the guard alone, so they do not depend on the robot's
being able to follow the QP's answer.
"""

import math
from collections.abc import Sequence

from leader_selection.localisation.surroundings import Surroundings
from leader_selection.protocol.beacon import Beacon
from leader_selection.protocol.causes import Cause, Code
from leader_selection.protocol.config import AgentConfig
from leader_selection.safety import qp
from leader_selection.safety.barriers.bounds import Bounds
from leader_selection.safety.barriers.collisions import Collisions
from leader_selection.safety.barriers.connectivity import Connectivity
from leader_selection.safety.barriers.obstacles import Obstacles
from leader_selection.safety.detour import Detour
from leader_selection.safety.tracker import Tracker
from leader_selection.theory.vectors import ZERO, Vector, add, dot, subtract
from leader_selection.vehicle.cruise import collision_speed, slot_spacing
from leader_selection.vehicle.fleet import Fleet
from leader_selection.vehicle.layout import Layout, lay_out
from leader_selection.vehicle.motion import MotionState

_RESCALING = 0.5
"""The speed, in m/s, of the outermost slot of a formation that shrinks or grows."""


class SafetyFilter:
    """One agent's safety filters, and the formation as far as they reshape it."""

    def __init__(
        self, config: AgentConfig, fleet: Fleet, tracker: Tracker, surroundings: Surroundings | None
    ) -> None:
        swarm, index, safety = config.swarm, config.index, config.swarm.safety
        own = fleet.robots[index]
        self.cruise = math.inf
        """The greatest speed of the group at which no filter binds in formation."""
        self.bounds: Bounds | None = None
        self._collisions = Collisions(index, fleet, tracker) if safety.avoid_collisions else None
        self._links: Connectivity | None = None
        if safety.keep_connected and swarm.range is not None:
            self._links = Connectivity(index, fleet, tracker, swarm.range)
        if safety.bounds is not None:
            self.bounds = Bounds(index, fleet, safety.bounds)
        self._obstacles = Obstacles(own, surroundings) if surroundings else None
        guards = (self._collisions, self._links, self.bounds, self._obstacles)
        self._guards = [guard for guard in guards if guard is not None]
        self._on_floor = fleet.mixed and not own.flies
        self._shifts: Sequence[Vector] = ()
        self._index = index
        self._fleet = fleet
        self._names = swarm.names
        self._tracker = tracker
        self._brisk = own.approach(2 * own.buffer)
        self._detour = Detour(index, swarm.size, self._brisk)
        self._offsets: Sequence[Vector] = swarm.offsets
        self._factor = 1.0
        self._adopt(swarm.offsets)

    def slot(self, position: Vector, offsets: Sequence[Vector], shifts: Sequence[Vector]) -> Vector:
        """Return the slot to make for now, given the robot's `position`, before its shift."""
        if offsets is not self._offsets:
            self._offsets = offsets
            if tuple(offsets) != self._layout.offsets:
                self._adopt(offsets)
        if shifts != self._shifts:
            self._shifts = shifts
            self._fit_bounds()
        if self._links is not None:
            tree = self._links.tree
            self._links.update(position, self._layout)
            if self._links.tree is not tree:
                self._refit()
        return self._layout.shrink(offsets[self._index], self._factor)

    def doubt(self) -> Cause | None:
        """Return why the robot must not move at all, or None."""
        if self._collisions is None and self._links is None:
            return None
        if unheard := self._tracker.unheard():
            return Cause(Code.NO_BEACON, (self._names[unheard[0]],))
        if self._collisions is not None and not self._tracker.has_quorum():
            return Cause(Code.NO_QUORUM)
        return None

    def steer(
        self,
        motion: MotionState,
        speed: float,
        desired: Vector,
        group_velocity: Vector,
        step: float,
        *,
        arrived: bool,
        refused: bool,
    ) -> Vector | None:
        """Return the safe velocity nearest to `desired`, or None if the filter has no solution.

        `speed` is the robot's, and `refused` says that the guard cut the last command short.
        """
        self._rescale(step)
        planes, frame = [], group_velocity
        if self._collisions is not None:
            fastest, urgency = max(speed, math.hypot(*desired)), self._detour.urgency
            planes += self._collisions.planes(
                motion, fastest, group_velocity, urgency, self._layout
            )
            if self._collisions.obstructed:  # Then it is the travel itself that must bend.
                frame, arrived = ZERO, False
        own = self._detour.bend(subtract(desired, frame))
        straight, desired = desired, add(frame, own)
        if self._links is not None:
            planes += self._links.planes(motion, speed, group_velocity)
        walls = self.bounds.planes(motion) if self.bounds is not None else []
        planes += walls
        if self._obstacles is not None:
            planes += self._obstacles.planes(motion, max(speed, math.hypot(*desired)))
        if walled := _refusals(walls, straight):
            # No detour leads round the box. Bearing right along it would drag the group round the
            # room, and keep a spread formation, which fills the box, spread for ever.
            arrived |= _refusals(planes, straight) == walled
        if self._on_floor:
            planes = _on_floor(planes)
        velocity = qp.nearest(desired, planes)
        # Hemmed in, it cannot restore every buffer, or only by darting out sideways. Then it is
        # enough not to lose any more of one.
        most = max(math.hypot(*desired), math.hypot(*group_velocity) + 2 * self._brisk)
        if velocity is None and self.breach() is not None:
            return None
        if velocity is None or math.hypot(*velocity) > most:
            velocity = qp.nearest(desired, [(normal, max(bound, 0.0)) for normal, bound in planes])
        if velocity is not None and (self._collisions is not None or self._links is not None):
            granted = ZERO if refused else subtract(velocity, frame)
            self._detour.learn(own, granted, step, arrived=arrived)
        return velocity

    def free_path(self, direction: Vector, cone: float) -> float:
        """Return how long a path may be, within `cone` radians of the unit `direction`."""
        return min([guard.free_path(direction, cone) for guard in self._guards])

    def breach(self) -> Cause | None:
        """Return which guarantee did not hold at the last `steer`, or None."""
        if self._collisions is not None and self._collisions.touching is not None:
            return Cause(Code.TOO_CLOSE, (self._names[self._collisions.touching],))
        if self.bounds is not None and self.bounds.outside:
            return Cause(Code.OUTSIDE_BOUNDS)
        if self._obstacles is not None and self._obstacles.touching:
            return Cause(Code.IN_OBSTACLE)
        return None

    def sign(self, beacon: Beacon) -> Beacon:
        """Return `beacon` with what the other agents' filters need to know."""
        if self._links is not None:
            beacon = beacon._replace(layout=self._links.tree.key, links=self._links.links)
        urgency = self._detour.urgency
        return beacon._replace(urgency=urgency) if urgency and not beacon.held else beacon

    def _rescale(self, step: float) -> None:
        layout, least, target = self._layout, 0.0, 1.0
        if self._collisions is not None:
            least = self._collisions.shuffle_spacing / self._tightest
            target = self._collisions.spacing(self._detour.urgency) / self._tightest
            if target > 1.0 and self.bounds is not None:
                target = min(target, self.bounds.greatest_factor(layout))
            if self._obstacles is not None:  # Among walls there is no room to spread out.
                target = min(target, least)
            target = max(target, 1.0)
        if self._links is not None:
            target = self._links.factor(layout, least, target)
        if target != self._factor:
            most = _RESCALING * step / layout.radius if layout.radius else 1.0
            self._factor = max(self._factor - most, min(target, self._factor + most))
            self._refit()

    def _adopt(self, offsets: Sequence[Vector]) -> None:
        self._layout: Layout = lay_out(offsets)
        self._tightest: float = math.inf
        if self._collisions is not None:
            self._tightest = slot_spacing(self._fleet, offsets) or math.inf
        self._refit()

    def _refit(self) -> None:
        self.cruise = math.inf
        if self._collisions is not None:
            self.cruise = collision_speed(self._fleet, self._factor * self._tightest)
        if self._links is not None:
            self.cruise = min(self.cruise, self._links.cruise(self._factor))
        self._fit_bounds()

    def _fit_bounds(self) -> None:
        if self.bounds is not None:
            layout = self._layout
            if self._shifts:
                layout = lay_out(list(map(add, layout.offsets, self._shifts)))
            self.bounds.fit(layout, self._factor)


def _refusals(planes: list[qp.Plane], velocity: Vector) -> int:
    """Return how many of the constraints `velocity` breaks."""
    return sum(dot(normal, velocity) > bound for normal, bound in planes)


def _on_floor(planes: list[qp.Plane]) -> list[qp.Plane]:
    """Return the same constraints on a velocity that has no z."""
    lengths = ((math.hypot(x, y), x, y, bound) for (x, y, _), bound in planes)
    return [((x / n, y / n, 0.0), bound / n) for n, x, y, bound in lengths if n > 0.1]
