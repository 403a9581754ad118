"""From a QGroundControl plan to a mission's steps."""

from collections.abc import Callable
from pathlib import Path

from leader_selection.scenario import mission as model
from leader_selection.scenario.model import Scenario
from leader_selection.scenario.reading.located_value import Entry
from leader_selection.scenario.reading.named_file import beside, placed_in
from leader_selection.scenario.reading.plan_file import Plan, Waypoint, plan_text, read_plan
from leader_selection.scenario.sections.places import on_earth
from leader_selection.theory.vectors import Vector
from leader_selection.world.polyline import telling

Plans = Callable[[Entry], Plan]
"""Gives the plan that an entry names."""

_IN_LINE = 0.05
"""Metres from a straight leg within which a waypoint, such as a camera's, adds nothing to it."""


def stored_plans() -> Plans:
    """Return what reads plans from their files, each once."""
    known: dict[Path, Plan] = {}

    def read(entry: Entry) -> Plan:
        if (path := beside(entry)) not in known:
            with placed_in(entry):
                known[path] = read_plan(plan_text(path), str(path))
        return known[path]

    return read


def plan_steps(item: Entry, plan: Plan, scenario: Scenario) -> list[model.Step]:
    """Return the steps. The group stops only to hold, or to change its speed."""
    if not (plan.waypoints or plan.home):
        rest = "".join(f". It {warning}" for warning in plan.warnings)
        item["plan"].fail(f"has no waypoint; add one in QGroundControl{rest}")
    steps: list[model.Step] = [model.Wait(plan.wait)] * bool(plan.wait)
    places: list[Vector] = []
    speeds = [item["speed"].get(waypoint.speed) for waypoint in plan.waypoints]
    for k, (waypoint, speed) in enumerate(zip(plan.waypoints, speeds, strict=True)):
        with placed_in(item["plan"]):
            places.append(_place(waypoint, scenario))
        if waypoint.hold or speeds[k + 1 : k + 2] != [speed]:
            steps.append(model.Through(tuple(places[i] for i in telling(places, _IN_LINE)), speed))
            steps += [model.Wait(waypoint.hold)] * bool(waypoint.hold)
            places = places[-1:]
    if plan.home and scenario.dimension == 2:
        item["plan"].fail("ends with a landing, but the dimension is 2; remove that item")
    return steps + [model.Home()] * plan.home


def _place(waypoint: Waypoint, scenario: Scenario) -> Vector:
    origin, height = scenario.origin, waypoint.altitude
    if origin and waypoint.above_sea:
        height -= origin.altitude
    height *= scenario.dimension == 3
    place = on_earth(waypoint.item, origin, waypoint.latitude, waypoint.longitude, height + 0.0)
    if origin and waypoint.above_sea and height < 0.0:
        waypoint.item.fail(
            f"is {waypoint.altitude:g} m above the sea, and so under world.origin at "
            f"{origin.altitude:g} m; mend that altitude, or give heights relative to the launch"
        )
    return place
