"""A scenario with every default and random draw filled in.

Agents are numbered from 0, units are SI, and vectors have three components (z = 0 in the plane).
"""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from leader_selection.parts import checked, load_part
from leader_selection.scenario.mission import Go, Join, Leave, Mission, NamedShape
from leader_selection.theory.graphs import Graph, edges_within
from leader_selection.theory.vectors import Vector, mean
from leader_selection.vehicle.robot import Robot
from leader_selection.world.fence import Fence
from leader_selection.world.geodesy import Origin
from leader_selection.world.model import World

Edges = tuple[tuple[int, int], ...]
"""An undirected graph: sorted pairs (i, j) with i < j."""

EPSILON = 1e-9
"""Seconds by which an instant may be early and still count as due, against rounding."""

FEW = 10
"""Up to this many robots send everyone a beacon on every tick. Wi-Fi carries no more so."""


def periods(time: float, period: float) -> int:
    """Return how many whole periods have passed at `time`."""
    return int((time + EPSILON) / period) if time > -EPSILON else 0


def namespace(name: str) -> str:
    """Return an agent's ROS namespace: its name, or `agent_7` for `7`, which ROS would refuse."""
    return f"agent_{name}" if name[0].isdigit() else name


@dataclass(frozen=True)
class Start:
    """Where the robots stand at t = 0, and who leads."""

    positions: tuple[Vector, ...]
    headings: tuple[float, ...]
    leader: int
    check: bool = False
    """Whether real robots are meant to stand there, so that one found elsewhere is reported."""
    absent: tuple[int, ...] = ()
    """Sorted. They are no members until they join."""


@dataclass(frozen=True)
class GraphSchedule:
    """Who talks to whom: a cycle of graphs (of one, if fixed), or everyone within `range`."""

    cycle: tuple[Edges, ...]
    """Empty exactly when `range` is set."""
    period: float | None = None
    """None unless the cycle has several graphs."""
    range: float | None = None
    weights: tuple[tuple[float, ...], ...] = ()
    """For each graph of `cycle`, one per edge, or none if all are 1. Empty if no graph has any."""

    @classmethod
    def of(cls, graphs: Sequence[Graph], period: float | None = None) -> "GraphSchedule":
        """Return the cycle of these graphs."""
        weights = tuple(graph.weights for graph in graphs)
        return cls(tuple(g.edges for g in graphs), period, weights=weights if any(weights) else ())

    @property
    def graphs(self) -> tuple[Graph, ...]:
        """The graphs of `cycle`, each with its weights."""
        return tuple(map(Graph, self.cycle, self.weights or [()] * len(self.cycle)))

    def index_at(self, time: float) -> int:
        """Return the place in `cycle` of the graph that holds at `time`."""
        return 0 if self.period is None else periods(time, self.period) % len(self.cycle)

    def edges_at(self, time: float, positions: Mapping[int, Sequence[float]]) -> Edges:
        """Return the edges that hold at `time` among the agents whose `positions` are given."""
        if self.range is None:
            edges = self.cycle[self.index_at(time)]
            return tuple((i, j) for i, j in edges if i in positions and j in positions)
        agents = sorted(positions)
        pairs = edges_within([positions[i] for i in agents], self.range) if agents else ()
        return tuple((agents[a], agents[b]) for a, b in pairs)


@dataclass(frozen=True)
class ReferenceSchedule:
    """What the master sends: one velocity per period, or whatever reaches the waypoints."""

    period: float
    velocities: tuple[Vector, ...]
    """Never empty; the last is held. A single zero where there are waypoints."""
    timeout: float = 2.0
    waypoints: tuple[Vector, ...] = ()
    """Places for the centre of the formation, visited in order."""
    speed: float = 0.5
    """The speed toward a waypoint or an operator's goal."""
    tolerance: float = 0.05
    """The distance from a waypoint at which the centre counts as there."""

    def velocity_at(self, time: float) -> Vector:
        """Return the scheduled u_r at `time`."""
        return self.velocities[min(periods(time, self.period), len(self.velocities) - 1)]


