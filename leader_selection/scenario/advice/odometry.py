"""How far odometry carries a formation, and what keeps sightings from helping."""

import math
from collections.abc import Iterator
from itertools import combinations

from leader_selection.scenario.model import Scenario
from leader_selection.scenario.sections.agents import describe
from leader_selection.vehicle.robot import Robot
from leader_selection.vehicle.sensing import SCAN_REACH, TYPICAL_ODOMETRY, OdometryError

_MOST = 300
"""Robots among which the least gap is looked for. A larger formation repeats itself."""


def explain_odometry(scenario: Scenario) -> Iterator[str]:
    """Yield what `check` says of robots that count their wheels' turns, if there are any."""
    names, robots = scenario.names, scenario.robots
    drifting = [i for i, robot in enumerate(robots) if _drifts(robot, scenario)]
    if scenario.has_sightings and (corrected := _corrected(scenario)):
        yield f"Sightings correct the poses of {describe(names, corrected)}."
        if anchors := [i for i, robot in enumerate(robots) if robot.is_anchor]:
            yield f"The pose of {describe(names, anchors)} is trusted, and anchors the rest."
        else:
            yield (
                "They keep the shape, but the whole group still drifts and turns. To anchor it, "
                "give one robot a pose from AMCL or motion capture."
            )
    elif drifting:
        written = [robots[i].actual.odometry for i in drifting]
        error = OdometryError(
            *(max(abs(getattr(e, k)) for e in written) for k in ("scale", "turn"))
        )
        source = "as robots.actual.odometry has it"
        if not (error.scale or error.turn):
            error, source = TYPICAL_ODOMETRY, "as is usual"
        gap = _least_gap(scenario)
        yield (
            f"Nothing corrects the odometry of {describe(names, drifting)}. If it is off by "
            f"{error.scale:.1%} and {math.degrees(error.turn):.1f}° per metre, {source}, two "
            f"robots can use up their gap of {gap:.2f} m after {reach(gap, error):.1f} m. "
            "To go further, set robots.sightings."
        )


def reach(gap: float, error: OdometryError) -> float:
    """Return the distance d after which two robots that err opposite ways have closed `gap`.

    Driving straight, they are off by turn·d² across their way, and by 2·scale·d along it.
    """
    along = 2 * error.scale**2
    return gap / math.sqrt(along + math.hypot(along, error.turn * gap)) if gap else 0.0


def sighting_warnings(scenario: Scenario) -> Iterator[str]:
    """Yield each warning, with its remedy."""
    if not scenario.has_sightings:
        return
    if not (corrected := _corrected(scenario)):
        yield (
            "robots.sightings correct nothing, as every pose is trusted; for robots on odometry, "
            "set robots.pose.origin to start"
        )
    elif len(corrected) == scenario.size and scenario.world.known:
        yield (
            "no robot anchors the group, so it drifts against the walls that it is told of; give "
            "one robot a pose from AMCL or motion capture, or keep the run short"
        )
    slots = scenario.offsets
    if lonely := [
        i
        for i in corrected[:_MOST]
        if scenario.robots[i].sights_by("scan")
        and all(math.dist(slots[i], slot) > SCAN_REACH for k, slot in enumerate(slots) if k != i)
    ]:
        yield (
            f"a scan shows robots within {SCAN_REACH:g} m, and no slot is that near to that of "
            f"{describe(scenario.names, lonely)}; bring the slots closer"
        )


def _corrected(scenario: Scenario) -> list[int]:
    return [i for i, robot in enumerate(scenario.robots) if not robot.is_anchor]


def _drifts(robot: Robot, scenario: Scenario) -> bool:
    """A drone's pose may count from its start too, but it comes from satellites."""
    on_wheels = robot.kinematics.on_floor or scenario.dimension == 2
    return robot.actual.odometry != OdometryError() or (on_wheels and not robot.is_anchor)


def _least_gap(scenario: Scenario) -> float:
    bodies = list(zip(scenario.offsets, scenario.robots, strict=True))[:_MOST]
    gaps = (math.dist(a, b) - r.radius - s.radius for (a, r), (b, s) in combinations(bodies, 2))
    return max(min(gaps), 0.0)
