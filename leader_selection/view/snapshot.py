"""What the page draws: the `Setting`, which stands still, and a `Snapshot` of one instant.

The monitor sends both as JSON. Whatever cannot be drawn is refused with ValueError.
"""

import base64
import json
import math
import zlib
from collections.abc import Callable, Mapping
from dataclasses import asdict
from typing import Any, Literal, NamedTuple, TypeVar, get_args

import numpy as np
from numpy.typing import NDArray

from leader_selection.protocol.phase import Phase
from leader_selection.report.sample import Sighted
from leader_selection.scenario.model import GraphSchedule, Scenario
from leader_selection.theory.metric import Array
from leader_selection.world.grid import MOST_CELLS, Grid
from leader_selection.world.model import Box, Circle, World

Condition = Literal["well", "warned", "held", "silent", "unstopped"]
"""The last is that of an agent which does not know of the emergency stop."""
CONDITIONS: tuple[Condition, ...] = get_args(Condition)

_FARTHEST = 1e12
_T = TypeVar("_T")


class Setting(NamedTuple):
    """The part of a scenario that shows."""

    names: tuple[str, ...]
    solid: tuple[bool, ...]
    radii: tuple[float, ...]
    dimension: int
    frame: str
    graph: GraphSchedule
    world: World
    bounds: tuple[tuple[float, float], ...]
    fence: tuple[tuple[tuple[float, float], ...], ...] = ()
    """The corners of each of its polygons."""


class Incident(NamedTuple):
    """An entry of a summary's `incidents`."""

    code: str
    robots: tuple[str, ...]
    time: float
    until: float | None
    text: str

    def lasts_at(self, time: float) -> bool:
        """Return whether it has begun at `time`, and is not over."""
        return self.time <= time and (self.until is None or time < self.until)


class Snapshot(NamedTuple):
    """The swarm at one instant, in m, s and the fixed frame."""

    time: float
    phase: Phase
    leader: int | None
    positions: Array
    headings: Array | None
    slots: Array | None
    """The offsets d, where they are known."""
    conditions: tuple[Condition, ...]
    remarks: tuple[str, ...]
    """What is amiss with each robot, if anything."""
    reference: Array
    way: Array
    error: float
    formation_error: float
    problem: str = ""
    """What is amiss with the whole."""
    arrived: bool | None = None
    incidents: tuple[Incident, ...] = ()
    stopped: tuple[int, ...] = ()
    """The agents whose own status says that they hold the emergency stop."""
    uncertainties: tuple[float, ...] = ()
    """Each robot's, or none without sightings."""
    sightings: tuple[tuple[int, int], ...] = ()
    """Who sees whom."""
    away: tuple[int, ...] = ()
    """Those that are no members."""
    mission: str = ""
    """Where the mission stands, in words."""
    target: tuple[float, ...] = ()
    """The x, y, z and radius of what the group follows."""
    autopilots: tuple[str, ...] = ()
    """If drones take off from here: of each robot its mode, fix and battery, as far as known."""

    def with_sightings(self, sighted: Mapping[int, Sighted]) -> "Snapshot":
        """Return the same, with what the agents have said of their sightings."""
        if not sighted:
            return self
        size = len(self.conditions)
        stated = tuple(
            round(sighted[i].uncertainty, 4) if i in sighted else 0.0 for i in range(size)
        )
        pairs = tuple(
            (i, seen) for i, said in sorted(sighted.items()) for seen in sorted(said.sees)
        )
        return self._replace(uncertainties=stated, sightings=pairs)

    @property
    def heard(self) -> NDArray[np.bool_]:
        """For each robot, whether its position is of this instant."""
        return np.array([condition != "silent" for condition in self.conditions])

    @property
    def group(self) -> list[int]:
        """The robots that keep the formation or, if none does, all."""
        free = [i for i, condition in enumerate(self.conditions) if condition in ("well", "warned")]
        free = [i for i in free if i not in self.away]
        return free or list(range(len(self.conditions)))

    @property
    def centre(self) -> Array:
        """The mean position of the `group`."""
        return np.asarray(self.positions[self.group].mean(axis=0))


