"""The source of a user's rules and parts: found here, and imported on a worker that lacks them."""

import ast
import importlib
import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Lock

from leader_selection.errors import InputError
from leader_selection.scenario.model import Scenario
from leader_selection.writing import naming

_INSTALLED = {"site-packages", "dist-packages"}
_importing = Lock()


def part_names(scenario: Scenario) -> set[str]:
    """Return the names of the law, the models and the barriers that a simulation of it runs."""
    return {scenario.law.name, *(r.model for r in scenario.robots), *scenario.safety.barriers}


def source_files(parts: Iterable[str]) -> dict[str, bytes]:
    """Return the modules of a user's loaded `parts`, and those beside them that they import.

    They are keyed by their path from the folder that they are imported from. What is installed
    is left out: a worker has to have that installed too.
    """
    files: dict[str, bytes] = {}
    for part in parts:
        name, own, _ = part.partition(":")
        if not own:
            continue
        if name == "__main__":
            raise InputError(
                f"{part}: workers cannot import a script or a notebook; "
                "put it in a file of its own, such as my_parts.py"
            )
        path = Path(getattr(sys.modules[name], "__file__", None) or "")
        if path.suffix == ".py" and not _INSTALLED & set(path.parts):
            _gather(name, path.parents[name.count(".") + (path.stem == "__init__")], files)
    return dict(sorted(files.items()))


def _gather(name: str, root: Path, files: dict[str, bytes]) -> None:
    parts = name.split(".")
    if parts[0] == "leader_selection":
        return
    for depth in range(1, len(parts) + 1):
        stem = "/".join(parts[:depth])
        for relative in (f"{stem}/__init__.py", f"{stem}.py"):
            if relative not in files and (root / relative).is_file():
                files[relative] = (root / relative).read_bytes()
                for imported in _imports(files[relative], relative.split("/")[:-1]):
                    _gather(imported, root, files)


def _imports(source: bytes, package: list[str]) -> Iterator[str]:
    try:
        nodes = ast.walk(ast.parse(source))
    except (SyntaxError, ValueError):  # It is named but never imported, or the rule had failed.
        return
    for node in nodes:
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = package[: len(package) + 1 - node.level] if node.level else []
            for alias in node.names:
                yield ".".join(filter(None, (*base, node.module, alias.name)))


@contextmanager
def importable(files: Mapping[str, bytes]) -> Iterator[None]:
    """Let `files` be imported meanwhile, in place of any modules of the same names.

    A worker outlives a study, so nothing of them stays: the next may bring an edited rule.
    """
    if not files:
        yield
        return
    tops = {relative.split("/")[0].removesuffix(".py") for relative in files}

    def forget() -> None:
        for name in [name for name in list(sys.modules) if name.partition(".")[0] in tops]:
            del sys.modules[name]

    with _importing, TemporaryDirectory(prefix="leader-selection-") as folder:
        for relative, source in files.items():
            path = Path(folder, relative)
            path.parent.mkdir(parents=True, exist_ok=True)
            with naming(path):
                path.write_bytes(source)
        forget()
        sys.path.insert(0, folder)
        importlib.invalidate_caches()
        try:
            yield
        finally:
            sys.path.remove(folder)
            forget()
            for cached in [key for key in list(sys.path_importer_cache) if key.startswith(folder)]:
                del sys.path_importer_cache[cached]
