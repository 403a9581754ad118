"""Random floors of several rooms, as Nav2 map files, and the map of the scenario `rooms`.

python -m benchmarks.robots.floors FOLDER [COUNT]    writes floor_0.yaml, floor_0.png, … into FOLDER
python -m benchmarks.robots.floors --shipped         draws config/maps/rooms.png again
"""

import argparse
from pathlib import Path

import numpy as np

from testbed.floors import (
    FREE,
    OCCUPIED,
    RESOLUTION,
    cells,
    random_floor,
    write_map,
)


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
    write_map(Path(__file__).parents[2] / "config/maps/rooms.yaml", shades, (left, bottom))


def main(folder, count):
    Path(folder).mkdir(parents=True, exist_ok=True)
    for seed in range(count):
        floor = random_floor(seed, folder)
        print(f"{floor.map}: from {list(floor.start)} to {list(floor.goal)}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    what = parser.add_mutually_exclusive_group(required=True)
    what.add_argument("--shipped", action="store_true")
    what.add_argument("folder", nargs="?")
    parser.add_argument("count", nargs="?", type=int, default=100)
    arguments = parser.parse_args()
    if arguments.shipped:
        draw_shipped()
    else:
        main(arguments.folder, arguments.count)