def setting_of(scenario: Scenario) -> Setting:
    """Return what shows of `scenario`."""
    return Setting(
        names=scenario.names,
        solid=tuple(robot.kinematics.solid for robot in scenario.robots),
        radii=tuple(robot.radius for robot in scenario.robots),
        dimension=scenario.dimension,
        frame=scenario.frame,
        graph=scenario.graph,
        world=scenario.world,
        bounds=scenario.safety.bounds or (),
        fence=scenario.safety.fence.polygons if scenario.safety.fence else (),
    )


def write_setting(run: str, setting: Setting) -> str:
    """Return the JSON of `setting`. `run` tells this run's messages from another's."""
    grid, shapes = setting.world.map, setting.world.obstacles
    world = {
        "map": grid and [grid.width, grid.height, grid.resolution, grid.origin, grid.packed],
        "obstacles": [asdict(shape) for shape in shapes],
    }
    graph = [setting.graph.cycle, setting.graph.period, setting.graph.range]
    weights = {"weights": setting.graph.weights} if setting.graph.weights else {}
    return _json({**setting._asdict(), "run": run, "graph": graph, "world": world, **weights})


def write_snapshot(run: str, snapshot: Snapshot) -> str:
    """Return the JSON of `snapshot`, with its vectors to a tenth of a millimetre."""
    incidents = [incident._asdict() for incident in snapshot.incidents]
    return _json({**snapshot._asdict(), "run": run, "incidents": incidents})


def read_incidents(entries: Any) -> tuple[Incident, ...]:
    """Return the `incidents` of a summary or a snapshot."""
    try:
        return tuple(map(_incident, entries))
    except (KeyError, TypeError, OverflowError) as error:
        raise ValueError(f"{type(error).__name__}: {error}") from error


def read_setting(text: str) -> tuple[str, Setting]:
    """Undo `write_setting`."""
    return _read(text, lambda keys: (str(keys["run"]), _setting(keys)))


def read_snapshot(text: str, run: str, size: int) -> Snapshot | None:
    """Undo `write_snapshot`, for a swarm of `size`. Return None if it is of another run."""
    return _read(text, lambda keys: _snapshot(keys, size) if keys["run"] == run else None)


def _json(keys: dict[str, Any]) -> str:
    return json.dumps(keys, separators=(",", ":"), default=lambda array: array.round(4).tolist())


def _read(text: str, build: Callable[[Any], _T]) -> _T:
    try:
        return build(json.loads(text))
    except (KeyError, TypeError, IndexError, OverflowError, RecursionError, zlib.error) as error:
        raise ValueError(f"{type(error).__name__}: {error}") from error


def _numbers(value: Any, *shape: int) -> Array:
    array = np.array(value, float).reshape(shape)
    if not (abs(array) < _FARTHEST).all():
        raise ValueError("a number is not finite, or is huge")
    return array


def _number(value: Any) -> float:
    return float(_numbers(value))


def _positive(value: Any) -> float:
    if (number := _number(value)) <= 0.0:
        raise ValueError(f"{number} is not positive")
    return number


def _pair(value: Any) -> tuple[float, float]:
    first, second = _numbers(value, 2).tolist()
    return first, second


def _index(value: Any, size: int) -> int:
    if not isinstance(value, int) or not 0 <= value < size:
        raise ValueError(f"there is no agent {value!r}")
    return value


def _words(value: Any, size: int) -> tuple[str, ...]:
    if len(value) != size or not size:
        raise ValueError(f"it lists {len(value)} agents, of {size}")
    return tuple(map(str, value))


