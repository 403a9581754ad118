"""The world of a scenario: its walls and robots, on our floor or in a world of the user's."""

import math
from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import Element, indent, tostring

import yaml

from leader_selection.errors import InputError
from leader_selection.gazebo import sdf
from leader_selection.gazebo.bridge import bridge_entries
from leader_selection.gazebo.models import add_robot, has_gravity
from leader_selection.gazebo.proof import add_probe
from leader_selection.gazebo.release import Release
from leader_selection.gazebo.turtlebot3 import STEP, TurtleBot3
from leader_selection.gazebo.walls import add_walls
from leader_selection.scenario.model import Scenario
from leader_selection.writing import write_text

WORLD = "swarm"
"""The name of a world that is built from a scenario."""

_STEPS_PER_SECOND = 100.0
"""The least. Each step is also a message on /clock, which every node pays for."""

_TICKS_PER_CORE = 100.0
"""Control ticks that a core can carry each second, with their share of Gazebo and the bridge."""

_SLOWEST = 0.1
"""Below this real-time factor, the nodes would take the clock to stand still."""


class Choices(NamedTuple):
    """What the launch arguments put in place of our own."""

    world: Path | None = None
    turtlebot3: TurtleBot3 | None = None
    engine: str = ""
    """That renders the scans."""
    probe: bool = False
    """Whether to add the body by which our bridge proves the physics."""


_OURS = Choices()


def real_time_factor(scenario: Scenario, cores: int, most: float = 1.0) -> float:
    """Return how fast simulated time may run where it does not wait for agents that fall behind."""
    return min(most, max(_SLOWEST, _TICKS_PER_CORE * cores / (scenario.size * scenario.rate)))


def physics_step(rate: float) -> float:
    """Return the longest step, in s, that is at most 10 ms and divides a control tick."""
    return 1.0 / (rate * math.ceil(_STEPS_PER_SECOND / rate))


def world_sdf(
    scenario: Scenario, release: Release, speed: float = 1.0, choices: Choices = _OURS
) -> str:
    """Return the world as SDF. `speed` is its real-time factor. Raises InputError."""
    if choices.world is None:
        root = Element("sdf", version="1.8")
        world = _empty_world(root, scenario)
        # A Gazebo that cannot free one body of gravity lets a drone sink at g times the step.
        sinks = has_gravity(scenario) and scenario.dimension == 3
        step = STEP if choices.turtlebot3 or sinks else physics_step(scenario.rate)
        pace = {"max_step_size": step, "real_time_factor": speed}
        sdf.add(world, "physics", pace, name="default", type="ignored")
    else:
        root, world = sdf.read_sdf(choices.world, "world", release)
        _take_over(world, scenario, speed, choices.world)
    systems: dict[str, sdf.Tree] = {"Physics": {}, "UserCommands": {}, "SceneBroadcaster": {}}
    if any(robot.scan for robot in scenario.robots):
        systems["Sensors"] = {"render_engine": choices.engine or "ogre2"}
    for system, settings in systems.items():
        if sdf.find_system(world, system) is None:
            sdf.add_system(world, release, system, settings)
    if choices.engine and (sensors := sdf.find_system(world, "Sensors")) is not None:
        sdf.put(sensors, "render_engine", choices.engine)
    add_walls(world, scenario, with_map=choices.world is None)
    for index in range(scenario.size):
        add_robot(world, scenario, index, release, choices.turtlebot3)
    if choices.probe:
        add_probe(world, release)
    indent(root)
    return tostring(root, encoding="unicode") + "\n"


def write_world(
    scenario: Scenario,
    release: Release,
    folder: Path,
    speed: float = 1.0,
    choices: Choices = _OURS,
    root: str = "",
) -> tuple[Path, Path]:
    """Write the world and the bridge's list into `folder`, and return the two files."""
    world, bridge = folder / "world.sdf", folder / "bridge.yaml"
    write_text(world, world_sdf(scenario, release, speed, choices))
    entries = yaml.safe_dump(bridge_entries(scenario, release, root), sort_keys=False)
    write_text(bridge, entries)
    return world, bridge


def _empty_world(root: Element, scenario: Scenario) -> Element:
    """Append a world with a light and a floor."""
    gravity = has_gravity(scenario)
    world = sdf.add(root, "world", {"gravity": (0.0, 0.0, -9.81 if gravity else 0.0)}, name=WORLD)
    # No robot's name has a hyphen.
    sun = {"diffuse": (0.9, 0.9, 0.9, 1.0), "direction": (-0.4, 0.2, -0.9), "cast_shadows": "true"}
    far = {"pose": sdf.at(z=1000.0)}  # The window draws a green frame where a light is.
    sdf.add(world, "light", {**far, **sun}, name="the-sun", type="directional")
    model = sdf.add(world, "model", {"static": "true"}, name="the-floor")
    floor = sdf.add(model, "link", {}, name="floor")
    plane = {"plane": {"normal": (0, 0, 1), "size": (200, 200)}}
    # Robots that fly below z = 0, as the paper's do, show through it.
    sdf.add_visual(floor, "floor", sdf.at(), plane, (0.7, 0.7, 0.7, 1.0 if gravity else 0.5))
    if gravity:
        sdf.add_collision(floor, "floor", sdf.at(), plane, friction=1.0)
    return world


def _take_over(world: Element, scenario: Scenario, speed: float, file: Path) -> None:
    """Make a user's world fit for the swarm. It keeps its physics step."""
    taken = {child.get("name") for child in world.findall("model") + world.findall("light")}
    taken |= {(name.text or "").strip() for name in world.findall("include/name")}
    if clash := sorted(taken & set(scenario.namespaces), key=str):
        raise InputError(
            f"{file}: already holds {clash[0]!r}, and the launch adds a robot of that name; "
            "remove it from the world"
        )
    if world.find("physics") is None:
        sdf.add(world, "physics", {"max_step_size": STEP}, name="default", type="ignored")
    for physics in world.findall("physics"):
        sdf.put(physics, "real_time_factor", f"{speed:g}")
