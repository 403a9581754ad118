"""The guard's specification, one rule at a time. `test_guard.py` tries them together.

A command commits a robot to a straight path on which it can stop. Each filter says how long such a
path may be, its `free_path`, and the robot takes no speed whose path is longer. Every expected
number here is worked out from the geometry, or by stepping a robot through time.
"""

import math
from random import Random

import pytest

from leader_selection.protocol.beacon import Beacon
from leader_selection.protocol.causes import Cause, Code
from leader_selection.protocol.config import configure
from leader_selection.protocol.fleet import survey
from leader_selection.safety.barrier import Situation
from leader_selection.safety.barriers.bounds import Bounds
from leader_selection.safety.barriers.collisions import Collisions
from leader_selection.safety.barriers.connectivity import Connectivity
from leader_selection.safety.barriers.obstacles import Obstacles
from leader_selection.safety.tracker import Tracker
from leader_selection.scenario.load import build_scenario
from leader_selection.theory.vectors import ZERO
from leader_selection.vehicle.layout import lay_out
from leader_selection.vehicle.motion import MotionState, Pose

TICK, RADIUS, TOP_SPEED, BRAKING, TIMEOUT, RANGE = 0.05, 0.2, 1.0, 2.0, 0.5, 3.0
MARGIN = RADIUS / 20
BODY = RADIUS + MARGIN
UNSEEN = 2 * TICK
"""For how long another robot may act on a command of which its fresh beacon says nothing."""
AT_REST = BRAKING * UNSEEN**2
"""How far that takes one that stood: half of it speeding up, and half braking."""

