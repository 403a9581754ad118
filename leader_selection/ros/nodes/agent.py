"""The agent's node. Its `Harness` does the work of each tick."""

import argparse
from collections.abc import Callable

from leader_selection.protocol.config import AgentConfig, configure
from leader_selection.ros.nodes.group import run_group
from leader_selection.ros.nodes.harness import Harness
from leader_selection.ros.nodes.robot_node import RobotNode
from leader_selection.ros.transport.beacons import Courier, Outbox
from leader_selection.scenario.model import Scenario


class AgentNode(RobotNode):
    """Runs one agent on its robot, and offers the emergency stop."""

    def __init__(
        self,
        scenario: Scenario,
        config: AgentConfig,
        root: str,
        *,
        shared: bool,
        outbox: Outbox | None = None,
    ) -> None:
        """An `outbox` sends the beacons of all the agents in this process."""
        super().__init__("agent", scenario.namespaces[config.index], root, shared=shared)
        self._harness = Harness(self, scenario, config, outbox)
        self.agent = self._harness.agent
        self.offer("emergency_stop", self._stop)

    def step(self, now: float) -> None:
        """Run one tick."""
        self.finished = self._harness.step(now)

    def stall(self) -> None:
        """Stand still while the clock does, and say so."""
        self._harness.stall(self.now())

    def stop(self) -> None:
        """Give the robot its last command."""
        self._harness.robot.stop()

    def _stop(self) -> str:
        self.agent.emergency_stop()
        return "stopped; the stop spreads from neighbour to neighbour"


def run(scenario: Scenario, arguments: argparse.Namespace, interrupted: Callable[[], bool]) -> None:
    """Tick until the run is over, then stop the robots whatever happened."""
    configs, indices = configure(scenario), arguments.indices
    shared, root, outbox = len(indices) > 1, arguments.root, None
    if shared and configs[0].swarm.has_hub:
        courier = Courier(scenario.namespaces[indices[0]], root)
        outbox = Outbox(courier, scenario.namespaces, has_hub=True)
    nodes = [AgentNode(scenario, configs[i], root, shared=shared, outbox=outbox) for i in indices]
    run_group(nodes, 1.0 / scenario.rate, interrupted)
