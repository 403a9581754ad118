"""What an agent makes of its lidar: where the echoes lie, and when it is dead."""

import math

import numpy as np
import pytest

from leader_selection import build_scenario
from leader_selection.localisation.senses import Senses
from leader_selection.protocol.causes import Code
from leader_selection.sim.distributed import Simulation
from leader_selection.sim.lidar import Lidar
from leader_selection.theory.vectors import ZERO
from leader_selection.vehicle.motion import Pose
from leader_selection.world.scan import Mount, Scan

PI = math.pi
PILLAR, THICK = (1.0, 0.05), 0.1


def scenario(scan, heading=0.0, preset="turtlebot3", **keys):
    """A robot at the origin, with a pillar in its way, and another robot far off."""
    usual = {
        "agents": 2,
        "rate": 20,
        "duration": 30,
        "propagation": "relay",
        "formation": {"offsets": [[0, -10], [0, 10]]},
        "start": {"positions": [[0, 0], [0, 20]], "headings": [heading, 0]},
        "reference": {"waypoints": [[2, 10]]},
        "world": {"obstacles": [{"circle": PILLAR, "radius": THICK, "known": False}]},
        "safety": {"avoid_obstacles": True},
        "robots": {"preset": preset, "scan": scan},
    }
    return build_scenario(**usual | keys)


def show(senses, time, ranges, mount=None):
    """Give a robot that stands at the origin a scan of four rays, or none. Return its problem."""
    senses.model.advance(time)
    scan = ranges and Scan(time, 0.0, PI / 2, 0.0, 8.0, ranges, mount)
    senses.surroundings.look(time, Pose(time, ZERO, 0.0), scan, ())
    return senses.surroundings.problem and senses.surroundings.problem.code


@pytest.fixture
def senses():
    return Senses(Simulation(scenario({"pose": [0, 0, 0]})).agents[0].config)


@pytest.mark.parametrize(
    ("ranges", "code"),
    [
        ([0.0] * 4, Code.BLANK_SCAN),
        ([math.nan] * 4, Code.BLANK_SCAN),
        (None, Code.STALE_SCAN),
        ([math.inf] * 4, None),
    ],
)
def test_a_dead_lidar_is_named_within_0_7_s_and_a_glitch_is_not(senses, ranges, code):
    assert show(senses, 1.0, [1.0] * 4) is None
    assert [show(senses, time, ranges) for time in (1.2, 1.4, 1.6, 1.7)] == [None] * 3 + [code]
    assert show(senses, 1.8, [1.0] * 4) is None


def test_a_lidar_that_is_dead_from_the_start_keeps_the_robot_from_starting(senses):
    assert show(senses, 0.1, [0.0] * 4) == Code.BLANK_SCAN


def test_a_mount_that_comes_with_the_scan_replaces_the_scenarios_and_its_echoes(senses):
    ranges = [0.0, 1.0, 0.0, 0.0]
    show(senses, 0.1, ranges)
    assert senses.surroundings.echoes.points == pytest.approx(np.array([[0, 1]]))
    show(senses, 0.2, ranges, Mount(0.1, 0.0, PI / 2, upside_down=True))
    assert senses.surroundings.echoes.points == pytest.approx(np.array([[1.1, 0]]))


@pytest.mark.parametrize(
    ("scan", "bearing", "distance"),
    [
        ({"pose": [0, 0.05, PI / 2]}, -90, 0.9),
        ({"pose": [0.1, 0.05, PI / 2], "upside_down": True}, 90, 0.8),
    ],
)
def test_the_simulated_lidar_honours_the_mount(scan, bearing, distance):
    world = Simulation(scenario(scan))
    ranges = Lidar(world.scenario, 0).sweep(0.0, 0.0, world.bodies[0], ()).ranges
    assert (np.argmin(ranges) - 180, min(ranges)) == (bearing, pytest.approx(distance))


def test_the_simulated_lidar_gives_zero_where_it_is_blind():
    world = Simulation(scenario({"blind": 1.5}))
    scan = Lidar(world.scenario, 0).sweep(0.0, 0.0, world.bodies[0], ())
    assert (set(scan.ranges), scan.range_min) == ({0.0, math.inf}, 0.05)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("preset", "scan", "heading"),
    [
        ("turtlebot4", {}, 0.0),
        ("turtlebot3", {}, PI),
        ("turtlebot3", {"pose": [0.05, 0, 2], "upside_down": True}, 0.0),
        ("turtlebot3", {"blind": 0.3}, 0.0),
        ("turtlebot3", {"blind": 0.5}, PI),
    ],
)
def test_a_robot_goes_round_a_pillar_that_only_its_lidar_shows(preset, scan, heading):
    world = Simulation(scenario(scan, heading, preset=preset))
    place = ZERO
    while math.dist(place, (2, 0, 0)) > 0.1:
        place = world.step().positions[0]
        assert math.dist(place[:2], PILLAR) > THICK + world.scenario.robots[0].radius
        assert world.time < 30


@pytest.mark.slow
@pytest.mark.parametrize(("blind", "heading"), [(0.16, PI), (0.5, 0.0)])
def test_a_robot_that_is_pressed_against_an_unknown_wall_never_forgets_it(blind, heading):
    wall = {"obstacles": [{"box": [[0.6, 0.7], [-30, 30]], "known": False}]}
    east = {"velocities": [[0.15, 0]]}
    world = Simulation(scenario({"blind": blind}, heading, world=wall, reference=east))
    furthest = max(world.step().positions[0][0] for _ in range(400))
    assert 0.3 < furthest < 0.6 - world.scenario.robots[0].radius
