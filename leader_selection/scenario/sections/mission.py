"""From the key `mission`, or an operator's file, to steps that the swarm can take."""

import json
import os
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from leader_selection.errors import InputError, InputWarning
from leader_selection.scenario import mission as model
from leader_selection.scenario.itinerary import Situation, StepError, check_places, stages
from leader_selection.scenario.model import Scenario
from leader_selection.scenario.reading import limits
from leader_selection.scenario.reading.doubts import doubt
from leader_selection.scenario.reading.keys import MISSION
from leader_selection.scenario.reading.located_value import Entry, Node, listed
from leader_selection.scenario.reading.named_file import beside, placed_in
from leader_selection.scenario.reading.path_file import read_path
from leader_selection.scenario.reading.plan_file import Plan, plan_text, read_plan
from leader_selection.scenario.reading.text import read_text
from leader_selection.scenario.reading.yaml_nodes import parse
from leader_selection.scenario.sections.agents import Agents
from leader_selection.scenario.sections.fence import plan_fence
from leader_selection.scenario.sections.layout import read_shape, read_vectors
from leader_selection.scenario.sections.plan import Plans, plan_steps
from leader_selection.theory.vectors import Vector
from leader_selection.vehicle.robot import PoseLink
from leader_selection.world.fence import Fence

_EXTRAS = {
    "go": ("speed", "heading"),
    "through": ("speed",),
    "plan": ("speed",),
    "wait": (),
    "formation": (),
    "path": (),
    "follow": ("offset", "for"),
    "leave": ("park",),
    "join": (),
    "home": (),
}
"""Each kind of step, and the keys that may stand beside it."""

_Tables = Callable[[Entry], Any]
"""Gives the rows of the file that an entry names."""

SENT_BYTES = 200_000
"""Of the text that an operator sends. The master reads it between two ticks."""


def read_mission(
    section: Entry,
    scenario: Scenario,
    now: Situation | None,
    plans: Plans,
    tables: _Tables | None = None,
) -> model.Mission:
    """Return the mission, which is walked through from the group as it is `now`, if given."""
    items, steps, points = list[Entry](), list[model.Step](), 0
    for item in section["steps"]:
        for step in _steps(item, scenario, plans, tables or _table):
            if not (step == model.Home() and steps[-1:] == [step]):  # A plan may end with it too.
                items.append(item)
                steps.append(step)
        if len(steps) > limits.STEPS:
            item.fail(f"brings the steps over the limit of {limits.STEPS:,}; split the mission")
    for item, step in zip(items, steps, strict=True):
        rows = getattr(step, "rows", None) or getattr(step, "source", getattr(step, "places", ()))
        if (points := points + len(rows if isinstance(rows, tuple) else ())) > limits.PATH_POINTS:
            item.fail(
                f"brings the paths over the limit of {limits.PATH_POINTS:,} points; thin them"
            )
    mission = model.Mission(tuple(steps), section["repeat"].get(1))
    try:
        if now is not None:
            stages(scenario, mission, now)
    except StepError as error:
        items[error.index].fail(error.problem)
    return mission


def check_parks(section: Entry, scenario: Scenario) -> None:
    """Refuse a place for a low battery at which its robot cannot stand."""
    for i, robot in enumerate(scenario.robots):
        if robot.battery and (park := robot.battery.park):
            try:
                check_places(scenario, [park], None, "battery.park", i)
                if park[2] and scenario.dimension == 2:
                    raise InputError("battery.park has a z, but the dimension is 2; remove it")
            except InputError as error:
                section.fail(f"gives {scenario.names[i]} no place to park: {error}")


def pack_mission(file: str | os.PathLike[str]) -> tuple[str, str]:
    """Return the text of a mission's file and the files that it names, for `unpack_mission`.

    The file may be a plan. What a formation cannot do of one is an InputWarning.
    """
    if (path := Path(file)).suffix.lower() == ".plan":
        name, text = str(path), json.dumps([{"plan": path.name}], ensure_ascii=False)
    else:
        name, text = read_text(file, "mission")
    items = _section(text, name)["steps"]
    named = (entry for item in items for entry in (item["path"], item["follow"]["path"]))
    tables: dict[str, Any] = {x.value: _table(x) for x in named if isinstance(x.value, str)}
    for entry in (item["plan"] for item in items if item["plan"].given):
        tables[entry.value] = plan_text(path := beside(entry))
        for warning in read_plan(tables[entry.value], str(path)).warnings:
            warnings.warn(f"{path} {warning}", InputWarning, stacklevel=2)
    return text, json.dumps(tables)


