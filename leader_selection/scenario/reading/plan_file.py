"""QGroundControl's .plan file: what a formation can do of it, still in degrees."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from leader_selection.errors import InputError
from leader_selection.scenario.reading import limits
from leader_selection.scenario.reading.json_file import Json, parse_json
from leader_selection.scenario.reading.located_value import listed, shown
from leader_selection.scenario.reading.text import decode
from leader_selection.world.geodesy import Origin

# MAVLink's MAV_CMD.
_WAYPOINT, _LOITER, _CIRCLE, _LOITER_TIME, _RETURN, _LAND, _TAKE_OFF = range(16, 23)
_LOITER_TO_HEIGHT, _SPLINE, _VTOL_TAKE_OFF, _VTOL_LAND, _DELAY, _SPEED = 31, 82, 84, 85, 93, 178
_HOLDS = (_WAYPOINT, _LOITER_TIME, _SPLINE)
_PLACES = (*_HOLDS, _LOITER, _CIRCLE, _LOITER_TO_HEIGHT, _TAKE_OFF, _VTOL_TAKE_OFF)
_OTHERS = {
    "a camera command": (200, 202, 203, 206, 214, 530, 531, 532, 2000, 2001, 2500, 2501),
    "a gimbal command": (204, 205, 1000, 1001),
    "a region of interest": (195, 196, 197, 201),
    "a servo or a gripper": (181, 182, 183, 184, 187, 211),
    "a yaw": (115,),
    "a jump, for which there is mission.repeat": (177,),
    "a VTOL transition": (3000,),
    "the start of a landing": (189,),
}

# MAVLink's MAV_FRAME, and QGroundControl's AltitudeMode for a height that it has worked out.
_ABOVE_SEA, _ABOVE_HOME, _ABOVE_TERRAIN, _FROM_TERRAIN = (0, 5), (3, 6), (10, 11), 3

_VERSIONS = {"survey": (4, 5), "CorridorScan": (2, 3)}
"""Those in which a pattern holds its waypoints."""

_AT_HOME = 10.0
"""Metres from the planned home within which a landing is one at home."""

_NAMED = 3
"""Items of one kind that a warning names."""


class Waypoint(NamedTuple):
    """A place, how fast the group goes there, and how long it stays."""

    item: Json
    latitude: float
    longitude: float
    altitude: float
    above_sea: bool
    """Else the altitude is above the ground at the start."""
    speed: float | None
    hold: float


class Zone(NamedTuple):
    """A polygon of the fence, or a circle about one place."""

    item: Json
    inclusion: bool
    places: list[tuple[float, float]]
    radius: float = 0.0


@dataclass
class Plan:
    """What the file asks for."""

    waypoints: list[Waypoint] = field(default_factory=list)
    wait: float = 0.0
    """Seconds before the first waypoint."""
    home: bool = False
    zones: list[Zone] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    """Each follows the file's name."""


def plan_text(path: Path) -> str:
    """Return what the file holds. Raises InputError."""
    try:
        with path.open("rb") as file:
            data = file.read(limits.PLAN_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}; name a file that you can read") from error
    if len(data) > limits.PLAN_BYTES:
        raise InputError(f"{path}: is larger than the limit of {limits.PLAN_BYTES:,} bytes")
    text = decode(data).replace("\ufeff", "").rstrip("\x1a\0")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def read_plan(text: str, source: str) -> Plan:
    """Return the plan. Raises InputError, with the line or the path in the JSON."""
    try:
        if text.startswith("QGC WPL"):
            raise InputError(f"{source}:1: is a list of waypoints, and no plan")
        root = parse_json(text, source)
        root.at("fileType").one_of("Plan")
        root.at("version").one_of(1)
        plan = _Items(root.at("mission")).plan
        plan.zones += _zones(root.at("geoFence"))
        rally = root.at("rallyPoints")
        if rally.value and rally.at("points").items():
            plan.warnings.append("has rally points, which are left out: each drone has its home")
    except InputError as error:
        raise InputError(f"{error}; open it in QGroundControl, and save it again") from error
    return plan


