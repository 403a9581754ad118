"""Where things are: the dimension, the slots, the bounds and the start."""

from collections.abc import Sequence

from leader_selection.scenario.mission import NamedShape
from leader_selection.scenario.model import Safety, Start
from leader_selection.scenario.reading.located_value import Entry
from leader_selection.scenario.sections.agents import Agents
from leader_selection.scenario.sections.draws import draw_positions
from leader_selection.scenario.sections.own_parts import read_barriers
from leader_selection.scenario.sections.places import read_degrees
from leader_selection.scenario.sections.shapes import default_spacing, drawn, for_all
from leader_selection.scenario.sections.slots import SLACK, misfit, out_of_reach, overlap, split
from leader_selection.scenario.sections.world import read_origin
from leader_selection.theory.vectors import Vector
from leader_selection.vehicle.robot import Robot
from leader_selection.world.fence import Fence
from leader_selection.world.geodesy import Origin
from leader_selection.world.model import World


def read_dimension(root: Entry, robots: Sequence[Robot]) -> int:
    """Return the stated dimension, else that of the first offset or position, else the robots'."""
    level = any(robot.kinematics.on_floor or robot.sightings for robot in robots)
    source, dimension = root["dimension"], root["dimension"].get(2 if level else 3)
    vectors = [*root["formation"]["offsets"], *root["start"]["positions"]]
    vectors = [vector for vector in vectors if isinstance(vector.value, list)]
    if vectors and not source.given:
        source, dimension = vectors[0], len(vectors[0].value)
        if dimension == 3 and all(sum(x.node.after_comma for x in v) == 1 for v in vectors):
            source.fail("may hold a decimal comma; write a decimal point, or state the dimension")
    if dimension == 3 and all(robot.kinematics.on_floor for robot in robots):
        source.fail(f"puts only {robots[0].model} robots in space; they need dimension 2, [x, y]")
    return int(dimension)


def read_vectors(
    entry: Entry, dimension: int, origin: Origin | None = None, height: float | None = None
) -> tuple[Vector, ...]:
    """Return a list of vectors of the scenario's dimension, with z = 0 in the plane.

    Places in degrees need an `origin`, and are at any usual `height` unless they give one.
    """
    vectors = []
    for item in entry:
        if isinstance(item.value, dict):
            vectors.append(read_degrees(item, dimension, origin, height))
            continue
        numbers = [number.value for number in item]
        if len(numbers) != dimension:
            comma = any(number.node.after_comma for number in item)
            if not comma and len(numbers) < dimension:  # A comma in another may have set it.
                item.node.split_number = next(
                    filter(None, (x.node.split_number for x in entry)), ""
                )
            item.fail(
                f"has {len(numbers)} numbers, but the dimension is {dimension}; give {dimension}"
                + (", with no decimal comma" if comma else ", or set dimension")
            )
        vectors.append((numbers[0], numbers[1], numbers[2] if dimension == 3 else 0.0))
    return tuple(vectors)


def read_safety(root: Entry, dimension: int, fence: Fence | None) -> Safety:
    """Return the filters."""
    section = root["safety"]
    if section["keep_connected"].value and not root["graph"]["range"].given:
        section["keep_connected"].fail("needs graph.range, since no other graph can split; set it")
    box = section["bounds"]
    if box.value and len(box.value) != dimension:
        box.fail(f"has {len(box.value)} axes, but the dimension is {dimension}; give one for each")
    bounds = []
    for side in box:
        low, high = (number.value for number in side)
        if low >= high:
            side.fail(f"runs from {low:g} to {high:g}; put the lesser first")
        bounds.append((low, high))
    keys = section.scalars()
    keys |= {"bounds": tuple(bounds) or None, "barriers": read_barriers(section["barriers"])}
    keys["fence"] = fence
    return Safety(**keys)


def read_formation(
    root: Entry, agents: Agents, dimension: int, robots: Sequence[Robot], safety: Safety
) -> tuple[Vector, ...]:
    """Return slots that the robots can take."""
    section = root["formation"]
    section.one_of("offsets", "shape")
    source = section[section.one_of("offsets", "spacing", "radius") or "shape"]
    if section["offsets"].given:
        agents.check_count(source)
        offsets = read_vectors(source, dimension)
    else:
        members = read_members(root, agents) if section["close_gaps"].value else range(agents.size)
        slots = drawn(read_shape(section, dimension, robots), len(members), dimension)
        offsets = for_all(slots, members, agents.size, default_spacing([r.radius for r in robots]))
    source = source if source.given else section
    source.fail_on(
        out_of_reach(offsets, dimension)
        or overlap(offsets, "slots", agents.names, robots, safety)
        or misfit(offsets, robots, safety)
    )
    link_range = root["graph"]["range"]
    link_range.fail_on(
        split(offsets, "slots", agents.names, link_range.value, read_members(root, agents))
    )
    return offsets


