"""What the agent's node and the watchdog's have in common."""

from abc import ABC, abstractmethod

from leader_selection.ros.transport.loop import TickingNode


class RobotNode(TickingNode, ABC):
    """A node that commands one robot."""

    finished = False
    """Whether its run is over."""

    @abstractmethod
    def step(self, now: float) -> None:
        """Run one tick."""

    @abstractmethod
    def stall(self) -> None:
        """Keep the robot still, since the clock is."""

    @abstractmethod
    def stop(self) -> None:
        """Give the robot its last command. That may take a while."""
