"""A simulated laser scanner, for the simulator and for the nodes' built-in robots."""

import math
from collections.abc import Iterable

import numpy as np

from leader_selection.scenario.floors import true_floor
from leader_selection.scenario.model import Scenario
from leader_selection.sim.body import Body
from leader_selection.theory.vectors import Vector, add, rotate
from leader_selection.world.scan import Scan

RAYS = 360
PERIOD = 0.1
RANGE = (0.05, 8.0)


class Lidar:
    """Sweeps a whole circle ten times a second. It sees all obstacles, and robots at its height."""

    def __init__(self, scenario: Scenario, index: int) -> None:
        self._scenario = scenario
        self._index = index
        self._link = scenario.robots[index].scan
        self._floor = true_floor(scenario) if self._link else None
        self._swept = -math.inf

    def sweep(
        self, now: float, time: float, body: Body, others: Iterable[tuple[int, Vector]]
    ) -> Scan | None:
        """Return a scan if one is due at the local time `now`, which is the run's `time`."""
        if self._link is None or self._floor is None or 0.0 <= now - self._swept < PERIOD - 1e-6:
            return None
        self._swept, mount, robots = now, self._link.mount, self._scenario.robots
        x, y, z = add(body.position, rotate((mount.x, mount.y, 0.0), body.heading))
        discs = self._scenario.world.walkers_at(time) + [
            (*place[:2], robots[i].radius)
            for i, place in others
            if i != self._index and abs(place[2] - z) <= robots[i].radius
        ]
        step = math.tau / RAYS
        own = step * np.arange(RAYS) - math.pi
        angles = body.heading + mount.yaw + (-own if mount.upside_down else own)
        ranges = self._floor.rays(x, y, angles, RANGE[1], discs)
        ranges[ranges < self._link.blind] = 0.0  # It does not admit to that in its range_min.
        return Scan(now, -math.pi, step, *RANGE, ranges)
