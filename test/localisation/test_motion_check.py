"""The motion check's specification. Each test tells a robot to move, and reads what is concluded.

    trusted ── too much is unexplained ──→ doubted ── nothing explains it ──→ held
       ↑                                     │                                │
       └──── a lag or a drift explains it ───┘         the operator's start ──┘

A transcript has a line for each change of state. The robot here is a few lines of its own, with
no simulator and no agent: it stands while it is doubted or held, as an agent would have it.
"""

import math
from collections import deque
from random import Random

import numpy as np
import pytest

from leader_selection.localisation.motion_check import MotionCheck
from leader_selection.vehicle.motion import Command
from leader_selection.vehicle.response import LEVER, ResponseModel
from leader_selection.vehicle.robot import Response, Robot

TICK = 0.05
EAST, UP, STAND = (0.3, 0.0, 0.0), (0.0, 0.0, 0.3), (0.0, 0.0, 0.0)


class Rig:
    """A robot that does as it is told, until a test changes one of these attributes."""

    gain = 1.0
    """The share of each command that it obeys."""
    turned = 0.0
    """By how much its pose's motion is turned from the truth, in rad."""
    drift = STAND
    lag = 0.0
    dead_band = 0.0
    jitter = 1e-4
    """The true noise. Without any, the pose of a robot that stands is exactly the same."""

    def __init__(self, *, enabled=True, seed=0, **declared):
        robot = Robot(**{"model": "holonomic", "max_speed": 1.0, **declared})
        self.model = ResponseModel(robot)
        self.check = MotionCheck(robot, self.model, enabled=enabled)
        self.place, self._velocity = np.array([0.0, 0.0, 0.0]), np.zeros(3)
        self.lag, self.jitter = robot.response.lag, robot.pose_noise or self.jitter
        self.times = {}
        """When each state was last entered, in s since the last `tell` began."""
        self._random, self._state = Random(seed), "trusted"
        self._sent = deque([STAND] * round(robot.response.delay / TICK))

    def tell(self, velocity, seconds, *, driven=True):
        """Return the transcript. On wheels, `velocity` is the speed, nothing and the turn rate."""
        lines, began = [], self.model.time
        for _ in range(round(seconds / TICK)):
            self._tick(velocity if self._state == "trusted" else STAND, driven)
            check = self.check
            state = f"held: {check.cause.code}" if check.cause else "trusted"
            state = "doubted" if check.doubted else state
            if state != self._state:
                self._state, self.times[state.partition(":")[0]] = state, self.model.time - began
                lines.append(state)
        return lines

    def _tick(self, velocity, driven):
        (x, y, z), heading = velocity, 0.0
        if self.model.steers:
            heading = self.place[2] / LEVER
            x, y = x * math.cos(heading), x * math.sin(heading)
            self.model.record(Command((x, y, 0.0), z, heading))
            z *= LEVER
        else:
            self.model.record(Command(velocity))
        self._sent.append((x, y, z))
        wanted = np.array(self._sent.popleft())
        wanted *= self.gain * (np.linalg.norm(wanted) >= self.dead_band)
        self._velocity += (wanted - self._velocity) * TICK / (self.lag + TICK)
        level = complex(*self._velocity[:2]) * np.exp(1j * self.turned)
        self.place += (np.array([level.real, level.imag, self._velocity[2]]) + self.drift) * TICK
        self.model.advance(self.model.time + TICK)
        pose = tuple(self._random.gauss(x, self.jitter) for x in self.place.tolist())
        self.check.observe(self.model.time, pose, driven=driven)


def under_way(velocity=EAST, **keys):
    rig = Rig(**keys)
    assert rig.tell(velocity, 3) == []
    return rig


def wander(rig, seconds, speed=0.5):
    """Change course every two seconds."""
    courses = (np.exp(2.0j * k) * speed for k in range(round(seconds / 2)))
    return [line for c in courses for line in rig.tell((float(c.real), float(c.imag), 0.0), 2)]


# A healthy robot is trusted.


def test_a_robot_that_does_as_it_is_told_is_never_doubted():
    assert wander(Rig(), 30) == []


def test_nor_is_one_that_lags_as_declared():
    assert wander(Rig(response=Response(delay=0.25, lag=0.3)), 30) == []


@pytest.mark.parametrize("gain", [0.8, 1.2])
def test_a_quarter_of_the_commanded_way_is_forgiven(gain):
    rig = Rig()
    rig.gain = gain
    assert wander(rig, 30) == []


def test_a_slow_drift_is_learnt():
    rig = Rig()
    rig.drift = (0.0, 0.04, 0.0)
    assert rig.tell(STAND, 20) == []
    assert rig.check.deviation.drift == pytest.approx(rig.drift, abs=0.002)


def test_a_localisers_correction_is_forgiven():
    rig = under_way()
    rig.place += (0.3, 0.2, 0.0)
    assert rig.tell(EAST, 5) == []


def test_but_not_two_within_a_second():
    rig = under_way()
    rig.place += (0.0, 0.4, 0.0)
    assert rig.tell(EAST, 0.5) == []
    rig.place += (0.0, 0.4, 0.0)
    assert rig.tell(EAST, 5) == ["doubted", "held: distance_off"]


def test_a_robot_that_is_not_driven_may_be_carried():
    rig = under_way()
    rig.drift = (0.0, 1.0, 0.5)
    assert rig.tell(STAND, 3, driven=False) == []
    rig.drift = STAND
    assert rig.tell(EAST, 3) == []


