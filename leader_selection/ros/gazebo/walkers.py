"""Moves the scenario's walkers in Gazebo, by the run's time."""

from typing import Any

from leader_selection.gazebo.bindings import Bindings
from leader_selection.gazebo.walls import walker_name
from leader_selection.gazebo.world import WORLD
from leader_selection.world.model import World

_PERIOD = 0.04
"""Simulated seconds between two moves: a few for each scan."""


class Walkers:
    """Puts each where `simulate` would have it, so that nothing holds a walker up."""

    def __init__(self, world: World, gazebo: Any, bindings: Bindings) -> None:
        self._walkers = world.walkers
        self._gazebo, self._bindings = gazebo, bindings
        self._moved_at = 0.0

    def move(self, time: float) -> None:
        """Move them to where they are at the run's `time`, if a move is due."""
        if abs(time - self._moved_at) < _PERIOD:
            return
        self._moved_at = time
        for number, walker in enumerate(self._walkers):
            pose = self._bindings.message("Pose")(name=walker_name(number))
            pose.position.x, pose.position.y, _ = walker.disc_at(time)
            pose.orientation.w = 1.0
            self._bindings.tell(self._gazebo, f"/world/{WORLD}/set_pose", pose)
