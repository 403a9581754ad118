"""A study's figures against one varied key: a line per strategy, a row per other combination."""

import math
import textwrap
from collections.abc import Sequence
from itertools import product
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import NullLocator
from matplotlib.transforms import ScaledTranslation
from numpy.typing import NDArray

from leader_selection.report import style
from leader_selection.report.study.intervals import mean_span, ratio_span
from leader_selection.report.study.means import remarks
from leader_selection.report.study.results import Results
from leader_selection.report.study.scales import PANELS, RATIO, caption, padded, ratio_scale
from leader_selection.report.style import BLUE, GREEN, GREY, LINE, ORANGE, PINK
from leader_selection.report.widths import NARROW
from leader_selection.theory.metric import Array

_COLOURS = (BLUE, ORANGE, GREEN, PINK, "#e69f00", "#56b4e9", "black", GREY)
_MARKERS = "osD^vPXh*"
_MOST_ROWS = 8
"""With more combinations of the other keys, each seed's runs are averaged over them."""
_TICK = 2.2
"""The least distance between two ticks, in widths of a letter."""


def sweep(results: Results, key: str, width: float | None = None) -> Figure:
    """Return the ratio, the errors and the settling time against the values of `key`.

    With a `width` in inches, it is laid out for print.
    """
    others = [name for name in results.vary if name != key]
    rows = [
        ", ".join(f"{k}={results.short(k, v)}" for k, v in zip(others, case, strict=True))
        for case in product(*(results.vary[name] for name in others))
    ]
    data = {RATIO: np.log(results.ratios("error_integral"))} if results.baseline_name() else {}
    data |= {name: results.figure(name) for name in (*PANELS, "unsettled") if name != "handovers"}
    data = {name: _against(results, key, values) for name, values in data.items()}
    if len(rows) > _MOST_ROWS:
        rows = [f"mean over {', '.join(others)}"]
        data = {name: values.mean(axis=0, keepdims=True) for name, values in data.items()}
    unsettled = np.nansum(data.pop("unsettled"), axis=-1) > 0
    if RATIO in data:
        data[RATIO] = np.exp(data[RATIO])
    notes = [note.replace("with >", "with an open mark") for note in remarks(results)]

    labels = [results.short(key, label) for label in results.vary[key]]
    numbers = _numbers(labels)
    with style.styled(printed=width is not None):
        figure, grid = _frame(rows, len(data), results.strategies, width)
        for row, panels in enumerate(grid):
            for axes, (name, values) in zip(panels, data.items(), strict=True):
                bounds = unsettled[row] & (name == "settling_time")
                _panel(axes, name, numbers, values[row], bounds)
        lowest = [axes for axes in grid[-1] if axes.get_subplotspec().is_last_row()]
        slant = max([_abscissa(axes, key, labels, numbers) for axes in lowest])
        figure.set_figheight(figure.get_figheight() + slant)
        caption(figure, results.title(), notes)
    return figure


def _frame(
    rows: Sequence[str], count: int, strategies: Sequence[str], width: float | None
) -> tuple[Figure, list[list[Any]]]:
    """Return a figure with a legend, and `count` panels under the title of each row."""
    size = style.font_size()
    columns = 2 if width is not None and width < NARROW else count
    lines = math.ceil(count / columns)
    names = [textwrap.fill(name, 24) for name in strategies]
    titles = [style.wrapped(row, (width or 2.7 * count) - 0.6, size) for row in rows]
    if width is None:
        figure = style.new_figure(2.0 + 2.7 * count, 1.0 + 2.1 * len(rows))
        above = 0
    else:
        longest = max(len(line) for name in names for line in name.splitlines())
        across = max(int((width - 0.6) / style.text_width(longest + 5, size)), 1)
        above = math.ceil(len(names) / across) * (1 + max(name.count("\n") for name in names))
        text = LINE * size * (1.3 * above + sum(map(len, titles)))
        figure = style.new_figure(width, 0.55 + text + 1.2 * lines * len(rows), printed=True)
    cells = figure.subplots(lines * len(rows), columns, sharex=True, squeeze=False)
    grid = cells.reshape(len(rows), -1).tolist()
    for row, (panels, title) in enumerate(zip(grid, titles, strict=True)):
        while len(panels) > count:
            panels.pop().remove()
        # The title may be wider than its panel, so a blank one beside it keeps the room.
        panels[0].set_title(style.plain("\n".join(title)), size=size).set_in_layout(False)
        blank = len(title) + math.ceil(1.3 * above) * (row == 0)
        panels[columns - 1].set_title("\n".join(" " * blank), size=size)
    place: dict[str, Any] = {"loc": "upper left", "bbox_to_anchor": (1.02, 1)}
    if above:
        lift = ScaledTranslation(0, LINE * size * len(titles[0]) + 0.05, figure.dpi_scale_trans)
        place = {"loc": "lower left", "bbox_to_anchor": (0, 1), "ncol": across, "borderaxespad": 0}
        place["bbox_transform"] = grid[0][0].transAxes + lift
    handles = [Line2D([], [], color=c, marker=m, ms=4) for c, m in map(_looks, range(len(names)))]
    legend = grid[0][0 if above else -1].legend(handles, [" "] * len(names), **place)
    legend.set_in_layout(not above)
    for entry, name in zip(legend.get_texts(), names, strict=True):
        # Given at once, a name that starts with _ would be left out.
        entry.set_text(style.plain(name))
    return figure, grid


