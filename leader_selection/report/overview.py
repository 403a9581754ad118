"""overview.png: a whole run at a glance."""

import textwrap
from pathlib import Path

from matplotlib.figure import Figure

from leader_selection.report import panels
from leader_selection.report.run import Run, read_run
from leader_selection.report.scene import Scene
from leader_selection.report.style import RED, new_figure, plain, save, styled
from leader_selection.report.summary import remarks
from leader_selection.scenario.dump import graph_type

DETAIL = 1500
"""Instants that are read for a figure: about two per pixel."""

_MOST_REMARKS = 5


def draw_overview(folder: Path, path: Path | None = None) -> None:
    """Draw an output folder into `path`, or else into its overview.png."""
    save(overview(read_run(folder, DETAIL)), path or folder / "overview.png")


@styled()
def overview(run: Run) -> Figure:
    """Return the figure: paths on the left; error, leader, reference and graph on the right."""
    figure = new_figure(12.0, 6.6)
    figure.suptitle(_title(run), fontsize=11)
    if not len(run.trace["time"]) or not len(run.positions):
        figure.text(0.5, 0.5, "The run ended before its first tick.", ha="center")
        return figure
    if lines := _remarks(run):
        figure.supxlabel(plain("\n".join(lines)), x=0.01, ha="left", fontsize=9, color=RED)
    switching = len(run.scenario.graph.cycle) > 1
    heights = [3.0, 2.0, 1.2, 1.1] if switching else [3.0, 2.0, 1.2]
    halves = figure.add_gridspec(1, 2, width_ratios=[5, 6])
    scene = Scene(figure, halves[0], run)
    scene.frame(scene.positions.min(axis=(0, 1)), scene.positions.max(axis=(0, 1)))
    scene.show(len(run.positions) - 1)
    scene.add_legend()
    grid = halves[1].subgridspec(len(heights), 1, height_ratios=heights)
    rows = [figure.add_subplot(grid[row]) for row in range(len(heights))]
    panels.draw_error(rows[0], run, parts=True)
    panels.draw_leader(rows[1], run)
    panels.draw_reference(rows[2], run)
    if switching:
        panels.draw_graphs(rows[3], run)
    for axes in rows[:-1]:
        axes.tick_params(labelbottom=False)
    rows[-1].set_xlabel("time (s)")
    figure.align_ylabels(rows)
    return figure


def _remarks(run: Run) -> list[str]:
    lines = [textwrap.fill(line, 170, max_lines=2) for line in remarks(run.summary)]
    if len(lines) > _MOST_REMARKS:
        cut = len(lines) - _MOST_REMARKS + 1
        lines[_MOST_REMARKS - 2 : -1] = [f"… and {cut} more in summary.json"]
    return lines


def _title(run: Run) -> str:
    scenario, summary, schedule = run.scenario, run.summary, run.scenario.graph
    if schedule.range is not None:
        graph = f"links within {schedule.range:g} m"
    elif len(schedule.cycle) > 1:
        graph = f"{len(schedule.cycle)} graphs in turn"
    else:
        graph = f"{graph_type(scenario.size, schedule.cycle[0]) or 'fixed'} graph"
    setup = [f"{scenario.size} agents", graph, f"strategy {scenario.selection.strategy}"]
    setup += ["relayed reference"] if scenario.propagation == "relay" else []
    setup += (
        [f"{summary['model']} model"] if summary.get("model") in ("ideal", "distributed") else []
    )
    setup += [] if summary.get("complete") else ["incomplete run"]
    figures = [
        text.format(summary[key])
        for key, text in (
            ("error_integral", "error integral {:.3g}"),
            ("settling_time", "settling time {:.3g} s"),
            ("handovers", "hand-overs {}"),
            ("min_distance", "least distance {:.3g} m"),
        )
        if isinstance(summary.get(key), int | float)
    ]
    return plain(", ".join(setup) + "\n" + "   ·   ".join(figures))
