"""From the key `robots` to one robot for each agent."""

from collections.abc import Sequence
from dataclasses import fields, replace
from typing import Any

from leader_selection.scenario.model import namespace
from leader_selection.scenario.reading import limits
from leader_selection.scenario.reading.doubts import doubt
from leader_selection.scenario.reading.located_value import Entry
from leader_selection.scenario.reading.value_types import FILL_IN
from leader_selection.scenario.sections.agents import Agents, describe
from leader_selection.scenario.sections.autopilots import (
    Connections,
    check_autopilot,
    claim_connection,
)
from leader_selection.scenario.sections.own_parts import read_traits
from leader_selection.scenario.sections.presets import DRONE_PRESET, MOCAP, PRESETS, VELOCITY_WORLD
from leader_selection.scenario.sections.sightings import NESTED, check_sensing, read_sensing
from leader_selection.theory.vectors import ZERO
from leader_selection.vehicle.robot import (
    MOUNT_KEYS,
    Actual,
    Battery,
    CommandLink,
    PoseLink,
    Response,
    Robot,
    ScanLink,
)

Settings = dict[str, Entry]
"""One robot's keys, flat: `radius`, `command.topic`. A preset's stand at the line that names it."""

_LINKS = ("command", "pose")
_PARTS = {"command": CommandLink, "pose": PoseLink, "response": Response, "actual": Actual}
_UNITS = {
    "radius": "m",
    "downwash": "m",
    "scan.blind": "m",
    "max_speed": "m/s",
    "dead_band": "m/s",
    "max_acceleration": "m/s²",
}
"""The keys whose value, if it is far over the preset's, may be in centimetres."""
_OWN_TOPICS = ("state", "reference")


def read_robots(section: Entry, agents: Agents, tick: float, frame: str) -> tuple[Robot, ...]:
    """Return every agent's robot. A robot's own keys beat the fleet's, and both beat presets.

    `frame` is the fixed frame of poses from TF, where none is written.
    """
    own = _overrides(section["each"], agents)
    robots = []
    users: dict[str, str] = {}
    connections: Connections = {}
    for index, name in enumerate(agents.names):
        settings = _settings([section, own[index]] if index in own else [section])
        robot = _robot(settings, namespace(name), tick, frame)
        _check(robot, settings, section, tick)
        check_sensing(robot, settings)
        check_autopilot(robot, settings, section)
        claim_connection(robot, name, connections, settings)
        _claim_links(robot, name, users, settings, section)
        robots.append(robot)
    return tuple(robots)


def check_drifts(section: Entry, dimension: int) -> None:
    """Refuse a drift that leaves the plane, or that may hold a decimal comma."""
    for layer in (section, *(own for _, own in section["each"].value or ())):
        drift = layer["actual"]["drift"]
        numbers = list(drift)
        if len(numbers) > dimension and (
            numbers[2].value or any(x.node.after_comma for x in numbers)
        ):
            drift.fail("has 3 numbers, but the dimension is 2; give 2, with no decimal comma")
        if 0 < len(numbers) < dimension:
            drift.fail("has 2 numbers, but the dimension is 3; give 3")


def _overrides(each: Entry, agents: Agents) -> dict[int, Entry]:
    own: dict[int, Entry] = {}
    for key, section in each.value or ():
        index = agents.index(key)
        if key.value in agents.names and agents.names[index] != key.value:
            key.fail(
                f"has {key.value}, one agent's name and another's index; write \"{key.value}\""
            )
        if index in own:
            key.fail(f"has {describe(agents.names, [index])} twice; merge the two")
        own[index] = section
    return own


