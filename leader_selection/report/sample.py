"""The truth about the swarm at one tick, as a model or the monitor hands it to a recorder."""

from collections import Counter
from collections.abc import Container, Iterable, Mapping, Sequence
from types import MappingProxyType
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from leader_selection.protocol.causes import Cause
from leader_selection.protocol.messages import Progress, State
from leader_selection.protocol.phase import Phase
from leader_selection.theory.vectors import Vector

Vectors = Sequence[Vector] | NDArray[np.float64]
"""One finite vector per agent, in the world frame."""


class Sighted(NamedTuple):
    """What an agent that goes by sightings said in its last status."""

    time: float
    position: Vector
    """Where it believes that its robot is."""
    uncertainty: float
    sees: tuple[int, ...]


class Sample(NamedTuple):
    """One tick. The recorder may keep it, so its contents must not change afterwards."""

    time: float
    leader: int
    """The agent that the newest claim names. It may be dead."""
    leaders: int
    """How many live agents act as leader."""
    reference: Vector
    """The master's true u_r."""
    reference_number: int
    """Differs from the last sample's exactly at a reference change."""
    alive: Sequence[bool]
    positions: Vectors
    """Body centres. A dead agent's robot stays where it was last seen."""
    slots: Vectors
    """d, which an operator can change during a run."""
    velocities: Vectors
    estimates: Vectors
    """û."""
    headings: Sequence[float] = ()
    """Yaws, in rad. Here and in the next three, empty stands for all zero."""
    commands: Vectors = ()
    """The velocity that each robot was last told."""
    turn_rates: Sequence[float] = ()
    """The same, in rad/s."""
    command_ages: Sequence[float] = ()
    """How long before `time` each was told, in s. Live agents tick at instants of their own."""
    held: Mapping[int, Cause] = MappingProxyType({})
    """Why, for each live agent whose robot is held."""
    way: tuple[Vector, ...] = ()
    """The path that the master has planned for the centre, if any."""
    problem: Cause | None = None
    """What keeps the master from guiding the group, if anything."""
    progress: Progress = Progress()
    """The master's last word on the goal."""
    phase: Phase = Phase.RUNNING
    master_alive: bool = True
    cut_off: tuple[int, ...] = ()
    """The agents that follow another leader than most."""
    warned: Mapping[int, Cause] = MappingProxyType({})
    """What live agents find amiss, though they go on."""
    truth: Vectors = ()
    """The true positions, where `positions` are only what the robots report."""
    sighted: Mapping[int, Sighted] = MappingProxyType({})
    """Of each live agent, if the scenario has sightings."""
    away: frozenset[int] = frozenset()
    """The agents that are no members. They count in no error."""

    @property
    def judged(self) -> Vectors:
        """The positions by which the run is judged: the true ones, as far as they are known."""
        return self.truth if len(self.truth) else self.positions

    @property
    def shown_leader(self) -> int | None:
        """The leader, unless its robot is held: then it leads nobody."""
        return None if self.leader in self.held else self.leader


def cut_off(states: Iterable[State | None], away: Container[int] = ()) -> tuple[int, ...]:
    """Return the members whose claim stems from another election than that of most."""
    lines = {s.sender: s.claim.line for s in states if s and s.claim.epoch and s.sender not in away}
    if len(set(lines.values())) < 2:
        return ()
    ((main, _),) = Counter(lines.values()).most_common(1)
    return tuple(i for i, line in lines.items() if line != main)
