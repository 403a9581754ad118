"""A run as arrays, and the reader of output folders."""

import json
import math
import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import yaml
from numpy.typing import NDArray

from leader_selection.errors import InputError, InputWarning
from leader_selection.parts import named_only
from leader_selection.report.csv_reader import check_range, count_rows, dialect, read_blocks
from leader_selection.report.errors import MOTION_COLUMNS, Chunk
from leader_selection.report.folder import FORMAT
from leader_selection.report.integrity import file_warnings
from leader_selection.report.outcome import outcome_lines
from leader_selection.report.summary import remarks, settling_text
from leader_selection.report.tables import (
    ALIVE,
    HELD,
    MEMBERS,
    MOTIONS,
    POSITIONS,
    TRACE,
    WAY,
    trace_rows,
)
from leader_selection.scenario.load import load_scenario
from leader_selection.scenario.model import Scenario
from leader_selection.theory.metric import Array

_COUNTS = ("leader", "leaders", "graph")
_DRAWN_POSITIONS = 200_000


@dataclass(frozen=True, eq=False, repr=False)
class Run:
    """What a run did, in SI units and the world frame."""

    scenario: Scenario
    summary: Mapping[str, Any]
    """That of summary.json; empty if the run was killed before it could write one."""
    trace: Mapping[str, NDArray[Any]]
    """Each column of trace.csv, by its name."""
    position_times: Array
    """The trace's times, or some of them where a large swarm's positions.csv is thinned."""
    positions: Array
    """Of shape (times, agents, 3)."""
    alive: NDArray[np.bool_]
    """Of shape (times, agents)."""
    held: NDArray[np.bool_]
    """Whether each robot was held, of shape (times, agents)."""
    ways: Sequence[tuple[float, Array]]
    """Each way that the master planned: from when, and its points. With none, there is no way."""
    headings: Array | None = None
    """Of shape (times, agents). This and the rest are None for a folder without those columns."""
    commands: Array | None = None
    """The velocity that each robot was told, of shape (times, agents, 3)."""
    turn_rates: Array | None = None
    """The turn rate that each was told, of shape (times, agents)."""
    command_ages: Array | None = None
    """How long before its row's time each command was sent, of shape (times, agents)."""
    damage: tuple[str, ...] = ()
    """A warning for each file of its folder that is no longer as the run wrote it."""
    members: NDArray[np.bool_] | None = None
    """Whether each robot was in the group, of shape (times, agents). None if all always were."""

    def away(self, instant: int) -> tuple[int, ...]:
        """Return the agents that were no members at one index of the positions."""
        return (
            () if self.members is None else tuple(np.flatnonzero(~self.members[instant]).tolist())
        )

    def __repr__(self) -> str:
        return f"<Run of {self.scenario.size} agents: {len(self.trace['time'])} ticks>"


def from_chunks(scenario: Scenario, summary: Mapping[str, Any], chunks: Sequence[Chunk]) -> Run:
    """Return the run that a recorder's listener saw."""
    trace = _columns(np.vstack([trace_rows(chunk, scenario) for chunk in chunks]))
    befores = [(), *(chunk.ways[-1] for chunk in chunks)]
    ways = [
        (round(float(chunk.times[tick]), 9), np.array(way, float).reshape(-1, 3))
        for chunk, before in zip(chunks, befores, strict=False)
        for tick, way in chunk.new_ways(before)
    ]
    members = np.concatenate([chunk.members for chunk in chunks])
    return Run(
        scenario=scenario,
        summary=summary,
        trace=trace,
        position_times=trace["time"],
        positions=np.concatenate([chunk.positions for chunk in chunks]),
        alive=np.concatenate([chunk.alive for chunk in chunks]),
        held=np.concatenate([chunk.held_mask() for chunk in chunks]),
        ways=ways,
        members=None if members.all() else members,
        **_split(np.concatenate([chunk.motions for chunk in chunks])),
    )


