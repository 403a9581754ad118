"""What an agent tells the master of its scans: the things that stand where the map shows none."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from leader_selection.localisation.surroundings import Surroundings
from leader_selection.protocol.config import AgentConfig
from leader_selection.protocol.sectors import PERIOD, REACH, SECTORS, Sectors, pack, sector_of
from leader_selection.theory.vectors import ZERO, Vector
from leader_selection.world.grid import Array
from leader_selection.world.scan import Sweep

_MAP_ERROR = 0.06, 0.02
"""Metres, and metres per metre of range, by which an echo from a mapped wall may lie off it."""

_STAYS = 0.15
"""Metres within which the summary before must have had an echo too. Tracking takes a few scans to
tell that somebody walks, and by the next summary they have gone farther than this."""


class Summary(NamedTuple):
    """The fields of a `Status` that are about the scan."""

    scanner: Vector = ZERO
    standoff: float = 0.0
    sectors: bytes = b""


class Summariser:
    """Sums up the newest scan once in each `PERIOD`."""

    def __init__(self, config: AgentConfig, surroundings: Surroundings) -> None:
        self._surroundings = surroundings
        self._phase = config.index / config.swarm.size  # The master gets them one by one.
        self._pose_error = 2 * config.robot.pose_noise
        self._turn: int | None = None
        self._sweep: Sweep | None = None
        self._before = np.zeros(0, complex)

    def due(self, now: float) -> Summary | None:
        """Return a summary, if it is time for one and a scan has come since the last."""
        sweep, turn = self._surroundings.sweep, math.floor(now / PERIOD + self._phase)
        if sweep is None or sweep is self._sweep or turn == self._turn:
            return None
        self._sweep, self._turn = sweep, turn
        sectors = pack(self._sectors(sweep))
        return Summary((sweep.x, sweep.y, 0.0), self._surroundings.standoff, sectors)

    def _sectors(self, sweep: Sweep) -> Sectors:
        rays = np.argsort(sweep.ranges, kind="stable")[: np.count_nonzero(sweep.ranges >= 0.0)]
        seen, nearest = np.unique(sector_of(sweep.angles[rays]), return_index=True)
        rays = rays[nearest]
        ranges, angles = np.full(SECTORS, math.nan), np.zeros(SECTORS)
        ranges[seen], angles[seen] = np.minimum(sweep.ranges[rays], sweep.reach), sweep.angles[rays]
        echoes = seen[(sweep.ranges[rays] < REACH) & ~sweep.from_robots[rays]]
        spots = complex(sweep.x, sweep.y) + ranges[echoes] * np.exp(1j * angles[echoes])
        fixed = np.zeros(SECTORS, bool)
        fixed[echoes] = self._are_fixed(spots, ranges[echoes])
        return Sectors(ranges, angles, fixed)

    def _are_fixed(self, spots: NDArray[np.complex128], ranges: Array) -> NDArray[np.bool_]:
        points, surroundings = np.column_stack([spots.real, spots.imag]), self._surroundings
        error = _MAP_ERROR[0] + _MAP_ERROR[1] * ranges + self._pose_error
        fixed = ~surroundings.floor.touches(points, error)
        before, self._before = self._before, spots[fixed]
        fixed[fixed] = (abs(spots[fixed, None] - before) <= _STAYS).any(axis=1)
        fixed[fixed] = ~surroundings.moving(points[fixed])
        return fixed
