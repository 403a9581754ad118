"""Between the agents' named tuples and the ROS messages of the same names and fields."""

import math
import re
import struct
from collections.abc import Callable
from functools import lru_cache
from operator import itemgetter
from typing import Any, Generic, NamedTuple, TypeVar, get_type_hints

from geometry_msgs.msg import Point

from leader_selection import msg
from leader_selection.protocol.screening import LARGEST

M = TypeVar("M", bound=NamedTuple)

_CODES = {"double": "d", "uint32": "I", "boolean": "?"}
_POINTS = ("offsets", "shifts", "rates")
_LITTLE_ENDIAN_CDR = b"\x00\x01\x00\x00"


def ros_type(kind: type[NamedTuple]) -> Any:
    """Return the ROS message class that mirrors `kind`."""
    return getattr(msg, kind.__name__)


def to_ros(message: NamedTuple) -> Any:
    """Return `message` as a ROS message."""
    result = ros_type(type(message))()
    for name, value in zip(message._fields, message, strict=True):
        if name in _POINTS:
            setattr(result, name, [Point(x=x, y=y, z=z) for x, y, z in value])
        else:
            setattr(result, name, to_ros(value) if hasattr(value, "_fields") else value)
    return result


def reader(kind: type[M]) -> Callable[[Any], M]:
    """Return the function that turns a ROS message into a `kind`."""

    def convert(name: str, hint: Any) -> Callable[[Any], Any]:
        if hasattr(hint, "_fields"):
            return reader(hint)
        if name in _POINTS:
            return lambda points: tuple((p.x, p.y, p.z) for p in points)
        return hint if hint in (int, float, bool, str) else lambda array: tuple(array.tolist())

    fields = [(name, convert(name, hint)) for name, hint in get_type_hints(kind).items()]
    return lambda message: kind._make([read(getattr(message, name)) for name, read in fields])


class Packer(Generic[M]):
    """Writes and reads a message of fixed size straight in CDR, the form that it has on the wire.

    The generated classes cost more per message than an agent's whole tick. The layout is taken
    from the message's definition, so the bytes are those that any ROS tool reads and writes.
    """

    def __init__(self, kind: type[M], bounded: type[M] | None = None) -> None:
        """If a message's own floats all lie below `LARGEST`, it is read as a `bounded`."""
        self._kind, self._bounded = kind, bounded
        self._inner: dict[type, Packer[Any]] = {}
        self._nested: list[tuple[int, Callable[[bytes], Any]]] = []
        self._alignment = self._floats = count = 0
        codes, hints = "<", get_type_hints(kind)
        places: list[int | slice] = []
        for name, declared in ros_type(kind).get_fields_and_field_types().items():
            assert name == kind._fields[len(places)], f"{kind.__name__}.msg is out of step"
            if "/" in declared:
                inner = self._inner[hints[name]] = Packer(hints[name])
                # Claims, orders and the like are mostly those that another message had just now.
                self._nested.append((len(places), lru_cache(32)(inner._read)))
                code, length, alignment = f"{inner._struct.size}s", 1, inner._alignment
            else:
                base, *bounds = re.findall(r"\w+", declared)
                length, alignment = int(bounds[0]) if bounds else 1, struct.calcsize(_CODES[base])
                code = f"{length}{_CODES[base]}"
            codes += f"{-struct.calcsize(codes) % alignment}x{code}"
            places.append(slice(count, count + length) if "[" in declared else count)
            count += length
            self._floats = count if code.endswith("d") else self._floats
            self._alignment = self._alignment or alignment
        self._struct: struct.Struct = struct.Struct(codes)
        self._pick = itemgetter(*places)
        self._lengths = range(4 + self._struct.size, 8 + self._struct.size)  # With any padding.

    def pack(self, message: M) -> bytes:
        """Return the serialised message."""
        return _LITTLE_ENDIAN_CDR + self._write(message)

    def unpack(self, data: bytes) -> M | None:
        """Return the message, or None if the bytes are not one of this kind."""
        if len(data) not in self._lengths or data[0] or data[1] != _LITTLE_ENDIAN_CDR[1]:
            return None
        return self._read(data, 4)

    def _write(self, message: M) -> bytes:
        values: list[Any] = []
        for value in message:
            if type(value) is tuple:
                values += value
            elif isinstance(value, tuple):
                values.append(self._inner[type(value)]._write(value))
            else:
                values.append(value)
        return self._struct.pack(*values)

    def _read(self, data: bytes, start: int = 0) -> M:
        values = self._struct.unpack_from(data, start)
        fields = list(self._pick(values))
        for place, read in self._nested:
            fields[place] = read(fields[place])
        if self._bounded and math.hypot(*values[: self._floats]) < LARGEST:
            return tuple.__new__(self._bounded, fields)
        return tuple.__new__(self._kind, fields)
