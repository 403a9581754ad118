"""The seam for a formation law, which sees relative states alone."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

from leader_selection.protocol.messages import State
from leader_selection.theory.vectors import Vector


@dataclass(slots=True)
class Neighbourhood:
    """The neighbours on one tick, seen from the agent whose p̃ and slot are given."""

    states: Sequence[State]
    anchor: Vector
    slot: Vector
    time: float
    k_p: float
    hold: float
    """Seconds for which the command will hold."""

    def pull(self) -> Vector:
        """Return Σ(p̃_j − p̃), with each p̃_j advanced to now. As sent, it would hold us back."""
        (own_x, own_y, own_z), time = self.anchor, self.time
        x = y = z = 0.0
        for state in self.states:
            (p_x, p_y, p_z), (v_x, v_y, v_z), age = state.anchor, state.drift, time - state.time
            x += p_x - own_x + v_x * age
            y += p_y - own_y + v_y * age
            z += p_z - own_z + v_z * age
        return (x, y, z)


class FormationLaw(Protocol):
    """Called on every tick. While the agent leads, its result is dropped."""

    def __call__(self, neighbours: Neighbourhood, step: float) -> Vector:
        """Return γ in m/s, along the world's axes. `step` is the seconds since the last call."""
