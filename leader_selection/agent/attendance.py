"""Whether an agent is in the group: as a member, on its way in, on its way out, or not at all."""

from leader_selection.protocol.config import AgentConfig
from leader_selection.protocol.flight import Leg
from leader_selection.protocol.members import Role
from leader_selection.protocol.messages import Membership, RunControl
from leader_selection.theory.vectors import ZERO, Vector
from leader_selection.vehicle.cruise import UP_AND_DOWN, homing_speed

_IN_PLACE = 0.15
"""Metres from its slot within which one that has joined begins to pull its neighbours."""

_ALONE = 3.0
"""Seconds after which one that has joined, and hears no member, takes its part anyway."""

_PARKING_SPEED = 0.5
"""In m/s."""


class Attendance:
    """Keeps the newest membership. Times are the agent's uptime."""

    def __init__(self, config: AgentConfig) -> None:
        self.members = config.swarm.members()
        self.config = config
        """With the neighbours that it has among them."""
        self.places: tuple[Vector, ...] = ()
        """As the master gave them with these members; else empty."""
        self.out = config.index in self.members.out
        self.linked = not self.out
        """Whether it is in the graph."""
        self.joining = False
        """It is a member, but not yet near its slot, so its position must move nobody."""
        self.invited = False
        """Whether the master has taken it in, during this life."""
        self.master_heard_at: float | None = None
        """When a master that knows of the run was last heard."""
        self.leg = Leg.NONE
        """How far it is on its way home. Its position then moves nobody."""
        self._homeward = ZERO
        self._homeward_at = -1.0
        self._accompanied_at = 0.0

    def hear(self, record: Membership, now: float) -> None:
        """Adopt `record` if it is newer."""
        if record > self.members.record:
            index, was_out = self.config.index, self.out
            self.members, self.places = self.config.swarm.members(record), ()
            self.config = self.config.among(self.members)
            self.out, self.linked = index in self.members.out, index in self.members.linked
            if was_out and not self.out and self.master_heard_at is not None:
                self.joining = self.invited = True
                self._accompanied_at = now
            self.joining &= not self.out

    def hear_master(self, control: RunControl, now: float) -> None:
        """Take the master's broadcast."""
        self.hear(control.members, now)
        if control.members == self.members.record and control.places:
            self.places = control.places
        if control.orders.starts:
            self.master_heard_at = now
        # Of two words that overtook each other, the older must not turn a drone round.
        overtaken = 0.0 < self._homeward_at - control.time < self.config.swarm.timeout
        if (control.legs or self.leg) and not overtaken:
            index, self._homeward_at = self.config.index, control.time
            self.leg = Leg(control.legs[index]) if control.legs else Leg.NONE
            self._homeward = control.homeward[index] if control.legs else ZERO

    def approach(self, distance: float | None, now: float) -> None:
        """Take how far one that is `joining` is from its slot; None if it hears no member."""
        if distance is not None:
            self._accompanied_at = now
        self.joining = (
            now - self._accompanied_at < _ALONE if distance is None else distance > _IN_PLACE
        )

    @property
    def parking_speed(self) -> float:
        """The most m/s on the way to `parking_place`."""
        if self.leg is Leg.CROSS:
            return homing_speed(self.config.robot)
        return UP_AND_DOWN if self.leg else _PARKING_SPEED

    def parking_place(self, now: float) -> Vector | None:
        """Return where it is to go now, if anywhere. Without the master, no stop might reach it."""
        index, heard_at = self.config.index, self.master_heard_at
        led = heard_at is not None and now - heard_at <= self.config.swarm.reference_timeout
        if self.leg:
            return self._homeward if led else None
        parks = self.members.roles[index] & Role.PARKS and not self.linked
        return self.places[index] if parks and led and self.places else None
