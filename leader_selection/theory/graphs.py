"""Undirected graphs on the agents 0 … size − 1, as sorted pairs (i, j) with i < j."""

import math
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import combinations, pairwise, repeat
from random import Random
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

if TYPE_CHECKING:
    from scipy.sparse import csr_matrix

Edge = tuple[int, int]
Edges = tuple[Edge, ...]
Matrix = NDArray[np.float64]

FIXED_TYPES = ("line", "ring", "star", "complete", "grid")
GRAPH_TYPES = (*FIXED_TYPES, "random")
RANDOM_DEGREE = 4.0
"""The mean number of neighbours in a random graph, unless another is asked for."""

_BLOCK = 128


class Graph(NamedTuple):
    """Edges with their weights, as in `laplacian(size, *graph)`."""

    edges: Edges
    weights: tuple[float, ...] = ()
    """One for each edge; empty if all are 1."""

    def weighted_edges(self) -> Iterator[tuple[int, int, float]]:
        """Yield each edge as (i, j, weight)."""
        for (i, j), weight in zip(self.edges, self.weights or repeat(1.0), strict=False):
            yield i, j, weight


def normalised(edges: Iterable[Edge]) -> Edges:
    """Return each edge once, lower index first, in order."""
    return tuple(sorted({(i, j) if i < j else (j, i) for i, j in edges}))


def grid_columns(size: int) -> int:
    """Return the width of the most nearly square grid, which is filled row by row."""
    return math.isqrt(size - 1) + 1


def named_graph(kind: str, size: int, rng: Random | None = None) -> Edges:
    """Return a graph of one of `GRAPH_TYPES`. Only `random` needs `rng`. A star's hub is 0."""
    if kind == "line" or (kind == "ring" and size < 3):
        return tuple(pairwise(range(size)))
    if kind == "ring":
        return normalised([*pairwise(range(size)), (0, size - 1)])
    if kind == "star":
        return tuple((0, i) for i in range(1, size))
    if kind == "complete":
        return tuple(combinations(range(size), 2))
    if kind == "grid":
        width = grid_columns(size)
        across = [(i - 1, i) for i in range(size) if i % width]
        return normalised(across + [(i - width, i) for i in range(width, size)])
    if kind == "random" and rng is not None:
        return random_graph(size, RANDOM_DEGREE, rng)
    raise ValueError(f"cannot make a {kind!r} graph: choose from {GRAPH_TYPES}; random needs rng")


def random_graph(size: int, degree: float, rng: Random) -> Edges:
    """Return a random tree, with random edges added until the mean degree is nearest `degree`.

    It draws through `rng.random` alone, the one method whose sequence Python keeps for ever.
    """
    order = sorted(range(size), key=lambda _: rng.random())
    edges = set(normalised((order[k], order[int(rng.random() * k)]) for k in range(1, size)))
    wanted = min(round(size * degree / 2), size * (size - 1) // 2)
    while len(edges) < wanted:
        i, j = sorted((int(rng.random() * size), int(rng.random() * size)))
        if i != j:
            edges.add((i, j))
    return normalised(edges)


def pairs_within(positions: ArrayLike, distance: float) -> Iterator[Edge]:
    """Yield, in order, the pairs that are at most `distance` apart. Memory is linear in size."""
    points = np.asarray(positions, dtype=float)
    for first in range(0, len(points), _BLOCK):
        squares = sum((axis[first : first + _BLOCK, None] - axis[first:]) ** 2 for axis in points.T)
        rows, columns = np.nonzero(np.asarray(squares) <= distance * distance)
        above = rows < columns
        yield from zip(
            (rows[above] + first).tolist(), (columns[above] + first).tolist(), strict=True
        )


def edges_within(positions: ArrayLike, distance: float) -> Edges:
    """Return the graph that joins the positions that are at most `distance` apart."""
    return tuple(pairs_within(positions, distance))


def degrees(size: int, edges: Sequence[Edge]) -> list[int]:
    """Return each agent's number of neighbours."""
    counts = [0] * size
    for i, j in edges:
        counts[i] += 1
        counts[j] += 1
    return counts


def greatest_degree(size: int, graph: Graph) -> float:
    """Return the greatest sum of weights at one agent: the largest entry of L."""
    if not graph.weights:
        return max(degrees(size, graph.edges))
    return float(np.bincount(np.ravel(graph.edges), np.repeat(graph.weights, 2)).max())


def laplacian(size: int, edges: Sequence[Edge], weights: Sequence[float] = ()) -> Matrix:
    """Return L = D − A as a dense matrix. Without `weights`, each is 1."""
    matrix = np.zeros((size, size))
    i, j = np.array(edges, dtype=int).reshape(-1, 2).T
    matrix[i, j] = matrix[j, i] = np.negative(weights or 1.0)
    np.fill_diagonal(matrix, 0.0 - matrix.sum(axis=1))
    return matrix


def sparse_laplacian(
    size: int, edges: Sequence[Edge], weights: Sequence[float] = ()
) -> "csr_matrix[np.float64]":
    """Return L = D − A as a sparse matrix."""
    from scipy.sparse import csr_matrix

    i, j = np.array(edges, dtype=int).reshape(-1, 2).T
    values = np.outer([-1.0, -1.0, 1.0, 1.0], weights or np.ones(len(i))).ravel()
    places = (np.concatenate([i, j, i, j]), np.concatenate([j, i, i, j]))
    return csr_matrix((values, places), shape=(size, size))


def components(size: int, edges: Iterable[Edge]) -> list[list[int]]:
    """Return the connected parts, each sorted, in order of their lowest agent."""
    part_of = [[i] for i in range(size)]
    for i, j in edges:
        if part_of[i] is not part_of[j]:
            smaller, larger = sorted((part_of[i], part_of[j]), key=len)
            larger.extend(smaller)
            for agent in smaller:
                part_of[agent] = larger
    return sorted(sorted(part) for i, part in enumerate(part_of) if part[0] == i)


def bridged(size: int, graph: Graph, kept: Collection[int]) -> dict[Edge, float]:
    """Return the edges among those `kept`, with their weights. A connected graph stays so.

    The neighbours of each connected set of the others are joined in a line, with the least weight
    that led into it. So a ring stays a ring, and a line a line.
    """
    edges = {(i, j): w for i, j, w in graph.weighted_edges() if i in kept and j in kept}
    holes = components(size, [(i, j) for i, j in graph.edges if i not in kept and j not in kept])
    hole_of = {i: k for k, hole in enumerate(holes) for i in hole if i not in kept}
    rims: dict[int, dict[int, float]] = {}
    for i, j, weight in graph.weighted_edges():
        if (i in kept) != (j in kept):
            inside, outside = (i, j) if i in kept else (j, i)
            rims.setdefault(hole_of[outside], {})[inside] = weight
    for rim in rims.values():
        for edge in pairwise(sorted(rim)):
            edges.setdefault(edge, min(rim.values()))
    return edges


def cut_off(size: int, edges: Iterable[Edge]) -> list[int]:
    """Return the agents outside the largest connected part."""
    largest = max(components(size, edges), key=len)
    return sorted(set(range(size)).difference(largest))


def diameter(size: int, edges: Sequence[Edge]) -> int:
    """Return the most hops that separate two agents of the same connected part."""
    reached = [1 << i for i in range(size)]  # bit j of entry i: j is within `hops` of i
    hops = 0
    while True:
        further = reached.copy()
        for i, j in edges:
            further[i] |= reached[j]
            further[j] |= reached[i]
        if further == reached:
            return hops
        reached, hops = further, hops + 1
