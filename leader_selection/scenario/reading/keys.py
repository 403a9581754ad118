"""Every key of a scenario file. The loader and the JSON Schema both come from this one table."""

import json
from typing import get_args

from leader_selection.parts import IMPORT_PATH
from leader_selection.scenario.model import PAPER_LAW, FaultKind
from leader_selection.scenario.reading import limits
from leader_selection.scenario.reading.angles import Angle
from leader_selection.scenario.reading.edge import Edge
from leader_selection.scenario.reading.map_file import ORIGIN, PATH, RESOLUTION
from leader_selection.scenario.reading.mission_keys import mission_keys
from leader_selection.scenario.reading.units import Delay, Share
from leader_selection.scenario.reading.value_types import (
    Choice,
    Flag,
    Kind,
    ListOf,
    LongText,
    MapOf,
    Number,
    OrFile,
    OrNull,
    Plain,
    ScalarOr,
    Section,
    Text,
)
from leader_selection.scenario.sections.presets import PRESETS
from leader_selection.scenario.sections.shapes import SHAPES
from leader_selection.scenario.sections.strategies import BUILT_IN
from leader_selection.theory.graphs import GRAPH_TYPES
from leader_selection.vehicle.kinematics import TRAITS
from leader_selection.vehicle.models import MODELS
from leader_selection.world.grid import MOST_CELLS

VERSION = 1
FAULT_KINDS: tuple[FaultKind, ...] = get_args(FaultKind)

_Keys = dict[str, tuple[Kind, str]]
_POSITIVE = Number(1e-6)
_NOT_NEGATIVE = Number(0)
_COUNT = Number(2, limits.AGENTS, whole=True)
_CHANCE = Share()
_SLOWNESS = Delay(0, 10)
_LATENESS = Delay(0, 1e3)
_GAIN = Number(1e-6, 1e6)
_WORD = "[A-Za-z_][A-Za-z0-9_]{0,63}|[0-9]{1,20}"
_NAME = Text(
    _WORD,
    "a name that ROS can use: up to 64 ASCII letters, digits and _, with no digit first "
    "unless all are digits",
    or_whole=True,
)
_AGENT = Text(_WORD + r"|[0-9]+\.0*", "an agent's index, from 0, or its name", or_whole=True)
_LEVEL = r"([A-Za-z_]|\{name\})([A-Za-z0-9_]|\{name\})*"
_TOPIC = Text(
    f"/?{_LEVEL}(/{_LEVEL})*",
    "a topic that ROS can use: words of ASCII letters, digits, _ and {name} between slashes, "
    "with no digit first",
)
_FRAME = Text(
    r"(([A-Za-z0-9_]|\{name\})([A-Za-z0-9_/.-]|\{name\})*)?",
    "a frame of ASCII letters, digits, _, -, ., / and {name}, with no slash first",
)
_VECTOR = ListOf(Number(), 2, 3, "[1.5, 0, 2]")
_PER_AGENT = ListOf(_VECTOR, 1, limits.AGENTS, "[[0, 0], [1.5, 0]]")
_REFERENCES = ListOf(_VECTOR, 1, limits.REFERENCES, "[[0.5, 0], [0, 0.5]]")
_PRESET = Choice(tuple(PRESETS))

