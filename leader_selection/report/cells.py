"""Rows of CSV in which a user's text stays text when a spreadsheet opens them."""

import csv
import io
import re
from collections.abc import Iterable

_NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")
# Where the comma is a decimal sign, a spreadsheet also starts a cell after a semicolon or a tab.
_FORMULA = re.compile(r"^(?=\s*[-+=@])|(?<=[;\t])(?=[-+=@])")


def cell(value: object) -> str:
    """Return a value's cell. Text that would be run as a formula gets an apostrophe before it."""
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, str) and not _NUMBER.fullmatch(value):
        return _FORMULA.sub("'", value)
    return str(value)


def line(values: Iterable[object]) -> str:
    """Return a row, with its line's end."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerow(map(cell, values))
    return text.getvalue()
