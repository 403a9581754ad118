"""Start, pause and the emergency stop, as registers that spread from member to member."""

from leader_selection.protocol.messages import Orders


class OrderBook:
    """One member's copy of the operator's orders. Anyone may stop; only the master does more."""

    def __init__(self) -> None:
        self.orders = Orders()
        self._informed = False

    @property
    def stopped(self) -> bool:
        """Whether the emergency stop is latched."""
        return self.orders.stopped > self.orders.released

    @property
    def going(self) -> bool:
        """Whether robots may move."""
        starts, stopped, released = self.orders
        return starts % 2 == 1 and stopped <= released

    def merge(self, other: Orders) -> None:
        """Take in another member's copy."""
        if other != self.orders:
            # A stop given before we had heard anyone has too low a number to be taken for new.
            renew = self.stopped and not self._informed
            self.orders = Orders(*map(max, self.orders, other))
            if renew:
                self.stop(0.0)
        self._informed = True

    def stop(self, time: float) -> None:
        """Latch the stop. Its number grows with `time`, so no earlier release can undo it."""
        serial = max(self.orders.stopped + 1, int(time * 10))
        self.orders = self.orders._replace(stopped=serial)

    def release(self) -> None:
        """Release every stop up to the last that is known here."""
        self.orders = self.orders._replace(released=self.orders.stopped)

    def start(self) -> None:
        """Start or resume. The count rises even if the run is going: held robots wait for that."""
        starts = self.orders.starts
        self.orders = self.orders._replace(starts=starts + 1 + starts % 2)

    def pause(self) -> None:
        """Pause, if the run is going."""
        starts = self.orders.starts
        self.orders = self.orders._replace(starts=starts + starts % 2)
