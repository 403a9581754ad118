"""Ready-made formations."""

import math
from collections.abc import Sequence

from leader_selection.errors import InputError
from leader_selection.scenario.mission import NamedShape
from leader_selection.scenario.reading.located_value import shown, suggestion
from leader_selection.theory.graphs import grid_columns
from leader_selection.theory.vectors import Vector

SHAPES = ("circle", "line", "grid", "wedge", "cube")


def formation_offsets(shape: str, size: int, spacing: float, dimension: int) -> tuple[Vector, ...]:
    """Return the slots of a shape, centred on the origin, with adjacent ones `spacing` apart.

    All but the cube lie in the plane z = 0. Coordinates are rounded to a nanometre, so that
    computers whose maths libraries differ agree on them.
    """
    if shape not in SHAPES:
        raise InputError(f"there is no shape {shown(shape)}; {suggestion(shape, SHAPES)}")
    if shape == "cube" and dimension != 3:
        raise InputError("a cube needs dimension 3; use a grid in the plane")
    if not 0.0 < spacing < math.inf:
        raise InputError(f"the spacing is {spacing}; give a positive, finite distance")
    slots = [_slot(shape, i, size) for i in range(size)]
    centre = [math.fsum(axis) / size for axis in zip(*slots, strict=True)]
    x, y, z = (
        [round(spacing * (slot[k] - centre[k]), 9) + 0.0 for slot in slots] for k in range(3)
    )
    return tuple(zip(x, y, z, strict=True))


def drawn(shape: NamedShape, size: int, dimension: int) -> tuple[Vector, ...]:
    """Return the slots of `shape` for `size` robots."""
    if size == 1:
        return ((0.0, 0.0, 0.0),)
    spacing = circle_spacing(size, shape.radius) if shape.radius else shape.spacing
    return formation_offsets(shape.shape, size, spacing, dimension)


def for_all(
    slots: Sequence[Vector], members: Sequence[int], size: int, gap: float
) -> tuple[Vector, ...]:
    """Return the members' `slots`, and for the other agents places `gap` apart behind them."""
    own, (x, y, z) = dict(zip(members, slots, strict=True)), min(slots)
    others = [i for i in range(size) if i not in own]
    own |= {i: (x - gap * k, y, z) for k, i in enumerate(others, 1)}
    return tuple(own[i] for i in range(size))


def default_spacing(radii: Sequence[float]) -> float:
    """Return the spacing of a shape for which none is given."""
    return max(1.0, 4.0 * max(radii))


def circle_spacing(size: int, radius: float) -> float:
    """Return the distance between adjacent slots on a circle."""
    return 2.0 * radius * math.sin(math.pi / size)


def _slot(shape: str, i: int, size: int) -> Vector:
    """Return slot i at unit spacing."""
    if shape == "circle":
        radius, angle = 1.0 / circle_spacing(size, 1.0), 2.0 * math.pi * i / size
        return (radius * math.cos(angle), radius * math.sin(angle), 0.0)
    if shape == "line":
        return (i, 0.0, 0.0)
    if shape == "grid":
        row, column = divmod(i, grid_columns(size))
        return (column, row, 0.0)
    if shape == "wedge":  # agent 0 at the tip, toward +x; odd agents on the left
        back = (i + 1) // 2 * math.sqrt(0.5)
        return (-back, back if i % 2 else -back, 0.0)
    side = math.ceil(size ** (1 / 3) - 1e-9)
    return (i % side, i // side % side, i // side**2)
