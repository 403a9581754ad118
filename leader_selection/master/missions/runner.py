"""Takes a mission step by step. The agents keep its bookmark, for a master that restarts."""

import zlib
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from leader_selection.errors import InputError
from leader_selection.master.missions.follow import Following
from leader_selection.master.missions.go import Going
from leader_selection.master.missions.home import GO_HOME, GoingHome
from leader_selection.master.missions.membership import Joining, Leaving
from leader_selection.master.missions.path import Flying
from leader_selection.master.missions.reform import Reforming
from leader_selection.master.missions.task import Task
from leader_selection.master.missions.through import Passing
from leader_selection.master.missions.wait import Waiting
from leader_selection.protocol.causes import Cause, Code
from leader_selection.protocol.ending import Ending
from leader_selection.protocol.messages import Bookmark, Progress
from leader_selection.scenario import mission as model
from leader_selection.scenario.advice.mission import describe_step
from leader_selection.theory.vectors import ZERO, Vector
from leader_selection.vehicle.motion import Pose

if TYPE_CHECKING:
    from leader_selection.master.master import Master

TASKS: dict[type, type[Task[Any]]] = {
    model.Go: Going,
    model.Through: Passing,
    model.Wait: Waiting,
    model.Reform: Reforming,
    model.TimedPath: Flying,
    model.Follow: Following,
    model.Leave: Leaving,
    model.Join: Joining,
    model.Home: GoingHome,
}


def hash_of(mission: model.Mission) -> int:
    """Return what tells one mission from another."""
    return zlib.crc32(repr(mission).encode())


class Runner:
    """Call `advance` on each tick of the run."""

    def __init__(self, master: "Master") -> None:
        self.bookmark = Bookmark()
        self.mission: model.Mission | None = None
        self.task: Task[Any] | None = None
        self.place: Vector | None = None
        """Where the last step has left the centre."""
        self.pose: Pose | None = None
        """That of the target which has come on this tick, stamped in uptime."""
        self.pose_advice: Callable[[], str] = str
        """Gives what keeps such poses from coming."""
        self.recall: Callable[[], model.Mission | None] = lambda: None
        """Gives the last mission that an operator sent to an earlier master, if that was kept."""
        self._master = master
        self._commands = 0
        self._whole = True
        self._failure: Cause | None = None

    @property
    def runs(self) -> bool:
        """Whether a mission has begun, and not ended."""
        return bool(self.bookmark.number) and self.bookmark.ending == Ending.NONE

    @property
    def at_home_step(self) -> bool:
        """Whether the drones go home, or the mission has ended with that."""
        mark, steps = self.bookmark, self.mission.steps if self.mission else ()
        home = mark.step < len(steps) and isinstance(steps[mark.step], model.Home)
        return (
            home
            and mark.ending in (Ending.NONE, Ending.DONE)
            and self._master.guidance.commands == self._commands
        )

    @property
    def problem(self) -> Cause | None:
        """Why the mission does not go on."""
        return self.task.problem if self.task else self._failure

    @property
    def next_step(self) -> model.Step | None:
        """That after the present one."""
        mark = self._after(self.bookmark)
        return self.mission.steps[mark.step] if self.mission and not mark.ending else None

    def start(self, mission: model.Mission) -> None:
        """Run `mission` from its first step, in place of whatever the group does."""
        guidance = self._master.guidance
        self._master.formation.navigate()
        self._open(Bookmark(self.bookmark.number + 1, mission=hash_of(mission)), mission)
        self._commands = guidance.commands
        guidance.send(())

    def hear(self, mark: Bookmark) -> None:
        """Go on from an agent's bookmark, if an earlier master had come further."""
        if mark[:4] > self.bookmark[:4]:
            known = (self.mission, self._master.scenario.mission, GO_HOME)
            mission = next((m for m in known if m and hash_of(m) == mark.mission), None)
            if mission is None and (kept := self.recall()) and hash_of(kept) == mark.mission:
                mission = kept
            lost = (mission is None or mark.step >= len(mission.steps)) and not mark.ending
            self._open(mark._replace(ending=Ending.LOST) if lost else mark, mission)
        elif mark[:4] == self.bookmark[:4] and self.task is None:
            self.bookmark = max(self.bookmark, mark)

    def advance(self, centre: Vector | None, seconds: float, *, going: bool) -> None:
        """Go on by so many `seconds`, in which the group may move if it is `going`."""
        master = self._master
        if master.formation.known and not self.bookmark.number and master.scenario.mission:
            self._open(
                Bookmark(1, mission=hash_of(master.scenario.mission)), master.scenario.mission
            )
        if self.runs and master.guidance.commands != self._commands:
            self._open(self.bookmark._replace(ending=Ending.TAKEN_OVER), self.mission)
        if not (self.mission and master.formation.known):
            return
        if self.at_home_step:  # Each drone goes by itself, and none leads.
            centre = ZERO if self.runs else None
        if not going or centre is None:
            if self.task is not None:
                self.task.interrupt()
        elif self.runs:
            self._work(self.mission, centre, seconds)
        elif self.bookmark.ending == Ending.DONE and master.guidance.commands == self._commands:
            self._hold(self.mission, centre)

    def report(self, progress: Progress) -> Progress:
        """Return `progress` with how far the mission has come."""
        mark, mission, task = self.bookmark, self.mission, self.task
        if mission is None or mark.step >= len(mission.steps):
            return progress._replace(bookmark=mark)
        step = mission.steps[mark.step]
        if self.at_home_step:
            progress = progress._replace(
                places=self._master.homing.places, waypoints=1, settled=True
            )
        return progress._replace(
            bookmark=mark,
            steps=len(mission.steps),
            laps=mission.repeat or 0,
            endless=mission.endless,
            kind=step.kind,
            doing=describe_step(step, self._master.scenario),
            whole=self._whole,
            target=task.target if task else (),
            speed_cap=(task.speed_cap if task else "") or progress.speed_cap,
        )

    def _open(self, mark: Bookmark, mission: model.Mission | None) -> None:
        self.bookmark, self.mission, self._whole = mark, mission, True
        self.task = self.place = self._failure = None

    def _work(self, mission: model.Mission, centre: Vector, seconds: float) -> None:
        mark = self.bookmark
        if self.task is None and self._failure is None:
            step = mission.steps[mark.step]
            try:
                self.task = TASKS[type(step)](self._master, step, mark.elapsed)
            except InputError as error:  # An operator has changed what the mission counted on.
                self._failure = Cause(Code.STEP_FAILED, (mark.step, str(error)))
        elif (task := self.task) is not None:
            try:
                done = task.advance(centre, seconds)
            except InputError as error:
                self.task, self._failure = None, Cause(Code.STEP_FAILED, (mark.step, str(error)))
                return
            self.bookmark = mark._replace(elapsed=task.elapsed)
            if done:
                self.bookmark, self.task, self._whole = self._after(mark), None, task.whole

    def _hold(self, mission: model.Mission, centre: Vector) -> None:
        """Keep the group where it has ended, also after a restart."""
        if not self._master.guidance.left:
            last = mission.steps[-1]
            self._master.guidance.send([last.place if isinstance(last, model.Go) else centre])

    def _after(self, mark: Bookmark) -> Bookmark:
        assert self.mission is not None, "only a mission has steps"
        if mark.step + 1 < len(self.mission.steps):
            return mark._replace(step=mark.step + 1, elapsed=0.0)
        if mark.lap + 1 == self.mission.repeat:
            return mark._replace(ending=Ending.DONE)
        return mark._replace(lap=mark.lap + 1, step=0, elapsed=0.0)
