"""Every key of a scenario file. The loader and the JSON Schema both come from this one table."""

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
    "offsets": (_PER_AGENT, "Each agent's slot d_i, in m."),
    "shape": (Choice(SHAPES), "A ready-made formation, centred on the origin."),
    "spacing": (POSITIVE, "The distance between adjacent slots of the shape, in m."),
    "radius": (POSITIVE, "A circle's radius, in m, in place of its spacing."),
    "turn": (Flag(), "Turn the formation's +x into the direction of travel."),
    "face_goal": (Flag(), "Turn the formation's +x to a goal's heading, as it arrives."),
    "trail": (Flag(), "A convoy: a slot's x is a distance along the group's track."),
    "close_gaps": (Flag(), "Draw a named shape anew for those who are members."),
    "assign": (Choice(("listed", "nearest")), "nearest: take the slots that need least travel."),
    "law": (
        Choice((PAPER_LAW,), IMPORT_PATH, OWN),
        "The formation law: the paper's, or module:name.",
    ),
    "settings": (Plain(), "What a law of your own is built with."),
}
_START: Keys = {
    "positions": (replace(_PER_AGENT, item=_PLACE), "Where each robot stands at t = 0, in m."),
    "spread": (Number(0, 1e6), "Without positions: how far from the slots they are drawn, in m."),
    "headings": (ListOf(Angle(-7, 7), 1, limits.AGENTS, "[0, 1.57]"), "Each yaw, in radians."),
    "leader": (AGENT, "Who leads before the first selection."),
    "absent": (ListOf(AGENT, 0, limits.AGENTS, "[tb4]"), "Who is no member until it joins."),
    "check": (Flag(), "Report a real robot that is not at its start, or whose odometry is not 0."),
}
_ONE_GRAPH: Keys = {
    "type": (Choice(GRAPH_TYPES), "A ready-made graph."),
    "degree": (Number(1, limits.AGENTS), "A random graph's mean number of neighbours."),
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
        "Graphs that take turns.",
    ),
    "period": (POSITIVE, "How long each graph of the cycle holds, in s."),
}
_REFERENCE: Keys = {
    "period": (POSITIVE, "T_r: the time between changes of the reference, in s."),
    "velocities": (_REFERENCES, "One per period, in m/s; the last is held."),
    "waypoints": (
        replace(_REFERENCES, item=_PLACE),
        "Places for the formation's centre, visited in order, in m.",
    ),
    "speed": (POSITIVE, "The speed toward a waypoint or an operator's goal, in m/s."),
    "tolerance": (POSITIVE, "From a waypoint, for the centre to count as there, in m."),
    "timeout": (POSITIVE, "A reference that is not renewed for this long lapses, in s."),
}
_GAINS: Keys = {
    "k_p": (_GAIN, "The gain of the formation law, in 1/s."),
    "k_u": (_GAIN, "The gain of the velocity estimator, in 1/s."),
    "k_n": (Number(1e-6, 1e30), "The weight in the error metric."),
}
_SELECTION: Keys = {
    "strategy": (
        Choice(tuple(BUILT_IN), IMPORT_PATH, ", or name a rule of your own as module:name"),
        "How the leader is chosen: a built-in strategy, or module:name.",
    ),
    "period": (POSITIVE, "T: the time between selections, in s."),
    "hysteresis": (_NOT_NEGATIVE, "By how much a successor must promise a lower error."),
    "dwell": (_NOT_NEGATIVE, "The least time for which a leader leads, in s. Real robots: 3."),
    "deputies": (
        ListOf(AGENT, 0, limits.AGENTS, "[4, 9]"),
        "The agents that hear the master too, whoever leads.",
    ),
}
_NETWORK: Keys = {
    "timeout": (Number(1e-6, 1e5), "A neighbour that is silent for this long is dropped, in s."),
    "send": (
        Choice(("every-tick", "on-change")),
        "Whether an agent sends at every tick, or only what its receivers cannot foresee.",
    ),
    "loss": (CHANCE, "Simulated: the share of messages that are lost."),
    "burst": (Number(1, 1e6), "Simulated: the mean length of a run of losses, in messages."),
    "duplicate": (CHANCE, "Simulated: the chance that a message arrives twice."),
    "delay": (LATENESS, "Simulated: the mean delay of a message, in s."),
    "jitter": (LATENESS, "Simulated: each delay is within this of the mean, in s."),
}
_FAULT: Keys = {
    "at": (_NOT_NEGATIVE, "When it begins, in s."),
    "until": (OrNull(_NOT_NEGATIVE), "When it ends, in s."),
    "crash": (AGENT, "An agent, leader or master that dies, and restarts with no memory."),
    "freeze": (AGENT, "An agent, leader or master that pauses, and keeps its memory."),
    "partition": (
        ListOf(ListOf(AGENT, 0, limits.AGENTS, "[0, 1]"), 2, limits.AGENTS, "[[0, 1], [2, 3]]"),
        "Parts that cannot hear each other. The master is with the first.",
    ),
    "stale_pose": (AGENT, "An agent or leader whose pose stops coming."),
    "nan_pose": (AGENT, "An agent or leader whose pose is not a number."),
    "jump_pose": (AGENT, "An agent or leader whose pose is off by offset, in m along x."),
    "clock": (AGENT, "An agent, leader or master whose clock is off by offset, in s."),
    "stop": (AGENT, "An agent, leader or master that is given an emergency stop."),
    "stuck": (AGENT, "An agent or leader whose robot stands, whatever it is told."),
    "fall": (AGENT, "An agent or leader whose drone drops to z = 0, and lies there."),
    "frozen_pose": (AGENT, "An agent or leader whose last pose is repeated under new stamps."),
    "zero_pose": (AGENT, "An agent or leader whose pose is all zeros."),
    "turned_pose": (AGENT, "An agent or leader whose pose is turned by offset, in radians."),
    "mirrored_pose": (AGENT, "An agent or leader whose pose has the wrong sign in y and yaw."),
    "foreign_pose": (AGENT, "An agent or leader that gets the pose of the nearest robot."),
    "offset": (Number(), "The size of a clock, jump_pose or turned_pose fault."),
}
_SAFETY: Keys = {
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
    "fence": (OrNull(FENCE), "A polygon that no robot leaves, or a .plan file that has a fence."),
}
_PACKED_MAP: Keys = {
    "resolution": (RESOLUTION, "A cell's side, in m."),
    "origin": (ORIGIN, "The x and y of the first cell's outer corner, and the yaw of the rows."),
    "size": (ListOf(Number(1, MOST_CELLS, whole=True), 2, 2, "[384, 384]"), "Columns and rows."),
    "cells": (LongText(limits.FILE_BYTES, "the text that check --dump gives"), "Packed cells."),
}
_OBSTACLE: Keys = {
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
_WORLD: Keys = {
    "origin": (
        ORIGIN_ON_EARTH,
        "Where on Earth the frame's zero is. x is east of it, y north and z up.",
    ),
    "map": (
        OrNull(ScalarOr(PATH, Section(_PACKED_MAP, tuple(_PACKED_MAP)))),
        "A Nav2 map's YAML file, from the scenario's folder. A dump holds the map itself.",
    ),
    "obstacles": (
        ListOf(Section(_OBSTACLE), 0, limits.OBSTACLES, "[{circle: [2, 1], radius: 0.3}]"),
        "Circles and boxes, with or without a map.",
    ),
}

MISSION = mission_keys(AGENT)
SCENARIO = Section(
    {
        "version": (Number(1, VERSION, whole=True), "The version of this format."),
        "agents": (
            ListOf(NAME, 2, limits.AGENTS, "[a, b]", single=OrFile(_COUNT)),
            "The number of agents, a list of their names, or the path of a crazyflies.yaml.",
        ),
        "dimension": (Number(2, 3, whole=True), "2 for the plane, 3 for space."),
        "duration": (OrNull(POSITIVE), "In s; null runs a live swarm until it is stopped."),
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
