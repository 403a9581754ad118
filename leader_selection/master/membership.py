"""The master's part in a change of members. `protocol.members` says why it is safe."""

import math
from collections.abc import Mapping

from leader_selection.errors import InputError, RunError
from leader_selection.master.dispatcher import Dispatcher
from leader_selection.master.roster import STATUS_TIMEOUT, Roster
from leader_selection.protocol.arrival import allowance
from leader_selection.protocol.causes import Cause, Code
from leader_selection.protocol.clock import RunClock
from leader_selection.protocol.config import SwarmConfig
from leader_selection.protocol.members import Members, Role, graph_among
from leader_selection.protocol.messages import Membership, Status
from leader_selection.protocol.orders import SERIALS_PER_SECOND, OrderBook
from leader_selection.scenario.itinerary import check_places
from leader_selection.scenario.model import Scenario
from leader_selection.theory.vectors import ZERO, Vector
from leader_selection.world.model import Disc

_OVERLAP, _HANDING_OVER = 2.0, 10.0
"""Network timeouts for which the old and the new members both count: at least, so that new
neighbours meet and old beacons lapse; and at most, for a leader that leaves."""

_PARKED = 0.06
"""Metres from its place within which a robot has parked."""

_STRIDE, _PATIENCE = 0.2, 30.0
"""One that parks is given up if it does not move so many metres in so many seconds."""

_LONGEST_PARKING = 600.0
"""Seconds after which it is given up, though it moves."""

_SAID = 5.0
"""Seconds for which a change waits until it is called stuck, and for which a failure is told."""


