"""The step `go`."""

from leader_selection.master.missions.task import Task
from leader_selection.scenario.mission import Go
from leader_selection.theory.vectors import Vector


class Going(Task[Go]):
    """A goal like any other. A convoy does not stop at it, if another `go` follows."""

    def begin(self) -> None:
        """Send the group."""
        step, then = self.step, self.master.runner.next_step
        self.send(step.place, step.heading, step.speed)
        self._through = self.master.scenario.trail and isinstance(then, Go)
        if self._through and isinstance(then, Go):
            self.master.guidance.send([step.place, then.place], None, step.speed)

    def advance(self, centre: Vector, seconds: float) -> bool:
        """Return whether the group stands there, or the convoy's head has come by."""
        return self.master.guidance.left == 1 if self._through else self.has_arrived(seconds)
