"""The share of a scenario that one agent is told."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Final

from leader_selection.protocol.fingerprint import fingerprint
from leader_selection.protocol.members import Members, graph_among, members_of
from leader_selection.protocol.messages import Membership
from leader_selection.scenario.model import (
    EPSILON,
    FEW,
    Gains,
    GraphSchedule,
    Law,
    Safety,
    Scenario,
    Selection,
    periods,
)
from leader_selection.theory.vectors import Vector
from leader_selection.vehicle.fleet import beacon_ticks
from leader_selection.vehicle.robot import Actual, Robot
from leader_selection.world.model import World

DISTANCE: Final = 0.005
"""Under `on-change`, the metres by which receivers may be wrong about a robot."""

SPEED: Final = 0.02
"""The same for its velocity, in m/s."""

_HEARTBEAT: Final = 0.15
"""Under `on-change`, the most seconds between two messages. A timeout holds at least three."""

_RISK: Final = 3e-4
"""The chance that all the heartbeats of one timeout are lost."""


@dataclass(frozen=True)
class SwarmConfig:
    """What every agent and the master agree on. It holds no graph."""

    fingerprint: int
    """Messages carry it, so that members of a differently configured swarm are told apart."""
    names: tuple[str, ...]
    dimension: int
    seed: int
    tick: float
    offsets: tuple[Vector, ...]
    robots: tuple[Robot, ...]
    gains: Gains
    selection: Selection
    relay: bool
    safety: Safety
    range: float | None
    max_degree: float
    """A bound on the sum of any agent's weights, which sets the power iteration's step."""
    timeout: float
    hop: float
    """The longest that news takes to cross a link that loses nothing, in s."""
    reference_timeout: float
    world: World = field(default_factory=World)
    """The map and the known obstacles. `world.floor.floor_of` gives its distances."""
    turn: bool = False
    face_goal: bool = False
    assign: str = "listed"
    law: Law = Law()  # noqa: RUF009 - frozen
    heartbeat: int = 1
    """The most ticks between two states of an agent. Only `on-change` makes it more than one."""
    max_weight: float = 1.0
    """That of the heaviest edge. No λ_{2,l} exceeds it."""
    has_sightings: bool = False
    """Whether any robot looks out for the others."""
    trail: bool = False
    absent: tuple[int, ...] = ()
    """Those who are no members at the start."""

    def members(self, record: Membership = Membership()) -> Members:  # noqa: B008 - immutable
        """Return who is in the group under `record`; by default at the start."""
        return members_of(record, self.size, self.absent)

    def heartbeat_at(self, loss: float) -> int:
        """Return the most ticks between two messages, if links lose the share `loss` of them."""
        return _heartbeat_at(loss, self.timeout, self.tick, self.heartbeat)

    @property
    def on_change(self) -> bool:
        """Whether agents leave out the states that hold no news."""
        return self.heartbeat > 1

    @property
    def quiet(self) -> float:
        """The seconds by which `on-change` may lengthen a healthy agent's silence."""
        return (self.heartbeat - 1) * self.tick

    @property
    def uses_beacon(self) -> bool:
        """Whether the agents broadcast their positions."""
        guarded = self.safety.avoid_collisions or self.safety.together
        return guarded or self.range is not None or self.has_sightings

    @property
    def has_hub(self) -> bool:
        """Whether beacons go through a hub. `together` and sightings need all of every one."""
        needs_all = self.safety.together or self.has_sightings
        return self.uses_beacon and self.size > FEW and not needs_all

    @property
    def round_ticks(self) -> int:
        """The ticks between two digests of the hub, while there is no news."""
        step = beacon_ticks(self.tick)
        return max(self.heartbeat // step, 1) * step

    @property
    def detour(self) -> float:
        """The seconds by which the way through the hub may delay a beacon."""
        return ((2 * beacon_ticks(self.tick) - 1) * self.tick + self.hop) * self.has_hub

    @property
    def beacon_timeout(self) -> float:
        """The age of its newest beacon at which a robot counts as silent, in s."""
        return self.timeout + self.detour

    @property
    def receipt_time(self) -> float:
        """The seconds until a robot knows that most have its beacon, if nothing is lost."""
        if not self.has_hub:
            return 2 * self.hop + self.quiet + (beacon_ticks(self.tick) - 1) * self.tick
        period = self.round_ticks * self.tick
        return 2 * self.hop + math.ceil(2 * self.hop / period - EPSILON) * period + self.quiet

    @property
    def rolling(self) -> float:
        """The seconds after its last beacon for which a silent robot is taken to have driven on."""
        usual = self.receipt_time + self.round_ticks * self.tick
        return max(self.beacon_timeout + self.quiet + self.detour, usual + self.timeout / 2)

    @property
    def patience(self) -> float:
        """The seconds without a receipt after which a robot is out of touch, whatever it hears."""
        return self.rolling + self.beacon_timeout

    @property
    def reshapes(self) -> bool:
        """Whether the formation may turn or narrow."""
        return self.turn or self.face_goal or self.trail or bool(self.world)

    @property
    def size(self) -> int:
        """The number of agents when none is missing."""
        return len(self.names)


@dataclass(frozen=True)
class AgentConfig:
    """One agent's configuration: of the graphs, it goes by its own neighbours only."""

    swarm: SwarmConfig
    index: int
    schedule: tuple[frozenset[int], ...]
    """Its neighbours in each graph of the cycle; empty where `range` decides."""
    graph_period: float | None
    start: Vector | None = None
    """Where its robot is meant to stand at the start, if the user said so."""
    weights: tuple[Mapping[int, float], ...] = field(default=(), hash=False)
    """Of its edges in each graph of the cycle, by neighbour. Empty if all the swarm's are 1."""
    graph: GraphSchedule = field(default=GraphSchedule(()), repr=False, compare=False)
    """The scenario's. It serves only to find who its neighbours are when members change."""

    def among(self, members: Members) -> "AgentConfig":
        """Return it with the neighbours that it has among these members."""
        cycle = _neighbours(graph_among(self.graph, self.swarm.size, members), self.swarm.size)
        own = tuple(graph[self.index] for graph in cycle)
        weights = own if self.graph.weights else ()
        return replace(self, schedule=tuple(map(frozenset, own)), weights=weights)

    @property
    def robot(self) -> Robot:
        """Its own robot."""
        return self.swarm.robots[self.index]

    def neighbours_at(self, time: float) -> frozenset[int]:
        """Return its scheduled neighbours at `time`."""
        if self.graph_period is None:
            return self.schedule[0]
        return self.schedule[periods(time, self.graph_period) % len(self.schedule)]

    def weights_at(self, time: float) -> Mapping[int, float]:
        """Return the weights of its edges at `time`, in a scenario that has any."""
        return self.weights[periods(time, self.graph_period or math.inf) % len(self.weights)]


@lru_cache(maxsize=64)  # Every tick asks, and on good links with the same loss.
def _heartbeat_at(loss: float, timeout: float, tick: float, most: int) -> int:
    tries = math.log(_RISK) / math.log(min(max(loss, _RISK), 0.99))
    return max(1, min(int(timeout / (tries * tick)), most))


def _neighbours(schedule: GraphSchedule, size: int) -> list[list[dict[int, float]]]:
    """Return, for each graph and agent, the weight of the edge to each neighbour."""
    graphs = [[dict[int, float]() for _ in range(size)] for _ in schedule.cycle]
    for neighbours, graph in zip(graphs, schedule.graphs, strict=True):
        for i, j, weight in graph.weighted_edges():
            neighbours[i][j] = neighbours[j][i] = weight
    return graphs


def configure(scenario: Scenario) -> tuple[AgentConfig, ...]:
    """Return every agent's configuration."""
    graphs = _neighbours(scenario.graph, scenario.size)
    weights = [own.values() for neighbours in graphs for own in neighbours]
    network, tick = scenario.network, 1.0 / scenario.rate
    swarm = SwarmConfig(
        fingerprint=fingerprint(scenario),
        names=scenario.names,
        dimension=scenario.dimension,
        seed=scenario.seed,
        tick=tick,
        offsets=scenario.offsets,
        robots=tuple(replace(robot, actual=Actual()) for robot in scenario.robots),
        gains=scenario.gains,
        selection=scenario.selection,
        relay=scenario.propagation == "relay",
        safety=scenario.safety,
        range=scenario.graph.range,
        max_degree=max(map(math.fsum, weights), default=scenario.size - 1),
        max_weight=max(map(max, weights), default=1.0),
        timeout=network.timeout,
        hop=tick + network.delay + network.jitter,
        reference_timeout=scenario.reference.timeout,
        world=scenario.world.known,
        turn=scenario.turn,
        face_goal=scenario.face_goal,
        assign=scenario.assign,
        law=scenario.law,
        heartbeat=heartbeat_ticks(scenario),
        has_sightings=scenario.has_sightings,
        trail=scenario.trail,
        absent=scenario.start.absent,
    )
    configs = tuple(
        AgentConfig(
            swarm,
            i,
            tuple(frozenset(graph[i]) for graph in graphs),
            scenario.graph.period,
            scenario.start.positions[i] if scenario.start.check else None,
            tuple(graph[i] for graph in graphs) if scenario.graph.weights else (),
            scenario.graph,
        )
        for i in range(scenario.size)
    )
    return tuple(config.among(swarm.members()) for config in configs) if swarm.absent else configs


def heartbeat_ticks(scenario: Scenario) -> int:
    """Return the most ticks between two states of an agent."""
    network = scenario.network
    if network.send == "every-tick":
        return 1
    return max(1, int((min(_HEARTBEAT, 0.3 * network.timeout) + EPSILON) * scenario.rate))
