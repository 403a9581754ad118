"""A row for each case and strategy: as compare.csv has it, and as a table for the terminal."""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from leader_selection.report.study.intervals import Span, interval, mean_span, ratio_span
from leader_selection.report.study.results import OUTCOMES, Results

_MEANS = ("error_integral", "settling_time", "handovers", "mean_formation_error")
_RATIOS = {"error_ratio": "error_integral", "formation_ratio": "mean_formation_error"}
_SUMS = ("unsettled", "reference_changes", "held")
_ENDS = ("", "_low", "_high")


def means(results: Results) -> Iterator[dict[str, Any]]:
    """Yield the rows of compare.csv. The first release wrote the first eight columns."""
    figures = {key: results.figure(key) for key in (*_MEANS, *_SUMS, *OUTCOMES)}
    ratios = {name: results.ratios(key) for name, key in _RATIOS.items()}
    failed = Counter(index[1:] for index in results.failures)
    baseline = results.baseline_name()
    for case, labels in enumerate(results.cases):
        for rank, strategy in enumerate(results.strategies):
            own = {key: values[:, case, rank] for key, values in (figures | ratios).items()}
            row = {"strategy": strategy, "seeds": int(np.isfinite(own["error_integral"]).sum())}
            for key in _MEANS:
                row[key], row[f"{key}_ci95"] = interval(own[key])
            row |= {key: int(np.nansum(own[key])) for key in _SUMS}
            for name in _RATIOS:
                row |= _columns(name, ratio_span(own[name]) if baseline else Span(None))
            row |= {
                "pairs": int(np.isfinite(own["error_ratio"]).sum()) if baseline else 0,
                "baseline": baseline,
                "failed": failed[case, rank],
            }
            for key in OUTCOMES:
                row[key] = int(np.nansum(own[key])) if np.isfinite(own[key]).any() else None
            for key in _MEANS:
                row |= _columns(key, mean_span(own[key]))
            yield row | dict(zip(results.vary, labels, strict=True))


def table(results: Results) -> str:
    """Return the title, the table, and what must be known to read it."""
    cells = shown_rows(results)
    lines = [list(cells[0]), *([*map(str, row.values())] for row in cells)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    body = "\n".join("  ".join(map(str.ljust, line, widths)).rstrip() for line in lines)
    notes = "\n".join(remarks(results))
    return "\n\n".join(filter(None, (results.title(), body, notes)))


class LowerBound(Span):
    """A mean of which the true value is greater."""

    def __str__(self) -> str:
        return f"> {super().__str__()}"


def shown_rows(results: Results) -> list[dict[str, str | Span]]:
    """Return the rows of the table by their headings, but for columns that no run has."""
    rows = list(means(results))
    known = {key for key in OUTCOMES if any(row[key] is not None for row in rows)}
    return [_cells(results, row, known) for row in rows]


def remarks(results: Results) -> Iterator[str]:
    """Yield a sentence for each thing that the figures alone would hide."""
    if baseline := results.baseline_name():
        yield f"Ratio: the error integral over that of {baseline}, paired by seed."
    if np.nansum(results.figure("unsettled")):
        yield "A settling time with > is a lower bound: some reference changes never settled."
    if not results.weights:
        if len(results.cases) > 1:
            yield (
                "This study did not record gains.k_n. Error integrals are comparable only between "
                "combinations that share it."
            )
    elif (least := min(results.weights)) < (most := max(results.weights)):
        weights = [results.weights[case] for case in results.baseline_cases()]
        also = " and their ratios" * (weights != list(results.weights))
        yield (
            f"gains.k_n runs from {least:g} to {most:g}, so error integrals{also} are not "
            "comparable between combinations. Formation errors are."
        )
    if missed := np.count_nonzero(results.figure("arrived") == 0):
        yield f"The group did not arrive in {missed} of the runs."
    if touched := np.count_nonzero(results.figure("contacts") > 0):
        yield f"A robot made contact in {touched} of the runs; see the column contacts of runs.csv."
    if held := np.count_nonzero(results.figure("held") > 0):
        yield f"A robot was held in {held} of the runs; see the column held of runs.csv."
    if results.failures:
        yield f"The means leave out the runs that failed: {len(results.failures)}."


def _columns(name: str, span: Span) -> dict[str, float | None]:
    return {name + end: value for end, value in zip(_ENDS, span, strict=True)}


def _cells(results: Results, row: Mapping[str, Any], known: set[str]) -> dict[str, str | Span]:
    def span(key: str, kind: type[Span] = Span) -> Span:
        return kind(*(row[key + end] for end in _ENDS))

    cells: dict[str, str | Span] = {key: results.short(key, row[key]) for key in results.vary}
    cells["strategy"] = row["strategy"]
    for key, text in (("arrived", "{arrived} of {seeds}"), ("incidents", "{incidents}")):
        if key in known:
            cells[key] = "none" if row[key] is None else text.format(**row)
    bounded = row["unsettled"] and row["settling_time"] is not None
    cells |= {
        "error integral": span("error_integral"),
        "settling time (s)": span("settling_time", LowerBound if bounded else Span),
        "hand-overs": span("handovers"),
        "unsettled": f"{row['unsettled']} of {row['reference_changes']}",
        "formation error (m)": span("mean_formation_error"),
    }
    if row["baseline"]:
        own = all(row[key] == value for key, value in results.baseline.items())
        cells["ratio"] = "1" if own else span("error_ratio")
    if results.failures:
        cells["failed"] = str(row["failed"])
    return cells
