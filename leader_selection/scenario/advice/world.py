"""Warnings about walls, obstacles, the floor, and who takes which slot."""

import math
from collections.abc import Iterator

import numpy as np

from leader_selection.scenario.floors import known_floor, true_floor
from leader_selection.scenario.model import Scenario
from leader_selection.scenario.reading.located_value import listed
from leader_selection.scenario.sections.agents import describe
from leader_selection.world.planner import reachable

_MOST_ASSIGNED = 500
_LEVEL = 1e-6


def world_warnings(scenario: Scenario) -> Iterator[str]:
    """Yield each warning with its remedy."""
    for check in (_turned, _unseen, _blocked, _lifted, _crossing):
        yield from check(scenario)


def _turned(scenario: Scenario) -> Iterator[str]:
    grid = scenario.world.map
    if grid is not None and abs(math.remainder(yaw := grid.origin[2], math.tau)) > _LEVEL:
        yield (
            f"the origin of world.map has a yaw of {yaw:g} rad, by which the walls are turned "
            "here; AMCL ignores it, so its poses would not match them; with AMCL, set the third "
            "number of origin to 0, and give starts and waypoints on the unturned map"
        )


def _unseen(scenario: Scenario) -> Iterator[str]:
    world = scenario.world
    blind = [i for i, robot in enumerate(scenario.robots) if robot.scan is None]
    for_walls = any(robot.scan and not robot.sights_by("scan") for robot in scenario.robots)
    if (world or for_walls) and not scenario.safety.avoid_obstacles:
        yield "nothing keeps the robots clear of walls and obstacles; set safety.avoid_obstacles"
    if scenario.safety.avoid_obstacles and not world and len(blind) == scenario.size:
        yield "safety.avoid_obstacles has nothing to go by; give a world, or set robots.scan"
    if blind and (unknown := [k for k, shape in enumerate(world.obstacles) if not shape.known]):
        yield (
            f"world.obstacles[{unknown[0]}] is seen only through scans, and there are none for "
            f"{describe(scenario.names, blind)}; set robots.scan"
        )


def _blocked(scenario: Scenario) -> Iterator[str]:
    world, names = scenario.world, scenario.names
    if not world:
        return
    floor, radii = true_floor(scenario), [robot.radius for robot in scenario.robots]
    starts = [position[:2] for position in scenario.start.positions]
    goals = [waypoint[:2] for waypoint in scenario.reference.waypoints]
    walls = "in a wall or an obstacle" + ", or off the map's free cells" * (world.map is not None)
    room = floor.clearances(starts)
    for x, y, radius in world.walkers_at(0.0):
        room = np.minimum(room, np.hypot(*(np.array(starts) - (x, y)).T) - radius)
    if inside := np.flatnonzero(room <= 0.0).tolist():
        yield f"the start of {describe(names, inside)} lies {walls}; move it in start.positions"
    if near := np.flatnonzero((room > 0.0) & (room < radii)).tolist():
        yield (
            f"at the start, the body of {describe(names, near)} reaches into a wall or an "
            "obstacle; move it in start.positions"
        )
    room_there = floor.clearances(goals)
    if inside := np.flatnonzero(room_there <= 0.0).tolist():
        yield f"{_waypoints(inside)} lies {walls}; move it"
    if near := np.flatnonzero((room_there > 0.0) & (room_there < max(radii))).tolist():
        yield f"{_waypoints(near)} is within a robot's radius of a wall or an obstacle; move it"
    standing = np.flatnonzero(room >= max(radii)).tolist()
    bounds = scenario.safety.bounds
    free = [
        k
        for k in np.flatnonzero(room_there >= max(radii)).tolist()
        if all(low <= x <= high for x, (low, high) in zip(goals[k], bounds or (), strict=False))
    ]
    if not standing:
        return
    ends = [starts[i] for i in standing] + [goals[k] for k in free]
    reached = reachable(known_floor(scenario), ends[0], ends, max(radii), bounds)
    gap = f"no way is wide enough for a robot of radius {max(radii):g} m"
    first = f"the start of {describe(names, standing[:1])}"
    if apart := [i for i, ok in zip(standing, reached, strict=False) if not ok]:
        yield (
            f"the start of {describe(names, apart)} cannot be reached from {first}: {gap}; "
            "start the robots in one room"
        )
    if lost := [k for k, ok in zip(free, reached[len(standing) :], strict=True) if not ok]:
        yield f"{_waypoints(lost)} cannot be reached from {first}: {gap}; move it, or open a door"