class _Items:
    """Takes a mission's items in order."""

    def __init__(self, mission: Json) -> None:
        self.plan = Plan()
        self._mission, self._over = mission, False
        mission.at("version").one_of(2)
        speeds = (mission.at(key).number_or(0.0) for key in ("hoverSpeed", "cruiseSpeed"))
        self._speed = self._usual_speed = next((x for x in speeds if x > 0.0), None)
        self._left_out: dict[str, list[str]] = defaultdict(list)
        self._flat: list[str] = []
        if mission.at("items").value is None:
            mission.at("items").wrong("a list")
        for top in mission.at("items").items():
            self._at = top.path.removeprefix("mission.")
            if self._over:
                self._leave_out("what follows the end of the flight")
            for item in () if self._over else self._simple(top):
                self._take(item)
        if kinds := [f"{what} ({_few(where)})" for what, where in self._left_out.items()]:
            self.plan.warnings.append(
                f"has items that a formation cannot do, which are left out: {'; '.join(kinds)}"
            )
        if self._flat:
            self.plan.warnings.append(
                f"has heights above the terrain ({_few(self._flat)}), which is taken to be level "
                "with world.origin; on a slope, choose Calculated Above Terrain in QGroundControl"
            )

    def _leave_out(self, what: str) -> None:
        self._left_out[what].append(self._at)

    def _simple(self, item: Json) -> list[Json]:
        """Return the simple items that `item` stands for."""
        item.at("type").one_of("SimpleItem", "ComplexItem")
        if item.at("type").value == "SimpleItem":
            return [item]
        if not isinstance(kind := item.at("complexItemType").value, str):
            item.at("complexItemType").wrong("the name of a pattern")
        if kind in _VERSIONS:
            item.at("version").one_of(*_VERSIONS[kind])
            return item.at("TransectStyleComplexItem").at("Items").items(1)
        self._leave_out(f"the pattern {shown(kind)}")
        if kind.endswith("LandingPattern"):
            self.plan.home = self._over = True
        return []

    def _take(self, item: Json) -> None:
        command, plan = item.at("command").number(0, 65535), self.plan
        if item.at("coordinate").value is None:
            params = item.at("params").items(7)
        else:  # as up to QGroundControl 3.2
            params = item.at("params").items(4)[:4] + item.at("coordinate").items(3)
        first = params[0].number_or(0.0)
        if command in _PLACES:
            self._visit(item, command, params)
        elif command in (_LAND, _VTOL_LAND):
            self._land(item, params)
        elif command == _RETURN:
            plan.home = self._over = True
        elif command == _DELAY and first >= 0.0:
            self._wait(first)
        elif command == _SPEED and first in (0, 1):  # Through the air, or over the ground.
            speed = params[1].number_or(-1.0)
            self._speed = (
                speed if speed > 0.0 else self._usual_speed if speed == -2 else self._speed
            )
        else:
            names = (name for name, commands in _OTHERS.items() if command in commands)
            self._leave_out(next(names, f"MAVLink's command {command:g}"))

    def _visit(self, item: Json, command: float, params: list[Json]) -> None:
        altitude, waypoints = self._altitude(item, params[6]), self.plan.waypoints
        # Without a place it means the present one. The group climbs before it sets out anyway.
        if place := _place(params) or (waypoints and waypoints[-1][1:3]):
            waypoints.append(Waypoint(item, place[0], place[1], *altitude, self._speed, 0.0))
        if command in _HOLDS:
            self._wait(max(params[0].number_or(0.0), 0.0))
        if command == _CIRCLE:
            self._leave_out("circling")
        if command == _WAYPOINT and params[3].number_or(0.0):
            self._leave_out("a yaw")
        self._over = command == _LOITER

    def _altitude(self, item: Json, given: Json) -> tuple[float, bool]:
        """Return it, and whether it is above the sea."""
        item.at("frame").one_of(*_ABOVE_SEA, *_ABOVE_HOME, *_ABOVE_TERRAIN)
        frame = item.at("frame").value
        if given.value is None and item.at("AltitudeMode").value == _FROM_TERRAIN:
            frame, given = _ABOVE_TERRAIN[0], item.at("Altitude")  # It had no map of the terrain.
        if frame in _ABOVE_TERRAIN:
            self._flat.append(self._at)
        return given.number(-1e4, 1e4), frame in _ABOVE_SEA

    def _wait(self, seconds: float) -> None:
        if waypoints := self.plan.waypoints:
            waypoints[-1] = waypoints[-1]._replace(hold=waypoints[-1].hold + seconds)
        else:
            self.plan.wait += seconds

    def _land(self, item: Json, params: list[Json]) -> None:
        """Fly over the place, unless it is home, and then go home."""
        waypoints, place = self.plan.waypoints, _place(params)
        home = _degrees(self._mission.at("plannedHomePosition").items(2))
        if not (place and Origin(*home).distance(*place) <= _AT_HOME):
            self._leave_out("a landing away from home, where the drones land instead")
            if place and waypoints:
                waypoints.append(Waypoint(item, *place, *waypoints[-1][3:5], self._speed, 0.0))
        self.plan.home = self._over = True


def _few(paths: list[str]) -> str:
    return listed(dict.fromkeys(paths), most=_NAMED)


def _place(params: list[Json]) -> tuple[float, float] | None:
    given = any(param.number_or(0.0) for param in params[4:6])
    return _degrees(params[4:6]) if given else None


def _degrees(pair: list[Json]) -> tuple[float, float]:
    return pair[0].number(-90, 90), pair[1].number(-180, 180)


def _zones(fence: Json) -> Iterator[Zone]:
    if fence.value is None:
        return
    fence.at("version").one_of(1, 2)
    if corners := fence.at("polygon").items():  # version 1
        yield Zone(fence.at("polygon"), True, [_degrees(corner.items(2)) for corner in corners])
    for item in fence.at("polygons").items():
        places = [_degrees(corner.items(2)) for corner in item.at("polygon").items(3)]
        yield Zone(item, _inclusion(item), places)
    for item in fence.at("circles").items():
        centre, radius = (item.at("circle").at(key) for key in ("center", "radius"))
        yield Zone(item, _inclusion(item), [_degrees(centre.items(2))], radius.number(0.1, 1e5))


def _inclusion(item: Json) -> bool:
    item.at("inclusion").one_of(True, False)
    return bool(item.at("inclusion").value)
