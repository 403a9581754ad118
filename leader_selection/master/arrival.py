"""Whether the group can stand at a goal, and whether it does, by where its robots say they are."""

import math
from collections.abc import Sequence

from leader_selection.master.guidance import Guidance
from leader_selection.master.roster import Roster
from leader_selection.protocol.arrival import STAY, allowance, miss, placement
from leader_selection.protocol.causes import Cause, Code
from leader_selection.protocol.config import SwarmConfig
from leader_selection.scenario.sections.presets import traits
from leader_selection.theory.vectors import Vector


def out_of_bounds(
    waypoints: Sequence[Vector], slots: Sequence[Vector], swarm: SwarmConfig
) -> str | None:
    """Return why the formation, whose `slots` are about its centre, cannot be at some waypoint."""
    pairs = list(zip(slots, swarm.robots, strict=True))
    level = any(robot.kinematics.on_floor for robot in swarm.robots)
    for axis, (low, high) in enumerate((swarm.safety.bounds or ())[: 2 if level else 3]):
        rigid = axis == 2 or not swarm.reshapes  # Else it may turn, or narrow.
        least = low - min(rigid * slot[axis] - robot.radius for slot, robot in pairs)
        most = high - max(rigid * slot[axis] + robot.radius for slot, robot in pairs)
        for k, point in enumerate(waypoints):
            if not least - 1e-9 <= point[axis] <= most + 1e-9:
                return (
                    f"poses[{k}] has {'xyz'[axis]} = {point[axis]:g}, but within safety.bounds the "
                    f"formation's centre can only be from {least:.4g} to {most:.4g}"
                )
    # A pose whose z was left out must not fly drones into the floor that they took off from.
    depths = [robot.radius - slot[2] for slot, robot in pairs if traits(robot).takes_off]
    if depths and swarm.dimension == 3 and not level:
        for k, (_, _, z) in enumerate(waypoints):
            if z <= max(depths):
                return f"poses[{k}] has z = {z:g}, which puts a drone on the floor; give a height"
    return None


class Arrival:
    """The leader's word is not enough: followers trail it, and one may be held far behind."""

    def __init__(self, guidance: Guidance, roster: Roster, swarm: SwarmConfig) -> None:
        self.near = False
        """The centre, as the leader places it, is at the goal."""
        self.stray: Cause | None = None
        """If it is near: the robot that is furthest from its place, unless all are close enough."""
        self.but_for_the_absent = False
        """All are in place, but for some that are held or missing."""
        self.confirmed = False
        """Every robot has said twice that it is in place."""
        self._guidance = guidance
        self._roster = roster
        self._swarm = swarm
        self._reach = guidance.tolerance + allowance(swarm.robots)
        self._since = math.inf

    def review(self, now: float, centre: Vector | None, places: Sequence[Vector]) -> None:
        """Look at the statuses at the uptime `now`. `places` are the robots' at the goal."""
        guidance, swarm, navigator = self._guidance, self._swarm, self._guidance.navigator
        gap = guidance.gap(centre, guidance.waypoints[0]) if centre else math.inf
        members, heard_at = self._roster.members.now, self._roster.heard_at
        self.near = guidance.left == 1 and gap <= self._reach
        misses = {
            i: miss(status.position, places[i], swarm.robots[i])
            for i, status in (self._roster.present().items() if self.near else ())
            if status.ready and not status.problem
        }
        self.stray, placed, there = None, False, False
        if misses:
            found = placement(misses, swarm.robots, guidance.tolerance, reported=True)
            for distance, i in found.strays[:1]:
                self.stray = Cause(Code.STRAGGLER, (swarm.names[i], distance))
            placed = not found.strays and (navigator is None or navigator.settled)
            there = placed and found.centred and len(misses) == len(members)
        self.but_for_the_absent = placed and len(misses) < len(members)
        self._since = min(self._since, now) if there else math.inf
        self.confirmed = there and min(heard_at[i] for i in members) >= self._since + STAY
