"""The policy against the names that running nodes really open: none too few, and none too many."""

import sys
import time
from fnmatch import fnmatchcase

import pytest
from rclpy.node import NodeNameNonExistentError

from leader_selection import build_scenario
from leader_selection.errors import RunError
from leader_selection.protocol.orders import Order
from leader_selection.resources import config_directory
from leader_selection.ros.nodes.view import ViewNode
from leader_selection.ros.operator import client
from leader_selection.ros.processes.plan import prepare_folder, swarm_processes
from leader_selection.ros.security.policy import policy_xml
from testbed.judges.policies import allows, read_policy
from testbed.live.lab import PATIENCE, SMALL

ROOT = "/lab"
ON_DEMAND = {
    "/clock",
    "/tf",
    "/tf_static",
    "/lab/tb/tf_static",
    "/lab/swarm/markers/_buf*",
    "/lab/swarm/obstacles/_buf*",
}
"""Opened only on simulated time, where ROS has TF, or from Lyrical on."""
IN_ROOMS = {"/lab/swarm/way", "/lab/swarm/map", "/lab/swarm/obstacles"}

ROOM = {
    "agents": ["demo", "tb", "7"],
    "graph": {"type": "line"},
    "world": {
        "map": str(config_directory() / "maps/rooms.yaml"),
        "obstacles": [{"circle": [0.6, 3.4], "radius": 0.1}],
    },
    "start": {"positions": [[0.2, -0.2], [-0.35, 0.25], [-0.35, -0.65]]},
    "formation": {"offsets": [[0.7, 0.0], [0.15, 0.45], [0.15, -0.45]]},
    "reference": {"waypoints": [[0.6, -0.2]]},
    "safety": {"avoid_collisions": True, "avoid_obstacles": True},
    "robots": {
        "each": {
            "tb": {"preset": "turtlebot3", "scan": {"topic": "front/scan"}},
            "7": {"preset": ["diff_drive_controller", "mocap"]},
        }
    },
}
RANGE = {"agents": 3, "graph": {"range": 50}}
DRONES = {"agents": 2, "dimension": 3, "robots": {"preset": "crazyswarm2"}, "reference": {}}
JOB = {
    "agents": 3,
    "reference": {},
    "start": {"absent": [2]},
    "robots": {"battery": {}},
    "graph": {"type": "complete"},
    "mission": {
        "steps": [
            {"join": 2},
            {"follow": {"topic": "/cart", "type": "Odometry"}, "offset": [-5, 0]},
        ]
    },
}
TF = {"agents": 2, "robots": {"preset": "turtlebot3", "pose": {"type": "TF"}}}


def opened(probe):
    """Return {node: {(verb, name)}} for every node but the probe."""
    queries = {
        "publish": probe.get_publisher_names_and_types_by_node,
        "subscribe": probe.get_subscriber_names_and_types_by_node,
        "reply": probe.get_service_names_and_types_by_node,
        "request": probe.get_client_names_and_types_by_node,
    }
    found = {}
    for name, home in set(probe.get_node_names_and_namespaces()) - {("probe", "/tests")}:
        try:
            names = {(verb, x) for verb, query in queries.items() for x, _ in query(name, home)}
        except NodeNameNonExistentError:
            continue
        found[f"{home.rstrip('/')}/{name}"] = names
    return found


def start(lab, keys):
    """Start the swarm under a strategy for which the master reads states, and return its nodes."""
    keys = {**SMALL, "rate": 20, "selection": {"strategy": "global"}, **keys}
    scenario = build_scenario(**keys)
    file = prepare_folder(scenario, lab.folder / "out")
    for process in swarm_processes(scenario, file, PATIENCE, count=1, root=ROOT):
        lab.spawn(process.label, process.command())
    enclaves = read_policy(policy_xml(scenario, ROOT))
    return {node: rights for nodes in enclaves.values() for node, rights in nodes.items()}


def compare(lab, profiles, awaited):
    """Wait until each node has used what `awaited` names. By then it must have used no more."""
    seen, unused = {}, {}

    def all_are_used():
        for node, names in opened(lab.probe).items():
            (profile,) = (pattern for pattern in profiles if fnmatchcase(node, pattern))
            seen.setdefault(profile, set()).update(names)
        for profile, rights in awaited.items():
            names = seen.get(profile, ())
            unused[profile] = {r for r in rights if not any(allows([r], *name) for name in names)}
        return not any(unused.values())

    lab.until(all_are_used, unused)
    denied = {
        (profile, *name)
        for profile, names in seen.items()
        for name in names
        if not allows(profiles[profile], *name)
    }
    assert not denied


@pytest.mark.parametrize(
    ("keys", "package"),
    [(ROOM, None), (RANGE, None), (JOB, None), (DRONES, "crazyflie_interfaces"), (TF, "tf2_ros")],
    ids=["room", "range", "mission", "drones", "tf"],
)
def test_the_swarm_s_nodes_open_just_what_they_may(lab, keys, package):
    if package:
        pytest.importorskip(package, reason=f"no {package}: source a ROS installation that has it")
    profiles = start(lab, keys)
    spare = ON_DEMAND if "world" in keys else ON_DEMAND | IN_ROOMS
    awaited = {
        node: {right for right in rights if right[1] not in spare}
        for node, rights in profiles.items()
        if node.endswith(("/agent", "/watchdog", "/master", "/monitor"))
    }
    compare(lab, profiles, awaited)


def test_the_operator_s_programs_open_only_what_they_may(lab, monkeypatch):
    profiles = start(lab, {"agents": 2})
    lab.until(lambda: "running" in lab.logs(), "the swarm runs")
    # Here the commands' nodes last until the test ends, so the graph shows all that they opened.
    monkeypatch.setattr(client, "open_ros", lambda _: None)
    monkeypatch.setattr(client, "node_environment", lambda _: {})
    node = client._node(ROOT)
    monkeypatch.setattr(client, "_node", lambda _: node)
    client.change_formation("line", 1.0, ROOT)
    for order in ("takeoff", "land"):
        with pytest.raises(RunError, match="only drones"):
            client.fly(order, ROOT, time.monotonic())
    client.instruct(Order("mission", text="[wait: 1]"), ROOT, time.monotonic())
    client.stop(ROOT)
    for order in ("release", "start", "pause"):
        client.order(order, ROOT)
    program = [sys.executable, "-m", "leader_selection.ros.follow_waypoints"]
    lab.spawn("client", [*program, "9,0", "--namespace", ROOT])  # It waits, under the pause.
    with ViewNode(ROOT) as page:
        lab.hooks.append(lambda: (page.listen(watched=True), page.stop_report(page.now(), ())))
        unneeded = {"/clock", "/lab/swarm/land"}  # The page shares the keys.
        awaited = {
            name: {right for right in profiles[name] if right[1] not in unneeded}
            for name in ("/lab/_operator_*", "/lab/swarm/view_*", "/lab/_follow_waypoints_*")
        }
        compare(lab, profiles, awaited)
        lab.hooks.clear()
    lab.children["client"].terminate()  # While there is a master to cancel its goal.
    lab.ended("client")
