"""Out of a jam: the robots take their places at the goal one at a time, while the rest stand.

In a tight spot, the first to arrive may bar the way to the slots behind them, and no robot can see
that from where it is. So a robot takes its slot only if that leaves a way to every other open one.
If none can, one that is in the way steps aside.
"""

import itertools
import math
from collections.abc import Collection, Sequence

from leader_selection.navigation.routing import Router
from leader_selection.navigation.track import Track
from leader_selection.theory.vectors import Vector, add, clip, mean, scale, subtract
from leader_selection.world.field import Steps
from leader_selection.world.planner import take_steps

Moves = list[tuple[int, Track]]
"""Who goes which way, in order."""

_THERE = 0.02
_ASIDE = [(0.3 * i, 0.3 * j, 0.0) for i in range(-8, 9) for j in range(-8, 9)]

_LEASH = 0.35
"""Metres by which a robot may trail its slot before that waits for it."""


def order_moves(
    router: Router, places: Sequence[Vector], goals: Sequence[Vector], held: Collection[int]
) -> Steps[Moves | None]:
    """Return the moves from `places` to `goals`, or None. The `held` robots stay where they are."""
    places, moves = list(places), Moves()
    left, parked = [i for i in range(len(places)) if i not in held], set[int]()

    def way(i: int, goal: Vector, others: Sequence[Vector]) -> Steps[Track | None]:
        if math.dist(places[i][:2], goal[:2]) < _THERE:
            return Track([add(goal, (_THERE, 0.0, 0.0)), goal])
        found = yield from router.way_round(places[i], goal, others)
        yield
        return Track([(x, y, goal[2]) for x, y in found]) if found else None

    def leaves_room(i: int) -> Steps[bool]:
        settled = [goals[i], *(place for j, place in enumerate(places) if j not in left)]
        for j in left:
            if j != i and not (yield from way(j, goals[j], settled)):
                return False
        return True

    def settle(i: int) -> Steps[Track | None]:
        track = yield from way(i, goals[i], places[:i] + places[i + 1 :])
        return track if track and (yield from leaves_room(i)) else None

    def park(i: int) -> Steps[Track | None]:
        others = places[:i] + places[i + 1 :]
        spots = sorted((add(places[i], d) for d in _ASIDE), key=lambda p: math.dist(p, places[i]))
        free = (p for p in spots if router.is_aside(p, [*goals, *others]))
        for spot in itertools.islice(free, 4):
            if track := (yield from way(i, spot, others)):
                return track
        return None

    while left:
        nearest = sorted(left, key=lambda i: min(math.dist(places[i], goal) for goal in goals))
        tries = [(i, settle) for i in nearest] + [(i, park) for i in nearest if i not in parked]
        for i, attempt in tries:
            if track := (yield from attempt(i)):
                break
        else:
            return None
        moves.append((i, track))
        places[i] = track.points[-1]
        if attempt is settle:
            left.remove(i)
        else:
            parked.add(i)
    return moves


class OneByOne:
    """Moves the slots through the world, and meanwhile the centre, which no robot need be near."""

    def __init__(
        self,
        router: Router,
        places: Sequence[Vector],
        goal: Vector,
        slots: Sequence[Vector],
        held: Collection[int],
    ) -> None:
        """The robots are at `places`, and are to take the `slots` about `goal`."""
        self.centre = mean(places)
        self.places = list(places)
        self.failed = False
        """Whether no order of moves was found."""
        self.waited = 0.0
        """Seconds for which the robot whose turn it is has not kept up."""
        goals = [add(goal, slot) for slot in slots]
        self._search: Steps[Moves | None] | None = order_moves(router, places, goals, held)
        self._moves = Moves()
        self._goal = goal
        self._gone = 0.0

    def slots(self) -> list[Vector]:
        """Return the slots about the centre."""
        return [subtract(place, self.centre) for place in self.places]

    def prepare(self, steps: int) -> bool:
        """Take up to so many `steps` of the search for the moves. Return whether it is over."""
        over, moves = take_steps(self._search, steps)
        if over:
            self._search, self._moves, self.failed = None, moves or [], moves is None
        return self._search is None

    @property
    def done(self) -> bool:
        """Whether all is in place."""
        return not self._moves and math.dist(self.centre, self._goal) < 1e-6

    def advance(self, robots: Sequence[Vector], speed: float, step: float) -> Vector:
        """Move on, given where the `robots` are. Return the velocity of the centre."""
        move = clip(subtract(self._goal, self.centre), speed / 3 * step)
        self.centre = add(self.centre, move)
        if self._moves:
            index, track = self._moves[0]
            trails = math.dist(robots[index][:2], self.places[index][:2])
            last = self._gone >= track.length
            keeps_up = trails < (_LEASH / 2 if last else _LEASH + speed / 2)
            self.waited = 0.0 if keeps_up else self.waited + step
            self._gone = min(self._gone + keeps_up * speed * step, track.length)
            self.places[index] = track.at(self._gone)
            if last and keeps_up:
                del self._moves[0]
                self._gone = 0.0
        return scale(move, 1.0 / step)
