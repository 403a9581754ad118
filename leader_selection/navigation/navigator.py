"""Takes the group to its goal, leg by leg. `modes` has the states, and `routing` picks the legs."""

import math
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from leader_selection.navigation.modes import Event, Mode, after
from leader_selection.navigation.routing import Errand, Route, Router, TeamLeg
from leader_selection.navigation.shape import Shape
from leader_selection.navigation.team.planning import Move
from leader_selection.navigation.team.schedule import Schedule
from leader_selection.navigation.travel import Travel
from leader_selection.protocol.causes import Cause, Code
from leader_selection.protocol.config import SwarmConfig
from leader_selection.protocol.fleet import survey
from leader_selection.theory.vectors import ZERO, Vector, add, mean, subtract
from leader_selection.world.grid import Point
from leader_selection.world.model import Disc
from leader_selection.world.work import Steps, paced, take_step

_PLANNING_SHARE, _LONGEST_STEP = 0.2, 0.004
"""The share of a tick that a step of planning may take, and its seconds at most."""

NEAR = 0.15
"""Metres from a goal within which no way is needed."""

_ASTRAY = 0.25
"""Metres from its slot at which a robot is not in formation."""

RETRY = 2.0
"""Seconds until it searches again where there was no way."""

STUCK = 7.0
"""Seconds without getting nearer, or out of formation, after which it plans again."""

_REPORTED = 0.5
"""Seconds by which the robots' places may differ in age."""

LOOK = 0.25
"""Seconds between two looks at the robots' places and at the scans."""

_CLEARED = (0.9, 4.0)
"""How far ahead a robot is cleared at most: metres, or seconds if that is further."""

HEEDED = 3.0
"""Metres ahead within which something new on the way calls for another."""

_LEFT_STANDING = 3.0
"""Seconds for which a robot is held or not heard until the others plan round it."""

_HANDED_ON = 0.7
"""Metres before the end of a formation's leg at which the plan for all is begun."""

_AT_REST = 0.01
"""The speed in m/s under which a slot stands, and the metres within which it has turned."""


class GroupState(NamedTuple):
    """What the agents' statuses say."""

    places: Sequence[Vector] = ()
    """Of every robot, or empty if one is not known."""
    held: Collection[int] = ()
    behind: float = 0.0
    """The longest way that a robot has yet to go round to its slot."""
    outsiders: Sequence[Disc] = ()
    """What else stands about: robots that are no members, and a target."""


