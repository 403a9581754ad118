"""The CSV files of an output folder. They hold numbers only, and agents by their index."""

import math
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from leader_selection.report.errors import Chunk
from leader_selection.scenario.model import Scenario
from leader_selection.theory.metric import Array
from leader_selection.theory.vectors import ZERO, Vector
from leader_selection.writing import append_text, create_text

TRACE = (
    *("time", "leader", "leaders", "error", "formation_error", "velocity_error"),
    *("e_p", "e_v", "e_u", "reference_x", "reference_y", "reference_z", "graph"),
)
POSITIONS = ("time", "agent", "x", "y", "z")
MOTIONS = ("heading", "command_x", "command_y", "command_z", "command_turn", "command_age")
"""The further columns of positions.csv, which the first release did not write."""
ALIVE = ("time", "agent", "alive")
HELD = ("time", "agent", "held")
MEMBERS = ("time", "agent", "member")
"""Only a run in which some agent was no member has it."""
WAY = ("time", "point", "x", "y", "z")

_ERRORS = ("total", "formation_error", "velocity_error", "position", "velocity", "estimate")
"""The fields of `Errors`, in the order of their columns in `TRACE`."""
_TRACE_ROW = "%.15g,%d,%d" + ",%.12g" * 9 + ",%d\n"
_POSITION_ROW = ",%.9f" * 3 + ",%.9g" * len(MOTIONS) + "\n"
"""Nine decimals are all that a double holds at 5e6 m."""
POSITIONS_PER_TICK = 100
"""A larger swarm's positions are thinned in time, to about this many rows per tick."""


def trace_rows(chunk: Chunk, scenario: Scenario) -> Array:
    """Return the chunk's rows of trace.csv, with the columns of `TRACE`."""
    graphs = [scenario.graph.index_at(time) for time in chunk.times.tolist()]
    errors = map(chunk.error, _ERRORS)
    return np.column_stack(
        [chunk.times.round(9), chunk.leader, chunk.leaders, *errors, chunk.references, graphs]
    )


class Tables:
    """Appends chunks to the CSV files. No file stays open, so a killed process loses no buffer."""

    def __init__(self, scenario: Scenario, folder: Path) -> None:
        self._scenario = scenario
        self._folder = folder
        self._ticks = 0
        self._stride = math.ceil(scenario.size / POSITIONS_PER_TICK)
        self._flags = {"alive": np.ones(scenario.size, bool), "held": np.zeros(scenario.size, bool)}
        # The time joins these pieces.
        self._rows = ["", *(f",{agent}{_POSITION_ROW}" for agent in range(scenario.size))]
        self._way: tuple[Vector, ...] = ()
        tables: dict[str, tuple[str, ...]] = {"trace": TRACE, "positions": POSITIONS + MOTIONS}
        tables |= {"alive": ALIVE, "held": HELD, "way": WAY}
        for name, columns in tables.items():
            create_text(folder / f"{name}.csv", ",".join(columns) + "\n")

    def add(self, chunk: Chunk) -> None:
        """Write the next ticks."""
        trace = trace_rows(chunk, self._scenario)
        times = [f"{time:.15g}" for time in trace[:, 0].tolist()]
        kept = slice(-self._ticks % self._stride, None, self._stride)
        self._ticks += len(times)
        template = "".join(time.join(self._rows) for time in times[kept])
        values = np.concatenate([chunk.positions[kept], chunk.motions[kept]], axis=2)
        self._write("positions", template % tuple(values.ravel().tolist()))
        self._write_changes("alive", times, chunk.alive)
        self._write_changes("held", times, chunk.held_mask())
        if "members" not in self._flags and not chunk.members.all():
            self._flags["members"] = np.ones(self._scenario.size, bool)
            create_text(self._folder / "members.csv", ",".join(MEMBERS) + "\n")
        if "members" in self._flags:
            self._write_changes("members", times, chunk.members)
        for tick, way in chunk.new_ways(self._way):
            points = enumerate(way) if way else [(-1, ZERO)]
            rows = (f"{times[tick]},{i},{x:.4f},{y:.4f},{z:.4f}\n" for i, (x, y, z) in points)
            self._write("way", "".join(rows))
        self._way = chunk.ways[-1]
        self._write("trace", _TRACE_ROW * len(trace) % tuple(trace.ravel().tolist()))

    def _write_changes(self, name: str, times: list[str], flags: NDArray[np.bool_]) -> None:
        changes = np.argwhere(flags != np.vstack([self._flags[name], flags[:-1]]))
        self._flags[name] = flags[-1]
        self._write(name, "".join(f"{times[t]},{i},{int(flags[t, i])}\n" for t, i in changes))

    def _write(self, name: str, text: str) -> None:
        if text:
            append_text(self._folder / f"{name}.csv", text)
