"""A node for links.py, which logs each tick to a file: `node.py LOG QOS SKEW NODE ...`.

The log does not cross the lossy links, as all that the monitor knows does. Its times are on the
machine's monotonic clock: SKEW is the seconds by which this process's clocks were set ahead.
"""

import importlib
import os
import pickle
import select
import sys
import time
from pathlib import Path
from typing import Any

from rclpy.qos import QoSProfile

from leader_selection.ros.__main__ import main
from leader_selection.ros.transport import loop


def use_qos(name: str) -> None:
    """Make all the swarm's topics `reliable-DEPTH`. Deeper queues keep their depth."""
    if name != "best-effort":
        least = int(name.removeprefix("reliable-"))
        assert "leader_selection.ros.transport.topics" not in sys.modules, (
            "too late to replace the QoS"
        )
        loop.best_effort = lambda depth=1: QoSProfile(depth=max(depth, least))


def log_steps(kind: str, file: Path, skew: float) -> None:
    module = importlib.import_module(f"leader_selection.ros.nodes.{kind}")
    node_class = getattr(module, f"{kind.title()}Node")
    step, log = node_class.step, file.open("wb", buffering=0)
    heard: dict[int, int] = {}
    scheduler = os.open("/proc/self/schedstat", os.O_RDONLY)

    def logged_step(node: Any, now: float) -> None:
        step(node, now)
        if kind == "agent":
            states = node.agent.knowledge.neighbours.states
            heard.update({sender: state.sequence for sender, state in states.items()})
            seen = (node.agent.state, heard)
        elif kind == "master":
            seen = node.master.reference
            if node.master.clock.running and not file.with_name("started").exists():
                file.with_name("started").touch()
        else:
            seen = node._sample
        waited = int(os.pread(scheduler, 100, 0).split()[1]) * 1e-9
        log.write(pickle.dumps((now - skew, time.monotonic() - now, time.time(), waited, seen)))

    node_class.step = logged_step


if __name__ == "__main__":
    log_file, qos, seconds, *words = sys.argv[1:]
    if float(seconds):  # Under faketime 0.9.10, Python's own sleep fails with EINVAL.
        time.sleep = lambda span: select.select([], [], [], span)
    use_qos(qos)
    log_steps(words[0], Path(log_file), float(seconds))
    sys.exit(main(words))
