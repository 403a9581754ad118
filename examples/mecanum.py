"""A base on mecanum wheels, which are slow sideways. It turns to face where it goes."""

import math

from leader_selection import Command, Kinematics

SIDEWAYS = 0.1  # m/s


class Mecanum(Kinematics):
    """Try it with `robots: {model: "mecanum:Mecanum"}`."""

    on_floor = True

    def follow(self, desired, feedforward, pose, step, free_path):
        """Keep the desired direction, at a speed that the wheels can make."""
        x, y, _ = desired
        aside = math.cos(pose.heading) * y - math.sin(pose.heading) * x
        share = SIDEWAYS / max(abs(aside), SIDEWAYS)
        return Command(velocity=(share * x, share * y, 0.0), turn_rate=4.0 * aside)
