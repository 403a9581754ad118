"""From a map's picture to its cells, by the rules of Nav2's map server since Jazzy."""

import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Literal

import numpy as np
from numpy.typing import NDArray

from leader_selection.errors import InputError
from leader_selection.world.grid import FREE, MOST_CELLS, OCCUPIED, UNKNOWN, Grid

if TYPE_CHECKING:
    from PIL.Image import Image

Mode = Literal["trinary", "scale", "raw"]
Shades = NDArray[np.uint8]

SAVER_GREY = 205
"""The shade in which Nav2's and slam_toolbox's map savers draw what was never seen."""

_NEAR_GREY = 3
"""Shades to each side of it. A drawing with soft edges has as many of those, a saved map none."""

_FORMATS = ("PPM", "PNG", "BMP", "JPEG", "TIFF", "GIF")
_SMALLER = "crop the map, or save it with larger cells"


def read_shades(path: Path) -> tuple[Shades, NDArray[np.bool_]]:
    """Return each pixel's brightness, from 0 to 255, and whether it is opaque. Row 0 is the top."""
    from PIL import Image, UnidentifiedImageError

    too_large = f"{path}: has more pixels than the limit of {MOST_CELLS:,}; {_SMALLER}"
    if path.exists() and not path.is_file():
        raise InputError(f"{path}: is not a file; name the map's PGM or PNG picture")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of sizes that are refused here in any case
            with Image.open(path, formats=_FORMATS) as image:
                if image.width * image.height <= MOST_CELLS:
                    image.load()  # NumPy 1.21 would swallow the error of a damaged one.
                    return _shades(image)
    except Image.DecompressionBombError:
        pass
    except UnidentifiedImageError:
        raise InputError(
            f"{path}: is not a PGM or PNG picture that Pillow reads; save the map again, as a PNG"
        ) from None
    except (OSError, ValueError, SyntaxError, EOFError) as error:
        if isinstance(error, OSError) and error.strerror:
            raise InputError(
                f"{path}: {error.strerror}; keep the picture beside the map's YAML file, "
                "under the name that its key `image` gives"
            ) from None
        raise InputError(f"{path}: is damaged ({error}); copy or save the map again") from None
    raise InputError(too_large)


def _shades(image: "Image") -> tuple[Shades, NDArray[np.bool_]]:
    if image.mode.startswith("I"):  # 16 bits, which Pillow would clip and not scale
        deep = np.asarray(image)
        return (deep // 257).astype(np.uint8), deep != image.info.get("transparency", -1)
    if image.mode == "L" and "transparency" not in image.info:
        return np.asarray(image), np.ones((image.height, image.width), bool)
    red, green, blue, alpha = np.moveaxis(np.asarray(image.convert("RGBA")), 2, 0)
    # Rec. 601 luma, rounded to 16 bits and then cut to 8, as by Nav2's GraphicsMagick.
    luma = red * np.float32(299) + green * np.float32(587) + blue * np.float32(114)
    return ((257 * luma.astype(np.uint32) + 500) // 257_000).astype(np.uint8), alpha == 255


def occupancies(mode: Mode, negate: bool, free: float, occupied: float) -> NDArray[np.int8]:
    """Return Nav2's value, 0 to 100 or UNKNOWN, for an opaque pixel of each brightness."""
    shades = np.arange(256)
    if mode == "raw":
        return np.where(shades <= OCCUPIED, shades, UNKNOWN).astype(np.int8)
    # In single precision, as there: that decides a shade that lies on a threshold.
    share = shades.astype(np.float32) / np.float32(255)
    share = share if negate else np.float32(1) - share
    values = np.full(256, UNKNOWN, np.int8)
    values[share >= np.float32(occupied)] = OCCUPIED
    values[share <= np.float32(free)] = FREE
    if mode == "scale":
        between = values == UNKNOWN
        scaled = (share[between] - np.float32(free)) / np.float32(occupied - free) * np.float32(100)
        values[between] = np.floor(scaled + 0.5)
    return values


def read_grid(
    image: Path,
    resolution: float,
    origin: tuple[float, float, float],
    mode: Mode,
    negate: bool,
    free: float,
    occupied: float,
) -> tuple[Grid, int]:
    """Read a picture under the keys of its YAML file. Raises InputError.

    Also return how many cells were never seen, by their shade, and yet count as free.

    Of the values between free and occupied, which only `scale` and `raw` give, a cell is free if
    it is no more likely to be occupied than the threshold `free`.
    """
    shades, opaque = read_shades(image)
    values = occupancies(mode, negate, free, occupied)
    if mode == "raw":
        values[(values > FREE) & (values <= min(round(100 * free), OCCUPIED - 1))] = FREE
    values[values > FREE] = OCCUPIED
    cells = values[shades]
    if mode != "raw":
        cells[~opaque] = UNKNOWN
    x, y, yaw = (value + 0.0 for value in origin)  # −0 is 0, in the digest too
    grid = Grid(cells.shape[1], cells.shape[0], resolution, (x, y, yaw), cells[::-1].tobytes())
    return grid, _unseen(shades, opaque) if values[SAVER_GREY] == FREE else 0


def _unseen(shades: Shades, opaque: NDArray[np.bool_]) -> int:
    """Return how many pixels a map saver has drawn as unknown."""
    greyish = shades[
        opaque & (shades >= SAVER_GREY - _NEAR_GREY) & (shades <= SAVER_GREY + _NEAR_GREY)
    ]
    count = int(np.count_nonzero(greyish == SAVER_GREY))
    return count if 2 * count > len(greyish) else 0
