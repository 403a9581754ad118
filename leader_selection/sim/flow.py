"""The exact solution of the paper's equations while graph, leader and reference stay the same.

The state has 2N rows of three components: e_p of every agent, then e_û. The leader's are zero, and
the followers' obey

    ė_p = −k_p M_l e_p + e_û − S ė_û,    ė_û = −k_u M_l e_û,

where a deputy's e_û stays zero too. S is diagonal: by how many seconds each robot is slower than
the quickest. For robots that lag, p is the rest point less S û. Their bodies add N rows, with
τ ż = e_û − k_p M_l e_p − z: the command less u_r, after the lag τ.
"""

import math
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.linalg import expm
from scipy.sparse.linalg import expm_multiply
from scipy.special import exprel

from leader_selection.scenario.model import Gains
from leader_selection.theory.graphs import Graph, sparse_laplacian
from leader_selection.theory.metric import Array

Step = Callable[[Array], Array]

_DENSE_UP_TO = 50
"""Agents up to which a dense Laplacian is the faster to multiply by."""
_KEPT_ENTRIES = 4_000_000
"""Of the eigenvectors of recent steps: 32 MB."""
_GREATEST_NORM = 10.0
"""Past a norm of about 20, SciPy estimates norms at random, and a run would not repeat exactly."""


class Extensions(NamedTuple):
    """What goes beyond the paper. Each part is empty where there is none of it."""

    deputies: Sequence[int] = ()
    surplus: Sequence[float] = ()
    """The diagonal of S."""
    lags: Sequence[float] = ()
    """Each body's τ. Where that is zero, z means nothing."""


_PAPER = Extensions()


class Flow:
    """The dynamics on the graphs of one cycle."""

    def __init__(
        self, size: int, cycle: Sequence[Graph], gains: Gains, extensions: Extensions = _PAPER
    ) -> None:
        self._extensions = extensions
        self._size = size
        self._gains = gains
        self._sparse = [sparse_laplacian(size, *graph) for graph in cycle]
        self.laplacians: list[Any] = [
            matrix.toarray() if size <= _DENSE_UP_TO else matrix for matrix in self._sparse
        ]
        entries = (3 * size if any(extensions) else size) ** 2
        self._step = lru_cache(min(1 + _KEPT_ENTRIES // entries, 1024))(self._form_step)

    def advance(self, state: Array, graph: int, leader: int, seconds: float) -> Array:
        """Return the state that many seconds later."""
        return self._step(graph, leader, seconds)(state)

    def _form_step(self, graph: int, leader: int, seconds: float) -> Step:
        """Choose by rough nanoseconds: a decomposition, or the series for a leader's few ticks."""
        matrix = self._sparse[graph]
        if any(self._extensions):
            return _general_step(matrix, leader, self._gains, self._extensions, seconds)
        pieces = _pieces(matrix, self._gains, seconds)
        if 0.2 * self._size**3 < 5 * pieces * (5e5 + 250 * matrix.nnz):
            return modal_step(matrix, leader, self._gains, seconds)
        return series_step(matrix, leader, self._gains, seconds)


def modal_step(laplacian: Any, leader: int, gains: Gains, seconds: float) -> Step:
    """Solve each eigenvector of M_l in closed form. The work is N³ once, however stiff it is."""
    followers = np.arange(laplacian.shape[0]) != leader
    values, reduced = np.linalg.eigh(laplacian.toarray()[followers][:, followers])
    vectors = np.insert(reduced, leader, 0.0, axis=0)
    spans = seconds * values[:, None]
    decays = np.exp(-np.array([gains.k_p * spans, gains.k_u * spans]))
    # ∫ exp(−k_p λ (t − s)) exp(−k_u λ s) ds, in a form that holds for k_p = k_u too.
    coupling = seconds * decays.max(axis=0) * exprel(-abs(gains.k_p - gains.k_u) * spans)

    def step(state: Array) -> Array:
        modes = vectors.T @ state.reshape(2, -1, 3)
        later = decays * modes
        later[0] += coupling * modes[1]
        result: Array = (vectors @ later).reshape(-1, 3)
        return result

    return step


def series_step(laplacian: Any, leader: int, gains: Gains, seconds: float) -> Step:
    """Apply the matrix exponential without forming it. The work grows with edges and gains."""
    generator = _generator(laplacian, leader, gains, _PAPER)
    return _series(generator, seconds, _pieces(laplacian, gains, seconds))


def _general_step(
    laplacian: Any, leader: int, gains: Gains, extensions: Extensions, seconds: float
) -> Step:
    """Here the blocks share no eigenvectors. Form the exponential, unless the series is cheaper."""
    generator = _generator(laplacian, leader, gains, extensions)
    pieces = math.ceil(abs(generator).sum(axis=0).max() * seconds / _GREATEST_NORM) or 1
    if generator.shape[0] ** 3 > 5 * pieces * (5e5 + 80 * generator.nnz):
        return _series(generator, seconds, pieces)
    exponential: Array = expm(seconds * generator.toarray())
    return lambda state: exponential @ state


def _generator(laplacian: Any, leader: int, gains: Gains, extensions: Extensions) -> Any:
    """Return the sparse A of ẋ = A x."""
    deputies, surplus, lags = extensions
    agents = np.arange(laplacian.shape[0])
    followers: Any = sparse.diags((agents != leader).astype(float))
    learners: Any = sparse.diags(np.isin(agents, [leader, *deputies], invert=True).astype(float))
    pull = -gains.k_p * (followers @ laplacian @ followers)
    learn = -gains.k_u * (learners @ laplacian @ learners)
    carry = followers - sparse.diags(np.array(surplus)) @ learn if surplus else followers
    blocks = [[pull, carry], [None, learn]]
    if lags:
        rates: Any = sparse.diags(np.array([lag and 1.0 / lag for lag in lags], float))
        blocks = [*([*row, None] for row in blocks), [rates @ pull, rates @ followers, -rates]]
    return sparse.bmat(blocks, "csr")


def _series(generator: Any, seconds: float, pieces: int) -> Step:
    piece = generator * (seconds / pieces)

    def step(state: Array) -> Array:
        for _ in range(pieces):
            state = expm_multiply(piece, state)
        return state

    return step


def _pieces(laplacian: Any, gains: Gains, seconds: float) -> int:
    norm = 2.0 * float(laplacian.diagonal().max()) * max(gains.k_p, gains.k_u) + 1.0
    return math.ceil(norm * seconds / _GREATEST_NORM)
