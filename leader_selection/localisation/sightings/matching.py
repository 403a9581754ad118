"""Which of the unnamed things in a view is which robot."""

import cmath
import math
from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from leader_selection.localisation.sightings.kalman import Array, Kalman
from leader_selection.localisation.sightings.member import Member
from leader_selection.localisation.sightings.update import GATE, LOST
from leader_selection.localisation.sightings.views import View

_SEEN = 4.0
"""The odds that a robot shows in a view."""

_AREA = 25.0
"""The square metres over which the candidates that are no robots are taken to be spread."""

_LIKELY = 0.8
"""The probability from which a name is given. The update checks it against all else."""

_TIMING = 0.03
"""Seconds by which the instant of a ray, or another robot's clock, is typically off."""

_QUANTISED = 0.25
"""The standard deviation of the middle of a run of echoes, in rays."""

_NARROW = 6.0
"""A forecast is narrow if it covers at most so many times the area of the sensor's noise."""

_PASSES = 6
"""Of belief propagation over the names, which settles in a few."""


class Match(NamedTuple):
    """A candidate with a name."""

    member: Member
    seen: complex
    """Its centre, by the observer's odometry."""
    miss: complex
    """From where the filter expected it, on the world's axes."""
    along: float
    across: float
    narrow: bool
    """Whether the filter expected it so closely that nothing else is likely to be there."""
    lost: bool
    """Whether it was found only by looking further than the filter would."""


def match(
    kalman: Kalman, own: Member, time: float, view: View, unlinked: Collection[Member]
) -> tuple[list[Match], bool]:
    """Name what `own` saw at `time`. Also return whether anything might be a robot.

    Those that are `unlinked` from it are also looked for further off, among what is left.
    """
    here, link = own.track.at(time), own.robot.sightings
    readings = {m: r for m in kalman.members if m is not own and (r := m.track.at(time))}
    if here is None or link is None or not readings or not len(view.surfaces):
        return [], False
    others, facing = list(readings), cmath.rect(1.0, here.yaw)
    place, rotor = own.correction.place(here.place), own.correction.rotor * facing
    # A detector gives a robot's centre, and a scan that of its outline.
    arms = np.array(
        [
            complex(*m.robot.visible.at) * cmath.rect(1.0, r.yaw) * m.correction.rotor
            for m, r in readings.items()
        ]
    ) * (view.radii is not None)
    expected = np.array([m.correction.place(r.place) for m, r in readings.items()]) + arms
    sight = expected - place - rotor * view.sensor
    away = np.maximum(abs(sight), 1e-3)
    before = own.track.at(time - _TIMING) or here
    noise = np.array([member.robot.pose_noise for member in others])
    blur = np.hypot(math.hypot(abs(here.place - before.place), own.robot.pose_noise), noise)
    along = np.hypot(link.range_noise * np.maximum(away, 1.0), blur)
    angle = math.hypot(link.bearing_noise, _QUANTISED * view.step, here.yaw - before.yaw)
    across = np.hypot(angle * np.maximum(away, 1.0), blur)
    weights = (np.array([1.0 / along, 1j / across]) * np.exp(1j * np.angle(sight))).T
    ranks = [kalman.members.index(member) for member in others]
    jacobian = kalman.jacobian([kalman.members.index(own)] * len(ranks), ranks, expected, weights)
    forecast = jacobian @ kalman.covariance @ jacobian.T
    xx, yy = forecast.diagonal()[::2] + 1.0, forecast.diagonal()[1::2] + 1.0
    xy = forecast.diagonal(1)[::2]
    misses = place + rotor * view.centres(np.array([m.robot.visible.radius for m in others]))
    misses -= expected[:, None]
    x, y = ((weights[:, k, None].conjugate() * misses).real for k in (0, 1))
    clutter = max(len(view.surfaces) - len(others), 1) / _AREA * along * across
    odds = _odds(x, y, (xx, xy, yy), clutter)
    named = _names(odds)
    found = dict(named)
    strays = [k for k, member in enumerate(others) if member in unlinked and k not in named]
    if strays and len(named) < len(view.surfaces):
        wider = xx + (LOST.place / along) ** 2
        wide = (wider, xy, yy + (LOST.place**2 + (LOST.heading * away) ** 2) / across**2)
        far = np.zeros(odds.shape)
        far[strays] = _odds(x, y, wide, clutter)[strays]
        far[:, list(named.values())] = 0.0
        # A candidate with a rival where the filter expects the robot is no better for this.
        found |= {k: c for k, c in _names(far).items() if not odds[k].any()}
    narrow = (xx * yy - xy * xy < _NARROW**2).tolist()
    back = own.correction.inverse
    matches = [
        Match(
            others[k],
            back.place(complex(expected[k] + misses[k, c] - arms[k])),
            complex(misses[k, c]),
            float(along[k]),
            float(across[k]),
            narrow[k] and k in named,
            k not in named,
        )
        for k, c in found.items()
    ]
    return matches, bool(odds.any())


def _odds(x: Array, y: Array, variances: tuple[Array, Array, Array], clutter: Array) -> Array:
    """Return the odds that each robot is each candidate, against its being unseen.

    `x` and `y` are the misses by robot and candidate, and `clutter` the density of false
    candidates, all in units of the sensor's noise.
    """
    xx, xy, yy = (variance[:, None] for variance in variances)
    determinant = xx * yy - xy * xy
    deviations = (yy * x * x - 2 * xy * x * y + xx * y * y) / determinant
    peak = _SEEN / (math.tau * np.sqrt(determinant) * clutter[:, None])
    return np.where(deviations < GATE, peak * np.exp(-deviations / 2), 0.0)


def _names(odds: Array) -> dict[int, int]:
    """Return the candidate of each robot that has a likely one, given that no two share one."""
    possible = odds > 0.0
    if possible.sum(axis=0).max() > 1:
        free = np.ones(odds.shape)  # How far the other robots leave each candidate to this one.
        for _ in range(_PASSES):
            wanted = odds * free
            claims = odds / (1.0 + wanted.sum(axis=1, keepdims=True) - wanted)
            free = 1.0 / (1.0 + claims.sum(axis=0) - claims)
        odds = odds * free
    robots, candidates = (odds > _LIKELY * (1.0 + odds.sum(axis=1, keepdims=True))).nonzero()
    return dict(zip(robots.tolist(), candidates.tolist(), strict=True))
