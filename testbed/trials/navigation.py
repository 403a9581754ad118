"""Goals on real and public maps. The maps are other people's, so each case takes its file.

A case is the same for the same file name and seed: `run(building("maps/house.yaml", 3))`.
"""

import math
import tempfile
import xml.etree.ElementTree as ET
from itertools import pairwise
from pathlib import Path
from random import Random
from typing import NamedTuple

import numpy as np
from PIL import Image

from leader_selection.scenario.floors import true_floor
from leader_selection.scenario.load import build_scenario
from leader_selection.scenario.model import Scenario
from leader_selection.world.grid import FREE
from leader_selection.world.planner import plan

WEDGE = [(0.7, 0.0), (0.15, 0.45), (0.15, -0.45), (-0.5, 0.9), (-0.5, -0.9)]
TWELVE = [
    (x, y)
    for x, ys in (
        (0.8, [0.0]),
        (0.4, [-0.2, 0.2]),
        (0.0, [-0.4, 0.0, 0.4]),
        (-0.4, [-0.6, -0.2, 0.2, 0.6]),
        (-0.8, [-0.4, 0.4]),
    )
    for y in ys
]
SPEED = 0.18
RADIUS = build_scenario(agents=2, robots={"preset": "turtlebot3"}).robots[0].radius

ROOM = 0.195
"""Metres from all obstacles that a start has, and some way to the goal: a gap of 0.39 m."""
BUNCHED = 0.4
"""Metres between robots that start where their formation does not fit."""
BESIDE_A_WALL = 0.35
CELL = 0.6
"""The side of a MovingAI map's cell, in m."""
BARN_START, BARN_GOAL, BARN_RADIUS = (-2.25, 3.0), (-2.25, 13.0), 0.075


class Case(NamedTuple):
    scenario: Scenario
    """Its duration is the most that the group is given."""
    alone: float
    """One robot's time: the shortest way from the group's centre, at `reference.speed`."""


class TooSmallError(Exception):
    """The map has no way of the length that the case needs."""


def building(map_file, seed):
    """Five robots, 6 to 15 m. Odd seeds turn; 2 and 3 of every four end beside a wall."""
    world, random = {"map": str(map_file)}, Random(f"{Path(map_file).stem} {seed}")
    floor = _floor(world)
    low, high = (RADIUS + 0.01, BESIDE_A_WALL) if seed % 4 >= 2 else (BESIDE_A_WALL, math.inf)

    def ends():
        return _place(floor, random, ROOM, math.inf), _place(floor, random, low, high)

    starts, goal, length = _draw(floor, ends, WEDGE, (6.0, 15.0), map_file)
    formation = {"offsets": WEDGE, "turn": seed % 2 == 1}
    return _case(world, formation, starts, _headings(random, 5), goal, length, seed)


def movingai(map_file, size, seed):
    """15 to 22 m, to a cell's middle. On odd seeds five turn, and twelve keep their own slots."""
    random = Random(f"{Path(map_file).stem} {size} {seed}")
    formation = {
        5: {"offsets": WEDGE, "turn": seed % 2 == 1},
        12: {"offsets": TWELVE, "turn": True, "assign": "listed" if seed % 2 else "nearest"},
    }[size]
    with tempfile.TemporaryDirectory() as folder:
        world = {"map": str(_as_nav2(Path(map_file), Path(folder)))}
        floor = _floor(world)

        def ends():
            return tuple(_place(floor, random, ROOM, math.inf, scatter=0.0) for _ in range(2))

        starts, goal, length = _draw(floor, ends, formation["offsets"], (15.0, 22.0), map_file)
        return _case(world, formation, starts, _headings(random, size), goal, length, seed)


def barn(world_file, turn):
    """Five robots that know no cylinder. With or without `turn`, the wedge starts facing +y."""
    models = ET.parse(world_file).iterfind("world/model")
    poses = [m.findtext("pose").split() for m in models if "cylinder" in m.get("name")]
    obstacles = [
        {"circle": [float(x), float(y)], "radius": BARN_RADIUS, "known": False}
        for x, y, *_ in poses
    ]
    world, upward = {"obstacles": obstacles}, [(-y, x) for x, y in WEDGE]
    starts = np.add(upward, BARN_START).round(3).tolist()
    formation = {"offsets": WEDGE if turn else upward, "turn": bool(turn)}
    length = shortest(_floor(world), BARN_START, BARN_GOAL)
    return _case(world, formation, starts, [math.pi / 2] * 5, BARN_GOAL, length, 0, scan={})


