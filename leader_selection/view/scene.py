"""The swarm in viser's scene. All robots share a few nodes, so a hundred cost little more."""

import math
from typing import Any

import numpy as np
import viser

from leader_selection.protocol.members import edges_shown
from leader_selection.theory.metric import Array
from leader_selection.view import shapes
from leader_selection.view.camera import Camera, reach
from leader_selection.view.floor import Floor
from leader_selection.view.snapshot import Setting, Snapshot

_SWARM = "/swarm"
_FLOOR = f"{_SWARM}/floor"
"""The one node that moves. viser places a name a frame late if that has a parent that moves."""
_FEW = 30
"""More robots are drawn with less detail."""
_MOST_EDGES = 1500
"""More would hide the robots, so then only the leader's are drawn."""

# Okabe and Ito's palette, as in the figures. panel.css has the same colours.
_SIGHTED = (130, 70, 190)
_LEADER, _AWAY = (230, 140, 0), (170, 200, 220)
_BODIES = {
    "well": (0, 114, 178),
    "warned": (0, 114, 178),
    "held": (200, 20, 30),
    "unstopped": (200, 20, 30),
    "silent": (150, 150, 150),
}
_LINES = {  # Colour, and width in pixels.
    "grid": ((226, 229, 234), 1.0),
    "plumb lines": ((200, 205, 212), 1.0),
    "trails": ((150, 200, 232), 1.5),
    "edges": ((96, 104, 114), 1.3),
    "slots": ((130, 138, 148), 1.2),
    "way": ((0, 158, 115), 2.5),
    "reference": ((0, 158, 115), 3.5),
    "goal": ((204, 60, 150), 3.0),
    "target": ((204, 60, 150), 3.0),
    "leader": (_LEADER, 3.0),
    "headings": ((20, 24, 30), 2.0),
    "sightings": (_SIGHTED, 3.0),
    "uncertainties": (_SIGHTED, 1.5),
}