def _settings(layers: list[Entry]) -> Settings:
    drivers: list[Entry] = []
    mocap: list[Entry] = []
    for layer in layers:
        preset = layer["preset"]
        named = [preset] if isinstance(preset.value, str) else list(preset)
        kinds = [entry for entry in named if entry.value != MOCAP]
        if len(kinds) > 1:
            preset.fail(f"names two kinds of robot; only {MOCAP} combines with another preset")
        drivers = kinds or drivers
        mocap += [entry for entry in named if entry.value == MOCAP]
    implied = {
        key: Entry(value, preset.node, f"{preset.path} ({key})")
        for preset in drivers + mocap
        for key, value in PRESETS[preset.value].items()
    }
    written: Settings = {}
    for layer in layers:
        for key, entry in (layer.value or {}).items():
            if key in _PARTS:
                written.update({f"{key}.{inner}": item for inner, item in entry.value.items()})
            elif key in ("scan", "battery"):
                written[key] = entry
                written.update(
                    {f"{key}.{name}": item for name, item in (entry.value or {}).items()}
                )
            elif key not in ("preset", "each"):
                written[key] = entry
        for key in NESTED:
            inner = written[key].value if key in written else None
            written.update({f"{key}.{name}": item for name, item in (inner or {}).items()})
    if len({keys["pose.type"].value for keys in (implied, written) if "pose.type" in keys}) > 1:
        # Another source of poses. Placed by the start like the preset's, it would be shifted twice.
        implied = {key: entry for key, entry in implied.items() if not key.startswith("pose.")}
    if drivers and drivers[0].value == DRONE_PRESET and _names_a_velocity(written):
        implied |= {key: replace(implied[key], value=x) for key, x in VELOCITY_WORLD.items()}
    for key, entry in written.items():
        if entry.node.is_blank and key in implied:
            problem = f"is blank, which wipes the preset's {implied[key].value} and leaves none"
            remedy = FILL_IN if entry.value is None else FILL_IN.replace("null", '""')
            doubt(entry.node, entry.path, f"{problem}; {remedy}")
        elif key in _UNITS and key in implied and (entry.value or 0) > 20 * implied[key].value:
            unit = _UNITS[key]
            problem = f"is {entry.value:g} {unit}, and the preset's is {implied[key].value:g}"
            remedy = f"for {entry.value:g} c{unit} write {entry.value / 100:g}"
            doubt(entry.node, entry.path, f"{problem}; lengths are in metres, so {remedy}")
    return {**implied, **written}


def _names_a_velocity(written: Settings) -> bool:
    """Return whether the type, or else the topic, is written and is not that of a full state."""
    if kind := written.get("command.type"):
        return bool(kind.value != "FullState")
    topic = written.get("command.topic")
    return topic is not None and topic.value.rpartition("/")[2] != "cmd_full_state"


def _robot(settings: Settings, space: str, tick: float, frame: str) -> Robot:
    values: dict[str, Any] = {}
    own = "platform" in settings and settings["platform"].value
    if own or any(key.partition(".")[0] in _LINKS for key in settings):
        values["driver"] = "hardware"
    written = {key: entry.value for key, entry in settings.items()}
    if "actual.drift" in written:
        written["actual.drift"] = (*(x.value for x in written["actual.drift"]), 0.0)[:3]
    written["traits"] = read_traits(settings.get("model"), settings.get("traits"))
    if Robot(written.get("model", "point"), traits=written["traits"]).kinematics.steers:
        values["command.frame"] = "body"
    if written.get("pose.type") == "TF":
        values.update({"pose.topic": "/tf", "pose.child_frame_id": "{name}/base_link"})
        values["pose.frame_id"] = frame
    if written.get("pose.type") == "NamedPoseArray":
        values.update({"pose.topic": "/poses", "pose.child_frame_id": "{name}"})
    if written.get("command.type") == "FullState":
        values["command.topic"] = "cmd_full_state"
    scans, battery = (written.pop(key, None) is not None for key in ("scan", "battery"))
    if written.get("battery.park"):
        written["battery.park"] = (*(x.value for x in written["battery.park"]), 0.0)[:3]
    values["pose_timeout"] = max(0.5, round(4 * tick + 2 * written.get("pose_delay", 0.0), 9))
    for key, value in {**values, **written}.items():
        values[key] = value.replace("{name}", space) if isinstance(value, str) else value
        if key in settings and isinstance(value, str) and len(values[key]) > limits.TEXT_LENGTH:
            settings[key].fail(
                f"grows past the limit of {limits.TEXT_LENGTH} characters; shorten it"
            )

    def part(kind: type, prefix: str) -> dict[str, Any]:
        return {f.name: values[prefix + f.name] for f in fields(kind) if prefix + f.name in values}

    read_sensing(values)
    parts = {key: kind(**part(kind, f"{key}.")) for key, kind in _PARTS.items()}
    scan = _scan(part(ScanLink, "scan."), values.get("scan.default_pose", ZERO)) if scans else None
    parts["battery"] = Battery(**part(Battery, "battery.")) if battery else None
    return Robot(**part(Robot, ""), **parts, scan=scan)


