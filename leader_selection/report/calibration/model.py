"""Where a robot of a given response would have gone under the commands of a track."""

import math
from typing import NamedTuple

import numpy as np
from scipy.signal import lfilter

from leader_selection.report.calibration.track import Level, Track, level
from leader_selection.theory.metric import Array
from leader_selection.theory.vectors import ZERO, Vector, add, clip, subtract

_STEP = 0.01
_ABRUPT = 0.1
"""Seconds that a change of command must need at `max_acceleration` to count as abrupt."""


class Parameters(NamedTuple):
    """lag·v̇ = gain·u(t − delay) − v, and the robot moves at v + drift. SI units."""

    delay: float = 0.0
    lag: float = 0.0
    age: float = 0.0
    """The mean age of the poses from which the agent predicted its positions."""
    gain: float = 1.0
    drift_x: float = 0.0
    drift_y: float = 0.0


class Model:
    """A command passes the dead band, `max_acceleration`, the delay and the lag, as in `Body`."""

    def __init__(self, track: Track) -> None:
        self._track = track
        self._spans = np.diff(track.times)
        limit = _limit(track)
        commands = track.commands[:-1]
        self._ramped = level(_ramp(commands, self._spans, limit) if limit else commands)
        self._grid = np.arange(track.times[0], track.times[-1] + 2 * _STEP, _STEP)
        self._courses: Level | float = 1.0
        if track.robot.kinematics.steers:
            self._courses = np.exp(0.5j * (track.headings[1:] + track.headings[:-1]))
        self.ignore(0.0)
        self._told = self._way(track.robot.response.delay, track.robot.response.lag)

    def ignore(self, dead_band: float) -> None:
        """From now on, ignore the speeds under `dead_band`."""
        commands = self._track.commands[:-1]
        ignored = level(commands) * (np.linalg.norm(commands, axis=1) < dead_band)
        total = np.append(0.0, np.cumsum((self._ramped - ignored) * self._spans))
        self._total = np.interp(self._grid, self._track.times, total)
        self._means = np.diff(self._total, prepend=0.0) / _STEP

    def places(self, p: Parameters) -> Level:
        """Return what the run would have recorded, but for a constant.

        An agent records x(t − age) + m(t) − m(t − age), where x is the robot's way and m that of
        the robot that it was told of.
        """
        times = self._track.times
        places = p.gain * self._way(p.delay, p.lag)
        if p.age:
            places = self._told + np.interp(times - p.age, times, places - self._told)
        return np.asarray(places + complex(p.drift_x, p.drift_y) * (times - times[0]))

    def _way(self, delay: float, lag: float) -> Level:
        """Return ∫u − lag·v, which is the way gone, `delay` later; on wheels, along the heading."""
        left = math.exp(-_STEP / lag) if lag > 0.0 else 0.0
        way = self._total - lag * lfilter([1.0 - left], [1.0, -left], self._means)
        steps = np.diff(np.interp(self._track.times - delay, self._grid, way))
        return np.append(0j, np.cumsum(steps * self._courses))


def _limit(track: Track) -> float | None:
    """Return the acceleration to which the robot itself keeps, if one is known.

    Our bodies keep to `max_acceleration`, and so do the agents' commands, except to halt. Commands
    that start abruptly went to something else, such as the ideal model.
    """
    limit, commands = track.robot.max_acceleration, track.commands
    if limit is None or not track.simulated:
        return None
    changes = np.linalg.norm(np.diff(commands, axis=0, prepend=0.0), axis=1)
    abrupt = changes > limit * (_ABRUPT + np.diff(track.times).max())
    return None if commands[abrupt].any() else limit


def _ramp(commands: Array, spans: Array, limit: float) -> Array:
    """Return the mean over each span of a velocity that follows the commands at `limit`."""
    velocity: Vector = ZERO
    means = []
    for command, span in zip(commands.tolist(), spans.tolist(), strict=True):
        change = clip(subtract(command, velocity), limit * span)
        velocity = add(velocity, change)
        means.append(add(velocity, change, -math.hypot(*change) / (2 * limit * span)))
    return np.array(means).reshape(-1, 3)
