"""Strategies side by side: a dot for each seed, and the means with their confidence intervals."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from leader_selection.report import style
from leader_selection.report.study.intervals import mean_span, ratio_span
from leader_selection.report.study.scales import PANELS, RATIO, caption, padded, ratio_scale
from leader_selection.theory.metric import Array

KEYS = (RATIO, *PANELS, "unsettled", "reference_changes")
_MOST_DOTS = 200
_PANEL = 1.0
"""The least width of a printed panel, in inches. Those that do not fit go beneath."""
_LABELS = 0.38
"""The greatest share of a printed figure's width that the rows' names take."""


def comparison(
    results: Mapping[str, Mapping[str, Array]],
    title: str,
    baseline: str = "",
    notes: Sequence[str] = (),
    width: float | None = None,
) -> Figure:
    """Return a panel per figure and a row per name, given each of `KEYS` by seed.

    With a `width` in inches, it is laid out for print.
    """
    keys = [*([RATIO] if baseline else []), *PANELS]
    with style.styled(printed=width is not None):
        figure, panels = _panels(list(results), keys, width)
        _fill(panels, results)
        caption(figure, title, notes)
    return figure


def _panels(
    names: list[str], keys: list[str], width: float | None
) -> tuple[Figure, dict[str, Axes]]:
    if width is None:
        columns, margin = len(keys), 0.07 * max(map(len, names))
        figure = style.new_figure(margin + 2.3 * columns, 1.2 + 0.36 * len(names))
    else:
        size = style.font_size()
        labels = [style.wrapped(name, _LABELS * width, size, 3) for name in names]
        margin = style.text_width(max(len(line) for lines in labels for line in lines), size)
        rows = math.ceil(len(keys) / max(int((width - margin - 0.1) / _PANEL), 1))
        pitch = style.LINE * size * max(1.8, 0.3 + max(map(len, labels)))
        columns, names = math.ceil(len(keys) / rows), ["\n".join(lines) for lines in labels]
        figure = style.new_figure(width, 0.15 + rows * (0.45 + pitch * len(names)), printed=True)
    grid = figure.subplots(math.ceil(len(keys) / columns), columns, sharey=True, squeeze=False)
    for spare in grid.ravel()[len(keys) :]:
        spare.remove()
    grid[0, 0].set_yticks(range(len(names)), [style.plain(name) for name in names])
    grid[0, 0].set_ylim(len(names) - 0.5, -0.6)
    return figure, dict(zip(keys, grid.ravel(), strict=False))


def _fill(panels: Mapping[str, Axes], results: Mapping[str, Mapping[str, Array]]) -> None:
    for row, columns in enumerate(results.values()):
        for key, axes in panels.items():
            _draw(axes, row, key, columns)
    for key, axes in panels.items():
        axes.set_xlabel(axes.get_xlabel() or PANELS.get(key, "error ratio"))
        axes.grid(axis="x")
        if key == RATIO:
            axes.axvline(1.0, color=style.GREY, lw=0.8)
            ratio_scale(axes, "x", *axes.dataLim.intervalx)
        else:
            axes.set_xlim(*padded(*axes.dataLim.intervalx))
            axes.locator_params(axis="x", nbins=5 if _roomy(axes) else 3)


def _roomy(axes: Axes) -> bool:
    """Return whether a panel is about as wide as on the screen."""
    return bool(axes.bbox.width / axes.figure.dpi > 1.5 * _PANEL)


def _draw(axes: Axes, row: int, key: str, columns: Mapping[str, Array]) -> None:
    values = columns[key]
    rows = axes.get_yaxis_transform()  # It takes a share of the width, and a row.
    centre, low, high = (ratio_span if key == RATIO else mean_span)(values)
    if centre is None:
        axes.text(0.5, row, "none", color=style.GREY, ha="center", va="center", transform=rows)
        return
    unsettled = (columns["unsettled"] > 0) & (key == "settling_time")
    dots, bounds = values[:_MOST_DOTS], unsettled[:_MOST_DOTS]
    heights = row + np.linspace(-0.2, 0.2, len(dots) + 2)[1:-1]
    axes.plot(dots[~bounds], heights[~bounds], ".", color=style.BLUE, alpha=0.45, mew=0)
    axes.plot(dots[bounds], heights[bounds], ">", color=style.ORANGE, alpha=0.6, mew=0, ms=4)
    whiskers = None if low is None or high is None else [[centre - low], [high - centre]]
    marker = ">" if unsettled.any() else "o"
    axes.errorbar(centre, row, xerr=whiskers, fmt=marker, color="black", ms=4, capsize=3)
    if unsettled.any():
        missed, changes = (np.nansum(columns[k]) for k in ("unsettled", "reference_changes"))
        text = f"{missed:.0f} of {changes:.0f}" + " unsettled" * _roomy(axes)
        if not _roomy(axes):
            axes.set_xlabel(f"{PANELS[key]};\nchanges unsettled")
        axes.text(1, row - 0.22, text, color=style.ORANGE, size=7, ha="right", transform=rows)
