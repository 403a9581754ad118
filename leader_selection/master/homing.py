"""Takes drones home: up to heights of their own, across, down, and to the ground.

All end one leg before any begins the next. So while they cross, those whose ways come near are at
different heights, and while they climb or descend, each is above a place of its own.
"""

import math
from collections.abc import Collection
from dataclasses import dataclass

from leader_selection.master.roster import Roster
from leader_selection.navigation.layers import Way, choose_heights
from leader_selection.protocol.arrival import allowance
from leader_selection.protocol.causes import Cause, Code
from leader_selection.protocol.config import SwarmConfig
from leader_selection.protocol.fleet import survey
from leader_selection.protocol.flight import ON_THE_GROUND, Leg
from leader_selection.protocol.members import Role
from leader_selection.protocol.messages import Status
from leader_selection.scenario.model import Scenario
from leader_selection.scenario.sections.presets import traits
from leader_selection.theory.vectors import ZERO, Vector
from leader_selection.vehicle.cruise import least_spacing

_FINAL = 3.0
"""Metres above its home from which a drone lands by itself. GPS is that unsure of the ground."""

_PATIENCE = 20.0
"""Seconds for which a drone may get no nearer, before that is told and nobody waits for it."""


@dataclass
class _Trip:
    corners: list[tuple[Leg, Vector]]
    """Those yet to reach. The last, which is the home, stays."""
    nearest: float = math.inf
    stalled_for: float = 0.0

    @property
    def leg(self) -> Leg:
        return self.corners[0][0]


