"""The filter's quadratic program, against the enumeration of every active set."""

import itertools

import numpy as np
import pytest

from leader_selection.safety.qp import nearest


def by_enumeration(desired, normals, bounds):
    points = [desired]
    for count in (1, 2, 3):
        for rows in map(list, itertools.combinations(range(len(bounds)), count)):
            spare = bounds[rows] - normals[rows] @ desired
            points.append(desired + np.linalg.pinv(normals[rows]) @ spare)
    feasible = [point for point in points if (normals @ point <= bounds + 1e-8).all()]
    return min(feasible, key=lambda point: np.linalg.norm(point - desired), default=None)


@pytest.mark.parametrize("dimension", [2, 3])
def test_the_solution_is_the_nearest_feasible_point(dimension):
    axes, solved = np.arange(3) < dimension, []
    for seed in range(150):
        random = np.random.default_rng(seed)
        normals = random.normal(size=(random.integers(1, 8), 3)) * axes
        normals /= np.linalg.norm(normals, axis=1, keepdims=True)
        bounds, desired = random.normal(0.1, 0.5, len(normals)), 2 * random.normal(size=3) * axes
        expected = by_enumeration(desired, normals, bounds)
        found = nearest(tuple(desired), list(zip(map(tuple, normals), bounds, strict=True)))
        solved.append(expected is not None)
        assert found == (pytest.approx(expected, abs=1e-6) if solved[-1] else None), f"seed {seed}"
    assert 20 < sum(solved) < 140


def test_parallel_and_repeated_constraints():
    right, left = (1.0, 0.0, 0.0), (-1.0, 0.0, 0.0)
    assert nearest((2.0, 1.0, 0.0), [(right, 0.0), (left, 0.0), (right, 0.0)]) == (0.0, 1.0, 0.0)
    assert nearest((2.0, 1.0, 0.0), [(right, -0.1), (left, 0.0)]) is None
