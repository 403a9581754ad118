"""A robot's charge, from sensor_msgs/BatteryState or from the simulated battery."""

import math

from leader_selection.agent.inbox import Knowledge
from leader_selection.ros.availability import message_class
from leader_selection.ros.transport.loop import Mailbox, TickingNode, best_effort
from leader_selection.sim.battery import SimulatedBattery
from leader_selection.vehicle.robot import Robot

_TIMEOUT = 30.0
"""Seconds after which a reading no longer counts. Some drivers send one every ten."""


def share_of(percentage: float, charge: float, capacity: float) -> float:
    """Return the share of a full charge that a BatteryState shows, or NaN if it shows none.

    The message asks for 0 to 1, and the TurtleBot3 sends 0 to over 100.
    """
    if math.isnan(percentage) and capacity > 0.0:
        return min(charge / capacity, 1.0)
    share = percentage / 100 if percentage > 1.5 else percentage
    return min(share, 1.0) if 0.0 <= share < math.inf else math.nan


class BatterySource:
    """A built-in robot's battery is simulated, until its topic speaks."""

    def __init__(self, node: TickingNode, robot: Robot) -> None:
        assert robot.battery is not None, "only a battery that is watched is read"
        self._mailbox = Mailbox(
            node, message_class("BatteryState"), robot.battery.topic, best_effort()
        )
        simulated = robot.driver != "hardware"
        self._simulated = SimulatedBattery(robot) if simulated else None
        self._share, self._read_at = -1.0, 0.0

    def charge(self, known: Knowledge) -> float:
        """Return the share of a full charge; negative if it is not known."""
        now = known.clock.uptime
        for message in self._mailbox.take():
            if (share := share_of(message.percentage, message.charge, message.capacity)) >= 0.0:
                self._share, self._read_at, self._simulated = share, now, None
        if self._simulated is not None:
            return self._simulated.advance(known)
        return self._share if now - self._read_at < _TIMEOUT else -1.0

    def warning(self, known: Knowledge) -> str:
        """Return that no charge is known, once one should be."""
        if self._simulated or known.clock.uptime - self._read_at < _TIMEOUT:
            return ""
        topic = self._mailbox.subscription.topic_name
        return f"no BatteryState with a percentage comes on {topic}; set robots.battery.topic"
