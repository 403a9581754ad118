"""Every key of a scenario file. The loader, the JSON Schema and docs/keys.md come from this table.

A description ends with "Default: …" if leaving the key out stands for a value.
"""

import json
from dataclasses import replace
from typing import get_args

from leader_selection.parts import IMPORT_PATH
from leader_selection.scenario.model import PAPER_LAW, FaultKind
from leader_selection.scenario.reading import limits
from leader_selection.scenario.reading.angles import Angle
from leader_selection.scenario.reading.edge import Edge
from leader_selection.scenario.reading.kinds import (
    AGENT,
    CHANCE,
    LATENESS,
    NAME,
    OWN,
    POSITIVE,
    VECTOR,
    Keys,
)
from leader_selection.scenario.reading.map_file import ORIGIN, PATH, RESOLUTION
from leader_selection.scenario.reading.mission_keys import mission_keys
from leader_selection.scenario.reading.place_keys import FENCE, ORIGIN_ON_EARTH, or_degrees
from leader_selection.scenario.reading.robot_keys import ROBOTS
from leader_selection.scenario.reading.value_types import (
    Choice,
    Flag,
    ListOf,
    LongText,
    Number,
    OrFile,
    OrNull,
    Plain,
    ScalarOr,
    Section,
    Text,
)
from leader_selection.scenario.sections.shapes import SHAPES
from leader_selection.scenario.sections.strategies import BUILT_IN
from leader_selection.theory.graphs import GRAPH_TYPES
from leader_selection.world.grid import MOST_CELLS

VERSION = 1
FAULT_KINDS: tuple[FaultKind, ...] = get_args(FaultKind)

_NOT_NEGATIVE = Number(0)
_COUNT = Number(2, limits.AGENTS, whole=True)
_GAIN = Number(1e-6, 1e6)
_PLACE = or_degrees(VECTOR)
_PER_AGENT = ListOf(VECTOR, 1, limits.AGENTS, "[[0, 0], [1.5, 0]]")
_REFERENCES = ListOf(VECTOR, 1, limits.REFERENCES, "[[0.5, 0], [0, 0.5]]")

