"""LaCAM (Okumura, 2023): a complete search over the places of all the robots.

Each node of the search is one configuration. Its successors are made lazily: the first by PIBT
(Okumura, Machida, Défago and Tamura, 2022), in which a robot that wants a place pushes those in its
way, and each further one by a single move. In the end every move has been tried in every
configuration, so a plan is found if the roadmap has one.

Unlike in the papers, the moves of one step are made one after the other, each against where the
others then stand. So places need not lie a robot's width apart, no ring of robots must turn, and
single moves stand in for the papers' tree of constraints.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from random import Random

from leader_selection.navigation.team.roadmap import Edge, Roadmap, bits
from leader_selection.navigation.team.serial import Walk
from leader_selection.world.work import Work

_TRY = 30.0
"""Microseconds that one robot adds to the making of a configuration."""

_Moves = list[tuple[int, int]]
"""Each robot that moves, and to where, in their order."""


@dataclass
class _Node:
    places: tuple[int, ...]
    waits: list[float]
    """For how many steps each robot has been off its goal. The longest goes first."""
    parent: "_Node | None" = None
    moves: _Moves = field(default_factory=list)
    untried: list[tuple[int, Edge]] | None = None
    """The single moves that are left; None until PIBT has had its turn."""


def lacam(
    roadmap: Roadmap, starts: Sequence[int], goals: Sequence[int], most: float = math.inf
) -> Work[list[Walk] | None]:
    """Return walks to the `goals`; None if there are none, or after `most` configurations."""
    distances, random, size = [], Random(0), len(starts)
    for goal in goals:
        yield roadmap.sweep
        distances.append(roadmap.search(goal)[0])
    if any(start not in own for start, own in zip(starts, distances, strict=True)):
        return None
    first = _Node(tuple(starts), [1e-6 * own[s] for s, own in zip(starts, distances, strict=True)])
    stack, known, tries = [first], {first.places: first}, 0
    while stack and (tries := tries + 1) <= most:
        node = stack[-1]
        if node.places == tuple(goals):
            return _walks(node, starts)
        if node.untried == []:
            stack.pop()
            continue
        step = _Step(roadmap, distances, node.places)
        if node.untried is None:
            node.untried = [(i, e) for i, at in enumerate(node.places) for e in roadmap.edges[at]]
            random.shuffle(node.untried)
            step.take(sorted(range(size), key=lambda i: -node.waits[i]))
        else:
            step.move(*node.untried.pop())
        if step.moves:
            places = tuple(step.places)
            if places not in known:
                pairs = zip(node.waits, places, goals, strict=True)
                waits = [wait % 1 if at == goal else wait + 1 for wait, at, goal in pairs]
                known[places] = _Node(places, waits, node, step.moves)
                stack.append(known[places])
        yield _TRY * size
    return None


class _Step:
    """From one configuration to the next."""

    def __init__(
        self, roadmap: Roadmap, distances: Sequence[dict[int, float]], places: Sequence[int]
    ) -> None:
        self.places, self.moves = list(places), _Moves()
        self._edges, self._distances = roadmap.edges, distances
        self._taken, self._decided = bits(places), set[int]()

    def take(self, order: Sequence[int]) -> None:
        """Let PIBT move the robots, of which the first in `order` have the right of way."""
        for robot in order:
            if robot not in self._decided:
                self._push(robot, 0)

    def _push(self, robot: int, barred: int) -> bool:
        """Move `robot` as near its goal as it gets, to no place that is `barred`."""
        self._decided.add(robot)
        here, distances = self.places[robot], self._distances[robot]
        for edge in sorted(self._edges[here], key=lambda e: distances[e.to] + 0.5 * e.cost):
            if not barred and distances[edge.to] >= distances[here]:
                continue
            ahead = [i for i, at in enumerate(self.places) if edge.needs >> at & 1]
            if barred >> edge.to & 1 or not self._decided.isdisjoint(ahead):
                continue
            if all(
                i not in self._decided and self._push(i, edge.needs | 1 << here) for i in ahead
            ) and self.move(robot, edge):
                return True
        return False

    def move(self, robot: int, edge: Edge) -> bool:
        """Make one move if it is free, and return whether it was."""
        if edge.needs & self._taken:
            return False
        self._taken ^= 1 << self.places[robot] | 1 << edge.to
        self.places[robot] = edge.to
        self.moves.append((robot, edge.to))
        return True


def _walks(last: _Node, starts: Sequence[int]) -> list[Walk]:
    node: _Node | None = last
    steps, places, walks = [], list(starts), list[Walk]()
    while node is not None:
        steps.append(node.moves)
        node = node.parent
    for robot, to in (move for moves in reversed(steps) for move in moves):
        if not walks or walks[-1].robot != robot:
            walks.append(Walk(robot, [places[robot]]))
        walks[-1].places.append(to)
        places[robot] = to
    return walks
