"""What `network.send: on-change` saves, and what it costs, as ratios within one run.

python -m benchmarks.network.sending states [--seeds N]
sudo python -m benchmarks.network.sending wire [--release PYTHON] [--rates HZ ...]

`states` simulates `paper` both ways. `wire` gives ten live agents and a base station a network
namespace each, on a bridge with no way out, and reads the counters of their interfaces. PYTHON is
the interpreter of an installation of the release to compare with.
"""

import argparse
import os
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np
import yaml

from benchmarks.network.hosts import BenchmarkError, Hosts, require_tools
from leader_selection import build_scenario, load_scenario
from leader_selection.protocol.traffic import predict
from leader_selection.report.errors import measure_chunk
from leader_selection.scenario.model import Network
from leader_selection.sim.distributed import Simulation

CASES = {
    "relay": ("relay", Network(), "≤ 0.25 at ≤ 1.1"),
    "relay, 30% loss": ("relay", Network(loss=0.3), "≤ 0.25 at ≤ 1.2"),
    "relay, 30% loss, 30 ± 10 ms": ("relay", Network(loss=0.3, delay=0.03, jitter=0.01), ""),
    "consensus": ("consensus", Network(), ""),
}
TRAVELLERS = {
    "agents": 10,
    "dimension": 2,
    "duration": None,
    "formation": {"shape": "circle", "radius": 2.0},
    "graph": {"type": "ring"},
    "start": {"spread": 0.1},
    "reference": {"velocities": [[0.3, 0.0]]},
    "propagation": "relay",
    "safety": {"avoid_collisions": True},
    "robots": {"model": "holonomic", "radius": 0.15, "max_speed": 0.5, "max_acceleration": 1.0},
}
TARGETS = {50: "≤ 0.25", 20: "≤ 0.45"}
SETTLING, WINDOW = 6.0, 9.0  # The window holds three rounds of discovery.


def simulate(scenario):
    """Return the states sent, and the error integral."""
    world = Simulation(scenario)
    samples = [world.step() for _ in range(round(scenario.duration * scenario.rate))]
    errors = measure_chunk(samples, scenario.gains.k_n).errors[:, 0]
    return world.states_sent, errors.sum() / scenario.rate


def states(options):
    print(f"paper, seeds 0 to {options.seeds - 1}; on-change over every-tick")
    print(f"{'':<30}{'states':>8}{'error':>8}{'worst seed':>12}  target")
    draws = [load_scenario("paper", seed=seed) for seed in range(options.seeds)]
    with ProcessPoolExecutor() as pool:
        for name, (propagation, network, target) in CASES.items():
            every, change = (
                np.array([*pool.map(simulate, (replace(d, **keys) for d in draws))])
                for send in ("every-tick", "on-change")
                for keys in [{"propagation": propagation, "network": replace(network, send=send)}]
            )
            share, error = change.sum(0) / every.sum(0)
            worst = max(change[:, 1] / every[:, 1])
            print(f"{name:<30}{share:>8.3f}{error:>8.2f}{worst:>12.2f}  {target}", flush=True)


def measure_wire(keys, python):
    """Return the bytes and the frames that all the computers send per second, under way."""
    size = keys["agents"]
    foreign = ("ROS_", "_ROS_", "FASTDDS", "FASTRTPS", "LD_LIBRARY_PATH", "PYTHON")
    environment = {k: v for k, v in os.environ.items() if not k.startswith(foreign)}
    with tempfile.TemporaryDirectory() as folder, Hosts(size + 1) as hosts:
        environment |= {"ROS_AUTOMATIC_DISCOVERY_RANGE": "SUBNET", "ROS_LOG_DIR": folder}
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
        before, began = [hosts.traffic(i) for i in range(hosts.count)], time.monotonic()
        time.sleep(WINDOW)
        after, span = [hosts.traffic(i) for i in range(hosts.count)], time.monotonic() - began
        last = [line for line in log.read_text().splitlines() if "running  t " in line][-1]
        if any(node.poll() is not None for node in nodes) or "is held" in log.read_text():
            raise BenchmarkError(f"the swarm was not under way: {last}")
    return np.subtract(after, before).sum(0)[:2] / span


def wire(options):
    require_tools()
    print(f"{'ten robots under way':<24}{'Mbit/s':>8}{'frames/s':>10}", end="")
    print(f"{'predicted over measured':>25}{'over the first':>16}  target")
    for rate in options.rates:
        keys = TRAVELLERS | {"rate": rate}
        runs = {"release": (keys, options.release)} if options.release else {}
        for send in ("every-tick", "on-change"):
            runs[send] = (keys | {"network": {"send": send}}, sys.executable)
        first = None
        for name, (written, python) in runs.items():
            sent, frames = measure_wire(written, python)
            first = first or sent
            ratio = f"{predict(build_scenario(**written)).bytes / sent:.2f}" * (name != "release")
            target = TARGETS.get(rate, "") * (name == "on-change" and "release" in runs)
            print(f"{f'{rate} Hz, {name}':<24}{8e-6 * sent:>8.2f}{frames:>10.0f}", end="")
            print(f"{ratio:>25}{sent / first:>16.3f}  {target}", flush=True)


def main():
    parts = {part.__name__: part for part in (states, wire)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=parts)
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--release", metavar="PYTHON")
    parser.add_argument("--rates", type=int, nargs="+", default=list(TARGETS), metavar="HZ")
    options = parser.parse_args()
    try:
        parts[options.part](options)
    except BenchmarkError as error:
        sys.exit(f"error: {error}")


if __name__ == "__main__":
    main()
