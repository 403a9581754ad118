"""What all figures share. They are drawn without pyplot, so they need no display."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import matplotlib.style
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from leader_selection.scenario.dump import graph_type
from leader_selection.scenario.model import Edges

BLUE, ORANGE, GREEN, PINK, GREY = "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#8c8c8c"
"""From the Okabe-Ito palette, which the colour-blind can tell apart."""
RED = "#a50f15"
"""For a held robot, which also has a shape of its own."""

_SETTINGS = {
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "grid.color": "0.9",
    "lines.linewidth": 1.2,
    "legend.frameon": False,
    "legend.fontsize": 8,
    "pdf.fonttype": 42,
}


@contextmanager
def styled() -> Iterator[None]:
    """Draw in our style, whatever the user's matplotlibrc says. Also a decorator."""
    with matplotlib.style.context(["default", _SETTINGS]):
        yield


def new_figure(width: float, height: float) -> Figure:
    """Return an empty figure of that size in inches."""
    figure = Figure((width, height), dpi=100, layout="constrained")
    FigureCanvasAgg(figure)
    return figure


@styled()
def save(figure: Figure, path: Path) -> None:
    """Write a PNG or a PDF. It holds no date, so the same run gives the same bytes."""
    figure.savefig(path, metadata={"CreationDate": None} if path.suffix == ".pdf" else None)


def plain(text: str) -> str:
    """Return a user's text so that Matplotlib does not read it as mathematics."""
    return text.replace("$", r"\$")


def graph_name(size: int, edges: Edges, index: int) -> str:
    """Name a graph by its type, or else by its place in the cycle."""
    return graph_type(size, edges) or f"graph {index}"
