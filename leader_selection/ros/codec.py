"""Between the agents' named tuples and the ROS messages of the same names and fields."""

import re
import struct
from collections.abc import Callable
from functools import lru_cache
from operator import itemgetter
from typing import Any, Generic, NamedTuple, TypeVar, get_type_hints

from geometry_msgs.msg import Point

from leader_selection import msg

M = TypeVar("M", bound=NamedTuple)

_CODES = {"double": "d", "uint32": "I", "boolean": "?"}
_LITTLE_ENDIAN_CDR = b"\x00\x01\x00\x00"


def ros_type(kind: type[NamedTuple]) -> Any:
    """Return the ROS message class that mirrors `kind`."""
    return getattr(msg, kind.__name__)


def to_ros(message: NamedTuple) -> Any:
    """Return `message` as a ROS message."""
    result = ros_type(type(message))()
    for name, value in zip(message._fields, message, strict=True):
        if name == "offsets":
            result.offsets = [Point(x=x, y=y, z=z) for x, y, z in value]
        else:
            setattr(result, name, to_ros(value) if hasattr(value, "_fields") else value)
    return result


def reader(kind: type[M]) -> Callable[[Any], M]:
    """Return the function that turns a ROS message into a `kind`."""

    def convert(name: str, hint: Any) -> Callable[[Any], Any]:
        if hasattr(hint, "_fields"):
            return reader(hint)
        if name == "offsets":
            return lambda points: tuple((p.x, p.y, p.z) for p in points)
        return hint if hint in (int, float, bool, str) else lambda array: tuple(array.tolist())

    fields = [(name, convert(name, hint)) for name, hint in get_type_hints(kind).items()]
    return lambda message: kind._make([read(getattr(message, name)) for name, read in fields])


class Packer(Generic[M]):
    """Writes and reads a message of fixed size straight in CDR, the form that it has on the wire.

    The generated classes cost more per message than an agent's whole tick. The layout is taken
    from the message's definition, so the bytes are those that any ROS tool reads and writes.
    """

    def __init__(self, kind: type[M]) -> None:
        self._codes = ""
        self._count = 0
        self._build = self._plan(kind)
        self._struct = struct.Struct("<" + self._codes)
        self._lengths = range(4 + self._struct.size, 8 + self._struct.size)  # With any padding.

    def pack(self, message: M) -> bytes:
        """Return the serialised message."""
        return _LITTLE_ENDIAN_CDR + self._struct.pack(*_flatten(message, []))

    def unpack(self, data: bytes) -> M | None:
        """Return the message, or None if the bytes are not one of this kind."""
        if len(data) not in self._lengths or data[0] or data[1] != _LITTLE_ENDIAN_CDR[1]:
            return None
        message: M = self._build(self._struct.unpack_from(data, 4))
        return message

    def _plan(self, kind: Any) -> Callable[[tuple[Any, ...]], Any]:
        """Append the fields of `kind` to the format; return what builds it from its values."""
        hints, first = get_type_hints(kind), self._count
        places: list[int | slice] = []
        nested = []
        for name, declared in ros_type(kind).get_fields_and_field_types().items():
            assert name == kind._fields[len(places)], f"{kind.__name__}.msg is out of step"
            start = self._count - first
            if "/" in declared:
                # Claims, orders and the like are mostly those that another message had just now.
                nested.append((len(places), lru_cache(32)(self._plan(hints[name]))))
                places.append(slice(start, self._count - first))
                continue
            base, *length = re.findall(r"\w+", declared)
            code, count = _CODES[base], int(length[0]) if length else 1
            padding = -struct.calcsize("<" + self._codes) % struct.calcsize("<" + code)
            self._codes += f"{padding}x{count}{code}"
            places.append(slice(start, start + count) if length else start)
            self._count += count
        pick, new = itemgetter(*places), tuple.__new__
        if not nested:
            return lambda values: new(kind, pick(values))

        def build(values: tuple[Any, ...]) -> Any:
            fields = list(pick(values))
            for place, inner in nested:
                fields[place] = inner(fields[place])
            return new(kind, fields)

        return build


def _flatten(message: tuple[Any, ...], into: list[Any]) -> list[Any]:
    for value in message:
        if type(value) is tuple:
            into += value
        elif isinstance(value, tuple):
            _flatten(value, into)
        else:
            into.append(value)
    return into