_FORMATION: Keys = {
    "offsets": (_PER_AGENT, "One slot for each agent, in m. Default: from the shape."),
    "shape": (
        Choice(SHAPES),
        (
            "A ready-made formation, centred on the origin: `circle` (agent 0 toward +x, "
            "anticlockwise), `line` (along x), `grid` (row by row), `wedge` (agent 0 at the tip, "
            "toward +x) or, in 3D, `cube`. Default: `circle`."
        ),
    ),
    "spacing": (
        POSITIVE,
        (
            "The distance between adjacent slots of the shape, in m. Default: 1, or four times the "
            "largest radius if that is more."
        ),
    ),
    "radius": (POSITIVE, "A circle's radius, in m, in place of its spacing."),
    "turn": (
        Flag(),
        (
            "Turn the formation's +x into the direction of travel. At rest it keeps its last "
            "direction. Default: `false`."
        ),
    ),
    "face_goal": (
        Flag(),
        (
            "As the group arrives, turn the formation's +x to the heading of a goal from RViz, a "
            "topic or the action. Default: `false`."
        ),
    ),
    "trail": (
        Flag(),
        "A convoy: a slot's x is a distance along the first robot's track. Default: `false`.",
    ),
    "close_gaps": (Flag(), "Draw a named shape anew for those who are members. Default: `false`."),
    "assign": (
        Choice(("listed", "nearest")),
        (
            "With `listed`, agent i takes slot i. With `nearest`, each takes the slot that makes "
            "the group's travel least. Default: `listed`."
        ),
    ),
    "law": (
        Choice((PAPER_LAW,), IMPORT_PATH, OWN),
        "The formation law: the paper's, or one of your own. Default: `paper`.",
    ),
    "settings": (
        Plain(),
        "What a law of your own is built with: keys with any numbers, flags, text or lists.",
    ),
}
_START: Keys = {
    "positions": (
        replace(_PER_AGENT, item=_PLACE),
        "Where each robot stands at t = 0, in m, inside `safety.bounds`. Default: drawn.",
    ),
    "spread": (
        Number(0, 1e6),
        (
            "Without `positions`, each start is drawn within this of its slot on each axis, in m. "
            "Default: 1; but 0 if any hardware has `pose.origin: start`."
        ),
    ),
    "headings": (
        ListOf(Angle(-7, 7), 1, limits.AGENTS, "[0, 1.57]"),
        "One yaw for each agent, in radians. Default: all 0.",
    ),
    "leader": (AGENT, "Who leads before the first selection. Default: the first member."),
    "absent": (
        ListOf(AGENT, 0, limits.AGENTS, "[tb4]"),
        "The agents that are no members until they join.",
    ),
    "check": (
        Flag(),
        (
            "Report a real robot that is not at its start position, and refuse odometry that does "
            "not begin at zero. Default: true with `positions`, or with `pose.origin: start`."
        ),
    ),
}
_ONE_GRAPH: Keys = {
    "type": (
        Choice(GRAPH_TYPES),
        (
            "A ready-made graph. The hub of a `star` is agent 0, and a `grid` is as the shape of "
            "that name. Default: `ring`."
        ),
    ),
    "degree": (
        Number(1, limits.AGENTS),
        (
            "For `random`: a random tree gets random edges until this is the mean number of "
            "neighbours. Default: `4`."
        ),
    ),
    "edges": (
        ListOf(Edge(AGENT), 0, limits.LISTED_EDGES, "[[0, 1], [1, 2]]"),
        "Pairs of agents that talk to each other. A third item is a weight, by default 1.",
    ),
}
_GRAPH: Keys = {
    **_ONE_GRAPH,
    "range": (POSITIVE, "Neighbours are the robots within this distance, in m."),
    "cycle": (
        ListOf(Section(_ONE_GRAPH), 1, limits.GRAPHS, "[{type: line}, {type: ring}]"),
        "Graphs that take turns, each a `type` or `edges`.",
    ),
    "period": (POSITIVE, "How long each graph of the cycle holds, in s. Default: `2`."),
}
_REFERENCE: Keys = {
    "period": (POSITIVE, "T_r: the time between changes of the reference, in s. Default: `5`."),
    "velocities": (
        _REFERENCES,
        "One velocity for each period, in m/s. The last is held. Default: drawn.",
    ),
    "waypoints": (
        replace(_REFERENCES, item=_PLACE),
        "In place of `velocities`: places for the formation's centre, visited in order, in m.",
    ),
    "speed": (
        POSITIVE,
        (
            "The speed toward a waypoint or an operator's goal, in m/s. Default: 0.5, or 0.8 of "
            "the least `max_speed` if that is less."
        ),
    ),
    "tolerance": (
        POSITIVE,
        (
            "The distance from a waypoint at which the centre counts as there, in m. The group "
            "holds its last waypoint to within this. Default: `0.05`."
        ),
    ),
    "timeout": (
        POSITIVE,
        (
            "A reference that is not renewed for this long lapses, and the group stops. In s. "
            "Default: the greatest of 2 s, 20 ticks and 8 × (`delay` + `jitter`)."
        ),
    ),
}
_GAINS: Keys = {
    "k_p": (
        _GAIN,
        "The gain of the formation law, in 1/s. Default: 5, or less for robots that lag.",
    ),
    "k_u": (
        _GAIN,
        "The gain of the velocity estimator, in 1/s. Default: 2.5, or more where `k_p` is less.",
    ),
    "k_n": (
        Number(1e-6, 1e30),
        (
            "The weight in the error ‖e‖, and so in the cost of a leader. Default: chosen from the "
            "graph and the gains."
        ),
    ),
}
_SELECTION: Keys = {
    "strategy": (
        Choice(tuple(BUILT_IN), IMPORT_PATH, ", or name a rule of your own as module:name"),
        "How the leader is chosen: a built-in strategy, or a rule of your own. Default: `local`.",
    ),
    "period": (POSITIVE, "T: the time between selections, in s. Default: `0.05`."),
    "hysteresis": (
        _NOT_NEGATIVE,
        "A successor must promise an error that is lower by this much. Default: `0`.",
    ),
    "dwell": (
        _NOT_NEGATIVE,
        (
            "The least time for which a leader leads, in s. One that is held hands over at once. "
            "Default: 3 if any robot's driver is `hardware` or `gazebo`, as under a preset; else "
            "0."
        ),
    ),
    "deputies": (
        ListOf(AGENT, 0, limits.AGENTS, "[4, 9]"),
        "The agents that hear the master too, whoever leads.",
    ),
}
_NETWORK: Keys = {
    "timeout": (
        Number(1e-6, 1e5),
        (
            "A neighbour that is silent for this long is dropped, in s. It must exceed two ticks "
            "plus `delay` plus `jitter`. Default: the greatest of 0.5 s, 10 ticks and 4 × (`delay` "
            "+ `jitter`)."
        ),
    ),
    "send": (
        Choice(("every-tick", "on-change")),
        (
            "Whether states and beacons go out at every tick, or only when they tell the receiver "
            "something new. Default: `every-tick`; but `on-change` for over ten robots with "
            "`safety.avoid_collisions`."
        ),
    ),
    "loss": (CHANCE, "Simulated: the share of messages that are lost. Default: `0`."),
    "burst": (
        Number(1, 1e6),
        (
            "Simulated: the mean length of a run of losses, in messages. With 1, losses are "
            "independent. Default: `1`."
        ),
    ),
    "duplicate": (CHANCE, "Simulated: the chance that a message arrives twice. Default: `0`."),
    "delay": (LATENESS, "Simulated: the mean delay of a message, in s. Default: `0`."),
    "jitter": (
        LATENESS,
        "Simulated: each delay is uniform within this of the mean, in s. Default: `0`.",
    ),
}
_FAULT: Keys = {
    "at": (_NOT_NEGATIVE, "When it begins, in s."),
    "until": (OrNull(_NOT_NEGATIVE), "When it ends, in s. Default: never."),
    "crash": (AGENT, "An agent, leader or master that dies, and restarts with no memory."),
    "freeze": (AGENT, "An agent, leader or master that pauses, and keeps its memory."),
    "partition": (
        ListOf(ListOf(AGENT, 0, limits.AGENTS, "[0, 1]"), 2, limits.AGENTS, "[[0, 1], [2, 3]]"),
        (
            "Parts that cannot hear each other, and hold every agent once. The master is with the "
            "first."
        ),
    ),
    "stale_pose": (AGENT, "An agent or leader whose pose stops coming."),
    "nan_pose": (AGENT, "An agent or leader whose pose is not a number."),
    "jump_pose": (AGENT, "An agent or leader whose pose is off by offset, in m along x."),
    "clock": (AGENT, "An agent, leader or master whose clock is off by offset, in s."),
    "stop": (
        AGENT,
        (
            "An agent, leader or master that is given an emergency stop, which the master releases "
            "at the end."
        ),
    ),
    "stuck": (
        AGENT,
        (
            "An agent or leader whose robot stands, whatever it is told. From `at: 0`, it was "
            "never armed."
        ),
    ),
    "fall": (AGENT, "An agent or leader whose drone drops to z = 0, and lies there."),
    "frozen_pose": (AGENT, "An agent or leader whose last pose is repeated under new stamps."),
    "zero_pose": (AGENT, "An agent or leader whose pose is all zeros."),
    "turned_pose": (
        AGENT,
        (
            "An agent or leader whose pose is turned by offset, in radians: a wheeled robot's "
            "heading, or any other's axes."
        ),
    ),
    "mirrored_pose": (AGENT, "An agent or leader whose pose has the wrong sign in y and yaw."),
    "foreign_pose": (AGENT, "An agent or leader that gets the pose of the nearest robot."),
    "offset": (Number(), "The size of a clock, jump_pose or turned_pose fault."),
}
_SAFETY: Keys = {
    "avoid_collisions": (Flag(), "Keep the robots two radii apart. Default: `false`."),
    "avoid_obstacles": (
        Flag(),
        (
            "Keep each robot clear of the map, the known obstacles and what its scan shows. "
            "Default: `false`."
        ),
    ),
    "barriers": (
        ListOf(Text(IMPORT_PATH, "module:name"), 0, 20, "[my_module:MyBarrier]"),
        "Barriers of your own, each as `module:name`.",
    ),
    "together": (
        Flag(),
        (
            "For robots that carry one load: stop all if one member is held, lost or blocked. "
            "Default: `false`."
        ),
    ),
    "keep_connected": (
        Flag(),
        "Never let the graph split. It needs `graph.range`. Default: `false`.",
    ),
    "check_motion": (Flag(), "Hold a robot that does not move as it is told. Default: `true`."),
    "bounds": (
        OrNull(ListOf(ListOf(Number(), 2, 2, "[-5, 5]"), 2, 3, "[[-5, 5], [-5, 5]]")),
        "A box that no robot leaves: `[least, greatest]` on each axis, in m.",
    ),
    "fence": (
        OrNull(FENCE),
        (
            "A polygon that no robot leaves; or polygons to stay inside and outside of; or a .plan "
            "file that has a fence."
        ),
    ),
}
_PACKED_MAP: Keys = {
    "resolution": (RESOLUTION, "A cell's side, in m."),
    "origin": (ORIGIN, "The x and y of the first cell's outer corner, and the yaw of the rows."),
    "size": (ListOf(Number(1, MOST_CELLS, whole=True), 2, 2, "[384, 384]"), "Columns and rows."),
    "cells": (
        LongText(limits.FILE_BYTES, "the text that check --dump gives"),
        "The bytes of an OccupancyGrid, deflated by zlib, in Base64.",
    ),
}
_OBSTACLE: Keys = {
    "circle": (ListOf(Number(), 2, 3, "[2, 1]"), "A circle's centre, in m."),
    "radius": (Number(1e-3, 1e4), "The circle's radius, in m."),
    "box": (
        ListOf(ListOf(Number(), 2, 2, "[4, 5]"), 2, 3, "[[4, 5], [-1, 1]]"),
        "`[least, greatest]` on x and on y, in m. It is as tall as the room, whatever its z.",
    ),
    "known": (
        Flag(),
        (
            "If false, it stands in simulation and in Gazebo, but agents see it only through "
            "scans. Default: `true`."
        ),
    ),
    "velocity": (
        ListOf(Number(-100, 100), 2, 3, "[0, 0.5]"),
        "An unknown circle walks at this velocity, in m/s, like a person. It gives way to nothing.",
    ),
    "at": (_NOT_NEGATIVE, "When its walk begins, in s. It stands before that. Default: `0`."),
    "until": (
        OrNull(_NOT_NEGATIVE),
        "When its walk ends, in s. It stands after that. Default: never.",
    ),
}
_WORLD: Keys = {
    "origin": (
        ORIGIN_ON_EARTH,
        "Where on Earth the frame's zero is. x is east of it, y north and z up.",
    ),
    "map": (
        OrNull(ScalarOr(PATH, Section(_PACKED_MAP, tuple(_PACKED_MAP)))),
        (
            "A Nav2 map's YAML file, from the scenario's folder; for `build_scenario`, from the "
            "current one. A dump holds the map itself."
        ),
    ),
    "obstacles": (
        ListOf(Section(_OBSTACLE), 0, limits.OBSTACLES, "[{circle: [2, 1], radius: 0.3}]"),
        "Circles and boxes, with or without a map.",
    ),
}