def unpack_mission(
    text: str, tables: str, source: str, scenario: Scenario, now: Situation | None
) -> model.Mission:
    """Return the mission that an operator has sent. No file is read for it."""

    def table(entry: Entry) -> Any:
        try:
            rows = [[float(x) for x in row] for row in json.loads(tables or "{}")[entry.value]]
        except (KeyError, TypeError, ValueError, OverflowError, RecursionError):
            rows = []
        if len(rows) < 2 or any(len(row) not in (3, 4) for row in rows):
            entry.fail(
                "names a file that was not sent along; send the mission with `leader-selection "
                "mission FILE`, or write the rows as a list, such as [[0, 0, 0], [4, 1, 0]]"
            )
        return rows

    def plan(entry: Entry) -> Plan:
        try:
            sent = json.loads(tables or "{}")[entry.value][:]
        except (KeyError, TypeError, ValueError, RecursionError):
            entry.fail("was not sent along; send the mission with `leader-selection mission FILE`")
        with placed_in(entry):
            return read_plan(str(sent), entry.value)

    return read_mission(_section(text, source or "the mission"), scenario, now, plan, table)


def _section(text: str, source: str) -> Entry:
    """Take a bare list of steps, the section alone, or any file that has it under `mission`."""
    if len(text) > SENT_BYTES:
        raise InputError(
            f"{source}: is longer than the limit of {SENT_BYTES:,} characters; give the mission "
            "a file of its own, and its paths as CSV files"
        )
    node = parse(text, source)
    if isinstance(node.value, list):
        node = Node({"steps": (node, node)}, node.source, node.line)
    elif isinstance(node.value, dict) and "mission" in node.value:
        node = node.value["mission"][1]
    return MISSION.read(node, "mission")


def _table(entry: Entry) -> list[list[float]]:
    with placed_in(entry):
        return read_path(beside(entry))


def _steps(item: Entry, scenario: Scenario, plans: Plans, tables: _Tables) -> Iterator[model.Step]:
    if (kind := item.one_of(*_EXTRAS)) is None:
        item.fail(f"is no step; give it one of {listed(_EXTRAS, 'or')}")
    for key in item.value:
        if key not in (kind, *_EXTRAS[kind]):
            owners = (name for name, extras in _EXTRAS.items() if key in extras)
            item[key].fail(f"goes only with {listed(owners, 'or')}; remove it")
    steps = (
        _plan(item, scenario, plans) if kind == "plan" else [_step(item, kind, scenario, tables)]
    )
    for step in steps:
        if isinstance(step, model.Through) and (scenario.trail or scenario.world):
            # A convoy drives through goals anyway, and among walls each leg needs planning.
            yield from (model.Go(place, step.speed) for place in step.places)
        else:
            yield step


def _plan(item: Entry, scenario: Scenario, plans: Plans) -> list[model.Step]:
    entry, kept = item["plan"], scenario.safety.fence or Fence()
    fence = plan_fence(entry, plan := plans(entry), scenario.origin)
    if not ({*fence.inside} <= {*kept.inside} and {*fence.outside} <= {*kept.outside}):
        entry.fail(
            "has a fence that this swarm does not keep, and a running swarm cannot gain one; "
            f"start it with `safety: {{fence: {entry.value}}}` in the scenario of every computer, "
            "or remove the fence from the plan"
        )
    if plan.warnings:
        doubt(entry.node, entry.path, ". It ".join(plan.warnings))
    return plan_steps(item, plan, scenario)


def _step(item: Entry, kind: str, scenario: Scenario, tables: _Tables) -> model.Step:
    entry, dimension = item[kind], scenario.dimension
    match kind:
        case "go":
            if scenario.trail and item["heading"].given:
                item["heading"].fail("cannot turn a convoy, which keeps to its track; remove it")
            return model.Go(_place(entry, scenario), item["speed"].value, item["heading"].value)
        case "through":
            return model.Through(
                read_vectors(entry, dimension, scenario.origin), item["speed"].value
            )
        case "wait":
            return model.Wait(entry.value)
        case "formation":
            return _reform(entry, scenario)
        case "path":
            return model.TimedPath(_rows(entry, dimension, tables, needs_z=True))
        case "follow":
            return _follow(item, scenario, tables)
        case "leave":
            park = _place(item["park"], scenario) if item["park"].given else None
            return model.Leave(Agents.named(scenario.names).index(entry), park)
        case "home":
            if not entry.value:
                entry.fail("is false, which is no step; write true, or remove it")
            return model.Home()
    return model.Join(Agents.named(scenario.names).index(entry))


def _place(entry: Entry, scenario: Scenario) -> Vector:
    places = Entry([entry], entry.node, entry.path)
    return read_vectors(places, scenario.dimension, scenario.origin)[0]


