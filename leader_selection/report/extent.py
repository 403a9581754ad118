"""Which part of the floor a picture shows."""

import numpy as np

from leader_selection.scenario.floors import true_floor
from leader_selection.scenario.model import Scenario
from leader_selection.theory.metric import Array

_SURROUNDINGS = 1.5
"""Metres around the action, where the whole floor is too large to show."""


def floor_extent(scenario: Scenario, points: Array, most: float) -> tuple[Array, Array]:
    """Return the least and the greatest x and y to show: `points`, the waypoints and the floor.

    A floor that is over `most` times as wide as their surroundings is left out beyond those.
    """
    waypoints = np.reshape(scenario.goals, (-1, 3))
    action = np.vstack([points[..., :2].reshape(-1, 2), waypoints[:, :2]])
    low, high = action.min(axis=0), action.max(axis=0)
    pieces = true_floor(scenario).pieces
    ends, radii = pieces[:, :4].reshape(-1, 2), pieces[:, 4:].repeat(2, axis=0)
    margin = 2.0 * max(robot.radius for robot in scenario.robots)
    fence = scenario.safety.fence.polygons if scenario.safety.fence else ()
    whole = np.vstack([ends - radii, ends + radii, *fence, low - margin, high + margin])
    least, greatest = whole.min(axis=0), whole.max(axis=0)
    if (greatest - least).max() > most * ((high - low).max() + 2.0 * _SURROUNDINGS):
        return low - _SURROUNDINGS, high + _SURROUNDINGS
    return least, greatest
