"""A scenario with the types that it declares, on which the compiled core insists.

The loader gives those. But `dataclasses.replace` takes lists, arrays and NumPy's numbers too.
"""

from dataclasses import fields, is_dataclass, replace
from functools import cache
from typing import Any, TypeVar

import numpy as np

T = TypeVar("T")


def with_plain_values(record: T) -> T:
    """Return a dataclass with tuples and Python's own numbers; the same one if it has them."""
    assert is_dataclass(record)
    assert not isinstance(record, type)
    changes = {}
    for name, is_flag, holds_tuples in _declared(type(record)):
        old = getattr(record, name)
        new = bool(old) if is_flag else _plain(old, holds_tuples)
        if new is not old:
            changes[name] = new
    return replace(record, **changes) if changes else record


@cache
def _declared(kind: Any) -> list[tuple[str, bool, bool]]:
    """Return each field's name, whether it is a flag, and whether it may hold tuples."""
    return [(f.name, f.type is bool, "tuple[" in str(f.type)) for f in fields(kind)]


def _plain(value: Any, holds_tuples: bool) -> Any:
    if type(value) in (float, int, str):
        return value
    if isinstance(value, np.generic):
        return value.item()
    if is_dataclass(value):
        return with_plain_values(value)
    if not (holds_tuples and isinstance(value, tuple | list | np.ndarray)):
        return value
    items = tuple(_plain(item, holds_tuples) for item in value)
    same = isinstance(value, tuple) and all(a is b for a, b in zip(items, value, strict=True))
    return value if same else items
