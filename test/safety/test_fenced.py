"""Drones that lag, inside a concave fence. They are judged by their true positions."""

import math
from dataclasses import replace

import numpy as np
import pytest

from leader_selection import simulate
from leader_selection.safety.barrier import Situation
from leader_selection.safety.barriers.fence import Fenced
from leader_selection.scenario.fencing import scenario_gap
from leader_selection.theory.vectors import ZERO
from leader_selection.vehicle.fleet import fleet_of
from leader_selection.vehicle.layout import lay_out
from leader_selection.vehicle.motion import MotionState, Pose
from testbed.trials.fences import depths, drones, steered

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::UserWarning")]

NOTCHED = [[-40, -35], [45, -35], [45, -8], [30, -4], [45, 0], [45, 45], [-40, 45]]
L = [[-15, -15], [60, -15], [60, 15], [15, 15], [15, 60], [-15, 60]]
RADIUS = 0.5


def codes(run):
    return [incident["code"] for incident in run.summary["incidents"]]


@pytest.mark.parametrize(
    ("degrees", "fence"),
    [(180, NOTCHED), (222, NOTCHED[::-1]), (7, NOTCHED)],
    ids=["at a side", "into a corner", "at a spike"],
)
def test_a_group_that_is_steered_at_the_fence_stops_inside_in_formation(degrees, fence):
    run = simulate(drones(fence, 24, **steered(math.radians(degrees))), model="distributed")
    speeds = np.linalg.norm(np.diff(run.positions.mean(axis=1), axis=0), axis=1) * 20
    assert speeds.max() > 2.4
    assert depths(fence, run.positions).min() == pytest.approx(scenario_gap(run.scenario), abs=0.2)
    assert run.trace["formation_error"].max() < 0.3
    assert codes(run) == []


def test_the_guard_ends_the_free_path_before_the_fence_and_allows_for_coasting():
    scenario = drones(L, 1)
    fleet = fleet_of(scenario.robots, 3, tick=0.05, hop=0.05, watched=True)
    barrier, keep = Fenced(0, fleet, scenario.safety.fence), RADIUS + fleet.worst.margin

    def free_path(position, direction):
        pose = Pose(0.0, position)
        motion = MotionState(pose, pose, ahead=(0.0, 1.0, 0.0), spread=0.25)
        barrier.planes(Situation(motion, 3.0, ZERO, ZERO, 0.0, lay_out(scenario.offsets)))
        return barrier.free_path(direction, 0.0)

    north, south = (0.0, 1.0, 0.0), (0.0, -1.0, 0.0)
    assert free_path((30.0, 9.0, 5.0), north) == pytest.approx(6 - 1 - 0.25 - keep)
    assert free_path((30.0, 9.0, 5.0), south) > 3
    assert barrier.breach is None
    assert free_path((30.0, 16.0, 5.0), north) == 0 < free_path((30.0, 16.0, 5.0), south)
    assert barrier.breach.code == "outside_fence"


def test_a_robot_that_is_outside_is_steered_in():
    scenario = drones(L, 15, **steered(0, 0))
    moved = tuple((x - 9, y, z) for x, y, z in scenario.start.positions)
    run = simulate(
        replace(scenario, start=replace(scenario.start, positions=moved)), model="distributed"
    )
    assert depths(L, run.positions[0]).min() < -1
    assert depths(L, run.positions[-1]).min() > RADIUS


@pytest.mark.parametrize("step", ["go", "through"])
def test_a_leg_that_would_leave_the_fence_goes_round_inside(step):
    goal = [0, 40, 10]
    start = {"positions": [[32.5, -7.5, 10], [47.5, -7.5, 10], [47.5, 7.5, 10], [32.5, 7.5, 10]]}
    steps = [{step: goal if step == "go" else [goal], "speed": 3}]
    run = simulate(drones(L, 45, start=start, mission={"steps": steps}), model="distributed")
    assert (run.summary["arrived"], codes(run)) == (True, [])
    assert depths(L, run.positions).min() > RADIUS
    assert run.trace["formation_error"].max() < 0.3


@pytest.mark.parametrize(("step", "code"), [("go", "no_way"), ("through", "step_failed")])
def test_a_group_that_the_fence_shuts_in_says_so(step, code):
    neck = [[-15, -15], [65, -15], [65, 15], [30, 15], [25, -10], [20, 15], [-15, 15]]
    steps = [{step: [50, 0, 10] if step == "go" else [[50, 0, 10]]}]
    run = simulate(drones(neck, 3, mission={"steps": steps}), model="distributed")
    assert code in codes(run)
