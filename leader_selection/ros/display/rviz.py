"""RViz's configuration, with the camera fitted to a scenario. It does not import ROS."""

import math
from pathlib import Path

import yaml

from leader_selection.resources import config_directory
from leader_selection.scenario.model import Scenario
from leader_selection.theory.vectors import mean

_ROOM = 8.0
"""A room is shown whole if its half diagonal is at most this many times the formation's reach."""


def reach(scenario: Scenario) -> float:
    """Return the radius of the formation, robots included, in m."""
    centre = mean(scenario.offsets)
    slots = zip(scenario.offsets, scenario.robots, strict=True)
    return max(0.3, *(math.dist(offset, centre) + robot.radius for offset, robot in slots))


def distance(scenario: Scenario) -> float:
    """Return the distance, in m, from which the camera sees the whole room or the whole group."""
    if room := _room(scenario):
        return 2.3 * room
    centre = mean(scenario.start.positions)
    spread = max(math.dist(position, centre) for position in scenario.start.positions)
    return max(3.8 * reach(scenario), 2.8 * spread)


def write_view(scenario: Scenario, folder: Path) -> Path:
    """Write the configuration into `folder`. The camera shows the room, or follows the group."""
    config = yaml.safe_load((config_directory() / "swarm.rviz").read_text(encoding="utf-8"))
    manager = config["Visualization Manager"]
    camera = manager["Views"]["Current"]
    camera["Distance"] = round(distance(scenario), 2)
    if _room(scenario):
        middle = [(low + high) / 2 for low, high in scenario.safety.bounds or ()]
        camera["Focal Point"].update(zip("XYZ", middle, strict=False))
        camera["Target Frame"] = "<Fixed Frame>"
    for display in manager["Displays"]:
        if "Marker Scale" in display:
            display["Marker Scale"] = round(0.1 * distance(scenario), 2)
    file = folder / "swarm.rviz"
    file.write_text(yaml.safe_dump(config, sort_keys=False), encoding="utf-8")
    return file


def _room(scenario: Scenario) -> float:
    """Return half the diagonal of the bounds, or 0 without any that are of a size to show."""
    room = math.hypot(*(high - low for low, high in scenario.safety.bounds or ())) / 2
    return room if room <= _ROOM * reach(scenario) else 0.0
