"""Whole swarms among walls, judged by their true positions. A benchmark runs many more."""

import math

import numpy as np
import pytest
import yaml

from leader_selection import build_scenario, simulate
from leader_selection.protocol.causes import Code
from leader_selection.resources import config_directory
from leader_selection.scenario.floors import true_floor
from leader_selection.scenario.sections.shapes import formation_offsets
from leader_selection.sim.distributed import Simulation
from leader_selection.sim.lidar import Lidar
from leader_selection.theory.vectors import ZERO, mean
from testbed.swarms import case, errors, run_until
from testbed.trials import rooms

TRIO = [[0.4, 0.0], [-0.2, 0.5], [-0.2, -0.5]]
DOOR = [{"box": [[1.5, 1.6], [-9, -0.4]]}, {"box": [[1.5, 1.6], [0.4, 9]]}]
SCANNING = {"preset": "turtlebot3", "scan": {"topic": "scan"}}


def trip(obstacles, goal=(3.2, 0), **keys):
    return rooms.journey(
        TRIO, (0, 0), goal, 1, world={"obstacles": obstacles}, **{"duration": 90} | keys
    )


@pytest.mark.slow
def test_a_wedge_crosses_a_random_floor(tmp_path):
    scenario = rooms.rooms(3, tmp_path)
    outcome = rooms.run(scenario)
    assert outcome.good, outcome
    assert outcome.arrival < 3 * rooms.alone(scenario)


def test_drones_that_lag_take_a_door_in_single_file():
    widths = []

    def watch(world, sample):
        widths.extend(abs(y) for x, y, _ in sample.positions if 1.4 < x < 1.7)

    robots = {
        "model": "holonomic",
        "radius": 0.15,
        "max_speed": 1,
        "response": {"delay": 0.15, "lag": 0.4},
    }
    scenario = trip(DOOR, robots=robots, network={"loss": 0.3})
    assert rooms.run(scenario, watch, due=["speed_capped"]).good  # Lagging drones must keep apart.
    assert 0 <= max(widths) < 0.2


def test_walls_alone_can_be_avoided_by_robots_that_stop_at_once():
    robots = {"model": "differential", "max_speed": 0.5}
    assert rooms.run(trip(DOOR, robots=robots, safety={"avoid_obstacles": True})).good


@pytest.mark.slow
def test_pillars_that_only_the_scans_show():
    pillars = [{"circle": c, "radius": 0.2, "known": False} for c in ([1.3, 0.0], [1.9, 0.9])]
    assert rooms.run(trip(pillars, robots=SCANNING)).good
    assert rooms.run(trip(pillars, duration=15)).clearance < 0.0


@pytest.mark.slow
def test_a_scanner_that_runs_backwards_over_half_a_circle_with_dropouts(monkeypatch):
    sweep, random, backwards = Lidar.sweep, np.random.default_rng(0), []

    def cheap(*arguments):
        if (scan := sweep(*arguments)) is None:
            return None
        ranges = scan.ranges[270:89:-1] + random.normal(0, 0.005, 181)
        ranges[random.random(181) < 0.2] = random.choice([0.0, math.nan])
        return scan._replace(
            angle_min=math.pi / 2, angle_increment=-scan.angle_increment, ranges=ranges
        )

    def watch(world, sample):
        for (x, y, _), heading in zip(sample.commands, sample.headings, strict=True):
            backwards.append(-x * math.cos(heading) - y * math.sin(heading))

    monkeypatch.setattr(Lidar, "sweep", cheap)
    pillar = [{"circle": [1.5, 0.1], "radius": 0.25, "known": False}]
    assert rooms.run(trip(pillar, robots=SCANNING), watch).good
    assert max(backwards) < 0.05


@pytest.mark.slow
def test_the_group_waits_for_a_person_in_the_door_and_stops_on_a_stale_scan(monkeypatch):
    person = {"circle": [1.6, 0], "radius": 0.2, "known": False, "velocity": [0.5, 0.4], "at": 25}
    scenario, gaps = trip([*DOOR, person], robots=SCANNING), []

    def watch(world, sample):
        x, y, radius = scenario.world.walkers_at(sample.time)[0]
        gaps.append(min(math.dist(p[:2], (x, y)) for p in sample.positions) - radius - 0.11)

    outcome = rooms.run(scenario, watch, due=["blocked"])
    assert (outcome.good, outcome.arrival > 25, min(gaps) > 0) == (True, True, True)
    world = Simulation(scenario)
    run_until(world, 2)
    monkeypatch.setattr(Lidar, "sweep", lambda *arguments: None)
    last = run_until(world, 3)[-1]
    assert last.commands == [ZERO] * 3
    assert all(last.held[i].code is Code.STALE_SCAN for i in range(3))


