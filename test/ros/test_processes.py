"""The list of processes, when a run is over, and Fast DDS's settings. None needs ROS."""

import sys
from pathlib import Path
from xml.etree import ElementTree as ET

import pytest

from leader_selection import InputError, build_scenario
from leader_selection.cli import main
from leader_selection.ros.processes import plan
from leader_selection.ros.processes.plan import (
    is_over,
    robot_processes,
    swarm_processes,
)
from leader_selection.ros.transport.middleware import (
    confinement,
    discovery_environment,
    node_environment,
)
from leader_selection.scenario.sections.agents import find_agent

RANGE = "ROS_AUTOMATIC_DISCOVERY_RANGE"
LOCAL = {"ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST", "ROS_DOMAIN_ID": "2"}
MIXED = build_scenario(
    agents=["ada", "7"], dimension=2, robots={"each": {"ada": {"preset": "turtlebot3"}}}
)


def test_only_a_robot_behind_a_driver_gets_a_watchdog(tmp_path):
    labels = [process.label for process in swarm_processes(MIXED, tmp_path / "scenario.yaml")]
    assert labels == [
        "/swarm/master",
        "/swarm/monitor",
        "/ada/agent",
        "/ada/watchdog",
        "/agent_7/agent",
    ]


@pytest.mark.parametrize(
    ("keys", "cores", "count", "sizes"),
    [
        ({"agents": 10}, 2, None, [1] * 10),
        ({"agents": 100}, 2, None, [50, 50]),
        ({"agents": 20}, 64, None, [6, 7, 7]),
        ({"agents": 20, "robots": {"preset": "turtlebot3"}}, 2, None, [1] * 20),
        ({"agents": 5}, 2, 2, [2, 3]),
        ({"agents": 3}, 2, 8, [1, 1, 1]),
    ],
)
def test_how_agents_share_processes(monkeypatch, keys, cores, count, sizes):
    monkeypatch.setattr(plan, "cores", lambda: cores)
    shares = plan.share_agents(build_scenario(dimension=2, **keys), count)
    assert [len(share) for share in shares] == sizes
    assert [i for share in shares for i in share] == list(range(keys["agents"]))


def test_a_watchdog_never_shares_its_agent_s_process(tmp_path):
    agents, watchdog = swarm_processes(MIXED, tmp_path / "s.yaml", count=1, root="/lab")[2:]
    assert agents.command()[3:] == [
        "agent",
        str(tmp_path / "s.yaml"),
        "ada",
        "agent_7",
        "--namespace",
        "/lab",
    ]
    assert watchdog.label == "/ada/watchdog"


def test_no_processes_are_refused(capsys):
    assert main(["swarm", "--processes", "0"]) == 2
    assert "--processes is 0; give 1 or more" in capsys.readouterr().err


def test_an_agent_is_found_by_name_namespace_or_index():
    assert [find_agent(MIXED, word) for word in ("ada", "7", "agent_7", "0")] == [0, 1, 1, 0]
    with pytest.raises(InputError, match="no agent 'bo'; give an index, or one of ada, 7"):
        find_agent(MIXED, "bo")


@pytest.mark.parametrize(
    ("statuses", "over"),
    [
        ({"/ada/agent": -9}, False),
        ({"/swarm/master": -9, "/swarm/monitor": 1}, False),
        ({"/swarm/master": 0}, False),
        ({"/swarm/master": 1}, True),
        ({"/swarm/master": 0, "/swarm/monitor": 0}, True),
        ({"/swarm/master": -9, "/swarm/monitor": -9, "/ada/agent": 0, "/agent_7/agent": 0}, True),
    ],
)
def test_when_a_run_is_over(tmp_path, statuses, over):
    assert is_over(swarm_processes(MIXED, tmp_path / "scenario.yaml"), statuses) == over


def test_a_watchdog_outlives_its_killed_agent():
    processes = robot_processes(MIXED, "lab.yaml", 0)
    assert [is_over(processes, {"/ada/agent": status}) for status in (-9, 0)] == [False, True]


