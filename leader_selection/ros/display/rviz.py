"""RViz's configuration, with the camera fitted to a scenario. It does not import ROS."""

import math
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import yaml

from leader_selection.report.extent import floor_extent
from leader_selection.resources import config_directory
from leader_selection.ros.namespace import within
from leader_selection.scenario.model import Scenario
from leader_selection.theory.vectors import mean
from leader_selection.writing import write_text

_ROOM = 8.0
"""A room is shown whole if its half diagonal is at most this many times the formation's reach."""
_WIDEST_FLOOR = 10.0
"""A floor is shown whole if it is at most this many times as wide as the group's surroundings."""
_MOST_CELLS = 400
"""Along one side of the grid. More would only be haze on the horizon."""


def reach(scenario: Scenario) -> float:
    """Return the radius of the formation, robots included, in m."""
    centre = mean(scenario.offsets)
    slots = zip(scenario.offsets, scenario.robots, strict=True)
    return max(0.3, *(math.dist(offset, centre) + robot.radius for offset, robot in slots))


def distance(scenario: Scenario) -> float:
    """Return the distance, in m, from which the camera sees the whole room or the whole group."""
    if room := _room(scenario):
        return 2.3 * _half_diagonal(room)
    centre = mean(scenario.start.positions)
    spread = max(math.dist(position, centre) for position in scenario.start.positions)
    return max(3.8 * reach(scenario), 2.8 * spread)


def lettering(scenario: Scenario) -> float:
    """Return the height of text, in m: legible from the camera, but not larger than the group."""
    height = 0.024 * distance(scenario)
    return min(height, 0.3 * reach(scenario)) if scenario.world else height


def write_view(scenario: Scenario, folder: Path, root: str = "") -> Path:
    """Write the configuration into `folder`. The camera shows the room, or follows the group."""
    config = yaml.safe_load((config_directory() / "swarm.rviz").read_text(encoding="utf-8"))
    manager = config["Visualization Manager"]
    camera = manager["Views"]["Current"]
    camera["Distance"] = round(distance(scenario), 2)
    camera["Target Frame"] = within(root, camera["Target Frame"])
    for part in manager["Displays"] + manager["Tools"]:
        if "Topic" in part:
            part["Topic"]["Value"] = root + part["Topic"]["Value"]
    manager["Global Options"]["Fixed Frame"] = scenario.frame
    if scenario.world:
        camera["Pitch"] = 1.3  # From nearly above, as one reads a map.
    if room := _room(scenario):
        middle = [(low + high) / 2 for low, high in room]
        camera["Focal Point"].update(zip("XYZ", middle, strict=False))
        camera["Target Frame"] = "<Fixed Frame>"
    for display in manager["Displays"]:
        if "Marker Scale" in display:
            display["Marker Scale"] = round(4.2 * lettering(scenario), 2)
        if display["Name"] == "Grid":
            display["Cell Size"], display["Plane Cell Count"] = _grid(scenario)
        if display["Name"] == "Way":
            display["Line Width"] = round(max(display["Line Width"], 0.15 * lettering(scenario)), 2)
        if display["Name"] == "Map":  # Without a map it would show a warning.
            display["Enabled"] = scenario.world.map is not None
    file = folder / "swarm.rviz"
    write_text(file, yaml.safe_dump(config, sort_keys=False))
    return file


def _grid(scenario: Scenario) -> tuple[int, int]:
    """Return the side of a cell, in m, and their number: enough to reach from the origin to all.

    The side is a power of ten, and the camera sees at most some thirty cells across.
    """
    cell = 10 ** max(0, math.ceil(math.log10(distance(scenario) / 30)))
    places = [*scenario.start.positions, *scenario.goals]
    ends = [place[axis] for place in places for axis in (0, 1)]
    ends += [end for side in _fenced(scenario) for end in side]
    wanted = 2 * math.ceil((max(map(abs, ends)) + distance(scenario)) / cell)
    return cell, min(max(100, wanted), _MOST_CELLS)


def _fenced(scenario: Scenario) -> Sequence[tuple[float, float]]:
    """Return the range of x and of y within the fence, or nothing if no fence encloses them."""
    fence = scenario.safety.fence
    corners = [corner for polygon in (fence.inside if fence else ()) for corner in polygon]
    return [(min(axis), max(axis)) for axis in zip(*corners, strict=True)]


def _room(scenario: Scenario) -> Sequence[tuple[float, float]]:
    """Return the bounds or the fence if of a size to show, else the floor's, else nothing."""
    for room in (scenario.safety.bounds, _fenced(scenario)):
        if room and _half_diagonal(room) <= _ROOM * reach(scenario):
            return room
    if not scenario.world:
        return ()
    low, high = floor_extent(scenario, np.array(scenario.start.positions), _WIDEST_FLOOR)
    return list(zip(low.tolist(), high.tolist(), strict=True))


def _half_diagonal(room: Sequence[tuple[float, float]]) -> float:
    return math.hypot(*(high - low for low, high in room)) / 2
