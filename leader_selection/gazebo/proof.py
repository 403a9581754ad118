"""Whether a world works. Gazebo runs on, and ends with 0, after a plugin has failed to load."""

from collections.abc import Sequence
from xml.etree.ElementTree import Element

from leader_selection.errors import RunError
from leader_selection.gazebo.release import Release
from leader_selection.gazebo.sdf import add, add_system

PROBE = "/swarm/probe"
"""Gazebo's topic of the probe's odometry."""

_READING = 20.0
"""Seconds to read the world. Jetty neither ends nor answers if it cannot."""
_LOADING = 60.0
"""Seconds for what is slow: building many walls, and compiling the lidars' shaders."""
_MEETING = 5.0
"""Seconds for topics to be found, once the clock runs. They are announced every second."""
_STEPPING = 2.0
"""Simulated seconds in which every plugin that works has shown it."""


def add_probe(world: Element, release: Release) -> None:
    """Append a body that spins, unseen and untouched. Only motion proves the physics."""
    model = add(world, "model", {}, name="the-probe")
    add(model, "link", {"gravity": "false"}, name="link")
    add_system(model, release, "VelocityControl", {"initial_angular": (0, 0, 1)})
    odometry = {"odom_topic": PROBE, "odom_publish_frequency": 5}
    add_system(model, release, "OdometryPublisher", odometry)


class Proof:
    """Waits for each sign of a working world, up to its deadline. `wall` is real time."""

    def __init__(self, wall: float) -> None:
        self._began = wall
        self._ran_since: float | None = None

    def holds(
        self,
        wall: float,
        time: float | None,
        *,
        moved: bool,
        mute: Sequence[str],
        blind: Sequence[str],
    ) -> bool:
        """Return whether all signs are there. Raises RunError once one is overdue.

        `time` is Gazebo's, if it has been heard, and `moved` tells whether the probe has. `mute`
        are the robots that give no pose or take no command, and `blind` those with no scan.
        """
        if time is None:
            if wall - self._began > _READING:
                raise RunError("Gazebo has not loaded the world; see its messages above")
            return False
        if time > 0.0 and self._ran_since is None:
            self._ran_since = wall
        since = self._ran_since
        slow = wall - (self._began if since is None else since) > _LOADING
        due = slow or (since is not None and wall - since > _MEETING and time > _STEPPING)
        if since is None:
            fault, due = "its clock does not run", slow
        elif mute:
            fault = f"no pose comes from {', '.join(mute)}, or no command gets there"
        elif not moved:
            fault = "nothing moves in it, so its physics did not load"
        elif blind:
            fault = f"no scan comes from {', '.join(blind)}; lidars need a display, or else EGL"
            due = slow
        else:
            return True
        if due:
            raise RunError(f"Gazebo's world does not work: {fault}; see its messages above")
        return False
