"""A simulated battery, which runs down in the group and is charged out of it."""

from leader_selection.agent.inbox import Knowledge
from leader_selection.protocol.members import Role
from leader_selection.vehicle.robot import Robot


class SimulatedBattery:
    """For the simulator and for built-in robots. Without `actual.endurance` it keeps its charge."""

    def __init__(self, robot: Robot) -> None:
        self.charge = robot.actual.charge
        self._endurance, self._time = robot.actual.endurance, 0.0

    def advance(self, known: Knowledge) -> float:
        """Return the charge after the agent's last tick."""
        attendance, step = known.attendance, max(known.clock.uptime - self._time, 0.0)
        self._time = known.clock.uptime
        if self._endurance and known.book.going:
            role = attendance.members.roles[attendance.config.index]
            change = step / self._endurance
            rests = attendance.out and not role & Role.PARKS
            self.charge = max(0.0, min(self.charge + (change if rests else -change), 1.0))
        return self.charge
