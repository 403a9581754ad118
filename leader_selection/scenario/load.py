"""From a file, or from Python values, to a scenario with every default and draw filled in."""

import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from leader_selection.errors import InputError
from leader_selection.scenario.advice.gains import PAPER_GAINS, choose_gains
from leader_selection.scenario.advice.options import held_reference, idle_seed
from leader_selection.scenario.advice.weight import choose_weight, worst_eigenvalue
from leader_selection.scenario.itinerary import at_the_start
from leader_selection.scenario.mission import NamedShape
from leader_selection.scenario.model import (
    EPSILON,
    Gains,
    Network,
    ReferenceSchedule,
    Scenario,
    Selection,
)
from leader_selection.scenario.overrides import overridden
from leader_selection.scenario.reading import limits
from leader_selection.scenario.reading.doubts import doubt, gathering
from leader_selection.scenario.reading.keys import SCENARIO, VERSION
from leader_selection.scenario.reading.located_value import Entry, Node, refuse
from leader_selection.scenario.reading.other_files import refuse_other_file
from leader_selection.scenario.reading.python_values import to_node, without_networkx
from leader_selection.scenario.reading.text import read_text
from leader_selection.scenario.reading.value_types import Number
from leader_selection.scenario.reading.yaml_nodes import parse
from leader_selection.scenario.sections.agents import Agents
from leader_selection.scenario.sections.draws import draw_velocities
from leader_selection.scenario.sections.faults import read_fault
from leader_selection.scenario.sections.fence import read_fence
from leader_selection.scenario.sections.fleet_file import add_starts, with_names
from leader_selection.scenario.sections.graph import read_graph
from leader_selection.scenario.sections.layout import (
    read_dimension,
    read_formation,
    read_safety,
    read_shape,
    read_start,
    read_vectors,
)
from leader_selection.scenario.sections.mission import check_parks, read_mission
from leader_selection.scenario.sections.own_parts import placed, read_law
from leader_selection.scenario.sections.places import mistaken_degrees
from leader_selection.scenario.sections.plan import stored_plans
from leader_selection.scenario.sections.robots import check_drifts, read_robots
from leader_selection.scenario.sections.sightings import check_planar
from leader_selection.scenario.sections.strategies import find_strategy
from leader_selection.scenario.sections.timing import (
    DURATION,
    default_timeout,
    read_duration,
    read_network,
    read_period,
    read_timeout,
    with_default_dwell,
    with_default_send,
)
from leader_selection.scenario.sections.world import read_origin, read_world
from leader_selection.theory.vectors import ZERO
from leader_selection.vehicle.robot import Robot

_ENDLESS_DRAWS = 1_000
_SPEED_SHARE = 0.8
"""Of the slowest robot's speed, what a reference may take. The rest keeps the formation."""


def load_scenario(
    source: str | os.PathLike[str] = "paper",
    *,
    strategy: str | None = None,
    duration: float | None = None,
    seed: int | None = None,
) -> Scenario:
    """Read a scenario file, or the shipped scenario of that name.

    `strategy`, `duration` and `seed` replace the file's before anything is drawn.
    Raises InputError, with the file, the line, the cause and the remedy.
    """
    name, text = read_text(source)
    options = (("selection.strategy", strategy), ("duration", duration), ("seed", seed))
    values = {key: to_node(x, f"--{key.split('.')[-1]}") for key, x in options if x is not None}
    return with_values(parse(text, name), values)


def with_values(document: Node, values: Mapping[str, Node]) -> Scenario:
    """Make a scenario from a document, with `values` in place of those under their dotted keys."""
    written = _written_duration(document) if "duration" in values else None
    return from_document(overridden(document, values), written)


def build_scenario(**keys: Any) -> Scenario:
    """Make a scenario from the keys of a file, as Python values. `graph` may be a networkx graph.

    Raises InputError, with the key, the cause and the remedy.
    """
    with gathering():
        return from_document(to_node(without_networkx(keys), "build_scenario"))


def from_document(document: Node, written_duration: float | None = None) -> Scenario:
    """Make a scenario from the nodes of a file or of Python values. Raises InputError.

    `written_duration` is the file's own, where an option has replaced it.
    """
    _check_version(document)
    refuse_other_file(document)
    with gathering() as doubts:
        document, places = with_names(document)
        root = SCENARIO.read(document, "")
        scenario = _minding_degrees(root, places)
    options = (*idle_seed(root, scenario), *held_reference(root, scenario, written_duration))
    return replace(scenario, doubts=(*doubts.texts(), *options))


def _minding_degrees(root: Entry, places: list[Entry]) -> Scenario:
    """Doubt metres that look like degrees. They may also be what an error comes from."""
    mistaken = list(mistaken_degrees(root, read_origin(root["world"])))
    for entry, problem in mistaken:
        doubt(entry.node, entry.path, problem)
    try:
        return _scenario(root, places)
    except InputError as error:
        for entry, problem in mistaken[:1]:
            raise InputError(f"{error}. Also, {entry.path} {problem}") from error
        raise


def _written_duration(document: Node) -> float | None:
    """Return the file's duration, or None if it has no end, or none that can be read."""
    if not isinstance(document.value, dict) or "duration" not in document.value:
        return DURATION
    try:
        return float(Number().read(document.value["duration"][1], "duration").value)
    except InputError:
        return None


