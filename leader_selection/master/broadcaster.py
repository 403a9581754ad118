"""When the master speaks to all: at once if it has news, and else now and then."""

import math

from leader_selection.master.roster import STATUS_TIMEOUT, Roster
from leader_selection.protocol.clock import RunClock
from leader_selection.protocol.messages import Orders, Tuning

_CONTROL_PERIOD = 0.5
_UNHEARD_PERIOD = 0.2
"""Seconds between broadcasts while no agent shows the orders. One that has them passes them on."""
_SHAPING_PERIOD = 0.09
"""Seconds between broadcasts while the slots move, or a silent agent may lack the parameters."""
_TUNING_PERIOD = 0.04
"""Seconds between broadcasts while an agent that is heard lacks the newest parameters."""


class Broadcaster:
    """Remembers what was said last."""

    def __init__(self, roster: Roster, clock: RunClock) -> None:
        self._roster, self._clock = roster, clock
        self._news: object = None
        self._shape: object = None
        self._said_at = -math.inf

    def due(self, news: object, shape: object, tuning: Tuning, orders: Orders) -> bool:
        """Return whether to speak now. A change of the slots' `shape` can wait a little."""
        if (news, tuning) == self._news:
            arrived = any(status.orders == orders for status in self._roster.last.values())
            period = _CONTROL_PERIOD if arrived or not self._roster.last else _UNHEARD_PERIOD
            if shape != self._shape:
                period = _SHAPING_PERIOD
            record, heard = self._roster.members.record, self._roster.heard
            if record.version and any(status.members != record for status in heard().values()):
                period = _SHAPING_PERIOD
            if tuning.serial and self._lacked(tuning):
                period = _TUNING_PERIOD
            elif tuning.serial and self._roster.any_overdue():  # It may have restarted.
                period = _SHAPING_PERIOD
            if self._clock.uptime - self._said_at < period:
                return False
        self._news, self._shape, self._said_at = (news, tuning), shape, self._clock.uptime
        return True

    def _lacked(self, tuning: Tuning) -> bool:
        """Return whether an agent lacks `tuning`. At first, also ask one whose word was lost."""
        recent = self._clock.running and self._clock.time - tuning.time < STATUS_TIMEOUT
        statuses = self._roster.last if recent else self._roster.present()
        return any(status.tuning != tuning for status in statuses.values())
