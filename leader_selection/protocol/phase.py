"""How far a run has come."""

from enum import Enum

from leader_selection.protocol.messages import Orders


class Phase(str, Enum):
    """Each value is the word that an operator is shown."""

    WAITING = "waiting"
    RUNNING = "running"
    PAUSED = "paused"
    STOPPED = "emergency stop"
    FINISHED = "finished"

    def __str__(self) -> str:
        return str(self.value)


def phase_of(orders: Orders) -> Phase:
    """Return what the orders say. They do not tell of the end."""
    if orders.stopped > orders.released:
        return Phase.STOPPED
    if not orders.starts:
        return Phase.WAITING
    return Phase.RUNNING if orders.starts % 2 else Phase.PAUSED