def _waypoints(places: list[int]) -> str:
    others = f", like {listed((f'[{k}]' for k in places[1:]), most=4)}," if places[1:] else ""
    return f"reference.waypoints[{places[0]}]{others}"


def _lifted(scenario: Scenario) -> Iterator[str]:
    wheeled = [i for i, robot in enumerate(scenario.robots) if robot.kinematics.on_floor]
    if not wheeled or scenario.dimension == 2:
        return
    names, reference = scenario.names, scenario.reference
    heights = [offset[2] for offset in scenario.offsets]
    ground = min(heights[i] for i in wheeled)
    if lifted := [i for i in wheeled if heights[i] > ground + _LEVEL]:
        yield (
            f"the formation would lift {describe(names, lifted)} off the floor; "
            "give all wheeled robots' slots the same z"
        )
    if sunk := [i for i, z in enumerate(heights) if i not in wheeled and z <= ground + _LEVEL]:
        yield (
            f"the formation holds {describe(names, sunk)} no higher than the wheeled robots; "
            "give formation.offsets in which all that fly have a greater z"
        )
    stays = f"but {describe(names, wheeled)} cannot leave the floor"
    if climbing := [k for k, velocity in enumerate(reference.velocities) if velocity[2]]:
        yield f"reference.velocities[{climbing[0]}] has a z, {stays}; make it 0"
    centre = math.fsum(heights) / scenario.size - ground
    for place, (_, _, z) in enumerate(reference.waypoints):
        if z > centre + reference.tolerance:
            yield (
                f"reference.waypoints[{place}] would lift the formation's centre to {z:g} m, "
                f"{stays}; make its z {centre:.3g}"
            )
            break


def _crossing(scenario: Scenario) -> Iterator[str]:
    """Warn if robots stand in each other's way to their slots, and other slots are much nearer."""
    if scenario.assign != "listed" or not scenario.safety.avoid_collisions:
        return
    if scenario.size > _MOST_ASSIGNED:
        return
    starts, slots = np.array(scenario.start.positions), np.array(scenario.offsets)
    starts, slots = starts - starts.mean(axis=0), slots - slots.mean(axis=0)
    apart, closing = starts[:, None] - starts, (slots - starts)[:, None] - (slots - starts)
    when = -(apart * closing).sum(axis=2) / np.maximum((closing**2).sum(axis=2), 1e-12)
    least = np.linalg.norm(apart + np.clip(when, 0.0, 1.0)[..., None] * closing, axis=2)
    radii = np.array([robot.radius for robot in scenario.robots])
    meetings = np.argwhere(np.triu(least < radii[:, None] + radii - _LEVEL, 1))
    if not len(meetings):
        return
    from scipy.optimize import linear_sum_assignment

    squares = ((starts[:, None] - slots) ** 2).sum(axis=2)
    if scenario.dimension == 3:
        wheeled = np.array([robot.kinematics.on_floor for robot in scenario.robots])
        squares[wheeled[:, None] != wheeled] = math.inf
    given, best = np.trace(squares), squares[linear_sum_assignment(squares)].sum()
    if best <= given / 2.0:
        yield (
            f"{describe(scenario.names, meetings[0].tolist())} must get past each other to reach "
            "their slots, which can take long; set formation.assign to nearest, which cuts the "
            f"typical travel from {math.sqrt(given / scenario.size):.2g} to "
            f"{math.sqrt(best / scenario.size):.2g} m"
        )