def test_a_large_swarm_calls_the_ports_past_the_32nd(tmp_path):
    (file,) = set(discovery_environment(40, tmp_path, LOCAL).values())
    profile = ET.parse(file)
    assert [int(port.text) for port in profile.findall(".//{*}port")] == [*range(7974, 8014, 2)]
    assert {address.text for address in profile.findall(".//{*}address")} == {"127.0.0.1"}
    assert profile.find(".//{*}defaultUnicastLocatorList/*/{*}udpv4") is not None


@pytest.mark.parametrize(
    ("count", "given"),
    [(12, LOCAL), (40, {}), (40, {**LOCAL, "FASTDDS_DEFAULT_PROFILES_FILE": "mine.xml"})],
)
def test_discovery_is_otherwise_left_alone(tmp_path, count, given):
    assert discovery_environment(count, tmp_path, given) == {}


@pytest.mark.parametrize(
    ("given", "transports", "profile"),
    [
        ({}, "UDPv4", False),
        (LOCAL, "UDPv4", True),
        ({"ROS_LOCALHOST_ONLY": "1"}, "UDPv4", True),
        ({**LOCAL, "FASTRTPS_DEFAULT_PROFILES_FILE": "mine.xml"}, "UDPv4", False),
        ({"FASTDDS_BUILTIN_TRANSPORTS": "LARGE_DATA"}, "LARGE_DATA", False),
    ],
)
def test_nodes_keep_out_of_shared_memory_unless_the_user_chose(given, transports, profile):
    added = node_environment(given)
    assert added.pop("FASTDDS_BUILTIN_TRANSPORTS") == transports
    assert {Path(file).name for file in added.values()} == ({"localhost.xml"} if profile else set())


@pytest.mark.parametrize(
    ("given", "added"),
    [
        ({}, {RANGE: "LOCALHOST"}),
        ({RANGE: "SUBNET", "ROS_DISTRO": "jazzy"}, {RANGE: "LOCALHOST"}),
        ({RANGE: "OFF"}, {RANGE: "OFF"}),
        ({RANGE: "SYSTEM_DEFAULT"}, {}),
        (
            {"ROS_DISTRO": "humble", "ROS_LOCALHOST_ONLY": "0"},
            {RANGE: "LOCALHOST", "ROS_LOCALHOST_ONLY": "1"},
        ),
    ],
)
def test_what_a_sourced_ros_exports_does_not_let_discovery_out(given, added):
    assert confinement(given) == added


@pytest.mark.ros
def test_swarm_fails_before_it_starts_anything_if_a_driver_s_messages_are_missing(
    tmp_path, monkeypatch, capsys
):
    monkeypatch.setitem(sys.modules, "crazyflie_interfaces.msg", None)
    (tmp_path / "lab.yaml").write_text("agents: 2\nrobots: {preset: crazyswarm2}")
    assert main(["swarm", str(tmp_path / "lab.yaml"), "--out", str(tmp_path / "run")]) == 1
    assert "needs the ROS package crazyflie_interfaces" in capsys.readouterr().err
    assert not (tmp_path / "run").exists()


@pytest.mark.ros
@pytest.mark.parametrize(
    ("statuses", "options", "status"),
    [
        ({}, [], 0),
        ({}, ["--strict"], 3),
        ({"/swarm/master": -9}, ["--strict"], 3),
        ({"/swarm/master": 1}, [], 1),
        ({"/tb0/agent": 1}, ["--strict"], 1),
    ],
)
def test_swarm_sums_up_a_run_that_missed_its_goal_whoever_died(
    tmp_path, monkeypatch, capsys, statuses, options, status
):
    assert main(["simulate", "door", "--duration=1", f"--out={tmp_path / 'made'}"]) == 0

    def supervise(*_):
        (tmp_path / "made/summary.json").rename(tmp_path / "run/summary.json")
        return statuses

    monkeypatch.setattr("leader_selection.ros.processes.supervisor.supervise", supervise)
    monkeypatch.setattr("leader_selection.ros.processes.signals.catch_signals", lambda: bool)
    capsys.readouterr()
    assert main(["swarm", "wheeled", f"--out={tmp_path / 'run'}", *options]) == status
    assert capsys.readouterr().out.startswith("Not arrived")
