"""One round's sightings, weighed against the filter and against each other.

A sighting may be of a chair's leg. So it counts only if all else agrees with it, and if all else
could have disagreed: while poses are vague, that takes a second witness. Lidars see each other
alike, so of two robots that have them, each must have seen the other.
"""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from leader_selection.localisation.sightings.kalman import SIZE, Array, Kalman, Spread
from leader_selection.localisation.sightings.member import Member

GATE = 13.8
"""The squared deviations that one true sighting in a thousand exceeds: χ² with two degrees."""

LOST = Spread(0.25, 0.25)
"""How far off a robot is looked for if it is not where the filter has it: it was pushed, or its
wheels spun. Much further, and it could be taken for its neighbour."""

_CHECKED = 7.0
"""All else checks a sighting if it foretells it within so many of its variances in a direction."""

_LINEAR = 0.02
"""Radians by which a step may turn a robot before the filter is linearised again."""

_RELINEARISED = 3


class Tie(NamedTuple):
    """A sighting: that a place by the observer's odometry is a place by the target's."""

    observer: Member
    target: Member
    seen: complex
    was: complex
    along: complex
    """The line of sight on the axes of the observer's odometry, over the standard deviation along
    it. `across` is the same at a right angle."""
    across: complex
    steady: bool


class _Solution(NamedTuple):
    kept: list[Tie]
    refuted: list[Tie]
    step: Array
    covariance: Array


def update(kalman: Kalman, ties: Sequence[Tie]) -> list[Tie]:
    """Correct the filter by the good ones of `ties`, and return those."""
    best = _solve(kalman, kalman.covariance, ties)
    for suspects in _suspects(best.refuted):
        witnessed = [
            tie._replace(steady=False)
            if tie.observer in suspects or tie.target in suspects
            else tie
            for tie in ties
        ]
        trial = _solve(kalman, kalman.loosened(suspects, LOST), witnessed)
        # Two robots may take the same chair's leg for a third. That one must see them in turn.
        observers = {tie.observer for tie in trial.kept}
        agreed = all(member in observers or not member.robot.sightings for member in suspects)
        # Nor is one lost if that makes a sighting false which was none before.
        agreed &= _pairs(trial.refuted) <= _pairs(best.refuted)
        if agreed and len(trial.kept) >= len(best.kept) + 2:
            best = trial
            break
    if best.kept:
        kalman.accept(best.step, best.covariance)
    return best.kept


def _pairs(ties: Sequence[Tie]) -> set[tuple[Member, Member]]:
    return {(tie.observer, tie.target) for tie in ties}


def _suspects(refuted: Sequence[Tie]) -> list[list[Member]]:
    """Return who may be lost, if several sightings say so: the one most named, or else all."""
    if len(refuted) < 2:
        return []
    named = Counter(member for tie in refuted for member in (tie.observer, tie.target))
    everyone = [member for member in named if not member.robot.is_anchor]
    most = [member for member in everyone if named[member] == max(named.values())]
    return [group for group in (most, everyone * (everyone != most)) if group]


def _solve(kalman: Kalman, covariance: Array, ties: Sequence[Tie]) -> _Solution:
    """Update by all `ties`, and again without the worst until the rest are good."""
    kept, refuted, step = list(ties), [], np.zeros(len(covariance))
    corrections, repeats = [member.correction for member in kalman.members], 0
    rank = {member: k for k, member in enumerate(kalman.members)}
    while kept:
        observers, targets = [rank[t.observer] for t in kept], [rank[t.target] for t in kept]
        shifts, rotors = np.array(corrections).T
        seen, was, *weights = np.array([(t.seen, t.was, t.along, t.across) for t in kept]).T
        places = shifts[targets] + rotors[targets] * was
        misses = shifts[observers] + rotors[observers] * seen - places
        turned = (np.array(weights) * rotors[observers]).T
        jacobian = kalman.jacobian(observers, targets, places, turned)
        innovation = (turned.conjugate() * misses[:, None]).real.ravel() + jacobian @ step
        shared = covariance @ jacobian.T
        information = np.linalg.inv(jacobian @ shared + np.eye(len(jacobian))).astype(float)
        weighted = information @ innovation
        found = shared @ weighted
        if repeats < _RELINEARISED and abs(found - step)[::SIZE].max() > _LINEAR:
            step, corrections, repeats = found, kalman.moved(found), repeats + 1
            continue
        deviations, least_variances = _by_the_rest(information, weighted)
        worst = int(deviations.argmax())
        if deviations[worst] > GATE:
            refuted.append(kept.pop(worst))
            repeats = 0
            continue
        good = _witnessed(kept, (least_variances < _CHECKED).tolist())
        if len(good) == len(kept):
            return _Solution(kept, refuted, found, covariance - shared @ information @ shared.T)
        kept, repeats = good, 0
    return _Solution([], refuted, step, covariance)


def _witnessed(ties: list[Tie], checked: Sequence[bool]) -> list[Tie]:
    """Return the `ties` that need no witness, and those that have one."""
    if all(tie.steady for tie in ties):
        return ties
    pairs = _pairs(ties)
    sure = {observer for observer, target in pairs if (target, observer) in pairs}
    sure |= {end for tie in ties if tie.steady for end in (tie.observer, tie.target)}
    return [
        tie
        for tie, ok in zip(ties, checked, strict=True)
        if tie.steady
        or (ok and ({tie.observer, tie.target} <= sure or not tie.observer.is_mutual(tie.target)))
    ]


def _by_the_rest(information: Array, weighted: Array) -> tuple[Array, Array]:
    """Return how each sighting compares with what the filter and all the others foretell of it.

    That is its squared deviation, and the least variance of the forecast, its own noise included.
    The inverse of the forecast's covariance is the sighting's block of `information`.
    """
    diagonal, x, y = information.diagonal(), weighted[::2], weighted[1::2]
    xx, yy, xy = diagonal[::2], diagonal[1::2], information.diagonal(1)[::2]
    deviations = (yy * x * x - 2 * xy * x * y + xx * y * y) / (xx * yy - xy * xy)
    return deviations, 1.0 / ((xx + yy) / 2 + np.hypot((xx - yy) / 2, xy))
