"""The swarm in space: paths, links, robots and the leader, in two or three dimensions."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.gridspec import SubplotSpec
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from leader_selection.protocol.members import edges_shown
from leader_selection.report.extent import floor_extent
from leader_selection.report.floor_plan import FloorPlan
from leader_selection.report.panels import NAMED_UP_TO, short_name
from leader_selection.report.run import Run
from leader_selection.report.style import BLUE, GREY, ORANGE, RED, font_size
from leader_selection.theory.metric import Array

_MOST_PATHS = 40
_MOST_LINKS = 5000
_WIDEST_FLOOR = 2.5
"""Times the width of what a run covers."""


def floor_of_run(run: Run) -> tuple[Array, Array] | None:
    """Return the corners of the floor to show, or None for a run without walls, fence or ways."""
    ways = [way for _, way in run.ways if len(way)]
    if not (run.scenario.world or run.scenario.safety.fence or ways):
        return None
    points = np.vstack([run.positions.reshape(-1, 3), *ways])
    return floor_extent(run.scenario, points, _WIDEST_FLOOR)


class Scene:
    """Axes that show one instant of a run, with the paths that led to it.

    Walls reach the ceiling, so a run among them is seen from above.
    """

    def __init__(self, figure: Figure, place: SubplotSpec, run: Run) -> None:
        self._run = run
        self._floor = floor_of_run(run)
        self._dimension = 2 if self._floor else run.scenario.dimension
        size = run.scenario.size
        axes: Any = figure.add_subplot(place, projection="3d" if self._dimension == 3 else None)
        self.axes = axes
        # Far from the origin, the axes count from a round place nearby.
        first = np.array(run.scenario.start.positions[0])
        origin = np.where(abs(first) > 1e4, first.round(-2), 0.0)
        self.positions: Array = (run.positions - origin)[:, :, : self._dimension]
        for name, shift in zip("xyz"[: self._dimension], origin, strict=False):
            label = f"{name} {'−' if shift > 0 else '+'} {abs(shift):.0f}" if shift else name
            self.axes.set(**{f"{name}label": f"{label} (m)"})
            axis = getattr(axes, f"{name}axis")
            axis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
            if self._dimension == 3:
                axis.pane.set_visible(False)
        self._origin = origin[:2]
        self._plan = FloorPlan(axes, run, origin[:2], self._floor) if self._floor else None
        dot = float(np.clip(40.0 / np.sqrt(size), 2.0, 5.0 if self._floor else 7.0))
        star = 13 if self._floor else 17
        self._paths = self._line("-", color=BLUE, alpha=0.35, linewidth=0.8)
        self._starts = self._line("o", color=GREY, markersize=0.7 * dot, fillstyle="none", mew=0.6)
        self._links = self._line("-", color="0.3", linewidth=0.1 * dot)
        self._living = self._line("o", color=BLUE, markersize=dot)
        self._dead = self._line("X", color="black", markersize=7)
        self._held = self._line("s", color=RED, markersize=dot + 2)
        self._leader = self._line("*", color=ORANGE, markersize=star, mec="white")
        self._names = [
            self.axes.text(
                *[0.0] * self._dimension,
                "\N{NO-BREAK SPACE}" * 2 + short_name(run, agent),  # SVG drops plain ones.
                size=font_size("legend.fontsize"),
                va="bottom",
                clip_on=bool(self._floor),
            )
            for agent in range(size if size <= NAMED_UP_TO else 0)
        ]

    def add_legend(self, columns: int = 5) -> None:
        """Say what the marks mean, above the axes."""
        marks = {"start": self._starts, "path": self._paths, "agent": self._living}
        marks |= {"leader": self._leader, "link": self._links}
        if not self._run.alive.all():
            marks["dead"] = self._dead
        if self._run.held.any():
            marks["held"] = self._held
        marks |= self._plan.marks() if self._plan else {}
        place = {"loc": "lower center", "bbox_to_anchor": (0.5, 1.0)}
        self.axes.legend(marks.values(), marks, ncol=columns, columnspacing=1.0, **place)

    def tighten(self) -> None:
        """Draw the labels of a box closer to it. The layout keeps no room for them."""
        if self._dimension == 3:
            self.axes.tick_params(pad=-2)
            for name in "xyz":
                getattr(self.axes, f"{name}axis").labelpad = -6

    def hide_names(self) -> None:
        """Leave out the names, which would cover a group that is seen from afar."""
        for text in self._names:
            text.set_visible(False)

    def frame_all(self) -> None:
        """Show the floor or, without one, all the paths."""
        if self._floor is None:
            self.frame(self.positions.min(axis=(0, 1)), self.positions.max(axis=(0, 1)))
            return
        low, high = (corner - self._origin for corner in self._floor)
        spans = np.maximum(high - low, 0.25 * (high - low).max()) + 0.05 * (high - low).max()
        x, y = np.array([low + high - spans, low + high + spans]).T / 2.0
        self.axes.set(xlim=x, ylim=y, aspect="equal")

    def add_snapshots(self, count: int) -> None:
        """Leave the group faintly at so many places that are evenly spread along its path."""
        steps = np.linalg.norm(np.diff(self.positions.mean(axis=1), axis=0), axis=1)
        gone = np.append(0.0, steps.cumsum())
        for instant in np.searchsorted(gone, np.linspace(0.0, gone[-1], count + 2)[1:-1]).tolist():
            now = self.positions[instant]
            self._set(self._line("-", color="0.6", lw=0.5), _joined(now[self._edges(instant)]))
            self._set(self._line("o", color=BLUE, alpha=0.5, markersize=3.5, mew=0), now)

    def frame(self, low: Array, high: Array) -> None:
        """Show that box, with the same scale on every axis."""
        spans = np.maximum(high - low, max(0.4 * (high - low).max(), 0.1))
        if self._dimension == 2:
            spans[:] = spans.max()
            self.axes.set_aspect("equal")
        else:
            self.axes.set_box_aspect(spans.tolist(), zoom=0.85)
        for name, middle, span in zip("xyz", (low + high) / 2.0, spans, strict=False):
            self.axes.set(**{f"{name}lim": (middle - 0.55 * span, middle + 0.55 * span)})

    def row(self, instant: int) -> int:
        """Return the row of the trace that holds at one index of the positions."""
        time = self._run.position_times[instant]
        return max(0, int(np.searchsorted(self._run.trace["time"], time, "right")) - 1)

    def leader(self, instant: int) -> int | None:
        """Return who leads at one index of the positions. A held robot does not."""
        leader = int(self._run.trace["leader"][self.row(instant)])
        return None if self._run.held[instant, leader] else leader

    def show(self, instant: int, since: int | None = None) -> None:
        """Show one index of the positions, with the paths since an earlier one, or the history."""
        run, size = self._run, self._run.scenario.size
        now, alive = self.positions[instant], run.alive[instant]
        if self._plan is not None:
            self._plan.show(instant, history=since is None)
        since = since or 0
        traced = np.linspace(0, size - 1, min(size, _MOST_PATHS)).astype(int)
        self._set(self._paths, _joined(self.positions[since : instant + 1, traced].swapaxes(0, 1)))
        self._set(self._starts, self.positions[0, traced if since == 0 else []])
        self._set(self._links, _joined(now[self._edges(instant)]))
        self._set(self._living, now[alive])
        self._set(self._dead, now[~alive])
        self._set(self._held, now[run.held[instant]])
        leader = self.leader(instant)
        self._set(self._leader, now[[] if leader is None else [leader]])
        for text, place in zip(self._names, now, strict=False):
            (text.set_position_3d if self._dimension == 3 else text.set_position)(place)

    def _edges(self, instant: int) -> NDArray[np.int64]:
        run, alive = self._run, self._run.alive[instant]
        places = {i: place for i, place in enumerate(run.positions[instant].tolist()) if alive[i]}
        time, away = run.trace["time"][self.row(instant)], run.away(instant)
        edges = edges_shown(run.scenario.graph, time, places, run.scenario.size, away)
        return np.array(edges if len(edges) <= _MOST_LINKS else (), int).reshape(-1, 2)

    def _line(self, style: str, **looks: Any) -> Any:
        return self.axes.plot(*[[]] * self._dimension, style, **looks)[0]

    def _set(self, line: Any, points: Array) -> None:
        (line.set_data_3d if self._dimension == 3 else line.set_data)(*points.T)


def _joined(lines: Array) -> Array:
    """Return several polylines as one, with a gap after each."""
    gaps = np.full((len(lines), 1, lines.shape[2]), np.nan)
    return np.concatenate([lines, gaps], axis=1).reshape(-1, lines.shape[2])
