"""Missions and changes of members, on real nodes."""

import math

import pytest
from geometry_msgs.msg import Point
from sensor_msgs.msg import BatteryState

from leader_selection.msg import Status
from leader_selection.ros.platforms.batteries import share_of
from leader_selection.ros.transport.loop import Mailbox, best_effort
from leader_selection.srv import ChangeMember, RunMission
from leader_selection.theory.vectors import mean
from testbed.live.cart import follow_cart

SLOTS = [[0, 1.5], [0, 0], [0, -1.5]]
THREE = {
    "agents": ["a", "b", "c"],
    "rate": 20,
    "formation": {"offsets": SLOTS},
    "start": {"positions": SLOTS},
    "reference": {"velocities": [[0, 0]], "speed": 1.0},
    "robots": {"radius": 0.1, "max_speed": 1.5, "max_acceleration": 3},
    "safety": {"avoid_collisions": True},
}


def reaches(lab, index, place):
    """Go by its status: a robot that is no member sends no state."""
    statuses = Mailbox(lab.probe, Status, "/swarm/status", best_effort(20))
    lab.until(
        lambda: any(
            status.sender == index and math.dist(status.position[:2], place) < 0.1
            for status in statuses.take()
        ),
        f"robot {index} is at {place}",
    )


def test_a_mission_that_was_sent_goes_on_under_a_restarted_master(lab, tmp_path):
    lab.prepare(count=1, **THREE)
    lab.start()
    lab.run_time(0.5)
    (file := tmp_path / "job.yaml").write_text("- {go: [1, 0]}\n- {goo: [1, 0]}")
    status, text = lab.run("mission", file)
    assert (status, "job.yaml:2" in text, "'go'" in text) == (2, True, True), text
    (tmp_path / "arc.csv").write_text("\ufefft;x;y\r\n0;1;0\r\n4;2;0,5\r\n8;3;0\r\n")
    file.write_text("- {go: [1, 0]}\n- {path: arc.csv}\n- {go: [3, 2]}")
    assert lab.run("mission", file) == (0, "the mission of 3 steps is taken\n")
    lab.until(lambda: lab.states[1].position[0] > 1.7, "it is on the path")
    lab.children["/swarm/master"].kill()
    lab.history.clear()
    lab.start("/swarm/master")
    reaches(lab, 1, (3, 2))
    assert min(state.position[0] for state in lab.history) > 1.4


def test_an_operator_starts_without_a_robot_and_sends_robots_out_and_in(lab):
    lab.prepare(count=3, **THREE)
    lab.start(but=["/c/agent"])
    lab.until(lambda: len(lab.states) == 2, "two are up")
    lab.until(lambda: lab.run("leave", "c")[0] == 0, "the master hears them too, and c leaves")
    lab.run_time(0.5, but=[2])
    assert lab.call(RunMission, "/swarm/mission", RunMission.Request(text="[go: [2, 0]]")).success
    reaches(lab, 1, (2, 0))
    lab.start("/c/agent")
    reaches(lab, 2, SLOTS[2])
    lab.until(lambda: lab.run("join", "c")[0] == 0, "it joins")
    reaches(lab, 2, (2, -1.5))
    request = ChangeMember.Request(name="a", park=[Point(x=0.0, y=3.0)])
    lab.until(lambda: lab.call(ChangeMember, "/swarm/leave", request).success, "it leaves")
    reaches(lab, 0, (0, 3))
    status, text = lab.run("remove", "a")
    assert (status, "heard" in text) == (1, True), text
    lab.children["/a/agent"].kill()
    lab.until(lambda: lab.run("remove", "a")[0] == 0, "it has been taken away")
    assert lab.call(RunMission, "/swarm/mission", RunMission.Request(text="[go: [0, 3]]")).success
    reaches(lab, 1, (0, 3))


def test_a_robot_whose_battery_is_low_parks_and_a_spare_takes_its_slot(lab):
    robots = THREE["robots"] | {"each": {"a": {"battery": {"low": 0.2, "park": [2, 3]}}}}
    start = {"positions": SLOTS, "absent": ["c"]}
    lab.prepare(count=1, **THREE | {"robots": robots, "start": start})
    battery = lab.probe.create_publisher(BatteryState, "/a/battery_state", 1)
    lab.hooks.append(lambda: battery.publish(BatteryState(percentage=15.0)))
    lab.start()
    reaches(lab, 0, (2, 3))
    lab.until(lambda: lab.states[2].position[1] > 1.0, "the spare is in its place")


@pytest.mark.parametrize(
    ("reading", "share"),
    [((0.4, 0, 0), 0.4), ((40, 0, 0), 0.4), ((111, 0, 0), 1), ((math.nan, 1, 4), 0.25)],
)
def test_a_charge_is_read_as_drivers_give_it(reading, share):
    assert share_of(*reading) == pytest.approx(share)
    assert math.isnan(share_of(math.nan, math.nan, math.nan))


def test_robots_follow_a_cart_and_stand_when_its_poses_cease_or_jump(lab):
    cart, robots, _ = follow_cart(lab, stop=8.0)

    def behind():
        return math.dist(mean([robot.position for robot in robots])[:2], (2.4, 0)) < 0.15

    lab.until(behind, "they stand behind it")
    cart.shift = 9.0
    lab.diagnosed("swarm", "the target's pose jumped")
    cart.shift, cart.silent = 0.0, True
    assert lab.run("start")[0] == 0
    lab.diagnosed("swarm", "no pose of the target has come")
    assert behind()