class Navigator:
    """On each tick, call `pursue`; or `accompany` or `stand`. Robots count among the members."""

    has_passed = False
    """Whether the group goes on from a waypoint, though its centre is not there."""

    def __init__(self, swarm: SwarmConfig, speed: float) -> None:
        self.shape = Shape(swarm.offsets, survey(swarm).acceleration)
        self.router = Router(swarm)
        self.group = GroupState()
        self.no_nearer = 0.0
        """Set by the progress check: the seconds for which the group has got no nearer."""
        self.mode = Mode.IDLE
        self.problem: Cause | None = None
        self.paths: tuple[Vector, ...] = ()
        """What each robot is cleared to drive, one after the other; empty in formation."""
        self._swarm, self._travel = swarm, Travel(swarm, self.shape, speed)
        self._asked = speed
        self._budget = 1e6 * min(_PLANNING_SHARE * swarm.tick, _LONGEST_STEP)
        self._search: Steps[Route | TeamLeg | Cause] | None = None
        self._leg: Route | TeamLeg | None = None
        self._schedule: Schedule | None = None
        self._goal = ZERO
        self._heading: float | None = None
        self._in_mode = self._unlooked = self._waited = self._astray_for = 0.0
        self._huddled = self._waits = False
        self._stood: dict[int, float] = {}
        """For how long each held robot has stood; minus infinity once a search has known of it."""

    @property
    def pace(self) -> tuple[float, int]:
        """The speed on the paths, and the robot that must keep to it."""
        return (self._asked * bool(self.paths), self._schedule.pacer if self._schedule else 0)

    @property
    def way(self) -> tuple[Vector, ...]:
        """That of the centre, or the one that the robots' paths follow."""
        return self._leg.track.points if self._leg else ()

    @property
    def planning(self) -> bool:
        """Whether it knows no leg to go."""
        return self.mode in (Mode.SEARCHING, Mode.NO_WAY) and not self._waits

    @property
    def blocked(self) -> bool:
        """Whether the last search found no way."""
        return self.problem is not None and self.problem.code is not Code.NO_ROOM

    @property
    def to_go(self) -> float:
        """Falls as the group advances on this leg: the metres left, of all robots by a plan."""
        return self._schedule.left if self._schedule else self.way_left

    @property
    def way_left(self) -> float:
        """The metres of the planned way that are yet to go; 0 without one."""
        if isinstance(leg := self._leg, TeamLeg) and self._schedule:
            return self._schedule.left / len(leg.robots) + math.dist(leg.centre, self._goal)
        return leg.track.length - self._travel.distance if leg else 0.0

    @property
    def settled(self) -> bool:
        """Whether the way is behind the group, and the slots have all but stopped."""
        fastest = max(math.hypot(*rate) for rate in self.shape.rates)
        turned = self._huddled or self._travel.unturned < _AT_REST
        return self.mode is Mode.ARRIVED and turned and fastest < _AT_REST

    def resting_slots(self) -> list[Vector]:
        """Return the slots at the goal: the whole formation, unless it has no room there."""
        return self.shape.slots if self._huddled else self.shape.wide()

    def front(self, centre: Vector) -> Vector:
        """Return the point that a velocity steers."""
        return centre

    def is_barred(self, centre: Vector, goal: Vector) -> bool:
        """Return whether something known keeps a robot from going straight to a free `goal`."""
        floor, least, slots = self.router.floor, self.router.sizes.least, self.shape.slots
        ways = [
            (add(centre, a)[:2], add(goal, b)[:2])
            for a, b in zip(slots, self.shape.wide(), strict=True)
        ]
        free = floor.clearance(*goal[:2]) >= least
        return free and not all(floor.is_clear(a, b, least / 2) for a, b in ways)

    def regroup(self, swarm: SwarmConfig) -> None:
        """Lead these robots of the swarm from now on. `shape` must be reformed for them."""
        self._swarm, self.group, self._stood = swarm, GroupState(), {}
        self.router.regroup(swarm)
        self.forget()

    def set_speed(self, speed: float) -> None:
        """Drive at `speed` from now on."""
        self._asked, self._travel.cruise = speed, min(speed, self._travel.top)

    def forget(self) -> None:
        """Drop the way, as the goal or the formation has changed."""
        self._fire(Event.DROPPED)
        self._search = self._leg = self._schedule = self.problem = None
        self.paths, self._huddled, self._waits, self._waited = (), False, False, 0.0

    def stand(self) -> Vector:
        """Keep the formation where it is."""
        return self._travel.stand()

    def pursue(
        self, goal: Vector, heading: float | None, centre: Vector, step: float, *, last: bool = True
    ) -> Vector | None:
        """Return u_r on the way to `goal`, or None once only the last glide is left.

        The formation turns to any `heading` there. Unless it is the `last`, another goal follows.
        """
        self._goal, self._heading = goal, heading
        if self.router.has_obstacles and not self.group.places:
            return self.stand()
        self._in_mode += step
        self._waited += step * self._waits
        self._stood = {i: self._stood.get(i, 0.0) + step for i in self.group.held}
        self._unlooked += step
        looks = self._unlooked >= LOOK
        self._unlooked *= not looks
        if looks:
            self._astray_for = self._astray_for + LOOK if self._is_scrambled() else 0.0
        if looks and self._schedule:
            self._clear_paths(self._schedule)
        if event := self._event(centre, looks=looks):
            self._handle(event, centre)
        if self.mode is Mode.SEARCHING:
            self._go_on_searching()
        if self.mode is Mode.IN_FORMATION and isinstance(self._leg, Route):
            walls = self.router.has_obstacles
            return self._travel.advance(
                self._leg, centre, self.group.behind, step, among_walls=walls
            )
        return None if self.mode is Mode.ARRIVED else self.stand()

    def accompany(
        self, velocity: Vector, centre: Vector | None, step: float, *, aim: Vector | None
    ) -> Vector:
        """Return as much of `velocity` as leaves the robots speed to turn and open the formation.

        Under `turn` it turns toward `aim`. Without one, the velocity only corrects the place.
        """
        shape, router, arrived = self.shape, self.router, self.mode is Mode.ARRIVED
        if aim and self._swarm.turn and math.hypot(*aim[:2]) > _AT_REST:
            self._travel.course = math.atan2(aim[1], aim[0])
        centre = self._goal if arrived else centre
        shut = router.has_obstacles and shape.slot_error > 0.0
        shut = self._huddled or (
            shut and not (centre and router.can_open(centre, shape.slots, shape.wide()))
        )
        self._huddled = shut and arrived
        self.problem = (
            Cause(Code.NO_ROOM, (math.hypot(*mean(shape.slots)[:2]),)) if self._huddled else None
        )
        return self._travel.accompany(
            velocity, self.group.behind, step, opens=not shut, glides=not router.has_obstacles
        )

    def _fire(self, event: Event) -> None:
        self.mode, self._in_mode = after(self.mode, event), 0.0

    def _event(self, centre: Vector, *, looks: bool) -> Event | None:
        """Return what has come about in the present mode, if anything."""
        mode, leg, away = self.mode, self._leg, math.dist(self._goal[:2], centre[:2])
        stuck = min(max(self.no_nearer, self._astray_for), self._in_mode) >= STUCK
        if mode is Mode.IDLE:
            there = away < NEAR and (self._is_formed(centre) or not self.router.has_obstacles)
            return Event.THERE if there and self._heading is None else Event.GOAL
        if mode in (Mode.WAITING, Mode.NO_WAY):
            return Event.RETRY if self._in_mode >= RETRY else None
        if mode is Mode.ARRIVED:
            return Event.STUCK if stuck or away > 4 * NEAR + 2 * self._travel.sway else None
        if mode is Mode.SEARCHING or leg is None:
            return None
        if isinstance(leg, TeamLeg):
            if self._schedule and self._schedule.done:
                return Event.THERE if leg.last else Event.LEG_OVER
            clutter, keep = self.router.clutter, self.router.sizes.keep
            if looks and leg.barred and not clutter.blocks(np.array(leg.barred), keep):
                return Event.CHANGED  # It has gone, so they need not huddle.
            if looks and self._in_mode >= RETRY and self._is_incomplete(leg):
                return Event.CHANGED
        elif self._travel.distance >= min(leg.track.length, leg.until - _HANDED_ON):
            return Event.THERE if leg.until == math.inf else Event.LEG_OVER
        if looks and self._is_obstructed(leg):
            return Event.CHANGED
        return Event.STUCK if stuck else None

    def _handle(self, event: Event, centre: Vector) -> None:
        leg, places = self._leg, self.group.places
        self._fire(event)
        if isinstance(leg, TeamLeg) and event in (Event.THERE, Event.LEG_OVER):
            self._form_up(leg)
            centre = leg.centre
        if event is Event.THERE:
            self._leg = None
            self._travel.course = self._travel.course if self._heading is None else self._heading
            return
        lead_ins: list[list[Point]] = []
        if self._schedule and event is Event.CHANGED:
            lead_ins = [self._still_clear(self._schedule.cleared(i)) for i in range(len(places))]
        elif isinstance(leg, Route) and event is Event.LEG_OVER:
            slots = leg.narrowing.slots(leg.until, self.shape.heading)
            ends = [
                p if i in self.group.held else add(leg.track.at(leg.until), slots[i])
                for i, p in enumerate(places)
            ]
            lead_ins = [[p[:2], end[:2]] for p, end in zip(places, ends, strict=True)]
        elif self.router.can_split(self.shape.nominal) and (
            event is Event.STUCK or self._schedule or not self._is_formed(centre)
        ):
            lead_ins = [[place[:2]] for place in places]
        self._schedule = Schedule(lead_ins, (), self.router.sizes.apart) if lead_ins else None
        self.paths = ()
        if self._schedule:
            self._clear_paths(self._schedule)
            places = [(*way[-1], place[2]) for way, place in zip(lead_ins, places, strict=True)]
        shape, self._huddled = self.shape, False
        self._stood = dict.fromkeys(self._stood, -math.inf)
        errand = Errand(
            goal=self._goal,
            heading=self._heading,
            slots=shape.nominal,
            turned=shape.heading,
            centre=centre,
            starts=places,
            standing=self.group.held if places else (),
            formed=not lead_ins,
            waited=self._waited,
            outsiders=self.group.outsiders,
        )
        self._search = paced(self.router.search(errand, self._travel.cruise), self._budget)

    def _go_on_searching(self) -> None:
        over, found = take_step(self._search)
        if not over or found is None:
            return
        self._waits = isinstance(found, Cause) and found.code is Code.OBSTRUCTED
        if self._waits:
            self._fire(Event.DETOUR)
            self._leg = self.problem = None
        elif isinstance(found, Cause):
            self._fire(Event.NOTHING)
            self._leg, self.problem = None, found
        elif isinstance(found, Route):
            self._fire(Event.ROUTE)
            self._leg, self.problem, self._travel.distance = found, None, 0.0
        else:
            self._fire(Event.PLAN)
            places, last = self.group.places, self._schedule
            lead_ins = [last.cleared(i) if last else [p[:2]] for i, p in enumerate(places)]
            moves = [Move(found.robots[robot], points) for robot, points in found.plan.moves]
            self._leg, self.problem = found, None
            self._schedule = Schedule(lead_ins, moves, self.router.sizes.apart)

    def _clear_paths(self, schedule: Schedule) -> None:
        """Clear each robot as far as it may go. The slots follow, so the law may take over."""
        places, leg = self.group.places, self._leg
        horizon, paths = max(_CLEARED[0], _CLEARED[1] * self._travel.cruise), []
        middle = mean([p for i, p in enumerate(places) if i not in self.group.held] or places)
        height = None
        if isinstance(leg, TeamLeg):  # At the plan's end, the slots then lie about its centre.
            x, y = np.mean(leg.plan.ends, axis=0).tolist()
            middle, height = add(middle, (leg.centre[0] - x, leg.centre[1] - y, 0.0)), leg.centre[2]
        for i, (place, slot) in enumerate(zip(places, self.shape.nominal, strict=True)):
            schedule.advance(i, place, horizon)
            z = place[2] if height is None else height + slot[2]
            paths += [(x, y, z * (self._swarm.dimension == 3)) for x, y in schedule.window(i)]
        self.paths = tuple(paths)
        self.shape.put([subtract(place, middle) for place in places])

    def _form_up(self, leg: TeamLeg) -> None:
        """Let the slots stand where the plan has ended."""
        shape, ends = self.shape, dict(zip(leg.robots, leg.plan.ends, strict=True))
        shape.heading = leg.heading
        self._travel.course = leg.heading if self._swarm.turn else None
        slots = shape.wide()
        order = list(range(len(slots)))
        for i, (x, y) in ends.items():
            slots[i] = (x - leg.centre[0], y - leg.centre[1], slots[i][2])
            order[i] = min(ends, key=lambda k: math.dist(shape.wide()[k][:2], slots[i][:2]))
        if not leg.plan.huddled and order != sorted(order):
            shape.trade(order)
        shape.put(slots if leg.plan.huddled else shape.wide())
        self._schedule, self._huddled = None, leg.plan.huddled
        if not (self._huddled and leg.last):  # Else there is no formation for the law to hold.
            self.paths = ()

    def _is_formed(self, centre: Vector) -> bool:
        pairs = enumerate(zip(self.group.places, self.shape.wide(), strict=False))
        return all(
            math.dist(p[:2], add(centre, d)[:2]) <= _ASTRAY + self._travel.sway
            for i, (p, d) in pairs
            if i not in self.group.held
        )

    def _is_scrambled(self) -> bool:
        """Return whether robots bar each other's slots under way, which only a plan mends."""
        group, slots = self.group, self.shape.slots
        if self.mode is not Mode.IN_FORMATION or group.held or group.behind or not group.places:
            return False
        misses = np.subtract(group.places, slots)[:, :2]
        worst = np.hypot(*(misses - misses.mean(axis=0)).T).max()
        astray = worst > _ASTRAY + self._travel.sway + _REPORTED * self._travel.cruise
        return bool(astray) and self.router.can_split(self.shape.nominal)

    def _is_incomplete(self, leg: TeamLeg) -> bool:
        """Return whether a robot that the plan has left standing can move again."""
        return len({*leg.robots, *self.group.held}) < self._swarm.size

    def _is_obstructed(self, leg: Route | TeamLeg) -> bool:
        """Return whether something that the search did not know of lies on a robot's way."""
        clutter, sizes, places = self.router.clutter, self.router.sizes, self.group.places
        new = [i for i, stood in self._stood.items() if stood >= _LEFT_STANDING and places]
        robots = [i for i in range(self._swarm.size) if i not in self.group.held]
        if not (robots and (clutter or (new and self.router.has_obstacles))):
            return False
        if isinstance(leg, Route):
            at, room = self._travel.distance, sizes.least
            marks = np.arange(at, min(at + HEEDED, leg.until, leg.track.length), room).tolist()
            slots = [
                np.add(leg.narrowing.slots(s, self.shape.heading), leg.track.at(s)) for s in marks
            ]
            points = np.reshape([own[robots, :2] for own in slots], (-1, 2))
        else:
            assert self._schedule is not None, "a plan is run by its schedule"
            points = np.vstack([self._schedule.ahead(i, HEEDED)[3:] for i in robots])
            room = 0.85 * sizes.least
        gaps = (np.hypot(*(points - places[i][:2]).T).min(initial=math.inf) for i in new)
        return any(gap < room + sizes.body for gap in gaps) or clutter.blocks(points, room)

    def _still_clear(self, way: list[Point]) -> list[Point]:
        """Return `way` as far as a robot has room on it."""
        keep = self.router.sizes.keep
        blocked = (
            k for k, point in enumerate(way) if self.router.clutter.blocks(np.array([point]), keep)
        )
        return way[: max(next(blocked, len(way)), 1)]
