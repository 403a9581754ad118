"""The errors of one sample, or of a chunk of them."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from leader_selection.protocol.causes import Cause
from leader_selection.report.sample import Sample
from leader_selection.theory.metric import Array, error_norms
from leader_selection.theory.vectors import Vector

MOTION_COLUMNS: dict[str, int | slice] = {
    "headings": 0,
    "commands": slice(1, 4),
    "turn_rates": 4,
    "command_ages": 5,
}
"""Where each of these fields of a `Sample`, or of a `Run`, lies in `Chunk.motions`."""


class Errors(NamedTuple):
    """The errors at one tick, over the live members."""

    total: float
    """‖e‖_{k_n}. The squares of the next three add up to its square."""
    position: float
    """‖e_p‖/√k_n, from the leader or, while that is dead, from the mean of the live agents."""
    velocity: float
    """‖e_v‖/√k_n."""
    estimate: float
    """‖e_û‖."""
    formation_error: float
    """The RMS distance of p − d from its mean, in m."""
    velocity_error: float
    """The RMS of ‖v − u_r‖, in m/s."""


class Chunk(NamedTuple):
    """Consecutive samples as arrays, with the tick as the first axis."""

    times: Array
    leader: NDArray[np.int64]
    leaders: NDArray[np.int64]
    references: Array
    reference_numbers: NDArray[np.int64]
    alive: NDArray[np.bool_]
    positions: Array
    errors: Array
    """One column per field of `Errors`."""
    motions: Array
    """Of shape (ticks, agents, 6): see `MOTION_COLUMNS`."""
    held: Sequence[Mapping[int, Cause]]
    ways: Sequence[tuple[Vector, ...]]
    problems: Sequence[Cause | None]
    slots: Array
    members: NDArray[np.bool_]

    def error(self, name: str) -> Array:
        """Return that field of `Errors`, at each tick."""
        return self.errors[:, Errors._fields.index(name)]

    def held_mask(self) -> NDArray[np.bool_]:
        """Return whether each robot is held, in the shape of `alive`."""
        mask = np.zeros(self.alive.shape, bool)
        for tick, reasons in enumerate(self.held):
            if reasons:
                mask[tick, list(reasons)] = True
        return mask

    def new_ways(self, last: tuple[Vector, ...]) -> Iterator[tuple[int, tuple[Vector, ...]]]:
        """Yield the tick and the way wherever that changes. `last` is the way before the chunk."""
        for tick, way in enumerate(self.ways):
            if way is not last and way != last:
                yield tick, way
            last = way


def measure(sample: Sample, k_n: float) -> Errors:
    """Return the errors of one sample."""
    return Errors(*measure_chunk([sample], k_n).errors[0].tolist())


def measure_chunk(samples: Sequence[Sample], k_n: float) -> Chunk:
    """Turn one or more samples into arrays, and take their errors."""
    columns = dict(zip(Sample._fields, zip(*samples, strict=True), strict=True))
    vectors = ("positions", "slots", "velocities", "estimates")
    positions, slots, velocities, estimates = (_stack(columns[name]) for name in vectors)
    named, references = np.array(columns["leader"]), np.array(columns["reference"], float)
    living = np.frombuffer(b"".join(map(bytes, columns["alive"])), bool).reshape(len(samples), -1)
    members = np.ones(living.shape, bool)
    for tick, away in enumerate(columns["away"] if any(columns["away"]) else ()):
        members[tick, list(away)] = False
    counted = living & members
    errors = error_norms(positions, slots, velocities, estimates, references, named, counted, k_n)
    motions = np.zeros((*living.shape, 6))
    for name, place in MOTION_COLUMNS.items():
        if len(columns[name][0]):
            motions[:, :, place] = _stack(columns[name])
    return Chunk(
        times=np.array(columns["time"], float),
        leader=named,
        leaders=np.array(columns["leaders"]),
        references=references,
        reference_numbers=np.array(columns["reference_number"]),
        alive=living,
        positions=positions,
        errors=errors.T,
        motions=motions,
        held=columns["held"],
        ways=columns["way"],
        problems=columns["problem"],
        slots=slots,
        members=members,
    )


def _stack(rows: Sequence[Any]) -> Array:
    """Return one field of the samples, which has a number or a vector for each agent."""
    first = rows[0]
    shape = (len(rows), len(first), *np.shape(first[0]))
    if all(row is first for row in rows):
        return np.broadcast_to(np.asarray(first, float), shape)
    if isinstance(first, np.ndarray) or len(shape) == 2:
        return np.array(rows, float)
    # Twice as fast as np.array on nested tuples.
    return np.fromiter(chain.from_iterable(chain.from_iterable(rows)), float).reshape(shape)
