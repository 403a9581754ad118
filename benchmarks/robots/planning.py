"""The planner on 1,000 by 1,700 cells, against one run of SciPy's Dijkstra over that grid.

python -m benchmarks.robots.planning [ROUNDS] [--maps MAP.yaml ...]

The planner starts from the bare cells each time: its outline, distances and graph all count. SciPy
is handed its graph of the free cells and their eight neighbours, and only its search is timed.
Both are timed in CPU seconds, in turns. Then come the queries that an agent makes on each tick.
With --maps it plans between random places of each map as the master does, and counts the steps.
"""

import argparse
import math
import statistics
import tempfile
import time
from functools import partial
from itertools import pairwise
from pathlib import Path

import numpy as np
from PIL import Image
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import dijkstra

from leader_selection import build_scenario
from leader_selection.world.floor import Floor
from leader_selection.world.grid import OCCUPIED, Grid
from leader_selection.world.half_planes import fence_points
from leader_selection.world.model import World
from leader_selection.world.planner import planning, prepared, way_round
from leader_selection.world.work import paced
from testbed.floors import RESOLUTION, random_floor

ROWS, COLUMNS = 1000, 1700
START, GOAL = (2.0, 2.0), (83.0, 48.0)


def maps():
    """Yield a name and which cells are blocked."""
    with tempfile.TemporaryDirectory() as folder:
        picture = random_floor(1, folder, (21, 13)).map.with_suffix(".png")
        rooms = np.asarray(Image.open(picture))[::-1][:ROWS, :COLUMNS] < 128
    rooms[900:, 1600:] = False
    yield "rooms", rooms
    hall = np.zeros((ROWS, COLUMNS), bool)
    for row, column, height, width in np.random.default_rng(0).integers(
        (80, 0, 4, 4), (ROWS - 140, COLUMNS, 60, 60), (400, 4)
    ):
        hall[row : row + height, column : column + width] = True
    yield "hall", hall
    aisles = np.zeros((ROWS, COLUMNS), bool)
    aisles[:-30, 100::200] = aisles[30:, 200::200] = True
    yield "aisles", aisles
    shut = hall.copy()
    shut[900, 1600:] = shut[900:, 1600] = True
    yield "no way", shut


def grid_graph(blocked):
    index = np.arange(blocked.size, dtype=np.int32).reshape(blocked.shape)
    pairs = [
        (index[:, :-1], index[:, 1:], 1.0),
        (index[:-1], index[1:], 1.0),
        (index[:-1, :-1], index[1:, 1:], math.sqrt(2)),
        (index[:-1, 1:], index[1:, :-1], math.sqrt(2)),
    ]
    edges = []
    for a, b, length in pairs:
        free = ~(blocked.ravel()[a] | blocked.ravel()[b])
        lengths = np.full(free.sum(), length)
        edges += [(lengths, a[free], b[free]), (lengths, b[free], a[free])]
    lengths, tails, heads = map(np.concatenate, zip(*edges, strict=True))
    return coo_matrix((lengths, (tails, heads)), (blocked.size, blocked.size)).tocsr()


def as_world(blocked):
    data = (blocked * np.int8(OCCUPIED)).tobytes()
    return World(Grid(COLUMNS, ROWS, RESOLUTION, (0.0, 0.0, 0.0), data))


def timed_plan(make_floor, start=START, goal=GOAL):
    """Return the way, and the times of the outline and of each step."""
    stamps = [time.process_time()]
    steps = paced(planning(make_floor(), start, goal, 0.2, 1.0))
    while True:
        stamps.append(time.process_time())
        try:
            next(steps)
        except StopIteration as stop:
            return stop.value, np.diff([*stamps, time.process_time()])


