"""Finds a Gazebo that `leader-selection gazebo` can use, and what can carry its topics."""

import os
import shutil
import subprocess
import sys
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

from leader_selection.errors import RunError
from leader_selection.gazebo.release import HARMONIC, Release, find_release

VARIABLE = "LEADER_SELECTION_GAZEBO"
"""Names the conda environment that holds Gazebo, or is to hold it."""

_PYTHON = f"python{sys.version_info.major}.{sys.version_info.minor}"

_PATIENCE = 60.0
"""Seconds that the bindings get to load, from a cold disk."""

_REMEDY = (
    "run `make setup-gazebo` in the source folder, or install Gazebo Harmonic or later with its "
    "Python bindings or with the ROS package ros_gz_bridge; see docs/guides/gazebo.md"
)


class Installation(NamedTuple):
    """A Gazebo that runs. It has `bindings` for our bridge, or else `ros_gz_bridge`."""

    release: Release
    environment: dict[str, str]
    """All the variables of Gazebo's own processes."""
    bindings: str | None = None
    """The folder of the Python bindings. It is empty if they need none."""
    ros_gz_bridge: Path | None = None
    """Its program `parameter_bridge`."""


def conda_prefix(given: Mapping[str, str]) -> Path:
    """Return where `make setup-gazebo` installs. All of a user's clones share it."""
    cache = Path(given.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    return Path(given.get(VARIABLE) or cache / "leader_selection" / f"gazebo-{_PYTHON}").absolute()


def find_installation(given: Mapping[str, str]) -> Installation:
    """Return the Gazebo on the path, or else that of `make setup-gazebo`. Raises RunError."""
    problem = "Gazebo is not installed"
    if given.get(VARIABLE):
        problem += f" in {given[VARIABLE]}, which {VARIABLE} names"
    for environment in _candidates(given):
        try:
            release = find_release(environment)
        except RunError:
            continue
        program = Path(shutil.which(release.command[0], path=environment["PATH"]) or "")
        for folder in _python_folders(program.parent.parent) if release == HARMONIC else ():
            if _bindings_load(folder, given):
                return Installation(release, environment, bindings=folder)
        for prefix in filter(None, given.get("AMENT_PREFIX_PATH", "").split(os.pathsep)):
            if (bridge := Path(prefix, "lib/ros_gz_bridge/parameter_bridge")).is_file():
                return Installation(release, environment, ros_gz_bridge=bridge)
        problem = f"{program} has no bindings for {_PYTHON}, and ros_gz_bridge is not sourced"
    raise RunError(f"{problem}; {_REMEDY}")


def _candidates(given: Mapping[str, str]) -> Iterator[dict[str, str]]:
    plain, prefix = _without_virtual_environment(given), conda_prefix(given)
    if not given.get(VARIABLE):
        yield plain
    if (prefix / "bin" / "gz").is_file():
        # As much of `conda activate` as Gazebo needs.
        yield plain | {
            "PATH": os.pathsep.join((str(prefix / "bin"), plain["PATH"])),
            "CONDA_PREFIX": str(prefix),
            "OGRE_RESOURCE_PATH": str(prefix / "lib" / "OGRE"),
            "OGRE2_RESOURCE_PATH": str(prefix / "lib" / "OGRE-Next"),
        }


def _without_virtual_environment(given: Mapping[str, str]) -> dict[str, str]:
    """Hide ours from Gazebo, which embeds a Python, and aborts if PyPI's ROS restarts that."""
    environment = {"PATH": os.defpath, **given}
    if sys.prefix != sys.base_prefix:
        for name in environment.keys() & {"PATH", "LD_LIBRARY_PATH"}:
            folders = environment[name].split(os.pathsep)
            others = (f for f in folders if f and not Path(f).is_relative_to(sys.prefix))
            environment[name] = os.pathsep.join(others)
    return environment


def _python_folders(prefix: Path) -> list[str]:
    """Return where conda, Debian and a build from source put bindings, and then the usual path."""
    places = (f"lib/{_PYTHON}/site-packages", "lib/python3/dist-packages", "lib/python")
    return [*(str(prefix / place) for place in places if (prefix / place / "gz").is_dir()), ""]


def _bindings_load(folder: str, given: Mapping[str, str]) -> bool:
    """Try them in another process: this one has loaded libraries that they may clash with."""
    try:
        subprocess.run(
            [sys.executable, "-m", "leader_selection.gazebo.bindings", folder],
            env=given,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=_PATIENCE,
            check=True,
        )
    except subprocess.SubprocessError:
        return False
    return True
