"""Marks the leader in Gazebo's window, and keeps the camera on the group."""

import math
import threading
import time
from collections.abc import Callable, Sequence
from typing import Any

from leader_selection.gazebo.bindings import Bindings
from leader_selection.gazebo.models import model_name
from leader_selection.gazebo.window import group_radius
from leader_selection.ros.gazebo.robot import RobotRelay
from leader_selection.scenario.model import Scenario
from leader_selection.theory.vectors import mean

_PERIOD = 0.2
"""Seconds between two updates. The marks are sent each time, as the window may have just opened."""
_GLIDE = 1.5
"""Seconds between two moves of the camera, which takes half a second for one."""
_STRAY = 0.25
"""How far the group may get from the picture's middle, in its own radii."""
_GOLD = (1.0, 0.72, 0.0, 1.0)
_LEAST = 0.04
"""The least radius of a mark, in the group's radii, so that it shows on a tiny robot too."""


class Spotlight(threading.Thread):
    """A thread of its own, since a window that is slow or closed must not hold up the world.

    The marks exist only in the window, so no lidar sees them.
    """

    def __init__(
        self,
        scenario: Scenario,
        bindings: Bindings,
        robots: Sequence[RobotRelay],
        leader: Callable[[], int],
    ) -> None:
        super().__init__(daemon=True)
        self._scenario, self._bindings = scenario, bindings
        self._robots, self._leader = robots, leader
        self._gazebo = bindings.transport.Node()
        self._radius = group_radius(scenario)
        self._framed, self._framed_at = mean(scenario.start.positions), 0.0
        self._camera: Any = None
        self._gazebo.subscribe(bindings.message("Pose"), "/gui/camera/pose", self._hear_camera)

    @property
    def open(self) -> bool:
        """Whether the window has begun to draw."""
        return self._camera is not None

    def run(self) -> None:
        """Go on for as long as the process does."""
        while True:
            time.sleep(_PERIOD)
            if self.open:
                self._mark()
                self._follow()

    def _hear_camera(self, pose: Any) -> None:
        self._camera = pose

    def _mark(self) -> None:
        """Put a gold ball over the leader, and a gold disc under it."""
        leader, scenario = self._leader(), self._scenario
        if leader >= scenario.size:  # Another swarm's, on the same domain.
            return
        r = max(scenario.robots[leader].radius, _LEAST * self._radius)
        flies = scenario.dimension == 3 and not scenario.robots[leader].kinematics.on_floor
        marks = self._bindings.message("Marker_V", "marker_v")()
        shapes = (
            ("SPHERE", 2.2 * r, (0.8 * r, 0.8 * r, 0.8 * r)),
            ("CYLINDER", -0.2 * r if flies else 0.03 * r, (3.0 * r, 3.0 * r, 0.04 * r)),
        )
        for number, (shape, height, size) in enumerate(shapes, 1):
            parent = model_name(scenario.namespaces[leader])
            mark = marks.marker.add(ns="leader", id=number, type=shape, parent=parent)
            mark.pose.position.z, mark.pose.orientation.w = height, 1.0
            mark.scale.x, mark.scale.y, mark.scale.z = size
            for colour in (mark.material.ambient, mark.material.diffuse):
                colour.r, colour.g, colour.b, colour.a = _GOLD
        self._bindings.tell(self._gazebo, "/marker_array", marks)

    def _follow(self) -> None:
        """Shift the camera as the group has shifted. The user's angle and distance stay."""
        middle = mean([r.position for r in self._robots if r.position] or [self._framed])
        settled = time.monotonic() - self._framed_at > _GLIDE
        if settled and math.dist(middle, self._framed) > _STRAY * self._radius:
            request = self._bindings.message("GUICamera", "gui_camera")()
            request.pose.CopyFrom(self._camera)
            place = request.pose.position
            place.x += middle[0] - self._framed[0]
            place.y += middle[1] - self._framed[1]
            place.z += middle[2] - self._framed[2]
            self._bindings.tell(self._gazebo, "/gui/move_to/pose", request)
            self._framed, self._framed_at = middle, time.monotonic()
