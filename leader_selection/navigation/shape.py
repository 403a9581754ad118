"""The formation as it turns and narrows: slots that move no faster than the robots can follow."""

import math
from collections.abc import Sequence

from leader_selection.theory.vectors import ZERO, Vector, add, clip, mean, rotate, scale, subtract

_FASTEST_TURN = 1.0
"""In rad/s."""


class Shape:
    """Slots about the formation's centre. `shifts` and `rates` are what the agents are told."""

    def __init__(self, offsets: Sequence[Vector], acceleration: float) -> None:
        self.heading = self.turn_rate = 0.0
        self.rates: tuple[Vector, ...] = ()
        """Of each slot about the centre, in m/s."""
        self.slot_error = 0.0
        """The greatest distance of a slot from where it is wanted."""
        self.trades = 0
        """How often robots have traded their places in the formation."""
        self._acceleration = acceleration
        self.reform(offsets)

    def reform(
        self, offsets: Sequence[Vector], places: Sequence[Vector] = (), centre: Vector | None = None
    ) -> None:
        """Take a new formation, turned like the last.

        Given the robots' `places`, the slots set out from there. Else they are in place at once.
        The `centre` is their mean, unless it is given as some slots stay empty.
        """
        lopsided, centre = centre is not None, centre or mean(offsets)
        self.rates = self.rates if len(self.rates) == len(offsets) else (ZERO,) * len(offsets)
        self.nominal = [subtract(offset, centre) for offset in offsets]
        self.radius = max(1e-3, *(math.hypot(x, y) for x, y, _ in self.nominal))
        self.slots, self.gathering, self._gathering_speed = self.wide(), bool(places), 0.0
        if places:
            middle = subtract(mean(places), mean(self.slots)) if lopsided else mean(places)
            self.slots = [subtract(place, middle) for place in places]

    def resume(self, shifts: Sequence[Vector], *, turned: bool) -> None:
        """Go on from the `shifts` that an earlier master left the agents with."""
        self.slots = [add(d, shift) for d, shift in zip(self.nominal, shifts, strict=True)]
        pairs = zip(self.nominal, self.slots, strict=True)
        turn = sum(complex(*d[:2]).conjugate() * complex(*slot[:2]) for d, slot in pairs)
        self.heading = math.atan2(turn.imag, turn.real) if turned else 0.0
        self.slot_error = max(map(math.dist, self.slots, self.wide()))

    @property
    def shifts(self) -> tuple[Vector, ...]:
        """From each slot of the formation to where it is now."""
        return tuple(map(subtract, self.slots, self.nominal))

    def wide(self) -> list[Vector]:
        """Return the whole formation, as it is turned now."""
        return [rotate(slot, self.heading) for slot in self.nominal]

    def turn(self, course: float, spare: float, step: float) -> None:
        """Turn toward `course`, with the outer slots at `spare` m/s at most."""
        angle = math.remainder(course - self.heading, math.tau)
        gain = min(self._acceleration / 4, 1.0) / self.radius
        rate = min(spare / self.radius, _FASTEST_TURN, math.sqrt(gain * abs(angle)), 2 * abs(angle))
        change = math.copysign(rate, angle) - self.turn_rate
        self.turn_rate += max(-gain * step, min(change, gain * step))
        if abs(angle) < 1e-4 and abs(self.turn_rate) < 1e-3:
            self.turn_rate = 0.0
        self.heading += self.turn_rate * step

    def follow(
        self,
        wanted: Sequence[Vector],
        velocity: Vector,
        top: float,
        step: float,
    ) -> None:
        """Move the slots to `wanted`, none faster than `top` with the centre."""
        slots, carried = [], scale(velocity, step)
        most = max(top, math.hypot(*velocity)) * step
        for slot, goal in zip(self.slots, wanted, strict=True):
            move = add(subtract(goal, slot), carried)
            reached = math.hypot(*move) <= most
            slots.append(goal if reached else add(slot, subtract(clip(move, most), carried)))
        self.rates = tuple(scale(move, 1.0 / step) for move in map(subtract, slots, self.slots))
        self.slots, self.gathering = slots, False
        self.slot_error = max(map(math.dist, slots, wanted))

    def gather(self, spare: float, step: float) -> None:
        """Move the slots straight into the formation, so that all arrive together.

        After the assignment with the least squares, no two then meet. The laws alone would bend
        the robots' ways, and jam them.
        """
        gaps = list(map(subtract, self.wide(), self.slots))
        longest = max(math.hypot(*gap) for gap in gaps)
        ramp = min(self._acceleration / 2, 2.0)
        self._gathering_speed = min(
            spare, self._gathering_speed + ramp * step, math.sqrt(2 * ramp * longest)
        )
        share = min(self._gathering_speed * step / (longest or 1.0), 1.0)
        self.rates = tuple(scale(gap, share / step) for gap in gaps)
        self.slots = [add(slot, gap, share) for slot, gap in zip(self.slots, gaps, strict=True)]
        self.gathering = share < 1.0 and longest > 0.0

    def put(self, slots: list[Vector]) -> None:
        """Let the slots stand there."""
        self.slots, self.gathering = slots, False
        self.slot_error = max(map(math.dist, slots, self.wide()))
        self.stand()

    def trade(self, order: Sequence[int]) -> None:
        """Give each robot the place in the formation that the robot `order[i]` had."""
        self.nominal, self.trades = [self.nominal[i] for i in order], self.trades + 1

    def stand(self) -> None:
        """Keep the slots where they are."""
        self.rates, self.turn_rate = (ZERO,) * len(self.slots), 0.0
