"""The SROS 2 policy, and the enclave that each process takes. `live/` compares it with nodes."""

import pytest
import yaml

from leader_selection import build_scenario
from leader_selection.__main__ import main
from leader_selection.errors import InputError, RunError
from leader_selection.resources import config_directory
from leader_selection.ros.display.rviz import write_view
from leader_selection.ros.security.enclaves import with_enclave
from leader_selection.ros.security.policy import policy_xml
from leader_selection.ros.security.refusals import explaining_refusals
from leader_selection.ros.security.rights import swarm_rights
from testbed.judges.policies import read_policy, who_may

NAMES = ["a", "b", "c", "d"]
LINE = {"agents": NAMES, "dimension": 2, "graph": {"type": "line"}}


def policy_of(root="", **keys):
    return read_policy(policy_xml(build_scenario(**{**LINE, **keys}), root))


def roles(policy, verb, name):
    return {path.rpartition("/")[2] for path in who_may(policy, verb, name)}


@pytest.mark.parametrize("root", ["", "/lab/north"])
def test_only_a_robot_s_own_keys_command_it_or_speak_for_it(root):
    policy = policy_of(root, robots={"preset": "turtlebot3"})
    for name in NAMES:
        for topic in ("cmd_vel", "state", "heartbeat"):
            own = {f"{root}/swarm/agents/{name}"}
            assert who_may(policy, "publish", f"{root}/{name}/{topic}") == own
        assert roles(policy, "publish", f"{root}/{name}/odom") == set()
        assert roles(policy, "publish", f"{root}/{name}/reference") == {"master"}
        assert roles(policy, "subscribe", f"{root}/{name}/reference") == {name}
        assert roles(policy, "reply", f"{root}/{name}/emergency_stop") == {name}


def test_with_a_hub_all_may_write_to_a_robot_s_beacon_topic_and_it_alone_reads_it():
    scenario = build_scenario(agents=11, safety={"avoid_collisions": True})
    nodes = [node for role in swarm_rights(scenario).values() for node in role]
    agents = {f"/{name}/agent" for name in scenario.namespaces}

    def allowed(verb, topic):
        return {node.node for node in nodes if topic in getattr(node, verb)}

    assert allowed("subscribe", "/agent_3/beacon") == {"/agent_3/agent"}
    assert allowed("publish", "/agent_3/beacon") == agents - {"/agent_3/agent"}
    assert allowed("publish", "/swarm/beacon/all") == agents
    assert allowed("subscribe", "/swarm/beacon/all") == agents
    assert allowed("publish", "/swarm/beacon") == agents


@pytest.mark.parametrize(
    ("verb", "name", "allowed"),
    [
        ("publish", "/swarm/run", {"master"}),
        ("publish", "/swarm/flight", set()),
        ("publish", "/swarm/beacon", set()),
        ("publish", "/clock", set()),
        ("publish", "/swarm/markers/_buf_cpu", {"monitor"}),
        ("publish", "/swarm/obstacles/_buf/010f3a", {"monitor"}),
        ("subscribe", "/swarm/markers/_buf/010f3a", {"operator", "rviz"}),
        ("subscribe", "/swarm/obstacles/_buf_cpu", {"operator", "rviz"}),
        ("publish", "/swarm/cmd_vel", {"operator"}),
        ("publish", "/swarm/goal", {"operator", "rviz"}),
        ("request", "/swarm/start", {"operator"}),
        ("request", "/swarm/release", {"operator"}),
        ("request", "/a/emergency_stop", {"operator"}),
        ("request", "/swarm/master/set_parameters", {"operator"}),
        ("request", "/a/agent/list_parameters", {"operator"}),
        ("request", "/swarm/follow_waypoints/_action/send_goal", {"operator", "client"}),
        ("reply", "/swarm/follow_waypoints/_action/send_goal", {"master"}),
        ("reply", "/swarm/emergency_stop", {"master"}),
    ],
)
def test_who_may_give_orders(verb, name, allowed):
    assert roles(policy_of(), verb, name) == allowed


@pytest.mark.parametrize(
    ("graph", "readers"),
    [
        ({"type": "line"}, {"b"}),
        ({"cycle": [{"type": "line"}, {"type": "ring"}], "period": 1}, {"b", "d"}),
        ({"range": 50}, {"b", "c", "d"}),
    ],
)
def test_of_the_agents_only_those_who_can_be_neighbours_read_a_state(graph, readers):
    assert roles(policy_of(graph=graph), "subscribe", "/a/state") & set(NAMES) == readers


def test_a_whole_topic_name_stays_outside_the_namespace():
    robots = {"preset": "turtlebot3", "pose": {"topic": "/mocap/{name}", "origin": "world"}}
    policy = policy_of("/lab", robots=robots)
    assert who_may(policy, "subscribe", "/mocap/a") == {"/lab/swarm/agents/a"}


def test_a_namespace_s_keys_reach_no_other_swarm():
    rights = [r for nodes in policy_of("/lab").values() for node in nodes.values() for r in node]
    assert {name for _, name in rights if not name.startswith("/lab/")} == {
        *("/rosout", "/parameter_events", "/clock", "/tf", "/tf_static", "/diagnostics"),
        *("/_ros2cli_*/*", "/rviz/get_resource"),
    }