MISSION = mission_keys(AGENT)
SCENARIO = Section(
    {
        "version": (
            Number(1, VERSION, whole=True),
            "The version of this format. A later one is refused. Default: `1`.",
        ),
        "agents": (
            ListOf(NAME, 2, limits.AGENTS, "[a, b]", single=OrFile(_COUNT)),
            "The number of agents, a list of their names, or the path of a crazyflies.yaml.",
        ),
        "dimension": (
            Number(2, 3, whole=True),
            (
                "2 for the plane, 3 for space. Every vector has this many numbers, except in "
                "`world`. Default: that of the offsets or positions; else 2 with a differential "
                "robot or sightings, and 3 without."
            ),
        ),
        "duration": (
            OrNull(POSITIVE),
            (
                "How long the run lasts, in s. With null, a live swarm runs until it is stopped. "
                "Default: `30`."
            ),
        ),
        "seed": (
            Number(0, 2**64 - 1, whole=True),
            (
                "For everything that is drawn at random. Starts, references and each random graph "
                "have separate streams. Default: `0`."
            ),
        ),
        "rate": (Number(0.1, 10_000), "Control ticks per second. Default: `100`."),
        "formation": (Section(_FORMATION), "The slots: offsets, or a shape."),
        "start": (Section(_START), "The state at t = 0."),
        "graph": (Section(_GRAPH), "Who talks to whom: a type, edges, a range or a cycle."),
        "reference": (Section(_REFERENCE), "The velocity that the master gives the leader."),
        "mission": (MISSION, "Steps, in place of reference.velocities and reference.waypoints."),
        "gains": (Section(_GAINS), "The gains of the laws."),
        "selection": (Section(_SELECTION), "How the next leader is chosen."),
        "propagation": (
            Choice(("consensus", "relay")),
            (
                "How the reference spreads: by the paper's law, `consensus`, or by `relay`, which "
                "passes it on hop by hop. Default: `consensus`; but `relay` with `mission`, "
                "`formation.trail` or `safety.together`."
            ),
        ),
        "network": (Section(_NETWORK), "The failure timeout, and the simulated links."),
        "faults": (
            ListOf(Section(_FAULT, ("at",)), 0, limits.FAULTS, "[{at: 6, crash: leader}]"),
            "Simulated faults.",
        ),
        "robots": (Section(ROBOTS), "Kinematics, limits and drivers."),
        "safety": (Section(_SAFETY), "The filters that each agent applies to its command."),
        "world": (Section(_WORLD), "Walls and obstacles, and the place on Earth."),
    },
    required=("agents",),
)


def json_schema() -> str:
    """Return the text of config/scenario.schema.json."""
    head = {"$schema": "http://json-schema.org/draft-07/schema#", "title": "leader-selection"}
    return json.dumps({**head, **SCENARIO.schema()}, indent=1) + "\n"
