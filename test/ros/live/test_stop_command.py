"""`leader-selection stop`, against agents that have no neighbour or master to pass it on."""

import contextlib
import time

from leader_selection.ros.transport.loop import TickingNode
from leader_selection.ros.transport.server import Server
from testbed.live.lab import command


def test_an_agent_that_is_found_seconds_after_the_first_is_stopped_too(lab):
    stopped = {}

    def agent(name):
        def stop():
            stopped[name] = time.monotonic()
            return "stopped"

        node = TickingNode("agent", name)
        node.offer("emergency_stop", stop)
        return Server([node])

    with contextlib.ExitStack() as stack:
        stack.enter_context(agent("early"))
        lab.spawn("stop", command("stop"))
        lab.until(lambda: stopped and time.monotonic() > stopped["early"] + 2.0, "one is stopped")
        stack.enter_context(agent("late"))
        assert lab.ended("stop") == 0
    assert set(stopped) == {"early", "late"}
