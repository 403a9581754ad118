"""From a goal to the next leg: as one formation as far as that goes, and else by a plan for all."""

import math
from collections.abc import Collection, Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from leader_selection.navigation.clutter import Clutter
from leader_selection.navigation.narrowing import Narrowing
from leader_selection.navigation.sizes import sizes_of
from leader_selection.navigation.team import planning as team
from leader_selection.navigation.track import Track
from leader_selection.protocol.causes import Cause, Code
from leader_selection.protocol.config import SwarmConfig
from leader_selection.protocol.fleet import survey
from leader_selection.scenario.fencing import group_way
from leader_selection.theory.vectors import Vector, add, rotate
from leader_selection.vehicle.cruise import closest
from leader_selection.world.floor import Floor, floor_of
from leader_selection.world.grid import Point
from leader_selection.world.model import Disc
from leader_selection.world.planner import Way, planning, warm_up
from leader_selection.world.work import LINE, Work

FILE_SPEED = 0.3
"""The greatest speed in single file, in m/s. A faster file would have to be longer."""

_BESIDE = 0.45
"""Metres from a goal at a wall within which a robot's place stands for it."""

_RING, _TRIED = 0.03, 8
"""Metres between the places that are looked at there, and how many are tried on each ring."""

_WORTH_SETTING_OUT = 1.2
"""Metres for which a formation must be able to travel as one to do so."""

_WORTH_FORMING = 5.0
"""The same, for robots that go by a plan to stop and form up before the goal."""

_LONGEST_FILE = 2.6
"""Metres. A longer file is slow to form and to open."""

_SHARPEST_FILE = 0.9
"""Radians by which the way may bend within a file's length."""

_PATIENCE, _LONG_DETOUR = 30.0, 20.0
"""Seconds. Before a detour that costs more than the second, it waits half that cost, at most the
first: what bars the way may be a person."""

_ROOMY, _SNUG = 0.6, 0.3
"""Metres beside its robots that a way keeps where it can: for a formation, and for a plan."""

_SAMPLE = 0.2
"""Metres between the places at which a narrowed formation is tried."""


class Errand(NamedTuple):
    """What a search starts from."""

    goal: Vector
    heading: float | None
    """That of the formation at the goal, if one is asked for."""
    slots: Sequence[Vector]
    """About their mean, and not turned."""
    turned: float
    """The formation's heading now."""
    centre: Vector
    starts: Sequence[Vector]
    """Where each robot stands, or will once it has driven out what it is cleared for."""
    standing: Collection[int]
    """The robots that are held or not heard."""
    formed: bool
    """Whether the others stand in formation, and may set out as one."""
    waited: float
    """Seconds for which the group has waited for a way to clear, since it was given the goal."""
    outsiders: Sequence[Disc] = ()
    """What else stands about: robots that are no members, and a target."""


class Route(NamedTuple):
    """A way for the centre, and the slots along it."""

    track: Track
    narrowing: Narrowing
    until: float
    """How far the formation gets along it as one; infinite if to the end."""


class TeamLeg(NamedTuple):
    """A plan for the robots that can move."""

    track: Track
    robots: list[int]
    plan: team.Plan
    centre: Vector
    """Where they form up; the goal if the leg is the `last`."""
    heading: float
    last: bool
    barred: Sequence[Point]
    """The slots there, if what the scans show keeps the robots from them; else empty."""


