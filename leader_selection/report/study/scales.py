"""What the figures of a study share: panels, the scale of ratios, and the text around them."""

from collections.abc import Sequence
from typing import Literal

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator

from leader_selection.report.style import LINE, font_size, plain, wrapped

RATIO = "error_ratio"
PANELS = {
    "error_integral": "error integral",
    "mean_formation_error": "formation error (m)",
    "settling_time": "settling time (s)",
    "handovers": "hand-overs",
}
_CAPTION_SIZES = ("figure.titlesize", "legend.fontsize")


def padded(low: float, high: float) -> tuple[float, float]:
    """Return the limits of an axis that has `low`, `high` and 0 inside it."""
    low, high = min(low, 0.0), max(high, 0.0) or 1.0
    return low - 0.04 * (high - low), high + 0.06 * (high - low)


def ratio_scale(axes: Axes, side: Literal["x", "y"], low: float, high: float) -> None:
    """Make an axis logarithmic, with `low`, `high` and 1 inside it, and with plain numbers."""
    low, high = min(low, 0.97), max(high, 1.03)
    spread = high / low
    axes.set(**{f"{side}scale": "log"})
    axes.set(**{f"{side}lim": (low / spread**0.06, high * spread**0.06)})
    axis = axes.xaxis if side == "x" else axes.yaxis
    if spread < 4.0:
        axis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
    else:
        steps = (1.0, 2.0, 5.0) if spread < 40.0 else (1.0,)
        axis.set_major_locator(LogLocator(subs=steps, numticks=6))
    axis.set_minor_locator(NullLocator())
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))


def caption(figure: Figure, title: str, notes: Sequence[str]) -> None:
    """Put a title on top and sentences at the foot, so that a figure keeps its caveats.

    The figure grows by the room that they take.
    """
    width, large, small = figure.get_figwidth(), *map(font_size, _CAPTION_SIZES)
    top = wrapped(title, width, large)
    foot = [line for note in notes for line in wrapped(note, width, small)]
    figure.suptitle(plain("\n".join(top)))
    if foot:
        figure.supxlabel(plain("\n".join(foot)), x=0.01, ha="left", size=small, color="0.3")
    figure.set_figheight(figure.get_figheight() + LINE * (large * len(top) + small * len(foot)))
