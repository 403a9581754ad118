"""Stops a robot whose agent has died or hangs. Some bases keep their last velocity for ever.

A Crazyflie would fall instead, so it is landed.
"""

import argparse
import math
from collections.abc import Callable

from std_msgs.msg import Empty

from leader_selection.agent.motion import Command
from leader_selection.ros.processes.plan import find_agent
from leader_selection.ros.robots import crazyflie
from leader_selection.ros.robots.commands import Commander
from leader_selection.ros.robots.driver import HEARTBEAT
from leader_selection.ros.transport.loop import Mailbox, TickingNode, best_effort
from leader_selection.scenario.model import Scenario
from leader_selection.scenario.sections.presets import CRAZYFLIE_COMMANDS

_PERIOD = 0.04
_PATIENCE = 0.3
_WORTH_A_WORD = 10.0
"""Seconds of silence. At the end of every run the agent leaves a little before the watchdog."""


def run(scenario: Scenario, arguments: argparse.Namespace, interrupted: Callable[[], bool]) -> None:
    """Stop the robot whenever the agent's heartbeat is missing, and on the way out."""
    index = find_agent(scenario, arguments.agent)
    robot = scenario.robots[index]
    flies = robot.command.type in CRAZYFLIE_COMMANDS
    patience = max(crazyflie.PATIENCE if flies else _PATIENCE, 2.0 / scenario.rate)
    with TickingNode("watchdog", scenario.namespaces[index]) as node:
        commander = Commander(node, robot.command)
        drone = crazyflie.Crazyflie(node, robot, commander) if flies else None
        heartbeat = Mailbox(node, Empty, HEARTBEAT, best_effort())
        heard_at, alive, owed = -math.inf, False, False
        try:
            for now in node.ticks(_PERIOD, interrupted):
                if heartbeat.take() and now is not None:
                    heard_at, alive, owed = now, True, True
                if drone and now is not None:
                    drone.watch(now)
                if now is None or not 0.0 <= now - heard_at <= patience:
                    if not (drone and drone.served):
                        (drone or commander).send(Command())
                    elif owed and drone.aloft and now is not None:  # One landing per silence.
                        owed = False
                        drone.land()
                        node.get_logger().info("the agent has gone; landing its drone")
                if alive and now is not None and now - heard_at > _WORTH_A_WORD:
                    node.get_logger().warning("the agent is silent; holding its robot still")
                    alive = False
        finally:
            if owed or not (drone and drone.served):  # It may be somebody else's flight.
                (drone or commander).stop()