def _reform(entry: Entry, scenario: Scenario) -> model.Reform:
    entry.one_of("offsets", "spacing", "radius")
    if (form := entry.one_of("offsets", "shape")) is None:
        entry.fail("has no shape and no offsets; write {shape: line, spacing: 0.6}")
    if form == "offsets":
        return model.Reform(offsets=read_vectors(entry["offsets"], scenario.dimension))
    return model.Reform(read_shape(entry, scenario.dimension, scenario.robots))


def _rows(entry: Entry, dimension: int, tables: _Tables, *, needs_z: bool) -> model.Rows:
    named = isinstance(entry.value, str)
    rows = tables(entry) if named else [[number.value for number in row] for row in entry]
    for k, (time, *place) in enumerate(rows):
        at = entry if named else entry.value[k]
        if not all(abs(x) <= limits.MAGNITUDE for x in place):
            at.fail(f"has a point beyond the limit of ±{limits.MAGNITUDE:g} m")
        if k and not 0.0 < round(time - rows[k - 1][0], 6) <= limits.PATH_SECONDS:
            at.fail(f"has the time {time:g} after {rows[k - 1][0]:g}; give seconds that rise")
        if needs_z and len(place) < dimension:
            at.fail("has no z, but the dimension is 3; give each point its height")
        if needs_z and any(place[dimension:]):
            at.fail("has a z, but the dimension is 2; remove it, or write no decimal comma")
    if rows[-1][0] - rows[0][0] > limits.PATH_SECONDS:
        entry.fail(f"lasts longer than the limit of {limits.PATH_SECONDS:,} s; give seconds")
    return tuple(
        (round(t - rows[0][0], 9), x, y, z[0] if z and dimension == 3 else 0.0)
        for t, x, y, *z in rows
    )


def _follow(item: Entry, scenario: Scenario, tables: _Tables) -> model.Follow:
    target, keys = item["follow"], item["follow"].scalars()
    sizes = {key: keys.pop(key) for key in ("radius", "timeout") if key in keys}
    if not item["offset"].given:
        item.fail("lacks the key 'offset'; say where the group keeps, as in offset: [-2, 0]")
    source: PoseLink | model.Rows
    if "path" in keys:
        for key in keys.keys() - {"path"}:
            target[key].fail("cannot go with path, which is a simulated target; remove one")
        source = _rows(target["path"], scenario.dimension, tables, needs_z=False)
    else:
        usual = {"TF": "/tf", "NamedPoseArray": "/poses"}.get(keys.get("type", ""))
        if usual and "child_frame_id" not in keys:
            target.fail("lacks the key 'child_frame_id'; give the target's frame or name")
        if not (topic := keys.get("topic", usual)):
            target.fail(
                "has no target; write {topic: /cart/odom, type: Odometry} or {path: cart.csv}"
            )
        source = PoseLink(**{"frame_id": scenario.frame, **keys, "topic": "/" + topic.lstrip("/")})
    offset = _place(item["offset"], scenario)
    return model.Follow(source, offset, item["for"].value, **sizes)


def write_mission(mission: model.Mission, dimension: int) -> dict[str, Any]:
    """Undo `read_mission`, with the paths written out."""

    def rows(path: model.Rows) -> list[list[float]]:
        return [list(row[: 1 + dimension]) for row in path]

    def keys(step: model.Step) -> dict[str, Any]:
        match step:
            case model.Go(place, speed, heading):
                return {"go": place[:dimension], "speed": speed, "heading": heading}
            case model.Through(places, speed):
                return {"through": [place[:dimension] for place in places], "speed": speed}
            case model.Wait(seconds):
                return {"wait": seconds}
            case model.Reform(shape, offsets):
                slots = {"offsets": [slot[:dimension] for slot in offsets]}
                return {"formation": slots if offsets else write_shape(shape)}
            case model.TimedPath(path):
                return {"path": rows(path)}
            case model.Follow(source, offset, seconds, radius, timeout):
                link = vars(source) if isinstance(source, PoseLink) else {"path": rows(source)}
                target = {key: x for key, x in link.items() if x and key != "origin"}
                target |= {"radius": radius, "timeout": timeout}
                return {"follow": target, "offset": offset[:dimension], "for": seconds}
            case model.Leave(agent, park):
                return {"leave": agent, "park": park and park[:dimension]}
            case model.Home():
                return {"home": True}
        return {"join": step.agent}

    steps = [{k: x for k, x in keys(step).items() if x is not None} for step in mission.steps]
    return {"repeat": mission.repeat, "steps": steps}


def write_shape(shape: model.NamedShape) -> dict[str, Any]:
    """Undo `read_shape`."""
    return {key: value for key, value in shape._asdict().items() if value}
