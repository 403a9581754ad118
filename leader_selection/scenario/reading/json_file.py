"""A JSON document whose values know their path, so that every error can name it."""

import json
import math
from typing import Any, NamedTuple, NoReturn

from leader_selection.errors import InputError
from leader_selection.scenario.reading import limits


class Json(NamedTuple):
    """A value, which is None if it is null or missing."""

    value: Any
    source: str
    path: str = ""

    def at(self, key: str) -> "Json":
        """Return what this object has under `key`."""
        if not isinstance(self.value, dict):
            self.wrong("an object in braces")
        return Json(self.value.get(key), self.source, f"{self.path}.{key}".lstrip("."))

    def items(self, least: int = 0) -> list["Json"]:
        """Return those of a list. One that may be empty may be missing too."""
        items = [] if self.value is None and not least else self.value
        if not isinstance(items, list) or len(items) < least:
            self.wrong(f"a list of at least {least}" if least else "a list")
        return [Json(item, self.source, f"{self.path}[{k}]") for k, item in enumerate(items)]

    def number(self, least: float = -limits.MAGNITUDE, most: float = limits.MAGNITUDE) -> float:
        """Return a number within these limits."""
        if type(self.value) not in (int, float) or not least <= self.value <= most:
            limited = least > -limits.MAGNITUDE
            self.wrong("a number" + f" from {least:g} to {most:g}" * limited)
        return float(self.value)

    def number_or(self, default: float) -> float:
        """Return a number, or `default` for null or NaN, which is MAVLink's word for none."""
        unset = self.value is None or (isinstance(self.value, float) and math.isnan(self.value))
        return default if unset else self.number()

    def one_of(self, *choices: object) -> None:
        """Refuse any other value."""
        if self.value not in choices:
            self.wrong(" or ".join(map(json.dumps, choices)))

    def wrong(self, wanted: str) -> NoReturn:
        """Say what it is, and what it should be."""
        if isinstance(self.value, list | dict):
            found = "an object" if isinstance(self.value, dict) else f"a list of {len(self.value)}"
        else:
            found = "missing" if self.value is None else json.dumps(self.value)[:60]
        self.fail(f"is {found}, where {wanted} is due")

    def fail(self, problem: str) -> NoReturn:
        """Raise an InputError that reads `file: path problem`."""
        raise InputError(f"{self.source}: {self.path or 'the file'} {problem}")


def parse_json(text: str, source: str) -> Json:
    """Return the document. Raises InputError, with the line."""
    try:
        return Json(json.loads(text), source)
    except json.JSONDecodeError as error:
        problem = "ends too early" if error.pos >= len(text.rstrip()) else "has no valid JSON"
        raise InputError(
            f"{source}:{error.lineno}: {problem} at column {error.colno}: {error.msg}"
        ) from error
    except (RecursionError, ValueError) as error:
        raise InputError(f"{source}: is nested too deeply, or has a number too long") from error
