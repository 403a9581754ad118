"""One robot's commands and level positions, at the instants at which it was commanded."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from leader_selection.report.run import Run
from leader_selection.theory.metric import Array
from leader_selection.vehicle.robot import Robot

Level = NDArray[np.complex128]
"""Vectors on the level axes, as x + iy."""

_MARGIN = 3.0
"""Seconds around a hold or a silence that are not trusted: a fault begins before it is noticed."""
_LONGEST = 300.0
"""Seconds. Of a longer run, the stretch in which the commands change most is taken."""
_LEAST_JUMP = 0.03


class Track(NamedTuple):
    """Each array has one entry per command."""

    robot: Robot
    simulated: bool
    """Whether the robot was one of our own bodies."""
    predicted: bool
    """Whether the positions are the agent's own: an earlier pose, advanced by its model."""
    times: Array
    places: Level
    headings: Array
    commands: Array
    """Of shape (times, 3), in the world frame. On wheels: the forward speed, and two zeros."""
    trusted: NDArray[np.bool_]


def track_of(run: Run, agent: int) -> Track:
    """Return the track of one robot in a run that has commands."""
    assert run.commands is not None
    assert run.command_ages is not None
    assert run.headings is not None
    assert run.turn_rates is not None
    robot, ages = run.scenario.robots[agent], run.command_ages[:, agent]
    # The monitor moved each state on to its own tick. Undone, or that would count as a head start.
    times, commands = run.position_times - ages, run.commands[:, agent]
    places = level(run.positions[:, agent] - run.positions[0, agent] - commands * ages[:, None])
    headings = np.unwrap(run.headings[:, agent] - run.turn_rates[:, agent] * ages)
    if robot.kinematics.steers:
        forward = (level(commands) * np.exp(-1j * headings)).real
        commands = np.outer(np.copysign(abs(level(commands)), forward), (1.0, 0.0, 0.0))
    new = times > np.maximum.accumulate(np.append(-np.inf, times[:-1])) + 1e-6
    kept = np.flatnonzero(new)[_liveliest(times[new], commands[new])]
    times, places, commands = times[kept], places[kept], commands[kept]
    faulty = (run.held[:, agent] | ~run.alive[:, agent])[kept]
    faulty[0] |= times[0] > 0.5  # What it was told before is not known.
    trusted = ~_near(times, times[faulty]) & ~_jumps(times, places, commands)
    # A run that was killed has no summary to say whether it was live.
    predicted = run.summary.get("model") == "live" or bool(ages.any())
    simulated = not predicted or robot.driver == "built-in"
    return Track(robot, simulated, predicted, times, places, headings[kept], commands, trusted)


def level(vectors: Array) -> Level:
    """Return x + iy of each vector."""
    return np.asarray(vectors[:, 0] + 1j * vectors[:, 1], complex)


def _liveliest(times: Array, commands: Array) -> slice:
    changes = np.append(0.0, np.cumsum(abs(np.diff(level(commands))) ** 2))
    ends = np.searchsorted(times, times + _LONGEST, "right")
    first = int((changes[ends - 1] - changes).argmax())
    return slice(first, ends[first])


def _near(times: Array, events: Array) -> NDArray[np.bool_]:
    before, after = (np.searchsorted(events, times + side) for side in (-_MARGIN, _MARGIN))
    return np.asarray(after > before)


def _jumps(times: Array, places: Level, commands: Array) -> NDArray[np.bool_]:
    """Return where the pose leaps beyond motion and noise, as when a localiser corrects itself."""
    steps = abs(np.diff(places, prepend=places[0]))
    reach = 2.0 * abs(level(commands)).max() * np.diff(times, prepend=times[0])
    return np.asarray(steps > reach + max(_LEAST_JUMP, 3.0 * float(np.percentile(steps, 95))))
