"""When the PX4 platform speaks, and when it must not. A small MAVLink peer stands for PX4."""

import os
import pty
import re
import time
import tty
from itertools import pairwise
from types import SimpleNamespace
from unittest.mock import MagicMock

import numpy as np
import pytest
from pymavlink.dialects.v20 import common as mavlink

from leader_selection import build_scenario
from leader_selection.protocol.causes import Code
from leader_selection.protocol.flight import FlightOrder
from leader_selection.vehicle.motion import Command, Pose
from testbed.live.autopilot import PARAMETERS, Autopilot
from testbed.live.px4 import HOLD, LAND, OFFBOARD, ORIGIN, POSITION

pytestmark = pytest.mark.ros

TICK = 0.05
SETPOINT = "SET_POSITION_TARGET_LOCAL_NED"


def scenario_of(**link):
    return build_scenario(
        agents=2,
        dimension=3,
        rate=20,
        world={"origin": dict(zip(("latitude", "longitude", "altitude"), ORIGIN, strict=True))},
        formation={"offsets": [[0, 0, 6], [15, 0, 6]]},
        robots={"preset": "px4", "each": {0: link}},
    )


class Rig:
    """A peer, an agent's platform and a watchdog's, on a clock of their own."""

    def __init__(self, peer, **link):
        from leader_selection.ros.platforms.base import open_platform

        scenario = scenario_of(**{"connection": peer.connection, "system_id": peer.system, **link})
        self.peer, self.now, self.poses = peer, 0.0, []
        self.book = SimpleNamespace(stopped=False)
        node = MagicMock(now=self._pass)
        self.agent, self.watchdog = (open_platform(node, scenario, 0) for _ in range(2))
        self.agent.open_sensors(SimpleNamespace(book=self.book))

    def _pass(self):
        self.now += TICK
        self.peer.step(self.now)
        return self.now

    def run(self, seconds, velocity=(0.0, 0.0, 0.0)):
        for _ in range(round(seconds / TICK)):
            self.agent.watch(self._pass())
            self.poses += filter(None, [self.agent.pose(self.now)])
            self.agent.send(self.now, Command() if self.code else Command(velocity))
        return self.code

    def hang(self, seconds, *, watched=True):
        """Let time pass without the agent. Return what the watchdog says that it did."""
        deed = ""
        for tick in range(round(seconds / TICK)):
            self.watchdog.watch(self._pass())
            if watched and tick * TICK > 0.5 and not deed:
                deed = self.watchdog.make_safe(self.now, abandoned=True)
        return deed

    @property
    def code(self):
        return (cause := self.agent.hindrance()) and cause.code

    def order(self, order, seconds):
        self.agent.obey(order)
        return self.run(seconds)

    def fly(self):
        assert self.run(2.0) is Code.GROUNDED
        assert self.order(FlightOrder.TAKE_OFF, 10.0) is None
        self.peer.modes[:] = [OFFBOARD]
        return self


@pytest.fixture
def rig():
    with Autopilot(3, (20.0, -10.0)) as peer:
        rig = Rig(peer)
        yield rig
        for platform in (rig.agent, rig.watchdog):
            platform.stop(ours=False)
        assert "PARAM_SET" not in peer.received


def test_it_arms_waits_climbs_flies_and_lands(rig):
    assert (rig.run(2.0), SETPOINT in rig.peer.received) == (Code.GROUNDED, False)
    assert rig.poses[-1].position == pytest.approx((20.0, -10.0, 0.0), abs=0.02)
    assert rig.agent.telemetry()[:2] == ("Hold, disarmed", "3D, 12 satellites")
    assert rig.agent.charge() == 0.9
    assert rig.order(FlightOrder.ARM, 3.0) is Code.ARMED
    assert (rig.peer.armed, rig.peer.position[2]) == (True, 0.0)
    assert rig.order(FlightOrder.TAKE_OFF, 12.0) is None
    assert rig.peer.position == pytest.approx([20.0, -10.0, 6.0], abs=0.5)
    rig.run(5.0, (2.0, 1.0, 0.0))
    rig.run(8.0)
    assert rig.peer.position == pytest.approx([30.0, -5.0, 6.0], abs=0.7)
    assert rig.agent.telemetry().home[0] == pytest.approx((20.0, -10.0, 0.0), abs=0.02)
    assert rig.order(FlightOrder.LAND, 1.0) is Code.LANDING
    assert (rig.run(8.0), rig.peer.armed) == (Code.GROUNDED, False)


def test_a_drone_that_is_armed_and_not_lifted_disarms(rig):
    rig.run(2.0)
    assert rig.order(FlightOrder.ARM, 3.0) is Code.ARMED
    assert (rig.run(9.0), rig.peer.armed) == (Code.GROUNDED, False)