EAST, NORTH, WEST = (1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (-1.0, 0.0, 0.0)
HERE = Pose(0.0, ZERO)


def at(x, y=0.0, z=0.0):
    return (float(x), float(y), float(z))


def heading(degrees):
    return at(math.cos(math.radians(degrees)), math.sin(math.radians(degrees)))


def configured(agents=2, dimension=2, **robots):
    limits = {"radius": RADIUS, "max_speed": TOP_SPEED, "max_acceleration": BRAKING}
    scenario = build_scenario(
        agents=agents,
        dimension=dimension,
        rate=1 / TICK,
        formation={"shape": "line", "spacing": 1.0},
        graph={"range": RANGE},
        network={"timeout": TIMEOUT},
        robots={"model": "holonomic", **limits, **robots},
        safety={"avoid_collisions": True, "keep_connected": True},
    )
    return configure(scenario)[0]


def envelope(**robots):
    return survey(configured(**robots).swarm).robots[0]


def hearing(config, places, age, **fields):
    """Return agent 0's tracker, `age` after the others' last beacons came from `places`."""
    tracker = Tracker(config, survey(config.swarm))
    tracker.hear(1.0, [Beacon(0, i, 1.0, p, silent=i, **fields) for i, p in enumerate(places, 1)])
    tracker.hear(1.0 + age, [])
    return tracker


def situation(motion, speed=0.0, offsets=(ZERO,)):
    return Situation(motion, speed, ZERO, ZERO, 0.0, lay_out(offsets))


def among(*places, age=0.0, coasting=ZERO, robots=None, **fields):
    """Return the collision guard of a robot at the origin."""
    config = configured(1 + len(places), **robots or {})
    guard = Collisions(0, survey(config.swarm), hearing(config, places, age, **fields))
    guard.look(situation(MotionState(HERE, HERE, coasting), TOP_SPEED, config.swarm.offsets))
    return guard


def linked(*places):
    """Return the link guard of a robot at the origin, whose slot is next to that of robot 1."""
    config = configured(1 + len(places))
    guard = Connectivity(0, survey(config.swarm), hearing(config, places, 0.0), RANGE)
    guard.update(ZERO, lay_out(config.swarm.offsets))
    guard.planes(situation(MotionState(HERE, HERE)))
    return guard


def boxed(position, coasting=ZERO):
    """Return the guard of a robot in a box from −1 to 1."""
    guard, pose = Bounds(0, survey(configured().swarm), [(-1, 1)] * 2), Pose(0.0, position)
    guard.planes(situation(MotionState(pose, pose, coasting)))
    return guard


class WallToTheEast:
    def __init__(self, distance):
        self.distance = distance

    def fence(self, position, reach):
        return [(self.distance, 1.0, 0.0)] * (self.distance <= reach)


def walled(distance, coasting=ZERO):
    guard = Obstacles(envelope(), WallToTheEast(distance))
    guard.planes(situation(MotionState(HERE, HERE, coasting), TOP_SPEED))
    return guard


def travelled(speed, speeding_up=0.0, steady=0.0):
    """Step a robot through full throttle, a steady stretch and full braking, each for its time."""
    step, time, way = 1e-4, 0.0, 0.0
    while time < speeding_up + steady or speed > 0.0:
        if time < speeding_up:
            speed = min(speed + BRAKING * step, TOP_SPEED)
        elif time >= speeding_up + steady:
            speed -= BRAKING * step
        time, way = time + step, way + speed * step
    return way


class TestThePathThatACommandCommitsTo:
    @pytest.mark.parametrize("speed", [0.1, 0.5, 1.0])
    def test_it_is_two_ticks_of_driving_and_then_full_braking(self, speed):
        assert envelope().stopping(speed) == pytest.approx(
            travelled(speed, steady=2 * TICK), abs=1e-3
        )

    @pytest.mark.parametrize("free_path", [0.0, 0.01, 0.35, 7.0])
    def test_the_safe_speed_is_the_one_whose_path_fills_the_room(self, free_path):
        assert envelope().stopping(envelope().safe_speed(free_path)) == pytest.approx(free_path)

    @pytest.mark.parametrize("speed", [0.0, 0.5, 1.0])
    @pytest.mark.parametrize("age", [0.0, 0.1, 0.4])
    def test_another_robot_is_taken_to_have_sped_up_ever_since_its_beacon(self, speed, age):
        furthest = travelled(speed, speeding_up=age + UNSEEN)
        assert envelope().reach(speed, age) == pytest.approx(furthest, abs=1e-3)

    def test_a_robot_without_a_limit_may_still_not_speed_up_at_once(self):
        assert envelope(max_acceleration=None).pickup < math.inf


class TestAvoidCollisions:
    def test_a_path_ends_two_bodies_short_of_wherever_the_other_may_get_to(self):
        assert among(at(1)).free_path(EAST, 0.0) == pytest.approx(1 - 2 * BODY - AT_REST)

    def test_a_slanting_path_ends_on_the_same_line(self):
        guard = among(at(1))
        assert guard.free_path(heading(60), 0.0) == pytest.approx(2 * guard.free_path(EAST, 0.0))

    def test_a_path_that_gets_no_nearer_is_free(self):
        assert among(at(1)).free_path(NORTH, 0.0) == among(at(1)).free_path(WEST, 0.0) == math.inf

    def test_unless_it_may_bend_toward_the_other(self):
        assert among(at(1)).free_path(NORTH, 0.3) < math.inf

    def test_the_robot_that_leaves_least_room_decides(self):
        assert among(at(1), at(0.7), at(-0.5)).free_path(EAST, 0.0) == among(at(0.7)).free_path(
            EAST, 0.0
        )

    def test_an_older_or_faster_beacon_gets_a_wider_berth(self):
        free_path = among(at(2), age=0.3, speed=0.5).free_path(EAST, 0.0)
        assert free_path == pytest.approx(2 - 2 * BODY - travelled(0.5, 0.3 + UNSEEN), abs=1e-3)

    def test_each_pose_is_doubted_by_four_times_its_noise(self):
        noisy = among(at(1), robots={"pose_noise": 0.01})
        assert among(at(1)).free_path(EAST, 0.0) - noisy.free_path(EAST, 0.0) == pytest.approx(
            2 * 0.04
        )

    def test_the_way_that_either_still_coasts_is_taken_off(self):
        lagging = among(at(1), coasting=at(0.1), ahead=at(-0.2))
        assert among(at(1)).free_path(EAST, 0.0) - lagging.free_path(EAST, 0.0) == pytest.approx(
            0.3
        )

    def test_a_silent_robot_rolled_on_for_the_timeout_and_half_a_radius_and_stays_there(self):
        rolled = travelled(0.5, steady=TIMEOUT + 2 * TICK) + RADIUS / 2
        for age in (2 * TIMEOUT, 3600.0):
            free_path = among(at(2), age=age, speed=0.5).free_path(EAST, 0.0)
            assert free_path == pytest.approx(2 - 2 * BODY - rolled, abs=1e-3)

    def test_a_robot_whose_pose_is_in_doubt_is_avoided_in_both_places(self):
        guard = among(at(1), astray=at(-1, 1))
        assert max(guard.free_path(EAST, 0.0), guard.free_path(NORTH, 0.0)) < 1 - 2 * BODY

    def test_too_close_a_robot_may_only_move_away_from_all_of_the_other_s_reach(self):
        guard = among(at(2 * BODY))
        assert [guard.free_path(way, 0.0) for way in (EAST, NORTH, WEST)] == [0.0, 0.0, math.inf]

    def test_within_a_silent_robot_s_reach_it_may_leave_by_45_degrees_from_straight_out(self):
        guard = among(at(0.5), age=2 * TIMEOUT, speed=TOP_SPEED)
        assert [guard.free_path(heading(angle), 0.0) for angle in (134, 136)] == [0.0, math.inf]

    def test_a_drone_keeps_the_downwash_from_one_below(self):
        guard = among(at(0, 0, -1.5), robots={"dimension": 3, "downwash": 1.0})
        assert guard.free_path(at(0, 0, -1), 0.0) == pytest.approx(0.5 - 2 * MARGIN - AT_REST)

    def test_a_robot_closer_than_two_radii_is_named(self):
        assert [among(at(2 * RADIUS + gap)).breach for gap in (-0.001, 0.001)] == [
            Cause(Code.TOO_CLOSE, ("agent_1",)),
            None,
        ]


class TestKeepConnected:
    SURE = RANGE - 2 * MARGIN - AT_REST
    """From a beacon, the distance that is in range of wherever its sender may get to."""

    @pytest.mark.parametrize("angle", [0, 45, 90, 180])
    def test_a_path_ends_where_it_would_leave_that_circle(self, angle):
        way = heading(angle)
        free_path = linked(at(2)).free_path(way, 0.0)
        assert math.dist([free_path * x for x in way], at(2)) == pytest.approx(self.SURE)

    def test_on_a_taut_link_a_robot_may_only_come_nearer(self):
        guard = linked(at(RANGE - MARGIN))
        assert (
            guard.free_path(WEST, 0.0)
            == guard.free_path(NORTH, 0.0)
            == 0.0
            < guard.free_path(EAST, 0.0)
        )

    def test_a_link_may_break_while_a_third_robot_is_surely_in_range_of_both_ends(self):
        assert linked(at(1), at(2.5)).free_path(WEST, 0.0) == pytest.approx(self.SURE - 1)

    def test_but_not_while_that_robot_is_out_of_range_of_the_far_end(self):
        assert linked(at(-1), at(2.5)).free_path(WEST, 0.0) == pytest.approx(self.SURE - 2.5)

    def test_nor_if_the_formation_itself_needs_that_link(self):
        assert linked(at(2.5), at(1)).free_path(WEST, 0.0) == pytest.approx(self.SURE - 2.5)


class TestBoundsAndObstacles:
    def test_a_path_ends_a_body_short_of_the_first_side_of_the_box(self):
        assert boxed(at(0.5)).free_path(EAST, 0.0) == pytest.approx(0.5 - BODY)
        assert boxed(at(0.5)).free_path(heading(45), 0.0) == pytest.approx(
            (0.5 - BODY) * math.sqrt(2)
        )

    def test_from_outside_the_box_a_robot_may_go_in_but_no_further_out(self):
        guard = boxed(at(1.2))
        assert guard.breach == Cause(Code.OUTSIDE_BOUNDS)
        assert guard.free_path(EAST, 0.0) == 0.0 < guard.free_path(WEST, 0.0)

    def test_a_path_ends_a_body_short_of_a_wall(self):
        assert walled(0.6).free_path(EAST, 0.0) == pytest.approx(0.6 - BODY)

    def test_both_count_from_where_the_robot_would_come_to_rest(self):
        assert boxed(at(0.5), at(0.1)).free_path(EAST, 0.0) == pytest.approx(0.4 - BODY)
        assert walled(0.6, at(0.1)).free_path(EAST, 0.0) == pytest.approx(0.5 - BODY)

    def test_against_a_wall_a_robot_may_still_slide_along_it_or_leave(self):
        guard = walled(RADIUS)
        assert (
            guard.free_path(EAST, 0.0)
            == 0.0
            < min(guard.free_path(NORTH, 0.0), guard.free_path(WEST, 0.0))
        )

    @pytest.mark.parametrize("distance", [1, 2, 3, 5, 50])
    def test_no_path_leads_beyond_where_it_has_looked_and_yet_full_speed_fits(self, distance):
        assert (
            envelope().stopping(TOP_SPEED)
            <= walled(distance).free_path(EAST, 0.0)
            <= distance - BODY
        )


@pytest.fixture(params=["holonomic", "differential"])
def drive(request):
    config = configured(model=request.param)
    own = survey(config.swarm).robots[0]
    return config.robot.kinematics(config.robot, own, 0.0)


def told(drive, desired, free_path, ticks=1):
    """Return the velocity of a robot that faces east, after `ticks` with that wish and room."""
    for _ in range(ticks):
        command = drive.follow(desired, ZERO, HERE, TICK, lambda _way, _spread: free_path)
    return command.velocity


class TestTheCommand:
    def test_with_room_it_is_the_wish(self, drive):
        assert told(drive, at(0.7), math.inf, 20) == pytest.approx(at(0.7))
        assert not drive.refused

    def test_with_less_it_is_the_speed_whose_path_just_fits(self, drive):
        speed = told(drive, EAST, 0.1, 20)[0]
        assert travelled(speed, steady=2 * TICK) == pytest.approx(0.1, abs=1e-3)

    def test_with_none_the_robot_stands_and_says_that_it_was_refused(self, drive):
        assert told(drive, EAST, 0.0) == ZERO
        assert drive.refused

    def test_if_no_new_path_is_safe_it_brakes_along_the_last_whatever_the_wish(self, drive):
        told(drive, EAST, math.inf, 20)
        assert told(drive, NORTH, 0.0) == pytest.approx(at(TOP_SPEED - BRAKING * TICK))

    @pytest.mark.parametrize("seed", range(5))
    def test_so_no_wish_takes_it_past_the_end_of_its_room(self, drive, seed):
        random, left = Random(seed), 1.0
        for _ in range(200):
            left -= told(drive, at(random.uniform(0, 20)), max(left, 0.0))[0] * TICK
            assert left >= -1e-12
        assert left < 0.001