def read_run(folder: Path, detail: int | None = None) -> Run:
    """Open an output folder, also of a run that was killed or is still going.

    With `detail`, keep memory bounded for drawing: about that many instants of the positions,
    and of as many stretches of the trace only the ends and the least and greatest error.
    """
    scenario, summary, damage = read_header(folder)
    size, path = scenario.size, folder / "trace.csv"
    if detail is None:
        rows = list(trace_blocks(folder, scenario))
    else:
        stretch = math.ceil(count_rows(path) / detail)
        rows = [_outline(block, stretch) for block in trace_blocks(folder, scenario)]
        detail = max(2, min(detail, _DRAWN_POSITIONS // size))
    empty = np.empty((0, size, len(_position_columns(folder))))
    instants = np.concatenate([empty, *position_blocks(folder, size, detail)])
    times = instants[:, 0, POSITIONS.index("time")]
    alive, held = np.ones((len(times), size), bool), np.zeros((len(times), size), bool)
    _apply_changes(folder / "alive.csv", ALIVE, times, alive)
    if (folder / "held.csv").exists():
        _apply_changes(folder / "held.csv", HELD, times, held)
    members = None
    if (folder / "members.csv").exists():
        _apply_changes(folder / "members.csv", MEMBERS, times, members := np.ones_like(alive))
    return Run(
        scenario=scenario,
        summary=summary,
        trace=_columns(np.vstack([np.empty((0, len(TRACE))), *rows])),
        position_times=times,
        positions=instants[:, :, POSITIONS.index("x") : len(POSITIONS)],
        alive=alive,
        held=held,
        ways=_read_ways(folder / "way.csv") if (folder / "way.csv").exists() else [],
        damage=damage,
        members=members,
        **_split(instants[:, :, len(POSITIONS) :]),
    )


def require_run(folder: Path) -> None:
    """Raise InputError unless `folder` has the files of a run."""
    for name in ("scenario.yaml", "trace.csv", "positions.csv", "alive.csv"):
        try:
            found = (folder / name).is_file()
        except OSError as error:
            raise InputError(f"{folder}: {error.strerror}; name a run that you can read") from error
        if not found:
            cause = f"has no {name}" if folder.is_dir() else "is not a folder"
            raise InputError(f"{folder} {cause}; name the output folder of a run")


def read_header(folder: Path) -> tuple[Scenario, dict[str, Any], tuple[str, ...]]:
    """Return a folder's scenario, summary and `Run.damage`, and warn of the last.

    A user's rule and parts are named, but not imported.
    """
    require_run(folder)
    summary = _read_summary(folder / "summary.json")
    path = folder / "scenario.yaml"
    with named_only():
        scenario = load_scenario(path, strategy="constant")
    strategy = summary.get("strategy")
    if strategy is None:
        selection = yaml.load(path.read_bytes(), yaml.BaseLoader).get("selection")
        strategy = selection.get("strategy", "local") if isinstance(selection, dict) else "local"
    scenario = replace(scenario, selection=replace(scenario.selection, strategy=str(strategy)))
    damage = tuple(file_warnings(folder, scenario, summary))
    for text in damage:
        warnings.warn(text, InputWarning, stacklevel=4)  # at the call of `open_run`
    return scenario, summary, damage


def trace_blocks(folder: Path, scenario: Scenario) -> Iterator[Array]:
    """Yield the rows of trace.csv block by block, with the columns of `TRACE`."""
    path = folder / "trace.csv"
    for block in read_blocks(path, TRACE):
        for name, count in (("leader", scenario.size), ("graph", len(scenario.graph.cycle) or 1)):
            check_range(path, name, block[:, TRACE.index(name)], count)
        yield block


def position_blocks(folder: Path, size: int, most: int | None = None) -> Iterator[Array]:
    """Yield positions.csv in blocks of shape (times, agents, columns): at `most` so many times.

    The columns are those of `POSITIONS` and, if the file has them, of `MOTIONS`.
    """
    path, columns = folder / "positions.csv", _position_columns(folder)
    instants = count_rows(path) // size
    kept: Sequence[int] = range(instants)
    if most is not None and instants > most:
        kept = np.linspace(0, instants - 1, most).round().astype(int).tolist()
    for rows in read_blocks(path, columns, size, kept):
        block = rows.reshape(-1, size, len(columns))
        agents = block[:, :, columns.index("agent")]
        if (agents != np.arange(size)).any() or not np.isfinite(block).all():
            raise InputError(
                f"{path} does not hold finite positions of {size} agents in order at every time; "
                "restore the file, or repeat the run from scenario.yaml"
            )
        yield block


def _position_columns(folder: Path) -> tuple[str, ...]:
    header = dialect(folder / "positions.csv").columns
    return POSITIONS + MOTIONS if set(MOTIONS) <= set(header) else POSITIONS


def _split(motions: Array) -> dict[str, Any]:
    """Return the columns of `MOTIONS`, if there are any, as fields of a `Run`."""
    return {name: motions[:, :, at] for name, at in MOTION_COLUMNS.items() if motions.shape[2]}


def _read_ways(path: Path) -> list[tuple[float, Array]]:
    rows = np.vstack([np.empty((0, len(WAY))), *read_blocks(path, WAY)])
    if not np.isfinite(rows).all():
        raise InputError(f"{path} holds a point that is not finite; remove it to open the rest")
    point, x = WAY.index("point"), WAY.index("x")
    parts = np.split(rows, np.flatnonzero(rows[:, point] <= 0))
    return [(float(part[0, 0]), part[part[:, point] >= 0, x:]) for part in parts if len(part)]


def _apply_changes(
    path: Path, columns: Sequence[str], times: Array, flags: NDArray[np.bool_]
) -> None:
    for block in read_blocks(path, columns):
        check_range(path, "agent", block[:, columns.index("agent")], flags.shape[1])
        for time, agent, flag in block:
            flags[times >= time, int(agent)] = bool(flag)


def _read_summary(path: Path) -> dict[str, Any]:
    if not path.exists():
        return {}
    try:
        summary = json.loads(path.read_bytes())
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}; make the file readable") from error
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not JSON ({error}); remove it to open the rest") from error
    if not isinstance(summary, dict) or not isinstance(summary.get("format"), int):
        raise InputError(f"{path} is not the summary of a run; remove it to open the rest")
    if summary["format"] > FORMAT:
        raise InputError(
            f"{path} is of format {summary['format']}, and this version reads up to {FORMAT}; "
            "upgrade leader-selection"
        )
    try:
        "".join([*outcome_lines(summary), *remarks(summary), settling_text(summary)])
    except (TypeError, KeyError, ValueError, AttributeError) as error:
        raise InputError(f"{path} has damaged remarks; remove it to open the rest") from error
    return summary


def _outline(block: Array, stretch: int) -> Array:
    if stretch <= 4:
        return block
    kept = {len(block) - 1}
    for start in range(0, len(block), stretch):
        errors = block[start : start + stretch, TRACE.index("error")]
        formation = block[start : start + stretch, TRACE.index("formation_error")]
        kept |= {start + int(i) for i in (0, errors.argmin(), errors.argmax(), formation.argmax())}
    return block[sorted(kept)]


def _columns(rows: Array) -> dict[str, NDArray[Any]]:
    return {
        name: column.astype(int if name in _COUNTS else float)
        for name, column in zip(TRACE, rows.T, strict=True)
    }
