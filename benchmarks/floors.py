"""Random floors of several rooms, as Nav2 map files, and the map of the scenario `rooms`.

python benchmarks/floors.py FOLDER [COUNT]    writes floor_0.yaml, floor_0.png, … into FOLDER
python benchmarks/floors.py --shipped         draws config/maps/rooms.png again

Rooms are 4 to 6 m on each side, with walls of 0.1 to 0.2 m and doors of 0.7 to 1.2 m. The doors
join the rooms as a random tree, and a quarter of the other walls have one too.
"""

import sys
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


def draw_shipped():
    """Four rooms on 10.2 by 7.2 m. The origin of the frame is in the first."""
    left, bottom = -2.1, -1.9
    shades = np.full((cells(7.2), cells(10.2)), OCCUPIED, np.uint8)
    y, x = (np.indices(shades.shape) + 0.5) * RESOLUTION + np.array([[[bottom]], [[left]]])

    def paint(shade, *boxes):
        for x0, x1, y0, y1 in boxes:
            shades[(x0 < x) & (x < x1) & (y0 < y) & (y < y1)] = shade

    rooms = [(-2, 2.6, -1.8, 1.7), (2.7, 8, -1.8, 1.7), (-2, 3.2, 1.8, 5.2), (3.3, 8, 1.8, 5.2)]
    doors = [(2.6, 2.7, -0.45, 0.45), (5.2, 6.2, 1.7, 1.8), (3.2, 3.3, 3.1, 3.9)]
    furniture = [
        (-2, -0.4, 1.3, 1.7),
        (3.4, 5.2, -1.8, -1.3),
        (7.4, 8, -1.8, -0.2),
        (7.5, 8, 3.0, 5.2),
        (-2, -1.4, 2.6, 4.4),
        (1.4, 2.8, 4.8, 5.2),
    ]
    paint(FREE, *rooms, *doors)
    paint(OCCUPIED, *furniture)
    shades[np.hypot(x - 7.3, y - 1.1) < 0.3] = OCCUPIED
    write_map(Path(__file__).parents[1] / "config/maps/rooms.yaml", shades, (left, bottom))


def main(folder, count="100"):
    Path(folder).mkdir(parents=True, exist_ok=True)
    for seed in range(int(count)):
        floor = random_floor(seed, folder)
        print(f"{floor.map}: from {list(floor.start)} to {list(floor.goal)}")


if __name__ == "__main__":
    if sys.argv[1:] == ["--shipped"]:
        draw_shipped()
    elif len(sys.argv) in (2, 3) and not sys.argv[1].startswith("-"):
        main(*sys.argv[1:])
    else:
        sys.exit(__doc__)
