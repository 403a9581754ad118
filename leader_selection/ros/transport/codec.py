"""Between the agents' named tuples and the ROS messages of the same names and fields."""

import math
import re
import struct
from collections.abc import Callable, Sequence
from functools import reduce
from itertools import groupby, pairwise, starmap
from operator import iconcat, itemgetter
from typing import Any, Generic, NamedTuple, TypeVar, get_type_hints

from leader_selection import msg
from leader_selection.protocol.screening import LARGEST

M = TypeVar("M", bound=NamedTuple)

_CODES = {"double": "d", "uint32": "I", "boolean": "?", "string": "I", "sequence": "I"}
_new = tuple.__new__
_POINT = struct.Struct("<3d")
_READERS: dict[type, Callable[[bytes], object]] = {
    str: lambda body: body[:-1].decode(errors="replace"),
    bytes: bytes,
    tuple: lambda body: tuple(_POINT.iter_unpack(body)),
}
_HEADER = b"\x00\x01\x00\x00"
"""Little-endian CDR. Fields are aligned from its end."""


def ros_type(kind: type[NamedTuple]) -> Any:
    """Return the ROS message class that mirrors `kind`."""
    return getattr(msg, kind.__name__)


class Packer(Generic[M]):
    """Writes and reads a message straight in CDR, the bytes that any ROS tool reads and writes.

    The generated classes cost more per message than an agent's whole tick. A string or a list of
    points or bytes begins with its length. The numbers after it are padded by where they begin, so
    each stretch between two such fields has one layout for each remainder of eight.
    """

    def __init__(self, kind: type[M], bounded: type[M] | None = None) -> None:
        """If all the floats of a message lie below `LARGEST`, it is read as a `bounded`."""
        self._kind, self._bounded = kind, bounded
        self._codes: list[str] = []
        self._varying: dict[int, type] = {}  # str, bytes or tuple, by the place of each such field.
        self._tuples: list[tuple[slice, int]] = []  # The arrays within records.
        self._pick, self._records, spread = self._lay_out(kind)
        pieces: list[int | slice] = []  # Each array or record, and each run of fields between them.
        for spreads, run in groupby(range(len(spread)), spread.__getitem__):
            places = list(run)
            pieces += places if spreads else [slice(places[0], places[-1] + 1)]
        self._pieces: Any = itemgetter(*pieces, slice(0))  # Given one, it would return no tuple.
        codes, cuts = self._codes, [0, *(place + 1 for place in self._varying)]
        self._floats = "".join(codes).rfind("d") + 1
        *self._stretches, (_, self._tail) = [
            (slice(a, b - 1), [_layout(codes[a:b], start) for start in range(8)])
            for a, b in pairwise([*cuts, len(codes)])
        ]

    def pack(self, message: M) -> bytes:
        """Return the serialised message."""
        values: list[Any] = reduce(iconcat, self._pieces(message), [])
        data = b""
        for span, place in self._tuples:
            values[span] = values[place]
        if not self._stretches:
            return _HEADER + self._tail[0].pack(*values)
        for span, layouts in self._stretches:
            value, form = values[span.stop], self._varying[span.stop]
            if form is str:
                value = value.encode(errors="replace") + b"\0"
            data += layouts[len(data) % 8].pack(*values[span], len(value))
            if form is not tuple:
                data += value
            elif value:
                data += bytes(-len(data) % 8) + b"".join(starmap(_POINT.pack, value))
        return _HEADER + data + self._tail[len(data) % 8].pack(*values[span.stop + 1 :])

    def unpack(self, data: bytes) -> M | None:
        """Return the message, or None if the bytes are not one of this kind."""
        values: tuple[Any, ...] = ()
        at = 0
        for span, layouts in self._stretches:
            layout, form = layouts[at % 8], self._varying[span.stop]
            if 4 + at + layout.size > len(data):
                return None
            *numbers, length = layout.unpack_from(data, 4 + at)
            at += layout.size + (-(at + layout.size) % 8 if length and form is tuple else 0)
            size = length * _POINT.size if form is tuple else length
            body, at = data[4 + at : 4 + at + size], at + size
            if len(body) < size:
                return None
            values += (*numbers, _READERS[form](body))
        layout = self._tail[at % 8]
        if not 4 <= len(data) - at - layout.size < 8 or data[0] or data[1] != _HEADER[1]:
            return None  # Up to three bytes more are padding.
        values += layout.unpack_from(data, 4 + at)
        fields = list(self._pick(values))
        for place, record, pick in self._records:
            fields[place] = _new(record, pick(values))
        if self._bounded and math.hypot(*values[: self._floats]) < LARGEST:
            return _new(self._bounded, fields)
        return _new(self._kind, fields)

    def _lay_out(self, kind: type[NamedTuple]) -> tuple[Any, list[Any], list[bool]]:
        """Append the codes of `kind`. Return its fields' getter, its records, and which spread."""
        hints, declared = get_type_hints(kind), ros_type(kind).get_fields_and_field_types()
        assert tuple(declared) == kind._fields, f"{kind.__name__}.msg is out of step; build again"
        picks: list[int | slice] = []
        records, spread = [], []
        for place, (name, declaration) in enumerate(declared.items()):
            (base, *bounds), first = re.findall(r"\w+", declaration), len(self._codes)
            if base in ("string", "sequence"):
                self._varying[first] = hints[name] if hints[name] in _READERS else tuple
                bounds = []
            self._tuples += [(slice(first, first + 1), first)] * bool(
                bounds and kind is not self._kind
            )
            spread.append(bool(bounds))
            if base in _CODES:
                self._codes += _CODES[base] * int(bounds[0] if bounds else 1)
            else:
                pick, deeper, _ = self._lay_out(hints[name])
                assert not deeper, "a record within a record is not read"
                records.append((place, hints[name], pick))
            picks.append(slice(first, len(self._codes)) if bounds and base in _CODES else first)
        return itemgetter(*picks), records, spread


def _layout(codes: Sequence[str], start: int) -> struct.Struct:
    form = "<"
    for code, run in groupby(codes):
        form += f"{-(start + struct.calcsize(form)) % struct.calcsize(code)}x{len([*run])}{code}"
    return struct.Struct(form)