class Scene:
    """Draws the snapshots of one setting, in place of whatever was there."""

    def __init__(self, server: viser.ViserServer, setting: Setting, first: Snapshot) -> None:
        self.setting = setting
        self.camera = Camera(server, setting, first)
        self._crowded = len(setting.names) > _FEW
        self.names = not self._crowded
        """Whether all are named. The leader and held robots always are."""
        self._server = server
        self._origin = first.centre.round()  # A browser's floats are too short for UTM.
        self._reach = reach(setting, first)
        self._floats = setting.dimension == 3 and not any(setting.solid)
        self._floats &= not (setting.world or setting.bounds or setting.fence)
        self._height = 0.0
        self.cell = 0.0
        """The side of the grid's squares, in m."""
        self._steered = np.array(setting.solid)
        scene, size = server.scene, len(setting.names)
        scene.remove_by_name(_SWARM)
        scene.add_frame(_SWARM, show_axes=False)
        self._world = scene.add_frame(_FLOOR, show_axes=False)
        self._floor = Floor(scene, _FLOOR, setting, self._origin)
        self._bodies = scene.add_batched_meshes_simple(
            f"{_SWARM}/robots",
            *(shapes.ball() if setting.dimension == 3 else shapes.puck()),
            np.tile([1.0, 0.0, 0.0, 0.0], (size, 1)),
            first.positions - self.camera.focus,
            batched_scales=np.array(setting.radii),
            batched_colors=np.zeros((size, 3), np.uint8),
            lod="off",
            cast_shadow=False,
            receive_shadow=False,
        )
        self._lines: dict[str, viser.LineSegmentsHandle] = {}
        self._labels: dict[int, viser.LabelHandle] = {}

    def floor_at(self, start: Any, direction: Any) -> tuple[float, float] | None:
        """Return the x and y at which a ray from a camera meets the floor, if it does in sight."""
        start, direction = np.add(start, self.camera.focus), np.asarray(direction)
        drop = self._height - start[2]
        if drop * direction[2] <= 0.0 or abs(direction[2]) < 0.05 * np.linalg.norm(direction):
            return None
        x, y, _ = (start + drop / direction[2] * direction).tolist()
        return (x, y) if math.isfinite(x + y) else None

    def show(self, snapshot: Snapshot, trails: Array, goal: tuple[float, float] | None) -> None:
        """Draw `snapshot`. `trails` has the shape (instants, agents, 3)."""
        with self._server.atomic():
            self.camera.show(snapshot)
            self._world.position = self._origin - self.camera.focus
            if self._floats:  # Points in space have no floor, so one is kept under them.
                self._height = float(snapshot.centre[2]) - 0.5 * self.camera.span
            self._floor.show(snapshot.time)
            # A robot that would be a speck is drawn larger.
            speck = self.camera.span * min(0.035, 0.16 / math.sqrt(len(self.setting.names)))
            radii = np.maximum(self.setting.radii, speck * (0.4 if self.setting.world else 1.0))
            self._draw_grid()
            self._draw_robots(snapshot, radii)
            self._draw_formation(snapshot, radii)
            self._draw_sightings(snapshot, radii)
            self._draw("trails", shapes.joined(trails.swapaxes(0, 1)))
            self._draw("way", shapes.joined(snapshot.way))
            target = np.reshape(snapshot.target, (-1, 4))
            self._draw("target", shapes.rings(target[:, :3], np.maximum(target[:, 3], speck)))
            mark = np.array([(*goal, self._height)] * 2 if goal else []).reshape(-1, 3)
            self._draw("goal", shapes.rings(mark, radii.max() * np.array([0.4, 1.8][: len(mark)])))

    def _draw(self, name: str, segments: Array) -> None:
        points = (segments - self.camera.focus).astype(np.float32)
        if (line := self._lines.get(name)) is not None:
            line.visible = len(points) > 0
            if len(points):
                line.points = points
        elif len(points):
            colour, width = _LINES[name]
            self._lines[name] = self._server.scene.add_line_segments(
                f"{_SWARM}/{name}", points, colour, thickness=width, thickness_units="screen"
            )

    def _draw_grid(self) -> None:
        span = self.camera.span
        self.cell = cell = 10.0 ** round(math.log10(span / 3.0))
        x, y, _ = (self.camera.focus / cell).round() * cell
        lattice = shapes.lattice(cell, math.ceil(2.5 * span / cell))
        self._draw("grid", lattice + np.array([x, y, self._height - 0.015]))

    def _draw_robots(self, snapshot: Snapshot, radii: Array) -> None:
        places, leader, flies = snapshot.positions, snapshot.leader, self.setting.dimension == 3
        colours = np.array([_BODIES[condition] for condition in snapshot.conditions], float)
        leaders = [] if leader is None or snapshot.conditions[leader] == "silent" else [leader]
        colours[list(snapshot.away)] = _AWAY
        colours[leaders] = _LEADER
        self._bodies.batched_positions = (places - self.camera.focus).astype(np.float32)
        self._bodies.batched_scales = radii.astype(np.float32)
        self._bodies.batched_colors = (255 * (colours / 255) ** 2.2).astype(np.uint8)  # Linear.
        self._draw("leader", shapes.rings(places[leaders], 2.0 * radii[leaders], 24))
        if flies:
            heads = places[leaders] if self._crowded else places
            feet = heads * (1.0, 1.0, 0.0) + (0.0, 0.0, self._height)
            self._draw("plumb lines", np.stack([heads, feet], axis=1))
        if (yaws := snapshot.headings) is not None:
            ahead = np.column_stack([np.cos(yaws), np.sin(yaws), 0.0 * yaws]) * radii[:, None]
            tops = places + np.outer(radii, (0.0, 0.0, 0.0 if flies else 0.7))
            self._draw("headings", shapes.arrows(tops[self._steered], 2 * ahead[self._steered]))
        for i, name in enumerate(self.setting.names):
            shown = self.names or i in leaders or snapshot.conditions[i] in ("held", "unstopped")
            if shown and i not in self._labels:
                self._labels[i] = self._server.scene.add_label(
                    f"{_SWARM}/name {i}", name, anchor="bottom-center", font_screen_scale=0.9
                )
            if label := self._labels.get(i):
                label.visible = shown
                if shown:
                    above = (0.0, 0.0, 1.5) if flies else (0.0, 1.2, 0.7)
                    label.position = places[i] - self.camera.focus + radii[i] * np.array(above)

    def _draw_sightings(self, snapshot: Snapshot, radii: Array) -> None:
        """An arrow points toward each robot that one sees. A ring is its body plus its doubt."""
        places = snapshot.positions + np.array([0.0, 0.0, 0.005])  # Over the graph's edges.
        ends = places[np.array(snapshot.sightings, int).reshape(-1, 2)]
        self._draw("sightings", shapes.arrows(ends[:, 0], 0.42 * (ends[:, 1] - ends[:, 0]), 0.15))
        stated = np.array(snapshot.uncertainties)
        unsure = np.flatnonzero(stated)
        self._draw(
            "uncertainties", shapes.rings(places[unsure], radii[unsure] + stated[unsure], 24)
        )

    def _draw_formation(self, snapshot: Snapshot, radii: Array) -> None:
        places, centre = snapshot.positions, snapshot.centre
        heard = [i for i, condition in enumerate(snapshot.conditions) if condition != "silent"]
        known, size = {i: places[i].tolist() for i in heard}, len(places)
        edges = edges_shown(self.setting.graph, snapshot.time, known, size, snapshot.away)
        heard = [i for i in heard if i not in snapshot.away]
        if len(edges) > _MOST_EDGES:
            edges = tuple(edge for edge in edges if snapshot.leader in edge)
        self._draw("edges", places[np.array(edges, int).reshape(-1, 2)])
        slots = shapes.NO_SEGMENTS
        if snapshot.slots is not None:
            wanted = snapshot.slots + centre - snapshot.slots[snapshot.group].mean(axis=0)
            slots = shapes.rings(wanted[heard], 1.5 * radii[heard], 6 if self._crowded else 20)
        self._draw("slots", slots)
        arrow = shapes.NO_SEGMENTS
        if speed := math.hypot(*snapshot.reference):
            length = 0.45 * min(self._reach, self.camera.span)
            arrow = shapes.arrows(centre[None], snapshot.reference[None] * length / speed)
        self._draw("reference", arrow)
