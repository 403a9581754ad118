"""Imports the compiled core in place of its source, for as long as that source is unchanged.

`scripts/compile_core.py` fills a folder with the modules that mypyc has compiled, and a record of
the source that it read. Python would not look there by itself, so a module that is left from an
earlier build can never hide an edit. Every command imports this file before it can answer Ctrl-C,
so it uses no pathlib.
"""

import os
import sys
import zlib
from importlib.machinery import EXTENSION_SUFFIXES, ModuleSpec
from importlib.util import spec_from_file_location
from os.path import dirname, isdir, isfile, join, realpath

VARIABLE = "LEADER_SELECTION_COMPILED"
"""0 is plain Python. 1 is the compiled core or an error. Else it is used if it can be."""

FOLDER = "_compiled"
GROUP = "leader_selection_core"
SUFFIX = EXTENSION_SUFFIXES[0]
RECORD = "sources.txt"
"""In the folder: the checksum and the path of each file that the modules were compiled from."""
EXCUSE = "not-compiled.txt"
"""There instead, if the build left the modules out: why."""

_LIBRARY = f"{GROUP}__mypyc"
_ROOT = dirname(dirname(realpath(__file__)))


def checksum(path: str) -> str:
    """Return that of a file, as the record has it."""
    try:
        with open(path, "rb") as file:
            return f"{zlib.crc32(file.read()):08x}"
    except OSError:
        return "missing"


def _read(path: str) -> str:
    with open(path, encoding="utf-8") as file:
        return file.read()


def obstacle(folder: str, root: str = _ROOT) -> str | None:
    """Return why the modules in `folder` cannot stand for the package under `root`, if so."""
    if isfile(excuse := join(folder, EXCUSE)):
        return _read(excuse)
    if not isfile(record := join(folder, RECORD)):
        return "it was not compiled"
    if not isfile(join(folder, _LIBRARY + SUFFIX)):
        return "it was compiled for another Python"
    for line in _read(record).splitlines():
        recorded, _, path = line.partition(" ")
        if checksum(join(root, path)) != recorded:
            return f"{path} has changed since it was compiled"
    return None


def _choose() -> tuple[str, str | None]:
    """Return the folder of the compiled modules, and why they are not used, if they are not."""
    asked, folder = os.environ.get(VARIABLE), join(_ROOT, __package__, FOLDER)
    if asked == "0":
        return folder, f"{VARIABLE} is 0"
    if not isdir(folder) and isfile(join(_ROOT, "package.xml")):
        if asked != "1":
            return folder, "it runs from a checkout, so that edits take effect"
        folder = join(_ROOT, "build", "core")
    return folder, obstacle(folder)


class _Finder:
    """Has the import system take a module from the folder, if it is there."""

    def __init__(self, folder: str) -> None:
        self._folder = folder

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        if name != _LIBRARY and not name.startswith(f"{__package__}."):
            return None
        path = join(self._folder, *name.split(".")) + SUFFIX
        return spec_from_file_location(name, path) if isfile(path) else None


def install() -> None:
    """Use the compiled core from now on, if it can be used. Raises ImportError if it must be."""
    folder, reason = _choose()
    if reason is None:
        sys.meta_path.insert(0, _Finder(folder))
    elif os.environ.get(VARIABLE) == "1":
        raise ImportError(
            f"{VARIABLE} is 1, but the core is plain Python: {reason}. Unset the variable, "
            "install again, or run `make core` in a checkout"
        )


def describe() -> str:
    """Return whether the core is compiled, and if not, why."""
    reason = _choose()[1]
    return "core: compiled with mypyc" if reason is None else f"core: plain Python ({reason})"
