"""What stands in a room: a map, circles and boxes. Frozen values, in m, s and the fixed frame."""

from dataclasses import dataclass

from leader_selection.world.grid import Grid, Point

Disc = tuple[float, float, float]
"""x, y and radius."""


@dataclass(frozen=True)
class Circle:
    """A pillar or, with a velocity, a person who walks from the time `at` to `until`."""

    centre: Point
    radius: float
    known: bool = True
    """If not, it is there in simulation and in Gazebo, and agents learn of it only by scans."""
    velocity: Point = (0.0, 0.0)
    at: float = 0.0
    until: float | None = None

    @property
    def moves(self) -> bool:
        """Whether it has a velocity."""
        return any(self.velocity)

    def disc_at(self, time: float) -> Disc:
        """Return where it is at `time`. It stands before its walk, and after it."""
        walked = max(0.0, (time if self.until is None else min(time, self.until)) - self.at)
        (x, y), (vx, vy) = self.centre, self.velocity
        return x + vx * walked, y + vy * walked, self.radius


@dataclass(frozen=True)
class Box:
    """A rectangle along the axes, with the least and the greatest of each."""

    x: tuple[float, float]
    y: tuple[float, float]
    known: bool = True


@dataclass(frozen=True)
class World:
    """A map and obstacles, either or both of which may be absent. An empty world is false."""

    map: Grid | None = None
    obstacles: tuple[Circle | Box, ...] = ()

    def __bool__(self) -> bool:
        return self.map is not None or bool(self.obstacles)

    @property
    def known(self) -> "World":
        """What the agents and the master are told."""
        return World(self.map, tuple(shape for shape in self.obstacles if shape.known))

    @property
    def walkers(self) -> tuple[Circle, ...]:
        """The circles that move. No `Floor` holds them."""
        return tuple(shape for shape in self.obstacles if isinstance(shape, Circle) and shape.moves)

    def walkers_at(self, time: float) -> list[Disc]:
        """Return the circles that move, as they are at `time`."""
        return [walker.disc_at(time) for walker in self.walkers]
