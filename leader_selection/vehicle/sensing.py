"""How a robot sees the others and is seen by them, and how its odometer errs."""

from dataclasses import dataclass
from typing import Literal

SLIP = 0.015
"""The random error of wheels on a hard floor: in m and rad, after one metre or one radian."""

SIGHTING_NOISE = {"scan": (0.015, 0.005), "topic": (0.03, 0.02)}
"""Of a range in m and a bearing in rad: a hobby lidar's by its data sheet, and a wide guess for a
camera that reads tags."""

SCAN_REACH = 4.0
"""Metres beyond which a robot in a scan is hardly more than one echo among many."""

LEAST_UNCERTAINTY = 0.015
"""Metres that no number of sightings takes away, for errors that repeat: an outline that is not
quite round, or a sensor that is mounted askew."""

USUAL_UNCERTAINTY = 0.025
"""That of a robot that sees its neighbours by lidar, in m. Speeds and ways are planned for it."""


@dataclass(frozen=True)
class SightingsLink:
    """Where an agent's sightings of the other robots come from, and how good they are."""

    source: Literal["scan", "topic"] = "scan"
    topic: str = "sightings"
    range_noise: float = SIGHTING_NOISE["scan"][0]
    """The standard deviation up to 1 m. It grows in proportion beyond."""
    bearing_noise: float = SIGHTING_NOISE["scan"][1]
    slip: float = SLIP
    timeout: float | None = 8.0
    """Seconds without a sighting after which the robot stands. Passing a door hides a neighbour
    for a few. With None, it is enough to be seen."""


@dataclass(frozen=True)
class Outline:
    """The upright cylinder that the others' lidars see of a robot."""

    radius: float
    at: tuple[float, float] = (0.0, 0.0)
    """Its centre on the body, whose x is ahead and whose y is to the left."""


@dataclass(frozen=True)
class OdometryError:
    """The steady errors of an odometer."""

    scale: float = 0.0
    """The share by which it reports more distance than was driven."""
    turn: float = 0.0
    """The left turn that it makes up, in rad per metre."""
    rotation: float = 0.0
    """The share by which it reports more of each turn."""


TYPICAL_ODOMETRY = OdometryError(scale=0.02, turn=0.017)
"""That of a small robot whose wheels were never calibrated."""


@dataclass(frozen=True)
class SightingError:
    """What a simulated lidar or detector does to its view of the other robots."""

    noise: float = 0.0
    """The standard deviation of each ray, or of each detection on each axis, in m."""
    loss: float = 0.0
    """The chance that it misses a robot."""
    delay: float = 0.0
    """The age of a detection as it comes, in s."""
