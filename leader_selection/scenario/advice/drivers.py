"""Settings that are valid, but that a known driver takes badly."""

import itertools
import math
from collections.abc import Iterator

from leader_selection.scenario.model import Scenario
from leader_selection.scenario.sections.agents import describe
from leader_selection.scenario.sections.presets import traits
from leader_selection.vehicle.robot import PoseLink

_SHARED_TF = (
    ". A namespaced TurtleBot3 publishes frames such as tb0/base_link on /tf; for that, leave out "
    "robots.pose.topic and child_frame_id"
)
_REMAPPED_TF = (
    ". If each robot has a tf topic in its namespace, as under Nav2's launch files, add topic: tf "
    "and child_frame_id: base_link to robots.pose"
)


def amcl_advice(link: PoseLink) -> str:
    """Return why AMCL's topic is no source of poses, if `link` names it."""
    return (link.topic.rpartition("/")[2] == "amcl_pose") * (
        "AMCL publishes amcl_pose only after 0.25 m of travel, so the pose of a robot that stands "
        "is stale; read it from TF: pose: {type: TF, frame_id: map}" + _REMAPPED_TF
    )


def other_tf_advice(link: PoseLink) -> str:
    """Return, to follow a sentence, the way of sharing out TF that `link` does not follow."""
    return _REMAPPED_TF if link.topic == "/tf" else _SHARED_TF


def live_problem(scenario: Scenario) -> str | None:
    """Return why the scenario can be simulated, but not run with its drivers."""
    on_earth = [
        i
        for i, robot in enumerate(scenario.robots)
        if robot.driver == "hardware" and robot.pose.type == "GlobalPosition"
    ]
    needs = ["`world: {origin: {latitude: …, longitude: …, altitude: …}}`"] * (not scenario.origin)
    needs += ["`dimension: 3`"] * (scenario.dimension != 3)
    if not (on_earth and needs):
        return None
    who = describe(scenario.names, on_earth)
    return f"the poses of {who} are places on Earth, so a live run needs {' and '.join(needs)}"


def driver_warnings(scenario: Scenario) -> Iterator[str]:
    """Yield each warning, with its remedy."""
    driven = {i: robot for i, robot in enumerate(scenario.robots) if robot.driver != "built-in"}
    yield from {amcl_advice(robot.pose) for robot in driven.values()} - {""}
    kinds = {i: traits(robot) for i, robot in driven.items()}
    for caution in sorted({kind.caution for kind in kinds.values()} - {""}):
        meant = [i for i, kind in kinds.items() if kind.caution == caution]
        yield caution.format(names=describe(scenario.names, meant))
    if any(scenario.rate < kind.least_rate for kind in kinds.values()):
        yield f"a rate of {scenario.rate:g} is too few setpoints for a drone; set rate to 20"
    drones = [i for i, kind in kinds.items() if kind.takes_off]
    for i, j in itertools.combinations(drones, 2):
        apart = math.dist(scenario.offsets[i][:2], scenario.offsets[j][:2])
        if apart < driven[i].radius + driven[j].radius:
            yield (
                f"the slots of {describe(scenario.names, (i, j))} are above each other, and drones "
                "land straight down; change to a level formation before they land"
            )
            break