def _setting(keys: Any) -> Setting:
    size, (cycle, period, reach), world = len(keys["names"]), keys["graph"], keys["world"]
    if bool(cycle) == (reach is not None) or keys["dimension"] not in (2, 3):
        raise ValueError("its graph or its dimension makes no sense")
    graph = GraphSchedule(
        tuple(tuple((_index(i, size), _index(j, size)) for i, j in edges) for edges in cycle),
        _positive(period) if cycle and period is not None else None,
        None if reach is None else _positive(reach),
        tuple(tuple(map(_positive, weights)) for weights in keys.get("weights", ())),
    )
    grid = _grid(*world["map"]) if world["map"] else None
    bounds = _numbers(keys["bounds"], keys["dimension"], 2) if keys["bounds"] else ()
    return Setting(
        names=_words(keys["names"], size),
        solid=tuple(map(bool, _numbers(keys["solid"], size))),
        radii=tuple(_numbers(keys["radii"], size).tolist()),
        dimension=keys["dimension"],
        frame=str(keys["frame"]),
        graph=graph,
        world=World(grid, tuple(map(_obstacle, world["obstacles"]))),
        bounds=tuple(map(_pair, bounds)),
        fence=tuple(tuple(map(_pair, corners)) for corners in keys.get("fence", ()) if corners),
    )


def _grid(width: int, height: int, resolution: float, origin: Any, packed: str) -> Grid:
    data = zlib.decompressobj().decompress(base64.b64decode(packed), MOST_CELLS)
    if not (isinstance(width, int) and isinstance(height, int) and width > 0 < height):
        raise ValueError("its map has no size")
    if len(data) != width * height:
        raise ValueError("its map is cut short")
    x, y, yaw = _numbers(origin, 3).tolist()
    return Grid(width, height, _positive(resolution), (x, y, yaw), data)


def _obstacle(keys: Any) -> Box | Circle:
    if "x" in keys:
        return Box(_pair(keys["x"]), _pair(keys["y"]), bool(keys["known"]))
    until = None if keys["until"] is None else _number(keys["until"])
    walk = _pair(keys["velocity"]), _number(keys["at"]), until
    return Circle(_pair(keys["centre"]), _number(keys["radius"]), bool(keys["known"]), *walk)


def _incident(keys: Any) -> Incident:
    until = None if keys["until"] is None else _number(keys["until"])
    robots = tuple(map(str, keys["robots"]))
    return Incident(str(keys["code"]), robots, _number(keys["time"]), until, str(keys["text"]))


def _snapshot(keys: Any, size: int) -> Snapshot:
    error, formation_error = float(keys["error"]), float(keys["formation_error"])
    conditions, stated = _words(keys["conditions"], size), keys["uncertainties"]
    return Snapshot(
        time=_number(keys["time"]),
        phase=Phase(keys["phase"]),
        leader=None if keys["leader"] is None else _index(keys["leader"], size),
        positions=_numbers(keys["positions"], size, 3),
        headings=_numbers(keys["headings"], size),
        slots=_numbers(keys["slots"], size, 3),
        conditions=tuple(CONDITIONS[CONDITIONS.index(word)] for word in conditions),
        remarks=_words(keys["remarks"], size),
        reference=_numbers(keys["reference"], 3),
        way=_numbers(keys["way"], -1, 3),
        error=error if math.isfinite(error) else math.nan,
        formation_error=formation_error if math.isfinite(formation_error) else math.nan,
        problem=str(keys["problem"]),
        arrived=None if keys["arrived"] is None else bool(keys["arrived"]),
        incidents=read_incidents(keys["incidents"]),
        stopped=tuple(_index(agent, size) for agent in keys["stopped"]),
        uncertainties=tuple(_numbers(stated, size).tolist()) if stated else (),
        sightings=tuple((_index(i, size), _index(j, size)) for i, j in keys["sightings"]),
        away=tuple(_index(agent, size) for agent in keys["away"]),
        mission=str(keys["mission"]),
        autopilots=_words(keys["autopilots"], size) if keys["autopilots"] else (),
        target=tuple(_numbers(keys["target"], 4).tolist()) if keys["target"] else (),
    )
