"""Gazebo's window: its layout, and a camera that frames the group."""

import math
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from leader_selection.gazebo.sdf import Tree, add, fill
from leader_selection.scenario.model import Scenario
from leader_selection.theory.vectors import mean

_SIZE = {"width": 1100, "height": 800}
"""Pixels."""
_FIELD = 1.0
"""The horizontal field of view, in rad. Gazebo's own 90° makes the robots in the middle tiny."""
_PITCH = 0.95
"""How far the camera looks down, in rad: steeply enough to see over a wall."""
_DISTANCE = 3.3
"""In radii of the group. It then fills most of the picture's height, with room to stray."""
_AROUND = 0.3
"""Metres of floor to show around the group, at the least."""

_UNSEEN = ("GzSceneManager", "InteractiveViewControl", "CameraTracking", "MarkerManager")
"""The plugins that fill the scene and move the camera."""


def group_radius(scenario: Scenario) -> float:
    """Return the radius, in m, that holds the group at its start and in its formation."""
    shapes = (scenario.start.positions, scenario.offsets)
    reach = max(math.dist(point, mean(shape)) for shape in shapes for point in shape)
    return reach + max(robot.radius for robot in scenario.robots) + _AROUND


def camera_pose(scenario: Scenario) -> tuple[float, ...]:
    """Return x, y, z, roll, pitch and yaw. It looks along y, so x runs to the right as on a map."""
    (x, y, z), distance = mean(scenario.start.positions), _DISTANCE * group_radius(scenario)
    back, up = distance * math.cos(_PITCH), distance * math.sin(_PITCH)
    return x, y - back, z + up, 0.0, _PITCH, math.pi / 2


def window_config(scenario: Scenario) -> str:
    """Return the file for `gz sim --gui-config`. It has no pause button: the bridge holds time."""
    root = Element("config")
    add(root, "window", {**_SIZE, "dialog_on_exit": "false"})
    scene = {
        "engine": "ogre2",
        "scene": "scene",
        "ambient_light": (0.4, 0.4, 0.4),
        "background_color": (0.8, 0.8, 0.8),
        "camera_pose": camera_pose(scenario),
        "horizontal_fov": math.degrees(_FIELD),
    }
    _plugin(root, "MinimalScene", scene, state="docked")
    for name in _UNSEEN:
        _plugin(root, name, {}, state="floating", width=5, height=5)
    clock = dict.fromkeys(("sim_time", "real_time", "real_time_factor"), "true")
    panel = _plugin(root, "WorldStats", clock, state="floating", width=290, height=110, z=1)
    anchors = SubElement(panel, "anchors", target="MinimalScene")
    for edge in ("right", "bottom"):
        SubElement(anchors, "line", own=edge, target=edge)
    indent(root)
    return '<?xml version="1.0"?>\n' + "".join(tostring(part, encoding="unicode") for part in root)


def _plugin(root: Element, name: str, settings: Tree, **properties: str | int) -> Element:
    """Append a plugin, and return the element that places it."""
    plugin = SubElement(root, "plugin", filename=name, name=name)
    panel = add(plugin, "gz-gui", {"title": name})
    SubElement(panel, "property", key="showTitleBar", type="bool").text = "false"
    for key, value in properties.items():
        kind = "string" if isinstance(value, str) else "double"
        SubElement(panel, "property", key=key, type=kind).text = str(value)
    fill(plugin, settings)
    return panel