def _scan(keys: dict[str, Any], default_pose: Sequence[Any]) -> ScanLink:
    """Return the link, which remembers what of its mount was not written."""
    written = {key: value for key, value in keys.items() if value is not None}
    pose = tuple(x.value if isinstance(x, Entry) else x for x in written.get("pose", default_pose))
    from_tf = tuple(key for key in MOUNT_KEYS if key not in written)
    return ScanLink(**{**written, "pose": pose}, from_tf=from_tf)


def _check(robot: Robot, settings: Settings, section: Entry, tick: float) -> None:
    command, pose = robot.command, robot.pose
    if robot.kinematics.steers and command.frame == "world":
        settings["command.frame"].fail(f"is world, but a {robot.model} robot steers; write body")
    if command.type in ("VelocityWorld", "FullState") and command.frame == "body":
        settings["command.type"].fail(
            f"is {command.type}, but the command is in the body frame; use Twist or TwistStamped, "
            "or a holonomic robot with frame: world"
        )
    if command.topic.rpartition("/")[2] == "cmd_vel_legacy":
        settings["command.topic"].fail(
            "is cmd_vel_legacy, which carries attitude and thrust, not velocity; "
            f"use the preset {DRONE_PRESET}"
        )
    if pose.type == "TF" and (not pose.frame_id or pose.child_frame_id in ("", pose.frame_id)):
        settings["pose.type"].fail("is TF; give two different frames, frame_id and child_frame_id")
    if pose.type == "NamedPoseArray" and not pose.child_frame_id:
        settings["pose.child_frame_id"].fail("is empty; give the robot's name in the array")
    if robot.dead_band > (robot.max_speed or robot.dead_band):
        settings["dead_band"].fail(
            f"is {robot.dead_band:g} m/s, over max_speed, so the robot could never move; lower it"
        )
    if robot.pose_timeout <= tick + robot.pose_delay:
        settings.get("pose_timeout", section).fail(
            f"is {robot.pose_timeout:g} s, so every pose would be stale; make it longer than "
            f"a tick plus pose_delay, {tick + robot.pose_delay:g} s"
        )


def _claim_links(
    robot: Robot, name: str, users: dict[str, str], settings: Settings, section: Entry
) -> None:
    """Note in `users` who has each topic or TF frame, and refuse one that is taken."""
    links = [("command", robot.command.topic), ("pose", robot.pose.topic)]
    if robot.sightings and robot.sights_by("topic"):
        links.append(("sightings", robot.sightings.topic))
    links += [("battery", robot.battery.topic)] if robot.battery else []
    for link, topic in links + ([("scan", robot.scan.topic)] if robot.scan else []):
        entry = settings.get(f"{link}.topic", section)
        full = topic if topic.startswith("/") else f"/{namespace(name)}/{topic}"
        levels = full.split("/")[1:]
        if levels[0] == "swarm" or (len(levels) == 2 and levels[1] in _OWN_TOPICS):
            entry.fail(f"gives {full}, which the swarm itself uses; choose another topic")
        if len(full) > 247:
            entry.fail("is longer than the 247 characters that ROS allows; shorten it")
        if link == "pose" and robot.pose.type in ("TF", "NamedPoseArray"):
            entry = settings.get("pose.child_frame_id", entry)
            full = f"the frame {robot.pose.child_frame_id} on {full}"
        if full in users:
            entry.fail(
                f"gives {full} to both {users[full]} and the {link} of {name}; "
                "give each its own, for instance with {name} in it"
            )
        users[full] = f"the {link} of {name}"
