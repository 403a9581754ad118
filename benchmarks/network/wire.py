"""What a live swarm puts on the wire, with a computer for each robot and one for the base.

sudo python -m benchmarks.network.wire [CASE ...] [--release PYTHON]

Each computer is a network namespace, on a bridge with no way out. The figures are those of their
interfaces while the group travels. PYTHON is the interpreter of an installation of a release, which
then runs each case too, with the same `network.send`.
"""

import argparse
import os
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import yaml

from benchmarks.network.hosts import BenchmarkError, Hosts, require_tools
from leader_selection import build_scenario
from leader_selection.protocol.traffic import Traffic, airtime, predict

TRAVELLERS = {
    "dimension": 2,
    "duration": None,
    "rate": 20,
    "graph": {"type": "ring"},
    "start": {"spread": 0.1},
    "reference": {"velocities": [[0.3, 0.0]], "timeout": 5},
    "propagation": "relay",
    "safety": {"avoid_collisions": True},
}
LIMITED = {"model": "holonomic", "radius": 0.15, "max_speed": 0.5, "max_acceleration": 1.0}
CASES = {
    "8": {"agents": 8, "network": {"send": "on-change"}},
    **{str(size): {"agents": size} for size in (12, 20, 24)},
    "20-limited": {"agents": 20, "robots": LIMITED},
    "20-tight": {
        "agents": 20,
        "robots": LIMITED,
        "formation": {"shape": "circle", "spacing": 0.65},
    },
    "20-grid": {"agents": 20, "formation": {"shape": "grid"}, "graph": {"type": "grid"}},
    "20-every-tick": {"agents": 20, "network": {"send": "every-tick"}},
}
SETTLING, WINDOW = 8.0, 9.0  # The window holds three rounds of discovery.


def measure(keys, python):
    """Return the traffic of the swarm under way, and the frames that a robot sends per second."""
    size = keys["agents"]
    foreign = ("ROS_", "_ROS_", "FASTDDS", "FASTRTPS", "LD_LIBRARY_PATH", "PYTHON")
    environment = {k: v for k, v in os.environ.items() if not k.startswith(foreign)}
    with tempfile.TemporaryDirectory() as folder, Hosts(size + 1) as hosts:
        environment |= {"ROS_AUTOMATIC_DISCOVERY_RANGE": "SUBNET", "ROS_LOG_DIR": folder}
        environment["ROS_DOMAIN_ID"] = os.environ.get("ROS_DOMAIN_ID", "26")
        Path(folder, "in.yaml").write_text(yaml.safe_dump(keys), encoding="utf-8")
        log = Path(folder, "log.txt")
        plan = [(i, "agent", str(i)) for i in range(size)]
        plan += [(size, "master", "--wait-for-monitor"), (size, "monitor", "--out=out")]
        with log.open("w") as output:
            streams = {"cwd": folder, "env": environment, "stdout": output, "stderr": output}
            start = [python, "-m", "leader_selection.ros"]
            nodes = [hosts.start(h, [*start, n, "in.yaml", word], **streams) for h, n, word in plan]
        while "running  t " not in log.read_text():
            if any(node.poll() is not None for node in nodes):
                raise BenchmarkError(f"a node ended:\n{log.read_text()}")
            time.sleep(0.2)
        time.sleep(SETTLING)
        settled = len(log.read_text())
        before, began = [hosts.traffic(i) for i in range(hosts.count)], time.monotonic()
        time.sleep(WINDOW)
        after, span = [hosts.traffic(i) for i in range(hosts.count)], time.monotonic() - began
        said = log.read_text()[settled:]
        if any(node.poll() is not None for node in nodes) or "stopped:" in said or "held" in said:
            raise BenchmarkError(f"the swarm was not under way:\n{said}")
    counts = np.subtract(after, before) / span
    (sent, frames, _, _), base = counts.sum(0), counts[-1]
    # The base is wired to the access point. So what it sends or gets crosses the channel once.
    share = 2 * airtime(frames, sent) - airtime(base[1] + base[3], base[0] + base[2])
    return Traffic(frames, sent, share), counts[:-1, 1].mean()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", metavar="|".join(CASES))
    parser.add_argument("--release", metavar="PYTHON")
    options = parser.parse_args()
    if not set(options.cases) <= set(CASES):
        parser.error(f"choose cases from {', '.join(CASES)}")
    pythons = {"": sys.executable} | ({", release": options.release} if options.release else {})
    print(f"{'robots':<24}{'Mbit/s':>8}{'frames/s':>10}{'per robot':>11}{'channel':>9}{'check':>8}")
    try:
        require_tools()
        for name in options.cases or CASES:
            scenario = build_scenario(**(keys := TRAVELLERS | CASES[name]))
            for label, python in pythons.items():
                alike = {"network": {"send": scenario.network.send}} if label else {}
                (frames, sent, share), each = measure(keys | alike, python)
                said = "" if label else f"{predict(scenario).airtime:.1%}"
                print(f"{name + label:<24}{8e-6 * sent:>8.2f}{frames:>10.0f}{each:>11.1f}", end="")
                print(f"{share:>9.1%}{said:>8}", flush=True)
    except BenchmarkError as error:
        sys.exit(f"error: {error}")


if __name__ == "__main__":
    main()
