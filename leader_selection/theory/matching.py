"""The assignment of robots to slots."""

from collections.abc import Sequence

from leader_selection.theory.vectors import Vector


def match(places: Sequence[Vector], slots: Sequence[Vector]) -> list[int]:
    """Return each place's slot, so that the sum of the squared distances is least."""
    from scipy.optimize import linear_sum_assignment  # Slow to load, and seldom needed.
    from scipy.spatial.distance import cdist

    return [int(slot) for slot in linear_sum_assignment(cdist(places, slots, "sqeuclidean"))[1]]
