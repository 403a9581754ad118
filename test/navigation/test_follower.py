"""A robot that does just as the follower says stays on its path, and stops at its end."""

import math

import numpy as np
import pytest

from leader_selection import build_scenario
from leader_selection.navigation.follower import facing, pursue
from leader_selection.navigation.team.roadmap import resample
from leader_selection.protocol.config import configure
from leader_selection.protocol.fleet import survey
from leader_selection.theory.vectors import ZERO, add

SPEED, STEP = 0.18, 0.05
STRAIGHT = [ZERO, (0.5, 0.0, 0.0), (1.0, 0.0, 0.0)]
CORNER = [ZERO, (1.0, 0.0, 0.0), (1.0, 1.0, 0.0)]
U_TURN = [ZERO, (1.0, 0.0, 0.0), (1.0, 0.5, 0.0), (0.0, 0.5, 0.0)]


def limits_of(**robots):
    return survey(configure(build_scenario(agents=2, robots=robots))[0].swarm).worst


WHEELS = limits_of(preset="turtlebot3")


def velocity(path, here, limits=WHEELS):
    """The point after the cleared ones only shows how the path will go on."""
    return pursue([*path, add(path[-1], (0.3, 0.0, 0.0))], here, SPEED, limits)


def drive(path, here=ZERO, limits=WHEELS):
    places = [here]
    for _ in range(600):
        places.append(add(places[-1], velocity(path, places[-1], limits), STEP))
    return np.array(places)


def test_on_a_straight_path_it_goes_at_the_speed_that_is_asked():
    assert velocity(STRAIGHT, (0.1, 0.0, 0.0)) == pytest.approx((SPEED, 0.0, 0.0))


@pytest.mark.parametrize("path", [STRAIGHT, CORNER, U_TURN], ids=["straight", "corner", "U-turn"])
def test_it_keeps_to_the_path_and_the_speed_and_stops_at_the_end(path):
    places = drive(path)
    off = np.linalg.norm(places[:, None, :2] - resample(path, 0.01), axis=2).min(axis=1)
    assert off.max() < WHEELS.radius * 0.75
    assert np.linalg.norm(np.diff(places, axis=0), axis=1).max() <= SPEED * STEP + 1e-9
    assert math.dist(places[-1], path[-1]) < 0.01


def test_it_never_passes_the_end_as_another_robot_may_be_there():
    assert drive(STRAIGHT)[:, 0].max() <= 1.0 + 1e-9


def test_it_slows_down_for_a_corner():
    assert math.hypot(*velocity(CORNER, (0.8, 0.0, 0.0))) < 0.9 * SPEED


@pytest.mark.parametrize("here", [(0.2, 0.3, 0.0), (-0.3, 0.0, 0.0), (1.3, 0.0, 0.0)])
def test_a_robot_that_is_off_its_path_comes_back(here):
    assert math.dist(drive(STRAIGHT, here)[-1], STRAIGHT[-1]) < 0.01


def test_a_path_of_one_place_holds_the_robot_there():
    assert velocity([ZERO] * 4, ZERO) == ZERO
    assert math.dist(drive([ZERO] * 4, (0.2, 0.1, 0.0))[-1], ZERO) < 0.01


def test_a_robot_that_waits_faces_the_way_on_and_one_that_has_arrived_faces_none():
    (x, y, _), waiting = facing([ZERO, ZERO, (0.0, 0.3, 0.0)], ZERO, WHEELS)
    assert (math.atan2(y, x), waiting) == (pytest.approx(math.pi / 2), True)
    assert facing([ZERO] * 3, ZERO, WHEELS) is None


def test_a_robot_short_of_where_its_path_doubles_back_does_not_turn_yet():
    assert facing([ZERO, (0.1, 0.0, 0.0), (-0.2, 0.0, 0.0)], ZERO, WHEELS) is None


def test_only_a_robot_that_flies_climbs_to_the_height_of_its_path():
    high = [(x, y, 1.0) for x, y, _ in STRAIGHT]
    drone = limits_of(model="holonomic", max_speed=1.0, max_acceleration=1.0)
    assert math.dist(drive(high, limits=drone)[-1], high[-1]) < 0.01
    assert math.dist(drive(high)[-1], STRAIGHT[-1]) < 0.01
