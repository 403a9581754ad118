"""Worlds for tests, and distances in them by brute force."""

import math
from itertools import pairwise

import numpy as np
from PIL import Image

from leader_selection.world.grid import OCCUPIED, Grid
from leader_selection.world.model import Box, Circle, World


def grid_of(blocked, resolution=0.05, origin=(0.0, 0.0, 0.0)):
    rows, columns = blocked.shape
    return Grid(columns, rows, resolution, origin, (blocked * np.int8(OCCUPIED)).tobytes())


def two_rooms(*doors, size=(8.0, 6.0)):
    """A wall from x = 4 to 4.1, with doors from one y to another."""
    blocked = np.zeros((round(size[1] / 0.05), round(size[0] / 0.05)), bool)
    blocked[:, 80:82] = True
    for low, high in doors:
        blocked[round(low / 0.05) : round(high / 0.05)] = False
    return grid_of(blocked)


def write_map(folder, picture, name="map.png", **keys):
    """Write a picture, or an array of shades, with its YAML file. A key of None is left out."""
    (Image.fromarray(picture) if isinstance(picture, np.ndarray) else picture).save(folder / name)
    usual = {"resolution": 0.05, "origin": [0, 0, 0], "negate": 0}
    keys = {"image": name, **usual, "occupied_thresh": 0.65, "free_thresh": 0.196, **keys}
    text = "".join(f"{key}: {value}\n" for key, value in keys.items() if value is not None)
    (folder / "map.yaml").write_text(text)
    return folder / "map.yaml"


def cluttered(seed):
    """About 4 m square around the origin: a turned map with specks, shapes, or both."""
    random = np.random.default_rng(seed)
    grid, shapes = None, []
    if seed % 3:
        blocked = random.random((40, 44)) < 0.004
        for row, column, height, width in random.integers((0, 0, 1, 1), (40, 44, 14, 8), (4, 4)):
            blocked[row : row + height, column : column + width] = True
        yaw = random.uniform(-3, 3) * (seed % 2)
        cos, sin = math.cos(yaw), math.sin(yaw)
        grid = grid_of(blocked, 0.1, (2 * (sin - cos), -2 * (sin + cos), yaw))
    if seed % 3 != 1:
        for x, y, a, b in random.uniform((-2, -2, 0.05, 0.05), (2, 2, 0.5, 1.5), (4, 4)).tolist():
            shapes += [Circle((x, y), a), Box((y, y + a), (-x, b - x))]
    return World(grid, tuple(shapes))


def brute_clearance(world, points):
    """Measure from every point to every cell and shape."""
    points = np.asarray(points, float).reshape(-1, 2)
    least = np.full(len(points), math.inf)
    if grid := world.map:
        x, y, yaw = grid.origin
        z = (points @ (1, 1j) - complex(x, y)) * np.exp(-1j * yaw) / grid.resolution
        rows, columns = np.nonzero(grid.cells)
        dx = np.maximum(np.abs(z.real[:, None] - columns - 0.5) - 0.5, 0)
        dy = np.maximum(np.abs(z.imag[:, None] - rows - 0.5) - 0.5, 0)
        edge = np.min([z.real, z.imag, grid.width - z.real, grid.height - z.imag], axis=0)
        least = grid.resolution * np.minimum(np.hypot(dx, dy).min(axis=1, initial=math.inf), edge)
    for shape in world.obstacles:
        if isinstance(shape, Circle):
            away = np.linalg.norm(points - shape.centre, axis=1) - shape.radius
        else:
            low, high = np.array([shape.x, shape.y]).T
            away = np.linalg.norm(points - np.clip(points, low, high), axis=1)
        least = np.minimum(least, away)
    return np.maximum(least, 0.0)


def along(way, step=0.01):
    """Return points at most `step` apart on a polyline."""
    pairs = pairwise(way)
    return np.vstack([np.linspace(a, b, 2 + int(math.dist(a, b) / step)) for a, b in pairs])
