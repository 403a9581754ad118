"""What a robot remembers of its scans, carried along with the corrections of its pose.

A correction moves the robot on the map, and all that it has seen with it. Left behind, a wall would
be remembered twice, and a post would seem to walk.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from leader_selection.localisation.movers import Mover, Movers
from leader_selection.localisation.sightings.correction import Correction
from leader_selection.localisation.surroundings import Surroundings
from leader_selection.protocol.config import AgentConfig
from leader_selection.theory.vectors import Vector, rotate
from leader_selection.vehicle.response import ResponseModel
from leader_selection.world.floor import Floor
from leader_selection.world.model import Disc
from leader_selection.world.scan import Sweep


class CorrectedSurroundings(Surroundings):
    """It takes and gives all in the world's frame, like any other."""

    def __init__(self, config: AgentConfig, model: ResponseModel) -> None:
        self.correction = Correction()
        super().__init__(config, model)

    def correct(self, correction: Correction) -> None:
        """Go by `correction` from now on."""
        change, self.correction = correction.after(self.correction.inverse), correction
        self.echoes.move(change.shift, change.rotor)
        self.sweep = self.sweep and _sweep(change, self.sweep)

    def _new_movers(self) -> Movers:
        return _OdometricMovers(self, self.floor, self._robot.pose_noise)

    def _driven_since(self, time: float) -> Vector:
        return rotate(super()._driven_since(time), self.correction.angle)


class _OdometricMovers(Movers):
    """Follows things in the frame of the odometry, where nothing moves but what truly does."""

    def __init__(self, owner: CorrectedSurroundings, floor: Floor | None, noise: float) -> None:
        super().__init__(floor, noise)
        self._owner = owner

    def see(self, sweep: Sweep, robots: Sequence[Disc] = ()) -> None:
        super().see(_sweep(self._owner.correction.inverse, sweep), robots)

    def at(self, time: float) -> list[Mover]:
        return self._in_world(super().at(time))

    def glimpsed(self, time: float) -> list[Mover]:
        return self._in_world(super().glimpsed(time))

    def in_sight(self, time: float) -> list[Mover]:
        return self._in_world(super().in_sight(time))

    def explain(self, points: NDArray[np.float64]) -> NDArray[np.bool_]:
        return super().explain(_rows(self._owner.correction.inverse, points))

    def _is_known(self, spot: complex, robots: Sequence[Disc]) -> bool:
        """The map and the `robots` are in the world's frame."""
        return super()._is_known(self._owner.correction.place(spot), robots)

    def _in_world(self, movers: list[Mover]) -> list[Mover]:
        shift, rotor = self._owner.correction
        return [
            m._replace(place=shift + rotor * m.place, velocity=rotor * m.velocity) for m in movers
        ]


def _sweep(correction: Correction, sweep: Sweep) -> Sweep:
    sensor, angles = correction.place(complex(sweep.x, sweep.y)), sweep.angles + correction.angle
    points = _rows(correction, sweep.points)
    return sweep._replace(x=sensor.real, y=sensor.imag, angles=angles, points=points)


def _rows(correction: Correction, points: NDArray[np.float64]) -> NDArray[np.float64]:
    spots = correction.shift + correction.rotor * np.ascontiguousarray(points).view(complex)
    return np.asarray(spots.view(float))
