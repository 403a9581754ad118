"""The map, the obstacles, the bounds and the fence, in viser's scene."""

import math

import numpy as np
import viser
from numpy.typing import NDArray

from leader_selection.theory.metric import Array
from leader_selection.view import shapes
from leader_selection.view.snapshot import Setting
from leader_selection.world.grid import FREE, OCCUPIED, UNKNOWN, Grid
from leader_selection.world.model import Box, Circle

_HEIGHT = 0.3
"""Obstacles reach the ceiling. They are drawn low, so as not to hide the robots."""
_KNOWN, _UNKNOWN, _BOUNDS = (120, 126, 134), (204, 121, 167), (200, 90, 90)
_SHADES = np.array([(60, 66, 74, 0), (60, 66, 74, 45), (60, 66, 74, 255)], np.uint8)
"""Of a free cell, an unknown one and an occupied one."""
_PIXELS = 2048


class Floor:
    """Draws them under the node `parent`, whose origin lies at `origin`."""

    def __init__(self, scene: viser.SceneApi, parent: str, setting: Setting, origin: Array) -> None:
        self._origin = origin
        self._walkers: list[tuple[Circle, viser.CylinderHandle]] = []
        if grid := setting.world.map:
            picture, side = _picture(grid)
            height, width = picture.shape[:2]
            middle = grid.to_world(side * np.array([[width, height]]) / 2.0)[0]
            yaw, metres = grid.origin[2], side * grid.resolution
            scene.add_image(
                f"{parent}/map",
                picture,
                width * metres,
                height * metres,
                format="png",
                cast_shadow=False,
                receive_shadow=False,
                wxyz=(math.cos(yaw / 2), 0.0, 0.0, math.sin(yaw / 2)),
                position=np.array([*middle, -0.008]) - origin,
            )
        for number, shape in enumerate(setting.world.obstacles):
            name, colour = f"{parent}/obstacle {number}", _KNOWN if shape.known else _UNKNOWN
            if isinstance(shape, Box):
                size = (shape.x[1] - shape.x[0], shape.y[1] - shape.y[0], _HEIGHT)
                place = self._place(sum(shape.x) / 2.0, sum(shape.y) / 2.0)
                scene.add_box(name, colour, size, position=place)
            else:
                place = self._place(*shape.centre)
                pillar = scene.add_cylinder(name, shape.radius, _HEIGHT, colour, position=place)
                self._walkers += [(shape, pillar)] * shape.moves
        limits = {"bounds": shapes.outline(setting.bounds), "fence": shapes.railing(setting.fence)}
        for name, edges in limits.items():
            if len(edges):
                scene.add_line_segments(
                    f"{parent}/{name}",
                    edges - origin,
                    _BOUNDS,
                    thickness=1.5,
                    thickness_units="screen",
                )

    def show(self, time: float) -> None:
        """Move the obstacles that walk."""
        for walker, pillar in self._walkers:
            pillar.position = self._place(*walker.disc_at(time)[:2])

    def _place(self, x: float, y: float) -> Array:
        return np.asarray((x, y, _HEIGHT / 2.0) - self._origin)


def landmarks(setting: Setting) -> Array:
    """Return points that span the bounds, or else the fence, the floor and the obstacles."""
    if setting.bounds:
        return shapes.outline(setting.bounds).reshape(-1, 3)
    corners = [corner for polygon in setting.fence for corner in polygon]
    if (grid := setting.world.map) and (known := grid.cells != UNKNOWN).any():
        columns, rows = (np.flatnonzero(known.any(axis))[[0, -1]] + [0, 1] for axis in (0, 1))
        corners += grid.to_world(np.array([(c, r) for c in columns for r in rows], float)).tolist()
    for shape in setting.world.obstacles:
        if isinstance(shape, Box):
            corners += zip(shape.x, shape.y, strict=True)
        else:
            (x, y), radius = shape.centre, shape.radius
            corners += [(x - radius, y - radius), (x + radius, y + radius)]
    return np.array([(x, y, 0.0) for x, y in corners]).reshape(-1, 3)


def _picture(grid: Grid) -> tuple[NDArray[np.uint8], float]:
    """Return the map's picture, and a pixel's side in cells. Shrinking loses no wall."""
    ranks = (grid.cells != FREE).astype(np.uint8) + (grid.cells == OCCUPIED)
    longest = max(grid.width, grid.height)
    if longest > _PIXELS:
        step = math.ceil(longest / _PIXELS)
        for axis in (0, 1):
            ranks = np.maximum.reduceat(ranks, np.arange(0, ranks.shape[axis], step), axis)
        return _SHADES[ranks], step
    times = max(1, _PIXELS // 2 // longest)  # Or the browser would blur the cells.
    return _SHADES[ranks.repeat(times, 0).repeat(times, 1)], 1.0 / times