def test_commands_that_may_not_have_arrived_are_excused():
    rig = under_way()
    rig.check.excuse(2.0)
    rig.gain = 0.0
    assert rig.tell(EAST, 1.9) == []
    assert rig.tell(EAST, 5) == ["doubted", "held: stuck"]


def test_a_robot_is_proven_once_it_has_moved_as_told():
    rig = Rig()
    rig.tell(STAND, 2)
    assert not rig.check.proven
    rig.tell(UP, 0.5)
    assert rig.check.proven


# What nobody declared is found out.


def test_a_lag_is_doubted_at_first_and_then_enough_of_it_is_adopted():
    rig = Rig()
    rig.lag = 0.8
    assert rig.tell((0.8, 0.0, 0.0), 5) == ["doubted", "trusted"]
    assert 0.5 <= rig.model.response.total <= 0.8
    assert wander(rig, 20) == []


def test_a_sudden_wind_is_explained_three_times_in_a_minute_and_no_more():
    rig, transcripts = under_way(), []
    for wind in (0.14, 0.0, 0.14, 0.0):
        rig.drift = (0.0, wind, 0.0)
        transcripts.append(rig.tell(STAND, 8))
    assert transcripts == [["doubted", "trusted"]] * 3 + [["doubted", "held: distance_off"]]


def test_a_dead_band_shows_as_a_pose_that_stays_the_same():
    rig = Rig()
    rig.dead_band, rig.jitter = 0.05, 0.0
    assert rig.tell((0.03, 0.0, 0.0), 1.5) == []
    assert rig.check.stillness.dead_band >= 0.05


# A fault is doubted, then held, and named.


def test_a_stuck_robot_is_doubted_within_a_second_and_held_after_standing_for_1_5_s():
    rig = under_way()
    rig.gain = 0.0
    assert rig.tell(EAST, 5) == ["doubted", "held: stuck"]
    assert rig.times["doubted"] < 1.0
    assert 1.5 <= rig.times["held"] - rig.times["doubted"] <= 1.9


def test_a_pose_that_stays_exactly_the_same_is_held_sooner():
    rig = under_way()
    rig.gain = rig.jitter = 0.0
    assert rig.tell(EAST, 5) == ["doubted", "held: frozen_pose"]
    assert rig.times["held"] < 1.0


def test_a_fall_is_held_at_once():
    rig = under_way()
    rig.drift = (0.0, 0.0, -2.0)
    assert rig.tell(EAST, 1) == ["doubted", "held: fallen"]
    assert rig.times["held"] <= 0.25


def test_a_drone_that_was_never_armed_does_not_rise():
    rig = Rig()
    rig.gain = rig.jitter = 0.0
    assert rig.tell((0.0, 0.0, 0.1), 5) == ["doubted", "held: does_not_rise"]


@pytest.mark.parametrize("degrees", [60, 90, 180])
def test_a_turned_pose_is_named_with_its_angle(degrees):
    rig = under_way()
    rig.turned = math.radians(degrees)
    assert rig.tell(EAST, 5) == ["doubted", "held: course_off"]
    assert rig.check.cause.facts == (pytest.approx(degrees, abs=10),)


def test_a_pose_in_the_wrong_unit_goes_too_far():
    rig = under_way()
    rig.gain = 3.28
    assert rig.tell(EAST, 5) == ["doubted", "held: distance_off"]


def test_swapped_wheels_turn_the_wrong_way():
    rig = under_way((0.0, 0.0, 1.0), model="differential")
    rig.gain = -1.0
    assert rig.tell((0.0, 0.0, 1.0), 5) == ["doubted", "held: turns_wrong_way"]


def test_a_fault_from_the_very_start_may_be_explained_away_once():
    rig = Rig()
    rig.gain = 3.28
    assert rig.tell(EAST, 5) == ["doubted", "trusted", "doubted", "held: distance_off"]


def test_a_held_robot_stays_so_until_the_operator_starts_it_again():
    rig = under_way()
    rig.gain = 0.0
    assert rig.tell(EAST, 5) == ["doubted", "held: stuck"]
    rig.gain = 1.0
    assert rig.tell(EAST, 10) == []
    rig.check.restart()
    assert rig.tell(EAST, 10) == ["trusted"]


def test_without_the_check_nothing_is_concluded():
    rig = under_way(enabled=False)
    rig.gain = 0.0
    assert rig.tell(EAST, 10) == []


# Declared noise raises no doubt, and hides no fault.


@pytest.mark.parametrize("noise", [0.02, 0.05, 0.25, 1.0])
@pytest.mark.parametrize("seed", range(3))
def test_declared_noise_is_taken_neither_for_a_fault_nor_for_a_drift(noise, seed):
    rig = Rig(pose_noise=noise, seed=seed)
    assert wander(rig, 60) == []
    assert rig.check.deviation.drift == STAND


@pytest.mark.parametrize("noise", [0.02, 0.05, 0.25])
@pytest.mark.parametrize("fault", [{"gain": 0.0}, {"turned": math.pi / 2}], ids=str)
def test_a_fault_is_held_through_noise(noise, fault):
    rig = under_way(pose_noise=noise)
    vars(rig).update(fault)
    assert [line.partition(":")[0] for line in rig.tell(EAST, 12)] == ["doubted", "held"]


def test_a_fall_is_told_from_noise():
    rig = under_way(pose_noise=0.25)
    rig.drift = (0.0, 0.0, -2.0)
    assert rig.tell(EAST, 2) == ["doubted", "held: fallen"]
    assert rig.times["held"] < 1.5
