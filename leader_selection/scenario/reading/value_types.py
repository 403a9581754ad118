"""The kinds of value that a key can take. Each reads a node, and gives its JSON Schema."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NoReturn, Protocol

from leader_selection.scenario.reading import limits
from leader_selection.scenario.reading.doubts import doubt
from leader_selection.scenario.reading.located_value import (
    MOST_CHOICES,
    Entry,
    Node,
    listed,
    refuse,
    shown,
    suggestion,
)

Schema = dict[str, Any]

YAML_FILE = r".+\.ya?ml"
FILL_IN = "give a value, remove the key, or write null if you mean that"

_NUMBER = re.compile(r"[-+]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][-+]?[0-9]+)?")
_WHOLE = re.compile(r"[-+]?[0-9]+")
_COMMA = re.compile(r"[-+]?[0-9]*,[0-9]+([eE][-+]?[0-9]+)?")
_THOUSANDS = re.compile(r"[-+]?[1-9][0-9]{0,2},[0-9]{3}")
_DEGREES = re.compile(r"[-+0-9.,]+ ?(°|º|deg).*", re.IGNORECASE)
_FLAGS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


class Kind(Protocol):
    """What a key accepts."""

    def read(self, node: Node, path: str) -> Entry:
        """Return the checked value, or raise InputError."""

    def schema(self) -> Schema:
        """Return the JSON Schema of its usual spelling."""


def _wrong(node: Node, path: str, wanted: str) -> NoReturn:
    if isinstance(node.value, str):
        found = shown(node.value) if node.value else "empty"
    else:
        found = "a list" if isinstance(node.value, list) else "a mapping"
    refuse(node, path, f"is {found}; write {wanted}")


def _text(node: Node, path: str, wanted: str) -> str:
    if not isinstance(node.value, str):
        _wrong(node, path, wanted)
    if len(node.value) > limits.TEXT_LENGTH:
        _wrong(node, path, f"{wanted}, within the limit of {limits.TEXT_LENGTH} characters")
    return node.value.strip()


def plain_number(node: Node, unit: str = "") -> float | None:
    """Return the finite number that is written, with this `unit` after it; or None."""
    text = node.value.strip().replace("−", "-") if isinstance(node.value, str) else ""
    digits = text.removesuffix(unit).rstrip()
    if text.endswith(unit) and len(text) <= limits.TEXT_LENGTH and _NUMBER.fullmatch(digits):
        return float(digits) if math.isfinite(float(digits)) else None
    return None


@dataclass(frozen=True)
class Number:
    """A finite number from `least` to `most`."""

    least: float = -limits.MAGNITUDE
    most: float = limits.MAGNITUDE
    whole: bool = False

    def read(self, node: Node, path: str) -> Entry:
        """Accept 5, 5.0 and 5e0 alike."""
        text = _text(node, path, "a number").replace("−", "-")
        if _THOUSANDS.fullmatch(text):
            both = f"{text.replace(',', '')} or, for a decimal point, {text.replace(',', '.')}"
            _wrong(node, path, f"no comma: {both}")
        if _COMMA.fullmatch(text):
            _wrong(node, path, f"a decimal point, not a comma: {text.replace(',', '.')}")
        if _DEGREES.fullmatch(text):
            _wrong(node, path, "a plain number, and an angle in radians: 90° is 1.5708")
        if ";" in text:
            _wrong(node, path, "commas between numbers, and a decimal point within each")
        value = float(text) if _NUMBER.fullmatch(text) else math.nan
        if self.whole:
            value = int(text) if _WHOLE.fullmatch(text) else value
            if not self.least <= value <= self.most or value % 1:
                limit = "the limit of " * (self.most > 3)
                _wrong(node, path, f"a whole number from {self.least:,} to {limit}{self.most:,}")
            return Entry(int(value), node, path)
        if not self.least <= value <= self.most:
            sort = "positive, finite" if self.least > 0 else "finite"
            _wrong(node, path, f"a plain, {sort} number from {self.least:g} to {self.most:g}")
        return Entry(value, node, path)

    def schema(self) -> Schema:
        """Give the range."""
        kind = "integer" if self.whole else "number"
        return {"type": kind, "minimum": self.least, "maximum": self.most}


class Flag:
    """True or false."""

    def read(self, node: Node, path: str) -> Entry:
        """Accept yes, no, on and off too."""
        text = _text(node, path, "true or false").lower()
        if text not in _FLAGS:
            _wrong(node, path, "true or false")
        return Entry(_FLAGS[text], node, path)

    def schema(self) -> Schema:
        """Give the type."""
        return {"type": "boolean"}


@dataclass(frozen=True)
class Choice:
    """One of some words, or else text that matches the pattern `other`."""

    words: Sequence[str]
    other: str | None = None
    other_hint: str = ""

    def read(self, node: Node, path: str) -> Entry:
        """Ignore case, and the difference between - and _."""
        text = _text(node, path, f"one of {listed(self.words, 'or')}")
        for word in self.words:
            if word.lower().replace("_", "-") == text.lower().replace("_", "-"):
                return Entry(word, node, path)
        if not (self.other and re.fullmatch(self.other, text)):
            refuse(node, path, f"is {shown(text)}; {suggestion(text, self.words)}{self.other_hint}")
        return Entry(text, node, path)

    def schema(self) -> Schema:
        """List the words."""
        words = {"enum": list(self.words)}
        if self.other is None:
            return words
        return {"anyOf": [words, {"type": "string", "pattern": f"^({self.other})$"}]}


@dataclass(frozen=True)
class Text:
    """Text that matches a pattern. With `or_whole`, it may be written as a bare whole number."""

    pattern: str
    wanted: str
    or_whole: bool = False

    def read(self, node: Node, path: str) -> Entry:
        """Keep the text as it was written, even `no` or `007`."""
        text = _text(node, path, self.wanted)
        if not re.fullmatch(self.pattern, text):
            _wrong(node, path, self.wanted)
        return Entry(text, node, path)

    def schema(self) -> Schema:
        """Give the pattern."""
        kind = {"type": ["string", "integer"], "minimum": 0} if self.or_whole else {}
        return {"type": "string", **kind, "pattern": f"^({self.pattern})$"}


@dataclass(frozen=True)
class LongText:
    """Any text of up to `most` characters."""

    most: int
    wanted: str

    def read(self, node: Node, path: str) -> Entry:
        """Refuse what is empty, or holds a zero byte."""
        text = node.value
        if not isinstance(text, str) or node.is_null or not 0 < len(text) <= self.most:
            _wrong(node, path, self.wanted)
        if "\0" in text:
            _wrong(node, path, self.wanted)
        return Entry(text, node, path)

    def schema(self) -> Schema:
        """Give the length."""
        return {"type": "string", "minLength": 1, "maxLength": self.most}


@dataclass(frozen=True)
class ScalarOr:
    """A scalar of one kind, or else a mapping of another."""

    scalar: Kind
    mapping: Kind

    def read(self, node: Node, path: str) -> Entry:
        """Choose by what was written."""
        return (self.mapping if isinstance(node.value, dict) else self.scalar).read(node, path)

    def schema(self) -> Schema:
        """Allow both."""
        return {"anyOf": [self.scalar.schema(), self.mapping.schema()]}


@dataclass(frozen=True)
class OrNull:
    """A kind, or null."""

    kind: Kind

    def read(self, node: Node, path: str) -> Entry:
        """Give None for null. A blank is null too, but may be a value that was forgotten."""
        if node.is_blank:
            doubt(node, path, "is blank, which counts as null: none at all; " + FILL_IN)
        return Entry(None, node, path) if node.is_null else self.kind.read(node, path)

    def schema(self) -> Schema:
        """Allow both."""
        return {"anyOf": [self.kind.schema(), {"type": "null"}]}


@dataclass(frozen=True)
class OrFile:
    """A kind, or the path of a YAML file, which the loader has replaced before this reads."""

    kind: Kind

    def read(self, node: Node, path: str) -> Entry:
        """Read as the kind does."""
        return self.kind.read(node, path)

    def schema(self) -> Schema:
        """Allow both."""
        return {"anyOf": [self.kind.schema(), {"type": "string", "pattern": f"^{YAML_FILE}$"}]}


@dataclass(frozen=True)
class ListOf:
    """From `least` to `most` items. With `single`, a scalar of that kind may stand instead.

    `last` is the kind of the last item, where that differs within the same schema.
    """

    item: Kind
    least: int
    most: int
    example: str
    single: Kind | None = None
    last: Kind | None = None

    def read(self, node: Node, path: str) -> Entry:
        """Check the length before any item."""
        if self.single and isinstance(node.value, str):
            return self.single.read(node, path)
        items = [] if node.is_null and not self.least else node.value
        if not isinstance(items, list):
            _wrong(node, path, f"a list, such as {self.example}")
        if not self.least <= len(items) <= self.most:
            span = f"{self.least:,} to {self.most:,}" if self.least < self.most else self.most
            limit = ", which is the limit" if len(items) > self.most > 3 else ""
            problem = f"has {len(items):,} items; give {span}{limit}, such as {self.example}"
            if self.most <= 3 and any(item.after_comma for item in items):
                problem += ", with decimal points and no decimal comma"
            refuse(node, path, problem)
        split = node.split_number if isinstance(self.item, Number) and not self.item.whole else ""
        entries = []
        for i, item in enumerate(items):
            kind = self.last if self.last and i == len(items) - 1 else self.item
            hinted = replace(item, split_number=split) if split else item  # for `refuse`
            entries.append(kind.read(hinted, f"{path}[{i}]"))
        if split:
            doubt(
                node,
                path,
                f"may hold a decimal comma: {split} is read as two numbers; write "
                f"{split.replace(',', '.')} for one, or put a space after the comma",
            )
        return Entry(entries, node, path)

    def schema(self) -> Schema:
        """Give the items and their number."""
        items = self.item.schema()
        array = {"type": "array", "items": items, "minItems": self.least, "maxItems": self.most}
        return {"anyOf": [self.single.schema(), array]} if self.single else array


@dataclass(frozen=True)
class Section:
    """Known keys, each with its kind and a description for editors."""

    keys: Mapping[str, tuple[Kind, str]]
    required: Sequence[str] = ()

    def read(self, node: Node, path: str) -> Entry:
        """Refuse an unknown key, and name the nearest."""
        pairs = {} if node.is_null else node.value
        if not isinstance(pairs, dict):
            choices = listed(self.keys, "or", MOST_CHOICES)
            _wrong(node, path, f"`key: value` pairs, with keys from {choices}")
        entries = {}
        for name, (key, value) in pairs.items():
            if name not in self.keys:
                refuse(key, path, f"has the unknown key {shown(name)}; {self._remedy(name)}")
            entries[name] = self.keys[name][0].read(value, f"{path}.{name}" if path else name)
        for name in self.required:
            if name not in entries:
                refuse(node, path, f"lacks the key {name!r}; add it. {self.keys[name][1]}")
        return Entry(entries, node, path)

    def schema(self) -> Schema:
        """Give every key."""
        keys = {
            name: {"description": description, **kind.schema()}
            for name, (kind, description) in self.keys.items()
        }
        required = {"required": list(self.required)} if self.required else {}
        return {"type": "object", "properties": keys, "additionalProperties": False, **required}

    def _remedy(self, name: str) -> str:
        if name.partition(":")[0] in self.keys:
            return "put a space after the colon"
        if _NUMBER.fullmatch(name):
            return "if it follows a decimal comma, write a decimal point"
        if name in ("weight", "weights") and "edges" in self.keys:
            return "give a weight as the third item of its edge, as in [0, 1, 0.5]"
        homes = [
            home
            for home, (kind, _) in self.keys.items()
            if isinstance(kind, Section) and name in kind.keys
        ]
        return f"indent it under {listed(homes, 'or')}" if homes else suggestion(name, self.keys)


@dataclass(frozen=True)
class MapOf:
    """Keys of the user's choice. It reads as a list of (key, value) entries."""

    key: Kind
    item: Kind

    def read(self, node: Node, path: str) -> Entry:
        """Check keys and values alike."""
        pairs = {} if node.is_null else node.value
        if not isinstance(pairs, dict):
            _wrong(node, path, "`name: {key: value}` pairs")
        entries = [
            (self.key.read(key, path), self.item.read(value, f"{path}.{name}"))
            for name, (key, value) in pairs.items()
        ]
        return Entry(entries, node, path)

    def schema(self) -> Schema:
        """Give the values."""
        return {"type": "object", "additionalProperties": self.item.schema()}


class Plain:
    """Numbers, flags and text, in any lists and mappings: what a user's own part is told."""

    def read(self, node: Node, path: str) -> Entry:
        """Return them as Python values. What is quoted stays text."""
        if not (node.is_null or isinstance(node.value, dict)):
            _wrong(node, path, "`key: value` pairs")
        return Entry(self._value(node, path) or {}, node, path)

    def schema(self) -> Schema:
        """Give the type."""
        return {"type": "object"}

    def _value(self, node: Node, path: str) -> Any:
        if isinstance(node.value, dict):
            for name, (key, _) in node.value.items():
                if key.after_comma:
                    refuse(key, path, f"has the key {name}; write a decimal point, not a comma")
            return {name: self._value(x, f"{path}.{name}") for name, (_, x) in node.value.items()}
        if isinstance(node.value, list):
            return [self._value(x, f"{path}[{k}]") for k, x in enumerate(node.value)]
        text = node.value.strip()
        if node.quoted or node.is_null:
            return node.value if node.quoted else None
        if _NUMBER.fullmatch(text) or _COMMA.fullmatch(text):
            value = Number().read(node, path).value
            return int(text) if _WHOLE.fullmatch(text) else value
        return _FLAGS.get(text.lower(), text)
