"""What a scenario leaves to chance.

Each purpose has its own stream, so that changing one part of a scenario redraws no other. Only
`Random.random` is used, whose sequence for a seed is the same in every version of Python.
"""

import math
from collections.abc import Sequence
from random import Random

import numpy as np

from leader_selection.scenario.model import Safety
from leader_selection.scenario.sections.placing import clear_of
from leader_selection.theory.graphs import components, pairs_within
from leader_selection.theory.vectors import Vector, add, clip
from leader_selection.vehicle.robot import Robot
from leader_selection.world.floor import floor_of
from leader_selection.world.model import Circle, World

MARGIN = 0.05
"""The free space between drawn robots, and between them and bounds or obstacles, in m."""

_SHRINKING = (1.0, 1.0, 1.0, 0.7, 0.5, 0.35, 0.25, 0.1, 0.03)
_TRIES = 20


def stream(seed: int, purpose: str) -> Random:
    """Return the random numbers of one purpose."""
    return Random(f"{seed}/scenario/{purpose}")


def draw_velocities(
    seed: int, count: int, dimension: int, max_speed: float | None
) -> tuple[Vector, ...]:
    """Return velocities within ±1 m/s on each axis, and no faster than `max_speed`."""
    random = stream(seed, "reference")
    width = min(1.0, max_speed or 1.0)
    drawn = (clip(_in_cube(random, width, dimension), max_speed) for _ in range(count))
    return tuple((_cut(x), _cut(y), _cut(z)) for x, y, z in drawn)


def draw_positions(
    seed: int,
    offsets: Sequence[Vector],
    spread: float,
    dimension: int,
    robots: Sequence[Robot],
    safety: Safety,
    link_range: float | None,
    world: World,
) -> tuple[Vector, ...]:
    """Return starts within ±`spread` of the slots on each axis.

    They lie inside the bounds and the fence, clear of obstacles, apart unless the robots are points
    that may collide, and connected at `link_range`. Where that fails the spread shrinks, in the end
    to the slots. Wheeled robots stand on the floor, and the others keep above it.
    """
    random = stream(seed, "start")
    reach = np.array([r.radius + r.look_ahead * r.kinematics.steers for r in robots])
    room = float(reach.max()) + MARGIN
    slots, box = _inside(offsets, safety, room)
    wheeled = [robot.kinematics.on_floor for robot in robots]
    if dimension == 3 and any(wheeled):
        ground = min(d[2] for d, rolls in zip(offsets, wheeled, strict=True) if rolls)
        heights = (
            0.0 if rolls else d[2] - ground for d, rolls in zip(offsets, wheeled, strict=True)
        )
        low, high = box[2] = (min(max(box[2][0], room), box[2][1]), box[2][1])
        slots = tuple(
            (x, y, 0.0 if rolls else min(max(z, low), high))
            for (x, y, _), z, rolls in zip(slots, heights, wheeled, strict=True)
        )
    waiting = tuple(Circle(walker.centre, walker.radius) for walker in world.walkers)
    floor = floor_of(World(world.map, world.obstacles + waiting))
    slots = clear_of(floor, slots, room, box)
    if safety.avoid_collisions:
        reach = np.array([robot.radius + robot.look_ahead for robot in robots])
    solid = safety.avoid_collisions or any(robot.kinematics.solid for robot in robots)
    for share in _SHRINKING if spread else ():
        placed = np.empty((len(slots), 3))
        for i, slot in enumerate(slots):
            axes = box[: min(dimension, 3 - wheeled[i])]
            for _ in range(_TRIES):
                placed[i] = x, y, _z = _near(random, slot, share * spread, axes)
                if floor and not floor.is_clear(slot[:2], (x, y), room - 1e-9):
                    continue
                if safety.fence and safety.fence.clearance((x, y)) < room:
                    continue
                if not solid:
                    break
                gaps = np.linalg.norm(placed[:i] - placed[i], axis=1) - reach[:i] - reach[i]
                if (gaps >= MARGIN).all():
                    break
            else:
                break
        else:
            # With room to spare, so that no link is about to break at the first tick.
            if not link_range or len(components(i + 1, pairs_within(placed, 0.9 * link_range))) < 2:
                return tuple((x, y, z) for x, y, z in placed.tolist())
    return slots


def _inside(
    offsets: Sequence[Vector], safety: Safety, inset: float
) -> tuple[tuple[Vector, ...], list[tuple[float, float]]]:
    """Return the slots moved the least way into the bounds, and the box to draw in."""
    shift = [0.0, 0.0, 0.0]
    box = [(-math.inf, math.inf)] * 3
    for k, (low, high) in enumerate(safety.bounds or ()):
        least, most = min(d[k] for d in offsets), max(d[k] for d in offsets)
        room = min(inset, max(0.0, high - low - (most - least)) / 2)
        box[k] = (low + room, high - room)
        shift[k] = max(box[k][0] - least, 0.0) + min(box[k][1] - most, 0.0)
    return tuple(add(d, (shift[0], shift[1], shift[2])) for d in offsets), box


def _near(
    random: Random, slot: Vector, spread: float, box: Sequence[tuple[float, float]]
) -> list[float]:
    point = list(slot)
    for k, (low, high) in enumerate(box):
        least, most = max(low, slot[k] - spread), min(high, slot[k] + spread)
        point[k] = min(most, max(least, round(least + (most - least) * random.random(), 6)))
    return point


def _in_cube(random: Random, width: float, dimension: int) -> Vector:
    x, y, z = (width * (2.0 * random.random() - 1.0) for _ in range(3))
    return (x, y, z if dimension == 3 else 0.0)


def _cut(value: float) -> float:
    """Drop the digits past the sixth decimal, which never makes a speed greater."""
    return int(value * 1e6) / 1e6
