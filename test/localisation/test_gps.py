"""Poses that wander, report their uncertainty and reset. Drones are judged by true positions."""

import math
from random import Random

import numpy as np
import pytest

from leader_selection import simulate
from leader_selection.localisation.senses import Senses
from leader_selection.protocol.arrival import placement
from leader_selection.protocol.causes import Code
from leader_selection.protocol.config import configure
from leader_selection.protocol.fleet import survey as fleet_of
from leader_selection.sim.body import Body
from leader_selection.sim.odometer import tells_truth
from leader_selection.theory.vectors import ZERO, add
from leader_selection.vehicle.motion import Command, Pose
from leader_selection.vehicle.robot import Actual, Robot, Wander
from testbed.trials.gps import FAULTS, HEIGHT, circuit, fly, reporting, square, survey

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

QUICK = {"actual": {"wander": {"size": 0.8, "time": 10}}}
START = (-12.0, -12.0, HEIGHT)


def senses_of(**keys):
    return Senses(configure(square(24, **keys))[0])


def hover(senses, poses, *, driven=True):
    """Feed poses at 20 Hz to a drone that is told to stand, and return its last motion."""
    for pose in poses:
        now = senses.model.time + 0.05
        motion = senses.locate(now, now, pose._replace(stamp=now), driven=driven)
        senses.record(Command())
    return motion


@pytest.mark.parametrize("steps", [1, 7])
def test_wander_has_its_size_from_the_start_and_forgets_in_its_time_at_any_step(steps):
    robot, first, later = Robot(actual=Actual(wander=Wander(0.8, 20.0))), [], []
    for seed in range(1000):
        body = Body(robot, ZERO, 0.0, Random(seed))
        first.append(body.measure(0.0).position)
        for _ in range(steps):
            body.advance(20.0 / steps)
        later.append(body.measure(20.0).position)
        assert body.position == ZERO
    samples = np.hstack([first, later])
    assert samples.std(axis=0) == pytest.approx([0.8] * 6, rel=0.08)
    expected = np.kron([[1, 1 / math.e], [1 / math.e, 1]], np.eye(3))
    assert np.corrcoef(samples.T) == pytest.approx(expected, abs=0.11)


def test_each_robot_wanders_by_itself_and_tells_where_it_truly_is():
    scenario = square(24, robots=QUICK | {"pose_noise": 0}, duration=0.05)
    errors = [
        [math.dist(body.measure(0).position, body.position) for body in fly(scenario).world.bodies]
        for _ in range(2)
    ]
    assert errors[0] == errors[1]
    assert len(set(errors[0])) == 4
    built_in = square(24, robots=QUICK | {"driver": "built-in"})
    assert tells_truth(built_in) == [0, 1, 2, 3]


@pytest.mark.parametrize(("reported", "margin"), [(0.0, 2.4), (0.5, 2.4), (2.0, 6.0)])
def test_the_margin_is_for_the_larger_of_what_is_declared_and_reported(reported, margin):
    declared, none = (
        fleet_of(configure(square(24, robots={"pose_wander": size}))[0].swarm).worst.margin
        for size in (0.8, 0.0)
    )
    motion = hover(senses_of(), [Pose(0, START, uncertainty=reported)])
    assert declared - none + motion.spread == pytest.approx(margin)


def test_an_uncertainty_that_is_not_finite_is_no_pose():
    senses = senses_of()
    assert hover(senses, [Pose(0, START, uncertainty=math.nan)]) is None
    assert senses.problem.code is Code.NON_FINITE_POSE


@pytest.mark.parametrize("step", [(20, 0, 0), (0, 0, -20), (0.1, 0, 0)])
def test_a_reset_is_no_jump_no_motion_and_no_drift(step):
    senses, moved = senses_of(robots={"pose_wander": 0, "pose_noise": 0}), add(START, step)
    hover(senses, [Pose(0, START)] * 20)
    for _ in range(20):
        motion = hover(senses, [Pose(0, moved, resets=1)])
        assert senses.problem is None
        assert not senses.wary
        assert motion.rest.position == pytest.approx(moved)
        assert motion.drift == senses.check.deviation.unexplained == ZERO


def test_the_same_step_without_a_reset_is_a_jump_until_it_is_taken_back():
    senses = senses_of()
    assert hover(senses, [Pose(0, START)] + [Pose(0, add(START, (5, 0, 0)))] * 200) is None
    assert senses.problem.code is Code.JUMPING_POSE
    assert hover(senses, [Pose(0, START)]) is not None


