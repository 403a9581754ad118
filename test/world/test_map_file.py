"""Maps are read as Nav2's map server reads them."""

import math
import struct
import zlib

import numpy as np
import PIL
import pytest
from PIL import Image

from leader_selection.errors import InputError
from leader_selection.scenario.reading.map_file import read_map
from leader_selection.world.floor import Floor
from leader_selection.world.image import occupancies
from leader_selection.world.model import World
from testbed.worlds import write_map

SAVED = np.array([[0, 205, 254], [254, 254, 254]], np.uint8)
CELLS = [[0, 0, 0], [100, -1, 0]]


def row(folder, pixels, **keys):
    return read_map(write_map(folder, np.array([pixels], np.uint8), **keys)).cells[0].tolist()


def test_every_encoding_gives_the_same_map(tmp_path):
    grey = Image.fromarray(SAVED)
    first = read_map(write_map(tmp_path, grey, "map.pgm"))
    assert first.cells.tolist() == CELLS
    deep = Image.fromarray(SAVED.astype(np.uint16) * 257)
    for picture in (deep, *(grey.convert(mode) for mode in ("L", "LA", "P", "RGB", "RGBA"))):
        assert read_map(write_map(tmp_path, picture)).digest == first.digest
    assert read_map(write_map(tmp_path, 255 - SAVED, negate="true")) == first
    assert (
        read_map(write_map(tmp_path, SAVED, origin="[-0.0, 0, 0]", other=1)).digest == first.digest
    )
    for content in (
        b"P5\n# CREATOR: a saver\n3 2\n65535\n" + (SAVED * np.uint16(257)).astype(">u2").tobytes(),
        b"P2\n3 2\n255\n0 205 254\n254 254 254\n",
    )[: 1 if PIL.__version__.startswith(("9.0", "9.1")) else 2]:  # which read no plain PGM
        (tmp_path / "other.pgm").write_bytes(content)
        assert read_map(write_map(tmp_path, SAVED, image="other.pgm")) == first
    for keys in ({"resolution": 0.1}, {"origin": [0, 0, 1]}, {"free_thresh": 0.25}):
        assert read_map(write_map(tmp_path, SAVED, **keys)).digest != first.digest


def test_thresholds_modes_colour_and_alpha(tmp_path):
    assert row(tmp_path, [89, 90, 205, 206]) == [100, -1, -1, 0]
    assert row(tmp_path, [49, 50, 165, 166], negate=1) == [0, -1, -1, 100]
    assert row(tmp_path, [0, 255], free_thresh=0, occupied_thresh=1) == [100, 0]
    assert row(tmp_path, [0, 128, 255], mode="Scale") == [100, 100, 0]
    assert row(tmp_path, [0, 20, 21, 100, 101, 255], mode="raw", negate=1) == [
        0,
        0,
        100,
        100,
        -1,
        -1,
    ]
    assert row(tmp_path, [(255, 255, 0), (255, 0, 255), (0, 0, 255)]) == [0, -1, 100]
    assert row(tmp_path, [(255, 255), (255, 254), (0, 0)]) == [0, -1, -1]
    assert row(tmp_path, [(0, 0)], mode="raw") == [0]
    assert occupancies("scale", True, 0.2, 0.6)[[51, 102, 127, 153]].tolist() == [0, 50, 75, 100]


def test_the_origin_turns_the_map_about_its_corner(tmp_path):
    grid = read_map(write_map(tmp_path, SAVED, resolution=1, origin=[10, 20, math.pi / 2]))
    points = [(9.5, 20.5), (8.5, 20.5), (8.5, 21.5), (8.5, 22.4), (10.5, 20.5)]
    assert Floor(World(grid)).clearances(points) == pytest.approx([0.5, 0, 0, 0.4, 0])


def png_header(side):
    chunks = (b"IHDR" + struct.pack(">IIBBBBB", side, side, 8, 0, 0, 0, 0), b"IDAT")
    framed = (struct.pack(">I", len(c) - 4) + c + struct.pack(">I", zlib.crc32(c)) for c in chunks)
    return b"\x89PNG\r\n\x1a\n" + b"".join(framed)


@pytest.mark.parametrize(
    ("content", "problem"),
    [
        (None, "No such file.*keep the picture beside"),
        (b"", "is not a PGM or PNG"),
        (b"P5\n30 20\n255\nshort", "is damaged"),
        (png_header(10), "is damaged"),
        (b"P5\n6000 6000\n255\n", "limit of 25,000,000; crop"),
        (png_header(100_000), "limit of 25,000,000; crop"),
    ],
    ids=["missing", "empty", "short", "no pixels", "large", "huge"],
)
def test_a_bad_picture_is_named(tmp_path, content, problem):
    if content is not None:
        (tmp_path / "bad.pgm").write_bytes(content)
    with pytest.raises(InputError, match=f"map.yaml:1: image .*bad.pgm: .*{problem}"):
        read_map(write_map(tmp_path, SAVED, image="bad.pgm"))


@pytest.mark.parametrize(
    ("keys", "problem"),
    [
        ({"resolution": None}, "lacks the key 'resolution'"),
        ({"resolution": 0}, ":2: resolution is '0'; write a plain, positive"),
        ({"resolution": "0,05"}, "decimal point"),
        ({"origin": [0, 0]}, ":3: origin has 2 items"),
        ({"mode": "trinery"}, "did you mean 'trinary'"),
        ({"free_thresh": 25}, "from 0 to 1"),
    ],
)
def test_a_bad_key_is_named(tmp_path, keys, problem):
    with pytest.raises(InputError, match=problem):
        read_map(write_map(tmp_path, SAVED, **keys))
