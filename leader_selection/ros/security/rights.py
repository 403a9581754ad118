"""What each node of a swarm may write, read, answer and call. All else is denied.

The names are those that the nodes open, and a live test compares the two.
"""

from collections.abc import Iterable
from posixpath import normpath
from typing import NamedTuple

from leader_selection.gazebo import topics as gazebo
from leader_selection.protocol.config import AgentConfig, configure
from leader_selection.ros.security.enclaves import CLIENT, OPERATOR, RVIZ, SHARED, agent_role
from leader_selection.scenario.model import Scenario
from leader_selection.scenario.sections.presets import traits
from leader_selection.sim.odometer import TRUTH, tells_truth
from leader_selection.vehicle.robot import PoseLink

_ORDERS = ("order", "pause", "emergency_stop", "land", "change_formation")
_BARE_ORDERS = ("start", "release", "takeoff", "home", "mission", "leave", "join", "remove")
"""For `ros2 service call`. Our own programs send these through `order`."""
_STEERING = ("cmd_vel", "goal", "waypoints")
_MARKERS = ("obstacles", "markers", "obstacles/_buf*", "markers/_buf*")
"""From Lyrical on, a topic with a field of bytes also opens `_buf_cpu` or `_buf/ID` under it."""
_DISPLAYS = ("map", "way", *_MARKERS)
_PAGE = ("view/setting", "view/snapshot")
_PARAMETERS = (
    *("list_parameters", "get_parameters", "get_parameter_types", "describe_parameters"),
    *("set_parameters", "set_parameters_atomically"),
)
"""`ros2 param` opens all of a node's, even to list them."""
_TF = ("/tf", "/tf_static")


class Rights(NamedTuple):
    """One node's names, under SROS 2's verbs. Each is whole, and `*` in it matches any text."""

    node: str
    publish: tuple[str, ...] = ()
    subscribe: tuple[str, ...] = ()
    reply: tuple[str, ...] = ()
    request: tuple[str, ...] = ()
    execute: tuple[str, ...] = ()
    call: tuple[str, ...] = ()


def swarm_rights(
    scenario: Scenario, root: str = "", *, shared: bool = False
) -> dict[str, list[Rights]]:
    """Return the nodes of each role. With `shared`, one more role holds those of every robot."""
    robots = {
        agent_role(name): _robot_nodes(scenario, config, root)
        for name, config in zip(scenario.namespaces, configure(scenario), strict=True)
    }
    roles = {
        "master": [_master(scenario, root)],
        "monitor": [_monitor(scenario, root)],
        OPERATOR: _operator(scenario, root),
        RVIZ: _rviz(root),
        CLIENT: [_node(root, "_follow_waypoints_*", call=["swarm/follow_waypoints"])],
        **robots,
    }
    if shared:
        roles[SHARED] = [node for nodes in robots.values() for node in nodes]
    return roles


def _node(home: str, name: str, **verbs: Iterable[str]) -> Rights:
    """Return a node in the namespace `home`, with what ROS itself opens in every node.

    That is the log, the clock, and the node's own services, which differ among ROS's releases.
    """
    usual = {
        "publish": ["/rosout", "/parameter_events"],
        "subscribe": ["/clock"],
        "reply": [f"{name}/*"],
    }
    whole = {
        verb: {_whole(home, text) for text in (*verbs.get(verb, ()), *usual.get(verb, ()))}
        for verb in {*verbs, *usual}
    }
    return Rights(f"{home}/{name}", **{verb: tuple(sorted(names)) for verb, names in whole.items()})


def _whole(home: str, name: str) -> str:
    return name if name.startswith("/") else f"{home}/{name}"


def _under(home: str, names: Iterable[str]) -> list[str]:
    return [f"{home}/{name}" for name in names]


def _of_agents(scenario: Scenario, root: str, name: str) -> list[str]:
    return [f"{root}/{namespace}/{name}" for namespace in scenario.namespaces]


