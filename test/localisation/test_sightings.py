"""Simulated formations on drifting odometry, judged by their true positions."""

import json
import math
from dataclasses import replace

import numpy as np
import pytest

from leader_selection import build_scenario, simulate
from leader_selection.localisation.movers import Movers
from leader_selection.localisation.sightings import group as group_filter
from leader_selection.localisation.sightings.correction import Correction
from leader_selection.localisation.sightings.memory import _OdometricMovers
from leader_selection.sim.detector import Detector
from leader_selection.sim.distributed import Simulation
from leader_selection.vehicle.sensing import SightingError
from leader_selection.view.replay import Replay
from testbed.swarms import run_until
from testbed.trials.sightings import LAP, among_legs, by_eye, doors, drive, group, laps

pytestmark = pytest.mark.filterwarnings("ignore::leader_selection.InputWarning")

EAST = {"velocities": [[0.3, 0.0]]}
DETECTOR = {
    "scan": None,
    "sightings": {"from": "topic", "timeout": 4},
    "actual": {"sightings": {"noise": 0.02, "loss": 0.3, "delay": 0.3}},
}
WORN = {
    i: {"actual": {"odometry": {"scale": scale, "turn": turn}}}
    for i, (scale, turn) in enumerate([(0.04, 0.05), (-0.04, -0.05), (0.02, -0.03)])
}
"""Odometers that drift in 5 m as others do in 15."""


def east(duration, robots=None, size=3, **keys):
    keys = {"duration": duration, "reference": EAST, **keys}
    return build_scenario(**group(1, size, robots, **keys))


def holds(result):
    return [(entry["name"], entry["code"]) for entry in result.summary["held"]]


def test_on_odometry_alone_the_shape_comes_apart_and_the_summary_shows_it():
    result = drive(east(16, {"sightings": None, "scan": None, "each": WORN}))
    assert result.summary["final_shape_error"] == pytest.approx(result.shape[-1], abs=0.01)
    assert result.summary["max_shape_error"] > 0.2


@pytest.mark.slow
@pytest.mark.parametrize(
    "robots", [{}, DETECTOR, {**DETECTOR, "model": "holonomic", "command": {"frame": "world"}}]
)
def test_sightings_hold_the_shape_and_teach_each_robot_its_odometer(robots):
    result = drive(east(24, {**robots, "each": WORN}))
    assert result.codes == []
    assert result.path > 6.0
    assert result.summary["max_shape_error"] < 0.05
    assert result.coverage >= 0.95
    # What all three have in common shows only over a longer way.
    learnt = [agent.senses.group.own.turn for agent in result.world.agents]
    assert np.diff(learnt) == pytest.approx([-0.1, 0.02], abs=0.012)


@pytest.mark.slow
def test_among_chair_legs_and_lost_messages_five_robots_round_two_corners():
    result = drive(among_legs(group(8), LAP[:3], 16))
    assert "contact" not in result.codes
    assert not holds(result)
    assert result.shape.max() < 0.05
    assert result.coverage >= 0.95


@pytest.mark.slow
def test_in_single_file_through_a_door_and_open_again():
    scenario = doors(1)
    result = drive(
        replace(scenario, reference=replace(scenario.reference, waypoints=((5.4, 0, 0),)))
    )
    assert result.misses.max() < 0.2
    assert "contact" not in result.codes
    assert result.shape.max() > 0.3
    assert result.shape[-1] < 0.05


@pytest.mark.slow
def test_one_robot_on_its_true_pose_anchors_the_rest():
    each = {**WORN, 0: {"pose": {"origin": "world"}}}
    each[2] = {"actual": {**WORN[2]["actual"], "start_error": [0.1, -0.1, 0.15]}}
    result = drive(east(30, {"each": each}, reference={"waypoints": [[6, 0]], "speed": 0.3}))
    assert result.misses.max() < 0.1
    assert result.errors[-1].max() < 0.03
    assert result.uncertainty[:, 0].max() == 0.0


@pytest.mark.slow
@pytest.mark.parametrize("seed", [2, 7, 21])
def test_robots_that_are_put_down_by_eye_find_their_places(seed):
    result = drive(replace(by_eye(seed), duration=8))
    assert result.shape[0] > 0.04
    assert result.shape[-1] < 0.02
    assert result.codes == ["not_arrived"]


def test_robots_without_a_sensor_are_placed_by_the_one_that_has():
    blind = {i: {**WORN[i], "sightings": None} for i in (1, 2)}
    result = drive(east(12, {**DETECTOR, "each": blind}))
    assert result.codes == []
    assert result.shape[-1] < 0.05


@pytest.mark.slow
def test_a_robot_that_sees_nobody_slows_then_stands_and_recovers():
    speeds, said = {}, {}

    def cover(world):
        world.detectors[1]._error = SightingError(loss=float(3 < world.time < 11))
        speeds[round(world.time, 1)] = math.hypot(*world.bodies[1].velocity)
        said[round(world.time, 1)] = world.statuses[1].warning_code

    result = drive(east(20, DETECTOR), cover)
    assert speeds[3.0] > 0.25
    assert 0.05 < speeds[7.0] < 0.2
    assert said[7.0] == "slowed"
    assert speeds[10.0] < 1e-3
    assert speeds[19.0] > 0.25
    assert holds(result) == [("agent_1", "no_sighting")]
    (incident,) = result.summary["incidents"]
    assert 7.0 < incident["time"] < 11.0 < incident["until"] < 13.0
    assert result.shape.max() < 0.2  # The others waited.


