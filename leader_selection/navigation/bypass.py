"""A robot's own way round what stands between it and its slot.

Meanwhile the laws go on with a stand-in for its p̃, which moves as a free robot would. So the robot
drags nobody into the obstacle, and the graph stays whole. The robot makes for the stand-in's place,
and the master holds the group back while it is far behind.
"""

import math
from collections.abc import Callable

from leader_selection.localisation.surroundings import Surroundings
from leader_selection.theory.vectors import ZERO, Vector, add, clip, dot, scale, subtract
from leader_selection.vehicle.envelope import Envelope
from leader_selection.world.field import Bounds
from leader_selection.world.planner import Way, planning, warm_up, way_round
from leader_selection.world.work import Steps, paced, take_step

_PERIOD = 0.2
"""Seconds between two looks at the way ahead."""

_UNDER_WAY = 0.065
"""The speed, in m/s, from which the group travels, and does not just correct its place."""

_BACK = 0.1
"""Metres from its slot at which it rejoins."""

_STANDS = 12.0
"""Seconds after which a group that stands, and not for this robot, is taken to have arrived."""

_THICK = 0.4
"""Metres behind an echo within which a hidden place is not taken to be free."""

_DODGE = 1.5
"""How much longer than straight a way may be, in m, if it leads past the slot and not to it."""


