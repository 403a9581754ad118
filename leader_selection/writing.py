"""Writing files so that a failure, such as a full disk, names its file and spoils nothing."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path


@contextmanager
def naming(path: Path | str, draft: Path | None = None) -> Iterator[None]:
    """Let an OSError name `path`, if it names no file, or `draft` or one inside that.

    The system names the file when `open` fails, but not when `write` or `close` does.
    """
    try:
        yield
    except OSError as error:
        named = error.filename
        if named is not None and not (draft and Path(str(named)).is_relative_to(draft)):
            raise
        raise OSError(error.errno, error.strerror or str(error), str(path)) from error


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a draft to write, which then becomes `path` in one step. A failure leaves the old."""
    if path.exists() and not path.is_file():  # A device or a pipe is written to, not replaced.
        with naming(path):
            yield path
        return
    target = path.resolve()
    draft = target.with_name(f"{target.name}.part")
    try:
        with naming(path, draft):
            yield draft
            with draft.open("rb+") as file:  # Some disks say only now that they are full.
                os.fsync(file.fileno())
            draft.replace(target)
    finally:
        with suppress(OSError):
            draft.unlink()


def write_text(path: Path, text: str) -> None:
    """Make or replace a file, whole or not at all."""
    with replacing(path) as draft:
        draft.write_bytes(text.encode())


def create_text(path: Path, text: str) -> None:
    """Make a file, whole or not at all. Raises FileExistsError if there is one."""
    path.touch(exist_ok=False)
    try:
        append_text(path, text, sync=True)
    except OSError:
        path.unlink()
        raise


def append_text(path: Path, text: str, *, sync: bool = False) -> None:
    """Add all of `text` to a file or none of it, so that no row is torn. `sync` awaits the disk."""
    with naming(path), path.open("ab", buffering=0) as file:
        length, rest = os.fstat(file.fileno()).st_size, memoryview(text.encode())
        try:
            while rest:
                rest = rest[file.write(rest) :]
            if sync:
                os.fsync(file.fileno())
        except OSError:
            with suppress(OSError):
                file.truncate(length)
            raise
