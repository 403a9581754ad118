"""`keep_connected`: the barrier that holds links within `graph.range`, and which links to hold.

A link is held the way a collision is avoided: a path is accepted only if it stays in range of the
whole ball in which the other robot's path can lie, or else nears every point of that ball.

A link may break only while a third robot is surely in range of both ends, so the graph cannot
split. That rule alone keeps a shuffled line a line for ever. So while any link of the formation's
own spanning tree is missing, all make for a smaller copy of the formation, in which those links
come into range. They are never let go, and once all report holding theirs, no other link is
needed: the formation grows back with nothing in its way.
"""

import math

from leader_selection.protocol.beacon import APART, LINKED, UNKNOWN, Beacon
from leader_selection.protocol.causes import Cause
from leader_selection.safety.barrier import Barrier, Situation
from leader_selection.safety.qp import Plane
from leader_selection.safety.tracker import TrackedRobot, Tracker
from leader_selection.theory.vectors import ZERO, Vector, add, dist, dot, norm, scale, subtract
from leader_selection.vehicle.cruise import LINK_BUFFER, link_speed, taut_length
from leader_selection.vehicle.fleet import Fleet
from leader_selection.vehicle.layout import Layout, SpanningTree, spanning_tree
from leader_selection.vehicle.motion import MotionState

_GATHERED = 0.8
"""The diameter of the shrunken formation, over the range."""


class Connectivity(Barrier):
    """Call `update` on each tick, and `planes` and then `free_path` if the robot is to move."""

    among_robots = True
    overrules = True

    def __init__(self, index: int, fleet: Fleet, tracker: Tracker, limit: float) -> None:
        super().__init__(fleet.robots[index])
        self.tree = SpanningTree(0, {}, 0.0)
        self.links = UNKNOWN
        """What the beacon says of this robot's links of `tree`."""
        self._index = index
        self._fleet = fleet
        self._tracker = tracker
        self._range = limit
        self._sure = limit - 2 * fleet.worst.margin
        self._taut = taut_length(fleet, limit)
        self._basis: tuple[Layout, frozenset[int]] | None = None
        self._gained: set[int] = set()
        self._complete = False
        self._gathering = False
        self._held: list[TrackedRobot] = []
        self._way = 0.0  # How far this robot may yet coast.

    def doubt(self) -> Cause | None:
        """Return that some robot could be anywhere, if that is so."""
        return self._tracker.doubt()

    def sign(self, beacon: Beacon) -> Beacon:
        """Return `beacon` with this robot's report on its links."""
        return beacon._replace(layout=self.tree.key, links=self.links)

    def update(self, position: Vector, layout: Layout) -> bool:
        """Note which links of the tree this robot has gained, and what the others report."""
        tracker, tree = self._tracker, self.tree
        if tracker.unheard():
            return False
        absent = frozenset(tracker.silent) | layout.empty
        if self._index in absent:  # It holds no link.
            self._basis, self._gained, self._complete = None, set(), True
            return False
        if self._basis is None or self._basis[0] is not layout or self._basis[1] != absent:
            self._basis, self.tree = (layout, absent), spanning_tree(layout.offsets, absent)
            self._gained = set()
        wanted = self.tree.neighbours[self._index]
        for index in wanted - self._gained:
            seen = tracker.sight(position, index)
            if seen.distance + seen.reach + self._way + tracker.greatest_way <= self._sure:
                self._gained.add(index)
        self._gained -= {  # Only a push or a jump of the pose undoes a link.
            index
            for index in self._gained
            if dist(position, tracker.newest(index).position) > self._range
        }
        self.links = LINKED if self._gained == wanted else APART
        key = self.tree.key
        reports = {
            b.links if b.layout == key else UNKNOWN
            for i, b in tracker.live.items()
            if i not in absent
        }
        reports.add(self.links)
        self._complete, self._gathering = reports == {LINKED}, APART in reports
        return self.tree is not tree

    def scale(
        self, layout: Layout, urgency: float, least: float, wanted: float
    ) -> tuple[float, float]:
        """The formation is as `wanted` if the range allows, or gathered to the `least`."""
        taut, longest = self._taut, self.tree.longest
        full = taut / longest if wanted * longest > taut > 0.0 else wanted
        if not self._gathering or not layout.radius:
            return least, full
        return least, min(full, max(least, _GATHERED * self._range / (2 * layout.radius)))

    def cruise(self, layout: Layout, factor: float) -> float:
        """Return the speed at which a robot can still stop before a link of the tree breaks."""
        return link_speed(self._fleet, self._taut - factor * self.tree.longest)

    def planes(self, situation: Situation) -> list[Plane]:
        """Return −nᵀ(u − group velocity) ≤ α(slack) for each link to hold."""
        motion, speed, group_velocity = situation.motion, situation.speed, situation.group_velocity
        own, tracker = self.limits, self._tracker
        position, own_reach = motion.pose.position, own.reach(speed, own.usual_age)
        self._way = norm(motion.ahead) + motion.spread
        indices = {*self._gained}
        if not self._complete:
            indices.update(tracker.within(position, self._range + tracker.greatest_reach))
        near = [tracker.sight(position, index) for index in indices - situation.layout.empty]
        near.sort(key=lambda seen: (seen.distance, seen.sender))
        self._held = [
            seen
            for k, seen in enumerate(near)
            if seen.sender in self._gained
            or (
                seen.distance - seen.reach <= self._range
                and not any(self._bridges(third, seen, own_reach) for third in near[:k])
            )
        ]
        self._held = [_at_worst(seen, motion) for seen in self._held]
        planes = []
        for seen in self._held:
            slack = self._sure - LINK_BUFFER * self._range - seen.distance
            slack -= seen.usual_reach + own_reach
            along = 0.0 if seen.beacon.held else dot(seen.normal, group_velocity)
            if seen.distance:
                bound = own.approach(slack - along * seen.age) - along
                planes.append((scale(seen.normal, -1.0), bound))
        return planes

    def _bridges(self, third: TrackedRobot, far: TrackedRobot, own_reach: float) -> bool:
        """Return whether `third`, which is nearer, makes the link to `far` needless."""
        between = dist(third.beacon.position, far.beacon.position)
        longer = max(third.distance + own_reach, between + far.reach)
        longer += 2 * self._tracker.greatest_way + self._way
        return between < far.distance and longer + third.reach <= self._sure

    def free_path(self, direction: Vector, cone: float) -> float:
        """Return how long a path may be, within `cone` radians of the unit `direction`."""
        free_path = math.inf
        for seen in self._held:
            toward = seen.distance * max(dot(seen.normal, direction) - cone, -1.0)
            radius = self._sure - seen.reach
            if seen.distance < radius:
                free_path = min(
                    free_path, toward + math.sqrt(radius**2 - seen.distance**2 + toward**2)
                )
            else:
                free_path = min(free_path, max(2 * (toward - seen.reach), 0.0))
        return free_path


def _at_worst(seen: TrackedRobot, motion: MotionState) -> TrackedRobot:
    """Return the view from our rest point of the further end of the other robot's way."""
    beacon = seen.beacon
    if motion.ahead == beacon.ahead == ZERO:
        return seen
    near = subtract(beacon.position, add(motion.pose.position, motion.ahead))
    offset = max(near, add(near, beacon.ahead), key=lambda end: dot(end, end))
    far = TrackedRobot(motion.pose.position, beacon, seen.reach, seen.usual_reach, seen.age)
    far.normal = scale(offset, 1.0 / (norm(offset) or 1.0))
    far.distance = norm(offset) + motion.spread + beacon.spread
    return far
