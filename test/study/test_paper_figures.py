"""Figures and tables for a paper: their forms, their fonts, their width, and users' text."""

import base64
import io
import re
import shutil
import subprocess
import xml.etree.ElementTree as ET
from itertools import combinations
from pathlib import Path

import pytest
from fontTools.ttLib import TTFont
from matplotlib.text import Text
from PIL import Image

import leader_selection as ls
from leader_selection.cli import main
from leader_selection.report.study.files import study_figure
from leader_selection.report.study.latex import escaped, latex_table
from leader_selection.report.study.results import FIGURES, Index, Results
from leader_selection.report.widths import inches

RUN, STUDY = (Path(__file__).parents[1] / "runs" / f"0.2.0-{name}" for name in ("map", "study"))
ODD = ["[1]*", r"\input{x} & 5%", "$a_b^c~#$", "<\"süd'|--`>", "北"]


def odd_results():
    results = Results("a_b%.yaml", {"world.map": ODD}, ["_my:rule", "constant"], range(2), [1] * 5)
    for seed, case, rank in ((s, c, r) for s in range(2) for c in range(5) for r in range(2)):
        figures = dict.fromkeys(FIGURES, 1 + seed + case + rank) | {"unsettled": rank, "arrived": 1}
        results.record(Index(seed, case, rank), tuple(figures.values()))
    return results


def plot(*words):
    return main(["plot", *map(str, words)])


def shown_texts(figure):
    """Return the texts that are really drawn, each with its box."""
    drawn, usual = {}, Text.draw

    def draw(text, renderer):
        if text.get_visible() and text.get_text().strip():
            drawn[text] = text.get_window_extent(renderer)
        usual(text, renderer)

    figure.canvas.draw()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Text, "draw", draw)
        figure.canvas.draw()
    return drawn


@pytest.mark.parametrize("folder", [RUN, STUDY])
@pytest.mark.slow
def test_a_pdf_has_truetype_inside_and_the_width_asked_for(folder, tmp_path):
    assert plot(folder, "--width", "column", "--out", tmp_path / "a.PDF") == 0
    data = (tmp_path / "a.PDF").read_bytes()
    assert b"/FontFile2" in data
    assert b"/Type3" not in data
    assert re.search(rb"/MediaBox \[ 0 0 252 ", data)


def test_a_figure_that_the_user_saves_has_truetype_too():
    data = io.BytesIO()
    ls.plot(STUDY).savefig(data, format="pdf")
    assert b"/FontFile2" in data.getvalue()
    assert b"/Type3" not in data.getvalue()


@pytest.mark.slow
def test_an_svg_keeps_its_text_and_carries_every_letter(tmp_path):
    for name in "ab":
        ls.plot(RUN, out=tmp_path / f"{name}.svg")
    svg = (tmp_path / "a.svg").read_bytes()
    assert svg == (tmp_path / "b.svg").read_bytes()
    root = ET.fromstring(svg)
    texts = ["".join(node.itertext()).strip() for node in root.findall(".//{*}text")]
    assert {"error ‖e‖", "ada"} <= set(texts)
    data = re.search(r"font/ttf;base64,([^)]+)", root.find(".//{*}style").text)[1]
    font = TTFont(io.BytesIO(base64.b64decode(data)))
    assert "glyf" in font
    assert set(map(ord, "".join(texts))) - {ord("\n")} <= set(font.getBestCmap())


def test_a_png_for_print_has_300_dots_per_inch(tmp_path):
    assert plot(STUDY, "--key", "graph", "--width", "101.6mm", "--out", tmp_path / "a.png") == 0
    with Image.open(tmp_path / "a.png") as picture:
        assert picture.width == 1200


@pytest.mark.parametrize("width", ["column", "page"])
@pytest.mark.parametrize(
    ("folder", "key"),
    [(RUN, None), (RUN.with_name("format-1"), None), (STUDY, None), (STUDY, "graph")],
)
@pytest.mark.slow
def test_in_print_all_text_is_legible_inside_and_apart(folder, key, width):
    figure = ls.plot(folder, key=key, width=width)
    boxes = shown_texts(figure)
    assert figure.get_figheight() < 9.0
    for text, box in boxes.items():
        assert text.get_fontsize() >= 7, text
        assert all(figure.bbox.padded(1).contains(*corner) for corner in box.corners()), text
    level = [text for text in boxes if text.get_rotation() % 90 == 0]
    for one, other in combinations(level, 2):
        assert not boxes[one].padded(-2).overlaps(boxes[other].padded(-2)), (one, other)


@pytest.mark.filterwarnings("ignore:Glyph")
@pytest.mark.filterwarnings("error:constrained_layout")
@pytest.mark.parametrize("key", [None, "world.map"])
@pytest.mark.slow
def test_odd_labels_fit_the_least_width(key):
    figure = study_figure(odd_results(), key, 3.0)
    texts = shown_texts(figure)
    assert any("_my:rule" in text.get_text() for text in texts)
    assert all(axes.bbox.width / figure.dpi > 0.6 for axes in figure.axes)


def test_a_width_has_a_name_or_a_unit():
    widths = ["Column", "88.9 mm", "8.89cm", "3.5in", "252.945pt"]
    assert [inches(width) for width in widths] == pytest.approx([3.5] * 5)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ([STUDY, "--width", "88"], "its unit, as in 88mm"),
        ([STUDY, "--width", "8,8cm"], "decimal point"),
        ([STUDY, "--width", "8mm"], "give from 3in"),
        ([STUDY, "--key", "rate"], "it varies graph"),
        ([RUN, "--key", "rate"], "only a study"),
        ([STUDY, "--out", "a.eps"], ".png or .pdf or .svg"),
    ],
)
def test_bad_options_are_named_and_leave_nothing(words, cause, tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert plot("--out", "a.pdf", *words) == 2
    assert cause in capsys.readouterr().err
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("text", "latex"),
    [
        ("gains.k_p & 5% #1", r"gains.k\_p \& 5\% \#1"),
        (r"\input{$x}", r"\textbackslash{}input\{\$x\}"),
        ("[1]~^", r"{[}1{]}\textasciitilde{}\textasciicircum{}"),
        ("--süd\n北", r"-{}-s\"{u}d {[}U+5317{]}"),
    ],
)
def test_a_users_text_is_escaped_for_latex(text, latex):
    assert escaped(text) == latex


def test_the_table_has_booktabs_rules_and_whole_rows():
    lines = [line for line in latex_table(odd_results()).splitlines() if line[0] != "%"]
    assert (lines[1], lines[3], lines[-2]) == (r"\toprule", r"\midrule", r"\bottomrule")
    columns = len(re.search(r"@\{\}([lr]+)@", lines[0])[1])
    rows = [re.split(r"(?<!\\)&", line) for line in lines if "&" in line]
    assert {len(row) for row in rows} == {columns}
    assert [cell.strip() for cell in rows[1][:2]] == ["{[}1{]}{*}", r"\_my:rule"]
    assert (rows[1][4].strip(), rows[3][5].strip()) == ("$1.50$", "$>2.50$")


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs LaTeX")
@pytest.mark.slow
def test_latex_takes_the_table(tmp_path):
    (tmp_path / "table.tex").write_text(latex_table(odd_results()), encoding="ascii")
    (tmp_path / "paper.tex").write_text(
        r"\documentclass{article}\usepackage{booktabs}\begin{document}\input{table}\end{document}"
    )
    words = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "paper.tex"]
    done = subprocess.run(words, cwd=tmp_path, capture_output=True, check=False, timeout=120)
    assert done.returncode == 0, done.stdout.decode(errors="replace")
