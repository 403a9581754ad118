"""The formation that is in force, and who has which of its slots."""

from collections.abc import Sequence

from leader_selection.errors import InputError
from leader_selection.master.roster import STATUS_TIMEOUT, Roster
from leader_selection.navigation.assignment import nearest_slots
from leader_selection.navigation.navigator import GroupState, Navigator
from leader_selection.protocol import screening
from leader_selection.protocol.clock import RunClock
from leader_selection.protocol.config import SwarmConfig
from leader_selection.scenario.model import Scenario
from leader_selection.scenario.sections.slots import slot_problem
from leader_selection.theory.vectors import ZERO, Vector, add, mean, subtract


class Formation:
    """After a restart it learns them from the agents."""

    def __init__(
        self,
        scenario: Scenario,
        swarm: SwarmConfig,
        navigator: Navigator | None,
        roster: Roster,
        clock: RunClock,
    ) -> None:
        self.centre = mean(swarm.offsets)
        self.number = 0
        """Counts the changes."""
        self.offsets: tuple[Vector, ...] = ()
        """Those of the last change; empty if this master has made none."""
        self._scenario, self._swarm = scenario, swarm
        self._navigator, self._roster, self._clock = navigator, roster, clock
        self._trades = 0
        self._resumed = False  # Whether it knows the shape that the agents have.
        if swarm.assign == "nearest":
            nearest_slots(swarm.offsets, swarm.offsets, swarm.robots, 0.0)  # Loads SciPy now.

    @property
    def motion(self) -> tuple[tuple[Vector, ...], ...]:
        """What turning and narrowing add to each slot, how fast that changes, and any paths."""
        navigator = self._navigator if self._resumed else None
        return (
            (navigator.shape.shifts, navigator.shape.rates, navigator.paths)
            if navigator
            else ((), (), ())
        )

    @property
    def slots(self) -> Sequence[Vector]:
        """Each robot's place about the centre, once the formation has come to rest."""
        if self._navigator:
            return self._navigator.resting_slots()
        return [subtract(offset, self.centre) for offset in self.offsets or self._reported()]

    def begin(self) -> None:
        """Give out the slots, as the run starts."""
        self._resumed = True
        if self._swarm.assign == "nearest":
            self._reform(self._swarm.offsets)

    def change(self, offsets: Sequence[Vector]) -> None:
        """Give the agents new slots, centred where the old ones were."""
        swarm = self._swarm
        if len(offsets) != swarm.size:
            raise InputError(f"the formation has {len(offsets)} slots; give {swarm.size}")
        if fault := screening.vectors_fault(offsets, swarm.dimension):
            raise InputError(f"the formation is refused: {fault}")
        shift = subtract(self.centre, mean(offsets))
        centred = tuple(add(offset, shift) for offset in offsets)
        if problem := slot_problem(self._scenario, centred):
            raise InputError(f"the formation is refused: {problem}")
        self._reform(centred)

    def _reform(self, offsets: tuple[Vector, ...]) -> None:
        swarm, navigator, places = self._swarm, self._navigator, self._roster.places()
        if swarm.assign == "nearest" and places:
            heading = navigator.shape.heading if navigator else 0.0
            offsets = nearest_slots(offsets, places, swarm.robots, heading)
        self.offsets = offsets
        self.number += 1
        if navigator:
            glides = swarm.assign == "nearest" and any(robot.max_speed for robot in swarm.robots)
            navigator.shape.reform(offsets, places if glides else ())
            navigator.forget()

    def brief(self) -> None:
        """Pass on what the statuses say, and after a restart the shape that the agents hold."""
        if (navigator := self._navigator) is None:
            return
        swarm, found, present = self._swarm, self._roster.last, self._roster.present()
        held = {i for i, status in found.items() if status.problem or i not in present}
        behind = max((status.behind for status in present.values()), default=0.0)
        navigator.group = GroupState(self._roster.places(), held, behind)
        informed = len(found) == swarm.size or self._clock.uptime > STATUS_TIMEOUT
        if not self._resumed and self._clock.running and informed:
            self._resumed = True
            shifts = [found[i].shift if i in found else ZERO for i in range(swarm.size)]
            navigator.shape.reform(self._reported())
            navigator.shape.resume(shifts, turned=swarm.turn or swarm.face_goal)
            navigator.forget()

    def take_trades(self) -> None:
        """Make a change of formation of it, if robots have traded their slots on the way."""
        if self._navigator and (shape := self._navigator.shape).trades != self._trades:
            self.offsets = tuple(add(slot, self.centre) for slot in shape.nominal)
            self.number, self._trades = self.number + 1, shape.trades

    def _reported(self) -> list[Vector]:
        last = self._roster.last  # After a restart, only the agents know the formation.
        return [last[i].offset if i in last else d for i, d in enumerate(self._swarm.offsets)]
