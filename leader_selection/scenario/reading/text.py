"""From a scenario's name to its text, however an editor saved it."""

import codecs
import os
import re
from pathlib import Path

from leader_selection.errors import InputError
from leader_selection.resources import config_directory
from leader_selection.scenario.reading import limits
from leader_selection.scenario.reading.located_value import suggestion

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark it starts with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROL = re.compile("[\x00-\x08\x0b\x0e-\x1f\x7f]")
_TAB_INDENT = re.compile(r"^ *\t[ \t]*[^\s#]", re.MULTILINE)
_JSON = re.compile(r"(?:\s*(?:#.*\n|---)){0,1000}\s*\{")
_FENCE = re.compile(r"^```", re.MULTILINE)
_BLANK = re.compile("[\t\x0c\x80-\xa0\u2007\u2028\u2029\u202f\ufffe\uffff]")


def shipped_scenarios() -> dict[str, Path]:
    """Return the scenarios that come with the package, by name."""
    return {path.stem: path for path in sorted(config_directory().glob("*.yaml"))}


def locate(source: str | os.PathLike[str]) -> Path:
    """Return the file that `source` names, or else the shipped scenario of that name."""
    name = os.fspath(source)
    path = Path(os.path.expanduser(name))  # noqa: PTH111 (Path's own raises for an unknown user)
    if path.exists() and not path.is_dir():
        return path
    shipped = shipped_scenarios()
    if found := shipped.get(name.lower()):
        return found
    if name and path.is_dir():
        raise InputError(
            f"{name}: is a folder; name a scenario file, such as a run's scenario.yaml"
        )
    remedy = suggestion(path.stem, shipped)
    raise InputError(f"{name}: no such file, and no shipped scenario of that name; {remedy}")


def read_text(source: str | os.PathLike[str], what: str = "scenario") -> tuple[str, str]:
    """Return the path of a scenario, and its text with plain spaces and line ends."""
    try:
        path = locate(source)
        with path.open("rb") as file:
            data = file.read(limits.FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"{source}: {error.strerror}; name a file that you can read") from error
    if len(data) > limits.FILE_BYTES:
        shorten = "use a shape and a graph type in place of long lists"
        raise InputError(
            f"{path}: is larger than the limit of {limits.FILE_BYTES:,} bytes; "
            + (shorten if what == "scenario" else f"name the {what}'s YAML file")
        )
    text = decode(data).replace("\ufeff", "").rstrip("\x1a\0")
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if _JSON.match(text):  # Between braces, indentation means nothing.
        text = text.replace("\t", " ")
    for pattern, problem in (
        (_CONTROL, f"holds a control character; save the {what} as plain text"),
        (_TAB_INDENT, "is indented with a tab, which YAML forbids; use spaces"),
        (_FENCE, f"is a Markdown fence, which is no part of a {what}; remove it"),
    ):
        if match := pattern.search(text):
            line = text.count("\n", 0, match.start()) + 1
            raise InputError(f"{path}:{line}: this line {problem}")
    return str(path), _BLANK.sub(" ", text)


def decode(data: bytes) -> str:
    """Decode Unicode by its mark or its zero bytes, and anything else as UTF-8.

    A code page need not be guessed: what it alone can spell is valid only in a comment, so its
    bytes become U+FFFD, which no key or value accepts.
    """
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is None and 0 in data[:2]:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    return data.decode(encoding or "utf-8", errors="replace")
