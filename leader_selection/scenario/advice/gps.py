"""What poses that wander mean for a formation's spacing and speed."""

import math
from collections.abc import Iterator

from leader_selection.scenario.advice.speed import allowed_spacing
from leader_selection.scenario.mission import Go, Through
from leader_selection.scenario.model import Scenario
from leader_selection.scenario.sections.agents import describe
from leader_selection.vehicle.wander import MARGIN


def explain_wander(scenario: Scenario) -> Iterator[str]:
    """Yield what the margin for `pose_wander` allows, or nothing if none is declared."""
    if not (wander := max(robot.pose_wander for robot in scenario.robots)):
        return
    yield (
        f"For a wander of {wander:g} m, a robot keeps a margin of {MARGIN * wander:.3g} m; more "
        "while it reports a greater uncertainty."
    )
    if scenario.safety.avoid_collisions and len(scenario.members) > 1:
        asked = _fastest(scenario)
        least, nearest, speed, needed = allowed_spacing(scenario, asked)
        effect = f"which allows {speed:.2f} m/s" if nearest >= least else "and will be widened"
        yield f"Slots must be {least:.1f} m apart. The nearest are {nearest:.1f} m apart, {effect}."
        if asked:
            yield f"The {asked:.3g} m/s that is asked needs {math.ceil(10 * needed) / 10:.1f} m."


def wander_warnings(scenario: Scenario) -> Iterator[str]:
    """Warn of simulated receivers that are worse than their agents are told."""
    robots = scenario.robots
    if worse := [i for i, r in enumerate(robots) if r.actual.wander.size > r.pose_wander]:
        size = max(robots[i].actual.wander.size for i in worse)
        yield (
            f"actual.wander of {describe(scenario.names, worse)} is larger than pose_wander, so "
            "the margins are too small, and the motion check may hold a healthy robot; set "
            f"robots.pose_wander to {size:g}"
        )


def _fastest(scenario: Scenario) -> float:
    """Return the greatest speed that the mission's goals or the reference ask for."""
    reference = scenario.reference
    if scenario.mission:
        goals = (step for step in scenario.mission.steps if isinstance(step, Go | Through))
        return max((step.speed or reference.speed for step in goals), default=0.0)
    return (
        reference.speed if scenario.steered else max(math.hypot(*v) for v in reference.velocities)
    )