def _scenario(root: Entry, places: list[Entry]) -> Scenario:
    agents = Agents(root["agents"])
    seed, rate = root["seed"].get(0), root["rate"].get(100.0)
    tick = 1.0 / rate
    duration = read_duration(root["duration"], tick)
    network = read_network(root["network"], tick)
    graph = read_graph(root["graph"], agents, seed, tick)
    world = read_world(root["world"])
    robots = read_robots(root["robots"], agents, tick, "world" if world.map is None else "map")
    dimension = read_dimension(root, robots)
    check_drifts(root["robots"], dimension)
    check_planar(root["robots"], robots, dimension)
    origin, plans = read_origin(root["world"]), stored_plans()
    safety = read_safety(root, dimension, read_fence(root, origin, plans))
    add_starts(root, places, dimension, safety)
    offsets = read_formation(root, agents, dimension, robots, safety)
    formation, mission = root["formation"], root["mission"]
    close_gaps, trail = (formation[key].get(False) for key in ("close_gaps", "trail"))
    redrawn = close_gaps and not formation["offsets"].given
    if trail and safety.together:
        formation["trail"].fail("bends the formation, which safety.together keeps rigid; drop one")
    prompt = mission.given or trail or safety.together  # A reference that lags would bend these.
    scenario = Scenario(
        names=agents.names,
        dimension=dimension,
        duration=duration,
        seed=seed,
        rate=rate,
        offsets=offsets,
        start=read_start(root, agents, dimension, robots, safety, offsets, world),
        graph=graph,
        reference=_reference(root, seed, duration, tick, dimension, robots, network),
        robots=robots,
        selection=_selection(root["selection"], agents, tick),
        propagation=root["propagation"].get("relay" if prompt else "consensus"),
        network=with_default_send(network, root["network"]["send"], agents.size, safety),
        faults=tuple(read_fault(item, agents) for item in root["faults"]),
        safety=safety,
        world=world,
        origin=origin,
        turn=root["formation"]["turn"].get(False),
        face_goal=root["formation"]["face_goal"].get(False),
        assign=root["formation"]["assign"].get("listed"),
        law=read_law(root["formation"]),
        trail=trail,
        close_gaps=close_gaps,
        shape=read_shape(formation, dimension, robots) if redrawn else NamedShape(),
        gains=Gains(*PAPER_GAINS, 1.0),
        default_dwell=root["selection"]["dwell"].value is None,
    )
    scenario = with_default_dwell(scenario)
    check_parks(root["robots"], scenario)
    if mission.given:
        scenario = replace(
            scenario, mission=read_mission(mission, scenario, at_the_start(scenario), plans)
        )
    return replace(scenario, gains=_gains(root["gains"], scenario))  # last: it may take seconds


def _check_version(document: Node) -> None:
    """Look at the version first: a later format's keys would only be reported as unknown."""
    if isinstance(document.value, dict) and "version" in document.value:
        node = document.value["version"][1]
        version = Number().read(node, "version").value
        if version > VERSION:
            problem = f"is {version:g}, but this release reads version {VERSION}"
            refuse(node, "version", f"{problem}; upgrade leader-selection")


def _reference(
    root: Entry,
    seed: int,
    duration: float | None,
    tick: float,
    dimension: int,
    robots: Sequence[Robot],
    network: Network,
) -> ReferenceSchedule:
    section = root["reference"]
    period = read_period(section["period"], 5.0, tick)
    speeds = [_SPEED_SHARE * robot.max_speed for robot in robots if robot.max_speed]
    form = section.one_of("velocities", "waypoints")
    if form and root["mission"].given:
        section[form].fail("cannot go with mission; keep one of the two")
    if form is None and not root["mission"].given:
        needed = math.inf if duration is None else math.ceil((duration - EPSILON) / period)
        count = int(min(needed, _ENDLESS_DRAWS if duration is None else limits.REFERENCES - 1))
        axes = 2 if any(robot.kinematics.on_floor for robot in robots) else dimension
        velocities = draw_velocities(seed, count, axes, min(speeds, default=None))
        velocities += (ZERO,) * (count < needed)  # when the draws run out, the group stops
    else:
        velocities = read_vectors(section["velocities"], dimension) or (ZERO,)
    latency = network.delay + network.jitter
    lapse = max(2.0, 2.0 * default_timeout(tick, latency))
    return ReferenceSchedule(
        period=period,
        velocities=velocities,
        timeout=read_timeout(section["timeout"], lapse, tick, latency),
        waypoints=read_vectors(section["waypoints"], dimension, read_origin(root["world"])),
        speed=section["speed"].get(round(min([0.5, *speeds]), 6)),
        tolerance=section["tolerance"].get(0.05),
    )


def _selection(section: Entry, agents: Agents, tick: float) -> Selection:
    with placed(section["strategy"]):
        find_strategy(section["strategy"].get("local"))
    period = read_period(section["period"], 0.05, tick)
    deputies = tuple(sorted({agents.index(item) for item in section["deputies"]}))
    return Selection(**{**section.scalars(), "period": period, "deputies": deputies})


def _gains(section: Entry, scenario: Scenario) -> Gains:
    size, graph, (k_p, k_u) = scenario.size, scenario.graph, choose_gains(scenario)
    k_p, k_u = section["k_p"].get(k_p), section["k_u"].get(k_u)
    k_n = section["k_n"].value or choose_weight(worst_eigenvalue(size, graph), k_p, k_u)
    return Gains(k_p, k_u, k_n)
