"""Four drones inside a fence, judged by Matplotlib's test for a point in a polygon."""

import math

import numpy as np
from matplotlib.path import Path

from leader_selection import build_scenario

SQUARE = [[-7.5, -7.5, 10], [7.5, -7.5, 10], [7.5, 7.5, 10], [-7.5, 7.5, 10]]


def drones(fence, duration, **keys):
    """Return four `px4` drones, 15 m apart about the origin."""
    usual = {
        "agents": 4,
        "duration": duration,
        "rate": 20,
        "robots": {"preset": "px4"},
        "formation": {"offsets": SQUARE},
        "start": {"positions": SQUARE},
        "graph": {"type": "complete"},
        "propagation": "relay",
        "safety": {"avoid_collisions": True, "fence": fence},
    }
    return build_scenario(**usual | keys)


def steered(angle, speed=3.0):
    """Return the keys of a reference that never ends."""
    return {"reference": {"velocities": [[speed * math.cos(angle), speed * math.sin(angle), 0]]}}


def star(random, corners, near, far):
    """Return a polygon about the origin, which is usually concave, of either winding."""
    angles = [(k + 0.8 * random.random()) * math.tau / corners for k in range(corners)]
    reaches = [random.uniform(near, far) for _ in angles]
    polygon = [[r * math.cos(a), r * math.sin(a)] for r, a in zip(reaches, angles, strict=True)]
    return polygon[:: random.choice((1, -1))]


def depths(polygon, places):
    """Return how far inside the polygon each place is; negative if it is outside."""
    places, corners = np.asarray(places, float)[..., :2].reshape(-1, 2), np.array(polygon, float)
    nearest = np.full(len(places), np.inf)
    for a, b in zip(corners, np.roll(corners, -1, axis=0), strict=True):
        shares = np.clip((places - a) @ (b - a) / ((b - a) @ (b - a)), 0, 1)
        nearest = np.minimum(nearest, np.hypot(*(a + shares[:, None] * (b - a) - places).T))
    return np.where(Path(corners).contains_points(places), nearest, -nearest)
