"""Goals with an answer, judged by true positions."""

import math
import re
from pathlib import Path
from typing import get_args

import pytest

from leader_selection import build_scenario
from leader_selection.master.arrival import out_of_bounds
from leader_selection.master.missions.waypoints import Code, Outcome, WaypointGoal
from leader_selection.protocol.config import configure
from leader_selection.scenario.sections.shapes import formation_offsets
from leader_selection.sim.distributed import Simulation
from leader_selection.theory.vectors import add, mean
from testbed.swarms import make_world, run_until
from testbed.trials import rooms

TRIO = [[0.4, 0.0], [-0.2, 0.5], [-0.2, -0.5]]
DOOR = [{"box": [[1.5, 1.6], [-9, -0.4]]}, {"box": [[1.5, 1.6], [0.4, 9]]}]
CONSTANT = {"strategy": "constant"}
PLAIN = {
    "agents": 3,
    "rate": 20,
    "duration": None,
    "formation": {"offsets": TRIO},
    "start": {"positions": TRIO},
    "reference": {"velocities": [[0, 0]], "speed": 1},
}


def plain(**keys):
    return make_world(**PLAIN | keys)


def among(obstacles, **keys):
    keys = {"world": {"obstacles": obstacles}, "reference": PLAIN["reference"], **keys}
    return Simulation(rooms.journey(TRIO, (0, 0), (0, 0), 1, **keys))


def send(world, *points):
    mission = WaypointGoal(world.master, world.configs[0].swarm)
    mission.go([(*map(float, point), 0.0)[:3] for point in points])
    return mission


def follow(world, mission, seconds=120.0):
    """Step until the mission ends, and return its feedback."""
    told, end = [], world.time + seconds
    while (mission.review() or mission.outcome) is None and world.time < end:
        told.append(mission.feedback())
        world.step()
    return told


def places(world):
    return [body.position for body in world.bodies]


def stands(world):
    before = run_until(world, world.time + 3.0)[-1].positions
    after = run_until(world, world.time + 2.0)[-1].positions
    return max(map(math.dist, before, after)) < 0.01


def assert_there(world, mission, goal, offsets=None):
    assert mission.outcome == Outcome()
    assert math.dist(mean(places(world))[: len(goal)], goal) <= 0.05
    offsets = offsets or world.scenario.offsets
    assert max(rooms.misses(places(world), offsets, turned=world.scenario.turn)) <= 0.1


@pytest.mark.parametrize(
    "keys",
    [
        {},
        {"network": {"loss": 0.3}},
        {"robots": {"model": "differential", "max_speed": 0.5}},
        {"robots": {"response": {"delay": 0.15, "lag": 0.3}, "pose_noise": 0.01}},
        {"formation": {"offsets": TRIO, "turn": True}},
    ],
    ids=["points", "loss", "wheels", "lag", "turning"],
)
def test_success_comes_when_the_group_has_passed_each_waypoint_and_stands_at_the_last(keys):
    world = plain(**keys)
    mission = send(world, (2, 0), (2, 1.5))
    told = follow(world, mission)
    assert_there(world, mission, (2, 1.5))
    indices = [feedback.current_waypoint for feedback in told]
    assert indices == sorted(indices)
    distances = [d for _, d, _ in told if not math.isnan(d)]
    assert distances[0] == pytest.approx(3.5, abs=0.15)
    assert told[indices.index(1)].distance_remaining == pytest.approx(1.5, abs=0.15)
    assert distances[-1] < 0.05


def test_a_leader_at_the_goal_is_no_success_while_a_follower_trails():
    world = plain(
        gains={"k_p": 0.2}, start={"positions": [*TRIO[:2], [-3, -3]]}, selection=CONSTANT
    )
    mission = send(world, (0, 0))
    told = follow(world, mission)
    assert told[40].distance_remaining < 0.05
    assert told[40].waiting_for == "the robots to take their places"
    assert_there(world, mission, (0, 0))


def test_a_new_formation_on_the_way_is_the_one_to_arrive_in():
    world, line = plain(), formation_offsets("line", 3, 1.0, 2)
    mission = send(world, (1, 0))
    world.master.formation.change(line)
    follow(world, mission)
    assert_there(world, mission, (1, 0), line)


def test_drones_go_to_the_height_of_the_goal():
    world = make_world(agents=3, rate=20, dimension=3, reference={"speed": 2})
    mission = send(world, (1, 0, 2))
    follow(world, mission)
    assert_there(world, mission, (1, 0, 2))


def test_the_distance_is_that_of_the_way_through_the_door():
    world = among(DOOR, robots={"model": "differential", "max_speed": 0.5})
    mission = send(world, (2.8, 2))
    told = follow(world, mission)
    assert_there(world, mission, (2.8, 2))
    assert max(d for _, d, _ in told if not math.isnan(d)) > math.hypot(2.8, 2) + 0.3


def test_a_goal_waits_through_a_pause_however_long():
    world = plain(rate=10)
    world.master.pause()
    mission = send(world, (1, 0))
    assert {feedback.waiting_for for feedback in follow(world, mission, 30)} == {"the start"}
    world.master.start()
    follow(world, mission)
    assert_there(world, mission, (1, 0))