def _robot_nodes(scenario: Scenario, config: AgentConfig, root: str) -> list[Rights]:
    """Return a robot's agent, and its watchdog if it has one."""
    names, robot, swarm = scenario.namespaces, config.robot, f"{root}/swarm"
    home = f"{root}/{names[config.index]}"
    anybody = set(range(scenario.size)) - {config.index}  # By range, or as members change.
    neighbours = (
        set[int]().union(*config.schedule)
        if config.schedule and not scenario.changes_members
        else anybody
    )
    writes = ["state", f"{swarm}/leader", f"{swarm}/status"]
    reads = ["reference", f"{swarm}/run", *(f"{root}/{names[i]}/state" for i in neighbours)]
    if config.swarm.has_hub:  # Any robot may come near, or become the hub.
        writes += [*_under(swarm, ("beacon", "beacon/all"))]
        writes += [f"{root}/{names[i]}/beacon" for i in anybody]
        reads += ["beacon", f"{swarm}/beacon/all"]
    elif scenario.uses_beacon:
        writes += [f"{swarm}/beacon"]
        reads += [f"{swarm}/beacon"]
    reads += [robot.battery.topic] if robot.battery else []
    stop = ["emergency_stop"]
    reads += [robot.sightings.topic] if robot.sightings and robot.sights_by("topic") else []
    if not (platform := traits(robot)).watched:
        truthful = tells_truth(scenario)
        writes += [TRUTH] * bool(truthful)
        others = [i for i in truthful if i != config.index and scenario.has_sightings]
        reads += [f"{root}/{names[i]}/{TRUTH}" for i in others]
        return [
            _node(home, "agent", publish=[*writes, "cmd_vel", "odom"], subscribe=reads, reply=stop)
        ]

    command, pose = robot.command.topic, robot.pose
    reads += [pose.topic, f"{pose.topic}_static"] if pose.type == "TF" else [pose.topic]
    if robot.scan and scenario.reads_scan(config.index):
        reads += [robot.scan.topic, *robot.mount_topics]
    beside = _whole(home, command).rpartition("/")[0]
    watched, calls = (
        [normpath(_whole(beside, x)) for x in platform.reads],
        _under(beside, platform.calls),
    )
    commands = [command, *_under(beside, platform.writes)]
    writes += [*commands, "heartbeat"]
    reads += watched + [f"{swarm}/flight"] * platform.takes_off
    return [
        _node(home, "agent", publish=writes, subscribe=reads, reply=stop, request=calls),
        _node(home, "watchdog", publish=commands, subscribe=["heartbeat", *watched], request=calls),
    ]


def _master(scenario: Scenario, root: str) -> Rights:
    """It may read every state, since the strategy can become a centralised one during a run."""
    flight = ["flight"] * any(traits(robot).takes_off for robot in scenario.robots)
    said = ["run", "progress", "reference", "way", *flight]
    heard = ["leader", "status", "run", "monitor_ready", *_STEERING, *_TF]
    for step in scenario.mission.steps if scenario.mission else ():
        if isinstance(link := getattr(step, "source", None), PoseLink):
            heard += [link.topic, *[f"{link.topic}_static"] * (link.type == "TF")]
    return _node(
        f"{root}/swarm",
        "master",
        publish=[*said, *_of_agents(scenario, root, "reference")],
        subscribe=[*heard, *_of_agents(scenario, root, "state")],
        reply=[*_ORDERS, *_BARE_ORDERS],
        execute=["follow_waypoints"],
    )


def _monitor(scenario: Scenario, root: str) -> Rights:
    shown = ["map", *_MARKERS, "error", *_PAGE, "/diagnostics", "/tf"]
    heard = ["status", "run", "progress", "reference", "way"]
    poses = zip(_of_agents(scenario, root, gazebo.TRUE_POSE), scenario.robots, strict=True)
    truths = [topic for topic, robot in poses if robot.command.topic == gazebo.COMMAND]
    truths += [f"{root}/{scenario.namespaces[i]}/{TRUTH}" for i in tells_truth(scenario)]
    return _node(
        f"{root}/swarm",
        "monitor",
        publish=["monitor_ready", *shown],
        subscribe=[*heard, *truths, *_of_agents(scenario, root, "state")],
    )


def _operator(scenario: Scenario, root: str) -> list[Rights]:
    """Return the nodes of our commands, of the page, and of the `ros2` command.

    They may stop any agent: one that joined after their keys were made must not fail the stop.
    """
    swarm = f"{root}/swarm"
    stops = f"{root}/*/emergency_stop"
    orders = [*_under(swarm, _ORDERS), stops]
    shown = _under(swarm, ("status", "run", "progress", "leader", "reference", "error", *_DISPLAYS))
    return [
        _node(root, "_operator_*", request=orders),
        _node(swarm, "view_*", subscribe=_PAGE, request=["order", stops]),
        _node(
            "",
            "_ros2cli_*",
            publish=_under(swarm, _STEERING),
            subscribe=[*shown, *_of_agents(scenario, root, "state"), "/diagnostics", "/rosout"],
            request=[*_under(swarm, _BARE_ORDERS), *_under(f"{root}/*", _PARAMETERS)],
            call=[f"{swarm}/follow_waypoints"],
        ),
    ]


def _rviz(root: str) -> list[Rights]:
    """Return RViz's two nodes. Like all of rclcpp, they read the parameters' events."""
    swarm, events = f"{root}/swarm", "/parameter_events"
    shown = _under(swarm, (*_DISPLAYS, "map_updates"))
    return [
        _node(
            root,
            "rviz",
            publish=[f"{swarm}/goal"],
            subscribe=[*shown, *_TF, events],
            request=["/rviz/get_resource"],
        ),
        _node(root, "transform_listener_impl_*", subscribe=[*_TF, events]),
    ]
