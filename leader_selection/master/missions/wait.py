"""The step `wait`."""

from leader_selection.master.missions.task import Task
from leader_selection.scenario.mission import Wait
from leader_selection.scenario.model import EPSILON
from leader_selection.theory.vectors import Vector


class Waiting(Task[Wait]):
    """The group keeps its place. A pause does not count."""

    def begin(self) -> None:
        """Hold the place, unless the last step does so still."""
        if not self.master.guidance.left:
            self.send()

    def advance(self, centre: Vector, seconds: float) -> bool:
        """Return whether the time is over."""
        self.elapsed += seconds
        return self.elapsed + EPSILON >= self.step.seconds