def test_rviz_may_open_every_topic_of_its_file(tmp_path):
    view = yaml.safe_load(write_view(build_scenario(**LINE), tmp_path, "/lab").read_text())
    manager, policy = view["Visualization Manager"], policy_of("/lab")
    for verb, parts in (("subscribe", manager["Displays"]), ("publish", manager["Tools"])):
        topics = [part["Topic"]["Value"] for part in parts if "Topic" in part]
        assert topics
        assert all("rviz" in roles(policy, verb, topic) for topic in topics)


def test_the_rights_of_all_agents_are_given_only_when_asked_for(capsys):
    for options, holders in (([], 1), (["--shared"], 2)):
        assert main(["policy", "paper", *options]) == 0
        policy = read_policy(capsys.readouterr().out)
        assert len(who_may(policy, "publish", "/agent_3/state")) == holders
    assert len(policy["/swarm/shared"]) == 10


def test_a_file_is_replaced_only_when_asked(tmp_path, capsys):
    file = tmp_path / "policy.xml"
    file.write_text("mine")
    assert main(["policy", "--out", str(file)]) == 2
    assert (file.read_text(), "--force" in capsys.readouterr().err) == ("mine", True)
    assert main(["policy", "--out", str(file), "--force"]) == 0
    assert "/swarm/master" in read_policy(file.read_text())


@pytest.mark.parametrize(
    ("namespace", "cause"),
    [("*", "which ROS does not take"), ("a<b", "which ROS does not take"), ("n" * 50, "takes 64")],
)
def test_a_bad_namespace_writes_nothing(tmp_path, capsys, namespace, cause):
    assert main(["policy", "--namespace", namespace, "--out", str(tmp_path / "policy.xml")]) == 2
    assert cause in capsys.readouterr().err
    assert not list(tmp_path.iterdir())


def test_sros_2_takes_the_policy_of_every_shipped_scenario(tmp_path):
    sros2 = pytest.importorskip("sros2.policy", reason="SROS 2 and its schema come only with ROS")
    file = tmp_path / "policy.xml"
    for scenario in sorted(config_directory().glob("*.yaml")):
        assert main(["policy", str(scenario), "--shared", "--out", str(file), "--force"]) == 0
        sros2.load_policy(file)
    file.write_text(file.read_text().replace("ALLOW", "MAYBE", 1))
    with pytest.raises(RuntimeError, match="MAYBE"):
        sros2.load_policy(file)


@pytest.fixture
def secured(tmp_path):
    for role in ("master", "agents/a", "shared"):
        (folder := tmp_path / "enclaves/lab/swarm" / role).mkdir(parents=True)
        (folder / "key.pem").touch()
    return {
        "ROS_SECURITY_ENABLE": "true",
        "ROS_SECURITY_STRATEGY": "Enforce",
        "ROS_SECURITY_KEYSTORE": str(tmp_path),
    }


@pytest.mark.parametrize(
    ("played", "role"),
    [(["master"], "master"), (["agents/a"], "agents/a"), (["agents/a", "agents/b"], "shared")],
)
def test_a_process_takes_the_enclave_of_its_role(secured, played, role):
    assert with_enclave([], "/lab", played, secured)[1:3] == ["--enclave", f"/lab/swarm/{role}"]
    assert with_enclave([], "/lab", played, {**secured, "ROS_SECURITY_ENABLE": "false"}) == []


def test_the_user_s_enclave_is_kept(secured, tmp_path):
    words = ["--ros-args", "--enclave", "/mine"]
    assert with_enclave(words, "/lab", ["master"], secured) == words
    chosen = {**secured, "ROS_SECURITY_ENCLAVE_OVERRIDE": "/mine"}
    assert with_enclave([], "/lab", ["master"], chosen) == []
    (tmp_path / "enclaves/key.pem").touch()
    assert with_enclave([], "/lab", ["monitor"], secured) == []


def test_a_process_never_runs_unprotected_without_a_word(secured, capsys):
    with pytest.raises(InputError, match=r"no keys for the enclave /lab/swarm/monitor.*space lab"):
        with_enclave([], "/lab", ["monitor"], secured)
    with_enclave([], "/lab", ["monitor"], {**secured, "ROS_SECURITY_STRATEGY": "Permissive"})
    assert "runs unprotected" in capsys.readouterr().err
    with_enclave([], "/lab", ["master"], {**secured, "RMW_IMPLEMENTATION": "rmw_zenoh_cpp"})
    assert "does not protect this process under Zenoh" in capsys.readouterr().err


@pytest.mark.ros
def test_only_the_middleware_s_refusals_are_put_down_to_security(secured):
    from rclpy.impl.implementation_singleton import rclpy_implementation

    refusal = rclpy_implementation.RCLError("failed to create topic [rt/a], at /src/rmw.cpp:19")
    with pytest.raises(RunError, match=r"\[rt/a\]\); check"), explaining_refusals(secured):
        raise refusal
    for error, given in ((refusal, {}), (RuntimeError("a bug"), secured)):
        with pytest.raises(RuntimeError) as raised, explaining_refusals(given):
            raise error
        assert raised.value is error
