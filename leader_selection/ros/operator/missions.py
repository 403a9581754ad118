"""What a mission needs of the master's node: a target's poses, and a place to be kept."""

import json
import os
from pathlib import Path

from leader_selection.errors import InputError, RunError
from leader_selection.master.master import Master
from leader_selection.ros.platforms.poses import PoseSource
from leader_selection.ros.transport.loop import TickingNode
from leader_selection.scenario.mission import Follow, Mission
from leader_selection.scenario.sections.mission import unpack_mission
from leader_selection.vehicle.motion import Pose
from leader_selection.vehicle.robot import PoseLink


class Targets:
    """Opens the link of each target once, and keeps it: finding its publisher takes a while."""

    def __init__(self, node: TickingNode, master: Master) -> None:
        self._node, self._master = node, master
        self._sources: dict[PoseLink, PoseSource | str] = {}
        self._opened: Mission | None = None
        self._open(master.scenario.mission)
        master.runner.pose_advice = self._advice

    def take(self, now: float) -> Pose | None:
        """Return the pose that has come of the target that the group follows now."""
        if (mission := self._master.runner.mission) is not self._opened:
            self._open(mission)
        source = self._wanted()
        return source.take(now) if isinstance(source, PoseSource) else None

    def _wanted(self) -> PoseSource | str | None:
        task = self._master.runner.task
        return self._sources.get(task.link) if task and task.link else None

    def _open(self, mission: Mission | None) -> None:
        self._opened, turns = mission, self._master.scenario.turn or self._master.scenario.trail
        for step in mission.steps if mission else ():
            link = step.source if isinstance(step, Follow) else None
            if isinstance(link, PoseLink) and link not in self._sources:
                try:
                    self._sources[link] = PoseSource(self._node, link, steers=turns, keys="follow")
                except (RunError, RuntimeError) as error:  # No such package, or no permission.
                    self._sources[link] = f"{link.topic} cannot be read: {error}"

    def _advice(self) -> str:
        source = self._wanted()
        return source.refusal or source.advice() if isinstance(source, PoseSource) else source or ""


class Shelf:
    """The last mission that was sent, in a file under ROS_HOME, for a master that restarts."""

    def __init__(self, node: TickingNode, master: Master) -> None:
        home = Path(os.environ.get("ROS_HOME") or Path.home() / ".ros") / "leader_selection"
        swarm = f"{node.context.get_domain_id()}{node.root.replace('/', '.')}"
        self._file = home / f"mission-{swarm}.json"
        self._node, self._master = node, master

    def keep(self, text: str, tables: str) -> None:
        """Store it. If that fails the mission still runs."""
        try:
            self._file.parent.mkdir(parents=True, exist_ok=True)
            part = self._file.with_suffix(".part")
            part.write_text(json.dumps([text, tables]), encoding="utf-8")
            part.replace(self._file)
        except OSError as error:
            self._node.get_logger().warning(
                f"{self._file}: {error.strerror}, so a restarted master will not have this mission"
            )

    def recall(self) -> Mission | None:
        """Return it, if it is there and can be read."""
        try:
            text, tables = json.loads(self._file.read_text(encoding="utf-8"))
            return unpack_mission(str(text), str(tables), "", self._master.scenario, None)
        except (OSError, ValueError, TypeError, InputError):
            return None
