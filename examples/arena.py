"""A round arena, which no robot may leave."""

import math

from leader_selection import Barrier

RADIUS = 3.0  # m, about the origin
SIDES = 24


class Arena(Barrier):
    """Try it with `safety: {barriers: ["arena:Arena"]}`."""

    def gaps(self, position, reach):
        """Return the distance and direction of each near side of a polygon within the circle."""
        planes = []
        for side in range(SIDES):
            x, y = math.cos(side * math.tau / SIDES), math.sin(side * math.tau / SIDES)
            distance = RADIUS * math.cos(math.pi / SIDES) - x * position[0] - y * position[1]
            if distance < reach:
                planes.append((distance, (x, y, 0.0)))
        return planes