def test_a_robot_that_cannot_tell_its_neighbour_from_a_leg_stands_until_the_next_start(monkeypatch):
    def twice(detector, *_):
        toward = 1 - 2 * detector._index
        return (toward + 0.1j, toward - 0.1j)

    monkeypatch.setattr(Detector, "_look", twice)
    keys = {"formation": {"offsets": [[0, 0], [1, 0]]}, "start": {"positions": [[0, 0], [1, 0]]}}
    world = Simulation(east(20, {**DETECTOR, "each": {}}, size=2, **keys))
    run_until(world, 10.0)
    assert {status.code for status in world.statuses.values()} == {"ambiguous_sighting"}
    world.master.pause()
    run_until(world, 11.0)
    world.master.start()
    run_until(world, 12.0)
    assert {status.code for status in world.statuses.values()} == {""}


@pytest.mark.slow
def test_a_robot_that_is_pushed_is_found_again_and_meanwhile_admits_its_doubt():
    def push(world):
        if round(world.time, 1) == 4.0:
            body, (x, y, _) = world.bodies[2], world.bodies[2].position
            body.position, body.heading = (x + 0.25, y - 0.2, 0.0), body.heading + 0.3

    result = drive(east(16, size=4), push)
    assert result.errors.max() > 0.15
    assert result.uncertainty[:, 2].max() > 0.15
    assert result.shape[-1] < 0.02
    assert result.codes == []


@pytest.mark.slow
def test_a_restarted_agent_is_told_how_far_it_had_drifted():
    result = drive(east(28, {"each": WORN}, faults=[{"at": 18, "until": 20, "crash": 1}]))
    odometry = result.world.bodies[1].measure(0.0).position
    assert math.dist(odometry, result.true[-1, 1]) > 1.0
    assert ("agent_1", "no_correction") in holds(result)
    assert "contact" not in result.codes
    assert result.shape[-1] < 0.03


@pytest.mark.slow
def test_the_group_follows_when_its_anchor_is_localised_anew():
    result = drive(east(12, anchor=True, faults=[{"at": 4, "jump_pose": 0, "offset": 0.2}]))
    assert np.allclose(result.believed[-1] - result.true[-1], (0.2, 0.0, 0.0), atol=0.03)
    assert result.codes == []


def test_the_guard_gives_an_unsure_robot_a_wider_berth():
    def closest(uncertainty):
        line = {"offsets": [[0, 0], [0.5, 0]]}
        keys = {"formation": line, "reference": {"velocities": [[0, 0]]}}
        world = Simulation(east(9, DETECTOR, size=2, **keys))
        group = world.agents[1].senses.group
        correct = group.correct

        def unsure(time):
            correct(time)
            group.own.uncertainty = uncertainty

        group.correct = unsure
        run_until(world, 6.0)
        return math.dist(*(body.position for body in world.bodies))

    assert closest(0.02) == pytest.approx(0.5, abs=0.03)
    assert closest(0.35) > 0.22 + 0.35


@pytest.mark.slow
def test_a_correction_is_not_motion(monkeypatch):
    """All poses are moved by more than `max_jump`, again and again, beside a post."""
    monkeypatch.setattr(group_filter, "agree", lambda *_: 0.0)  # Or late claims would undo it.
    post = {"obstacles": [{"circle": [1.5, 1.2], "radius": 0.2, "known": False}]}
    keys = {"reference": {"velocities": [[0, 0]]}, "world": post, "network": {}}
    safety = {"avoid_collisions": True, "avoid_obstacles": True}
    world = Simulation(east(20, {"actual": {}, "each": {}}, safety=safety, **keys))
    for time in (2.0, 3.0, 4.0, 5.0):
        run_until(world, time - 0.05)
        for agent in world.agents:
            step = Correction.between(0j, 0.55 + 0j, 0.1)
            for member in agent.senses.group._members.values():
                member.correction = step.after(member.correction)
    run_until(world, 7.0)
    for agent, body in zip(world.agents, world.bodies, strict=True):
        senses, around = agent.senses, agent.senses.surroundings
        assert math.dist(agent.state.position, body.position) > 1.5
        assert not senses.problem
        assert senses.check.deviation.jumped_at < 0.0
        assert math.hypot(*senses.check.deviation.drift) < 0.01
        assert not around.movers(world.time)
        points = around.echoes.points
        assert len(points)
        assert np.ptp(points, axis=0).max() < 0.45  # The post is remembered once.


def test_every_answer_of_the_tracker_of_people_is_turned_into_the_worlds_frame():
    public = {name for name in vars(Movers) if not name.startswith("_")}
    assert public <= set(vars(_OdometricMovers))


def test_a_run_records_who_sees_whom_and_the_page_replays_it(tmp_path):
    simulate(east(3, {"each": {0: {"pose": {"origin": "world"}}}}), out=tmp_path / "run")
    summary = json.loads((tmp_path / "run" / "summary.json").read_text())
    assert 0.015 < summary["mean_uncertainty"] < 0.08
    replay = Replay(tmp_path / "run")
    replay.obey({"do": "seek", "value": 2.5})
    assert set(replay.snapshot.sightings) == {(i, j) for i in range(3) for j in range(3) if i != j}
    anchor, *others = replay.snapshot.uncertainties
    assert anchor == 0.0 < min(others)


def test_a_leg_that_three_robots_of_a_line_take_for_a_fourth_moves_nobody():
    assert drive(laps(46, duration=1)).errors.max() < 0.03
