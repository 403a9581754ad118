"""Convoys drive where the first robot drove, and carriers stop together."""

import math

import numpy as np
import pytest

from leader_selection.theory.vectors import mean
from testbed.trials import missions
from testbed.trials.missions import BURGER, WHEELS, codes, off_track, play, swarm

pytestmark = pytest.mark.slow

FILE = {"shape": "line", "spacing": 0.7, "trail": True}
WALLED = {"avoid_collisions": True, "avoid_obstacles": True}


def strays(scenario, samples):
    tracks = np.array([sample.positions for sample in samples[::4]])
    first = [scenario.start.positions[0], *tracks[:, -1]]
    return max(off_track(tracks[:, i], first).max() for i in range(scenario.size - 1))


@pytest.mark.parametrize("robots", [WHEELS, BURGER])
def test_a_convoy_keeps_to_the_first_robots_track_round_right_angles(robots):
    off, summary = missions.convoy(robots, 3, corners=((2, 0), (2, 2), (0, 2)))
    assert (off < 0.08, summary["arrived"], codes(summary)) == (True, True, [])


@pytest.mark.parametrize(
    ("steps", "end"),
    [
        ([{"go": [2, 0]}, {"go": [2, 2]}, {"wait": 1}, {"go": [2, -2]}], (2, -2)),
        (
            [{"go": [0.4, 0]}, {"formation": {"shape": "line", "spacing": 1.0}}, {"go": [3, 3]}],
            (3, 3),
        ),
        ([{"path": [[0, 1, 0], [6, 2, 0], [12, 2.7, 0.7], [18, 2.7, 1.7]]}], (2.7, 1.7)),
        (
            [
                {
                    "follow": {"path": [[0, 2, 0], [9, 4, 0], [18, 4, 2], [27, 4, 4]]},
                    "offset": [-2, 0],
                    "for": 33,
                }
            ],
            (4, 2),
        ),
    ],
    ids=["turning round", "growing", "on a path", "following"],
)
def test_a_convoy_does_a_mission(steps, end):
    scenario = swarm(formation=FILE, mission={"steps": steps}, reference={"speed": 0.25})
    samples, summary = play(scenario)
    assert (summary["arrived"], codes(summary)) == (True, [])
    assert math.dist(samples[-1].positions[1][:2], end) < 0.15
    assert strays(scenario, samples) < 0.1


def test_a_convoy_that_stands_turned_sets_out_as_it_stands_and_survives_a_restart():
    scenario = swarm(
        formation=FILE,
        start={"positions": [[0, -0.7], [0, 0], [0, 0.7]], "headings": [math.pi / 2] * 3},
        reference={"waypoints": [[0, 2], [3, 2]], "speed": 0.25},
        faults=[{"at": 9, "until": 9.5, "crash": "master"}],
        duration=30,
    )
    samples, summary = play(scenario)
    assert (summary["arrived"], strays(scenario, samples) < 0.15) == (True, True)


def test_a_convoy_finds_a_door_and_stops_short_of_a_wall():
    walls = [[[2, 2.1], [-9, 0.8]], [[2, 2.1], [1.6, 9]], [[5.3, 5.4], [-9, 9]]]
    keys = {"world": {"obstacles": [{"box": box} for box in walls]}, "safety": WALLED}
    scenario = swarm(formation=FILE, reference={"waypoints": [[5, 1.2]]}, duration=35, **keys)
    samples, summary = play(scenario)
    assert (summary["arrived"], codes(summary)) == (True, ["no_room"])
    assert (strays(scenario, samples) < 0.08, samples[-1].positions[2][0] > 4.7) == (True, True)


@pytest.mark.parametrize(
    "fault",
    [{"crash": 1}, {"crash": "leader"}, {"stale_pose": 2}, {"partition": [[0, 1], [2, 3]]}],
    ids=str,
)
def test_carriers_all_stop_when_one_does(fault):
    bend, moved, summary = missions.carriers({"at": 4, **fault}, network={"send": "on-change"})
    assert (bend < 0.07, moved < 0.2, "held" in codes(summary)) == (True, True, True)


def test_carriers_go_on_when_it_is_back():
    _, moved, _ = missions.carriers({"at": 4, "until": 5, "freeze": 1})
    assert moved > 0.5


def test_carriers_wait_for_one_that_is_blocked():
    box = {"box": [[1.5, 1.7], [0.2, 0.6]], "known": False}
    scenario = swarm(
        4,
        formation={"shape": "grid", "spacing": 0.8},
        reference={"velocities": [[0.15, 0]]},
        robots=WHEELS | {"scan": {}},
        safety=WALLED | {"together": True},
        world={"obstacles": [box]},
        duration=12,
    )
    samples, summary = play(scenario)
    assert missions.bend([sample.positions for sample in samples], scenario.offsets) < 0.08
    assert (mean(samples[-1].positions)[0] < 1.2, "contact" in codes(summary)) == (True, False)


def test_carriers_take_only_a_door_that_the_load_fits():
    walls = [{"box": [[2, 2.1], ys]} for ys in ([-9, -0.4], [0.4, 1.0], [3.2, 9])]
    scenario = swarm(
        4,
        formation={"shape": "grid", "spacing": 0.8},
        reference={"waypoints": [[4, 0]], "speed": 0.3},
        safety=WALLED | {"together": True},
        world={"obstacles": walls},
        duration=40,
    )
    samples, summary = play(scenario)
    assert (summary["arrived"], codes(summary)) == (True, [])
    assert missions.bend([sample.positions for sample in samples], scenario.offsets) < 0.07
