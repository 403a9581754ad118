"""Several agents to a process."""

import sys

from live.test_failures import CONSTANT, in_formation, one_leader
from live.test_robots import start
from testbed.live import drivers
from testbed.live.drivers import FakeRobot

FAULTY = """
import sys
from pathlib import Path
from leader_selection.ros.__main__ import main
from leader_selection.ros.nodes.agent import AgentNode

cue = Path(sys.argv.pop())

def step(self, now, sound=AgentNode.step):
    if self.agent.config.index == 0 and cue.exists():
        raise ArithmeticError("agent 0 is broken")
    return sound(self, now)

AgentNode.step = step
sys.exit(main())
"""


def test_an_agent_that_raises_ends_alone_and_can_be_started_again(lab):
    lab.prepare(count=1, **CONSTANT)
    label = "/agent_0..agent_3/agent"
    words = lab.processes[label].command()
    lab.start(but=[label])
    log = lab.folder / "agents.txt"  # Apart from the logs, in which a traceback fails the test.
    cue = lab.folder / "break"  # Not a time: the swarm does not wait until the probe has found it.
    with log.open("w") as output:
        lab.spawn(label, [sys.executable, "-c", FAULTY, *words[3:], cue], stderr=output)
    lab.run_time(0.1)
    lab.discovered(*(f"/agent_{i}/agent" for i in range(4)))
    neighbours = {"/agent_1/agent", "/agent_3/agent"}
    readers = lab.subscribers("/agent_2/state", neighbours)
    assert {name for name in readers if name.endswith("/agent")} == neighbours

    cue.touch()
    lab.until(lambda: "ArithmeticError: agent 0 is broken" in log.read_text(), "it raises")
    one_leader(lab, but=[0])
    in_formation(lab, but=[0])
    nodes = lab.probe.get_node_names_and_namespaces
    lab.until(lambda: ("agent", "/agent_0") not in nodes(), "its node has gone")
    lab.spawn("again", [*words[:5], "agent_0"])
    in_formation(lab)
    lab.children[label].terminate()
    assert lab.ended(label) == 1
    assert "error: agent: /agent_0/agent failed" in log.read_text()


def test_when_a_process_dies_its_robots_stop_and_the_rest_elect_a_leader(lab):
    reference = {"velocities": [[0.1, 0.0]]}
    lab.prepare(count=2, rate=20, robots={"preset": "turtlebot3"}, reference=reference, **CONSTANT)
    robots = [FakeRobot(lab, i, drivers.TURTLEBOT3) for i in range(4)]
    lab.start()
    lab.diagnosed("swarm", "waiting")
    start(lab, robots)
    lab.until(lambda: all(robot.linear[0] for robot in robots), "all drive")
    assert one_leader(lab) == 0
    lab.children["/agent_0..agent_1/agent"].kill()
    assert one_leader(lab, but=[0, 1]) in (2, 3)
    lab.until(
        lambda: [bool(r.linear[0] or r.turn_rate) for r in robots] == [False, False, True, True],
        "the dead process's robots stand, and the others drive",
    )
