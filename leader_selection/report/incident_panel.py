"""A run's incidents on its time axis: a row for each code, and a bar for each incident."""

from typing import NamedTuple

from matplotlib.axes import Axes

from leader_selection.protocol.causes import Code
from leader_selection.report.panels import end_time, shortened
from leader_selection.report.run import Run
from leader_selection.report.style import RED, plain, text_width

_MOST_ROWS = 6
"""Further codes share the last row."""
_MOST_MARKS = 12
"""More lines than this would hide the curve that they cross."""
_SIZE = 7
_GAP = "\N{NO-BREAK SPACE}"
GRAVEST = (Code.CONTACT, Code.NOT_ARRIVED)
"""These come first, so that they always have a row of their own."""


class Spell(NamedTuple):
    """An incident as it is drawn, in seconds of the run."""

    start: float
    end: float
    robots: str


def incident_rows(run: Run) -> dict[str, list[Spell]]:
    """Return the incidents by the label of their row."""
    last, found = end_time(run), dict[str, list[Spell]]()
    for entry in run.summary.get("incidents", ()):
        end, names = last if entry.get("until") is None else entry["until"], entry.get("robots", ())
        who = ", ".join(map(shortened, names)) if len(names) < 3 else f"{len(names)} robots"
        spell = Spell(min(entry["time"], last), min(end, last), who)
        found.setdefault(entry["code"], []).append(spell)
    rows = sorted(found.items(), key=lambda row: row[0] not in GRAVEST)
    if len(rows) > _MOST_ROWS:
        rest = [spell for _, spells in rows[_MOST_ROWS - 1 :] for spell in spells]
        rows[_MOST_ROWS - 1 :] = [("others", rest)]
    return {
        shortened(code.replace("_", " ")) + f" ×{len(spells)}" * (len(spells) > 1): sorted(spells)
        for code, spells in rows
    }


def draw_incidents(axes: Axes, run: Run) -> None:
    """Draw each incident from its start to its end, with its robots' names where they fit."""
    rows, last = incident_rows(run), end_time(run)
    # The layout is not settled yet, and may take a fifth of this width.
    seconds_per_inch = last / (0.8 * axes.bbox.width / axes.figure.dpi)
    for row, spells in enumerate(rows.values()):
        bars = [(spell.start, spell.end - spell.start) for spell in spells]
        axes.broken_barh(bars, (row - 0.36, 0.72), color="#f3c4c4", lw=0)
        starts = [spell.start for spell in spells]
        axes.vlines(starts, row - 0.36, row + 0.36, color=RED, lw=1.4, clip_on=False, zorder=3)
        free = 0.0
        for spell, following in zip(spells, [*starts[1:], last], strict=True):
            room = seconds_per_inch * text_width(len(spell.robots) + 3, _SIZE)
            after = spell.start + room <= following
            if spell.robots and (after or spell.start - room >= free):
                text, side = _GAP + plain(spell.robots) + _GAP, "left" if after else "right"
                axes.text(spell.start, row, text, size=_SIZE, ha=side, va="center_baseline")
            free = max(free, spell.end, spell.start + room * after)
    axes.set_yticks(range(len(rows)), [plain(label) for label in rows], size=_SIZE, color=RED)
    axes.set(xlim=(0.0, last), ylim=(len(rows) - 0.4, -0.6))


def mark_incidents(axes: Axes, run: Run) -> None:
    """Draw a line across a panel where each incident begins, unless there are too many."""
    starts = {spell.start for spells in incident_rows(run).values() for spell in spells}
    for start in sorted(starts) if len(starts) <= _MOST_MARKS else ():
        axes.axvline(start, color=RED, linewidth=0.6, zorder=1)
