"""A mission as a scenario or an operator gives it: steps, which the master runs in order."""

from dataclasses import dataclass, field
from typing import ClassVar, NamedTuple

from leader_selection.theory.vectors import Vector
from leader_selection.vehicle.robot import PoseLink

Rows = tuple[tuple[float, float, float, float], ...]
"""A timed path: of each point the seconds since the first, and x, y and z."""


class NamedShape(NamedTuple):
    """A ready-made formation, which can be drawn for any number of robots. Empty for none."""

    shape: str = ""
    spacing: float = 0.0
    radius: float = 0.0
    """A circle's, in place of the spacing."""


@dataclass(frozen=True)
class Go:
    """Take the formation's centre to a place."""

    kind: ClassVar[str] = "go"
    place: Vector
    speed: float | None = None
    heading: float | None = None


@dataclass(frozen=True)
class Through:
    """Take the centre past each of the places without stopping, and stand at the last."""

    kind: ClassVar[str] = "through"
    places: tuple[Vector, ...]
    speed: float | None = None


@dataclass(frozen=True)
class Wait:
    """Stand."""

    kind: ClassVar[str] = "wait"
    seconds: float


@dataclass(frozen=True)
class Reform:
    """Take a named shape, or else `offsets`: one for each agent, or for each member."""

    kind: ClassVar[str] = "formation"
    shape: NamedShape = field(default_factory=NamedShape)
    offsets: tuple[Vector, ...] = ()


@dataclass(frozen=True)
class TimedPath:
    """Go to the first point, and then along the rest by their times."""

    kind: ClassVar[str] = "path"
    rows: Rows


@dataclass(frozen=True)
class Follow:
    """Keep the centre at `offset` from a target, whose poses come over a link or from a path."""

    kind: ClassVar[str] = "follow"
    source: PoseLink | Rows
    offset: Vector
    seconds: float | None = None
    radius: float = 0.3
    """Of a circle that holds the target."""
    timeout: float = 0.5
    """A pose of the target that is older stops the group."""


@dataclass(frozen=True)
class Leave:
    """Take a robot out of the group. Without `park` it stands where it is."""

    kind: ClassVar[str] = "leave"
    agent: int
    park: Vector | None = None


@dataclass(frozen=True)
class Join:
    """Take a robot into the group."""

    kind: ClassVar[str] = "join"
    agent: int


@dataclass(frozen=True)
class Home:
    """Send each drone to where it took off, and down. No step comes after it."""

    kind: ClassVar[str] = "home"


Step = Go | Through | Wait | Reform | TimedPath | Follow | Leave | Join | Home


@dataclass(frozen=True)
class Mission:
    """`repeat` laps of the steps; without a number, laps until the run ends."""

    steps: tuple[Step, ...]
    repeat: int | None = 1

    @property
    def endless(self) -> bool:
        """Whether only the run's end, or an operator, ends it."""
        follows_on = any(isinstance(s, Follow) and s.seconds is None for s in self.steps)
        return self.repeat is None or follows_on
