"""The step `home`."""

from leader_selection.errors import InputError
from leader_selection.master.missions.task import LEFT_BEHIND, Task
from leader_selection.scenario.mission import Home, Mission
from leader_selection.scenario.model import Scenario
from leader_selection.theory.vectors import Vector

GO_HOME = Mission((Home(),))
"""What an operator's `home` runs."""


def check_can_go_home(scenario: Scenario) -> None:
    """Raise InputError if these robots cannot each fly home."""
    if scenario.dimension == 2 or any(robot.kinematics.on_floor for robot in scenario.robots):
        raise InputError("only drones go home; send robots on wheels to a goal")
    if scenario.safety.together:
        raise InputError("drones that carry one load cannot part; give a goal, and then `land`")


class GoingHome(Task[Home]):
    """`Homing` flies the members for as long as this lasts. Then the run is paused."""

    _idle_for = 0.0

    def begin(self) -> None:
        """End the group's goal."""
        check_can_go_home(self.master.scenario)
        self.master.guidance.send(())

    def advance(self, centre: Vector, seconds: float) -> bool:
        """Return whether all have landed, but for those that are held or missing."""
        homing = self.master.homing
        self.whole = all(map(homing.has_landed, self.master.roster.members.now))
        self._idle_for = 0.0 if homing.under_way() or homing.problem else self._idle_for + seconds
        if done := self.whole or self._idle_for > LEFT_BEHIND:
            self.master.pause()
        return done
