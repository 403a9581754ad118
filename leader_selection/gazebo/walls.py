"""A scenario's map and obstacles as static models."""

from xml.etree.ElementTree import Element

import numpy as np
from numpy.typing import NDArray

from leader_selection.gazebo.sdf import Tree, add, add_collision, add_visual, at
from leader_selection.scenario.model import Scenario
from leader_selection.world.grid import FREE, Grid
from leader_selection.world.model import Box

Rectangle = tuple[int, int, int, int]
"""The first row, the row past the last, and the same for columns."""

_THICKNESS = 3
"""Cells. What lies deeper in a wall, or in the unknown, no robot can touch or see."""
_GREY = (0.55, 0.55, 0.6, 1.0)
_ORANGE = (0.9, 0.5, 0.15, 1.0)


def wall_rectangles(grid: Grid) -> list[Rectangle]:
    """Return few rectangles of blocked cells, which together hold every one beside a free cell.

    They may overlap, and reach past the map's edge.
    """
    free = np.pad(grid.cells == FREE, _THICKNESS + 1)
    shell = free
    for _ in range(_THICKNESS):
        shell = _grown(shell)
    shell, bare = shell & ~free, _grown(free) & ~free
    rectangles = []
    for row, column in np.argwhere(bare).tolist():
        if bare[row, column]:
            left, right, low, high = _widest(shell.T, column, row)
            choices = (_widest(shell, row, column), (low, high, left, right))
            low, high, left, right = max(
                choices, key=lambda r: bare[r[0] : r[1], r[2] : r[3]].sum()
            )
            bare[low:high, left:right] = False
            edge = _THICKNESS + 1
            rectangles.append((low - edge, high - edge, left - edge, right - edge))
    return rectangles


def add_walls(world: Element, scenario: Scenario, *, with_map: bool) -> None:
    """Append the obstacles, known or not, and perhaps the map. A walker is at its start."""
    bottom, top = _heights(scenario)
    middle, height = (bottom + top) / 2, top - bottom
    if with_map and (grid := scenario.world.map):
        x, y, yaw = grid.origin
        link, cell = _static_link(world, "the-walls", at(x, y, 0.0, yaw)), grid.resolution
        for number, (low, high, left, right) in enumerate(wall_rectangles(grid)):
            pose = at(cell * (left + right) / 2, cell * (low + high) / 2, middle)
            size = (cell * (right - left), cell * (high - low), height)
            _solid(link, number, pose, {"box": {"size": size}}, _GREY)
    standing = [shape for shape in scenario.world.obstacles if shape not in scenario.world.walkers]
    if standing:
        link = _static_link(world, "the-obstacles", at())
    for number, shape in enumerate(standing):
        colour = _GREY if shape.known else _ORANGE
        if isinstance(shape, Box):
            size = (shape.x[1] - shape.x[0], shape.y[1] - shape.y[0], height)
            pose = at(sum(shape.x) / 2, sum(shape.y) / 2, middle)
            _solid(link, number, pose, {"box": {"size": size}}, colour)
        else:
            cylinder = {"cylinder": {"radius": shape.radius, "length": height}}
            _solid(link, number, at(*shape.centre, middle), cylinder, colour)
    for number, walker in enumerate(scenario.world.walkers):
        link = _static_link(world, walker_name(number), at(*walker.centre))
        cylinder = {"cylinder": {"radius": walker.radius, "length": height}}
        _solid(link, 0, at(z=middle), cylinder, _ORANGE)


def walker_name(number: int) -> str:
    """Return the name of a walker's model, by which the bridge moves it."""
    return f"the-walker-{number}"


def _heights(scenario: Scenario) -> tuple[float, float]:
    """Return where walls begin and end: well below and above all that the scenario flies to."""
    tallest = 1.5 * max(robot.radius for robot in scenario.robots)
    if scenario.dimension == 2:
        return 0.0, max(0.6, tallest)
    slots = [z for _, _, z in scenario.offsets]
    heights = [z for _, _, z in scenario.start.positions + scenario.goals]
    heights += (scenario.safety.bounds or ((),))[-1]
    spare = 1.0 + tallest + max(slots) - min(slots)
    return (0.0 if min(heights) >= 0.0 else min(heights) - spare), max(2.5, max(heights) + spare)


def _static_link(world: Element, name: str, pose: tuple[float, ...]) -> Element:
    model = add(world, "model", {"static": "true", "pose": pose}, name=name)
    return add(model, "link", {}, name="link")


def _solid(
    link: Element, number: int, pose: tuple[float, ...], shape: Tree, colour: tuple[float, ...]
) -> None:
    add_collision(link, f"part_{number}", pose, shape)
    add_visual(link, f"part_{number}", pose, shape, colour)


def _grown(mask: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """Return the mask with the eight neighbours of its cells. Its edge must be false."""
    for axis in (0, 1):
        mask = mask | np.roll(mask, 1, axis) | np.roll(mask, -1, axis)
    return mask


def _widest(mask: NDArray[np.bool_], row: int, column: int) -> Rectangle:
    """Grow a cell along its row, then across rows, while all is true. The mask's edge is false."""
    left = column + 1 - int(mask[row, column::-1].argmin())
    right = column + int(mask[row, column:].argmin())
    low, high = row, row + 1
    while mask[low - 1, left:right].all():
        low -= 1
    while mask[high, left:right].all():
        high += 1
    return low, high, left, right
