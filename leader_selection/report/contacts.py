"""Which robots touch each other or an obstacle, at every tick. A body is a ball of its radius."""

from collections.abc import Hashable, Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from leader_selection.protocol.causes import Cause, Code
from leader_selection.protocol.members import Role
from leader_selection.report.incidents import IncidentLog, Trouble
from leader_selection.report.metrics import NO_TREE_UP_TO
from leader_selection.report.sample import Sample
from leader_selection.scenario.floors import true_floor
from leader_selection.scenario.model import Scenario
from leader_selection.theory.metric import Array, squared_lengths

_ROUNDING = 1e-9
"""Metres by which bodies may overlap in the last digits, where a filter lets them just meet."""

_SIGMAS = 3.0
"""Standard deviations of declared noise by which reported positions may overlap."""

_TARGET_AGE = 0.5
"""Seconds after which the master's word on a target is too old to judge by."""

_MOST_GAPS = 300_000
"""Distances that are worked out at once."""

_Touch = tuple[int, int, int]
"""A tick, a robot, and what it touches: a robot, one of these, or a walker counted on below."""
_STANDING, _TARGET = -1, -2


class Contacts:
    """Notes contacts in a log."""

    def __init__(self, scenario: Scenario, log: IncidentLog) -> None:
        self._names = scenario.names
        self._log = log
        self._radii = np.array([robot.radius - _ROUNDING for robot in scenario.robots])
        self._noise = _SIGMAS * np.array([robot.pose_noise for robot in scenario.robots])
        self._floor = true_floor(scenario)
        self._walkers = scenario.world.walkers
        self._touching = False

    def add(self, samples: Sequence[Sample], positions: Array, *, true: bool) -> None:
        """Take the next ticks. Positions that are not `true` are those that the robots report."""
        if not np.isfinite(positions).all():
            return
        times = np.array([sample.time for sample in samples])
        radii = self._radii if true else np.maximum(self._radii - self._noise, 0.0)
        ticks: dict[int, list[tuple[int, int]]] = {}
        for tick, robot, other in (
            *_between(positions, radii, 0),
            *self._with_obstacles(times, positions, radii),
            *_with_targets(samples, positions, radii),
        ):
            if not _is_gone(samples[tick], robot, other):
                ticks.setdefault(tick, []).append((robot, other))
        for tick, time in enumerate(times.tolist() if ticks or self._touching else ()):
            troubles: dict[Hashable, Trouble] = {
                pair: self._trouble(*pair) for pair in ticks.get(tick, ())
            }
            self._log.note("contacts", time, troubles)
            self._touching = bool(troubles)

    def _with_obstacles(self, times: Array, positions: Array, radii: Array) -> Iterator[_Touch]:
        if self._floor:
            moves = np.sqrt(squared_lengths(positions - positions[0]).max(axis=0))
            near = np.flatnonzero(self._floor.clearances(positions[0]) < radii + moves)
            if len(near):
                touches = self._floor.clearances(positions[:, near]) < radii[near]
                yield from ((t, int(near[k]), _STANDING) for t, k in np.argwhere(touches).tolist())
        for number, walker in enumerate(self._walkers, 1):
            discs = np.array([walker.disc_at(time) for time in times.tolist()])
            gaps = np.linalg.norm(positions[:, :, :2] - discs[:, None, :2], axis=2) - walker.radius
            yield from ((t, i, _TARGET - number) for t, i in np.argwhere(gaps < radii).tolist())

    def _trouble(self, robot: int, other: int) -> Trouble:
        names = self._names
        if other >= 0:
            return Trouble(Cause(Code.CONTACT, (names[robot], names[other])), (robot, other))
        things = {_STANDING: "a wall or an obstacle", _TARGET: "the target"}
        thing = things.get(other, "a moving obstacle")
        return Trouble(Cause(Code.CONTACT, (names[robot], thing)), (robot,))


def _with_targets(samples: Sequence[Sample], positions: Array, radii: Array) -> Iterator[_Touch]:
    """A target is where the master last placed it, moved on by its velocity."""
    for tick, sample in enumerate(samples):
        if sample.progress.target and (age := sample.time - sample.progress.time) < _TARGET_AGE:
            place, velocity, (radius, _, _) = np.array(sample.progress.target)
            gaps = np.sqrt(squared_lengths(positions[tick] - place - age * velocity)) - radius
            yield from ((tick, i, _TARGET) for i in np.flatnonzero(gaps < radii).tolist())


def _is_gone(sample: Sample, *robots: int) -> bool:
    """Return whether one of them is no member, is not heard, and is not known to stand there."""
    roles = sample.progress.members.roles
    return any(
        i in sample.away and not sample.alive[i] and not (roles and roles[i] & Role.PLACED)
        for i in robots
    )


def _between(positions: Array, radii: Array, first: int) -> Iterator[_Touch]:
    """Look only at the pairs that stand near enough at the first tick to meet by the last."""
    moves = positions - positions[0]
    furthest = np.sqrt(squared_lengths(moves - moves.mean(axis=1, keepdims=True)).max())
    pairs = _pairs_within(positions[0], 2.0 * float(radii.max() + furthest))
    if len(pairs) * len(positions) > _MOST_GAPS and (half := len(positions) // 2):
        yield from _between(positions[:half], radii, first)
        yield from _between(positions[half:], radii, first + half)
        return
    a, b = pairs.T
    touches = squared_lengths(positions[:, a] - positions[:, b]) < (radii[a] + radii[b]) ** 2
    yield from ((first + t, int(a[k]), int(b[k])) for t, k in np.argwhere(touches).tolist())


def _pairs_within(positions: Array, reach: float) -> NDArray[np.intp]:
    if len(positions) <= NO_TREE_UP_TO:
        return np.argwhere(np.triu(squared_lengths(positions[:, None] - positions) <= reach**2, 1))
    from scipy.spatial import KDTree

    return KDTree(positions).query_pairs(reach, output_type="ndarray")
