"""A simulated detector of robots, such as cameras that read tags all round."""

import cmath
import math
from collections import deque
from collections.abc import Iterable
from random import Random

import numpy as np

from leader_selection.protocol.sightings import Detections
from leader_selection.scenario.floors import true_floor
from leader_selection.scenario.model import EPSILON, Scenario
from leader_selection.sim.body import Body
from leader_selection.sim.lidar import Placed
from leader_selection.world.model import Circle

_PERIOD = 0.1
_REACH = 4.0
"""Metres within which a camera reads a tag of 0.1 m."""

_THIN = 0.05
"""The radius, in m, up to which it takes a round obstacle for a robot."""


class Detector:
    """Reports the centres that are in its line of sight, ten times a second."""

    def __init__(self, scenario: Scenario, index: int) -> None:
        self._scenario, self._index = scenario, index
        self._error = scenario.robots[index].actual.sightings
        self._floor = true_floor(scenario)
        self._legs = [
            (*shape.centre, shape.radius)
            for shape in scenario.world.obstacles
            if isinstance(shape, Circle) and shape.radius <= _THIN and not shape.moves
        ]
        self._random = Random(f"{scenario.seed} detector {index}")
        self._looked = -math.inf
        self._under_way: deque[Detections] = deque()

    def detect(
        self, now: float, time: float, body: Body, others: Iterable[Placed]
    ) -> Detections | None:
        """Return what comes at the local time `now`, which is the run's `time`."""
        if not 0.0 <= now - self._looked < _PERIOD - 1e-6:
            self._looked = now
            self._under_way.append(Detections(now, self._look(time, body, others)))
        newest, queue = None, self._under_way
        while queue and not 0.0 <= now - queue[0].stamp < self._error.delay - EPSILON:
            newest = queue.popleft()
        return newest

    def _look(self, time: float, body: Body, others: Iterable[Placed]) -> tuple[complex, ...]:
        robots, (x, y, _) = self._scenario.robots, body.position
        bodies = [(*at[:2], robots[i].radius) for i, at, _ in others if i != self._index]
        things = [(complex(u - x, v - y), radius) for u, v, radius in bodies + self._legs]
        angles = np.array([cmath.phase(place) for place, _ in things])
        discs = self._scenario.world.walkers_at(time) + bodies
        clear = self._floor.rays(x, y, angles, _REACH, discs).tolist() if things else []
        random, (noise, loss) = self._random, (self._error.noise, self._error.loss)
        seen = [
            place * cmath.rect(1.0, -body.heading)
            + complex(random.gauss(0.0, noise), random.gauss(0.0, noise))
            for (place, radius), free in zip(things, clear, strict=True)
            if abs(place) - radius - 1e-6 < min(free, _REACH) and random.random() >= loss
        ]
        random.shuffle(seen)
        return tuple(seen)
