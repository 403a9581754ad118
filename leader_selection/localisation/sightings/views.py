"""What might be robots, in a scan or by a detector. Places are x + iy, in the body frame."""

import math
from typing import NamedTuple

import numpy as np

from leader_selection.localisation.sightings.kalman import Array, Spots
from leader_selection.protocol.sightings import FARTHEST, Detections
from leader_selection.vehicle.robot import Robot
from leader_selection.vehicle.sensing import SCAN_REACH
from leader_selection.world.scan import Mount, Scan, seen_from_above

_STEP = 0.05
"""Metres by which noise may part the echoes of two rays on one surface."""

_TOLERANCE = 0.015, 0.3
"""By how much an outline may look wider or narrower than it is said to be: in m, and as a share."""

_DROPOUT = 2
"""One echo is still beside another so many rays on. Lidars lose single rays."""

_MOST = 64
"""Candidates in one view, the nearest first."""


class View(NamedTuple):
    """The candidates of one instant."""

    sensor: complex
    surfaces: Spots
    """From the sensor to the middle of each: to its near side in a scan, else to its centre."""
    radii: Array | None = None
    """The least and the greatest radius that each may have, in two rows. A detector has none."""
    step: float = 0.0
    """The angle between two rays."""

    def centres(self, radii: Array) -> Spots:
        """Return the centre of each candidate if it had each of `radii`, or NaN if it cannot."""
        if self.radii is None:
            return np.tile(self.sensor + self.surfaces, (len(radii), 1))
        radius = radii[:, None]
        # The near half of a circle lies π/4 of the radius before its centre, on average.
        centres = self.sensor + self.surfaces * (1.0 + math.pi / 4 * radius / abs(self.surfaces))
        return np.where((self.radii[0] <= radius) & (radius <= self.radii[1]), centres, math.nan)


def detected(detections: Detections, robot: Robot) -> View:
    """Return the view of a detector, without what is not finite, or is the robot itself."""
    places = np.array(detections.places, complex)
    places = places[(abs(places) > max(robot.radius / 2, 1e-3)) & (abs(places) < FARTHEST)]
    return View(0j, places[abs(places).argsort()[:_MOST]])


def scanned(scan: Scan, mount: Mount, robot: Robot, widest: float) -> View:
    """Return what stands free in a good scan, and has a radius of `widest` at most.

    What something nearer may partly hide is left out, as its middle would be misplaced.
    """
    scan = seen_from_above(scan, mount)
    ranges, sensor, step = np.asarray(scan.ranges, float), complex(*mount[:2]), scan.angle_increment
    least = max(scan.range_min, robot.scan.blind if robot.scan else 0.0, 1e-3)
    rays = ((ranges >= least) & (ranges < min(scan.range_max, SCAN_REACH + 1.0))).nonzero()[0]
    count, spacing = len(rays), abs(step)
    if not count:
        return View(sensor, np.zeros(0, complex), np.zeros((2, 0)), spacing)
    # Over two turns' worth, so that all is whole once, also what lies across the sweep's seam.
    echoes, turn = ranges[rays], math.tau / spacing
    echoes = np.concatenate([echoes, echoes, echoes[:1]])
    rays = np.concatenate([rays, rays + turn, rays[:1] + 2 * turn])
    beside, rise = rays[1:] - rays[:-1] < _DROPOUT + 0.5, echoes[1:] - echoes[:-1]
    # Near its edge, a circle falls away by up to √(2·radius·spacing) from one ray to the next.
    joined = beside & (abs(rise) < _STEP + np.sqrt(2 * widest * spacing * echoes[1:]))
    cuts = (~joined).nonzero()[0]
    before, last = cuts[:-1], cuts[1:]
    away = np.add.reduceat(echoes, cuts + 1)[:-1] / (last - before) if len(cuts) else echoes[:0]
    width = (rays[last] - rays[before + 1]) * spacing * away
    slack, share = _TOLERANCE
    radii = np.array([width / (2 + 2 * share) - slack, (width / 2 + spacing * away) / (1 - share)])
    hidden = (beside[before] & (rise[before] > 0.0)) | (beside[last] & (rise[last] < 0.0))
    surfaces = away * np.exp(1j * (scan.angle_min + step * (rays[last] + rays[before + 1]) / 2))
    good = (before < count) & ~hidden & (radii[0] <= widest) & (away < SCAN_REACH)
    found = (good & (abs(sensor + surfaces) > robot.radius)).nonzero()[0]
    found = found[away[found].argsort()[:_MOST]]
    radii[1] += slack
    return View(sensor, surfaces[found], radii[:, found], spacing)
