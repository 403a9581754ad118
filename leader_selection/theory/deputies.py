"""Whether the error still falls between hand-overs when deputies hold û = u_r too.

The swarm converges with any deputies and any gains: e_û obeys a grounded Laplacian of its own, and
drives e_p. But the two matrices no longer share their eigenvectors, as Proposition 2 assumes, so on
a dense graph ‖e‖ may rise for a while under a k_n that meets the paper's condition.
"""

from collections.abc import Sequence

import numpy as np

from leader_selection.theory.graphs import Matrix


def sufficient_weight(eigenvalue: float, degree: float, k_p: float, k_u: float) -> float:
    """Return a k_n above which ‖e‖ falls, whoever the deputies are, for λ = λ_{2,l}.

    Measure e_p, e_v and e_û in the norm of M_l. Deputies change only the term that couples e_v to
    e_û, and by at most the root of M_l's condition number, which 2·degree/λ bounds.
    """
    return (1.0 / eigenvalue**2 + k_u**2 * 2.0 * degree / eigenvalue) / (4.0 * k_p * k_u)


def error_falls(
    laplacian: Matrix, leader: int, deputies: Sequence[int], k_p: float, k_u: float, k_n: float
) -> bool:
    """Return whether ‖e‖_{k_n} falls from every state while `leader` leads."""
    followers = np.flatnonzero(np.arange(len(laplacian)) != leader)
    grounded = laplacian[np.ix_(followers, followers)]
    learners = np.eye(len(followers))[:, np.isin(followers, deputies, invert=True)]
    # On x = (e_p, the learners' e_û), e_v is velocity·x, ẋ is flow·x, and ‖e‖² is xᵀ·metric·x.
    velocity = np.hstack([-k_p * grounded, learners])
    learning = -k_u * learners.T @ grounded @ learners
    flow = np.vstack([velocity, np.hstack([np.zeros_like(learners.T), learning])])
    weights = [1.0 / k_n] * len(followers) + [1.0] * len(learning)
    metric = velocity.T @ velocity / k_n + np.diag(weights)
    change = metric @ flow
    return bool(np.linalg.eigvalsh(change + change.T)[-1] < 0.0)
