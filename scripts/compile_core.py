"""Compile the modules that run on every tick, with mypyc. pip, colcon and make all run this.

usage: compile_core.py BUILD

It replaces the folder BUILD/core, unless that is up to date. If it cannot compile, it warns, and
leaves the reason there for `--version`. It then fails only under LEADER_SELECTION_COMPILED=1.
"""

import contextlib
import os
import re
import runpy
import shlex
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from concurrent.futures import ThreadPoolExecutor
from importlib import metadata
from pathlib import Path
from types import SimpleNamespace
from typing import Any

ROOT = Path(__file__).resolve().parents[1]
PACKAGE = ROOT / "leader_selection"
compiled = SimpleNamespace(**runpy.run_path(str(PACKAGE / "compiled.py")))

MYPY = "2.5.0"
"""The release whose code is known to give Python's results. pyproject.toml names it too."""

MODULES = (
    "agent/**/*.py",
    "safety/**/*.py",
    "theory/{cost,sampling}.py",
    "vehicle/{dead_band,response,wander}.py",
    "vehicle/models/holonomic.py",
    "protocol/{berth,clock,config,digest,orders,records,screening}.py",
    "localisation/{deviation,locator,motion_check,senses,stillness}.py",
    "localisation/sightings/senses.py",
    "ros/nodes/{group,harness}.py",
    "ros/platforms/built_in.py",
    "ros/transport/{codec,pace,states,topics}.py",
    "sim/{body,channel,distributed}.py",
)
"""Chosen by profile. NumPy does the work of most others, or they run seldom."""

PLAIN = ("**/__init__.py", "agent/laws/formation.py", "safety/barrier.py")
"""What users derive from or build themselves must take any value and attribute, as Python does."""

VECTORS = "leader_selection.theory.vectors"
"""The core gets a compiled copy of this. All other code may go on giving it lists and arrays."""

FLAGS = (
    "-ffp-contract=off",  # On ARM, a fused multiply-add would round once where Python does twice.
    *(f"-fno-builtin-{name}" for name in ("pow", "sin", "cos")),  # Call what Python calls.
    "-fvisibility=hidden",  # Its modules call each other straight, and not through a table.
    "-Wno-error",
)

_MOST_JOBS = 4
"""Compilers at a time, for the sake of a small computer's memory."""


class NotCompiledError(Exception):
    """Says why."""


def _matching(patterns: tuple[str, ...]) -> set[Path]:
    """Return the files that the patterns name, which may hold a shell's `{a,b}`."""
    files: set[Path] = set()
    for pattern in patterns:
        start, _, rest = pattern.partition("{")
        choices, _, end = rest.partition("}")
        for choice in choices.split(","):
            found = set(PACKAGE.glob(start + choice + end))
            assert found, f"{start + choice + end} is no part of the package"
            files |= found
    return files


def modules() -> list[str]:
    """Return the files to compile, from the root."""
    return sorted(str(path.relative_to(ROOT)) for path in _matching(MODULES) - _matching(PLAIN))


def _tool(name: str) -> list[str]:
    return shlex.split(os.environ.get(name) or sysconfig.get_config_var(name) or "")


def missing_tool() -> str | None:
    """Return why nothing can be compiled on this machine, mypyc aside, if so."""
    if os.environ.get(compiled.VARIABLE) == "0":
        return f"it was built with {compiled.VARIABLE}=0"
    if sys.implementation.name != "cpython" or os.name != "posix":
        return "it is compiled only for CPython on Linux and macOS"
    if not shutil.which(_tool("CC")[0]):
        return "the build found no C compiler; install gcc, and install again"
    if not Path(sysconfig.get_path("include"), "Python.h").is_file():
        return "the build found no Python.h; install python3-dev, and install again"
    return None


def _require_mypyc() -> None:
    try:
        found = f"mypy {metadata.version('mypy')}"
    except metadata.PackageNotFoundError:
        found = "no mypy"
    if found != f"mypy {MYPY}":
        raise NotCompiledError(f"the build found {found}; install mypy=={MYPY}, and build again")


def _records() -> list[str]:
    """Return the full names of the named tuples under the current directory."""
    return [
        ".".join((*file.with_suffix("").parts, name))
        for file in Path(PACKAGE.name).rglob("*.py")
        for name in re.findall(
            r"^class (\w+)\(NamedTuple\):", file.read_text("utf-8"), re.MULTILINE
        )
    ]


