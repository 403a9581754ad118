"""The step `follow`: the group keeps at an offset from a target, and clear of it."""

import cmath
import math

from leader_selection.master.missions.target import Simulated, Target
from leader_selection.master.missions.task import Task
from leader_selection.master.missions.tracking import Tracking
from leader_selection.safety import qp
from leader_selection.scenario.itinerary import TARGET_GAP
from leader_selection.scenario.mission import Follow
from leader_selection.theory.vectors import (
    ZERO,
    Vector,
    add,
    distance_to_way,
    dot,
    rotate,
    scale,
    subtract,
)
from leader_selection.vehicle.robot import PoseLink
from leader_selection.vehicle.trajectory import Trajectory

_LOOK = 0.5
"""Seconds between two looks at whether a wall stands between the group and its aim."""

_MOVED = 1.0
"""Metres that the aim must have moved, or half the way to it, for a way to be planned anew."""

_PLANNED, _BRISK = 0.95, 2.0
"""The share of its greatest speed at which it catches up along that way, and the most m/s."""

_ROUND = math.pi / 4
"""Radians ahead at which the group aims, as it goes round the target."""

_TOO_FAST = "the target goes at {:.2g} m/s, but the group at {:.2g} m/s at most, so it falls behind"


class Following(Task[Follow]):
    """It drives straight for its place, or by the navigator's way where a wall is between."""

    def begin(self) -> None:
        """Stand until the target is seen."""
        source = self.step.source
        self.link = source if isinstance(source, PoseLink) else None
        self._simulated = None if isinstance(source, PoseLink) else Simulated(Trajectory(source))
        self._starts = self.master.book.orders.starts
        self._unlooked = math.inf
        self._planned_to: Vector | None = None
        self._target = self._new_target()
        self._tracking = Tracking(self.master)

    def interrupt(self) -> None:
        """Forget where the target was, but not that it jumped."""
        jumped, self._target = self._target.jumped, self._new_target()
        self._target.jumped, self.target = jumped, ()

    def advance(self, centre: Vector, seconds: float) -> bool:
        """Return whether the time is over."""
        master, now = self.master, self.master.clock.uptime
        if not self._tracking.is_current:
            self._tracking = Tracking(master)
        if self._starts != master.book.orders.starts:
            self._starts, self._target = master.book.orders.starts, self._new_target()
        target, runner = self._target, master.runner
        if pose := self._simulated.pose(self.elapsed, now) if self._simulated else runner.pose:
            target.see(pose)
        self.elapsed += seconds
        self.problem = target.jumped or target.loss(now, runner.pose_advice)
        if self.elapsed >= (self.step.seconds or math.inf):
            velocity = master.reference.velocity
            self.send(add(centre, velocity, math.hypot(*velocity) / self._tracking.acceleration))
            return True
        if self.problem or not target.is_fresh(now):
            self.target, self.speed_cap, self._planned_to = (), "", None
            master.guidance.drive(ZERO, ZERO)
            return False
        self.target = (*target.at(now), (self.step.radius, 0.0, 0.0))
        self._pursue(centre, seconds)
        return False

    def _new_target(self) -> Target:
        turns = self.master.scenario.turn or self.master.scenario.trail
        return Target(self.step, self.master.clock.uptime, turns=turns)

    def _pursue(self, centre: Vector, seconds: float) -> None:
        master, tracking, target = self.master, self._tracking, self._target
        soon = master.clock.uptime + tracking.delay
        (place, velocity), (aim, onward) = target.at(soon), target.aim(soon)
        if self._goes_by_plan(centre, aim, place, seconds):
            return
        front = master.formation.navigate().front(centre)
        if (lead := math.dist(front, centre)) and (away := math.dist(aim, place)):
            aim = add(aim, subtract(place, aim), lead / away)  # A convoy's head is what is steered.
        wanted = tracking.velocity(centre, self._round(front, aim, place), onward, ZERO)
        safe = qp.nearest(wanted, self._planes(centre, place, velocity)) or ZERO
        master.guidance.drive(safe, rotate((1.0, 0.0, 0.0), target.heading))
        speed, self.problem = math.hypot(*velocity), tracking.problem
        if speed <= tracking.speed or tracking.error < _MOVED:
            self.speed_cap = ""
        elif not self.speed_cap:
            self.speed_cap = _TOO_FAST.format(speed, tracking.speed)

    def _goes_by_plan(self, centre: Vector, aim: Vector, place: Vector, seconds: float) -> bool:
        navigator, guidance = self.master.formation.navigate(), self.master.guidance
        self._unlooked += seconds
        if self._unlooked >= _LOOK and navigator.router.has_obstacles:
            self._unlooked, last = 0.0, self._planned_to
            if not navigator.is_barred(centre, aim):
                self._planned_to = None
            elif not last or math.dist(aim, last) > max(_MOVED, math.dist(centre, last) / 2):
                self._planned_to = aim
                guidance.send([aim], None, min(_PLANNED * self._tracking.speed, _BRISK))
        if self._planned_to and min(gap for gap, _ in self._gaps(centre, place)) < 0.0:
            self._planned_to = None
        return self._planned_to is not None

    def _round(self, here: Vector, aim: Vector, place: Vector) -> Vector:
        """Return `aim`; or a point on the way round, if the target is between."""
        shape = self.master.formation.navigate().shape
        radius = shape.radius + self.master.swarm.robots[0].radius + self.step.radius + TARGET_GAP
        own, wanted = (complex(*subtract(point, place)[:2]) for point in (here, aim))
        radius = min(radius, abs(wanted))
        flat = (aim[0] - here[0], aim[1] - here[1], 0.0)
        near = distance_to_way((-own.real, -own.imag, 0.0), flat) < 0.9 * min(radius, abs(own))
        if not near or abs(angle := cmath.phase(wanted / own)) < _ROUND:
            return aim
        point = cmath.rect(1.2 * radius, cmath.phase(own) + math.copysign(_ROUND, angle))
        return (place[0] + point.real, place[1] + point.imag, aim[2])

    def _gaps(self, centre: Vector, place: Vector) -> list[tuple[float, Vector]]:
        """Return how much nearer to the target each member may come, and the direction of it."""
        formation, robots, gaps = self.master.formation, self.master.swarm.robots, []
        for i, slot in zip(formation.seated, formation.navigate().shape.slots, strict=True):
            x, y, z = subtract(place, add(centre, slot))
            way = (x, y, 0.0 if robots[i].kinematics.on_floor else z)
            distance = math.hypot(*way)
            gap = distance - self.step.radius - robots[i].radius - TARGET_GAP
            gaps.append((gap, scale(way, 1.0 / distance) if distance else (1.0, 0.0, 0.0)))
        return gaps

    def _planes(self, centre: Vector, place: Vector, velocity: Vector) -> list[qp.Plane]:
        """Return bounds under which the group can always stop closing on the target."""
        tracking, planes = self._tracking, []
        for gap, normal in self._gaps(centre, place):
            braked = math.sqrt(tracking.acceleration * gap) if gap > 0.0 else math.inf
            planes.append((normal, dot(normal, velocity) + min(2 * tracking.gain * gap, braked)))
        return planes
