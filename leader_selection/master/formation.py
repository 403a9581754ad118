"""The formation that is in force, and who has which of its slots."""

import math
from collections.abc import Sequence
from dataclasses import replace

from leader_selection.errors import InputError
from leader_selection.master.guidance import Guidance
from leader_selection.master.roster import STATUS_TIMEOUT, Roster
from leader_selection.navigation.assignment import nearest_slots
from leader_selection.navigation.navigator import GroupState, Navigator
from leader_selection.protocol import screening
from leader_selection.protocol.clock import RunClock
from leader_selection.protocol.config import SwarmConfig
from leader_selection.protocol.members import Role
from leader_selection.protocol.messages import PATH_POINTS
from leader_selection.scenario.itinerary import reformed
from leader_selection.scenario.mission import NamedShape, Reform
from leader_selection.scenario.model import Scenario
from leader_selection.theory.vectors import ZERO, Vector, add, mean, subtract
from leader_selection.world.model import Disc

_UNNAMED = NamedShape()


class Formation:
    """After a restart it learns them from the agents. The navigator knows only the members."""

    def __init__(
        self,
        scenario: Scenario,
        swarm: SwarmConfig,
        guidance: Guidance,
        roster: Roster,
        clock: RunClock,
    ) -> None:
        self.centre = scenario.centre
        self.number = 0
        """Counts the changes."""
        self.offsets: tuple[Vector, ...] = ()
        """Those of the last change; empty if this master does not know them all."""
        self.shape = scenario.shape
        """What they are drawn anew from when members change; else empty."""
        self.seated = scenario.members
        """Those whose slots count. They follow the members, once a change of those is over."""
        self.known = False
        """Whether the run has begun, and this master knows the shape that the agents have."""
        self._scenario, self._swarm = scenario, swarm
        self._guidance, self._roster, self._clock = guidance, roster, clock
        self._trades = 0
        if swarm.assign == "nearest":
            nearest_slots(swarm.offsets, swarm.offsets, swarm.robots, 0.0)  # Loads SciPy now.
        if scenario.mission or swarm.absent:
            self.navigate()
            self._seat(swarm.offsets)

    @property
    def motion(self) -> tuple[tuple[Vector, ...], ...]:
        """What turning and narrowing add to each slot, how fast that changes, and any paths."""
        if not (self.known and (navigator := self._guidance.navigator)):
            return (), (), ()
        shape, paths = navigator.shape, navigator.paths
        return (
            self._of_all(shape.shifts),
            self._of_all(shape.rates),
            self._of_all(paths, PATH_POINTS),
        )

    @property
    def slots(self) -> Sequence[Vector]:
        """Each robot's place about the centre, once the formation has come to rest."""
        if navigator := self._guidance.navigator:
            return self._of_all(navigator.resting_slots())
        return self.nominal

    @property
    def nominal(self) -> tuple[Vector, ...]:
        """Each robot's slot about the centre, before any turn."""
        return tuple(subtract(offset, self.centre) for offset in self._in_force())

    def navigate(self) -> Navigator:
        """Return the navigator, which a swarm without walls or turns needs only from now on."""
        if self._guidance.navigator is None:
            self._guidance.navigator = Navigator(self._swarm, self._guidance.speed)
            self._seat(self._in_force())
        return self._guidance.navigator

    def begin(self) -> None:
        """Give out the slots, as the run starts."""
        self.known = True
        self.follow_members()
        if self._swarm.assign == "nearest":
            self._reform(self._in_force())

    def change(self, offsets: Sequence[Vector], shape: NamedShape = _UNNAMED) -> None:
        """Give the agents a named `shape`, or else `offsets`, centred where the old ones were."""
        step = Reform(shape, () if shape.shape else tuple(offsets))
        if fault := screening.vectors_fault(step.offsets, self._swarm.dimension):
            raise InputError(f"the formation is refused: {fault}")
        offsets = reformed(self._scenario, self.seated, step)
        self.shape = shape if self._scenario.close_gaps else _UNNAMED
        self._reform(tuple(add(offset, self.centre) for offset in offsets))

    def hand_on(self, leaver: int, spare: int) -> None:
        """Give `spare` the slot of `leaver`, unless slots are drawn anew. Neither is a member."""
        if not self.shape.shape and leaver != spare:
            offsets = list(self._in_force())
            offsets[leaver], offsets[spare] = offsets[spare], offsets[leaver]
            self.offsets, self.number = tuple(offsets), self.number + 1

    def follow_members(self) -> None:
        """Seat those who are members now. Gaps are closed only once those who leave are away."""
        members = self._roster.members
        if not self.known or (now := sorted(members.now)) == self.seated:
            return
        navigator, joins = self.navigate(), not members.now <= {*self.seated}
        if members.record.changing or (members.having(Role.PARKS) and not joins):
            if navigator.paths:
                navigator.forget()
            return
        self.seated = now
        if self.shape.shape:
            self._reform(self._redrawn(), glides=not joins)
        else:
            self._seat(self._in_force())

    def brief(self, outsiders: Sequence[Disc]) -> None:
        """Pass on what the statuses say, and after a restart the shape that the agents hold."""
        roster = self._roster
        informed = roster.last.keys() >= roster.members.now or self._clock.uptime > STATUS_TIMEOUT
        if not self.known and self._clock.running and informed:
            self._resume()
        elif self.known and self.number and not self.offsets and self._recall():
            self._seat(self.offsets)
        if navigator := self._guidance.navigator:
            troubled = roster.troubled() | roster.members.out
            held = {k for k, i in enumerate(self.seated) if i in troubled}
            behind = max((status.behind for status in roster.present().values()), default=0.0)
            navigator.group = GroupState(roster.places(self.seated), held, behind, outsiders)

    def take_trades(self) -> None:
        """Make a change of formation of it, if robots have traded their slots on the way."""
        navigator = self._guidance.navigator
        if navigator and (shape := navigator.shape).trades != self._trades:
            self.offsets = self._with(
                self._in_force(), [add(d, self.centre) for d in shape.nominal]
            )
            self.number, self._trades = self.number + 1, shape.trades

    def _resume(self) -> None:
        found, swarm = self._roster.last, self._swarm
        self.known, self.seated = True, sorted(self._roster.members.now)
        worked = any(status.bookmark.number or status.members.version for status in found.values())
        if self.number and not self.offsets:
            self._recall()
        if not (worked or self._guidance.navigator):
            return
        shape = self.navigate().shape
        if self.shape.shape and worked:  # The last master may have left that undone.
            self._reform(self._redrawn(), glides=False)
        self._seat(self._in_force())
        shifts = [found[i].shift if i in found else ZERO for i in self.seated]
        shape.resume(shifts, turned=worked or swarm.turn or swarm.face_goal or swarm.trail)

    def _recall(self) -> bool:
        """Piece the offsets together from the agents' own. Return whether that was possible.

        A member that has missed them gets a slot that is left of a named shape or the scenario's.
        """
        current = {i: s for i, s in self._roster.last.items() if s.formation == self.number}
        self.shape = next((status.shape for status in current.values()), self.shape)
        seated, usual = {*self.seated}, self._swarm.offsets
        told = {status.offset for status in current.values()}
        left = [offset for offset in usual if offset not in told]
        if current.keys() >= seated:
            self.offsets = self._in_force()
        elif not self._roster.last.keys() >= seated:
            return False
        elif self.shape.shape:
            self.offsets, self.number = self._redrawn(), self.number + 1
        elif current and len(left) + len(current) == len(usual):
            slots = (current[i].offset if i in current else left.pop(0) for i in range(len(usual)))
            self.offsets, self.number = tuple(slots), self.number + 1
        return bool(self.offsets)

    def _redrawn(self) -> tuple[Vector, ...]:
        """Return the shape for those seated; or the slots in force, if they cannot take that."""
        try:
            offsets = reformed(self._scenario, self.seated, Reform(self.shape))
        except InputError:
            return self._in_force()
        return tuple(add(offset, self.centre) for offset in offsets)

    def _reform(self, offsets: tuple[Vector, ...], *, glides: bool = True) -> None:
        swarm, navigator = self._swarm, self._guidance.navigator
        places, robots = self._roster.places(self.seated), [swarm.robots[i] for i in self.seated]
        if swarm.assign == "nearest" and places:
            heading = navigator.shape.heading if navigator else 0.0
            taken = [offsets[i] for i in self.seated]
            offsets = self._with(offsets, nearest_slots(taken, places, robots, heading))
        self.offsets = offsets
        self.number += 1
        glides = glides and swarm.assign == "nearest" and any(robot.max_speed for robot in robots)
        self._seat(offsets, places if glides else ())

    def _seat(self, offsets: Sequence[Vector], places: Sequence[Vector] = ()) -> None:
        if (navigator := self._guidance.navigator) is None:
            return
        swarm, seated, group = self._swarm, self.seated, navigator.group
        taken, names = tuple(offsets[i] for i in seated), tuple(swarm.names[i] for i in seated)
        robots, even = (
            tuple(swarm.robots[i] for i in seated),
            math.dist(mean(taken), self.centre) < 1e-6,
        )
        navigator.regroup(replace(swarm, names=names, robots=robots, offsets=taken))
        navigator.shape.reform(taken, places, None if even else self.centre)
        self.brief(group.outsiders)

    def _in_force(self) -> tuple[Vector, ...]:
        """Return the offsets. After a restart, only the agents know them."""
        told = {i: s.offset for i, s in self._roster.last.items() if s.formation == self.number}
        return self.offsets or tuple(told.get(i, d) for i, d in enumerate(self._swarm.offsets))

    def _with(self, offsets: Sequence[Vector], taken: Sequence[Vector]) -> tuple[Vector, ...]:
        own = dict(zip(self.seated, taken, strict=True))
        return tuple(own.get(i, offset) for i, offset in enumerate(offsets))

    def _of_all(self, vectors: Sequence[Vector], each: int = 1) -> tuple[Vector, ...]:
        """Return the vectors of those seated, `each` to a robot, with zeros for the others."""
        if not vectors or len(self.seated) == self._swarm.size:
            return tuple(vectors)
        spread = [ZERO] * (each * self._swarm.size)
        for k, i in enumerate(self.seated):
            spread[each * i : each * (i + 1)] = vectors[each * k : each * (k + 1)]
        return tuple(spread)
