"""What all figures share. They are drawn without pyplot, so they need no display."""

import io
import textwrap
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib.style
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from leader_selection.scenario.dump import graph_type
from leader_selection.scenario.model import Edges
from leader_selection.writing import replacing, write_text

BLUE, ORANGE, GREEN, PINK, GREY = "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#8c8c8c"
"""From the Okabe-Ito palette, which the colour-blind can tell apart."""
RED = "#a50f15"
"""For a held robot, which also has a shape of its own."""

_SETTINGS = {
    "font.size": 9,
    "axes.titlesize": 10,
    "figure.titlesize": 11,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "grid.color": "0.9",
    "lines.linewidth": 1.2,
    "legend.frameon": False,
    "legend.fontsize": 8,
    "svg.fonttype": "none",
    "svg.hashsalt": "leader-selection",
}
_PRINT = {
    **dict.fromkeys(("font.size", "legend.fontsize"), 7),
    **dict.fromkeys(("axes.titlesize", "figure.titlesize"), 8),
    **dict.fromkeys(("axes.labelpad", "xtick.major.pad", "ytick.major.pad"), 2),
    "axes.linewidth": 0.6,
    "lines.linewidth": 0.9,
    "legend.handlelength": 1.2,
    "legend.handletextpad": 0.4,
    "legend.columnspacing": 0.9,
}
"""DejaVu Sans at 7 pt has letters as tall as those of Times at 8 pt, the size of a caption."""
_PRINT_DPI = 300
LINE = 1.25 / 72
"""The height of a line of text, in inches for each point of its size."""
_LETTER = 0.56 / 72
"""The mean width of a letter in a sentence, in inches for each point of its size."""


class _Figure(Figure):
    """A figure whose PDF has TrueType text also when a user saves it. Journals refuse Type 3."""

    def savefig(self, *args: Any, **keys: Any) -> None:
        with matplotlib.rc_context({"pdf.fonttype": 42, "ps.fonttype": 42}):
            super().savefig(*args, **keys)


@contextmanager
def styled(*, printed: bool = False) -> Iterator[None]:
    """Draw in our style, whatever the user's matplotlibrc says. Also a decorator."""
    with matplotlib.style.context(["default", _SETTINGS, _PRINT if printed else {}]):
        yield


def new_figure(width: float, height: float, *, printed: bool = False) -> Figure:
    """Return an empty figure of that size in inches."""
    figure = _Figure((width, height), dpi=_PRINT_DPI if printed else 100, layout="constrained")
    FigureCanvasAgg(figure)
    return figure


@styled()
def save(figure: Figure, path: Path) -> None:
    """Write a PNG, PDF or SVG. It holds no date, so the same run gives the same bytes."""
    kind = path.suffix.lower().removeprefix(".")
    if kind == "svg":
        from leader_selection.report.svg import with_fonts

        text = io.StringIO()
        figure.savefig(text, format=kind, metadata={"Date": None})
        write_text(path, with_fonts(text.getvalue()))
        return
    # In memory first: Matplotlib answers a failed write of a PDF with an error of its own.
    data = io.BytesIO()
    figure.savefig(data, format=kind, metadata={"CreationDate": None} if kind == "pdf" else None)
    with replacing(path) as draft:
        draft.write_bytes(data.getvalue())


def plain(text: str) -> str:
    """Return a user's text so that Matplotlib does not read it as mathematics, and SVG takes it."""
    return "".join(c if c.isprintable() or c == "\n" else " " for c in text).replace("$", r"\$")


def text_width(letters: int, size: float) -> float:
    """Return about how many inches so many letters take, at a size in points."""
    return letters * size * _LETTER


def wrapped(text: str, width: float, size: float, most: int | None = None) -> list[str]:
    """Return at `most` so many lines that fit `width` inches, at a size in points."""
    return textwrap.wrap(text, int(width / text_width(1, size)), max_lines=most, placeholder=" …")


def font_size(key: str = "font.size") -> float:
    """Return a size in points of the style that is in force."""
    settings: Any = matplotlib.rcParams
    return float(settings[key])


def graph_name(size: int, edges: Edges, index: int) -> str:
    """Name a graph by its type, or else by its place in the cycle."""
    return graph_type(size, edges) or f"graph {index}"
