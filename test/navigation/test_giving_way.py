"""The rule by which a robot gives way, alone and in the simulator."""

import math
from pathlib import Path

import numpy as np
import pytest

from leader_selection import build_scenario, load_scenario
from leader_selection.localisation.movers import Mover
from leader_selection.navigation.giving_way import GivingWay
from leader_selection.protocol.config import configure
from leader_selection.protocol.fleet import survey
from leader_selection.sim.distributed import Simulation

CASE = Path(__file__).parents[2] / "testbed" / "cases" / "person-crosses.yaml"
EAST = (0.4, 0.0, 0.0)


@pytest.fixture
def rule():
    return GivingWay(survey(configure(load_scenario(CASE))[0].swarm).robots[0], steers=True)


def choice(rule, place, velocity, obstacles=()):
    """Return what a robot at the origin that drives east does about one person."""
    x, y, _ = rule.steer(EAST, [Mover(place, velocity, 0.25)], 0j, 0.4, 0.0, 0.0, lambda: obstacles)
    return complex(x, y)


@pytest.mark.parametrize(
    ("place", "velocity"), [(1.5, 1.0), (-1 + 2j, -1 - 1j), (3 + 1.5j, -1.0), (1 + 0.6j, 0j)]
)
def test_one_who_will_not_come_near_changes_nothing(rule, place, velocity):
    assert (choice(rule, place, velocity), rule.active) == (0.4, False)


def test_it_slows_for_one_who_crosses_ahead(rule):
    chosen = choice(rule, 1.2 + 2.5j, -1j)
    assert (chosen.imag, rule.active) == (0.0, True)
    assert 0.0 <= chosen.real < 0.3


@pytest.mark.parametrize("side", [-1, 1])
def test_it_steps_aside_from_one_who_comes_head_on_to_where_there_is_room(rule, side):
    wall = [(x, -0.3 * side, 0.0) for x in np.arange(-2, 3, 0.05)]
    assert side * choice(rule, 3.0, -1.0, wall).imag > 0.1


def test_it_waits_before_one_who_stands_in_its_way(rule):
    assert choice(rule, 3.0, 0j) == 0.4
    assert choice(rule, 0.8, 0j) == 0.0


def test_it_may_only_move_away_from_one_who_is_about_to_touch_it(rule):
    choice(rule, 0.5j, -0.2j)
    ways = [(1, 0, 0), (0, 1, 0), (0, -1, 0)]
    assert [rule.allows(way) for way in ways] == [False, False, True]


def drive(scenario, seconds):
    """Return each tick's true places, and the least gap to the walker. None may be held."""
    world, (walker,) = Simulation(scenario), scenario.world.walkers
    places, gap = [], math.inf
    while world.time < seconds:
        sample = world.step()
        assert not sample.held
        places.append([p[:2] for p in sample.positions])
        x, y, radius = walker.disc_at(sample.time)
        nearest = min(math.dist(p, (x, y)) for p in places[-1])
        gap = min(gap, nearest - radius - scenario.robots[0].radius)
    return np.array(places), gap


@pytest.mark.slow
def test_the_group_lets_a_person_cross_and_arrives():
    places, gap = drive(load_scenario(CASE), 22)
    assert gap > 0.2
    assert places[-1] == pytest.approx(np.array([[5.2, 0], [6, 0], [6.8, 0]]), abs=0.05)


@pytest.mark.slow
def test_one_that_steps_aside_drags_nobody_and_comes_back():
    walker = {"circle": [0.1, 5], "radius": 0.25, "known": False, "velocity": [0, -1.0]}
    scenario = build_scenario(
        agents=3,
        dimension=2,
        rate=20,
        gains={"k_p": 1.5},
        formation={"shape": "line", "spacing": 2},
        start={"spread": 0},
        reference={"velocities": [[0, 0]]},
        world={"obstacles": [walker]},
        robots={"radius": 0.17, "max_speed": 0.6, "max_acceleration": 1.0, "scan": {}},
        safety={"avoid_collisions": True, "avoid_obstacles": True},
    )
    places, gap = drive(scenario, 12)
    moved = np.linalg.norm(places - places[0], axis=2)
    assert gap > 0.2
    assert moved[:, 1].max() > 0.5
    assert moved[:, [0, 2]].max() < 0.1  # It rejoins the law that far from its slot.
    assert np.diff(places[-1], axis=0) == pytest.approx(np.array([[2, 0], [2, 0]]), abs=0.01)