_OWN = ", or name one of your own as module:name"
_FORMATION: _Keys = {
    "offsets": (_PER_AGENT, "Each agent's slot d_i, in m."),
    "shape": (Choice(SHAPES), "A ready-made formation, centred on the origin."),
    "spacing": (_POSITIVE, "The distance between adjacent slots of the shape, in m."),
    "radius": (_POSITIVE, "A circle's radius, in m, in place of its spacing."),
    "turn": (Flag(), "Turn the formation's +x into the direction of travel."),
    "face_goal": (Flag(), "Turn the formation's +x to a goal's heading, as it arrives."),
    "trail": (Flag(), "A convoy: a slot's x is a distance along the group's track."),
    "close_gaps": (Flag(), "Draw a named shape anew for those who are members."),
    "assign": (Choice(("listed", "nearest")), "nearest: take the slots that need least travel."),
    "law": (
        Choice((PAPER_LAW,), IMPORT_PATH, _OWN),
        "The formation law: the paper's, or module:name.",
    ),
    "settings": (Plain(), "What a law of your own is built with."),
}
_START: _Keys = {
    "positions": (_PER_AGENT, "Where each robot stands at t = 0, in m."),
    "spread": (Number(0, 1e6), "Without positions: how far from the slots they are drawn, in m."),
    "headings": (ListOf(Angle(-7, 7), 1, limits.AGENTS, "[0, 1.57]"), "Each yaw, in radians."),
    "leader": (_AGENT, "Who leads before the first selection."),
    "absent": (ListOf(_AGENT, 0, limits.AGENTS, "[tb4]"), "Who is no member until it joins."),
    "check": (Flag(), "Report a real robot that is not at its start, or whose odometry is not 0."),
}
_ONE_GRAPH: _Keys = {
    "type": (Choice(GRAPH_TYPES), "A ready-made graph."),
    "degree": (Number(1, limits.AGENTS), "A random graph's mean number of neighbours."),
    "edges": (
        ListOf(Edge(_AGENT), 0, limits.LISTED_EDGES, "[[0, 1], [1, 2]]"),
        "Pairs of agents that talk to each other. A third item is a weight, by default 1.",
    ),
}
_GRAPH: _Keys = {
    **_ONE_GRAPH,
    "range": (_POSITIVE, "Neighbours are the robots within this distance, in m."),
    "cycle": (
        ListOf(Section(_ONE_GRAPH), 1, limits.GRAPHS, "[{type: line}, {type: ring}]"),
        "Graphs that take turns.",
    ),
    "period": (_POSITIVE, "How long each graph of the cycle holds, in s."),
}
_REFERENCE: _Keys = {
    "period": (_POSITIVE, "T_r: the time between changes of the reference, in s."),
    "velocities": (_REFERENCES, "One per period, in m/s; the last is held."),
    "waypoints": (_REFERENCES, "Places for the formation's centre, visited in order, in m."),
    "speed": (_POSITIVE, "The speed toward a waypoint or an operator's goal, in m/s."),
    "tolerance": (_POSITIVE, "From a waypoint, for the centre to count as there, in m."),
    "timeout": (_POSITIVE, "A reference that is not renewed for this long lapses, in s."),
}
_GAINS: _Keys = {
    "k_p": (_GAIN, "The gain of the formation law, in 1/s."),
    "k_u": (_GAIN, "The gain of the velocity estimator, in 1/s."),
    "k_n": (Number(1e-6, 1e30), "The weight in the error metric."),
}
_SELECTION: _Keys = {
    "strategy": (
        Choice(tuple(BUILT_IN), IMPORT_PATH, ", or name a rule of your own as module:name"),
        "How the leader is chosen: a built-in strategy, or module:name.",
    ),
    "period": (_POSITIVE, "T: the time between selections, in s."),
    "hysteresis": (_NOT_NEGATIVE, "By how much a successor must promise a lower error."),
    "dwell": (_NOT_NEGATIVE, "The least time for which a leader leads, in s. Real robots: 3."),
    "deputies": (
        ListOf(_AGENT, 0, limits.AGENTS, "[4, 9]"),
        "The agents that hear the master too, whoever leads.",
    ),
}
_NETWORK: _Keys = {
    "timeout": (Number(1e-6, 1e5), "A neighbour that is silent for this long is dropped, in s."),
    "send": (
        Choice(("every-tick", "on-change")),
        "Whether an agent sends at every tick, or only what its receivers cannot foresee.",
    ),
    "loss": (_CHANCE, "Simulated: the share of messages that are lost."),
    "burst": (Number(1, 1e6), "Simulated: the mean length of a run of losses, in messages."),
    "duplicate": (_CHANCE, "Simulated: the chance that a message arrives twice."),
    "delay": (_LATENESS, "Simulated: the mean delay of a message, in s."),
    "jitter": (_LATENESS, "Simulated: each delay is within this of the mean, in s."),
}
_FAULT: _Keys = {
    "at": (_NOT_NEGATIVE, "When it begins, in s."),
    "until": (OrNull(_NOT_NEGATIVE), "When it ends, in s."),
    "crash": (_AGENT, "An agent, leader or master that dies, and restarts with no memory."),
    "freeze": (_AGENT, "An agent, leader or master that pauses, and keeps its memory."),
    "partition": (
        ListOf(ListOf(_AGENT, 0, limits.AGENTS, "[0, 1]"), 2, limits.AGENTS, "[[0, 1], [2, 3]]"),
        "Parts that cannot hear each other. The master is with the first.",
    ),
    "stale_pose": (_AGENT, "An agent or leader whose pose stops coming."),
    "nan_pose": (_AGENT, "An agent or leader whose pose is not a number."),
    "jump_pose": (_AGENT, "An agent or leader whose pose is off by offset, in m along x."),
    "clock": (_AGENT, "An agent, leader or master whose clock is off by offset, in s."),
    "stop": (_AGENT, "An agent, leader or master that is given an emergency stop."),
    "stuck": (_AGENT, "An agent or leader whose robot stands, whatever it is told."),
    "fall": (_AGENT, "An agent or leader whose drone drops to z = 0, and lies there."),
    "frozen_pose": (_AGENT, "An agent or leader whose last pose is repeated under new stamps."),
    "zero_pose": (_AGENT, "An agent or leader whose pose is all zeros."),
    "turned_pose": (_AGENT, "An agent or leader whose pose is turned by offset, in radians."),
    "mirrored_pose": (_AGENT, "An agent or leader whose pose has the wrong sign in y and yaw."),
    "foreign_pose": (_AGENT, "An agent or leader that gets the pose of the nearest robot."),
    "offset": (Number(), "The size of a clock, jump_pose or turned_pose fault."),
}
_COMMAND: _Keys = {
    "topic": (_TOPIC, "In the agent's namespace, unless it starts with a slash."),
    "type": (Choice(("Twist", "TwistStamped", "VelocityWorld", "FullState")), "The message type."),
    "frame": (Choice(("body", "world")), "The axes of the velocity."),
    "frame_id": (_FRAME, "For the header of a stamped command."),
}
_POSE: _Keys = {
    "topic": (_TOPIC, "In the agent's namespace, unless it starts with a slash."),
    "type": (
        Choice(("Odometry", "PoseStamped", "PoseWithCovarianceStamped", "TF", "NamedPoseArray")),
        "The message type.",
    ),
    "origin": (Choice(("world", "start")), "start: the pose is zero where the robot starts."),
    "reliable": (Flag(), "Whether to subscribe reliably. Best effort matches every publisher."),
    "frame_id": (_FRAME, "For TF: the fixed frame."),
    "child_frame_id": (_FRAME, "For TF: the robot's frame. For NamedPoseArray: its name."),
}
_MOUNT = ListOf(Number(-100, 100), 3, 3, "[0.1, 0, 0]", last=Angle(-100, 100))
_SCAN: _Keys = {
    "topic": (_TOPIC, "Of a LaserScan. In the agent's namespace, unless it starts with a slash."),
    "pose": (OrNull(_MOUNT), "The sensor's x, y and yaw. If null: by TF, else default_pose."),
    "default_pose": (_MOUNT, "The pose where neither that key nor TF gives one, as a preset has."),
    "upside_down": (OrNull(Flag()), "Whether the sensor hangs. If null: by TF, else false."),
    "blind": (Number(0, 100), "It sees nothing that is nearer, whatever its range_min says, in m."),
}
_RESPONSE: _Keys = {
    "delay": (_SLOWNESS, "From a command until the velocity begins to follow it, in s."),
    "lag": (_SLOWNESS, "The time constant with which it then follows, in s."),
}
_SIGHTINGS: _Keys = {
    "from": (Choice(("scan", "topic")), "The robot's own scan, or a detector's PoseArray."),
    "topic": (_TOPIC, "Of that PoseArray: the other robots in this one's body frame, unnamed."),
    "range_noise": (Number(1e-3, 0.5), "The standard deviation of a range of up to 1 m, in m."),
    "bearing_noise": (Angle(1e-4, 0.5), "The standard deviation of a bearing, in radians."),
    "slip": (Number(1e-3, 0.5), "The odometry's random error after 1 m or 1 rad, in m and rad."),
    "timeout": (OrNull(Number(2, 1e5)), "A robot that sees nobody for this long stands, in s."),
}
_OUTLINE: _Keys = {
    "radius": (Number(1e-3, 10), "Of the circle that other lidars see of the robot, in m."),
    "at": (ListOf(Number(-10, 10), 2, 2, "[-0.032, 0]"), "Its centre on the body, in m."),
}
_ODOMETRY: _Keys = {
    "scale": (Share(-0.5, 0.5), "The share by which it reports more distance than was driven."),
    "turn": (Angle(-0.5, 0.5, per="/m"), "The left turn that it makes up, in rad per metre."),
    "rotation": (Share(-0.5, 0.5), "The share by which it reports more of each turn."),
}
_SIGHTING_ERROR: _Keys = {
    "noise": (Number(0, 0.5), "The standard deviation of each ray or detection, in m."),
    "loss": (_CHANCE, "The chance that a scan or a detector misses a robot."),
    "delay": (_SLOWNESS, "The age of a detection as it comes, in s."),
}
_START_ERROR = ListOf(Number(-10, 10), 3, 3, "[0.1, 0, 0.17]", last=Angle(-3.2, 3.2))
_ACTUAL: _Keys = {
    **{key: (OrNull(kind), text) for key, (kind, text) in _RESPONSE.items()},
    "dead_band": (OrNull(Number(0, 1e3)), "The robot ignores speeds under this, in m/s."),
    "charge": (Number(0, 1), "The share of a full charge that its battery has at first."),
    "endurance": (OrNull(_POSITIVE), "How long a full charge lasts, and takes when parked, in s."),
    "pose_delay": (OrNull(_LATENESS), "The true age of each pose, whatever its stamp, in s."),
    "drift": (_VECTOR, "Added to the robot's velocity, along the world's axes, in m/s."),
    "odometry": (Section(_ODOMETRY), "The steady errors by which its pose drifts."),
    "sightings": (Section(_SIGHTING_ERROR), "The errors in its view of the other robots."),
    "start_error": (_START_ERROR, "The x, y and yaw by which it is put down off its start."),
}
_BATTERY: _Keys = {
    "topic": (
        _TOPIC,
        "Of a BatteryState. In the agent's namespace, unless it starts with a slash.",
    ),
    "low": (_CHANCE, "The share of a full charge under which the robot leaves the group."),
    "park": (OrNull(_VECTOR), "Where it then goes, in m. If null: to its start."),
}
_ROBOT: _Keys = {
    "preset": (
        ListOf(_PRESET, 1, 2, "[turtlebot3, mocap]", single=_PRESET),
        "The settings of a known driver, of motion capture, or of both.",
    ),
    "model": (Choice(tuple(MODELS), IMPORT_PATH, _OWN), "The kinematics, or module:name."),
    "traits": (
        ListOf(Choice(TRAITS), 0, len(TRAITS), "[solid]"),
        "Written by a run, so that it opens without your model.",
    ),
    "platform": (
        OrNull(Text(IMPORT_PATH, "module:name")),
        "Your own link to the real robot, as module:name.",
    ),
    "driver": (Choice(("built-in", "gazebo", "hardware")), "Who moves it in a live run."),
    "radius": (Number(0, 1e3), "Of a circle or sphere that holds the body, in m."),
    "max_speed": (OrNull(_POSITIVE), "In m/s."),
    "max_turn_rate": (OrNull(Angle(1e-6, usual=12.6, per="/s")), "In rad/s."),
    "max_acceleration": (OrNull(_POSITIVE), "In m/s²."),
    "max_turn_acceleration": (OrNull(Angle(1e-6, usual=25.2, per="/s²")), "In rad/s²."),
    "response": (Section(_RESPONSE), "How the velocity follows a command, on the level axes."),
    "dead_band": (Number(0, 1e3), "The robot ignores speeds under this, in m/s."),
    "downwash": (Number(0, 1e3), "The least height between drones above each other, in m."),
    "actual": (Section(_ACTUAL), "Simulated: what the robot does, unknown to its agent."),
    "look_ahead": (Number(1e-3, 1e3), "From a differential robot's axle to its steered point, m."),
    "pose_timeout": (_POSITIVE, "A pose that is older stops the robot, in s."),
    "max_jump": (_POSITIVE, "A pose that jumps further stops the robot, in m."),
    "pose_noise": (Number(0, 1e3), "The standard deviation of a pose on each axis, in m."),
    "pose_delay": (_LATENESS, "The age of each pose, also if it is freshly stamped, in s."),
    "battery": (OrNull(Section(_BATTERY)), "Watch its battery, and swap it out when that is low."),
    "command": (Section(_COMMAND), "How velocity commands reach the driver."),
    "pose": (Section(_POSE), "How the pose reaches the agent."),
    "scan": (OrNull(Section(_SCAN)), "A lidar, for obstacles that no map shows."),
    "sightings": (OrNull(Section(_SIGHTINGS)), "Correct odometry by seeing the other robots."),
    "outline": (OrNull(Section(_OUTLINE)), "What other lidars see of it. If null: all of it."),
}
_ROBOTS: _Keys = {
    **_ROBOT,
    "each": (MapOf(_AGENT, Section(_ROBOT)), "What differs for single robots, by name or index."),
}
_SAFETY: _Keys = {
    "avoid_collisions": (Flag(), "Keep the robots two radii apart."),
    "avoid_obstacles": (Flag(), "Keep each robot clear of the map, the obstacles and its scan."),
    "barriers": (
        ListOf(Text(IMPORT_PATH, "module:name"), 0, 20, "[my_module:MyBarrier]"),
        "Barriers of your own, as module:name.",
    ),
    "together": (Flag(), "Stop all if one member is held, lost or blocked: for carriers."),
    "keep_connected": (Flag(), "Never let the graph of graph.range split."),
    "check_motion": (Flag(), "Hold a robot that does not move as it is told."),
    "bounds": (
        OrNull(ListOf(ListOf(Number(), 2, 2, "[-5, 5]"), 2, 3, "[[-5, 5], [-5, 5]]")),
        "The least and greatest coordinate on each axis, in m.",
    ),
}
_PACKED_MAP: _Keys = {
    "resolution": (RESOLUTION, "A cell's side, in m."),
    "origin": (ORIGIN, "The x and y of the first cell's outer corner, and the yaw of the rows."),
    "size": (ListOf(Number(1, MOST_CELLS, whole=True), 2, 2, "[384, 384]"), "Columns and rows."),
    "cells": (LongText(limits.FILE_BYTES, "the text that check --dump gives"), "Packed cells."),
}
_OBSTACLE: _Keys = {
    "circle": (ListOf(Number(), 2, 3, "[2, 1]"), "A circle's centre, in m."),
    "radius": (Number(1e-3, 1e4), "The circle's radius, in m."),
    "box": (
        ListOf(ListOf(Number(), 2, 2, "[4, 5]"), 2, 3, "[[4, 5], [-1, 1]]"),
        "The least and greatest x and y, in m. It is as tall as the room, whatever its z.",
    ),
    "known": (Flag(), "If false, it is in simulation and Gazebo, but seen only through scans."),
    "velocity": (ListOf(Number(-100, 100), 2, 3, "[0, 0.5]"), "Of an unknown circle, in m/s."),
    "at": (_NOT_NEGATIVE, "When the circle starts to move, in s."),
    "until": (OrNull(_NOT_NEGATIVE), "When it stops, in s."),
}
_WORLD: _Keys = {
    "map": (
        OrNull(ScalarOr(PATH, Section(_PACKED_MAP, tuple(_PACKED_MAP)))),
        "A Nav2 map's YAML file, from the scenario's folder. A dump holds the map itself.",
    ),
    "obstacles": (
        ListOf(Section(_OBSTACLE), 0, limits.OBSTACLES, "[{circle: [2, 1], radius: 0.3}]"),
        "Circles and boxes, with or without a map.",
    ),
}

