"""Between the agents' named tuples and the ROS messages of the same names and fields."""

import re
import struct
from collections.abc import Sequence
from itertools import groupby, pairwise, starmap
from typing import Any, Final, Generic, NamedTuple, TypeVar, get_type_hints

import leader_selection.msg as msg
from leader_selection.protocol.screening import are_bounded

M = TypeVar("M", bound=NamedTuple)

_CODES = {"double": "d", "uint32": "I", "boolean": "?", "string": "I", "sequence": "I"}
_POINT: Final = struct.Struct("<3d")
_new: Final = tuple.__new__
_HEADER: Final = b"\x00\x01\x00\x00"
"""Little-endian CDR. Fields are aligned from its end."""


def ros_type(kind: type[NamedTuple]) -> Any:
    """Return the ROS message class that mirrors `kind`."""
    return getattr(msg, kind.__name__)


class _Field:
    """Where a field lies among the flat values of its message."""

    def __init__(self, start: int, length: int, hint: Any, members: "list[_Field]") -> None:
        self.start, self.length = start, length
        """An array has a length; any other field has 0."""
        self.hint, self.members = hint, members
        """Only a record has members."""


class _Stretch:
    """The values from `start` to `stop`, which have fixed sizes. That at `stop` does not."""

    def __init__(self, codes: list[str], start: int, stop: int, hint: Any) -> None:
        self.start, self.stop = start, stop
        self.hint = hint
        """Of the value at `stop`: str, bytes, or else it is a list of points."""
        self.layouts = [_layout(codes[start : stop + 1], at) for at in range(8)]
        """By where it begins. They end with the length of the value at `stop`."""


class Packer(Generic[M]):
    """Writes and reads a message straight in CDR, the bytes that any ROS tool reads and writes.

    The generated classes cost more per message than an agent's whole tick. A string or a list of
    points or bytes begins with its length. The numbers after it are padded by where they begin, so
    each stretch between two such fields has one layout for each remainder of eight.
    """

    def __init__(self, kind: type[M], bounded: type[M] | None = None) -> None:
        """If all the floats of a message lie below `LARGEST`, it is read as a `bounded`."""
        self._kind, self._bounded = kind, bounded
        codes: list[str] = []
        varying: dict[int, Any] = {}
        self._fields = _lay_out(kind, codes, varying)
        self._floats = "".join(codes).rfind("d") + 1
        stretches = [
            _Stretch(codes, last + 1, stop, varying.get(stop))
            for last, stop in pairwise([-1, *varying, len(codes)])
        ]
        self._stretches, self._tail = stretches[:-1], stretches[-1]

    def pack(self, message: M) -> bytes:
        """Return the serialised message."""
        values: list[Any] = []
        _flatten(message, self._fields, values)
        data = b""
        for stretch in self._stretches:
            value = values[stretch.stop]
            if stretch.hint is str:
                value = value.encode(errors="replace") + b"\0"
            numbers = values[stretch.start : stretch.stop]
            data += stretch.layouts[len(data) % 8].pack(*numbers, len(value))
            if stretch.hint is str or stretch.hint is bytes:
                data += value
            elif value:
                data += bytes(-len(data) % 8) + b"".join(starmap(_POINT.pack, value))
        return _HEADER + data + self._tail.layouts[len(data) % 8].pack(*values[self._tail.start :])

    def unpack(self, data: bytes) -> M | None:
        """Return the message, or None if the bytes are not one of this kind."""
        values: tuple[Any, ...] = ()
        at = 0
        for stretch in self._stretches:
            layout, of_points = stretch.layouts[at % 8], stretch.hint not in (str, bytes)
            if 4 + at + layout.size > len(data):
                return None
            *numbers, length = layout.unpack_from(data, 4 + at)
            at += layout.size + (-(at + layout.size) % 8 if length and of_points else 0)
            size = length * _POINT.size if of_points else length
            body, at = data[4 + at : 4 + at + size], at + size
            if len(body) < size:
                return None
            values += (*numbers, _read(body, stretch.hint))
        layout = self._tail.layouts[at % 8]
        if not 4 <= len(data) - at - layout.size < 8 or data[0] or data[1] != _HEADER[1]:
            return None  # Up to three bytes more are padding.
        values += layout.unpack_from(data, 4 + at)
        kind = self._kind
        if self._bounded is not None and are_bounded([values[: self._floats]]):
            kind = self._bounded
        message: M = _gather(kind, self._fields, values)
        return message


def _lay_out(kind: Any, codes: list[str], varying: dict[int, Any]) -> list[_Field]:
    """Return the fields of `kind`. Append their codes, and note the type of each that varies."""
    hints, declared = get_type_hints(kind), ros_type(kind).get_fields_and_field_types()
    assert tuple(declared) == kind._fields, f"{kind.__name__}.msg is out of step; build again"
    fields = []
    for name, declaration in declared.items():
        (base, *bounds), start, length = re.findall(r"\w+", declaration), len(codes), 0
        if base in ("string", "sequence"):
            varying[start] = hints[name]
        elif bounds and base in _CODES:
            length = int(bounds[0])
        members = [] if base in _CODES else _lay_out(hints[name], codes, varying)
        codes.extend(_CODES.get(base, "") * (length or 1))
        fields.append(_Field(start, length, hints[name], members))
    return fields


def _flatten(record: tuple[Any, ...], fields: list[_Field], values: list[Any]) -> None:
    for place, field in enumerate(fields):
        if field.members:
            _flatten(record[place], field.members, values)
        elif field.length:
            values.extend(record[place])
        else:
            values.append(record[place])


def _gather(kind: Any, fields: list[_Field], values: tuple[Any, ...]) -> Any:
    items = []
    for field in fields:
        if field.members:
            items.append(_gather(field.hint, field.members, values))
        elif field.length:
            items.append(values[field.start : field.start + field.length])
        else:
            items.append(values[field.start])
    return _new(kind, items)


def _read(body: bytes, hint: Any) -> object:
    if hint is str:
        return body[:-1].decode(errors="replace")
    return body if hint is bytes else tuple(_POINT.iter_unpack(body))


def _layout(codes: Sequence[str], start: int) -> struct.Struct:
    form = "<"
    for code, run in groupby(codes):
        form += f"{-(start + struct.calcsize(form)) % struct.calcsize(code)}x{len([*run])}{code}"
    return struct.Struct(form)
