"""The floor from above: the map, the obstacles, the fence, the ways, and the robots."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import EllipseCollection, LineCollection
from matplotlib.patches import Circle, Patch, Polygon, Rectangle
from matplotlib.transforms import Affine2D

from leader_selection.report.run import Run
from leader_selection.report.style import BLUE, GREEN, PINK, RED
from leader_selection.theory.metric import Array
from leader_selection.world.fence import Fence
from leader_selection.world.grid import FREE, UNKNOWN, Grid
from leader_selection.world.model import Box

_SHADES = np.array([255, 222, 60], np.uint8)
"""Of a cell that is free, unknown and occupied."""
_KNOWN: dict[str, Any] = {"facecolor": "0.45", "edgecolor": "0.235", "linewidth": 0.6}
_UNKNOWN: dict[str, Any] = {"facecolor": "#f0d5e4", "edgecolor": PINK, "linewidth": 0.9}
_FENCE: dict[str, Any] = {"fill": False, "edgecolor": RED, "linewidth": 1.2}
_KEEP_OUT: dict[str, Any] = {**_FENCE, "hatch": "////"}
_MOST_PIXELS = 1200
_MOST_WAYS = 50


class FloorPlan:
    """Draws into flat axes, whose coordinates count from `origin`."""

    def __init__(self, axes: Axes, run: Run, origin: Array, extent: tuple[Array, Array]) -> None:
        """Only the part of the map that is around `extent` is drawn."""
        self._run = run
        world, shift = run.scenario.world, Affine2D().translate(*-origin) + axes.transData
        if world.map is not None:
            axes.set_facecolor(str(_SHADES[1] / 255))
            _draw_map(axes, world.map, shift, extent)
        self._walkers = []
        for shape in world.obstacles:
            looks: dict[str, Any] = {**(_KNOWN if shape.known else _UNKNOWN), "transform": shift}
            if isinstance(shape, Box):
                (left, right), (bottom, top) = shape.x, shape.y
                axes.add_patch(Rectangle((left, bottom), right - left, top - bottom, **looks))
                continue
            axes.add_patch(disc := Circle(shape.centre, shape.radius, **looks))
            if shape.moves:
                self._walkers.append((shape, disc))
                x, y, _ = zip(*map(shape.disc_at, (0.0, run.position_times[-1])), strict=True)
                axes.plot(x, y, ":", color=PINK, linewidth=0.9, transform=shift)
        fence = run.scenario.safety.fence or Fence()
        for polygon in fence.polygons:
            looks = _FENCE if polygon in fence.inside else _KEEP_OUT
            axes.add_patch(Polygon(polygon, transform=shift, **looks))
        goals = np.reshape(run.scenario.goals, (-1, 3))[:, :2]
        (self._goals,) = axes.plot(*goals.T, "P", color=GREEN, markersize=7, transform=shift)
        self._earlier = LineCollection([], colors=GREEN, linewidths=0.8, alpha=0.5, transform=shift)
        self._earlier.set_linestyle("--")
        axes.add_collection(self._earlier, autolim=False)
        (self._way,) = axes.plot([], [], "--", color=GREEN, linewidth=1.5, transform=shift)
        sizes = [2.0 * robot.radius for robot in run.scenario.robots]
        self._bodies = EllipseCollection(sizes, sizes, 0.0, units="xy", color=BLUE, alpha=0.3, lw=0)
        self._bodies.set_offset_transform(shift)
        axes.add_collection(self._bodies, autolim=False)

    def marks(self) -> dict[str, Any]:
        """Return what a legend should explain."""
        marks: dict[str, Any] = {}
        if any(len(way) for _, way in self._run.ways):
            marks["planned way"] = self._way
        if self._run.scenario.goals:
            marks["waypoint"] = self._goals
        if not all(shape.known for shape in self._run.scenario.world.obstacles):
            marks["unknown obstacle"] = Patch(**_UNKNOWN)
        if fence := self._run.scenario.safety.fence:
            marks |= {"fence": Patch(**_FENCE)} if fence.inside else {}
            marks |= {"keep out": Patch(**_KEEP_OUT)} if fence.outside else {}
        return marks

    def show(self, instant: int, *, history: bool) -> None:
        """Show one index of the positions, and with `history` all the ways planned until then."""
        time = self._run.position_times[instant]
        for walker, disc in self._walkers:
            disc.set_center(walker.disc_at(time)[:2])
        self._bodies.set_offsets(self._run.positions[instant, :, :2])
        ways = [way[:, :2] for since, way in self._run.ways if since <= time]
        if history:
            ways = [way for way in ways if len(way)]
            self._earlier.set_segments(ways[: -1 : 1 + len(ways) // _MOST_WAYS])
        self._way.set_data(*(ways[-1].T if ways else ([], [])))


def _draw_map(axes: Axes, grid: Grid, shift: Any, extent: tuple[Array, Array]) -> None:
    low, high = extent
    reach = 0.75 * float((high - low).max()) / grid.resolution + 1.0
    middle = grid.to_cells((low + high)[None] / 2.0)[0]
    size = (grid.width, grid.height)
    left, bottom = np.clip(middle - reach, 0, size).astype(int).tolist()
    right, top = np.clip(middle + reach, 0, size).astype(int).tolist()
    cells = grid.cells[bottom:top, left:right]
    if not cells.size:
        return
    # A pixel of several cells shows the worst of them, so that a thin wall stays.
    step = math.ceil(max(cells.shape) / _MOST_PIXELS)
    kinds = 2 * (cells != FREE).astype(np.uint8) - (cells == UNKNOWN)
    for axis in (0, 1):
        kinds = np.maximum.reduceat(kinds, np.arange(0, kinds.shape[axis], step), axis)
    x, y, yaw = grid.origin
    place = Affine2D().scale(grid.resolution).rotate(yaw).translate(x, y)
    axes.imshow(
        np.repeat(_SHADES[kinds][:, :, None], 3, axis=2),
        origin="lower",
        extent=(left, left + step * kinds.shape[1], bottom, bottom + step * kinds.shape[0]),
        transform=place + shift,
    )
