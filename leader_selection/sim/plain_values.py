"""A scenario with the types that it declares, on which the compiled core insists.

The loader gives those. But `dataclasses.replace` takes lists, arrays and NumPy's numbers too.
"""

from dataclasses import fields, is_dataclass, replace
from typing import Any, TypeVar

import numpy as np

T = TypeVar("T")


def with_plain_values(record: T) -> T:
    """Return a dataclass with tuples and Python's own numbers; the same one if it has them."""
    assert is_dataclass(record)
    assert not isinstance(record, type)
    changes = {}
    for field in fields(record):
        old = getattr(record, field.name)
        new = bool(old) if field.type is bool else _plain(old, "tuple[" in str(field.type))
        if new is not old:
            changes[field.name] = new
    return replace(record, **changes) if changes else record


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