def _against(results: Results, key: str, values: Array) -> Array:
    """Return `values` by the other keys' combination, the strategy, the value and the seed."""
    seeds, _, strategies = values.shape
    values = values.reshape(seeds, *map(len, results.vary.values()), strategies)
    values = np.moveaxis(values, [1 + list(results.vary).index(key), 0], [-2, -1])
    return values.reshape(-1, *values.shape[-3:])


def _numbers(labels: Sequence[str]) -> Array | None:
    try:
        numbers = np.array([float(label) for label in labels])
    except ValueError:
        return None
    return numbers if np.isfinite(numbers).all() else None


def _looks(rank: int) -> tuple[str, str]:
    return _COLOURS[rank % len(_COLOURS)], _MARKERS[rank % len(_MARKERS)]


def _panel(
    axes: Axes, name: str, numbers: Array | None, values: Array, bounds: NDArray[np.bool_]
) -> None:
    places = np.arange(values.shape[1]) if numbers is None else numbers
    order, seen = np.argsort(places), [1.0 if name == RATIO else 0.0]
    for rank, series in enumerate(values):
        summarise = ratio_span if name == RATIO else mean_span
        spans = np.array([summarise(seeds) for seeds in series[order]], float)
        seen += spans[np.isfinite(spans)].tolist()
        (centre, low, high), x, lower = spans.T, places[order], bounds[rank][order]
        # Side by side by a few points, so that one strategy's whiskers do not hide another's.
        shift = (rank - (len(values) - 1) / 2) * min(0.05, 0.2 / len(values))
        moved = axes.transData + ScaledTranslation(shift, 0, axes.figure.dpi_scale_trans)
        colour, marker = _looks(rank)
        if numbers is not None:
            axes.plot(x, centre, color=colour, transform=moved)
        axes.plot([x, x], [low, high], lw=1, marker="_", ms=4, color=colour, transform=moved)
        for which, face, size in ((~lower, colour, 4.0), (lower, "white", 5.5)):
            axes.plot(x[which], centre[which], marker, c=colour, mfc=face, ms=size, transform=moved)
    axes.set_ylabel(PANELS.get(name, "error ratio"))
    axes.grid(axis="y")
    if name == RATIO:
        axes.axhline(1.0, color=GREY, lw=0.8, zorder=1)
        ratio_scale(axes, "y", min(seen), max(seen))
    else:
        axes.set_ylim(*padded(min(seen), max(seen)))


def _abscissa(axes: Axes, key: str, labels: Sequence[str], numbers: Array | None) -> float:
    """Numbers stand at their values, on a logarithmic scale if that spreads them more evenly.

    Return how many more inches of height the labels need, if they have to slant.
    """
    axes.set_xlabel(style.plain(key))
    places = np.arange(len(labels), dtype=float) if numbers is None else numbers
    logarithmic = places.min() > 0.0 and _crowding(np.log(places)) < _crowding(places) - 1e-9
    scaled = np.log(places) if logarithmic else places
    pad = 0.5 if numbers is None else 0.1 * float(np.ptp(scaled)) or 0.5
    ends = np.array([scaled.min() - pad, scaled.max() + pad])
    axes.set_xscale("log" if logarithmic else "linear")
    axes.set_xlim(*(np.exp(ends) if logarithmic else ends))
    letters = axes.bbox.width / axes.figure.dpi / style.text_width(1, style.font_size())
    shown = [int(np.argmin(places))]
    for i in np.argsort(places).tolist():
        if scaled[i] - scaled[shown[-1]] >= np.ptp(ends) * _TICK / letters:
            shown.append(i)
    slanted = len(shown) * (1 + max(map(len, labels))) > letters
    slant: dict[str, Any] = {"rotation": 35, "ha": "right", "rotation_mode": "anchor"}
    texts = [style.plain(labels[i]) for i in shown]
    axes.set_xticks(places[shown], texts, **(slant if slanted else {}))
    axes.xaxis.set_minor_locator(NullLocator())
    return 0.6 * style.text_width(max(map(len, labels)), style.font_size()) * slanted  # sin 35°


def _crowding(places: Array) -> float:
    """Return the share of the whole range that the widest gap takes."""
    return float(np.diff(np.sort(places)).max(initial=0.0) / (np.ptp(places) or 1.0))
