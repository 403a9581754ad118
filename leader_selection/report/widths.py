"""The width at which a figure is to be printed, and the forms in which it is written."""

import re
from pathlib import Path

from leader_selection.errors import InputError

SUFFIXES = (".png", ".pdf", ".svg")
NAMED = {"column": 3.5, "page": 7.16}
"""Inches of one column and of both, in the IEEE's journals."""
NARROW = 6.0
"""Inches under which panels stand above one another."""

_PER_INCH = {"in": 1.0, "mm": 25.4, "cm": 2.54, "pt": 72.27}
r"""The point is TeX's, in which `\the\columnwidth` answers."""
_LEAST, _MOST = 3.0, 20.0
"""Inches. In less, labels of a size that journals take leave no room for the data."""


def inches(width: str | None) -> float | None:
    """Read a name of `NAMED`, or a length with its unit. None asks for a figure for the screen."""
    if width is None:
        return None
    text = str(width).strip().lower()
    if text in NAMED:
        return NAMED[text]
    if not (found := re.fullmatch(r"([0-9]+\.?[0-9]*) ?(in|mm|cm|pt)", text)):
        raise InputError(
            f"--width is {width!r}; write column, page, or a length with a decimal point and "
            "its unit, as in 88mm, 8.8cm, 3.5in or 252pt"
        )
    value = float(found[1]) / _PER_INCH[found[2]]
    if not _LEAST <= value <= _MOST:
        raise InputError(f"--width is {width}; give from {_LEAST:g}in (77mm) to {_MOST:g}in")
    return value


def require_suffix(path: Path, suffixes: tuple[str, ...] = SUFFIXES) -> None:
    """Raise InputError unless the name of `path` has one of these endings."""
    if path.suffix.lower() not in suffixes:
        raise InputError(f"--out is {path}; name a file that ends in {' or '.join(suffixes)}")
