"""Random floors of several rooms, as Nav2 map files.

Rooms are 4 to 6 m on each side, with walls of 0.1 to 0.2 m and doors of 0.7 to 1.2 m. The doors
join the rooms as a random tree, and a quarter of the other walls have one too.
"""

from pathlib import Path
from random import Random
from typing import NamedTuple

import numpy as np
from PIL import Image

RESOLUTION = 0.05
FREE, OCCUPIED = 254, 0
MARGIN = 1.8
"""From a start or a goal to the walls of its room, in m."""


class RandomFloor(NamedTuple):
    map: Path
    start: tuple[float, float]
    goal: tuple[float, float]
    """In another room than the start."""
    doors: list[tuple[float, float, float]]
    """The x and y of each door's middle, and its width."""


def cells(metres):
    return round(metres / RESOLUTION)


def write_map(path, shades, origin=(0.0, 0.0)):
    """Write a YAML file and its picture. Row 0 of `shades` is the bottom."""
    Image.fromarray(shades[::-1]).save(path.with_suffix(".png"), optimize=shades.size < 1e5)
    path.write_text(
        f"image: {path.stem}.png\nmode: trinary\nresolution: {RESOLUTION}\n"
        f"origin: [{origin[0]}, {origin[1]}, 0.0]\n"
        "negate: 0\noccupied_thresh: 0.65\nfree_thresh: 0.196\n"
    )
    return path


def random_floor(seed, folder, shape=None):
    """Write the floor of a seed into a folder. `shape` is its number of rooms along x and y."""
    random = Random(f"floor/{seed}")
    shape = shape or random.choice([(2, 2), (3, 1), (3, 2), (2, 3)])
    wall = random.randint(2, 4)
    spans = []  # on each axis: every room's first cell, and the first past it
    for count in shape:
        ends = np.cumsum([0] + [wall + random.randint(cells(4), cells(6)) for _ in range(count)])
        spans.append(list(zip((ends[:-1] + wall).tolist(), ends[1:].tolist(), strict=True)))
    shades = np.full((spans[1][-1][1] + wall, spans[0][-1][1] + wall), OCCUPIED, np.uint8)
    rooms = [(i, j) for i in range(shape[0]) for j in range(shape[1])]
    for i, j in rooms:
        shades[slice(*spans[1][j]), slice(*spans[0][i])] = FREE
    walls = [(room, axis) for room in rooms for axis in (0, 1) if room[axis] + 1 < shape[axis]]
    random.shuffle(walls)
    part, doors = {room: room for room in rooms}, []
    for room, axis in walls:
        here, there = part[room], part[room[0] + 1 - axis, room[1] + axis]
        if here == there and random.random() > 0.25:
            continue
        part = {other: here if group == there else group for other, group in part.items()}
        width = random.randint(cells(0.7), cells(1.2))
        low, high = spans[1 - axis][room[1 - axis]]
        first = random.randint(low + cells(0.2), high - cells(0.2) - width)
        face = spans[axis][room[axis]][1]
        x, y = (slice(face, face + wall), slice(first, first + width))[:: 1 - 2 * axis]
        shades[y, x] = FREE
        middle = [(side.start + side.stop) / 2 * RESOLUTION for side in (x, y)]
        doors.append((*middle, width * RESOLUTION))

    def place(room):
        sides = (np.array(spans[axis][room[axis]]) * RESOLUTION for axis in (0, 1))
        return tuple(round(float(random.uniform(a + MARGIN, b - MARGIN)), 2) for a, b in sides)

    start, goal = map(place, random.sample(rooms, 2))
    return RandomFloor(write_map(Path(folder) / f"floor_{seed}.yaml", shades), start, goal, doors)
