"""One extended Kalman filter over the poses and odometers of a robot and those around it.

It keeps the covariances between robots, which is what stops it from counting evidence twice.

A robot's error is a small turn θ about the `origin` and then a shift ρ, both of the whole plane, so
that its place p is off by ρ + iθ(p − origin). In these terms a sighting depends only on the
difference of two robots' errors, wherever the filter is linearised. So it never imagines that it
has learnt where the group as a whole is. This is the invariant filter of Barrau and Bonnabel.
"""

import cmath
import math
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from leader_selection.localisation.sightings.correction import Correction
from leader_selection.localisation.sightings.member import Member

Array = NDArray[np.float64]
Spots = NDArray[np.complex128]

SIZE = 6
"""The states of one robot: θ, the x and y of ρ, and its odometer's scale, turn and rotation."""

_ODOMETER = np.diag(np.square([0.03, 0.03, 0.05]))
"""The variances of those three before any sighting: half again a typical robot's errors."""

_CREEP = 0.04
"""The metres that a robot counts as driving each second, even at rest, for its random error. A
sensor that stands makes the same mistake again and again, which must not add up to certainty."""

_TRUSTED = 0.01, 0.02
"""The least standard deviation of an anchor's position, and that of its heading."""


class Spread(NamedTuple):
    """Standard deviations of a pose: on each axis in m, and in rad."""

    place: float
    heading: float


