"""Stops a robot whose agent has died or hangs. Some bases keep their last velocity for ever."""

import argparse
import math
from collections.abc import Callable

from std_msgs.msg import Empty

from leader_selection.agent.motion import Command
from leader_selection.ros.processes.plan import find_agent
from leader_selection.ros.robots.commands import Commander
from leader_selection.ros.robots.driver import HEARTBEAT
from leader_selection.ros.transport.loop import Mailbox, TickingNode, best_effort
from leader_selection.scenario.model import Scenario

_PERIOD = 0.04
_PATIENCE = 0.3
_WORTH_A_WORD = 10.0
"""Seconds of silence. At the end of every run the agent leaves a little before the watchdog."""


def run(scenario: Scenario, arguments: argparse.Namespace, interrupted: Callable[[], bool]) -> None:
    """Send zero velocity whenever the agent's heartbeat is missing, and on the way out."""
    index = find_agent(scenario, arguments.agent)
    patience = max(_PATIENCE, 2.0 / scenario.rate)
    with TickingNode("watchdog", scenario.namespaces[index]) as node:
        commander = Commander(node, scenario.robots[index].command)
        heartbeat = Mailbox(node, Empty, HEARTBEAT, best_effort())
        heard_at, alive = -math.inf, False
        try:
            for now in node.ticks(_PERIOD, interrupted):
                if heartbeat.take() and now is not None:
                    heard_at, alive = now, True
                if now is None or not 0.0 <= now - heard_at <= patience:
                    commander.send(Command())
                if alive and now is not None and now - heard_at > _WORTH_A_WORD:
                    node.get_logger().warning("the agent is silent; holding its robot still")
                    alive = False
        finally:
            commander.stop()
