"""A user's own parts, named as `module:name`: how they are found, and how they fail."""

import importlib
import inspect
import math
import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from difflib import get_close_matches
from functools import reduce
from pathlib import Path
from types import ModuleType
from typing import Any

from leader_selection.errors import InputError, RunError

_DOTTED = r"[A-Za-z_][A-Za-z0-9_]*(\.[A-Za-z_][A-Za-z0-9_]*)*"
IMPORT_PATH = f"{_DOTTED}:{_DOTTED}"

_LARGEST = 1e9
"""No length or speed comes near this, and none below it overflows in a filter."""

_NAMED_ONLY = ContextVar("named_only", default=False)


class PartError(RunError):
    """A part raised, or returned what cannot be used. The text names it, and its file and line."""


@contextmanager
def named_only() -> Iterator[None]:
    """Read scenarios without importing their parts: opening a stored run runs nobody's code."""
    token = _NAMED_ONLY.set(True)
    try:
        yield
    finally:
        _NAMED_ONLY.reset(token)


def must_load(name: str) -> bool:
    """Return whether `name` is a user's part that a scenario's reader should look at now."""
    return ":" in name and not _NAMED_ONLY.get()


def load_part(path: str, what: str, base: type | None = None) -> Any:
    """Import `module:name`, which must be a subclass of any `base`. Raises InputError."""
    module_name, attribute = path.split(":")
    module = sys.modules.get(module_name) or _import(module_name, f"{what} {path}")
    try:
        part: Any = reduce(getattr, attribute.split("."), module)
    except AttributeError:
        names = [key for key, value in vars(module).items() if callable(value) and key[0] != "_"]
        near = get_close_matches(attribute, names, n=1)
        remedy = f"did you mean {near[0]!r}?" if near else "define it"
        raise InputError(f"{what} {path}: {module_name} has no {attribute}; {remedy}") from None
    if base is not None and not (inspect.isclass(part) and issubclass(part, base)):
        raise InputError(f"{what} {path} must be a subclass of leader_selection.{base.__name__}")
    return part


def checked(
    what: str, path: str, call: Callable[..., Any], read: Callable[[Any], Any] = lambda x: x
) -> Callable[..., Any]:
    """Return `call`, but with its result passed through `read`. Either fails with a PartError."""

    def guarded(*arguments: Any) -> Any:
        try:
            result = call(*arguments)
        except (Exception, SystemExit) as error:
            said = f"raised {type(error).__name__}: {error}"
            raise PartError(f"the {what} {path} {said} ({_raised_at(error, call)})") from error
        try:
            return read(result)
        except (TypeError, ValueError, OverflowError) as error:
            said = f"returned {repr(result)[:80]}: {error}"
            raise PartError(f"the {what} {path} {said} ({_defined_at(call)})") from None

    return guarded


def number(value: Any) -> float:
    """Return a part's `value` as a float, or raise ValueError."""
    if isinstance(value, str | bytes) or not math.fabs(value) < _LARGEST:
        raise ValueError("a number is not finite, or is absurdly large")
    return float(value)


def vector(value: Any) -> tuple[float, float, float]:
    """Return a part's `value` as three floats, or raise ValueError."""
    if len(value) != 3:
        raise ValueError("a vector must have three numbers")
    return (number(value[0]), number(value[1]), number(value[2]))


def _code(call: Any) -> Any:
    """Return the code that calling a function, a class or an object runs, if it is Python's."""
    inner = call.__init__ if inspect.isclass(call) else type(call).__call__
    return getattr(call, "__code__", None) or getattr(inner, "__code__", None)


def _defined_at(call: Any) -> str:
    code = _code(call)
    return f"{Path(code.co_filename).name}, line {code.co_firstlineno}" if code else "no source"


def _raised_at(error: BaseException, call: Any) -> str:
    """Return the last line that ran in the part's own file, and not one in a library."""
    code, frames = _code(call), traceback.extract_tb(error.__traceback__)
    own = [frame for frame in frames if code and frame.filename == code.co_filename]
    return f"{Path(own[-1].filename).name}, line {own[-1].lineno}" if own else _defined_at(call)


def _import(module_name: str, part: str) -> ModuleType:
    """Import a module that is installed, or else lies in the current directory."""
    directory = str(Path.cwd())
    sys.path.append(directory)
    importlib.invalidate_caches()
    try:
        return importlib.import_module(module_name)
    except (Exception, SystemExit) as error:
        missing = error.name if isinstance(error, ModuleNotFoundError) else None
        if f"{module_name}.".startswith(f"{missing}."):
            raise InputError(
                f"{part}: there is no module {module_name}; put it in {directory} or on "
                "PYTHONPATH, and leave .py out of its name"
            ) from None
        raise InputError(
            f"{part}: importing {module_name} raised {error!r}; mend the module"
        ) from error
    finally:
        del sys.path[len(sys.path) - 1 - sys.path[::-1].index(directory)]
