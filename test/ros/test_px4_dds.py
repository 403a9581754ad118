"""PX4's topics, read and written through stand-ins for px4_msgs. This shows no flight."""

import math
import sys
from types import SimpleNamespace
from unittest.mock import MagicMock

import pytest

from leader_selection import build_scenario

pytestmark = pytest.mark.ros

STATUS = {"system_id": 2, "nav_state": 14, "arming_state": 2, "failsafe": False}


class Topics:
    """The node, the messages and the subscriptions of one wire."""

    def __init__(self, monkeypatch, versions, **link):
        from leader_selection.ros.platforms.px4 import dds

        self.sent, self.waiting, self.served, self._versions = {}, {}, [], versions
        monkeypatch.setitem(sys.modules, "px4_msgs.msg", self)
        monkeypatch.setattr(dds, "Mailbox", self._mailbox)
        node = MagicMock(create_publisher=self._publisher)
        node.get_topic_names_and_types = lambda: [(name, []) for name in self.served]
        robots = {"preset": "px4-dds", "each": {"uav1": link}}
        scenario = build_scenario(agents=["uav0", "uav1"], dimension=3, rate=20, robots=robots)
        self.wire = dds.DdsWire(node, scenario.robots[1])
        self.wire.listen_to_all()

    def __getattr__(self, name):
        if name.startswith("_"):
            raise AttributeError(name)
        version = {"MESSAGE_VERSION": self._versions[name]} if name in self._versions else {}
        return type(name, (SimpleNamespace,), version)

    def _publisher(self, _kind, topic, _qos):
        return SimpleNamespace(publish=self.sent.setdefault(f"/uav1/{topic}", []).append)

    def _mailbox(self, _node, _kind, topic, _qos):
        topic = f"/uav1/{topic}"
        self.waiting[topic] = []

        def take():
            messages, self.waiting[topic] = self.waiting[topic], []
            return messages

        return SimpleNamespace(take=take, subscription=SimpleNamespace(topic_name=topic))

    def say(self, name, **fields):
        self.waiting[f"/uav1/fmu/out/{name}"].append(
            SimpleNamespace(ARMING_STATE_ARMED=2, **fields)
        )
        self.wire.poll(1.0)
        return self.wire.vehicle


@pytest.mark.parametrize(
    ("versions", "status", "local"),
    [
        ({}, "", ""),
        ({"VehicleStatus": 1, "VehicleLocalPosition": 0}, "_v1", ""),
        ({"VehicleStatus": 4, "VehicleLocalPosition": 1}, "_v4", "_v1"),
    ],
)
def test_a_topic_ends_in_the_version_of_its_message(monkeypatch, versions, status, local):
    names = {f"vehicle_status{status}", f"vehicle_local_position{local}", "vehicle_global_position"}
    assert {f"/uav1/fmu/out/{x}" for x in names} <= Topics(monkeypatch, versions).waiting.keys()


def test_north_east_and_down_become_east_north_and_up_and_back(monkeypatch):
    topics = Topics(monkeypatch, {})
    motion = {"vx": 1.0, "vy": 2.0, "vz": 3.0, "heading": 0.0, "xy_valid": True, "xy_global": True}
    topics.say("vehicle_local_position", **motion)
    counters = {"lat_lon_reset_counter": 2, "alt_reset_counter": 1}
    vehicle = topics.say("vehicle_global_position", lat=47.0, lon=8.0, alt=5.0, eph=1, **counters)
    assert vehicle.estimate == (1.0, (47.0, 8.0, 5.0), (2.0, 1.0, -3.0), math.pi / 2)
    assert (vehicle.located, vehicle.resets) == (True, 3)
    topics.wire.steer((2, 1, -3))
    (setpoint,) = topics.sent["/uav1/fmu/in/trajectory_setpoint"]
    assert setpoint.velocity == [1.0, 2.0, 3.0]
    assert all(map(math.isnan, setpoint.position))
    assert topics.sent["/uav1/fmu/in/offboard_control_mode"][0].velocity


def test_a_command_names_the_system_that_was_heard(monkeypatch):
    from leader_selection.ros.platforms.px4.wire import Mode, Request

    topics = Topics(monkeypatch, {})
    vehicle = topics.say("vehicle_status", **STATUS)
    assert (vehicle.mode, vehicle.armed) == (Mode.OFFBOARD, True)
    topics.wire.request(Request.ARM)
    (order,) = topics.sent["/uav1/fmu/in/vehicle_command"]
    assert (order.command, order.param1, order.target_system) == (400, 1.0, 2)
    topics.say("vehicle_command_ack", command=400, result=1, target_component=191)
    assert vehicle.refused == {400: "temporarily rejected"}


def test_another_system_s_status_is_not_taken_for_ours(monkeypatch):
    topics = Topics(monkeypatch, {}, system_id=5)
    assert topics.say("vehicle_status", **STATUS).heard_at == -math.inf
    assert "is of system 2, but system_id is 5" in topics.wire.advice()


@pytest.mark.parametrize(
    ("served", "advice"),
    [
        (["/uav1/fmu/out/vehicle_status_v1"], "use the px4_msgs of its release"),
        (["/px4_1/fmu/out/vehicle_status"], "name the agent as PX4's namespace"),
        ([], "are PX4 and MicroXRCEAgent running"),
    ],
)
def test_silence_is_explained_by_the_topics_that_there_are(monkeypatch, served, advice):
    topics = Topics(monkeypatch, {})
    topics.served = served
    assert advice in topics.wire.advice()
