"""A graph over the free space, and the cheapest routes in it.

The lattice is cut into square blocks, and each block's node is its corner with the most clearance.
So a coarse graph still has nodes in the middle of every door.
"""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from leader_selection.world.field import STRIP, Field, waist
from leader_selection.world.grid import Array
from leader_selection.world.work import Work

Nodes = NDArray[np.intp]
ROUNDING = 1e-6
"""Metres, for clearances in single precision."""


class Roadmap:
    """Nodes that are joined to their eight neighbours wherever the segment keeps `radius`."""

    def __init__(self, field: Field, block: int, radius: float) -> None:
        self.field, self.block, self.radius = field, block, radius
        # A border of nodes without clearance spares every test for the edge.
        self.shape = rows, columns = tuple(-(-n // block) + 2 for n in field.values.shape)
        self.clearance = np.zeros(rows * columns)
        self.places = np.zeros((rows * columns, 2))
        """Each node's column and row in the field."""
        ahead = np.array([1, columns - 1, columns, columns + 1])
        self._hops = np.concatenate([ahead, -ahead])
        self.lengths = np.empty((rows * columns, 8), np.float32)
        """Of each node's edges, in m; inf where there is none."""

    def build(self) -> Work[None]:
        """Place the nodes and join them."""
        (rows, columns), k, values = self.shape, self.block, self.field.values
        clearance, places = self.clearance.reshape(rows, -1), self.places.reshape(rows, -1, 2)
        height = max(1, STRIP // (columns * k * k))
        for top in range(0, rows - 2, height):
            count = min(height, rows - 2 - top)
            yield 20.0 + 0.025 * count * columns
            self.lengths[top * columns : (top + count + 2) * columns] = math.inf
            part = values[top * k : (top + count) * k]
            if not len(free := np.flatnonzero(part.max(axis=0)) // k):
                continue
            left, right = free[0], free[-1] + 1
            yield 60.0 + count * (right - left) * (0.04 + 0.004 * k * k)
            part = part[:, left * k : right * k]
            strip = np.zeros((count * k, (right - left) * k), np.float32)
            strip[: len(part), : part.shape[1]] = part
            blocks = strip.reshape(count, k, -1, k).swapaxes(1, 2).reshape(count, -1, k * k)
            best = blocks.argmax(axis=2)
            inner = slice(top + 1, top + 1 + count), slice(left + 1, right + 1)
            clearance[inner] = np.take_along_axis(blocks, best[..., None], 2)[..., 0]
            places[inner][..., 0] = np.arange(left, right) * k + best % k
            places[inner][..., 1] = np.arange(top, top + count)[:, None] * k + best // k
        end = len(self.clearance) - columns - 1
        for first in range(0, end, STRIP // 8):
            here = slice(first, min(first + STRIP // 8, end))
            yield 100.0 + 0.08 * (here.stop - first)
            for way, hop in enumerate(self._hops[:4]):
                there = slice(here.start + hop, here.stop + hop)
                dx, dy = (self.places[there] - self.places[here]).T
                length = self.field.spacing * np.sqrt(dx * dx + dy * dy)
                least = waist(self.clearance[here], self.clearance[there], length)
                length[least < self.radius + ROUNDING] = math.inf
                self.lengths[here, way] = self.lengths[there, way + 4] = length

    def nodes_near(self, place: Array, reach: float) -> tuple[Nodes, Array]:
        """Return the usable nodes within `reach` of a place, nearest first, and their distances."""
        span = reach / self.field.spacing / self.block + 1.0
        left, bottom = np.clip(place / self.block + 1 - span, 0, self.shape[::-1]).astype(int)
        right, top = np.clip(place / self.block + 2 + span, 0, self.shape[::-1]).astype(int)
        nodes = (np.arange(bottom, top)[:, None] * self.shape[1] + np.arange(left, right)).ravel()
        nodes = nodes[np.isfinite(self.lengths[nodes]).any(axis=1)]
        away = self.field.spacing * np.hypot(*(self.places[nodes] - place).T)
        order = away.argsort(kind="stable")[: np.count_nonzero(away <= reach)]
        return nodes[order], away[order]

    def weigh(self, weight: Callable[[slice], Array | float], cost: float) -> Work[Array]:
        """Return a weight for every node, from a function of a slice that takes `cost` µs each."""
        weights = np.empty(len(self.clearance))
        for first in range(0, len(weights), STRIP // 8):
            nodes = slice(first, first + STRIP // 8)
            yield cost * len(weights[nodes])
            weights[nodes] = weight(nodes)
        return weights

    def even(self, weight: float = 1.0) -> Work[Array]:
        """Return the same weight for every node."""
        return self.weigh(lambda _: weight, 0.004)

    def flood(self, weights: Array, sources: dict[int, float], goals: Nodes) -> Work[Array]:
        """Return the cost from the sources to each node, until the cheapest of `goals` is final.

        An edge costs its length times the mean weight of its ends. This is Dijkstra's search with
        a whole band of the front relaxed at once. SciPy's cannot pause, and holds the GIL.
        """
        costs = yield from self.even(math.inf)
        front = np.array(list(sources), np.intp)
        costs[front] = list(sources.values())
        waiting = np.zeros(len(weights), bool)
        waiting[front] = True
        marks = np.empty(len(weights), np.intp)
        band = 5.0 * self.block * self.field.spacing
        while len(front):
            so_far = costs[front]
            least = so_far.min()
            if len(goals) and costs[goals].min() <= least:
                break
            due = so_far <= least + band
            nodes, front = front[due], front[~due]
            yield 60.0 + 0.4 * len(nodes)
            waiting[nodes] = False
            others = nodes[:, None] + self._hops
            offers = (weights.take(others) + weights[nodes, None]) * self.lengths.take(nodes, 0)
            offers = 0.5 * offers + so_far[due, None]
            better = offers < costs.take(others)
            others = others[better]
            np.minimum.at(costs, others, offers[better])
            others = others[~waiting[others]]
            marks[others] = order = np.arange(len(others))
            others = others[marks[others] == order]  # each once
            waiting[others] = True
            front = np.concatenate([front, others])
        return costs

    def route(self, weights: Array, sources: dict[int, float], goals: Nodes) -> Work[list[int]]:
        """Return the cheapest chain of nodes from a source to a goal; empty if there is none."""
        costs = yield from self.flood(weights, sources, goals)
        node = int(goals[costs[goals].argmin()])
        if costs[node] == math.inf:
            return []
        chain = [node]
        while costs[node] != sources.get(node):
            others = node + self._hops
            steps = 0.5 * (weights[others] + weights[node]) * self.lengths[node]
            chain.append(node := int(others[(costs[others] + steps).argmin()]))
            yield 12.0
        return chain[::-1]

    def loosen(self) -> Work[None]:
        """Join all blocks between which a usable corner might pass, whatever their nodes say.

        If there is no route even then, a finer graph has none either.
        """
        (rows, columns), k, values = self.shape, self.block, self.field.values
        lengths = self.lengths.reshape(rows, columns, 8)
        least = self.radius - self.field.spacing / 2.0
        for way, lattice, edges in ((0, values, lengths), (2, values.T, lengths.swapaxes(0, 1))):
            for column in range(1, edges.shape[1] - 2):
                yield 25.0 + 0.022 * len(lattice)
                border = np.minimum(lattice[:, column * k - 1], lattice[:, column * k])
                passes = border >= max(least, 1e-9)
                joined = 1 + np.flatnonzero(passes) // k
                length = k * self.field.spacing
                edges[joined, column, way] = edges[joined, column + 1, way + 4] = length