def read_members(root: Entry, agents: Agents) -> list[int]:
    """Return the agents that `start.absent` leaves."""
    absent = root["start"]["absent"]
    if not (members := sorted({*range(agents.size)}.difference(map(agents.index, absent)))):
        absent.fail("names every agent; leave one in the group")
    return members


def read_start(
    root: Entry,
    agents: Agents,
    dimension: int,
    robots: Sequence[Robot],
    safety: Safety,
    offsets: Sequence[Vector],
    world: World,
) -> Start:
    """Return a start that breaks no safety rule."""
    section, link_range = root["start"], root["graph"]["range"]
    members = read_members(root, agents)
    placed = [_is_placed(robot) for robot in robots]
    if section.one_of("positions", "spread") == "positions":
        given = section["positions"]
        agents.check_count(given)
        positions = read_vectors(given, dimension, read_origin(root["world"]), 0.0)
        given.fail_on(overlap(positions, "starts", agents.names, robots, safety))
        for item, position, robot in zip(given, positions, robots, strict=True):
            wheeled = robot.kinematics.on_floor
            if wheeled and position[2]:
                item.fail("is off the floor, but the robot has wheels; make its z 0")
            for k, (low, high) in enumerate((safety.bounds or ())[: 3 - wheeled]):
                if not low - SLACK <= position[k] <= high + SLACK:
                    item.fail(f"is outside safety.bounds along {'xyz'[k]}; move it inside")
            if safety.fence and safety.fence.clearance(position) < -SLACK:
                item.fail("is outside safety.fence; move it inside")
        link_range.fail_on(split(positions, "starts", agents.names, link_range.value, members))
    else:
        seed, spread = root["seed"].get(0), start_spread(section, robots)
        positions = draw_positions(
            seed, offsets, spread, dimension, robots, safety, link_range.value, world
        )
        if safety.fence and safety.fence.clearances(positions).min() < -SLACK:
            root["safety"]["fence"].fail(
                "leaves out some of the slots, about which the starts are drawn; give "
                "start.positions inside it"
            )
    if section["headings"].given:
        agents.check_count(section["headings"])
    for item, robot, is_placed in zip(section["headings"], robots, placed, strict=False):
        if item.value and is_placed and robot.command.frame == "world":
            item.fail(
                "would turn this robot's poses but not its world-frame commands; write 0: "
                "a driver such as MAVROS keeps east and north however the robot stands"
            )
    headings = tuple(item.value for item in section["headings"]) or (0.0,) * agents.size
    leader = agents.index(section["leader"]) if section["leader"].given else members[0]
    if leader not in members:
        section["leader"].fail("is in start.absent; name a member")
    counted = any(robot.driver != "built-in" and robot.pose.origin == "start" for robot in robots)
    check = section["check"].get(section["positions"].given or counted)
    absent = tuple(sorted({*range(agents.size)}.difference(members)))
    return Start(positions, headings, leader, check, absent)


def start_spread(section: Entry, robots: Sequence[Robot]) -> float:
    """Return how far from their slots the starts are drawn."""
    # Nobody can stand a real robot on a drawn place, yet its odometry would count from there.
    return float(section["spread"].get(0.0 if any(map(_is_placed, robots)) else 1.0))


def _is_placed(robot: Robot) -> bool:
    return robot.driver == "hardware" and robot.pose.origin == "start"


def read_shape(section: Entry, dimension: int, robots: Sequence[Robot]) -> NamedShape:
    """Return the shape that a formation without offsets names."""
    shape = section["shape"].get("circle")
    if shape == "cube" and dimension == 2:
        section["shape"].fail("is a cube, which needs dimension 3; use a grid in the plane")
    if not section["radius"].given:
        return NamedShape(
            shape, section["spacing"].get(default_spacing([r.radius for r in robots]))
        )
    if shape != "circle":
        section["radius"].fail(f"goes only with a circle; give the {shape} a spacing")
    return NamedShape(shape, 0.0, section["radius"].value)
