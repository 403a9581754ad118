"""The steps `leave` and `join`. Each is done at once if it is so already."""

from abc import abstractmethod
from typing import TypeVar

from leader_selection.errors import RunError
from leader_selection.master.missions.task import Task
from leader_selection.protocol.causes import Cause, Code
from leader_selection.protocol.members import Role
from leader_selection.scenario.mission import Join, Leave
from leader_selection.theory.vectors import Vector

_S = TypeVar("_S", Leave, Join)

_UNTOLD = 2.0
"""Seconds for which a change may be refused until that is told. The last may just be ending."""


class _Changing(Task[_S]):
    """Asks until the change is taken. The runner then waits for its end, and this for the slots."""

    _asked = _sent = False
    _refused_for = 0.0

    def begin(self) -> None:
        """Hold the place."""
        if not self.master.guidance.left:
            self.send()

    def advance(self, centre: Vector, seconds: float) -> bool:
        """Return whether the members stand in formation again."""
        if not self._asked:
            try:
                self._ask()
                self._asked, self.problem = True, None
            except RunError as error:
                self._refused_for += seconds
                cause = Cause(Code.STEP_FAILED, (self.master.runner.bookmark.step, str(error)))
                self.problem = cause if self._refused_for > _UNTOLD else None
            return False
        if not self._sent:
            self._sent = True
            self.send()
        return self.has_arrived(seconds)

    @abstractmethod
    def _ask(self) -> None: ...


class Leaving(_Changing[Leave]):
    """One that is not heard is dropped where it is."""

    def _ask(self) -> None:
        members, agent = self.master.members, self.step.agent
        if not members.members.roles[agent] & Role.OUT:
            members.leave(agent, self.step.park if agent in self.master.roster.heard() else None)


class Joining(_Changing[Join]):
    """The group stands until the robot is heard, and fit to move."""

    def _ask(self) -> None:
        self.master.members.join(self.step.agent)
