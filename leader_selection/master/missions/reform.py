"""The step `formation`."""

from leader_selection.master.missions.task import Task
from leader_selection.scenario.mission import Reform
from leader_selection.theory.vectors import Vector


class Reforming(Task[Reform]):
    """The centre keeps its place."""

    def begin(self) -> None:
        """Give out the new slots."""
        self.send()
        self.master.formation.change(self.step.offsets, self.step.shape)

    def advance(self, centre: Vector, seconds: float) -> bool:
        """Return whether the robots stand in them."""
        return self.has_arrived(seconds)
