"""Which Gazebo is installed. Fortress has other names for its command, plugins and messages."""

import os
import re
import subprocess
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from leader_selection.errors import RunError

RESOURCE_VARIABLES = ("GZ_SIM_RESOURCE_PATH", "IGN_GAZEBO_RESOURCE_PATH")
"""Where Gazebo looks for `model://`."""

_PATIENCE = 30.0
"""Seconds that Gazebo gets to say its version."""


class Release(NamedTuple):
    """The names that a family of Gazebo releases uses."""

    command: tuple[str, str]
    library: str
    scope: str
    messages: str
    variables: str
    """What its environment variables begin with."""
    oldest: int
    """The least major version of the simulator that has these names and what the models use."""


HARMONIC = Release(("gz", "sim"), "gz-sim", "gz::sim", "gz.msgs", "GZ", 7)
"""Harmonic, and the releases after it."""

FORTRESS = Release(
    ("ign", "gazebo"), "ignition-gazebo", "ignition::gazebo", "ignition.msgs", "IGN", 6
)


def find_release(environment: Mapping[str, str]) -> Release:
    """Return the installed release; of two, the one that the ROS distribution's bridge speaks."""
    paired = "fortress" if environment.get("ROS_DISTRO") == "humble" else ""
    fortress_first = (environment.get("GZ_VERSION") or paired) == "fortress"
    for release in (FORTRESS, HARMONIC) if fortress_first else (HARMONIC, FORTRESS):
        if _major_version(release, environment) >= release.oldest:
            return release
    raise RunError(
        "Gazebo is not installed: neither `gz sim` nor `ign gazebo` (Fortress) runs; install the "
        "ROS package ros_gz_sim and source ROS again, or use swarm.launch.py"
    )


def has_display(given: Mapping[str, str]) -> bool:
    """Return whether a window could open."""
    return bool(given.get("DISPLAY") or given.get("WAYLAND_DISPLAY"))


def transport_environment(release: Release, given: Mapping[str, str]) -> dict[str, str]:
    """Return what keeps Gazebo's topics on this computer, and apart for each ROS domain.

    A user's own settings win.
    """
    partition = f"leader_selection_{given.get('ROS_DOMAIN_ID') or 0}"
    wanted = {f"{release.variables}_IP": "127.0.0.1", f"{release.variables}_PARTITION": partition}
    return {name: given.get(name) or value for name, value in wanted.items()}


def resource_environment(folders: Sequence[Path], given: Mapping[str, str]) -> dict[str, str]:
    """Return what lets Gazebo find the models in `folders`, after those that it finds already."""
    return {
        name: os.pathsep.join(filter(None, (given.get(name), *map(str, folders))))
        for name in (RESOURCE_VARIABLES if folders else ())
    }


def _major_version(release: Release, environment: Mapping[str, str]) -> int:
    """Return it, or 0. Gazebo Classic also has a command `gz`, so finding one says nothing."""
    try:
        answer = subprocess.run(
            [*release.command, "--versions"],
            env=environment,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=_PATIENCE,
            check=True,
            start_new_session=True,  # Ctrl-C must not make it look absent.
        )
    except (OSError, subprocess.SubprocessError):
        return 0
    newest = re.search(rb"^(\d+)\.\d", answer.stdout, re.MULTILINE)
    return int(newest[1]) if newest else 0
