"""Between the agents' named tuples and the ROS messages of the same names and fields."""

import math
import re
import struct
from collections.abc import Callable
from typing import Any, Generic, NamedTuple, TypeVar, get_type_hints

from geometry_msgs.msg import Point

from leader_selection import msg
from leader_selection.protocol.screening import LARGEST

M = TypeVar("M", bound=NamedTuple)

_CODES = {"double": "d", "uint32": "I", "boolean": "?"}
_POINTS = ("offsets", "shifts", "rates", "places")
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
    from the message's definition, so the bytes are those that any ROS tool reads and writes. Like
    `namedtuple`, it compiles one expression for each direction, which spares a loop over fields.
    """

    def __init__(self, kind: type[M], bounded: type[M] | None = None) -> None:
        """If all the floats of a message lie below `LARGEST`, it is read as a `bounded`."""
        self._kind, self._bounded = kind, bounded
        self._codes, self._count, self._floats = "<", 0, 0
        self._names: dict[str, Any] = {"new": tuple.__new__}
        written, read = self._lay_out(kind, "message")
        self._struct = struct.Struct(self._codes)
        self._lengths = {*range(4 + self._struct.size, 8 + self._struct.size)}  # With any padding.
        self._names |= {"header": _LITTLE_ENDIAN_CDR, "pack": self._struct.pack}
        self.pack: Callable[[M], bytes] = self._compile(f"message: header + pack({written})")
        """Returns the serialised message."""
        self._build: Callable[..., M] = self._compile(f"kind, values: new(kind, ({read},))")

    def unpack(self, data: bytes) -> M | None:
        """Return the message, or None if the bytes are not one of this kind."""
        if len(data) not in self._lengths or data[0] or data[1] != _LITTLE_ENDIAN_CDR[1]:
            return None
        values = self._struct.unpack_from(data, 4)
        if self._bounded and math.hypot(*values[: self._floats]) < LARGEST:
            return self._build(self._bounded, values)
        return self._build(self._kind, values)

    def _lay_out(self, kind: type[NamedTuple], source: str) -> tuple[str, str]:
        """Append the fields of `kind`. Return the code that flattens `source`, and the reverse."""
        hints, declared = get_type_hints(kind), ros_type(kind).get_fields_and_field_types()
        assert tuple(declared) == kind._fields, (
            f"{kind.__name__}.msg is out of step; build the package again"
        )
        written, read = [], []
        for place, (name, declaration) in enumerate(declared.items()):
            field, first = f"{source}[{place}]", self._count
            if "/" in declaration:
                inner = hints[name]
                self._names[inner.__name__] = inner
                flat, built = self._lay_out(inner, field)
                written.append(flat)
                read.append(f"new({inner.__name__}, ({built},))")
                continue
            base, *bounds = re.findall(r"\w+", declaration)
            code, length = _CODES[base], int(bounds[0]) if bounds else 1
            self._codes += f"{-struct.calcsize(self._codes) % struct.calcsize(code)}x{length}{code}"
            self._count += length
            self._floats = self._count if code == "d" else self._floats
            written.append(f"*{field}" if bounds else field)
            read.append(f"values[{first}:{self._count}]" if bounds else f"values[{first}]")
        return ", ".join(written), ", ".join(read)

    def _compile(self, function: str) -> Any:
        return eval(f"lambda {function}", self._names)  # Made of our own definitions alone.
