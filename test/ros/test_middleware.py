"""What the nodes set for Cyclone DDS, a discovery server and Zenoh."""

import os
import xml.etree.ElementTree as ET

import pytest

from leader_selection.errors import RunError
from leader_selection.ros import __main__ as nodes
from leader_selection.ros.transport.middleware import (
    discovery_advice,
    discovery_environment,
    large_swarm_environment,
    node_environment,
)

CYCLONE = {"RMW_IMPLEMENTATION": "rmw_cyclonedds_cpp"}
ZENOH = {"RMW_IMPLEMENTATION": "rmw_zenoh_cpp"}
SERVER = {"ROS_DISCOVERY_SERVER": "127.0.0.1:11811"}


def test_cyclone_gets_room_for_a_large_swarm_once_and_the_user_has_the_last_word():
    given = {**CYCLONE, "CYCLONEDDS_URI": "file:///mine.xml"}
    added = node_environment(given)
    ours, last = added["CYCLONEDDS_URI"].split(",")
    assert ET.fromstring(ours).findtext("Domain/Discovery/MaxAutoParticipantIndex") == "119"
    assert last == "file:///mine.xml"
    assert node_environment(given | added) == added


@pytest.mark.parametrize("given", [CYCLONE, ZENOH])
def test_a_run_s_folder_gets_no_profile_that_nothing_reads(tmp_path, given):
    local = {"ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST"}
    assert discovery_environment(40, tmp_path, given | local) == {}
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("count", "given", "warning"),
    [
        (119, {}, ""),
        (120, {}, "only 119 can find each other"),
        (32, {"FASTRTPS_DEFAULT_PROFILES_FILE": "wifi.xml"}, ""),
        (33, {"FASTRTPS_DEFAULT_PROFILES_FILE": "wifi.xml"}, "past the first 32"),
        (120, SERVER, ""),
        (120, {"ROS_AUTOMATIC_DISCOVERY_RANGE": "SUBNET"}, ""),
    ],
)
def test_processes_that_will_not_meet_are_warned_of(tmp_path, capsys, count, given, warning):
    discovery_environment(count, tmp_path, {"ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST", **given})
    said = capsys.readouterr().err
    assert warning in said if warning else not said


@pytest.mark.parametrize(
    ("given", "multicast"),
    [
        ({}, True),
        ({"ROS_AUTOMATIC_DISCOVERY_RANGE": "SUBNET"}, True),
        ({"ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST"}, False),
        ({"ROS_LOCALHOST_ONLY": "1"}, False),
        ({"ROS_STATIC_PEERS": "192.0.2.1"}, False),
        ({"FASTRTPS_DEFAULT_PROFILES_FILE": "mine.xml"}, False),
        (SERVER, False),
        (CYCLONE, False),
    ],
)
def test_a_large_swarm_announces_by_multicast_unless_the_user_has_chosen(given, multicast):
    files = set(large_swarm_environment(given).values())
    flags = [ET.parse(file).findtext(".//{*}avoid_builtin_multicast") for file in files]
    assert flags == ["false"] * multicast


def test_silence_is_put_down_to_what_the_middleware_needs():
    assert "rmw_zenohd" in discovery_advice(ZENOH | SERVER)
    assert "127.0.0.1:11811" in discovery_advice(SERVER)
    assert discovery_advice({}) == discovery_advice(CYCLONE | SERVER) == ""


@pytest.mark.ros
@pytest.mark.parametrize(("agent", "told_of_all"), [("demo", "TRUE"), ("real", "False")])
def test_behind_a_server_a_built_in_robot_asks_for_every_topic(
    tmp_path, monkeypatch, agent, told_of_all
):
    def open_ros(_):
        raise RunError("far enough")

    file = tmp_path / "lab.yaml"
    file.write_text("{agents: [demo, real], robots: {each: {real: {driver: hardware}}}}")
    monkeypatch.setattr(os, "environ", {**os.environ, **SERVER, "ROS_SUPER_CLIENT": "False"})
    monkeypatch.setattr("leader_selection.ros.transport.loop.open_ros", open_ros)
    monkeypatch.setattr(nodes, "catch_signals", lambda: lambda: False)
    assert nodes.main(["agent", str(file), agent]) == 1
    assert os.environ["ROS_SUPER_CLIENT"] == told_of_all
