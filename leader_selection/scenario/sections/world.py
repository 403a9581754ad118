"""From the key `world` to a map and obstacles."""

from leader_selection.scenario.reading.located_value import Entry
from leader_selection.scenario.reading.map_file import read_map
from leader_selection.scenario.reading.named_file import beside, placed_in
from leader_selection.world.geodesy import Origin
from leader_selection.world.grid import Grid, Point, unpack
from leader_selection.world.model import Box, Circle, World


def read_world(section: Entry) -> World:
    """Return the world, with the map's cells read in."""
    return World(_map(section["map"]), tuple(_obstacle(item) for item in section["obstacles"]))


def read_origin(section: Entry) -> Origin | None:
    """Return where on Earth the world is, if it says so."""
    return Origin(**section["origin"].scalars()) if section["origin"].given else None


def _map(entry: Entry) -> Grid | None:
    if entry.value is None:
        return None
    if isinstance(entry.value, str):
        with placed_in(entry):
            return read_map(beside(entry))
    x, y, yaw = (number.value + 0.0 for number in entry["origin"])
    width, height = (number.value for number in entry["size"])
    if (data := unpack(entry["cells"].value, width * height)) is None:
        entry["cells"].fail(
            f"is damaged, or not {width} by {height} cells; copy the scenario again, "
            "or give the path of the map's YAML file as world.map"
        )
    return Grid(width, height, entry["resolution"].value, (x, y, yaw), data)


def _obstacle(item: Entry) -> Circle | Box:
    shape, known = item.one_of("circle", "box"), item["known"].get(True)
    if shape is None:
        item.fail("has no shape; write {circle: [2, 1], radius: 0.3} or {box: [[4, 5], [-1, 1]]}")
    if shape == "box":
        for key in ("radius", "velocity", "at", "until"):
            if item[key].given:
                item[key].fail("goes only with a circle; remove it")
        sides = [(side.value[0].value, side.value[1].value) for side in item["box"]]
        for side, (low, high) in zip(item["box"], sides, strict=True):
            if low >= high:
                side.fail(f"runs from {low:g} to {high:g}; give each axis as [least, greatest]")
        return Box(sides[0], sides[1], known)
    if not item["radius"].given:
        item.fail("is a circle without a radius; add one, in m")
    centre, radius = _level(item["circle"]), item["radius"].value
    velocity = _level(item["velocity"]) if item["velocity"].given else (0.0, 0.0)
    if not any(velocity):
        for key in ("at", "until"):
            if item[key].given and not item["velocity"].given:
                item[key].fail("says when a circle moves; give it a velocity too")
        return Circle(centre, radius, known)
    if known:
        item["velocity"].fail("moves a circle that the agents take as fixed; add known: false")
    at, until = item["at"].get(0.0), item["until"].value
    if until is not None and until <= at:
        item["until"].fail(f"is {until:g} s, but the walk begins at {at:g} s; make it later")
    return Circle(centre, radius, known, velocity, at, until)


def _level(entry: Entry) -> Point:
    """Return x and y. A z means nothing to an obstacle that is as tall as the room."""
    numbers = list(entry)
    if len(numbers) == 3 and sum(number.node.after_comma for number in numbers) == 1:
        entry.fail("may hold a decimal comma; write a decimal point, and give only x and y")
    return numbers[0].value, numbers[1].value