@dataclass(frozen=True)
class Gains:
    """k_p and k_u in 1/s, and the weight k_n of the error metric."""

    k_p: float
    k_u: float
    k_n: float


PAPER_LAW = "paper"


@dataclass(frozen=True)
class Law:
    """The formation law: the paper's, or a user's as `module:name`."""

    name: str = PAPER_LAW
    settings: str = "{}"
    """What it is built with, as JSON."""

    def build(self) -> Any:
        """Return a user's law for one agent. Raises InputError or PartError."""
        kind = load_part(self.name, "law")
        return checked("law", self.name, kind, _callable)(json.loads(self.settings))


def _callable(law: object) -> object:
    if not callable(law):
        raise TypeError("a law is built from its settings, and then called with (neighbours, step)")
    return law


@dataclass(frozen=True)
class Selection:
    """How the next leader is chosen."""

    strategy: str = "local"
    """A name in `strategies.BUILT_IN`, or a rule's import path, `module:name`."""
    period: float = 0.05
    hysteresis: float = 0.0
    """A successor must promise an error ‖e‖ lower by this much."""
    dwell: float = 0.0
    """The least time for which a leader leads."""
    deputies: tuple[int, ...] = ()
    """Sorted. They hear the master too: each holds û = u_r, and keeps the formation law."""


@dataclass(frozen=True)
class Network:
    """The failure timeout of every link, and the faults of simulated ones."""

    timeout: float = 0.5
    """A neighbour that is silent for this long is dropped. Live swarms use it too."""
    loss: float = 0.0
    burst: float = 1.0
    """Mean length, in messages, of a run of losses. 1 means independent losses."""
    duplicate: float = 0.0
    """The chance that a message arrives twice."""
    delay: float = 0.0
    jitter: float = 0.0
    """Each message's delay is uniform within ±jitter of `delay`, and not below zero."""
    send: Literal["every-tick", "on-change"] = "every-tick"


FaultKind = Literal[
    "crash",
    "freeze",
    "partition",
    "stale_pose",
    "nan_pose",
    "jump_pose",
    "clock",
    "stop",
    "stuck",
    "fall",
    "frozen_pose",
    "zero_pose",
    "turned_pose",
    "mirrored_pose",
    "foreign_pose",
]

OFFSET_UNITS = {"clock": "s", "jump_pose": "m", "turned_pose": "rad"}
"""The faults that have a size, and its unit."""


@dataclass(frozen=True)
class Fault:
    """A simulated fault from `at` to `until`, or to the end. In a file, `kind: target`.

    A `crash` loses all memory and restarts at `until`; a `freeze` keeps it. A `clock` is off by
    `offset` seconds, a `jump_pose` by `offset` metres along x, a `turned_pose` by `offset` radians.
    A `stop` is an emergency stop given to the target, which the master releases at `until`.
    """

    kind: FaultKind
    at: float
    until: float | None = None
    target: int | Literal["leader", "master"] | None = None
    """None for a partition. The master has no pose."""
    parts: tuple[tuple[int, ...], ...] = ()
    """For a partition: every agent, once. The master is with the first part."""
    offset: float = 0.0


@dataclass(frozen=True)
class Safety:
    """The filters that each agent applies to its own command."""

    avoid_collisions: bool = False
    keep_connected: bool = False
    bounds: tuple[tuple[float, float], ...] | None = None
    """(least, greatest) on each of the scenario's axes."""
    check_motion: bool = True
    """Whether a robot that does not move as it is told is held."""
    avoid_obstacles: bool = False
    barriers: tuple[str, ...] = ()
    """A user's own, as `module:name`."""
    together: bool = False
    """Whether all stop if one member is held, lost or blocked."""
    fence: Fence | None = None
    """With those of the plans that the scenario names."""

    @property
    def watches(self) -> bool:
        """Whether each robot's filter relies on the others' beacons."""
        return self.avoid_collisions or self.keep_connected


