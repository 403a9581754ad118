"""Figures 2 and 3 of the paper, from our own runs."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from leader_selection.report import panels
from leader_selection.report.run import Run
from leader_selection.report.style import BLUE, ORANGE, graph_name, new_figure, styled
from leader_selection.report.summary import settling_text
from leader_selection.scenario.model import Edges, Scenario
from leader_selection.theory.graphs import laplacian
from leader_selection.theory.spectrum import algebraic_connectivity, grounded_eigenvalues

STRATEGIES = ("constant", "local", "global", "random")
"""The four that the paper compares, in its order."""

MOST_GRAPHS = 12


@styled()
def figure_2(scenario: Scenario) -> Figure:
    """Return each graph of the cycle beside its λ_{2,l} for every leader, and its λ_2."""
    size, cycle = scenario.size, scenario.graph.graphs
    columns = min(2, len(cycle))
    rows = math.ceil(len(cycle) / columns)
    figure = new_figure(5.0 * columns, 0.3 + 1.8 * rows)
    grid = figure.add_gridspec(rows, 2 * columns, width_ratios=[1, 2.2] * columns)
    for index, (edges, weights) in enumerate(cycle):
        row, column = divmod(index, columns)
        _draw_graph(figure.add_subplot(grid[row, 2 * column]), size, edges, index)
        axes = figure.add_subplot(grid[row, 2 * column + 1])
        matrix = laplacian(size, edges, weights)
        connectivity = algebraic_connectivity(matrix)
        axes.axhline(connectivity, color=BLUE, label=r"$\lambda_2$")
        axes.plot(grounded_eigenvalues(matrix), "s", color=ORANGE, ms=4, label=r"$\lambda_{2,l}$")
        axes.set_ylim(0.0, 1.15 * connectivity)
        axes.xaxis.set_major_locator(MaxNLocator(10, integer=True))
        if row == rows - 1:
            axes.set_xlabel("leader $l$")
        if index == 0:
            axes.legend(ncol=2, loc="lower right", bbox_to_anchor=(1, 1), fontsize=10)
    return figure


@styled()
def figure_3(runs: Sequence[Run]) -> Figure:
    """Return the graph and the reference, and the leader and the error of each run."""
    figure = new_figure(11.0, 8.4)
    grid = figure.add_gridspec(1 + 2 * math.ceil(len(runs) / 2), 2)
    graphs, reference = figure.add_subplot(grid[0, 0]), figure.add_subplot(grid[0, 1])
    panels.draw_graphs(graphs, runs[0])
    panels.draw_reference(reference, runs[0])
    graphs.set_title("(a) graph and reference, the same for all")
    errors = []
    for index, run in enumerate(runs):
        row, column = divmod(index, 2)
        leader, error = (figure.add_subplot(grid[2 * row + k, column]) for k in (1, 2))
        panels.draw_leader(leader, run)
        panels.draw_error(error, run)
        title = f"({chr(ord('b') + index)}) {run.summary['strategy']}: "
        title += f"error integral {run.summary['error_integral']:.1f}"
        if settling := settling_text(run.summary):
            title += f"\nsettling time {settling}"
        leader.set_title(title)
        leader.tick_params(labelbottom=False)
        errors.append(error)
    # One linear scale for all, so that the areas under the curves are the integrals.
    top = 1.05 * max(run.trace["error"].max() for run in runs) or 1.0
    for error in errors:
        error.set(yscale="linear", ylim=(0.0, top))
    for error in errors[-2:]:
        error.set_xlabel("time (s)")
    figure.align_ylabels()
    return figure


def _draw_graph(axes: Axes, size: int, edges: Edges, index: int) -> None:
    name = graph_name(size, edges, index)
    angles = np.linspace(0.0, 2.0 * np.pi, size, endpoint=False)
    places = np.column_stack([np.sin(angles), np.cos(angles)])
    axes.add_collection(LineCollection([places[[i, j]] for i, j in edges], colors="0.4", lw=0.7))
    labelled = size <= panels.NAMED_UP_TO
    axes.plot(
        *places.T, "o", markersize=11 if labelled else 2, color="0.3", markerfacecolor="white"
    )
    for agent, (x, y) in enumerate(places if labelled else []):
        axes.text(x, y, str(agent), ha="center", va="center_baseline", fontsize=7)
    axes.set(xlim=(-1.2, 1.2), ylim=(-1.2, 1.2), aspect="equal", title=name)
    axes.set_axis_off()
