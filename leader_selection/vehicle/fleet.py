"""The limits of all the robots, which every agent knows from its configuration."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from leader_selection.vehicle.envelope import Envelope
from leader_selection.vehicle.robot import Robot
from leader_selection.vehicle.sensing import USUAL_UNCERTAINTY
from leader_selection.vehicle.wander import MARGIN

CAUTION = 1.45
"""The safety filters allow for a robot that is this much slower than it is said to be."""

STRAY = 0.08
"""And for one that misses its rest point sideways by this share of the way there."""

_BEACON_PERIOD = 0.05
"""Seconds between an agent's beacons, rounded to whole ticks."""

_SIGMAS = 4.0
"""Standard deviations of pose noise that a margin covers."""

_COASTING = CAUTION * (1 + 2 * STRAY)
"""Over delay plus lag, the time for which a robot is taken to coast, its spread included."""

_LEAST_BUFFER = 0.025
"""In m, for robots of little or no radius."""


class Fleet(NamedTuple):
    """Each robot's envelope, and the extremes that the group goes by. No limit is infinity."""

    robots: tuple[Envelope, ...]
    kinds: tuple[Envelope, ...]
    """The same without repeats."""
    worst: Envelope
    """It is as large, and reaches as far, as any of them. In a mixed fleet it reaches further."""
    speed: float
    acceleration: float
    agility: float
    """The least speed that any robot's controlled point can make across its heading."""
    look_ahead: tuple[float, float]
    """The least and the greatest, a holonomic robot's being zero."""
    beacon_ticks: int
    slowness: tuple[float, float]
    """The least and the greatest delay plus lag, in s."""
    mixed: bool
    """Whether drones share the formation with robots on the floor, which then set its height."""
    climb: float
    """The greatest speed up or down."""

    def reach(self, speed: float) -> float:
        """Return the greatest reach of any robot at `speed`, while no beacon is lost.

        A robot on whose beacon nobody relies has none.
        """
        heeded = (robot for robot in self.kinds if robot.pickup < math.inf)
        return max((robot.reach(speed, robot.usual_age) for robot in heeded), default=0.0)

    def stopping(self, speed: float) -> float:
        """Return the longest path that any robot needs to stop from `speed`."""
        return max(robot.stopping(speed) for robot in self.kinds) + self.coasting(speed)

    def coasting(self, speed: float) -> float:
        """Return the part of that path that is due to delay and lag."""
        return _COASTING * self.slowness[1] * speed


def beacon_ticks(tick: float) -> int:
    """Return the ticks between an agent's beacons at their full rate, given a `tick` in s."""
    return max(1, round(_BEACON_PERIOD / tick))


def pose_margin(robot: Robot) -> float:
    """Return the error of its pose that all reckon with, in m. Its beacon adds any more."""
    corrected = robot.sightings is not None and not robot.is_anchor
    return _SIGMAS * robot.pose_noise + USUAL_UNCERTAINTY * corrected + MARGIN * robot.pose_wander


def fleet_of(
    robots: Sequence[Robot], dimension: int, *, tick: float, hop: float, watched: bool
) -> Fleet:
    """Return the fleet of `robots`. `hop` is the longest that news takes over a link, in s.

    Robots are `watched` where the others' filters rely on their beacons.
    """
    envelopes = tuple(_envelope(robot, dimension, tick, hop, watched=watched) for robot in robots)
    worst = Envelope(*map(max, zip(*envelopes, strict=True)))
    ahead = [r.look_ahead if r.kinematics.steers else 0.0 for r in robots]
    across = (a * (r.max_turn_rate or 0.0) for a, r in zip(ahead, robots, strict=True))
    totals = [robot.response.total for robot in robots]
    return Fleet(
        robots=envelopes,
        kinds=tuple(dict.fromkeys(envelopes)),
        worst=worst._replace(braking=min(robot.braking for robot in envelopes)),
        speed=min(robot.speed for robot in envelopes),
        acceleration=min(robot.pickup for robot in envelopes),
        agility=min(filter(None, across), default=math.inf),
        look_ahead=(min(ahead), max(ahead)),
        beacon_ticks=beacon_ticks(tick),
        mixed=dimension == 3 and not all(robot.flies for robot in envelopes),
        climb=min(robot.max_climb or math.inf for robot in robots),
        slowness=(min(totals), max(totals)),
    )


def _envelope(robot: Robot, dimension: int, tick: float, hop: float, *, watched: bool) -> Envelope:
    age, latency = (beacon_ticks(tick) - 1) * tick + hop, tick + hop
    buffer = max(robot.radius / 2, _LEAST_BUFFER)
    pickup = braking = robot.max_acceleration or math.inf
    if watched:
        # From rest, it then moves by one buffer at most before the others can know.
        pickup = min(braking, 2 * buffer / (age + latency) ** 2)
    return Envelope(
        radius=robot.radius,
        margin=buffer / 10 + pose_margin(robot),
        buffer=buffer,
        speed=robot.max_speed or math.inf,
        braking=braking,
        pickup=pickup,
        reaction=2 * tick,
        latency=latency,
        usual_age=age,
        downwash=robot.downwash,
        flies=dimension == 3 and not robot.kinematics.on_floor,
    )