def test_it_holds_its_place_though_zero_drifts(rig):
    rig.fly().run(10.0)
    place = rig.peer.position.copy()
    rig.run(60.0)
    assert np.linalg.norm(rig.peer.position - place) < 0.1 < np.linalg.norm(60 * rig.peer.drift)


@pytest.mark.parametrize("counter_first", [False, True])
def test_a_reset_is_marked_on_the_pose_that_jumps_and_moves_nothing(rig, counter_first):
    rig.fly().run(10.0)
    place, peer = rig.peer.position.copy(), rig.peer
    for jumps in (not counter_first, counter_first):
        peer.error[0] += 20.0 * jumps
        peer.resets += not jumps
        rig.run(0.1)
    rig.run(5.0)
    before, after = next(p for p in pairwise(rig.poses) if p[1].position[0] - p[0].position[0] > 10)
    assert before.resets != after.resets
    assert peer.position == pytest.approx(place, abs=0.1)


def test_a_jump_that_is_no_reset_is_passed_on_as_one(rig):
    rig.fly()
    resets = rig.poses[-1].resets
    rig.peer.error[0] += 20.0
    rig.run(0.5)
    assert (rig.poses[-1].resets, round(rig.poses[-1].position[0])) == (resets, 40)


def test_a_refusal_comes_with_the_autopilot_s_words(rig):
    rig.run(2.0)
    rig.peer.fault = "Preflight Fail: Compass 0 uncalibrated"
    assert rig.order(FlightOrder.TAKE_OFF, 4.0) is Code.NOT_ARMED
    assert rig.agent.hindrance().text == f"PX4 refused to arm: {rig.peer.fault}"
    rig.peer.fault = ""
    assert rig.order(FlightOrder.TAKE_OFF, 10.0) is None


@pytest.mark.parametrize(
    ("parameters", "remedy"),
    [
        ({"COM_OBL_RC_ACT": 0}, "COM_OBL_RC_ACT is 0, .*: set it to 5$"),
        ({"COM_OF_LOSS_T": 5.0}, "COM_OF_LOSS_T is 5, .*: set it to 1$"),
        ({"NAV_DLL_ACT": 2}, "NAV_DLL_ACT is 2, .*: set it to 1$"),
        ({"NAV_RCL_ACT": 6}, "NAV_RCL_ACT is 6, .*: set it to 1$"),
        ({"GF_ACTION": 3}, "GF_ACTION is 3, .*: set it to 2$"),
        ({"COM_RC_IN_MODE": 3}, "NAV_RCL_ACT is 2, .*, and COM_RC_OVERRIDE is 1, .*: set it to 3$"),
    ],
)
def test_a_dangerous_failsafe_keeps_it_on_the_ground_even_if_just_set(rig, parameters, remedy):
    assert rig.run(2.0) is Code.GROUNDED
    rig.peer.parameters |= parameters
    assert rig.order(FlightOrder.TAKE_OFF, 3.0) is Code.UNSAFE_PARAMETERS
    assert re.search(remedy, rig.agent.hindrance().text)
    assert SETPOINT not in rig.peer.received
    rig.peer.parameters |= PARAMETERS
    assert (rig.run(2.0), rig.peer.armed) == (Code.GROUNDED, False)


def test_a_pilot_keeps_the_drone_until_it_hovers_and_the_operator_says_so(rig):
    peer = rig.fly().peer
    peer.wish, peer.sticks = POSITION, np.array([2.0, 0.0, 0.0])
    assert rig.run(3.0) is Code.LEFT_OFFBOARD
    assert rig.agent.coasting() == pytest.approx((2.0, 0.0, 0.0), abs=0.1)
    peer.received.clear()
    for order in FlightOrder:
        rig.order(order, 1.0)
    assert rig.hang(2.0) == "its drone is in Position mode"
    peer.sticks[0] = 0.0
    assert rig.run(5.0) is Code.LEFT_OFFBOARD
    assert (SETPOINT in peer.received, peer.modes) == (False, [OFFBOARD, POSITION])
    assert rig.order(FlightOrder.RESUME, 0.2) is Code.LEFT_OFFBOARD  # It is no take-off.
    assert (rig.run(2.0), peer.mode) == (None, OFFBOARD)


def test_it_does_not_go_back_to_offboard_when_gps_does(rig):
    peer = rig.fly().peer
    peer.satellites = 0
    assert rig.run(2.5) is Code.NO_FIX
    peer.satellites = 12
    assert rig.run(5.0) is Code.LEFT_OFFBOARD
    assert "a failsafe took over" in rig.agent.hindrance().text
    assert peer.modes == [OFFBOARD, LAND, HOLD]


