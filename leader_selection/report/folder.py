"""Where output goes, without overwriting anything."""

from contextlib import suppress
from datetime import datetime
from itertools import count
from pathlib import Path
from tempfile import TemporaryFile

from leader_selection.errors import InputError

FORMAT = 1
"""The version of the output folder. Adding a column, key or file does not raise it."""


def create_folder(out: Path | None) -> Path:
    """Return an empty folder: `out`, or else a new one under `runs/`, named for the time."""
    try:
        if out is None:
            return _new_under(Path("runs"))
        if out.exists() and not out.is_dir():
            raise InputError(f"{out} is a file; name a new or empty folder for the output")
        out.mkdir(parents=True, exist_ok=True)
        if any(out.iterdir()):
            raise InputError(f"{out} is not empty; name a new or empty folder for the output")
    except OSError as error:
        raise InputError(
            f"cannot make or read the folder {out or 'runs'}: {error.strerror}; "
            "name another for the output, with --out"
        ) from error
    require_writable(out)
    return out


def require_writable(folder: Path) -> None:
    """Raise InputError unless a file can be made in `folder`. Only trying tells on every disk."""
    try:
        TemporaryFile(dir=folder).close()
    except OSError as error:
        raise InputError(
            f"cannot write in {folder}: {error.strerror}; name another folder for the output, "
            "or change this one's permissions"
        ) from error


def _new_under(parent: Path) -> Path:
    parent.mkdir(exist_ok=True)
    stamp = datetime.now().strftime("%Y%m%d-%H%M%S")
    for attempt in count(1):
        folder = parent / (stamp if attempt == 1 else f"{stamp}-{attempt}")
        with suppress(FileExistsError):
            folder.mkdir()
            break
    return folder