MISSION = mission_keys(_AGENT)
SCENARIO = Section(
    {
        "version": (Number(1, VERSION, whole=True), "The version of this format."),
        "agents": (
            ListOf(_NAME, 2, limits.AGENTS, "[a, b]", single=OrFile(_COUNT)),
            "The number of agents, a list of their names, or the path of a crazyflies.yaml.",
        ),
        "dimension": (Number(2, 3, whole=True), "2 for the plane, 3 for space."),
        "duration": (OrNull(_POSITIVE), "In s; null runs a live swarm until it is stopped."),
        "seed": (Number(0, 2**64 - 1, whole=True), "For everything that is drawn at random."),
        "rate": (Number(0.1, 10_000), "Control ticks per second."),
        "formation": (Section(_FORMATION), "The slots: offsets, or a shape."),
        "start": (Section(_START), "The state at t = 0."),
        "graph": (Section(_GRAPH), "Who talks to whom: a type, edges, a range or a cycle."),
        "reference": (Section(_REFERENCE), "The velocity that the master gives the leader."),
        "mission": (MISSION, "Steps, in place of reference.velocities and reference.waypoints."),
        "gains": (Section(_GAINS), "The gains of the laws."),
        "selection": (Section(_SELECTION), "How the next leader is chosen."),
        "propagation": (Choice(("consensus", "relay")), "How the reference spreads."),
        "network": (Section(_NETWORK), "The failure timeout, and the simulated links."),
        "faults": (
            ListOf(Section(_FAULT, ("at",)), 0, limits.FAULTS, "[{at: 6, crash: leader}]"),
            "Simulated faults.",
        ),
        "robots": (Section(_ROBOTS), "Kinematics, limits and drivers."),
        "safety": (Section(_SAFETY), "The filters that each agent applies to its command."),
        "world": (Section(_WORLD), "Walls and obstacles."),
    },
    required=("agents",),
)


def json_schema() -> str:
    """Return the text of config/scenario.schema.json."""
    head = {"$schema": "http://json-schema.org/draft-07/schema#", "title": "leader-selection"}
    return json.dumps({**head, **SCENARIO.schema()}, indent=1) + "\n"
