"""Live swarms of real processes over DDS, on this machine. Run it on an otherwise idle one.

python benchmarks/live.py [tracking] [cpu] [scale]

Swarms that could pass 32 processes run in a network namespace of their own, through `unshare`.
`stolen` is the share of the time for which a virtual machine's host withheld the cores.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path
from statistics import mean

import psutil

from leader_selection import build_scenario, load_scenario, simulate
from leader_selection.protocol.config import configure
from leader_selection.scenario.dump import dump_scenario

HERE = Path(__file__).parent
ISOLATED = [
    "unshare",
    "--map-root-user",
    "--net",
    "sh",
    "-c",
    'ip link set lo up && exec "$@"',
    "-",
]
WINDOW = 10.0
ROUNDS = 5


def run_live(scenario):
    """Return the summary, with the agents' memory and CPU over a window in mid-run."""
    with tempfile.TemporaryDirectory() as folder:
        file, out = Path(folder, "in.yaml"), Path(folder, "out")
        file.write_text(dump_scenario(scenario), encoding="utf-8")
        words = [sys.executable, "-m", "leader_selection", "swarm", file, "--out", out, "--json"]
        began = time.monotonic()
        with subprocess.Popen(
            ISOLATED * (scenario.size > 20) + words, stdout=subprocess.PIPE, stderr=subprocess.PIPE
        ) as swarm:
            for line in swarm.stderr:
                if line.startswith(b"running  t "):
                    break
            else:
                sys.exit(f"the swarm did not start: {line.decode()}")
            start_up = time.monotonic() - began - float(line.split()[2])
            nodes = psutil.Process(swarm.pid).children()
            agents = [node for node in nodes if "agent" in node.cmdline()]
            (monitor,) = [node for node in nodes if "monitor" in node.cmdline()]
            psutil.cpu_times_percent()
            before = cpu_seconds(agents), cpu_seconds([monitor])
            time.sleep(WINDOW)
            used = cpu_seconds(agents) - before[0], cpu_seconds([monitor]) - before[1]
            memory = max(agent.memory_info().rss for agent in agents)
            summary = json.loads(swarm.communicate()[0])
            stolen = psutil.cpu_times_percent().steal / 100
    return {
        **summary,
        "start_up": start_up,
        "stolen": stolen,
        "megabytes": memory / 1e6,
        "cpu_per_tick": used[0] / (scenario.size * WINDOW * summary["control_rate"]),
        "monitor_load": used[1] / WINDOW,
    }


def cpu_seconds(processes):
    return sum(sum(process.cpu_times()[:2]) for process in processes)


def run_floor(scenario, mode):
    """Return the floor's CPU seconds per process and tick."""
    children = [
        subprocess.Popen(
            [sys.executable, HERE / "floor.py", mode, str(scenario.rate), str(config.index)]
            + [str(j) for j in config.schedule[0]],
            stdout=subprocess.PIPE,
        )
        for config in configure(scenario)
    ]
    try:
        rows = [[[*map(float, c.stdout.readline().split())] for c in children] for _ in range(15)]
    finally:
        for child in children:
            child.terminate()
            child.communicate()
    ticks, heard, cpu = (
        sum(b[k] - a[k] for a, b in zip(rows[4], rows[-1], strict=True)) for k in range(3)
    )
    if heard < 0.8 * ticks:
        sys.exit(f"the floor heard only {heard / ticks:.0%} of its messages")
    return cpu / ticks


def tracking():
    reference = load_scenario(HERE.parent / "test" / "reference" / "six-graphs.yaml")
    cases = {
        "six-graphs": reference,
        **{f"paper, seed {s}": load_scenario(seed=s) for s in range(3)},
    }
    cases["six-graphs, relay"] = replace(reference, propagation="relay")
    print(f"{'':<20}{'Hz':>6}{'MB':>6}{'stolen':>8}{'over exact':>18}{'over distributed':>18}")
    for name, scenario in cases.items():
        live = run_live(scenario)
        exact = simulate(replace(scenario, propagation="consensus"), model="ideal")
        ratios = (
            live["error_integral"] / r.summary["error_integral"]
            for r in (exact, simulate(scenario))
        )
        print(f"{name:<20}{live['control_rate']:>6.1f}{live['megabytes']:>6.0f}", end="")
        print(f"{live['stolen']:>8.0%}", end="")
        print("".join(f"{ratio:>18.2f}" for ratio in ratios), flush=True)


def cpu():
    print(f"{'ten agents':<16}{'Hz':>6}{'stolen':>8}{'ms a tick':>11}", end="")
    print(f"{'over array':>12}{'over bytes':>12}")

    def show(name, rate, stolen, ours, array, raw):
        print(f"{name:<16}{rate:>6.1f}{stolen:>8.0%}{1e3 * ours:>11.2f}", end="")
        print(f"{ours / array:>12.2f}{ours / raw:>12.2f}", flush=True)

    for graph in ("ring", "complete"):
        scenario, rounds = build_scenario(agents=10, graph={"type": graph}, duration=15), []
        for number in range(1, ROUNDS + 1):
            live = run_live(scenario)
            floors = [run_floor(scenario, mode) for mode in ("array", "bytes")]
            rounds.append([live["control_rate"], live["stolen"], live["cpu_per_tick"], *floors])
            show(f"{graph}, {number}", *rounds[-1])
        show(f"{graph}, mean", *map(mean, zip(*rounds, strict=True)))


def scale():
    print(f"{'ring':<8}{'asked':>6}{'Hz':>6}{'stolen':>8}", end="")
    print(f"{'start-up':>10}{'monitor':>9}{'end error':>11}")
    for size, rate in ((30, 20), (40, 10)):
        keys = {"propagation": "relay", "reference": {"timeout": 10}}
        live = run_live(build_scenario(agents=size, rate=rate, duration=20, **keys))
        print(f"{size:<8}{rate:>6}{live['control_rate']:>6.1f}{live['stolen']:>8.0%}", end="")
        print(f"{live['start_up']:>8.0f} s", end="")
        print(f"{live['monitor_load']:>9.0%}{live['final_error']:>11.3f}", flush=True)


def main():
    parts = {part.__name__: part for part in (tracking, cpu, scale)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="|".join(parts))
    os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
    os.environ.setdefault("ROS_DOMAIN_ID", "33")
    for name in parser.parse_args().parts or parts:
        parts[name]()


if __name__ == "__main__":
    main()
