"""Drones go home without meeting, judged by true positions."""

import math
from itertools import combinations, pairwise
from random import Random

import numpy as np
import pytest
from matplotlib.path import Path

from leader_selection import InputError, build_scenario
from leader_selection.errors import RunError
from leader_selection.master.desk import Desk
from leader_selection.navigation.layers import choose_heights, level_gap
from leader_selection.protocol.orders import Order
from leader_selection.scenario.advice.mission import legs
from leader_selection.sim.distributed import Simulation
from testbed.swarms import run_until
from testbed.trials.missions import codes, play, swarm

HOMES = [[0, 0, 0], [15, 0, 0], [15, 15, 0], [0, 15, 0]]
OPPOSITE = [[15, 15, 0], [0, 15, 0], [0, 0, 0], [15, 0, 0]]
AWAY = {"go": [40, 8, 10]}


def drones(*steps, robots=None, **keys):
    usual = {
        "dimension": 3,
        "rate": 20,
        "duration": 200,
        "formation": {"offsets": HOMES},
        "start": {"positions": HOMES},
        "robots": {"preset": "px4", **(robots or {})},
        "safety": {"avoid_collisions": True},
        "reference": {"speed": 3},
        "mission": {"steps": list(steps)},
    }
    return build_scenario(agents=4, **usual | keys)


def off_home(sample):
    return np.linalg.norm(np.array(sample.judged) - HOMES, axis=1)


def closest(samples):
    return min(math.dist(*pair) for sample in samples for pair in combinations(sample.judged, 2))


@pytest.mark.parametrize("seed", range(30))
def test_ways_that_come_near_get_heights_apart_and_none_climbs_past_another(seed):
    random = Random(seed)
    ways = {
        i: [(random.uniform(0, 40), random.uniform(0, 40), random.uniform(5, 15)) for _ in range(3)]
        for i in range(5)
    }
    hovering = [(20.0, 20.0, 12.0)]
    heights = choose_heights(ways, [hovering], 4.0, 3.0, math.inf)
    points = {
        i: np.vstack([np.linspace(a, b, 60) for a, b in pairwise(way)])[:, :2]
        for i, way in ways.items()
    }
    for i, j in combinations(ways, 2):
        gap = np.linalg.norm(points[i][:, None] - points[j], axis=2).min()
        assert level_gap(ways[i], ways[j]) == pytest.approx(gap, abs=0.7)
        if gap < 4.0:
            assert (heights[i] - heights[j]) * np.sign(ways[i][0][2] - ways[j][0][2]) >= 3.0 - 1e-9
    for i in ways:
        assert (
            np.linalg.norm(points[i] - (20, 20), axis=1).min() >= 4
            or abs(heights[i] - 12) >= 3 - 1e-9
        )
    assert max(choose_heights(ways, [], 4.0, 3.0, 16.0).values()) <= 16.0


@pytest.mark.slow
def test_drones_whose_ways_all_cross_stay_apart_by_height_alone():
    swap = {"formation": {"offsets": OPPOSITE}}
    samples, summary = play(drones({"go": [8, 8, 10]}, swap, {"home": True}, safety={}))
    homeward = [sample for sample in samples if sample.progress.kind == "home"]
    assert closest(homeward) > 6.0
    assert off_home(samples[-1]).max() < 1.5
    assert summary["arrived"]


@pytest.mark.slow
def test_they_go_round_a_notch_in_the_fence_and_a_new_master_goes_on():
    fence = [[-15, -15], [30, -15], [30, 35], [45, 35], [45, -15], [90, -15], [90, 90], [-15, 90]]
    steps = ({"go": [8, 60, 10]}, {"go": [67, 60, 10]}, {"go": [67, 10, 10]}, {"home": True})
    safety, crash = (
        {"avoid_collisions": True, "fence": fence},
        {"at": 105, "until": 108, "crash": "master"},
    )
    samples, summary = play(drones(*steps, safety=safety, faults=[crash], duration=300))
    assert samples[2080].progress.kind == "home"
    assert Path(fence).contains_points(np.vstack([s.judged for s in samples])[:, :2]).all()
    assert off_home(samples[-1]).max() < 1.5
    assert (summary["arrived"], codes(summary)) == (True, ["master_lost"])


@pytest.mark.slow
def test_a_low_battery_sends_one_home_while_the_others_go_on():
    weak = {"each": {1: {"actual": {"charge": 0.4, "endurance": 150}}}}
    samples, summary = play(drones(AWAY, {"go": [70, 8, 10]}, {"wait": 40}, robots=weak))
    assert [off < 1.5 for off in off_home(samples[-1])] == [False, True, False, False]
    assert closest(samples) > 6.0
    assert (summary["arrived"], codes(summary)) == (True, ["low_battery"])


@pytest.mark.slow
def test_the_operator_s_home_names_a_drone_that_stays_behind():
    world = Simulation(drones(AWAY, {"wait": 500}, faults=[{"at": 20, "crash": 2}]))
    run_until(world, 23)
    desk = Desk(world.master, world.scenario)
    assert desk.take(Order("home", 0.0, 1.0), 0.5).message == "going home"
    while not (answer := desk.take(Order("outcome"), 0.5)).message and world.time < 150:
        sample = world.step()
    assert answer[:2] == (False, "not all have landed: agent_2: its agent is not heard")
    assert [off < 1.5 for off in off_home(sample)] == [True, True, False, True]


def test_what_cannot_go_home_is_told_why():
    with pytest.raises(InputError, match="only drones go home"):
        Simulation(swarm()).master.flights.go_home()
    world = Simulation(drones(AWAY))
    world.master.book.stop(0.0)
    with pytest.raises(RunError, match="emergency stop"):
        world.master.flights.go_home()


@pytest.mark.slow
def test_a_group_that_is_sent_down_steeply_keeps_to_its_greatest_climb():
    high = {"positions": [[x, y, 40] for x, y, _ in HOMES]}
    samples, summary = play(drones({"go": [20, 8, 10]}, start=high))
    assert 1.2 < -min(velocity[2] for sample in samples for velocity in sample.velocities) < 1.55
    assert (summary["arrived"], codes(summary)) == (True, [])


def test_the_time_that_check_gives_for_the_way_home_counts_the_way_down():
    scenario = drones({"go": [40, 8, 30]}, {"home": True})
    samples, _ = play(scenario)
    home = [s.time for s in samples if s.progress.kind == "home" and not s.progress.bookmark.ending]
    assert legs(scenario)[0][1].seconds == pytest.approx(home[-1] - home[0], rel=0.25)


def test_the_lead_rests_while_all_are_held_in_a_pause():
    faults = [{"at": 2, "stale_pose": i} for i in range(4)]
    world = Simulation(drones(AWAY, faults=faults))
    run_until(world, 1.0)
    world.master.pause()
    run_until(world, 4.0)
    assert len({sample.leader for sample in run_until(world, 8.0)}) == 1
