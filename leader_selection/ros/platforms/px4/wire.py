"""What PX4 says and is told, whichever link carries it. Vectors are east, north and up."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import Enum
from typing import NamedTuple, Protocol

from leader_selection.theory.vectors import Vector

COMPONENT = 191
"""Ours, in MAVLink's numbering: an onboard computer."""


class Mode(str, Enum):
    """A flight mode, as QGroundControl names it."""

    OFFBOARD = "Offboard"
    HOLD = "Hold"
    LAND = "Land"
    RETURN = "Return"
    TAKEOFF = "Takeoff"
    MISSION = "Mission"
    POSITION = "Position"
    ALTITUDE = "Altitude"
    STABILIZED = "Stabilized"
    MANUAL = "Manual"
    ACRO = "Acro"
    OTHER = "another"


_SET_MODE, _ARM_DISARM = 176, 400


class Request(Enum):
    """A command's number in MAVLink, which PX4's topics use too, and its first parameters."""

    OFFBOARD = (_SET_MODE, 1.0, 6.0, 0.0)
    HOLD = (_SET_MODE, 1.0, 4.0, 3.0)
    LAND = (_SET_MODE, 1.0, 4.0, 6.0)
    ARM = (_ARM_DISARM, 1.0, 0.0, 0.0)
    DISARM = (_ARM_DISARM, 0.0, 0.0, 0.0)
    """PX4 refuses it in the air."""

    @property
    def command(self) -> int:
        """The number, which an acknowledgement names."""
        return int(self.value[0])


REFUSALS = {1: "temporarily rejected", 2: "denied", 3: "unsupported", 4: "failed"}
"""By the result in an acknowledgement."""


class Estimate(NamedTuple):
    """Where the autopilot takes itself to be, in degrees and in m above the sea."""

    stamp: float
    place: Vector
    velocity: Vector
    heading: float
    """In rad, from east toward north."""


@dataclass
class Vehicle:
    """The last that was heard of each thing. Times are on the node's clock."""

    heard_at: float = -math.inf
    """When `mode`, `armed` and `failsafe` last came."""
    mode: Mode = Mode.OTHER
    armed: bool = False
    failsafe: bool = False
    estimate: Estimate | None = None
    located: bool = False
    """Whether the estimator vouches for its place on Earth."""
    accuracy: float = 0.0
    """The level error that it expects, in m."""
    resets: int = 0
    """Changes when the estimator jumps, up to a message before or after `estimate` does."""
    fix: int | None = None
    """From 3 up, the receiver has a position. None if it has never spoken."""
    satellites: int = 0
    charge: float = -1.0
    home: Vector | None = None
    refused: dict[int, str] = field(default_factory=dict)
    """By command, why it was last not followed."""
    complaints: list[str] = field(default_factory=list)
    """What PX4 finds wrong, in its own words."""


class Wire(Protocol):
    """One link to one autopilot. No method waits."""

    vehicle: Vehicle
    parameters: dict[str, float] | None
    """As last read; None if this link cannot read any."""

    def open(self) -> None:
        """Begin to listen, unless it does."""

    def close(self) -> None:
        """Leave the link to another process."""

    def poll(self, now: float) -> None:
        """Bring `vehicle` up to date."""

    def steer(self, velocity: Vector) -> None:
        """Send one setpoint."""

    def request(self, request: Request) -> None:
        """Send one command."""

    def read_parameters(self, names: Iterable[str]) -> None:
        """Ask for them. Those that exist come into `parameters`."""

    def ask_why(self) -> None:
        """Have `vehicle.complaints` filled anew."""

    def advice(self) -> str:
        """Return what may keep the autopilot from being heard, with the remedy."""


def north_east_down(vector: Vector) -> Vector:
    """Turn east, north and up into PX4's axes, or back."""
    return vector[1], vector[0], -vector[2]