@pytest.mark.parametrize(("place", "codes"), [((-2, -5, 0), []), ((90, 0, 0), [Code.OFF_START])])
def test_a_drone_may_stand_on_the_ground_metres_from_its_start(place, codes):
    bounds = [[-100, 100], [-100, 100], [5, 50]]
    senses = senses_of(safety={"avoid_collisions": True, "bounds": bounds})
    hover(senses, [Pose(0, place)], driven=False)
    assert [cause.code for cause in senses.warnings(running=False)] == codes
    hover(senses, [Pose(0, place)])
    assert senses.check.deviation.astray == ZERO


def test_a_true_position_is_allowed_more_wander_than_a_reported_one():
    robots = square(24).robots
    for off, reported, true in ((1.0, True, True), (3.0, False, True), (5.0, False, False)):
        misses = {0: (off, 0, 0), 1: ZERO}
        assert placement(misses, robots, 0.05, reported=True).there == reported
        assert placement(misses, robots, 0.05).there == true


@pytest.mark.slow
@pytest.mark.parametrize("time", [10, 60])
def test_wander_holds_no_drone_that_flies_or_stands(time):
    robots = {"actual": {"wander": {"size": 0.8, "time": time}}}
    flight = fly(square(24, robots=robots, reference=circuit(30), duration=60))
    assert (flight.held, flight.doubted, flight.warnings) == ({}, {}, set())
    assert flight.closest > 15
    assert flight.speed > 2.9


@pytest.mark.slow
@pytest.mark.parametrize("name", FAULTS)
def test_a_fault_still_shows_through_wander(name):
    keys = {"robots": QUICK, "reference": circuit(30), "faults": [FAULTS[name]], "duration": 22}
    flight = fly(square(24, **keys))
    assert set(flight.held) == {1}
    assert flight.closest > 4


@pytest.mark.slow
@pytest.mark.parametrize("response", [{"delay": 0.25, "lag": 0.5}, {"delay": 0.3, "lag": 0.85}])
@pytest.mark.plain
def test_the_preset_flies_at_3_m_s_with_15_m_between_drones(response):
    scenario = square(15, robots={"actual": response}, mission=survey(1, 60), duration=35)
    flight = fly(scenario, reporting(0.9))
    assert flight.finished
    assert flight.speed > 2.95
    assert flight.formation_error < 0.2
    assert (flight.held, flight.warnings) == ({}, set())


@pytest.mark.slow
@pytest.mark.plain
def test_drones_within_each_others_margins_part_go_on_and_say_why():
    def receive(_index, time, pose):
        return pose._replace(uncertainty=3.0 if time > 2 else 0.5)

    flight = fly(square(15, reference=circuit(30) | {"period": 60}, duration=50), receive)
    assert (flight.held, flight.warnings) == ({}, {"slowed"})
    assert flight.speed > 0.5
    first, second, *_ = (body.position for body in flight.world.bodies)
    assert math.dist(first, second) > 2 * 3 * 3.0


@pytest.mark.slow
@pytest.mark.parametrize(
    "limit",
    [
        {"bounds": [[-40, 40], [-40, 40], [0, 50]]},
        {"fence": [[-40, -40], [40, -40], [40, 40], [-40, 40]]},
    ],
    ids=["bounds", "fence"],
)
@pytest.mark.parametrize(("uncertainty", "margin"), [(0.0, 2.4), (2.0, 6.0)])
@pytest.mark.plain
def test_bounds_and_fences_keep_the_margin_too(limit, uncertainty, margin):
    safety = {"avoid_collisions": True, **limit}
    scenario = square(24, safety=safety, reference=circuit(30), duration=25)
    flight = fly(scenario, reporting(uncertainty))
    gap = 40 - max(body.position[0] for body in flight.world.bodies) - scenario.robots[0].radius
    assert margin < gap < margin + 1.5


@pytest.mark.slow
@pytest.mark.parametrize(
    "route",
    [
        {"mission": survey(2, 20)},
        {"mission": {"steps": [{"through": [[30, 0, HEIGHT], [30, 30, HEIGHT]], "speed": 3}]}},
        {"reference": {"waypoints": [[30, 0, HEIGHT], [30, 30, HEIGHT]], "speed": 3}},
    ],
    ids=["go", "through", "waypoints"],
)
def test_a_group_arrives_though_its_true_positions_wander(route):
    summary = simulate(square(24, robots=QUICK, duration=70, **route)).summary
    assert (summary["arrived"], summary["incidents"]) == (True, [])
