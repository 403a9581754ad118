"""`formation.face_goal`, judged by true positions."""

import cmath
import math

import pytest

from leader_selection import build_scenario, load_scenario
from leader_selection.master.missions.waypoints import Outcome, WaypointGoal, facing_of, heading_of
from leader_selection.scenario.dump import dump_scenario
from leader_selection.sim.distributed import Simulation

PAIR = [[0.3, 0.0], [-0.3, 0.0]]
NORTH, HALF = (0.0, 1.0, 0.0), math.sqrt(0.5)


def swarm(robots=None, faults=(), **formation):
    scenario = build_scenario(
        agents=2,
        dimension=2,
        rate=20,
        duration=None,
        formation={"offsets": PAIR, **formation},
        start={"positions": PAIR},
        reference={"velocities": [[0, 0]], "speed": 0.5},
        propagation="relay",
        robots=robots or {},
        faults=list(faults),
    )
    return Simulation(scenario)


def go(world, points, facing):
    """Return how the goal ends."""
    mission, end = WaypointGoal(world.master, world.configs[0].swarm), world.time + 40.0
    mission.go([(x, y, 0.0) for x, y in points], facing)
    while (mission.review() or mission.outcome) is None and world.time < end:
        world.step()
    return mission.outcome


def assert_stands(world, goal, heading):
    front, back = (complex(*body.position[:2]) - complex(*goal) for body in world.bodies)
    slot = cmath.rect(0.3, heading)
    assert max(abs(front - slot), abs(back + slot)) <= 0.1


@pytest.mark.parametrize("turn", [False, True])
@pytest.mark.parametrize(
    "robots", [{}, {"model": "differential", "max_speed": 0.7}], ids=["points", "wheels"]
)
def test_the_goal_succeeds_once_the_formation_faces_its_heading(turn, robots):
    world = swarm(robots, face_goal=True, turn=turn)
    assert go(world, [(0.5, 0), (1, 0)], NORTH) == Outcome()
    assert_stands(world, (1, 0), math.pi / 2)


@pytest.mark.parametrize("turn", [False, True])
def test_a_goal_where_the_group_stands_only_turns_it(turn):
    world = swarm(face_goal=True, turn=turn)
    for facing, heading in ((NORTH, math.pi / 2), ((-1.0, 0.0, 0.0), math.pi)):
        assert go(world, [(0, 0)], facing) == Outcome()
        assert_stands(world, (0, 0), heading)


@pytest.mark.parametrize(("turn", "heading"), [(False, math.pi / 2), (True, 0.0)])
def test_a_later_goal_without_a_heading_keeps_it_unless_the_formation_turns(turn, heading):
    world = swarm(face_goal=True, turn=turn)
    go(world, [(0, 0)], NORTH)
    assert go(world, [(1, 0)], facing_of(0, 0, 0, 0)) == Outcome()
    assert_stands(world, (1, 0), heading)


def test_a_master_that_restarts_leaves_the_formation_turned():
    world = swarm(faults=[{"at": 8, "until": 8.5, "crash": "master"}], face_goal=True)
    go(world, [(0, 0)], NORTH)
    while world.time < 14:
        world.step()
    assert_stands(world, (0, 0), math.pi / 2)


@pytest.mark.parametrize("facing", [NORTH, facing_of(0, 0, math.nan, 1)])
def test_without_the_key_orientations_are_not_used(facing):
    world = swarm(turn=True)
    assert go(world, [(0.5, 0)], facing) == Outcome()
    assert_stands(world, (0.5, 0), 0.0)


@pytest.mark.parametrize("part", [math.nan, math.inf])
def test_an_orientation_that_is_not_finite_is_refused(part):
    outcome = go(swarm(face_goal=True), [(1, 0), (2, 0)], facing_of(0, 0, part, 1))
    assert outcome == ("INVALID_GOAL", "poses[1] is refused: its orientation is not finite")


@pytest.mark.parametrize(
    ("quaternion", "heading"),
    [
        ((0, 0, 0, 1), 0.0),
        ((0, 0, HALF, HALF), math.pi / 2),
        ((0, 0, -HALF, -HALF), math.pi / 2),
        ((0, 0, -1e200, 1e200), -math.pi / 2),
        ((HALF, HALF, 0, 0), math.pi / 2),  # upside down
        ((0, HALF, 0, HALF), None),  # nose down
        ((0, 0, 0, 0), None),
    ],
)
def test_the_heading_is_that_of_the_poses_x_axis_from_above(quaternion, heading):
    assert heading_of(facing_of(*quaternion)) == pytest.approx(heading)


def test_the_key_is_stored_with_a_run(tmp_path):
    (file := tmp_path / "scenario.yaml").write_text(dump_scenario(swarm(face_goal=True).scenario))
    assert load_scenario(file).face_goal
