"""The files that a study ends with, beside runs.csv."""

import re
from pathlib import Path

from matplotlib.figure import Figure

from leader_selection.errors import InputError
from leader_selection.report.comparison import KEYS, comparison
from leader_selection.report.study import rows
from leader_selection.report.study.latex import latex_table
from leader_selection.report.study.means import means, remarks
from leader_selection.report.study.results import Results
from leader_selection.report.study.scales import RATIO
from leader_selection.report.study.sweep import sweep
from leader_selection.report.style import save
from leader_selection.scenario.reading.located_value import listed
from leader_selection.writing import write_text

_MOST_ROWS = 48
"""Of compare.png."""


def write_means(results: Results, folder: Path) -> None:
    """Write the tables of means and the figures, if any runs can be compared."""
    if not results.counted().any():
        return
    table = list(means(results))
    rows.write_table(folder / "compare.csv", list(table[0]), table)
    write_text(folder / "table.tex", latex_table(results))
    for key in (None, *results.vary):
        save(study_figure(results, key), folder / figure_name(key))


def figure_name(key: str | None) -> str:
    """Return the name that `study_figure` has in a study's folder."""
    if key is None:
        return "compare.png"
    return "vary-" + re.sub(r"[^\w.-]", "_", key)[:200] + ".png"


def study_figure(results: Results, key: str | None, width: float | None = None) -> Figure:
    """Return the figure against a varied key, or else all side by side. `width` is in inches."""
    if key is None:
        return side_by_side(results, width)
    if key not in results.vary:
        varied = listed(results.vary) or "no key"
        raise InputError(f"the study does not vary {key!r}; it varies {varied}")
    return sweep(results, key, width)


def side_by_side(results: Results, width: float | None = None) -> Figure:
    """Return the figure with a row for each strategy in each of the first cases."""
    columns = {key: results.figure(key) for key in KEYS if key != RATIO}
    columns[RATIO] = results.ratios("error_integral")
    shown = results.cases[: max(_MOST_ROWS // len(results.strategies), 1)]
    named = {
        ", ".join([*map(results.short, results.vary, labels), strategy]): {
            key: values[:, case, rank] for key, values in columns.items()
        }
        for case, labels in enumerate(shown)
        for rank, strategy in enumerate(results.strategies)
    }
    notes = list(remarks(results))
    if results.vary:
        cut = f", in the first {len(shown)} of {len(results.cases)} combinations"
        rows_note = f"Rows: {', '.join(results.vary)}, strategy{cut * (shown != results.cases)}."
        notes.insert(0, rows_note)
    return comparison(named, results.title(), results.baseline_name(), notes, width)
