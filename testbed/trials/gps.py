"""Drones of the preset px4 on poses that wander, in the simulator, judged by true positions."""

import itertools
import math
from collections.abc import Callable
from typing import Any, NamedTuple

from leader_selection import build_scenario
from leader_selection.protocol.causes import Code
from leader_selection.scenario.model import Scenario
from leader_selection.sim.distributed import Simulation
from leader_selection.theory.vectors import mean, subtract
from leader_selection.vehicle.motion import Pose

HEIGHT = 15.0

FAULTS = {
    "frozen pose": {"at": 10, "frozen_pose": 1},
    "fall": {"at": 10, "fall": 1},
    "stuck": {"at": 10, "stuck": 1},
    "pose turned by 90°": {"at": 10, "turned_pose": 1, "offset": math.pi / 2},
    "pose turned by 180°": {"at": 10, "turned_pose": 1, "offset": math.pi},
    "jump of 5 m": {"at": 10, "jump_pose": 1, "offset": 5},
}
"""Each strikes the drone that flies ahead of the first."""

Receive = Callable[[int, float, Pose], Pose]
"""Given a drone's index, the run's time and its pose, returns the pose that its agent gets."""


def square(spacing: float, **keys: Any) -> Scenario:
    """Return four drones that start in a square. `keys` add to the scenario's, or replace them."""
    corners = [[x * spacing / 2, y * spacing / 2] for x, y in ((-1, -1), (1, -1), (1, 1), (-1, 1))]
    given = {
        "agents": 4,
        "dimension": 3,
        "rate": 20,
        "formation": {"offsets": [[*corner, 0] for corner in corners]},
        "start": {"positions": [[*corner, HEIGHT] for corner in corners]},
        "safety": {"avoid_collisions": True},
        "robots": {"preset": "px4", **keys.pop("robots", {})},
    }
    return build_scenario(**given | keys)


def survey(lanes: int, length: float = 100.0, speed: float = 3.0) -> dict[str, Any]:
    """Return a mission that flies to and fro along x, on lanes that are 30 m apart."""
    ends = [(length * ((k + 1) // 2 % 2), 30.0 * (k // 2)) for k in range(1, 2 * lanes)]
    return {"steps": [{"go": [x, y, HEIGHT], "speed": speed} for x, y in ends]}


def circuit(seconds: float, speed: float = 3.0) -> dict[str, Any]:
    """Return a reference that turns left every 30 s, and stands after so many `seconds`."""
    sides = itertools.cycle([[speed, 0, 0], [0, speed, 0], [-speed, 0, 0], [0, -speed, 0]])
    return {"period": 30, "velocities": [*itertools.islice(sides, round(seconds / 30)), [0, 0, 0]]}


def reporting(uncertainty: float) -> Receive:
    """Return receivers that all report this `uncertainty`."""
    return lambda _index, _time, pose: pose._replace(uncertainty=uncertainty)


class Flight(NamedTuple):
    """What came of one run."""

    closest: float
    """The least distance between two drones' centres, in m."""
    formation_error: float
    """The RMS distance from the slots about their centre, as a mean over time."""
    speed: float
    """That of the centre over its fastest 10 s."""
    held: dict[int, tuple[float, Code]]
    """When and why each drone was first held."""
    doubted: dict[int, float]
    """When the motion check first doubted each."""
    warnings: set[str]
    """The codes of the agents' warnings."""
    finished: float | None
    """When the mission ended."""
    world: Simulation


def fly(scenario: Scenario, receive: Receive | None = None) -> Flight:
    """Simulate `scenario` to its end."""
    world = Simulation(scenario)
    for i, body in enumerate(world.bodies if receive else ()):
        body.measure = lambda now, i=i, own=body.measure: receive(i, world.time, own(now))
    closest, errors, centres, finished = math.inf, [], [], None
    held, doubted, warnings = {}, {}, set()
    for _ in range(round(scenario.duration * scenario.rate)):
        sample = world.step()
        places = sample.positions
        closest = min(closest, *itertools.starmap(math.dist, itertools.combinations(places, 2)))
        anchors = list(map(subtract, places, scenario.offsets))
        centres.append(centre := mean(anchors))
        errors.append(math.sqrt(sum(math.dist(x, centre) ** 2 for x in anchors) / len(anchors)))
        for i, agent in enumerate(world.agents):
            if agent.senses.check.doubted:
                doubted.setdefault(i, sample.time)
            if i in sample.held:
                held.setdefault(i, (sample.time, sample.held[i].code))
            warnings.update(str(cause.code) for cause in agent.senses.warnings(running=True))
        if finished is None and sample.progress.bookmark.ending:
            finished = sample.time
    span = round(10 * scenario.rate)
    speed = max(map(math.dist, centres, centres[span:]), default=0.0) / 10
    return Flight(
        closest, sum(errors) / len(errors), speed, held, doubted, warnings, finished, world
    )