def queries(floor):
    """Print what each query takes along a walk through the rooms, at 1 cm a tick."""
    walk = [(1.0 + 0.01 * k, 1.0 + 0.003 * k) for k in range(2000)]
    walk = [point for point in walk if floor.clearance(*point) > 0.2]
    angles = np.linspace(0.0, math.tau, 360, endpoint=False)
    scan = floor.rays(*walk[0], angles, 8.0)[:, None] * np.c_[np.cos(angles), np.sin(angles)]
    for name, points, query in (
        ("clearance", walk, floor.clearance),
        ("near, within 1 m", walk, lambda x, y: floor.near(x, y, 1.0)),
        ("fence_points, 360", walk, lambda x, y: fence_points(scan, 0.0, 0.0, 1.5)),
        ("rays, 360 of 8 m", walk, lambda x, y: floor.rays(x, y, angles, 8.0, [(x + 1, y, 0.1)])),
        ("is_clear, 2 m", walk, lambda x, y: floor.is_clear((x, y), (x + 2, y), 0.2)),
        ("way_round, 3 m", walk[::20], lambda x, y: way_round(floor, (x, y), (x + 3, y), 0.2)),
    ):
        start = time.process_time()
        for point in points:
            query(*point)
        print(f"{name:20}{(time.process_time() - start) / len(points) * 1e6:>8.0f} µs")


def as_the_master(path, rounds):
    """Print the steps for twenty ways of 6 m and more, without and with 1,000 seen points."""
    floor = Floor(build_scenario(agents=2, world={"map": str(path)}).world)
    floor, random = prepared(floor, 0.2, 1.0), np.random.default_rng(0)
    cells = random.permutation(np.argwhere(floor.map.cells == 0))[:1000, ::-1]
    places = floor.map.to_world(cells + 0.5)
    places = places[floor.clearances(places) > 0.5]
    angles = np.linspace(0.0, math.tau, 50, endpoint=False)
    pillars = (places[-20:, None] + 0.3 * np.c_[np.cos(angles), np.sin(angles)]).reshape(-1, 2)
    for points in (pillars[:0], pillars):
        make_floor, ways = partial(floor.plus, (), points, 0.06), []
        for ends in pairwise(places):
            if len(ways) < 20 and math.dist(*ends) >= 6.0 and timed_plan(make_floor, *ends)[0]:
                times = [timed_plan(make_floor, *ends)[1][1:] for _ in range(rounds)]
                ways.append(1e3 * np.median(times, axis=0))
        counts, steps = [len(way) for way in ways], np.concatenate(ways)
        print(
            f"{path.stem:8}{len(points):>5} points: {statistics.median(counts):.0f} steps, at most "
            f"{max(counts)}; a step {np.median(steps):.1f} ms, at most {steps.max():.1f}"
        )


def main(rounds):
    print(f"{'map':8}{'way (m)':>9}{'ours (s)':>10}{'SciPy (s)':>11}{'ratio':>18}  longest step")
    for name, blocked in maps():
        graph, world, ours, theirs, longest = grid_graph(blocked), as_world(blocked), [], [], []
        for _ in range(rounds):
            way, steps = timed_plan(partial(Floor, world))
            ours.append(steps.sum())
            longest.append(steps[1:].max())
            start = time.process_time()
            dijkstra(graph, indices=40 * COLUMNS + 40)
            theirs.append(time.process_time() - start)
        ratios = sorted(a / b for a, b in zip(ours, theirs, strict=True))
        length = sum(map(math.dist, way, way[1:])) if way else math.nan
        print(
            f"{name:8}{length:>9.1f}{statistics.median(ours):>10.2f}"
            f"{statistics.median(theirs):>11.2f}{statistics.median(ratios):>6.2f} "
            f"({ratios[0]:.2f}–{ratios[-1]:.2f})  {1e3 * statistics.median(longest):.0f} ms"
        )
    queries(Floor(as_world(next(maps())[1])))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rounds", nargs="?", type=int, default=5)
    parser.add_argument("--maps", nargs="+", type=Path, default=[])
    arguments = parser.parse_args()
    for path in arguments.maps:
        as_the_master(path.resolve(), arguments.rounds)
    if not arguments.maps:
        main(arguments.rounds)
