"""A simulated laser scanner, for the simulator and for the nodes' built-in robots."""

import math
from collections.abc import Iterable
from random import Random

import numpy as np

from leader_selection.scenario.floors import true_floor
from leader_selection.scenario.model import Scenario
from leader_selection.sim.body import Body
from leader_selection.theory.vectors import Vector, add, rotate
from leader_selection.vehicle.robot import Robot
from leader_selection.world.model import Disc
from leader_selection.world.scan import Scan

RAYS = 360
PERIOD = 0.1
RANGE = (0.05, 8.0)

Placed = tuple[int, Vector, float]
"""A robot's index, and its true position and heading."""


class Lidar:
    """Sweeps a whole circle ten times a second. It sees all obstacles, and robots at its height.

    Where the scenario has sightings, it sees only their outlines.
    """

    def __init__(self, scenario: Scenario, index: int) -> None:
        self._scenario = scenario
        self._index = index
        self._link = scenario.robots[index].scan
        self._floor = true_floor(scenario) if self._link else None
        self._swept = -math.inf
        self._error = scenario.robots[index].actual.sightings
        self._outlined = bool(self._link) and scenario.has_sightings
        self._random = Random(f"{scenario.seed} lidar {index}")

    def sweep(self, now: float, time: float, body: Body, others: Iterable[Placed]) -> Scan | None:
        """Return a scan if one is due at the local time `now`, which is the run's `time`."""
        if self._link is None or self._floor is None or 0.0 <= now - self._swept < PERIOD - 1e-6:
            return None
        self._swept, mount, robots = now, self._link.mount, self._scenario.robots
        x, y, z = add(body.position, rotate((mount.x, mount.y, 0.0), body.heading))
        discs = self._scenario.world.walkers_at(time) + [
            self._disc(robots[i], place, heading)
            for i, place, heading in others
            if i != self._index and abs(place[2] - z) <= robots[i].radius
            if self._random.random() >= self._error.loss
        ]
        step = math.tau / RAYS
        own = step * np.arange(RAYS) - math.pi
        angles = body.heading + mount.yaw + (-own if mount.upside_down else own)
        ranges = self._floor.rays(x, y, angles, RANGE[1], discs)
        if noise := self._error.noise:
            ranges += np.random.default_rng(self._random.getrandbits(64)).normal(0.0, noise, RAYS)
        ranges[ranges < self._link.blind] = 0.0  # It does not admit to that in its range_min.
        return Scan(now, -math.pi, step, *RANGE, ranges)

    def _disc(self, robot: Robot, place: Vector, heading: float) -> Disc:
        if robot.outline is None or not self._outlined:
            return (*place[:2], robot.radius)
        x, y, _ = add(place, rotate((*robot.outline.at, 0.0), heading))
        return (x, y, robot.outline.radius)
