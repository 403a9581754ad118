"""When the Crazyflie's platform speaks, and when it must not. Its server and poses are mocks."""

import sys
from types import SimpleNamespace
from unittest.mock import MagicMock

import pytest

from leader_selection import build_scenario
from leader_selection.protocol.causes import Code
from leader_selection.vehicle.motion import Command, Pose

pytestmark = pytest.mark.ros

AHEAD = Command((0.2, 0.0, 0.0))


@pytest.fixture
def drone(monkeypatch):
    """The platform, the height at which it is seen, and the names of what it has sent."""
    from leader_selection.ros.platforms import commands, driver
    from leader_selection.ros.platforms.base import open_platform
    from leader_selection.ros.platforms.crazyflie import drone as module

    drone, node = SimpleNamespace(z=0.0, sent=[]), MagicMock()
    poses = SimpleNamespace(refusal="", take=lambda now: Pose(now, (0.0, 0.0, drone.z)))

    def client(_, name):
        return MagicMock(call_async=lambda _: drone.sent.append(name[9:]) or MagicMock())

    node.create_client = client
    node.create_publisher.return_value = MagicMock(
        topic_name="/agent_0/cmd_full_state", publish=lambda _: drone.sent.append("setpoint")
    )
    monkeypatch.setitem(sys.modules, "crazyflie_interfaces.srv", MagicMock())
    monkeypatch.setattr(commands, "message_class", lambda _: MagicMock)
    for home in (driver, module):
        monkeypatch.setattr(home, "PoseSource", lambda *_, **__: poses)
    scenario = build_scenario(agents=2, dimension=3, rate=20, robots={"preset": "crazyswarm2"})
    drone.platform = open_platform(node, scenario, 0)
    return drone


def test_an_agent_streams_only_between_a_take_off_and_a_landing(drone):
    platform = drone.platform
    platform.open_sensors(None)
    platform.watch(0.0)
    platform.send(0.0, AHEAD)
    assert (platform.hindrance().code, drone.sent) == (Code.GROUNDED, [])
    platform.take_off()
    assert platform.hindrance().code == Code.TAKING_OFF
    drone.z = 1.0
    platform.watch(10.0)
    platform.send(10.0, Command())
    assert (platform.hindrance(), drone.sent) == (None, ["takeoff"])
    platform.send(10.0, AHEAD)
    platform.land()
    platform.send(10.0, AHEAD)
    assert drone.sent == ["takeoff", "setpoint", "notify_setpoints_stop", "land"]


@pytest.mark.parametrize("ending", [False, True])
def test_a_watchdog_lands_only_the_flight_of_its_own_agent(drone, ending):
    platform, drone.z = drone.platform, 1.0
    platform.watch(0.0)
    assert platform.make_safe(0.0) == ""
    platform.stop(ours=False)
    assert drone.sent == []
    if ending:
        platform.stop()
    else:
        assert platform.make_safe(0.0, abandoned=True) == "landing its drone"
    assert drone.sent == ["notify_setpoints_stop", "land"] * (1 + ending)
