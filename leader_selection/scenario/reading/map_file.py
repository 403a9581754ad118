"""A map's YAML file, as Nav2's map server and slam_toolbox write it."""

import os
from pathlib import Path

from leader_selection.errors import InputError
from leader_selection.scenario.reading import limits
from leader_selection.scenario.reading.angles import Angle
from leader_selection.scenario.reading.doubts import doubt
from leader_selection.scenario.reading.located_value import Node, refuse
from leader_selection.scenario.reading.text import read_text
from leader_selection.scenario.reading.value_types import (
    Choice,
    Flag,
    Kind,
    ListOf,
    LongText,
    Number,
)
from leader_selection.scenario.reading.yaml_nodes import parse
from leader_selection.world.grid import Grid
from leader_selection.world.image import SAVER_GREY, Mode, read_grid

PATH = LongText(limits.PATH_LENGTH, "the path of a file")
RESOLUTION = Number(1e-3, 100)
ORIGIN = ListOf(Number(), 3, 3, "[-10.0, -10.0, 0.0]", last=Angle())

_KEYS: dict[str, tuple[Kind, str]] = {
    "image": (PATH, "map.pgm"),
    "resolution": (RESOLUTION, "0.05"),
    "origin": (ORIGIN, "[0, 0, 0]"),
    "free_thresh": (Number(0, 1), "0.196"),
    "occupied_thresh": (Number(0, 1), "0.65"),
}
_UNDER_GREY = {"trinary": 0.196, "scale": 0.19}
"""A `free_thresh` that keeps the saver's grey out. `scale` rounds to whole percents."""
_PICTURES = (".pgm", ".png", ".pbm", ".ppm", ".bmp", ".jpg", ".jpeg")


def read_map(path: str | os.PathLike[str]) -> Grid:
    """Return the map that a YAML file describes. Raises InputError.

    Like the map server, it needs every key but `mode`, and passes over keys that it does not know.
    """
    path = Path(path)
    if path.suffix.lower() in _PICTURES:
        raise InputError(f"{path}: is a picture; name the map's YAML file, which gives its scale")
    if not os.path.isfile(path):  # noqa: PTH113 (Path's own raises for a name that is too long)
        raise InputError(f"{path}: no such file; give the map's path from the scenario's folder")
    source, text = read_text(path, "map")
    document = parse(text, source)
    pairs = document.value if isinstance(document.value, dict) else {}

    def node(key: str, example: str) -> Node:
        if key not in pairs:
            refuse(document, "the map", f"lacks the key {key!r}; add it, as in `{key}: {example}`")
        return pairs[key][1]

    keys = {key: kind.read(node(key, example), key) for key, (kind, example) in _KEYS.items()}
    negate = node("negate", "0")
    numeric = isinstance(negate.value, str) and not negate.value[:1].isalpha()
    modes = Choice(("trinary", "scale", "raw"))
    mode: Mode = modes.read(pairs["mode"][1], "mode").value if "mode" in pairs else "trinary"
    negated = (Number(0, 1, whole=True) if numeric else Flag()).read(negate, "negate").value
    x, y, yaw = (number.value for number in keys["origin"])
    try:
        grid, unseen = read_grid(
            path.parent / keys["image"].value,
            keys["resolution"].value,
            (x, y, yaw),
            mode,
            bool(negated),
            keys["free_thresh"].value,
            keys["occupied_thresh"].value,
        )
    except InputError as error:
        keys["image"].fail(f"cannot be read: {error}")
    if len(grid.packed) > limits.PACKED_MAP:
        keys["image"].fail(
            f"is so speckled that it packs into more than the limit of {limits.PACKED_MAP:,} "
            "characters; clean it, crop it, or save it with larger cells"
        )
    if unseen:
        threshold = keys["free_thresh"]
        doubt(
            threshold.node,
            threshold.path,
            f"is {threshold.value:g}, so the map saver's grey for unknown space ({SAVER_GREY}) "
            f"counts as floor, and robots may be sent through {unseen * grid.resolution**2:.3g} m² "
            f"that nobody has mapped; set it to {_UNDER_GREY[mode]}",
        )
    return grid
