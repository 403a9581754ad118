"""The panels that show a run against time."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from leader_selection.report.run import Run
from leader_selection.report.style import BLUE, GREEN, GREY, ORANGE, PINK, RED, graph_name, plain
from leader_selection.theory.metric import Array

NAMED_UP_TO = 16
"""More agents than this are shown by index, or not at all."""

_MOST_MARKS = 40
"""More changes than this would only blacken a panel."""
_DECADES = 8


def end_time(run: Run) -> float:
    """Return when the last tick ends."""
    times = run.trace["time"]
    return (float(times[-1]) if len(times) else 0.0) + 1.0 / run.scenario.rate


def short_name(run: Run, agent: int) -> str:
    """Return an agent's name as a label: its index, unless the user named it."""
    name = run.scenario.names[agent]
    if name == f"agent_{agent}":
        return str(agent)
    return plain(shortened(name))


def shortened(name: str) -> str:
    """Return a name, or only its two ends if it is too long for a label."""
    return name if len(name) <= 16 else f"{name[:7]}…{name[-8:]}"


def draw_error(axes: Axes, run: Run, *, parts: bool = False) -> None:
    """Draw ‖e‖ on a log scale, and optionally its three parts."""
    time, error = run.trace["time"], run.trace["error"]
    shown = error[np.isfinite(error) & (error > 1e-300)]
    top = 2.0 * shown.max() if len(shown) else 1.0
    # A group that waits in its slots for its way has no error at first. That sets no scale.
    least = np.percentile(shown, 2.0 if run.ways else 0.0) / 2.0 if len(shown) else 0.0
    axes.set_yscale("log")
    axes.set_ylim(np.clip(least, top * 10.0**-_DECADES, top / 10.0), top)
    axes.plot(time, error, color="black", label="total", zorder=3)
    if parts:
        for column, label, colour in (
            ("e_p", "position", BLUE),
            ("e_v", "velocity", GREEN),
            ("e_u", "estimate û", PINK),
        ):
            axes.plot(time, run.trace[column], color=colour, label=label, linewidth=0.7)
        axes.legend(ncol=4, loc="lower right", bbox_to_anchor=(1, 1), borderaxespad=0)
    axes.set_ylabel("error ‖e‖")
    axes.grid(axis="y")
    _frame(axes, run)


def draw_formation_error(axes: Axes, run: Run) -> None:
    """Draw how far the robots are from their slots, in m. ‖e‖ hides that where k_n is large."""
    error = run.trace["formation_error"]
    axes.plot(run.trace["time"], error, color="black")
    axes.set_ylim(0.0, 1.08 * error[np.isfinite(error)].max(initial=1e-3))
    axes.set_ylabel("formation\nerror (m)")
    axes.grid(axis="y")
    _frame(axes, run)


def draw_leader(axes: Axes, run: Run, named: int = NAMED_UP_TO) -> None:
    """Draw a bar for each spell of leadership, and shade times without exactly one leader.

    Of more agents than `named`, only some are on the axis, by their index.
    """
    time, leader, size = run.trace["time"], run.trace["leader"], run.scenario.size
    width = float(np.clip(3.75 * named / size, 2.0, 6.0))
    if run.held.any():
        instants = np.searchsorted(run.position_times, time, "right") - 1
        leader = np.where(run.held[instants.clip(0), leader], -1, leader)
        holds = [
            bar
            for agent in np.flatnonzero(run.held.any(axis=0))
            for bar in _bars(run, run.position_times, np.where(run.held[:, agent], agent, -1))
        ]
        axes.add_collection(
            LineCollection(holds, colors=RED, linewidths=2, linestyles=":", label="held")
        )
        axes.legend(ncol=3, loc="lower right", bbox_to_anchor=(1, 1), borderaxespad=0)
    bars = _bars(run, time, leader)
    axes.add_collection(
        LineCollection(bars, colors=ORANGE, linewidths=width, antialiased=True, snap=False)
    )
    for shaded, label, colour in (
        (run.trace["leaders"] == 0, "no leader", GREY),
        (run.trace["leaders"] > 1, "several leaders", BLUE),
    ):
        # A hand-over leaves a tick or so without a leader, which is not worth a mark.
        edges = np.flatnonzero(np.diff(shaded, prepend=False, append=False))
        spells = np.append(time, end_time(run))[edges].reshape(-1, 2)
        spans = [(a, b - a) for a, b in spells if b - a > max(0.15, 2.5 / run.scenario.rate)]
        if spans:
            axes.broken_barh(spans, (-1, size + 1), color=colour, alpha=0.2, lw=0, label=label)
            axes.legend(ncol=3, loc="lower right", bbox_to_anchor=(1, 1), borderaxespad=0)
    if size <= named:
        axes.set_yticks(range(size), [short_name(run, agent) for agent in range(size)], fontsize=7)
    else:
        axes.yaxis.set_major_locator(MaxNLocator(min(5, named // 2), integer=True))
    margin = max(0.6, 0.03 * size)
    axes.set(ylim=(-margin, size - 1 + margin), ylabel="leader")
    axes.set_axisbelow(True)
    axes.grid(axis="y")
    _frame(axes, run)


def draw_reference(axes: Axes, run: Run) -> None:
    """Draw the components of u_r."""
    for axis, colour in zip("xyz"[: run.scenario.dimension], (BLUE, GREEN, PINK), strict=False):
        values = run.trace[f"reference_{axis}"]
        axes.step(run.trace["time"], values, where="post", color=colour, label=axis)
    axes.legend(ncol=3, loc="lower right", bbox_to_anchor=(1, 1), borderaxespad=0)
    axes.set_ylabel("reference\n(m/s)")
    _frame(axes, run)


def draw_graphs(axes: Axes, run: Run) -> None:
    """Draw which graph held when."""
    scenario, time, graph = run.scenario, run.trace["time"], run.trace["graph"]
    names = [graph_name(scenario.size, edges, i) for i, edges in enumerate(scenario.graph.cycle)]
    axes.step(time, graph, where="post", color="0.25")
    if len(names) <= 8:
        axes.set_yticks(range(len(names)), names, fontsize=7)
    axes.set(ylim=(-0.6, len(names) - 0.4), ylabel="graph")
    _frame(axes, run)


def _bars(run: Run, time: Array, agents: NDArray[np.int64]) -> list[Any]:
    """Return a level line for each spell of one agent in `agents`, where −1 is nobody."""
    starts = np.flatnonzero(np.diff(agents, prepend=-2))
    ends = np.append(time[starts[1:]], end_time(run))
    spells = zip(time[starts], ends, agents[starts], strict=False)
    return [((start, agent), (end, agent)) for start, end, agent in spells if agent >= 0]


def _frame(axes: Axes, run: Run) -> None:
    """Span the run, and mark reference changes with dashes and graph switches with dots."""
    time = run.trace["time"]
    axes.set_xlim(0.0, end_time(run))
    for columns, dashes, colour in (
        (["graph"], ":", "0.8"),
        ([f"reference_{axis}" for axis in "xyz"], "--", GREY),
    ):
        changes = time[1:][np.diff([run.trace[name] for name in columns]).any(axis=0)]
        for change in changes if len(changes) <= _MOST_MARKS else ():
            axes.axvline(change, color=colour, linestyle=dashes, linewidth=0.7, zorder=1)