@pytest.mark.parametrize("where", ["master", "agent", "released at once"])
def test_a_stop_ends_the_goal_for_good(where):
    world = plain()
    mission = send(world, (30, 0))
    follow(world, mission, 1)
    world.agents[2].emergency_stop() if where == "agent" else world.master.book.stop(world.time)
    if where == "released at once":
        world.master.book.release()
    follow(world, mission, 1)
    assert mission.outcome.code == "EMERGENCY_STOP"
    world.master.book.release()
    assert stands(world)


def test_a_stop_from_before_a_restart_of_the_master_ends_nothing():
    faults = [{"at": 0.2, "until": 0.4, "stop": "master"}, {"at": 1, "until": 2, "crash": "master"}]
    world = plain(faults=faults)
    run_until(world, 1.5)
    old = world.master
    while world.master is old:
        world.step()
    mission = send(world, (1, 0))
    follow(world, mission)
    assert_there(world, mission, (1, 0))


@pytest.mark.parametrize("source", ["another goal", "a velocity"])
def test_another_input_takes_over_and_is_obeyed(source):
    world = plain()
    mission = send(world, (30, 0))
    follow(world, mission, 0.5)
    guidance = world.master.guidance
    guidance.steer((0, -1, 0), 0) if source == "a velocity" else guidance.visit([(0.0, -9.0, 0.0)])
    follow(world, mission, 1)
    assert mission.outcome == ("PREEMPTED", f"{source} has taken over")
    assert run_until(world, world.time + 0.3)[-1].reference[1] < -0.9


@pytest.mark.parametrize(
    ("points", "code", "reason"),
    [
        ([], "INVALID_GOAL", "0 poses"),
        ([(0, 0)] * 1001, "INVALID_GOAL", "give 1 to 1000"),
        ([(0, 0), (math.nan, 0)], "INVALID_GOAL", r"poses\[1\].*not finite"),
        ([(1, 0), (1, 4.8)], "OUTSIDE_BOUNDS", r"poses\[1\] has y = 4.8.* from -4.4 to 4.4"),
    ],
)
def test_a_bad_goal_stops_the_group(points, code, reason):
    world = plain(safety={"bounds": [[-9, 9], [-5, 5]]}, robots={"radius": 0.1, "max_speed": 1})
    follow(world, send(world, (8, 0)), 1)
    outcome = send(world, *points).outcome
    assert outcome.code == code
    assert re.search(reason, outcome.reason)
    assert stands(world)


def test_a_goal_without_a_height_does_not_fly_crazyflies_into_the_floor():
    scenario = build_scenario(agents=2, dimension=3, robots={"preset": "crazyswarm2"})
    slots, swarm = [(0.5, 0.0, 0.0), (-0.5, 0.0, 0.0)], configure(scenario)[0].swarm
    assert "on the floor" in out_of_bounds([(1.0, 0.0, 0.0)], slots, swarm)
    assert out_of_bounds([(1.0, 0.0, 1.0)], slots, swarm) is None


def test_there_is_no_way_into_a_closed_room():
    world = among([{"box": [[1.5, 1.6], [-9, 9]]}], safety={"bounds": [[-4, 4], [-4, 4]]})
    mission = send(world, (3, 0))
    assert follow(world, mission)[-1].waiting_for == "a way"
    assert mission.outcome.code == "NO_VALID_PATH"
    assert "no way to (3.00, 0.00)" in mission.outcome.reason


@pytest.mark.parametrize(
    ("faults", "code", "reason"),
    [
        ([{"at": 0.5, "crash": 2}], "INCOMPLETE", "missing: agent_2"),
        ([{"at": 0.5, "stuck": 1}], "INCOMPLETE", "agent_1: "),
        ([{"at": 0.5, "crash": i} for i in range(3)], "NO_LEADER", "missing: agent_0, agent_1"),
    ],
)
def test_a_group_that_loses_robots_says_which(faults, code, reason):
    world = plain(faults=faults)
    mission = send(world, (3, 0))
    follow(world, mission)
    assert mission.outcome.code == code
    assert reason in mission.outcome.reason


@pytest.mark.parametrize(
    ("stuck", "code", "reason"),
    [([0, 1, 2], "NO_PROGRESS", r"2\.\d\d m to go"), ([1], "INCOMPLETE", r"agent_1 is 2\.\d\d m")],
)
def test_robots_that_are_stuck_unnoticed_end_the_goal_too(stuck, code, reason):
    faults = [{"at": 0.5, "stuck": i} for i in stuck]
    world = plain(faults=faults, safety={"check_motion": False}, selection=CONSTANT, rate=10)
    mission = send(world, (3, 0))
    follow(world, mission)
    assert mission.outcome.code == code
    assert re.search(reason, mission.outcome.reason)


def test_a_group_that_is_told_to_creep_is_not_stuck():
    world = plain(rate=10, reference={"speed": 0.003})
    mission = send(world, add(mean(places(world)), (1.0, 0.0, 0.0)))
    follow(world, mission, 30)
    assert mission.outcome is None


def test_the_end_of_the_run_ends_the_goal():
    world = plain(duration=1)
    mission = send(world, (30, 0))
    follow(world, mission, 2)
    assert mission.outcome.code == "RUN_ENDED"


def test_the_codes_are_those_of_the_action():
    text = (Path(__file__).parents[2] / "action" / "FollowWaypoints.action").read_text()
    sent = [code for code in get_args(Code) if code != "CANCELLED"]  # That one is sent as NONE.
    assert re.findall(r"^uint16 (\w+)=", text, re.MULTILINE) == sent
