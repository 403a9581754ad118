"""The eigenvalues that say how fast a graph follows each of its possible leaders.

M_l is the Laplacian L without the row and column of leader l. Matrices here are dense.
"""

import math

import numpy as np

from leader_selection.theory.graphs import Matrix

_BISECTIONS = 48
"""Enough to shrink the logarithm of a bracket [λ_2/N, λ_2] below 1e-13."""
_BLOCK = 32
"""Leaders that are bisected together: few enough for their rows to stay in the cache."""


def grounded_eigenvalue(laplacian: Matrix, leader: int) -> float:
    """Return λ_{2,l}: the least eigenvalue of M_l.

    It sets how fast followers converge, and is positive exactly when the graph is connected.
    """
    followers = np.arange(len(laplacian)) != leader
    return max(0.0, float(np.linalg.eigvalsh(laplacian[followers][:, followers])[0]))


def grounded_eigenvalues(laplacian: Matrix) -> Matrix:
    """Return λ_{2,l} for every leader l, from one decomposition L = V Λ Vᵀ.

    f(x) = Σ_k V[l,k]² / (λ_k − x) is det(M_l − x) / det(L − x). It rises from −∞ on (0, λ_2),
    and λ_{2,l} is its root there, which is at least λ_2/N, or else λ_2. Bisection ends at λ_2 by
    itself where there is no root, so repeated eigenvalues and zeros in V need no special case.
    """
    size = len(laplacian)
    values, vectors = np.linalg.eigh(laplacian)
    result = np.zeros(size)
    if not _is_connected(laplacian, values):
        return result
    poles = values[1:]
    for first in range(0, size, _BLOCK):
        weights = vectors[first : first + _BLOCK, 1:] ** 2
        low = np.full(len(weights), poles[0] / size)
        high = np.full(len(weights), np.nextafter(poles[0], 0.0))
        terms = np.empty_like(weights)
        for _ in range(_BISECTIONS):
            middle = np.minimum(np.sqrt(low * high), high)
            np.subtract(poles, middle[:, None], out=terms)
            np.divide(weights, terms, out=terms)
            past_root = terms.sum(axis=1) * middle * size > 1.0  # λ_1 = 0 has weight 1/N
            low, high = np.where(past_root, low, middle), np.where(past_root, middle, high)
        result[first : first + _BLOCK] = high
    return result


def coherence(laplacian: Matrix) -> Matrix:
    """Return the trace of M_l⁻¹ for every leader l. Less is better; ∞ if the graph is split.

    It is the sum of the effective resistances from l: N·L⁺[l,l] + trace(L⁺).
    """
    size = len(laplacian)
    values, vectors = np.linalg.eigh(laplacian)
    if not _is_connected(laplacian, values):
        return np.full(size, np.inf)
    diagonal = (vectors[:, 1:] ** 2 / values[1:]).sum(axis=1)
    return np.asarray(size * diagonal + diagonal.sum())


def control_spread(laplacian: Matrix) -> Matrix:
    """Return ‖L⁺[l]‖² for every leader l. Less is better; ∞ if the graph is split.

    Under ẋ = −L x + e_l u, a steady u moves the group's mean with the least energy, and leaves x
    at u·L⁺[l] from that mean. This is the long-horizon U-centrality of Zheng, Massai, Franceschetti
    and Touri (arXiv:2511.00339), squared. It inverts no Gramian, so it stays finite and accurate
    where symmetry leaves modes uncontrollable.
    """
    values, vectors = np.linalg.eigh(laplacian)
    if not _is_connected(laplacian, values):
        return np.full(len(laplacian), np.inf)
    return np.asarray(((vectors[:, 1:] / values[1:]) ** 2).sum(axis=1))


def algebraic_connectivity(laplacian: Matrix) -> float:
    """Return λ_2, the second least eigenvalue of L, which no λ_{2,l} exceeds."""
    values = np.asarray(np.linalg.eigvalsh(laplacian), float)
    return float(values[1]) if _is_connected(laplacian, values) else 0.0


def least_grounded_eigenvalue(size: int, weight: float = 1.0) -> float:
    """Return the least λ_{2,l} of any connected graph with no edge lighter than `weight`.

    It is that of a line led from its end.
    """
    return 4.0 * math.sin(math.pi / (4 * size - 2)) ** 2 * weight


def _is_connected(laplacian: Matrix, values: Matrix) -> bool:
    """A connected graph has λ_2 ≥ 4/N² times its least weight, which is far above rounding."""
    lightest = -laplacian.max(where=laplacian < 0.0, initial=-np.inf)
    return len(values) > 1 and bool(values[1] > lightest / len(values) ** 2)
