"""A member whose battery is low leaves and parks or flies home, and a spare takes its place."""

from leader_selection.errors import InputError, RunError
from leader_selection.master.flights import Flights
from leader_selection.master.formation import Formation
from leader_selection.master.membership import MemberList
from leader_selection.master.roster import Roster
from leader_selection.protocol.causes import Cause, Code
from leader_selection.protocol.members import Role
from leader_selection.protocol.messages import Status
from leader_selection.scenario.model import Scenario
from leader_selection.scenario.sections.presets import traits

_LOW_FOR = 3.0
"""Seconds for which a battery must read low: its voltage dips as the robot sets off."""

_SPARE, _CHARGED = 0.1, 0.9
"""The share of a full charge that a spare has over its low level; that one which left for its
battery must have again."""


class Batteries:
    """All that it has decided stands in the roles, so a master that restarts goes on from there."""

    def __init__(
        self,
        scenario: Scenario,
        members: MemberList,
        formation: Formation,
        roster: Roster,
        flights: Flights,
    ) -> None:
        self.problem: Cause | None = None
        self._scenario, self._members = scenario, members
        self._formation, self._roster, self._flights = formation, roster, flights
        self._watched = {
            i: robot.battery for i, robot in enumerate(scenario.robots) if robot.battery
        }
        self._low: dict[int, float] = {}
        self._flying_home = frozenset(
            i
            for i, battery in self._watched.items()
            if battery.park is None and traits(scenario.robots[i]).arms
        )

    def homeward(self) -> frozenset[int]:
        """Return the drones that have left for their battery, and have no place to park."""
        return self._flying_home and self._flying_home & self._members.members.having(Role.SPENT)

    def review(self, step: float) -> None:
        """Take in the last `step` seconds of a run that goes, and begin one change if it is due."""
        if not self._watched:
            return
        present, members, names = self._roster.present(), self._members, self._scenario.names
        self._low = {
            i: self._low.get(i, 0.0) + step
            for i, battery in self._watched.items()
            if i in present and 0.0 <= present[i].charge < battery.low
        }
        if members.busy or not members.confirmed:
            return
        self.problem = None
        for leaver in sorted(members.members.having(Role.VACANT)):
            if (spare := self._spare_for(leaver)) is not None:
                self._formation.hand_on(leaver, spare)
                members.join(spare, {leaver: members.members.roles[leaver] & ~Role.VACANT})
                return
            self.problem = Cause(
                Code.LOW_BATTERY, (names[leaver], "no spare is ready for its place")
            )
        for i in (i for i, lasted in self._low.items() if lasted >= _LOW_FOR):
            try:
                self._send_out(i)
            except (InputError, RunError) as error:
                self.problem = Cause(Code.LOW_BATTERY, (names[i], f"it cannot leave: {error}"))
            return

    def _send_out(self, agent: int) -> None:
        if self._scenario.safety.together:
            raise RunError("it carries a load with the others")
        if agent in self._flying_home:
            if self._members.members.now == {agent}:
                self._flights.go_home()
            else:
                self._members.leave(agent, None, Role.SPENT | Role.VACANT)
            return
        park = self._watched[agent].park or self._scenario.start.positions[agent]
        self._members.leave(agent, park, Role.SPENT | Role.VACANT)

    def _spare_for(self, leaver: int) -> int | None:
        """Return the fullest of those that may come. One that an operator sent out stays out."""
        robots, roles = self._scenario.robots, self._members.members.roles

        def may_come(i: int, status: Status) -> bool:
            battery, (own, other) = robots[i].battery, (robots[i], robots[leaver])
            alike = (
                own.kinematics.on_floor == other.kinematics.on_floor and own.radius <= other.radius
            )
            if roles[i] & Role.SPENT:
                return alike and status.charge >= _CHARGED
            full = battery is None or status.charge >= battery.low + _SPARE
            return alike and full and roles[i] == Role.OUT and i in self._scenario.start.absent

        heard = self._roster.heard().items()
        spares = [(s.charge, -i) for i, s in heard if not s.problem and may_come(i, s)]
        return -max(spares)[1] if spares else None