class MemberList:
    """`leave`, `join` and `remove` raise InputError or RunError. Call `review` on each tick."""

    def __init__(
        self,
        scenario: Scenario,
        swarm: SwarmConfig,
        roster: Roster,
        dispatcher: Dispatcher,
        book: OrderBook,
        clock: RunClock,
    ) -> None:
        self.places: tuple[Vector, ...] = ()
        """Once a robot has left: where each that is no member parks or stands; zero if unknown."""
        self._scenario, self._swarm, self._book = scenario, swarm, book
        self._roster, self._dispatcher, self._clock = roster, dispatcher, clock
        self._confirmed_at = math.inf
        self._own = False
        """Whether this master has started the run, or has issued a version itself."""
        self._parking: dict[int, tuple[Vector, float, float]] = {}
        """Of each: where it last was, for how long it has not moved from there, and in all."""
        self._failure: tuple[Cause, float] | None = None
        self._adopt(Membership())

    @property
    def members(self) -> Members:
        """Who is in the group."""
        return self._roster.members

    @property
    def confirmed(self) -> bool:
        """Whether majorities have the last version, or nobody moves yet."""
        heard, record = self._roster.heard(), self.members.record
        if heard and not self._book.orders.starts:
            return True
        return self.members.has_quorum({i for i, s in heard.items() if s.members == record})

    @property
    def may_change(self) -> bool:
        """Whether the next version may be issued."""
        return self.confirmed and (self._own or not self.members.record.changing)

    @property
    def problem(self) -> Cause | None:
        """Why a change does not end, or has just failed."""
        now, members = self._clock.uptime, self.members
        if members.record.changing and now - self._issued_at > _SAID and not self.confirmed:
            missing = sorted(members.linked - self._roster.heard().keys())
            return Cause(Code.MEMBERS_STUCK, (", ".join(self._swarm.names[i] for i in missing),))
        return self._failure[0] if self._failure and now - self._failure[1] < _SAID else None

    def outsiders(self) -> list[Disc]:
        """Return the robots that are no members, where they stand."""
        last, roles, robots = self._roster.last, self.members.roles, self._swarm.robots
        discs = []
        for i in sorted(self.members.out):
            place = self.places[i] if self.places else ZERO
            place = last[i].position if i in last and last[i].position != ZERO else place
            if place != ZERO and not roles[i] & Role.REMOVED:
                discs.append((place[0], place[1], 1.6 * robots[i].radius))
        return discs

    def hear(self, status: Status) -> None:
        """Take what an agent holds, which may be from before a restart."""
        if status.members > self.members.record:
            self.places = ()
            self._adopt(status.members)
        if status.members == self.members.record and not self.places:
            self.places = status.places

    def begin(self) -> None:
        """Note that this master starts the run."""
        self._own = True

    def leave(self, agent: int, park: Vector | None = None, flags: int = 0) -> None:
        """Take `agent` out of the group, or send one that is out to another place."""
        name, last = self._swarm.names[agent], self._roster.last.get(agent)
        role = self.members.roles[agent] & ~Role.PARKS
        if self.members.now == {agent}:
            raise InputError(f"{name} is the last member; let another join first")
        check_places(self._scenario, [park] if park else [], None, "its parking place", agent)
        if park and agent not in self._roster.heard():
            raise RunError(
                f"{name} is not heard, and cannot park; give no place, to leave it there"
            )
        moved = agent in self.members.now and self._book.orders.starts
        role |= Role.OUT | flags | Role.PARKS * bool(park) | Role.PLACED * bool(moved or park)
        self._change({agent: role})
        self._place(agent, park or (last.position if last else ZERO))

    def join(self, agent: int, others: Mapping[int, int] | None = None) -> None:
        """Take `agent` into the group, and give `others` their new roles with it."""
        name, status = self._swarm.names[agent], self._roster.heard().get(agent)
        if agent in self.members.now:
            return
        if status is None or (status.problem and status.code != Code.GROUNDED):
            why = f"is held: {status.problem}" if status else "is not heard; start its agent"
            raise RunError(f"{name} cannot join, as it {why}")
        self._change({**(others or {}), agent: self.members.roles[agent] & Role.FORMER})

    def remove(self, agent: int) -> None:
        """Take the operator's word that `agent`'s robot is no longer among the others."""
        name, members = self._swarm.names[agent], self.members
        if agent in self._roster.heard() or self._clock.uptime < STATUS_TIMEOUT:
            raise RunError(f"{name} may still be heard; switch it off, and take it away first")
        if members.now == {agent}:
            raise InputError(f"{name} is the last member; let another join first")
        if not (self._own or self.may_change):
            raise RunError(
                "the master has restarted, and hears too few to know who the members are; bring "
                "more of them back, or start the swarm anew"
            )
        role = members.roles[agent] & (Role.SPENT | Role.VACANT) | Role.OUT | Role.REMOVED
        self._issue({agent: role}, changing=members.record.changing and members.before != {agent})

    def review(self, *, going: bool) -> None:
        """End a change once that is safe, and see those who park to their places."""
        if not self.members.record.version:
            return
        if not self.confirmed:
            self._confirmed_at = math.inf
            return
        members, now = self.members, self._clock.uptime
        self._confirmed_at = min(self._confirmed_at, now)
        if not self.may_change:
            self._issue({}, changing=True)
            return
        if members.record.changing:
            waited = (now - self._confirmed_at) / self._swarm.timeout
            leaving = self._dispatcher.leaders & members.before & members.out
            if waited >= (_HANDING_OVER if leaving & self._roster.heard().keys() else _OVERLAP):
                self._issue({}, changing=False)
            return
        heard, roles = self._roster.heard(), members.roles
        news = {i: roles[i] & ~Role.REMOVED for i in members.having(Role.REMOVED) if i in heard}
        for i in members.having(Role.PARKS) if going else ():
            if self._has_stopped(i, heard.get(i)):
                news[i] = roles[i] & ~Role.PARKS
        if news:
            self._issue(news, changing=False)

    def _has_stopped(self, agent: int, status: Status | None) -> bool:
        """Return whether one that parks is there, or never will be."""
        last, robot = self._roster.last.get(agent), self._swarm.robots[agent]
        if last is None and self._clock.uptime < _SAID:
            return False
        here, axes = last.position if last else ZERO, 3 - robot.kinematics.on_floor
        mark, still, spent = self._parking.get(agent, (here, 0.0, 0.0))
        mark, still = (here, 0.0) if math.dist(here, mark) > _STRIDE else (mark, still)
        self._parking[agent] = (mark, still + self._clock.step, spent + self._clock.step)
        gap = math.dist(here[:axes], self.places[agent][:axes]) if self.places else math.inf
        there = gap <= _PARKED + allowance([robot])
        if not there and status and still < _PATIENCE and spent < _LONGEST_PARKING:
            return False
        if not there:
            cause = Cause(Code.NOT_PARKED, (self._swarm.names[agent], *here[:2]))
            self._failure = (cause, self._clock.uptime)
        self._place(agent, self.places[agent] if there else here)
        return True

    def _place(self, agent: int, place: Vector) -> None:
        places = list(self.places or [ZERO] * self._swarm.size)
        places[agent] = place
        self.places = tuple(places)
        self._parking.pop(agent, None)

    def _change(self, news: Mapping[int, int]) -> None:
        members = self.members
        if not self.may_change:
            raise RunError(
                "too few members are heard for a change to be safe; bring them back, or take them "
                "away and run `leader-selection remove NAME`"
            )
        voters_change = any(bool(role & Role.OUT) != (i in members.out) for i, role in news.items())
        running = bool(self._book.orders.starts)
        self._issue(news, changing=members.record.changing or (voters_change and running))

    def _issue(self, news: Mapping[int, int], *, changing: bool) -> None:
        members = self.members
        roles = [news.get(i, role) & ~Role.FORMER for i, role in enumerate(members.roles)]
        for i in members.before if changing else ():
            roles[i] |= Role.FORMER * (not roles[i] & Role.REMOVED)
        time, self._own = self._clock.time, True
        version = max(members.record.version + 1, int(time * SERIALS_PER_SECOND))
        self._adopt(Membership(version, time, changing, bytes(roles)))

    def _adopt(self, record: Membership) -> None:
        self._roster.members = members = self._swarm.members(record)
        self.busy = record.changing or bool(members.having(Role.PARKS))
        """Whether the group must stand, as a change is under way or a robot parks."""
        self._dispatcher.graph = graph_among(self._scenario.graph, self._swarm.size, members)
        self._confirmed_at, self._issued_at = math.inf, self._clock.uptime
