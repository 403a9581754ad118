"""A study's folder: what was asked for in study.json, and a row in runs.csv as each run ends."""

import hashlib
import json
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from leader_selection.errors import InputError
from leader_selection.report.folder import FORMAT
from leader_selection.scenario.reading.located_value import listed
from leader_selection.scenario.reading.text import locate
from leader_selection.study.plan import Plan, Request
from leader_selection.study.variation import from_text
from leader_selection.study.version import code_version
from leader_selection.writing import create_text

_FILE = "study.json"
_DECISIVE = {
    "version": "the version of leader-selection",
    "model": "--model",
    "strategies": "--strategies",
    "seed": "--seed",
    "seeds": "--seeds",
    "duration": "--duration",
    "vary": "--vary",
    "rules": "the source of a rule, a law or another part",
    "digest": "the scenario, or a file that it reads,",
}
"""What decides the rows. Where and how fast they are made does not."""


def describe(plan: Plan, folder: Path) -> None:
    """Write study.json."""
    create_text(folder / _FILE, json.dumps(_description(plan), indent=2) + "\n")


def is_study(folder: Path) -> bool:
    """Return whether a study was begun in `folder`."""
    return os.path.isfile(folder / _FILE)  # noqa: PTH113 (never raises)


def other_version(folder: Path) -> str:
    """Return the version that began the study in `folder`, or nothing if it was this one."""
    version = str(description(folder).get("version"))
    return "" if version == code_version() else version


def require_same(plan: Plan, folder: Path) -> None:
    """Raise InputError unless `folder` holds this very study."""
    then, now = description(folder), _description(plan)
    for key, name in _DECISIVE.items():
        if then.get(key) != now[key]:
            change = f" from {_shown(then.get(key))} to {_shown(now[key])}"
            raise InputError(
                f"{folder} holds another study: {name} has changed"
                f"{change * (key not in ('rules', 'digest'))}; undo that, or start anew with "
                "another --out and no --resume"
            )


def stored_request(folder: Path) -> Request:
    """Return the request that began the study in `folder`."""
    stored = description(folder)
    try:
        if stored["scenario"] is None:
            raise InputError(
                f"{folder} was begun from Python values; repeat that call with resume=True"
            )
        return Request(
            os.fspath(stored["scenario"]),
            [from_text(text) for text in stored["vary"]],
            list(stored["strategies"]),
            *(stored[key] for key in ("seeds", "seed", "duration", "model")),
        )
    except (KeyError, TypeError, AttributeError) as error:
        raise damaged(folder) from error


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Keep a second process from writing the same study. The lock ends with this process."""
    with (folder / _FILE).open("rb+") as file:
        if sys.platform != "win32":
            import fcntl

            with suppress(OSError):  # Some network disks have no locks.
                try:
                    fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
                except BlockingIOError:
                    raise InputError(
                        f"the study in {folder} is still running; wait for it, or stop it first"
                    ) from None
        yield


def _description(plan: Plan) -> dict[str, Any]:
    request, source = plan.request, plan.request.source
    path = None
    if isinstance(source, str | os.PathLike):
        found = locate(source)
        shipped = not Path(source).is_file() and found.stem == os.fspath(source).lower()
        path = os.fspath(source) if shipped else str(found.absolute())
    return {
        "format": FORMAT,
        "version": code_version(),
        "scenario": path,
        "model": request.model,
        "strategies": list(plan.strategies),
        "seed": plan.seeds[0],
        "seeds": len(plan.seeds),
        "duration": None if request.duration is None else float(request.duration),
        "vary": [f"{v.key}={','.join(v.labels)}" for v in request.variations],
        "rules": {name: hashlib.sha256(text).hexdigest()[:16] for name, text in plan.files.items()},
        "digest": plan.digest(),
        "k_n": plan.weights,
    }


def description(folder: Path) -> dict[str, Any]:
    """Return what study.json holds."""
    try:
        stored = json.loads((folder / _FILE).read_bytes())
    except (FileNotFoundError, NotADirectoryError):
        raise InputError(
            f"{folder} has no {_FILE}, so there is nothing to resume; name the folder of a "
            "study, or leave out --resume"
        ) from None
    except ValueError as error:
        raise damaged(folder) from error
    if not isinstance(stored, dict):
        raise damaged(folder)
    if isinstance(stored.get("format"), int) and stored["format"] > FORMAT:
        raise InputError(
            f"{folder / _FILE} is of format {stored['format']}, and this version reads up to "
            f"{FORMAT}; upgrade leader-selection"
        )
    return stored


def damaged(folder: Path) -> InputError:
    """Return the error for a study.json that cannot be read."""
    return InputError(f"{folder / _FILE} is damaged; restore it, or start anew with another --out")


def _shown(value: object) -> str:
    return (
        listed(value) if isinstance(value, list) else value is not None and str(value)
    ) or "none"
