"""The controller's step that gives way: it hands `GivingWay` what this robot's scans show."""

from collections.abc import Sequence

from leader_selection.agent.robots_near import RobotsNear
from leader_selection.localisation.movers import Mover
from leader_selection.localisation.surroundings import Surroundings
from leader_selection.navigation.giving_way import GivingWay
from leader_selection.safety.filter import SafetyFilter
from leader_selection.theory.vectors import Vector
from leader_selection.vehicle.motion import Pose
from leader_selection.world.model import Disc


class People:
    """Call `look` on each tick that the robot is driven. If it sees anyone, call `give_way`."""

    def __init__(
        self,
        giving_way: GivingWay,
        surroundings: Surroundings,
        robots: RobotsNear,
        filters: SafetyFilter,
    ) -> None:
        self._giving_way, self._surroundings = giving_way, surroundings
        self._robots, self._filters = robots, filters

    def look(self, time: float) -> Sequence[Mover]:
        """Return what moves."""
        return self._surroundings.movers(time)

    def give_way(
        self, desired: Vector, movers: Sequence[Mover], pose: Pose, velocity: Vector, lag: float
    ) -> Vector:
        """Return what to drive in place of `desired`, after the last command's `velocity`."""
        return self._giving_way.steer(
            desired,
            movers,
            here=complex(*pose.position[:2]),
            velocity=complex(*velocity[:2]),
            heading=pose.heading,
            lag=lag,
            obstacles=self._obstacles,
        )

    def free_path(self, direction: Vector, cone: float) -> float:
        """Return the guard's free path, or none toward someone who is about to touch the robot."""
        allowed = self._giving_way.allows(direction)
        return self._filters.free_path(direction, cone) if allowed else 0.0

    def _obstacles(self) -> list[Disc]:
        """Other robots count as bare middles: they make some room, as they give way too."""
        return self._surroundings.standing() + [(x, y, 0.0) for x, y, _ in self._robots.discs()]
