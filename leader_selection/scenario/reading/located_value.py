"""A value of a scenario together with its place, so that every error can name the line."""

import difflib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, NoReturn, Protocol

from leader_selection.errors import InputError

MOST_CHOICES = 30
"""So many are listed in a message: all the keys of any section."""


@dataclass(slots=True)
class Node:
    """A value as it was written. A scalar stays text until its key says what it should be."""

    value: "str | list[Node] | dict[str, tuple[Node, Node]]"
    """A mapping holds the key's own node beside each value."""
    source: str
    line: int = 0
    """From 1; 0 where there is no file."""
    quoted: bool = False
    after_comma: bool = False
    """Whether it is the 5 of `2,5`: digits that only a comma parts from a whole number."""
    split_number: str = ""
    """The `2,5` of a list such as `[2,5, 1]`, whose other commas have a space after them."""

    @property
    def place(self) -> str:
        """`file:line`, or whatever else it came from."""
        return f"{self.source}:{self.line}" if self.line else self.source

    @property
    def is_blank(self) -> bool:
        """Whether nothing at all was written."""
        return self.value == "" and not self.quoted

    @property
    def is_null(self) -> bool:
        """Whether it is empty, `null` or `~`."""
        text = self.value
        return isinstance(text, str) and not self.quoted and text.lower() in ("", "~", "null")


@dataclass(slots=True)
class Entry:
    """A value of the right kind: a scalar, or a list or dict of entries.

    Indexing by a key that was not written gives an entry that is not `given`, at its parent's line.
    """

    value: Any
    node: Node
    path: str
    given: bool = True

    def __getitem__(self, key: str) -> "Entry":
        if self.value and key in self.value:
            entry: Entry = self.value[key]
            return entry
        return Entry(None, self.node, f"{self.path}.{key}" if self.path else key, given=False)

    def __iter__(self) -> Iterator["Entry"]:
        return iter(self.value or ())

    def get(self, default: Any) -> Any:
        """Return the value, or `default` if none was written."""
        return self.value if self.given else default

    def scalars(self) -> dict[str, Any]:
        """Return the keys that were written in this section, with their values."""
        return {key: entry.value for key, entry in (self.value or {}).items()}

    def one_of(self, *keys: str) -> str | None:
        """Return which of `keys` was written, and refuse more than one."""
        found = [key for key in self.value or () if key in keys]
        if len(found) > 1:
            self[found[1]].fail(f"cannot go with {found[0]}; keep one of the two")
        return found[0] if found else None

    def fail_on(self, problem: str | None) -> None:
        """Fail if there is a problem."""
        if problem:
            self.fail(problem)

    def fail(self, problem: str) -> NoReturn:
        """Raise an InputError that reads `file:line: path problem`."""
        refuse(self.node, self.path, problem)


class Refusing(Protocol):
    """A value that knows where it was written, in whatever kind of file."""

    def fail(self, problem: str) -> NoReturn:
        """Raise an InputError that names the place, and then the `problem`."""


def refuse(node: Node, path: str, problem: str) -> NoReturn:
    """Raise an InputError that reads `file:line: path problem`."""
    items = node.value if isinstance(node.value, list) else []
    split = next((x.split_number for x in (node, *items) if x.split_number), "")
    if split and "comma" not in problem:
        problem += f". If {split} holds a decimal comma, write {split.replace(',', '.')}"
    raise InputError(f"{node.place}: {path or 'the scenario'} {problem}")


def shown(text: str) -> str:
    """Return a user's text fit for a message: quoted, escaped and short."""
    return repr(text if len(text) <= 60 else text[:57] + "...")


def listed(words: Iterable[object], conjunction: str = "and", most: int = 16) -> str:
    """Return `a, b and c`, or the first `most` and how many more there are."""
    texts = [str(word) for word in words]
    if len(texts) > most + 1:
        texts[most:] = [f"{len(texts) - most} more"]
    return f" {conjunction} ".join(filter(None, (", ".join(texts[:-1]), *texts[-1:])))


def suggestion(word: str, choices: Iterable[str]) -> str:
    """Return the remedy for an unknown word: the nearest choice, if one is near, and the rest."""
    by_lower = {choice.lower(): choice for choice in choices}
    near = difflib.get_close_matches(word[:60].lower(), by_lower, n=1)
    guess = f"did you mean {by_lower[near[0]]!r}? Choose" if near else "choose"
    return f"{guess} from {listed(by_lower.values(), 'or', MOST_CHOICES)}"