def shortest(floor, start, goal):
    """The length of a bare robot's way, pulled taut; infinite if there is none."""
    if not (way := plan(floor, start, goal, RADIUS, 0.0)):
        return math.inf
    for _ in range(2):  # From both ends, as each pass overshoots the corners a little.
        points = [way[0]]
        for a, b in pairwise(way):
            points += np.linspace(a, b, 2 + int(math.dist(a, b) / 0.1))[1:].tolist()
        way = [points[0]]
        for last, point in pairwise(points[1:]):
            if not floor.is_clear(way[-1], point, RADIUS):
                way.append(last)
        way = [*way, points[-1]][::-1]
    return sum(map(math.dist, way, way[1:]))


def _case(world, formation, starts, headings, goal, length, seed, **robots):
    scenario = build_scenario(
        agents=len(starts),
        dimension=2,
        seed=seed,
        rate=20,
        duration=math.ceil(4 * length / SPEED + 30),
        formation=formation | {"offsets": [list(d) for d in formation["offsets"]]},
        gains={"k_p": 1.5},
        network={"send": "on-change"},
        propagation="relay",
        reference={"speed": SPEED, "waypoints": [list(goal)]},
        robots={"preset": "turtlebot3", **robots},
        safety={"avoid_collisions": True, "avoid_obstacles": True},
        selection={"dwell": 3.0},
        start={"positions": starts, "headings": headings},
        world=world,
    )
    return Case(scenario, length / SPEED)


def _floor(world):
    return true_floor(build_scenario(agents=2, dimension=2, world=world))


def _headings(random, size):
    return [round(random.uniform(-math.pi, math.pi), 2) for _ in range(size)]


def _as_nav2(file, folder):
    rows = file.read_text().split()[7:]  # After "type octile height H width W map".
    shades = np.array([[254 * (cell in ".GS") for cell in row] for row in rows], np.uint8)
    Image.fromarray(shades).save(folder / f"{file.stem}.png")
    (path := folder / f"{file.stem}.yaml").write_text(
        f"image: {file.stem}.png\nresolution: {CELL}\norigin: [0, 0, 0]\n"
        "negate: 0\noccupied_thresh: 0.65\nfree_thresh: 0.196\n"
    )
    return path


def _place(floor, random, low, high, scatter=0.5):
    """A place whose clearance is between the two, up to `scatter` cells from a cell's middle."""
    grid = floor.map
    free = np.flatnonzero(grid.cells == FREE)
    while True:
        cell = divmod(int(random.choice(free)), grid.width)[::-1]
        at = [[k + 0.5 + random.uniform(-scatter, scatter) for k in cell]]
        x, y = grid.to_world(np.array(at))[0].round(2).tolist()
        if low <= floor.clearance(x, y) <= high:
            return x, y


def _draw(floor, ends, offsets, lengths, name):
    """Return the starts, a goal and the way's length. `ends` proposes a start and a goal."""
    for _ in range(300):
        start, goal = ends()
        if not 0.5 * lengths[0] <= math.dist(start, goal) <= lengths[1]:
            continue
        starts = _starts(floor, start, offsets)
        if not starts or floor.clearance(*(centre := np.mean(starts, axis=0).tolist())) < RADIUS:
            continue
        length = shortest(floor, centre, goal)
        if lengths[0] <= length <= lengths[1] and _has_room(floor, starts[0], goal, length):
            return starts, goal, length
    raise TooSmallError(f"{name} has no way of {lengths[0]:g} m")


def _has_room(floor, start, goal, length):
    """Whether a way with room leads to beside the goal, and not only a crack in the map does."""
    ring = [(0.2 * math.cos(a), 0.2 * math.sin(a)) for a in np.arange(12) * math.tau / 12]
    beside = [p for p in np.add([(0, 0), *ring], goal).tolist() if floor.is_clear(goal, p, 0.0)]
    end = max(beside, key=lambda p: floor.clearance(*p))
    way = floor.clearance(*end) >= ROOM and plan(floor, start, end, ROOM, 0.0)
    return bool(way) and sum(map(math.dist, way, way[1:])) <= 1.25 * length + 1.0


def _starts(floor, centre, offsets):
    """In formation where it fits, else bunched on a square lattice; None if that has no room."""
    places = (np.subtract(offsets, np.mean(offsets, axis=0)) + centre).round(3).tolist()
    if all(floor.is_clear(centre, place, ROOM) for place in places):
        return places
    places = [list(centre)]
    for x, y in places:
        for dx, dy in ((0, -BUNCHED), (0, BUNCHED), (-BUNCHED, 0), (BUNCHED, 0)):
            place = [round(x + dx, 3), round(y + dy, 3)]
            if place not in places and floor.is_clear((x, y), place, ROOM):
                places.append(place)
                if len(places) == len(offsets):
                    return places
    return None
