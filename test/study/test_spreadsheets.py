"""A user's text in a CSV file is never a formula, and is read back as it was."""

import csv

import pytest

from leader_selection.report import cells
from leader_selection.report.parameters import ParameterLog
from leader_selection.report.study import rows
from leader_selection.report.study.files import write_means
from leader_selection.report.study.results import FIGURES, Index, Results

LABELS = ["=1+1.yaml", "'=1+1.yaml'", "+a", "-a", "@a", "a;=1+1", "-2.5"]


def empty():
    return Results("", {"=key": LABELS}, ["=my:rule", "local"], range(1), [1] * len(LABELS))


@pytest.mark.parametrize(
    ("value", "cell"),
    [
        *((text, f"'{text}") for text in ("=1+1", "+a", "-1+1", "-inf", "@a", " =1")),
        *((text, text) for text in ("-2.5", "+1e-3", "-.5", "a=b", "[-1, 2]", "'a'")),
        ("a;=1+1", "a;'=1+1"),
        ("\t-a", "'\t'-a"),
        (-1e-9, "-1e-09"),
        (None, ""),
        (True, "true"),
    ],
)
def test_only_what_would_be_a_formula_is_marked(value, cell):
    assert cells.cell(value) == cell


def test_no_cell_of_a_study_is_a_formula_and_every_row_reads_back(tmp_path, monkeypatch):
    for name in ("save", "study_figure"):
        monkeypatch.setattr(f"leader_selection.report.study.files.{name}", lambda *_: None)
    results = empty()
    append = rows.appender(results, tmp_path)
    for index in (Index(0, case, rank) for case in range(len(LABELS)) for rank in range(2)):
        failed = index == (0, 2, 1)
        results.record(index, "=failed" if failed else (1.0 + index.case,) * len(FIGURES))
        append(index)
    write_means(results, tmp_path)
    for name in ("runs.csv", "compare.csv"):
        found = {c for row in csv.reader((tmp_path / name).read_text().splitlines()) for c in row}
        assert {cell for cell in found if cell.startswith(tuple("=+-@"))} == {"-2.5"}
        assert {"'=1+1.yaml", "'=my:rule", "'=key"} <= found
    again = empty()
    rows.read(again, tmp_path)
    kept = [index for index in results.indices() if index not in results.failures]
    assert list(map(again.row, again.indices())) == list(map(results.row, kept))


def test_a_parameters_value_is_no_formula_either(tmp_path):
    log = ParameterLog({"selection.strategy": "local", "gain": 1.0}, tmp_path)
    log.note(1.5, {"selection.strategy": "=my:rule", "gain": -2.0})
    lines = ["time,name,value", "1.5,selection.strategy,'=my:rule", "1.5,gain,-2.0"]
    assert (tmp_path / "parameters.csv").read_text().splitlines() == lines
    assert log.changes[0]["value"] == "=my:rule"


def test_a_label_that_an_earlier_release_left_bare_is_read(tmp_path):
    results = empty()
    results.record(Index(0, 0, 0), (1.0,) * len(FIGURES))
    rows.write(results, tmp_path)
    (tmp_path / "runs.csv").write_text((tmp_path / "runs.csv").read_text().replace("'", ""))
    again = empty()
    rows.read(again, tmp_path)
    assert list(again.indices()) == [Index(0, 0, 0)]