@dataclass(frozen=True)
class Scenario:
    """Everything that decides a run."""

    names: tuple[str, ...]
    """`agent_0`, … unless the file names them. ROS knows each by its `namespace`."""
    dimension: int
    duration: float | None
    seed: int
    rate: float
    offsets: tuple[Vector, ...]
    start: Start
    graph: GraphSchedule
    reference: ReferenceSchedule
    gains: Gains
    robots: tuple[Robot, ...]
    """One per agent."""
    selection: Selection = Selection()
    propagation: Literal["consensus", "relay"] = "consensus"
    network: Network = Network()
    faults: tuple[Fault, ...] = ()
    safety: Safety = Safety()
    world: World = field(default_factory=World)
    turn: bool = False
    """Whether the formation's +x follows the direction of travel."""
    assign: Literal["listed", "nearest"] = "listed"
    """Who takes which slot: agent i the i-th, or whichever makes the group's travel least."""
    face_goal: bool = False
    """Whether the formation turns to the heading of an operator's goal, as it arrives."""
    law: Law = Law()
    trail: bool = False
    """Whether a slot's x is a distance along the group's track, and its y is to the side of it."""
    close_gaps: bool = False
    shape: NamedShape = field(default_factory=NamedShape)
    """Under `close_gaps`, what `offsets` are drawn from."""
    mission: Mission | None = None
    origin: Origin | None = None
    """Where on Earth the fixed frame is: the key `world.origin`."""
    doubts: tuple[str, ...] = field(default=(), compare=False, repr=False)
    """Warnings about how it was written, such as a decimal comma. They decide nothing."""
    default_dwell: bool = field(default=False, compare=False, repr=False)
    """Whether `selection.dwell` was left out, and so follows a change of drivers."""

    @property
    def frame(self) -> str:
        """The fixed frame: `map` with a map or with poses from TF in that frame, else `world`."""
        localised = any(r.pose.type == "TF" and r.pose.frame_id == "map" for r in self.robots)
        return "map" if localised or self.world.map is not None else "world"

    @property
    def size(self) -> int:
        """The number of agents."""
        return len(self.names)

    @property
    def members(self) -> list[int]:
        """The agents that are in the group at the start."""
        return sorted({*range(self.size)}.difference(self.start.absent))

    @property
    def centre(self) -> Vector:
        """The point of `offsets` that goals place. Slots that stay empty count."""
        return mean([self.offsets[i] for i in self.members] if self.shape.shape else self.offsets)

    @property
    def steered(self) -> bool:
        """Whether the master steers the group to places, and follows no schedule of velocities."""
        return bool(self.reference.waypoints or self.mission)

    @property
    def goals(self) -> tuple[Vector, ...]:
        """The waypoints, or the places that the mission goes to."""
        steps = self.mission.steps if self.mission else ()
        places = ((s.place,) if isinstance(s, Go) else getattr(s, "places", ()) for s in steps)
        return self.reference.waypoints or tuple(place for some in places for place in some)

    @property
    def changes_members(self) -> bool:
        """Whether it foresees that robots come and go."""
        steps = self.mission.steps if self.mission else ()
        swaps = self.close_gaps or any(isinstance(step, Leave | Join) for step in steps)
        return bool(swaps or self.start.absent or any(robot.battery for robot in self.robots))

    @property
    def namespaces(self) -> tuple[str, ...]:
        """Each agent's ROS namespace, without a slash."""
        return tuple(namespace(name) for name in self.names)

    @property
    def uses_beacon(self) -> bool:
        """Whether the agents broadcast their positions."""
        guarded = self.safety.avoid_collisions or self.safety.together
        return guarded or self.graph.range is not None or self.has_sightings

    @property
    def has_sightings(self) -> bool:
        """Whether any robot looks out for the others."""
        return any(robot.sightings for robot in self.robots)

    def reads_scan(self, index: int) -> bool:
        """Return whether that robot's agent has a lidar, and a use for it."""
        robot = self.robots[index]
        return robot.scan is not None and (self.safety.avoid_obstacles or robot.sights_by("scan"))