class Homing:
    """Plans from where the drones are, so a master that restarts only plans again."""

    def __init__(self, scenario: Scenario, swarm: SwarmConfig, roster: Roster) -> None:
        self._homes = [self._on_the_ground(place) for place in scenario.start.positions]
        self._scenario, self._swarm, self._roster = scenario, swarm, roster
        self._trips: dict[int, _Trip] = {}

    @staticmethod
    def _on_the_ground(place: Vector) -> Vector:
        return place[0], place[1], 0.0

    @property
    def places(self) -> tuple[Vector, ...]:
        """Where each drone is to end."""
        return tuple(map(self._lowest, range(self._swarm.size)))

    @property
    def broadcast(self) -> tuple[bytes, tuple[Vector, ...]]:
        """The `legs` and `homeward` of `RunControl`."""
        if not self._trips:
            return b"", ()
        trips = map(self._trips.get, range(self._swarm.size))
        corners = [trip.corners[0] if trip else (Leg.NONE, ZERO) for trip in trips]
        return bytes(leg for leg, _ in corners), tuple(place for _, place in corners)

    @property
    def problem(self) -> Cause | None:
        """Which drone gets no nearer to its home."""
        for i, trip in self._trips.items():
            if trip.stalled_for > _PATIENCE:
                return Cause(Code.NOT_HOME, (self._swarm.names[i], *self._roster.last[i].position))
        return None

    @property
    def busy(self) -> bool:
        """Whether the group must stand. Under the guard, it need only let a drone climb clear."""
        last = Leg.CLIMB if self._swarm.safety.avoid_collisions else Leg.LAND
        return any(self._trips[i].leg <= last for i in self.under_way())

    def hear(self, status: Status) -> None:
        """Note where a real drone took off."""
        if status.telemetry.home:
            self._homes[status.sender] = status.telemetry.home[0]
        elif not status.orders.starts and self._swarm.robots[status.sender].driver == "hardware":
            self._homes[status.sender] = self._on_the_ground(status.position)

    def has_landed(self, agent: int) -> bool:
        """Return whether the drone is on the ground. A simulated one only goes there."""
        if (status := self._roster.heard().get(agent)) is None:
            return False
        if traits(self._swarm.robots[agent]).takes_off:
            return status.code in ON_THE_GROUND
        return self._is_at(agent, self._lowest(agent))

    def under_way(self) -> list[int]:
        """Return those that are going home, and are not held, missing or stuck."""
        return [
            i
            for i, trip in self._trips.items()
            if self._is_free(i) and trip.stalled_for <= _PATIENCE and not self.has_landed(i)
        ]

    def review(self, agents: Collection[int], seconds: float) -> None:
        """Have just these `agents` go home, which they have had so many `seconds` to do."""
        if not (agents or self._trips):
            return
        self._trips = {i: trip for i, trip in self._trips.items() if i in agents}
        self._plan([i for i in agents if i not in self._trips and self._is_free(i)])
        moving = self.under_way()
        behind = min(
            (self._trips[i].leg for i in moving if not self._ends_leg(i)), default=Leg.LAND
        )
        for i, trip in self._trips.items():
            if not self._is_free(i) or self.has_landed(i):
                trip.nearest, trip.stalled_for = math.inf, 0.0
            elif len(trip.corners) > 1 and self._is_at(i, trip.corners[0][1]):
                trip.nearest, trip.stalled_for = math.inf, 0.0
                if not self._ends_leg(i) or trip.leg < behind or trip.leg is Leg.DESCEND:
                    trip.corners.pop(0)
            elif (
                gap := math.dist(self._roster.last[i].position, trip.corners[0][1])
            ) < trip.nearest - self._reach(i):
                trip.nearest, trip.stalled_for = gap, 0.0
            else:
                trip.stalled_for += seconds

    def _is_free(self, agent: int) -> bool:
        status = self._roster.heard().get(agent)
        return status is not None and status.code in ("", Code.LANDING)

    def _reach(self, agent: int) -> float:
        robot = self._swarm.robots[agent]
        return robot.radius + allowance([robot]) / 2

    def _is_at(self, agent: int, place: Vector) -> bool:
        return math.dist(self._roster.last[agent].position, place) <= self._reach(agent)

    def _ends_leg(self, agent: int) -> bool:
        (leg, place), *rest = self._trips[agent].corners
        return bool(rest) and rest[0][0] is not leg and self._is_at(agent, place)

    def _lowest(self, agent: int) -> Vector:
        """Return its home, or the nearest to it that `safety.bounds` allows."""
        (x, y, z), bounds = self._homes[agent], self._swarm.safety.bounds
        own = survey(self._swarm).robots[agent]
        return x, y, max(z, bounds[2][0] + own.radius + own.margin + own.buffer) if bounds else z

    def _plan(self, agents: list[int]) -> None:
        if not agents:
            return
        swarm, last, fleet = self._swarm, self._roster.last, survey(self._swarm)
        ways = {i: self._way(last[i].position, self._homes[i], i) for i in agents}
        others: list[Way] = [
            [place for _, place in self._trips[i].corners]
            if i in self._trips
            else [status.position]
            for i, status in last.items()
            if i not in agents and not self._roster.members.roles[i] & Role.REMOVED
        ]
        worst, apart, bounds = (
            fleet.worst,
            least_spacing(fleet) + 2 * fleet.worst.buffer,
            swarm.safety.bounds,
        )
        above = apart + max(worst.downwash - 2 * worst.radius, 0.0)
        ceiling = bounds[2][1] - apart / 2 if bounds else math.inf
        for i, z in choose_heights(ways, others, apart, above, ceiling).items():
            (start, *corners), home = ways[i], self._lowest(i)
            final = (home[0], home[1], min(start[2], home[2] + _FINAL))
            route = [(Leg.CLIMB, (start[0], start[1], z))]
            route += [(Leg.CROSS, (x, y, z)) for x, y, _ in corners]
            if math.dist(start[:2], home[:2]) <= 2 * self._reach(i):
                route = []
            self._trips[i] = _Trip([*route, (Leg.DESCEND, final), (Leg.LAND, home)])

    def _way(self, start: Vector, home: Vector, agent: int) -> Way:
        """Return the corners of a way inside the fence. Without one, the drone stops there."""
        fence, own = self._swarm.safety.fence, survey(self._swarm).robots[agent]
        way = fence.way(start, home, own.radius + own.margin + 2 * own.buffer) if fence else None
        return way or [start, home]
