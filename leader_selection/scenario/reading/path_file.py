"""A timed path's CSV file, however a person or a spreadsheet saved it."""

import csv
import math
import os
import re
from pathlib import Path

from leader_selection.errors import InputError
from leader_selection.scenario.reading import limits
from leader_selection.scenario.reading.located_value import shown
from leader_selection.scenario.reading.text import decode

_COLUMNS = ("time", "x", "y", "z")
_TITLE = re.compile(r"(time|t|x|y|z)(?:[\s_/(\[]+([a-z]+)\s*[)\]]?)?")
_UNITS = {None, "s", "sec", "seconds", "m", "metres", "meters"}
_NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")
_ABOVE = 10
"""Lines of titles, comments and Excel's `sep=;` that may stand above the header."""


def read_path(path: Path) -> list[list[float]]:
    """Return rows of time, x, y and perhaps z. Raises InputError, with the line.

    A header may give the columns in any order, and others beside them.
    """
    lines = _lines(path)
    heads = ((k, _columns(path, *line)) for k, line in enumerate(lines[:_ABOVE]))
    first, columns = next(((k, found) for k, found in heads if found), (-1, []))
    body = [(number, text) for number, text in lines[first + 1 :] if text.lstrip()[0] != "#"]
    if len(body) < 2:
        raise InputError(f"{path}: has fewer than two points; give rows of time,x,y")
    head = lines[first][1].lstrip("# ") if columns else body[0][1]
    delimiter = _delimiter(head)
    width = len(_cells(head, delimiter))
    if not columns and width not in (3, 4):
        raise InputError(f"{path}:{body[0][0]}: is no header, and no point; begin with time,x,y")
    rows: list[list[float]] = []
    for number, text in body:
        place, cells, wanted = f"{path}:{number}", _cells(text, delimiter), columns or range(width)
        if not max(wanted) < len(cells) <= width:
            raise InputError(
                f"{place}: has {len(cells)} values, where the first line has {width}; fill in "
                "each, and between commas write no decimal comma"
            )
        rows.append([_number(place, n, cells[k]) for n, k in zip(_COLUMNS, wanted, strict=False)])
        if len(rows) > 1 and rows[-1] == rows[-2]:
            rows.pop()
        elif len(rows) > 1 and rows[-1][0] <= rows[-2][0]:
            raise InputError(
                f"{place}: has the time {rows[-1][0]:g}, after {rows[-2][0]:g}; times must rise, "
                "so sort the rows, or save the times with more digits"
            )
    if not 2 <= len(rows) <= limits.PATH_POINTS:
        raise InputError(f"{path}: has {len(rows):,} points; give 2 to {limits.PATH_POINTS:,}")
    return rows


def _lines(path: Path) -> list[tuple[int, str]]:
    """Return those that hold anything, each with its number."""
    if not os.path.isfile(path):  # noqa: PTH113 (Path's own raises for a name that is too long)
        raise InputError(f"{path}: no such file; give its path from the folder of the YAML file")
    try:
        with path.open("rb") as file:
            data = file.read(limits.FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}; name a file that you can read") from error
    if len(data) > limits.FILE_BYTES:
        raise InputError(f"{path}: is larger than the limit of {limits.FILE_BYTES:,} bytes")
    if data.startswith((b"PK\3\4", b"\xd0\xcf\x11\xe0")):
        raise InputError(f"{path}: is a workbook; save it as CSV")
    text = re.sub("[\ufeff\u200b\x1a\0]", "", decode(data)).replace("\xa0", " ")
    lines = enumerate(re.split(r"\r*\n|\r", text), 1)
    return [(n, s) for n, s in lines if s.strip(' \t,;"') and not re.fullmatch('"?sep=."?', s)]


def _delimiter(line: str) -> str:
    """A comma counts last, as it may be a decimal mark."""
    return next((mark for mark in ";\t|," if mark in line.strip(" ")), " ")


def _cells(line: str, delimiter: str) -> list[str]:
    line = line.strip(" ")
    if line[0] == line[-1] == '"' and line.count('"') == 2:  # Pasted into one column.
        line = line[1:-1]
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        cells = [line]
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _columns(path: Path, number: int, line: str) -> list[int]:
    """Return where time, x, y and any z stand, if the line is the header."""
    found: dict[str, tuple[int, str | None]] = {}
    line = line.lower().lstrip("# ") or ","
    for k, cell in enumerate(_cells(line, _delimiter(line))):
        if title := _TITLE.fullmatch(cell):
            name = "time" if title[1] == "t" else title[1]
            if name not in found or found[name][1] not in _UNITS:
                found[name] = (k, title[2])
    if not found.keys() >= {"time", "x", "y"}:
        return []
    for name, (_, unit) in found.items():
        if unit not in _UNITS:
            raise InputError(f"{path}:{number}: gives {name} in {unit}; give seconds and metres")
    return [found[name][0] for name in _COLUMNS if name in found]


def _number(place: str, name: str, cell: str) -> float:
    text = cell.replace("−", "-").replace(",", ".").lstrip("'")
    value = float(text) if _NUMBER.fullmatch(text) else math.nan
    if not abs(value) <= (math.inf if name == "time" else limits.MAGNITUDE) or math.isinf(value):
        unit = "seconds" if name == "time" else "metres"
        raise InputError(f"{place}: has {shown(cell)} as {name}; give a plain number of {unit}")
    return value
