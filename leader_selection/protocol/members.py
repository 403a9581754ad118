"""Who is in the group, and why a majority stays a majority while that changes.

Robots that do not hear each other take each other to stand, so only one part of a cut swarm may
move: that which hears most of the members. While members change, one robot may count the old ones
and another the new. As in Raft (Ongaro and Ousterhout, 2014), a change therefore has two versions.
Under the first a robot needs a majority of the old members and one of the new. The master issues a
version only when such majorities have confirmed the last. So of those whom a robot counts, one at
least has the last version but one, and its beacons pass that on.

A master that has restarted cannot know what the last one issued to a few. Versions grow with the
run time, so its own outbid those; and a change that it finds under way it first issues once more.

A robot that has restarted may have forgotten what it confirmed, and is not counted until it has
heard the master. One that the operator has taken away is gone at once: it is in no part.

`members.pml` mirrors these rules for the model checker Spin. Change both.
"""

from collections.abc import Collection, Mapping, Sequence
from enum import IntFlag
from functools import lru_cache

from leader_selection.protocol.messages import Membership
from leader_selection.scenario.model import Edges, GraphSchedule
from leader_selection.theory.graphs import Graph, bridged


class Role(IntFlag):
    """The bits of `Membership.roles`. A member has none but `FORMER`."""

    OUT = 1
    """It is no member."""
    FORMER = 2
    """It was one before the change that is under way."""
    PARKS = 4
    """It is on its way to its place."""
    PLACED = 8
    """It stands among the others, so nobody moves without knowing where."""
    REMOVED = 16
    """The operator has said that it is taken away."""
    SPENT = 32
    """It left for its battery, and is a spare once that is charged."""
    VACANT = 64
    """No spare has taken its place yet."""


def is_majority(voters: frozenset[int], heard: Collection[int]) -> bool:
    """Return whether more than half of `voters` are `heard`, or half with the first of them."""
    surplus = 2 * len(voters.intersection(heard)) - len(voters)
    return surplus > 0 or (surplus == 0 and min(voters) in heard)


class Members:
    """A `Membership`, read out. Get one from `members_of`."""

    def __init__(self, record: Membership, size: int, absent: Collection[int]) -> None:
        self.record = record
        self.roles: Sequence[int] = record.roles or bytes(i in absent for i in range(size))
        self.out = self.having(Role.OUT)
        self.now = frozenset(range(size)) - self.out
        self.before = self.having(Role.FORMER) if record.changing else self.now
        self.linked = self.now | self.before
        """Those in the graph. One that leaves stays there until it has passed on the lead."""
        self.needed = self.linked | self.having(Role.PLACED)
        """Those whose places a robot must know before it moves."""

    def having(self, role: Role) -> frozenset[int]:
        """Return the agents with that bit."""
        bit = role.value
        return frozenset(i for i, own in enumerate(self.roles) if own & bit)

    def has_quorum(self, heard: Collection[int]) -> bool:
        """Return whether those `heard` may move."""
        return is_majority(self.now, heard) and is_majority(self.before, heard)


@lru_cache(maxsize=4)  # The agents of one process share it.
def members_of(record: Membership, size: int, absent: tuple[int, ...]) -> Members:
    """Read `record`, of a swarm whose scenario leaves out those `absent`."""
    return Members(record, size, absent)


def graph_among(graph: GraphSchedule, size: int, members: Members) -> GraphSchedule:
    """Return the graphs of these members. While they change, the old edges hold too."""
    if graph.range is not None or len(members.now) == len(members.before) == size:
        return graph
    cycle = []
    for whole in graph.graphs:
        weights = bridged(size, whole, members.before) | bridged(size, whole, members.now)
        edges = tuple(sorted(weights))
        cycle.append(Graph(edges, tuple(map(weights.__getitem__, edges)) * bool(graph.weights)))
    return GraphSchedule.of(cycle, graph.period)


@lru_cache(maxsize=2)
def _graph_without(graph: GraphSchedule, size: int, away: tuple[int, ...]) -> GraphSchedule:
    return graph_among(graph, size, members_of(Membership(), size, away))


def edges_shown(
    graph: GraphSchedule,
    time: float,
    places: Mapping[int, Sequence[float]],
    size: int,
    away: Collection[int],
) -> Edges:
    """Return the edges among the agents at `places`, while those `away` are no members."""
    graph = _graph_without(graph, size, tuple(sorted(away))) if away else graph
    return graph.edges_at(time, {i: place for i, place in places.items() if i not in away})


def membership_fault(record: Membership, size: int) -> str | None:
    """Return why `record` is bad, or None."""
    if record == Membership():
        return None
    if not (0 < record.version < 4e9 and abs(record.issued) < 1e12 and len(record.roles) == size):
        return "its membership has no version, or not one role for each agent"
    former = not record.changing or any(role & Role.FORMER for role in record.roles)
    whole = former and not all(role & Role.OUT for role in record.roles)
    return None if whole else "its membership has no member"
