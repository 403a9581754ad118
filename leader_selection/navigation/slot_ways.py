"""Ways round the walls for slots that cannot go straight to where they are wanted.

A slot that passed through a wall would leave its robot behind it, dragging the group back.
"""

import math
from collections.abc import Sequence

from leader_selection.navigation.routing import Router
from leader_selection.navigation.track import Track
from leader_selection.theory.vectors import Vector, add, subtract
from leader_selection.world.field import Steps
from leader_selection.world.planner import Way, take_steps

_NEAR = 0.1
"""Metres within which a slot always goes straight."""

_MOVED = 0.4
"""Metres by which the wanted place may leave the end of a way before another is planned."""


class SlotWays:
    """Plans one way at a time, a step on each tick. A slot stands until its own is ready."""

    def __init__(self, router: Router) -> None:
        self._router = router
        self._ways: dict[int, tuple[Track, float]] = {}  # Each with the distance gone along it.
        self._hopeless: dict[int, Vector] = {}
        self._search: tuple[int, Vector, Steps[Way | None]] | None = None

    def steer(
        self, centre: Vector, slots: Sequence[Vector], wanted: Sequence[Vector]
    ) -> list[Vector]:
        """Return what each slot should make for now. All are taken about `centre`."""
        self._step()
        aims = list(wanted)
        for i, (slot, goal) in enumerate(zip(slots, wanted, strict=True)):
            here, there = add(centre, slot), add(centre, goal)
            if math.dist(slot, goal) < _NEAR or self._router.is_passable(here, there):
                self._ways.pop(i, None)
            elif i not in self._hopeless or math.dist(self._hopeless[i], there) > _MOVED:
                x, y, _ = subtract(self._next(i, here, there), centre)
                aims[i] = (x, y, goal[2])
        return aims

    def _next(self, index: int, here: Vector, there: Vector) -> Vector:
        if index in self._ways:
            track, gone = self._ways[index]
            while gone < track.length and math.dist(track.at(gone)[:2], here[:2]) < _NEAR:
                gone += _NEAR / 4
            if gone < track.length and math.dist(track.points[-1][:2], there[:2]) < _MOVED:
                self._ways[index] = (track, gone)
                return track.at(gone)
            del self._ways[index]
            if gone >= track.length:
                self._hopeless[index] = there
        if self._search is None:
            self._search = (index, there, self._router.way_round(here, there))
        return here

    def _step(self) -> None:
        if self._search is None:
            return
        index, goal, steps = self._search
        over, way = take_steps(steps, 3)
        if over:
            self._search = None
            if way:
                self._ways[index] = (Track([(x, y, 0.0) for x, y in way]), 0.0)
            else:
                self._hopeless[index] = goal
