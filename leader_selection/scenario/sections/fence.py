"""From the key `safety.fence`, and the fences of plans, to polygons in metres."""

import math
from collections.abc import Sequence
from typing import Any

from leader_selection.scenario.reading import limits
from leader_selection.scenario.reading.located_value import Entry, Refusing
from leader_selection.scenario.reading.named_file import placed_in
from leader_selection.scenario.reading.plan_file import Plan
from leader_selection.scenario.sections.places import on_earth, read_degrees
from leader_selection.scenario.sections.plan import Plans
from leader_selection.world.fence import Fence
from leader_selection.world.geodesy import Origin
from leader_selection.world.grid import Point
from leader_selection.world.polygon import Polygon, area, circle, crossing

_SAME = 1e-6
"""Metres within which two corners are one."""

_THINNEST = 1e-3
"""Metres of mean width under which a polygon is a line."""


def read_fence(root: Entry, origin: Origin | None, plans: Plans) -> Fence | None:
    """Return the scenario's fence, with those of the plans that it names."""
    entry = root["safety"]["fence"]
    inside, outside = list[Polygon](), list[Polygon]()
    if isinstance(entry.value, list):
        inside.append(_written(entry, origin))
    elif isinstance(entry.value, dict):
        inside += (_written(item, origin) for item in entry["inside"])
        outside += (_written(item, origin) for item in entry["outside"])
    for named in (entry, *(step["plan"] for step in root["mission"]["steps"])):
        if isinstance(named.value, str):
            fence = plan_fence(named, plans(named), origin)
            if named is entry and not fence.polygons:
                entry.fail("names a plan that has no fence; draw one in QGroundControl")
            inside, outside = [*inside, *fence.inside], [*outside, *fence.outside]
    fence = Fence(tuple(dict.fromkeys(inside)), tuple(dict.fromkeys(outside)))
    if (corners := sum(map(len, fence.polygons))) > limits.CORNERS:
        entry.fail(f"has {corners:,} corners in all, over the limit of {limits.CORNERS:,}")
    return fence if fence.polygons else None


def plan_fence(entry: Entry, plan: Plan, origin: Origin | None) -> Fence:
    """Return that of the plan which `entry` names. It may have no polygon."""
    polygons: dict[bool, list[Polygon]] = {True: [], False: []}
    with placed_in(entry):
        for item, inclusion, places, radius in plan.zones:
            corners = [on_earth(item, origin, *place, 0.0)[:2] for place in places]
            if radius:
                ring = circle(corners[0], radius, within=inclusion)
                corners = [(round(x, 4), round(y, 4)) for x, y in ring]
            polygons[inclusion].append(_polygon(item, corners))
    return Fence(tuple(polygons[True]), tuple(polygons[False]))


def write_fence(fence: Fence) -> Any:
    """Undo `read_fence`."""
    if len(fence.inside) == 1 and not fence.outside:
        return fence.inside[0]
    return {"inside": fence.inside, "outside": fence.outside}


def _written(entry: Entry, origin: Origin | None) -> Polygon:
    def corner(item: Entry) -> Point:
        if isinstance(item.value, dict):
            return read_degrees(item, 2, origin)[:2]
        return item.value[0].value, item.value[1].value

    return _polygon(entry, list(map(corner, entry)))


def _polygon(place: Refusing, corners: Sequence[Point]) -> Polygon:
    """Drop a corner that is repeated at once, as the last often repeats the first."""
    if len(corners) > limits.CORNERS:
        place.fail(f"has {len(corners):,} corners, over the limit of {limits.CORNERS:,}")
    following = [*corners[1:], corners[0]]
    lengths = list(map(math.dist, corners, following))
    kept = [k for k, length in enumerate(lengths) if length > _SAME]
    polygon = tuple(corners[k] for k in kept)
    if sides := crossing(polygon):
        first, second = (f"from corner {kept[k]} to {(kept[k] + 1) % len(corners)}" for k in sides)
        place.fail(
            f"crosses or touches itself: the side {first} meets that {second}, counted from 0; "
            "list the corners in order round the edge"
        )
    if len(polygon) < 3 or 2 * abs(area(polygon)) < _THINNEST * sum(lengths):
        place.fail("encloses nothing; give at least three corners that are not in one line")
    return polygon