@pytest.mark.parametrize("watched", [False, True])
def test_an_agent_that_hung_does_not_take_its_drone_back(rig, watched):
    peer = rig.fly().peer
    assert (
        rig.hang(0.95 if watched else 3.0, watched=watched) == "its drone is in Hold mode" * watched
    )
    assert peer.wish == (HOLD if watched else OFFBOARD)
    assert (rig.run(3.0), peer.modes) == (Code.LEFT_OFFBOARD, [OFFBOARD, HOLD])
    assert (rig.order(FlightOrder.LAND, 9.0), peer.armed) == (Code.GROUNDED, False)


def test_an_agent_that_comes_up_in_the_air_waits_for_the_operator(rig):
    rig.fly().agent.stop()
    later = Rig(rig.peer)
    later.now = rig.now
    assert (later.run(3.0), rig.peer.mode) == (Code.LEFT_OFFBOARD, HOLD)
    assert (later.order(FlightOrder.RESUME, 2.0), rig.peer.mode) == (None, OFFBOARD)
    later.agent.stop()


def test_a_drone_whose_link_was_lost_is_not_taken_back(rig):
    peer = rig.fly().peer
    peer.cut = True
    assert rig.run(3.0) is Code.NO_AUTOPILOT
    peer.cut = False
    assert (rig.run(3.0), peer.modes) == (Code.LEFT_OFFBOARD, [OFFBOARD, HOLD])


def test_an_agent_that_ends_leaves_its_drone_in_hold(rig):
    rig.fly().agent.stop()
    assert (rig.peer.wish, rig.peer.armed) == (HOLD, True)


def test_an_emergency_stop_ends_a_take_off(rig):
    rig.run(2.0)
    assert rig.order(FlightOrder.TAKE_OFF, 3.0) is Code.TAKING_OFF
    rig.book.stopped = True
    rig.run(10.0)
    assert 0.7 < rig.peer.position[2] < 4.0


@pytest.mark.parametrize(
    ("link", "advice"),
    [
        ({"system_id": 9}, "system 3 speaks; set system_id"),
        ({"connection": None}, "set robots.each.NAME.connection"),
        ({"connection": "/dev/ttyNONE,57600"}, "/dev/ttyNONE,57600 cannot be used: .*No such file"),
    ],
)
def test_an_autopilot_that_is_not_heard_gets_a_remedy(link, advice):
    with Autopilot(3) as peer:
        rig = Rig(peer, **link)
        assert rig.run(3.0) is Code.NO_AUTOPILOT
        assert re.search(advice, rig.agent.hindrance().text)
        rig.agent.stop()


def test_a_serial_line_carries_messages_in_pieces_and_with_noise():
    from leader_selection.ros.platforms.px4.mavlink import MavlinkWire

    ours, theirs = pty.openpty()
    tty.setraw(theirs)
    wire, codec = MavlinkWire(f"{os.ttyname(theirs)},57600", None), mavlink.MAVLink(None, 7, 1)
    wire.open()
    wire.poll(0.0)
    data = b"\x00noise" + codec.heartbeat_encode(2, 12, 129, HOLD, 4).pack(codec)
    os.write(ours, data[:12])
    wire.poll(0.1)
    os.write(ours, data[12:])
    end = time.monotonic() + 30.0
    while not wire.vehicle.armed and time.monotonic() < end:
        wire.poll(0.2)
    wire.close()
    os.close(ours)
    os.close(theirs)
    assert (wire.vehicle.armed, wire.vehicle.mode.value) == (True, "Hold")


@pytest.mark.parametrize("slower", [0.3, 1.0, 2.0])
def test_holding_settles_though_the_drone_is_not_as_declared(slower):
    from leader_selection.ros.platforms.px4.holding import Holding

    robot = scenario_of().robots[0]
    holding, x, speed, places = Holding(robot, 0.0), 0.0, 0.0, []
    on_the_way = [0.0] * round((slower * robot.response.delay + 0.1) / TICK)
    for tick in range(1200):
        pose = Pose(tick * TICK, (x, 0.0, 0.0), 0.0)
        on_the_way.append(holding.correct(pose.stamp, (0.0, 0.0, 0.0), pose)[0])
        speed += (on_the_way.pop(0) - speed) * TICK / (slower * robot.response.lag)
        x += (speed + 0.3) * TICK  # Its estimate of its velocity is off by that much.
        places.append(x)
    assert max(places) < 0.6
    assert np.ptp(places[-200:]) < 0.01
