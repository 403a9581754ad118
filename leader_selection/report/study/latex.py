"""table.tex: the printed table, for a paper that loads booktabs."""

import re
import textwrap
import unicodedata

from leader_selection.report.study.intervals import Span, digits
from leader_selection.report.study.means import LowerBound, remarks, shown_rows
from leader_selection.report.study.results import Results

_SIGNS = {
    **{sign: f"\\{sign}" for sign in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "'": r"\textquotesingle{}",
    "`": r"\textasciigrave{}",
    '"': r"\texttt{\char34}",
    # At the start of a row, these would be read as an argument of the \\ or the rule before it.
    **{sign: f"{{{sign}}}" for sign in "[]*("},
    "ß": r"\ss{}",
    "æ": r"\ae{}",
    "Æ": r"\AE{}",
    "ø": r"\o{}",
    "Ø": r"\O{}",
    "œ": r"\oe{}",
    "Œ": r"\OE{}",
    "ł": r"\l{}",
    "Ł": r"\L{}",
    "°": r"\textdegree{}",
}
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
        "`'^~=u.\"rHvc",
        strict=True,
    )
)
"""LaTeX's command for each combining mark that its default fonts have."""
_HEADING = 10
"""Letters in a line of a heading, which is about as wide as an interval."""


def latex_table(results: Results) -> str:
    """Return a `tabular`. The title and the remarks are comments, for the author's caption."""
    rows, labels = shown_rows(results), len(results.vary) + 1
    headings = [*map(escaped, list(rows[0])[:labels]), *map(_heading, list(rows[0])[labels:])]
    notes = [r"Needs \usepackage{booktabs}.", f"{escaped(results.title())}."]
    lines = [f"% {note}" for note in (*notes, *map(escaped, remarks(results)))]
    lines += [
        r"\begin{tabular}{@{}" + "l" * labels + "r" * (len(headings) - labels) + "@{}}",
        r"\toprule",
        _row(headings),
        r"\midrule",
    ]
    for place, row in enumerate(rows):
        if place and len(results.strategies) > 1 and place % len(results.strategies) == 0:
            lines.append(r"\addlinespace")
        lines.append(_row([_value(cell) for cell in row.values()]))
        if any(ends := [_ends(cell) for cell in row.values()]):
            lines[-1] += "[-0.4ex]"
            lines.append(_row(ends))
    return "\n".join([*lines, r"\bottomrule", r"\end{tabular}", ""])


def escaped(text: str) -> str:
    """Return text as ASCII that LaTeX prints as it is. A letter that it lacks becomes its code."""
    whole = "".join(map(_letter, unicodedata.normalize("NFC", text)))
    return re.sub(r"([-,])(?=\1)", r"\1{}", whole)  # Two of them would become one sign.


def _letter(letter: str) -> str:
    if letter in _SIGNS:
        return _SIGNS[letter]
    if letter.isspace():
        return " "
    if letter.isascii() and letter.isprintable():
        return letter
    parts = unicodedata.normalize("NFD", letter)
    if parts[0].isascii() and parts[0].isalpha() and parts[1:] in _ACCENTS:
        return f"\\{_ACCENTS[parts[1]]}{{{parts[0]}}}"
    return f"{{[}}U+{ord(letter):04X}{{]}}"


def _row(cells: list[str]) -> str:
    return " & ".join(cells) + r" \\"


def _heading(text: str) -> str:
    lines = textwrap.wrap(text, _HEADING, break_on_hyphens=False)
    if len(lines) == 1:
        return text
    return r"\begin{tabular}[b]{@{}r@{}}" + r"\\".join(lines) + r"\end{tabular}"


def _value(cell: str | Span) -> str:
    if isinstance(cell, str):
        return escaped(cell)
    if cell.centre is None:
        return "none"
    return f"${'>' * isinstance(cell, LowerBound)}{_number(cell.centre)}$"


def _ends(cell: str | Span) -> str:
    """Return the interval, which stands beneath its value so that the table fits a page."""
    if isinstance(cell, str) or not (ends := cell.ends()):
        return ""
    return r"{\scriptsize$[" + ", ".join(map(_number, ends)) + "]$}"


def _number(value: float) -> str:
    mantissa, _, exponent = digits(value).partition("e")
    return mantissa + (rf"{{\times}}10^{{{int(exponent)}}}" if exponent else "")