class Router:
    """Plans on the map, the known obstacles, what the scans show and the robots that stand."""

    def __init__(self, swarm: SwarmConfig) -> None:
        self.sizes = sizes_of(swarm)
        self.clutter = Clutter(swarm)
        self.floor = floor_of(swarm.world)
        """As of the last search."""
        self._swarm, self._fleet = swarm, survey(swarm)
        if self.floor or swarm.safety.avoid_obstacles:
            warm_up()

    def regroup(self, swarm: SwarmConfig) -> None:
        """Plan for these robots of the swarm from now on."""
        self._swarm = swarm

    @property
    def has_obstacles(self) -> bool:
        """Whether anything is known to stand anywhere."""
        return bool(self._swarm.world or self.clutter)

    def can_split(self, slots: Sequence[Vector]) -> bool:
        """Return whether robots may go by a plan. That is flat, so none may fly above another."""
        if self._swarm.safety.together:
            return False
        gaps = np.linalg.norm(np.array(slots)[:, None, :2] - np.array(slots)[:, :2], axis=2)
        return self.has_obstacles and np.count_nonzero(gaps < 2 * self._fleet.worst.radius) == len(
            slots
        )

    def can_open(self, centre: Vector, slots: Sequence[Vector], wide: Sequence[Vector]) -> bool:
        """Return whether each of the `slots` can move straight to its place in the formation."""
        floor, least = self.floor, self.sizes.least
        ways = [(add(centre, a)[:2], add(centre, b)[:2]) for a, b in zip(slots, wide, strict=True)]
        return all(
            floor.clearance(*b) >= least
            and floor.is_clear(a, b, 0.9 * min(least, floor.clearance(*a)))
            for a, b in ways
        )

    def search(self, errand: Errand, speed: float) -> Work[Route | TeamLeg | Cause]:
        """Return the next leg, or why there is none."""
        standing = [(*errand.starts[i][:2], self.sizes.body) for i in sorted(errand.standing)]
        seen = bool(self.clutter) and not standing
        self.floor = floor = yield from self._floor([*standing, *errand.outsiders])
        if leg := (yield from self._leg(errand, floor, speed)):
            waits = seen and (yield from self._is_worth_waiting(errand, leg.track, speed))
            return Cause(Code.OBSTRUCTED) if waits else leg
        if standing and (yield from self._leg(errand, (yield from self.clutter.floor()), speed)):
            return Cause(Code.BLOCKED)
        return Cause(Code.NO_WAY, errand.goal[:2])

    def way(self, errand: Errand) -> Work[Track | Cause]:
        """Return a way from the centre that is wide enough for the slots, or that there is none."""
        self.floor = floor = yield from self._floor(errand.outsiders)
        track = yield from self._track(errand, errand.centre, floor, beside=True)
        return track or Cause(Code.NO_WAY, errand.goal[:2])

    def _floor(self, discs: Sequence[Disc]) -> Work[Floor]:
        return self.clutter.floor(discs if self.has_obstacles else ())

    def _is_worth_waiting(self, errand: Errand, way: Track, speed: float) -> Work[bool]:
        start, known = way.at(0.0), self.clutter.known
        cost = (way.length - math.dist(start, errand.goal)) / speed
        if not (known and cost > _LONG_DETOUR and errand.waited < _PATIENCE):
            return False
        if errand.outsiders:
            known = known.plus(errand.outsiders, np.zeros((0, 2)), 0.0)
        direct = yield from self._track(errand, start, known, beside=True)
        cost = (way.length - direct.length) / speed if direct else 0.0
        return cost > max(_LONG_DETOUR, 2 * errand.waited)

    def _leg(self, errand: Errand, floor: Floor, speed: float) -> Work[Route | TeamLeg | None]:
        robots = [i for i in range(self._swarm.size) if i not in errand.standing]
        splits = bool(robots) and self.can_split(errand.slots)
        start, formed = errand.centre, errand.formed or not splits
        if not formed:  # The hindmost's way leads past the others.
            last = max(
                (errand.starts[i] for i in robots), key=lambda p: math.dist(p[:2], errand.goal[:2])
            )
            start = (last[0], last[1], errand.centre[2])
        if (track := (yield from self._track(errand, start, floor, beside=splits))) is None:
            return None
        narrowing = Narrowing(
            track,
            errand.slots,
            self._file_spacing(speed),
            turn=self._swarm.turn,
            heading=errand.turned,
        )
        if floor and not self._swarm.safety.together:
            yield from narrowing.lay_out(floor, self.sizes, errand.starts, splits=splits)
        troubles = (yield from self._troubles(errand, track, narrowing, floor)) if splits else []
        until = troubles[0][0] if troubles else math.inf
        if formed and until >= _WORTH_SETTING_OUT:
            return Route(track, narrowing, until)
        radius = max(math.hypot(x, y) for x, y, _ in errand.slots)
        front = max(
            track.locate(errand.starts[i], 2 * self._file_spacing(speed) * len(robots))
            for i in robots
        )
        at = _meeting(front + radius, troubles, narrowing, track.length)
        heading = track.course(at) if self._swarm.turn else errand.turned
        if last_leg := at == track.length:
            if errand.formed:  # One by one, they need no way that is wide enough for all.
                track = (
                    yield from self._track(errand._replace(formed=False), start, floor, beside=True)
                ) or track
                at = track.length
            heading = heading if errand.heading is None else errand.heading
        centre = errand.goal if last_leg else track.at(at)
        slots = [add(centre, rotate(errand.slots[i], heading))[:2] for i in robots]
        fits = all(floor.clearance(*p) >= self.sizes.least and self.sizes.holds(p) for p in slots)
        request = team.Request(
            starts=[errand.starts[i][:2] for i in robots],
            way=track.until(at),
            slots=slots * fits,
            kinds=[self._kind(i, errand.slots[i]) for i in robots],
            radius=min(robot.radius for robot in self._swarm.robots),
        )
        plan = yield from team.plan(request, floor, self.sizes)
        barred = not fits and self.clutter.blocks(np.array(slots), self.sizes.least)
        return plan and TeamLeg(track, robots, plan, centre, heading, last_leg, slots * barred)

    def _kind(self, index: int, slot: Vector) -> object:
        robot, trades = self._swarm.robots[index], self._swarm.assign == "nearest"
        return (
            (robot.kinematics.on_floor, robot.radius, robot.downwash, slot[2]) if trades else index
        )

    def _file_spacing(self, speed: float) -> float:
        fleet, worst = self._fleet, self._fleet.worst
        speed = min(speed, FILE_SPEED, fleet.speed)
        spacing = 2 * (worst.radius + worst.margin) + worst.buffer + fleet.look_ahead[1]
        return (
            spacing
            + fleet.stopping(speed)
            + fleet.reach(speed) * self._swarm.safety.avoid_collisions
        )

    def _track(
        self, errand: Errand, start: Vector, floor: Floor, *, beside: bool
    ) -> Work[Track | None]:
        """Return the way to the goal; or to `beside` it, if no robot can stand on it."""
        sizes, goal = self.sizes, errand.goal
        end = (yield from self._free_place(floor, goal[:2])) if beside else goal[:2]
        way: Way | None = None if end is None else [start[:2], end]
        if floor and end:
            rigid = self._swarm.safety.together or self._swarm.trail
            turns = self._swarm.turn and not rigid
            width = max(abs(y) if turns else math.hypot(x, y) for x, y, _ in errand.slots)
            wanted, elbow_room = (width + sizes.keep, _ROOMY) if errand.formed else (0.0, _SNUG)
            for radius in (rigid * width + sizes.keep + 0.01, rigid * width + sizes.least):
                if way := (
                    yield from planning(
                        floor, start, end, radius, wanted, sizes.bounds, None, elbow_room
                    )
                ):
                    break
        elif (fence := self._swarm.safety.fence) and end:
            slots = [rotate(slot, errand.turned) for slot in errand.slots]
            turns = self._swarm.turn or self._swarm.trail or errand.heading is not None
            found = yield from group_way(fence, start, goal, slots, self._fleet, turns=turns)
            way = [point[:2] for point in found or ()]
        if not way:
            return None
        if math.dist(way[0], way[-1]) < 1e-3:  # A way needs a direction.
            way = [add(start, rotate((-1e-3, 0.0, 0.0), errand.turned))[:2], way[-1]]
        marks = [0.0, *accumulate(map(math.dist, way, way[1:]))]
        climb = (goal[2] - start[2]) / marks[-1]
        return Track([(x, y, start[2] + climb * s) for (x, y), s in zip(way, marks, strict=True)])

    def _free_place(self, floor: Floor, goal: Point) -> Work[Point | None]:
        """Return the nearest place at which a robot has room, on this side of any wall."""
        room = floor.clearance(*goal)
        if room >= self.sizes.keep + 0.02:
            return goal
        tight = goal if room >= self.sizes.least + 0.005 else None
        for ring in np.arange(_RING, _BESIDE + 0.001, _RING).tolist():
            angles = np.linspace(0.0, math.tau, math.ceil(math.tau * ring / _RING), endpoint=False)
            places = np.add(goal, ring * np.column_stack([np.cos(angles), np.sin(angles)]))
            yield 3 * LINE + 10.0 * len(places)
            clearances = floor.clearances(places)
            for k in np.argsort(-clearances, kind="stable")[:_TRIED].tolist():
                place = (float(places[k, 0]), float(places[k, 1]))
                enough = self.sizes.least + 0.005 if tight is None else self.sizes.keep + 0.02
                if clearances[k] >= enough and self.sizes.holds(place):
                    yield LINE
                    if not floor.is_clear(goal, place, 0.0):
                        continue
                    if clearances[k] >= self.sizes.keep + 0.02:
                        return place
                    tight = place
        return tight

    def _troubles(
        self, errand: Errand, track: Track, narrowing: Narrowing, floor: Floor
    ) -> Work[list[tuple[float, float]]]:
        """Return from where to where along the way the formation cannot travel as one."""
        found, sizes, half = [], self.sizes, narrowing.file_length / 2
        for first, last in narrowing.stretches:
            ends = max(narrowing.share(0.0), narrowing.share(track.length))
            inside = first > 0.0 and last < track.length
            passes = (inside or not ends) and narrowing.file_length <= _LONGEST_FILE
            for at in np.arange(first, last, _SAMPLE).tolist() if passes else ():
                heading = track.course(at) if self._swarm.turn else errand.turned
                places = np.add(narrowing.slots(at, heading), track.at(at))[:, :2]
                gaps = np.linalg.norm(places[:, None] - places, axis=2) + np.eye(len(places))
                bend = math.remainder(
                    track.course(at + half, 0.2) - track.course(at - half, 0.2), math.tau
                )
                passes = (
                    gaps.min() >= closest(self._fleet)
                    and abs(bend) * narrowing.share(at) <= _SHARPEST_FILE
                    and floor.clearances(places).min() >= sizes.least
                    and not self.clutter.blocks(places, sizes.comfort + 0.2)
                )
                yield 2 * LINE
                if not passes:
                    break
            if not passes:
                found.append((max(first, 0.0), last))
        yield 10 * LINE
        turned = track.course(0.0) if self._swarm.turn else errand.turned
        if not self._can_turn(floor, track.at(0.0), errand, errand.turned, turned):
            found.insert(0, (0.0, 0.0))
        turned = track.course(track.length) if self._swarm.turn else errand.turned
        face = turned if errand.heading is None else errand.heading
        beside = math.dist(track.points[-1][:2], errand.goal[:2]) > 0.0
        if beside or not self._can_turn(floor, errand.goal, errand, turned, face):
            found.append((max(track.length - _WORTH_SETTING_OUT, 0.0), track.length))
        return sorted(found)

    def _can_turn(
        self, floor: Floor, centre: Vector, errand: Errand, first: float, last: float
    ) -> bool:
        angles = first + np.linspace(0.0, math.remainder(last - first, math.tau), 12)
        places = [
            add(centre, rotate(slot, angle)) for angle in angles.tolist() for slot in errand.slots
        ]
        return bool(floor.clearances(places).min() >= self.sizes.least)


def _meeting(
    least: float, troubles: Sequence[tuple[float, float]], narrowing: Narrowing, length: float
) -> float:
    """Return where along the way, from `least` on, the robots should form up; else its length."""
    at = least
    for first, last in (*troubles, (length, length)):
        at = next((end for begin, end in narrowing.stretches if begin < at < end), at)
        if first - at >= _WORTH_FORMING:
            return at
        at = max(at, last)
    return length
