"""From latitude and longitude to metres, and the doubt about metres that look like degrees."""

import math
from collections.abc import Iterator, Sequence

from leader_selection.scenario.reading.located_value import Entry, Refusing
from leader_selection.theory.vectors import Vector
from leader_selection.world.geodesy import Origin

_FURTHEST = 100e3
"""Metres from the origin within which a place is believed."""

_DECIMALS = 4
"""Of a metre that are kept, so that computers which round apart still agree."""

_NEAR = 0.1
"""Degrees within which two places may belong to one flight."""

_FINE = 4
"""The decimals that a place in degrees needs, and one in metres has no use for."""

_FAR = 10.0
"""Without an origin, finer numbers under this are taken for a room's metres."""


def on_earth(
    entry: Refusing, origin: Origin | None, latitude: float, longitude: float, height: float
) -> Vector:
    """Return the place that `entry` gives in degrees, at `height` above the origin."""
    at = f"{latitude:.7g}, longitude: {longitude:.7g}"
    if origin is None:
        entry.fail(
            "is in degrees, but the scenario does not say where on Earth it is; add a place "
            f"nearby, such as `world: {{origin: {{latitude: {at}, altitude: 0}}}}`, with the "
            "ground's altitude"
        )
    if (distance := origin.distance(latitude, longitude)) > _FURTHEST:
        guesses = {
            "are latitude and longitude swapped, here or there?": (longitude, latitude),
            "check the sign of the latitude: south is negative": (-latitude, longitude),
            "check the sign of the longitude: west is negative": (latitude, -longitude),
        }
        near = (text for text, place in guesses.items() if origin.distance(*place) <= _FURTHEST)
        entry.fail(
            f"is at {{latitude: {at}}}, {distance / 1e3:,.0f} km from world.origin, over the limit "
            f"of {_FURTHEST / 1e3:g} km; {next(near, 'move the origin to where the robots are')}"
        )
    x, y, _ = origin.to_local(latitude, longitude, origin.altitude + height)
    return round(x, _DECIMALS) + 0.0, round(y, _DECIMALS) + 0.0, round(height, _DECIMALS)


def read_degrees(
    item: Entry, dimension: int, origin: Origin | None, height: float | None = None
) -> Vector:
    """Return the place of a mapping. In space it needs a height, unless there is a usual one."""
    if dimension == 2 and item["height"].value:
        item["height"].fail("leaves the plane, but the dimension is 2; remove it")
    if dimension == 3 and height is None and not item["height"].given:
        item.fail("lacks the key 'height'; add it, in m above world.origin")
    height = item["height"].get(height or 0.0)
    return on_earth(item, origin, item["latitude"].value, item["longitude"].value, height)


def mistaken_degrees(root: Entry, origin: Origin | None) -> Iterator[tuple[Entry, str]]:
    """Yield the first place of each key whose metres look like degrees, with what to say."""
    steps, fence = list(root["mission"]["steps"]), root["safety"]["fence"]
    polygons = [*fence["inside"], *fence["outside"]] if isinstance(fence.value, dict) else [fence]
    for group in (
        root["start"]["positions"],
        root["reference"]["waypoints"],
        [step[key] for step in steps for key in ("go", "park")],
        *(step["through"] for step in steps),
        *(polygon for polygon in polygons if isinstance(polygon.value, list)),
    ):
        items = [item for item in group if isinstance(item.value, list)]
        places = [(item.value[0].value, item.value[1].value) for item in items]
        for item, (x, y) in zip(items, places, strict=True):
            if degrees := _as_degrees(x, y, places, origin):
                yield (
                    item,
                    f"looks like degrees, but is read as {x:.10g} m along x and {y:.10g} m along "
                    f"y; for a place on Earth, write {{latitude: {degrees[0]:.10g}, longitude: "
                    f"{degrees[1]:.10g}}}" + ", and set world.origin" * (origin is None),
                )
                break


def _as_degrees(
    x: float, y: float, places: Sequence[tuple[float, float]], origin: Origin | None
) -> tuple[float, float] | None:
    """Return the latitude and longitude that x and y, among these `places`, may be meant as."""
    coarse = [round(number, _FINE - 1) == number for number in (x, y)]
    if origin is not None:
        zero = (origin.latitude, origin.longitude)
        telling = math.hypot(*zero) > _FAR or not any(coarse)
        near = (p for p in ((x, y), (y, x)) if telling and math.dist(p, zero) < _NEAR)
        return next(near, None) if x % 1 or y % 1 else None
    if any(coarse) or math.hypot(x, y) < _FAR or any(math.dist(p, (x, y)) > _NEAR for p in places):
        return None
    return next((p for p in ((x, y), (y, x)) if abs(p[0]) <= 90 and abs(p[1]) <= 180), None)
