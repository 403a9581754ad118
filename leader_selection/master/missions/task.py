"""The seam for a kind of step."""

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, Generic, TypeVar

from leader_selection.protocol.causes import Cause
from leader_selection.theory.vectors import Vector
from leader_selection.vehicle.robot import PoseLink

if TYPE_CHECKING:
    from leader_selection.master.master import Master

S = TypeVar("S")

LEFT_BEHIND = 5.0
"""Seconds for which a group that is there waits for a member that is held or missing."""


class Task(ABC, Generic[S]):
    """One step being done. It is built, and advanced, only while the group may move."""

    def __init__(self, master: "Master", step: S, elapsed: float) -> None:
        """`elapsed` is the step's own time, which is not zero after a restart."""
        self.master, self.step, self.elapsed = master, step, elapsed
        self.whole = True
        """Whether every member has done it."""
        self.problem: Cause | None = None
        self.speed_cap = ""
        """Why the group is slower than the step asks, or nothing."""
        self.way: tuple[Vector, ...] = ()
        self.link: PoseLink | None = None
        """Over which it needs a target's poses."""
        self.target: tuple[Vector, ...] = ()
        """As `Progress.target`."""
        self._short_for = 0.0
        self.begin()

    def begin(self) -> None:
        """Set out. Raises InputError if the step cannot be done."""

    @abstractmethod
    def advance(self, centre: Vector, seconds: float) -> bool:
        """Go on by so many `seconds`. Return whether it is done."""

    def interrupt(self) -> None:
        """Note that the group stands for another reason, such as a pause."""

    def send(
        self, place: Vector | None = None, heading: float | None = None, speed: float | None = None
    ) -> None:
        """Take the centre to `place`, or keep it where the last step left it."""
        runner = self.master.runner
        runner.place = place or runner.place or self.master.centre
        assert runner.place is not None, "no step begins without a leader"
        self.master.guidance.send([runner.place], heading, speed)

    def has_arrived(self, seconds: float) -> bool:
        """Return whether the robots stand there. One that is held or missing is not waited for."""
        watch = self.master.watch
        if not watch.current:
            return False
        short = watch.arrival.but_for_the_absent
        self._short_for = self._short_for + seconds if short else 0.0
        self.whole = self._short_for < LEFT_BEHIND
        return watch.arrival.confirmed or not self.whole