class Kalman:
    """The `members` hold the estimate, and this its covariance, in their order."""

    def __init__(self, origin: complex) -> None:
        self.members: list[Member] = []
        self.covariance: Array = np.zeros((0, 0))
        self.origin = origin

    def add(self, member: Member, spread: Spread, beside: Member | None) -> None:
        """Take in a robot whose pose is known within `spread`, as seen from `beside` if given."""
        old = len(self.covariance)
        grown = np.zeros((old + SIZE, old + SIZE))
        grown[:old, :old] = self.covariance
        if beside is not None:
            first = SIZE * self.members.index(beside)
            grown[old : old + 3] = grown[first : first + 3]
            grown[:, old : old + 3] = grown[:, first : first + 3]
        self.members.append(member)
        self.covariance = grown
        self.covariance = self.loosened([member], spread)

    def remove(self, member: Member) -> None:
        """Forget a robot. What it has shown of the others stays."""
        first = SIZE * self.members.index(member)
        kept = np.r_[:first, first + SIZE : len(self.covariance)]
        self.covariance = self.covariance[np.ix_(kept, kept)]
        self.members.remove(member)

    def loosened(self, members: Collection[Member], spread: Spread) -> Array:
        """Return the covariance if each of `members` may be off by `spread`, whatever was learnt.

        What was learnt of its odometer may rest on the same mistake.
        """
        covariance = self.covariance.copy()
        for member in members:
            first = SIZE * self.members.index(member)
            covariance[first : first + 3, first : first + 3] += self._block(member, spread)
            covariance[first + 3 : first + SIZE, first + 3 : first + SIZE] += _ODOMETER
        return covariance

    def predict(self, origin: complex, seconds: float) -> None:
        """Move every robot on by its odometry, and the origin to `origin`."""
        count, moved, self.origin = len(self.members), origin - self.origin, origin
        steps, noises, anchors = [], [], []
        for member in self.members:
            jump, twist = member.track.jumps()
            way, driven, turned = member.advance()
            if member.robot.is_anchor:
                member.correction = member.claimed
                anchors.append((member, Spread(jump, twist)))
            # A false turn, made half way along, moves the plane about that point.
            middle = member.place - way / 2 - origin
            x, y, variance = middle.imag, -middle.real, member.slip**2
            shift = variance * (abs(driven) + _CREEP * seconds) + jump**2
            turn = variance * (abs(driven) + abs(turned) + _CREEP * seconds) + twist**2
            steps += [1.0, 0.0, 0.0, 0.0, -driven, -turned]
            steps += [-moved.imag, 1.0, 0.0, -way.real, -x * driven, -x * turned]
            steps += [moved.real, 0.0, 1.0, -way.imag, -y * driven, -y * turned]
            noises += _variances(x, y, shift, turn)
        each = np.arange(count)
        jacobian = np.eye(SIZE * count)
        jacobian.reshape(count, SIZE, count, SIZE)[each, :3, each] = np.reshape(
            steps, (-1, 3, SIZE)
        )
        covariance = jacobian @ self.covariance @ jacobian.T
        self.covariance = covariance = (covariance + covariance.T) / 2
        blocks = covariance.reshape(count, SIZE, count, SIZE)
        blocks[each, :3, each, :3] += np.reshape(noises, (-1, 3, 3))
        for member, jump_size in anchors:
            if any(jump_size):  # Its localiser has moved the map under the whole group.
                blocks[:, :3, :, :3] += self._block(member, jump_size)[:, None, :]
        for member, _ in anchors:  # Each of its poses is news, and owes nothing to the last.
            k, noise = self.members.index(member), max(member.robot.pose_noise, _TRUSTED[0])
            blocks[k], blocks[:, :, k] = 0.0, 0.0
            blocks[k, :3, k, :3] = self._block(member, Spread(noise, _TRUSTED[1]))

    def jacobian(
        self, observers: Sequence[int], targets: Sequence[int], places: Spots, weights: Spots
    ) -> Array:
        """Return how the errors move each target's place as its observer sees it, in two rows.

        Robots go by their rank among the members. The rows are the parts along the two `weights` of
        each: the directions along and across the line of sight, over the standard deviations.
        """
        turned = weights.conjugate()
        block = np.empty((len(places), 2, 3))
        block[:, :, 0] = -(turned * (places - self.origin)[:, None]).imag
        block[:, :, 1], block[:, :, 2] = weights.real, weights.imag
        rows, each = np.zeros((len(places), 2, len(self.members), SIZE)), np.arange(len(places))
        rows[each, :, targets, :3], rows[each, :, observers, :3] = block, -block
        return rows.reshape(2 * len(places), -1)

    def moved(self, step: Array) -> list[Correction]:
        """Return the members' corrections after `step`, which has all the states."""
        return [
            self._exponential(angle, complex(x, y)).after(member.correction)
            for member, (angle, x, y) in zip(
                self.members, step.reshape(-1, SIZE)[:, :3].tolist(), strict=True
            )
        ]

    def accept(self, step: Array, covariance: Array) -> None:
        """Take the result of an update. Anchors stay where they say that they are."""
        self.covariance, errors = covariance, step.reshape(-1, SIZE)[:, 3:].tolist()
        for member, correction, (scale, turn, rotation) in zip(
            self.members, self.moved(step), errors, strict=True
        ):
            if not member.robot.is_anchor:
                member.correction = correction
                member.scale += scale
                member.turn += turn
                member.rotation += rotation

    def deviation(self, member: Member, group: Collection[Member]) -> float:
        """Return the standard deviation of its place in its worst direction, in m.

        That is after the best shift and turn of its `group`, or in the world if that has an anchor.
        """
        count, own = len(self.members), self.members.index(member)
        places = np.array([other.place for other in self.members]) - self.origin
        errors = np.zeros((count, SIZE), complex)  # How each state moves its own robot.
        errors[:, 0], errors[:, 1], errors[:, 2] = 1j * places, 1.0, 1j
        row = errors * (np.arange(count) == own)[:, None]
        if not any(other.robot.is_anchor for other in group):
            weights = np.array([other in group for other in self.members]) / len(group)
            across = 1j * (places - weights @ places)
            share = across[own] / (float(weights @ abs(across) ** 2) or 1.0)
            turned = (across.conjugate()[:, None] * errors).real
            row -= weights[:, None] * (errors + share * turned)
        rows = np.array([row.real.ravel(), row.imag.ravel()])
        (xx, xy), (_, yy) = (rows @ self.covariance @ rows.T).tolist()
        return math.sqrt(max((xx + yy) / 2 + math.hypot((xx - yy) / 2, xy), 0.0))

    def _block(self, member: Member, spread: Spread) -> Array:
        place = member.place - self.origin
        return np.reshape(
            _variances(place.imag, -place.real, spread.place**2, spread.heading**2), (3, 3)
        )

    def _exponential(self, angle: float, shift: complex) -> Correction:
        """Return the motion of the plane whose first-order terms are θ = `angle`, ρ = `shift`."""
        chord = math.sin(angle / 2) / (angle / 2) if angle else 1.0
        target = self.origin + shift * cmath.rect(chord, angle / 2)
        return Correction.between(self.origin, target, angle)


def _variances(x: float, y: float, shift: float, turn: float) -> list[float]:
    """Return the covariance of (θ, ρ) for those of a shift, and of a turn whose ρ is θ·(x, y)."""
    xx, xy, yy = turn * x * x + shift, turn * x * y, turn * y * y + shift
    return [turn, turn * x, turn * y, turn * x, xx, xy, turn * y, xy, yy]