def _make_record(builder: Any, call: Any, callee: Any) -> Any:
    """Translate `Pose(a, heading=b)` to `tuple.__new__(Pose, (a, b, ...))`, with the defaults.

    A named tuple's own `__new__` does just that, but in the interpreter.
    """
    if any(kind.is_star() for kind in call.arg_kinds):
        return None
    fields, line = callee.node.metadata["namedtuple"]["fields"], call.line
    record = builder.accept(callee)
    given = {
        name or field: builder.accept(value)
        for name, field, value in zip(call.arg_names, fields, call.args, strict=False)
    }
    if missing := [field for field in fields if field not in given]:
        defaults = builder.py_get_attr(record, "_field_defaults", line)
        for field in missing:
            key = builder.load_str(field)
            given[field] = builder.gen_method_call(defaults, "__getitem__", [key], None, line)
    new = builder.py_get_attr(builder.builder.load_builtin("builtins.tuple", line), "__new__", line)
    return builder.py_call(new, [record, builder.new_tuple([given[f] for f in fields], line)], line)


def _translate() -> list[Any]:
    """Turn the modules under the current directory into C. Return the extensions to build."""
    from mypyc.build import mypycify
    from mypyc.irbuild.specialize import specializers

    # From 3.12 on, Python's sum() makes up for its rounding, and mypyc's own loop does not.
    del specializers["builtins.sum", None]
    specializers.update({(name, None): [_make_record] for name in _records()})
    twin = f"{VECTORS}_compiled"
    files = [*modules(), f"{twin.replace('.', '/')}.py"]
    shutil.copy(f"{VECTORS.replace('.', '/')}.py", files[-1])
    for file in map(Path, files):
        file.write_bytes(file.read_bytes().replace(VECTORS.encode(), twin.encode()))
    # All libraries count as untyped, so the result does not depend on which are installed.
    options = ["--config-file=", "--no-site-packages", "--ignore-missing-imports"]
    options += ["--follow-imports=silent", "--allow-subclassing-any"]
    return mypycify(
        [*options, *files],
        opt_level="2",
        debug_level="0",
        multi_file=True,
        group_name=compiled.GROUP,
    )


def _build(extensions: list[Any], folder: Path) -> None:
    """Compile and link, several files at a time: setuptools would take a library's one by one."""
    compiler, includes = _tool("CC"), [sysconfig.get_path("include")]
    linker = compiler + _tool("LDSHARED")[1:]
    flags = [*_tool("CCSHARED"), "-fwrapv", "-DNDEBUG", *shlex.split(os.environ.get("CFLAGS", ""))]
    compiles, links = [], []
    for extension in extensions:
        own = [*extension.extra_compile_args, *FLAGS]
        own += [f"-I{path}" for path in (*includes, *extension.include_dirs)]
        compiles += [[*compiler, *flags, *own, "-c", c, "-o", f"{c}.o"] for c in extension.sources]
        target = folder / (extension.name.replace(".", "/") + compiled.SUFFIX)
        target.parent.mkdir(parents=True, exist_ok=True)
        links.append([*linker, *(f"{c}.o" for c in extension.sources), "-o", str(target)])
    with ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_JOBS)) as pool:
        for commands in (compiles, links):
            list(pool.map(subprocess.check_call, commands))


def _compile(folder: Path) -> None:
    """Compile a copy, so that the record is true even if a file is edited meanwhile."""
    with tempfile.TemporaryDirectory() as scratch, contextlib.ExitStack() as stack:
        stack.callback(os.chdir, Path.cwd())
        os.chdir(scratch)
        record = ""
        for source in sorted(PACKAGE.rglob("[!.]*.py")):
            copy = source.relative_to(ROOT)
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(source, copy)
            record += f"{compiled.checksum(copy)} {copy}\n"
        try:
            _build(_translate(), folder)
        except (Exception, SystemExit) as error:
            print(f"{type(error).__name__}: {error}", file=sys.stderr)
            raise NotCompiledError("compiling failed; the build's output says why") from error
    (folder / compiled.RECORD).write_text(record, encoding="utf-8")  # Last: it says all is there.


def main(folder: Path) -> int:
    """Bring `folder` up to date, and return the exit status."""
    recipe, stamp = compiled.checksum(__file__), folder / "recipe.txt"
    reason = missing_tool()
    same_recipe = stamp.is_file() and stamp.read_text(encoding="utf-8") == recipe
    if not reason and same_recipe and not compiled.obstacle(folder, ROOT):
        return 0
    _empty(folder)
    try:
        if reason:
            raise NotCompiledError(reason)
        _require_mypyc()
        stamp.write_text(recipe, encoding="utf-8")
        _compile(folder)
    except NotCompiledError as error:
        _empty(folder)
        (folder / compiled.EXCUSE).write_text(str(error), encoding="utf-8")
        if (asked := os.environ.get(compiled.VARIABLE)) == "1":
            print(f"error: {compiled.VARIABLE} is 1, but {error}", file=sys.stderr)
            return 1
        if asked != "0":
            print(f"warning: the core will run as plain Python: {error}", file=sys.stderr)
    return 0


def _empty(folder: Path) -> None:
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1], "core").resolve()) if len(sys.argv) == 2 else __doc__)