class Bypass:
    """Call `review` on each tick that the robot is steered, and `desired` while it is `active`."""

    def __init__(self, own: Envelope, surroundings: Surroundings, bounds: Bounds | None) -> None:
        self.active = False
        self.behind = 0.0
        """Metres that it has yet to go to its slot; zero unless it is active."""
        self.cut_off = False
        """Whether it knows of no way there."""
        self.direct = True
        """Whether the straight line to where it is making for is clear."""
        self._own = own
        self._around = surroundings
        self._keep = own.radius + own.margin + own.buffer / 2
        self._bounds = bounds and tuple((a + self._keep, b - self._keep) for a, b in bounds[:2])
        self._way: Way = []
        self._search: Steps[Way | None] | None = None
        self._course = (1.0, 0.0, 0.0)
        self._travelled = False
        self._lead = 0.0  # How far ahead of its slot it looks, in m.
        self._next_look = self._next_plan = self._under_way_at = 0.0
        warm_up()

    def drop(self) -> None:
        """Give the way up, as the robot is stopped."""
        self.active = self.cut_off = False
        self.behind, self._way, self._search = 0.0, [], None

    def review(
        self,
        time: float,
        here: Vector,
        slot: Vector,
        feedforward: Vector,
        others: Callable[[], list[tuple[float, float, float]]],
    ) -> None:
        """Decide whether to go round. `slot` moves at `feedforward`, and the `others` stand."""
        self._step_search()
        if self._next_look - _PERIOD <= time < self._next_look:
            return
        self._next_look = time + _PERIOD
        speed = math.hypot(*feedforward[:2])
        if speed > _UNDER_WAY:
            self._course = (feedforward[0] / speed, feedforward[1] / speed, 0.0)
            self._travelled = True
            self._lead = max(min(0.15 + speed, 0.8), self._lead * self.active)
        # A group that stands for this robot's sake is still on its way.
        if speed > _UNDER_WAY or (self.active and self._lead and self.behind > _BACK):
            self._under_way_at = time
        elif not self.active or time - self._under_way_at > _STANDS:
            self._lead = 0.0
        soon = add(slot, self._course, self._lead)
        # A robot that is nearer to a wall than it likes can still leave it.
        tight = self._own.radius + self._own.margin
        if self._around.is_clear(here, soon, tight) or math.dist(here, soon) < _BACK / 2:
            self._way, self.direct, self.cut_off = [], True, False
            gap = subtract(slot, here)
            self.behind = math.hypot(*gap) * (not self._lead or dot(gap, self._course) > 0.0)
            if not self.active or (math.hypot(*gap) < _BACK):
                self.drop()
            return
        target = self._beyond(here, soon)
        if target is not None and not self._leads_to(here, target) and time >= self._next_plan:
            self._plan(time, here, slot, target, others())
        if self.active:
            self.direct = self.cut_off = not self._way
            self.behind = math.dist(here, slot)
            ahead = self._travelled and dot(subtract(here, slot), self._course) > 0.0
            if ahead and _length(here, self._way) < _DODGE:
                self.behind = 0.0  # It is ahead, and waits for its slot to come through.
            elif self._way:  # The way leads past the slot.
                past = math.dist(self._way[-1], slot[:2])
                self.behind = max(_length(here, self._way) - past - 0.3 * bool(self._lead), 0.0)

    def desired(self, here: Vector, slot: Vector, feedforward: Vector, top: float) -> Vector:
        """Return the velocity along the way, at `top` at most."""
        way = self._way
        if not way:
            gap = subtract(slot, here)
            if self._lead and dot(gap, self._course) < 0.0:  # It lets its slot catch up.
                gap, feedforward = add(gap, self._course, -dot(gap, self._course)), ZERO
            closing = clip(scale(gap, 1.5), self._own.approach(math.hypot(*gap)))
            return clip(add(feedforward, closing), top)
        while len(way) > 1 and math.dist(here[:2], way[0]) < 1.5 * self._keep:
            passed = math.dist(here[:2], way[0]) <= 0.05
            if not (passed or self._around.is_clear(here, way[1], self._own.radius)):
                break
            del way[0]
        x, y = way[0][0] - here[0], way[0][1] - here[1]
        speed = min(top, _length(here, way)) / (math.hypot(x, y) or 1.0)
        return (x * speed, y * speed, feedforward[2] + slot[2] - here[2])

    def _beyond(self, here: Vector, place: Vector) -> Vector | None:
        """Return the first free place from `place` on along the course, or None."""
        around, echoes = self._around, self._around.echoes
        for k in range(25):
            ahead = add(place, self._course, 0.1 * k)
            if around.is_clear(ahead, ahead, self._keep + 0.05):
                # A scan shows only a thing's near side, so what lies close behind may be in it.
                hidden = self._lead and not echoes.is_clear(here, ahead, self._own.radius / 2)
                if not hidden or echoes.is_clear(ahead, ahead, _THICK):
                    return ahead
        return None

    def _leads_to(self, here: Vector, target: Vector) -> bool:
        way = self._way
        if not way or math.dist(way[-1], target[:2]) > 0.25 + _length(here, way) / 8:
            return False
        legs = zip([here[:2], *way[:8]], way[:8], strict=False)
        return all(self._around.is_clear(a, b, self._own.radius) for a, b in legs)

    def _plan(
        self,
        time: float,
        here: Vector,
        slot: Vector,
        target: Vector,
        others: list[tuple[float, float, float]],
    ) -> None:
        around, radius = self._around, self._keep + 0.04
        extra = [*((x, y, 0.0) for x, y in around.echoes.points.tolist()), *others]
        found = way_round(around.floor, here, target, radius, 2.0, self._bounds, extra)
        body = self._own.radius
        free = around.is_clear(slot, slot, body) and not around.is_clear(here, slot, body)
        longest = math.inf if free or self.active else math.dist(here, target) + _DODGE
        if found and _length(here, found) > longest:
            found = None
        self._next_plan = time + (0.4 if found else 1.0)
        if found:
            self._follow(found)
        elif self._search is None:
            self._way = []
            # It may be a long way round, by another door.
            if free and around.floor.map is not None:
                self._search = paced(
                    planning(around.floor, here, target, radius, radius, self._bounds, extra)
                )

    def _step_search(self) -> None:
        over, way = take_step(self._search)
        if over:
            self._search = None
        if way:
            self._follow(way)

    def _follow(self, way: Way) -> None:
        """Take `way`, with a point every 0.1 m or less."""
        self._way, self.active, self._search = [], True, None
        for (a, b), (x, y) in zip(way, way[1:], strict=False):  # noqa: RUF007
            count = math.ceil(math.hypot(x - a, y - b) / 0.1)
            self._way += [
                (a + (x - a) * k / count, b + (y - b) * k / count) for k in range(1, count + 1)
            ]


def _length(here: Vector, way: Way) -> float:
    return sum(map(math.dist, [here[:2], *way], way))