@pytest.mark.slow
def test_a_robot_behind_a_wall_comes_round_it_and_the_others_wait_at_the_goal():
    start = {"positions": [[0.4, 0], [-0.2, 0.5], [-0.2, -1.3]]}
    wall, places = [{"box": [[-1.5, 4.5], [-0.95, -0.85]]}], []
    scenario = trip(wall, goal=(2, 0), start=start)
    outcome = rooms.run(scenario, lambda world, sample: places.append(sample.positions[0]))
    assert (outcome.good, outcome.arrival < 45) == (True, True)
    assert min(x for x, _, _ in places) > 0.3


def test_where_there_is_no_way_the_group_stands_and_says_so():
    sides = ([[2, 2.1], [-1, 1]], [[4, 4.1], [-1, 1]], [[2, 4], [-1, -0.9]], [[2, 4], [0.9, 1]])
    world = Simulation(trip([{"box": side} for side in sides]))
    last = run_until(world, 5)[-1]
    assert "no way to (3.20, 0.00)" in world.master.problem.text
    assert math.hypot(*mean(last.positions)) < 0.05
    world.master.guidance.visit([(0.0, 1.0, 0.0)])
    run_until(world, 7)
    assert (world.master.problem, world.master.way[-1]) == (None, (0.0, 1.0, 0.0))


def test_a_group_that_is_steered_at_a_wall_touches_nothing():
    robots = {
        "model": "holonomic",
        "max_speed": 2,
        "response": {"lag": 0.3},
        "actual": {"lag": 0.4},
    }
    reference = {"velocities": [[1.5, 0.2]]}
    scenario = trip([{"box": [[3, 3.1], [-30, 30]]}], reference=reference, robots=robots)
    places = [sample.positions for sample in run_until(Simulation(scenario), 10)]
    assert 0.1 <= true_floor(scenario).clearances(places).min() < 0.3


def test_a_restarted_master_takes_up_the_narrowed_shape():
    scenario = trip(DOOR, faults=[{"at": 11, "until": 11.5, "crash": "master"}])
    outcome = rooms.run(scenario, due=["master_lost"])
    assert outcome.good, outcome


@pytest.mark.slow
@pytest.mark.parametrize(("kind", "name"), list(zip(rooms.CORNERING, rooms.CORNERS, strict=True)))
def test_the_formation_turns_a_corner_without_bending(kind, name):
    bend, heading = rooms.corner(rooms.CORNERING[kind], rooms.CORNERS[name])
    assert bend < 0.1
    assert heading == pytest.approx(math.pi / 2, abs=0.02)


def test_the_nearest_slots_are_taken_at_the_start_and_at_a_change():
    formation = {"shape": "line", "spacing": 0.5, "assign": "nearest"}
    world = Simulation(case("grid-to-line-takes-a-minute", formation=formation))
    assert errors(world, run_until(world, 10)[-1]).formation_error < 0.05
    world.master.formation.change(formation_offsets("line", 6, 0.6, 3)[::-1])
    assert errors(world, run_until(world, 14)[-1]).formation_error < 0.05


def test_drones_fly_above_a_ground_robot():
    reference = {"waypoints": [[1, 1, 2]]}
    safety = {"avoid_collisions": True, "bounds": [[-3, 3], [-3, 3], [0.3, 2]]}
    world = Simulation(case("ground-and-air-refused", rate=20, reference=reference, safety=safety))
    last = run_until(world, 30)[-1]
    assert [place[2] for place in last.positions] == pytest.approx([0, 1, 1], abs=0.01)
    assert math.dist(mean(last.positions)[:2], (1, 1)) < 0.05
    assert (errors(world, last).formation_error < 0.02, last.held) == (True, {})


@pytest.mark.filterwarnings("ignore:the mission takes")
def test_robots_that_a_plan_left_standing_are_planned_for_once_they_are_free():
    keys = yaml.safe_load((config_directory() / "rooms.yaml").read_text(encoding="utf-8"))
    keys["world"]["map"] = str(config_directory() / keys["world"]["map"])
    keys["mission"] = {"steps": [{"wait": 2}, {"go": keys["reference"].pop("waypoints")[0]}]}
    keys["faults"] = [{"at": 0.5, "until": 4, "stale_pose": name} for name in ("tb0", "tb3")]
    run = simulate(build_scenario(**keys | {"duration": 20}), model="distributed")
    assert np.linalg.norm(run.positions[-1] - run.positions[0], axis=1).min() > 0.5
