"""Live swarms of real processes over DDS, on this machine. Run it on an otherwise idle one.

python -m benchmarks.live.swarm [tracking] [cpu] [cpu_together] [scale] [start_up]
    [--release PYTHON] [--rounds N] [--agents N] [--avoid]

Each swarm runs in a network namespace of its own, through `unshare`. PYTHON is the interpreter of
an installation of the release to compare with. `stolen` is the share of the time for which a
virtual machine's host withheld the cores.
"""

import argparse
import contextlib
import json
import os
import subprocess
import sys
from dataclasses import replace
from statistics import mean

from benchmarks.live.run import run_live
from leader_selection import build_scenario, load_scenario, simulate
from leader_selection.protocol.config import configure
from leader_selection.scenario.dump import dump_scenario
from testbed.swarms import REFERENCE

FLOOR = [sys.executable, "-m", "benchmarks.live.floor"]
AVOIDING = {
    "dimension": 2,
    "start": {"spread": 0.1},
    "reference": {"velocities": [[0.3, 0.0]], "timeout": 20},
    "safety": {"avoid_collisions": True},
}


@contextlib.contextmanager
def floor(scenario, mode, *, watched=False):
    """Start the floor's processes. Each prints its totals after every hundred ticks.

    If `watched`, one more hears them all, as the monitor does the agents. Neither is counted.
    """
    heard = [config.schedule[0] for config in configure(scenario)]
    if watched:
        heard.append(range(scenario.size))
    children = [
        subprocess.Popen(
            [*FLOOR, mode, *map(str, (scenario.rate, index, *others))],
            stdout=subprocess.PIPE,
        )
        for index, others in enumerate(heard)
    ]
    try:
        yield children[: scenario.size]
    finally:
        for child in children:
            child.terminate()
            child.communicate()


def read_floor(children, lines):
    """Return the floor's CPU seconds per process and tick, over its next `lines`."""
    rows = [[[*map(float, c.stdout.readline().split())] for c in children] for _ in range(lines)]
    ticks, heard, cpu = (
        sum(b[k] - a[k] for a, b in zip(rows[4], rows[-1], strict=True)) for k in range(3)
    )
    if heard < 0.8 * ticks:
        sys.exit(f"the floor heard only {heard / ticks:.0%} of its messages")
    return cpu / ticks


def run_floor(scenario, mode):
    with floor(scenario, mode) as children:
        return read_floor(children, 15)


def tracking(_):
    reference = load_scenario(REFERENCE / "six-graphs.yaml")
    cases = {
        "six-graphs": reference,
        **{f"paper, seed {s}": load_scenario(seed=s) for s in range(3)},
    }
    cases["six-graphs, relay"] = replace(reference, propagation="relay")
    print(f"{'':<20}{'Hz':>6}{'MB':>6}{'stolen':>8}{'over exact':>18}{'over distributed':>18}")
    for name, scenario in cases.items():
        live = run_live(dump_scenario(scenario))
        exact = simulate(replace(scenario, propagation="consensus"), model="ideal")
        ratios = (
            live["error_integral"] / r.summary["error_integral"]
            for r in (exact, simulate(scenario))
        )
        megabytes = live["agents_megabytes"] / live["processes"]
        print(f"{name:<20}{live['control_rate']:>6.1f}{megabytes:>6.0f}", end="")
        print(f"{live['stolen']:>8.0%}", end="")
        print("".join(f"{ratio:>18.2f}" for ratio in ratios), flush=True)


def cpu(options):
    print(f"{'ten agents':<16}{'Hz':>6}{'stolen':>8}{'ms a tick':>11}", end="")
    print(f"{'over array':>12}{'over bytes':>12}", end="")
    print(f"{'over release':>14}" * bool(options.release))

    def show(name, rate, stolen, ours, array, raw, *release):
        print(f"{name:<16}{rate:>6.1f}{stolen:>8.0%}{1e3 * ours:>11.2f}", end="")
        print(f"{ours / array:>12.2f}{ours / raw:>12.2f}", end="")
        print("".join(f"{ours / theirs:>14.2f}" for theirs in release), flush=True)

    for graph in options.graphs:
        keys = {"agents": 10, "graph": {"type": graph}, "duration": 15}
        scenario, text, rounds = build_scenario(**keys), json.dumps(keys), []
        for number in range(1, options.rounds + 1):
            live = run_live(text)
            others = [run_floor(scenario, mode) for mode in ("array", "bytes")]
            if options.release:
                others.append(run_live(text, python=options.release)["cpu_per_tick"])
            rounds.append([live["control_rate"], live["stolen"], live["cpu_per_tick"], *others])
            show(f"{graph}, {number}", *rounds[-1])
        show(f"{graph}, mean", *map(mean, zip(*rounds, strict=True)))


def cpu_together(options):
    """The swarm and the floor at the same time, so that a drift in the machine's speed cancels."""
    keys = {"agents": 10, "graph": {"type": "ring"}, "duration": 15}
    scenario = build_scenario(**keys)
    cases = {"now": (sys.executable, False), "watched": (sys.executable, True)}
    cases |= {"release": (options.release, False)} if options.release else {}
    rounds = {name: [] for name in cases}
    print(f"{'ring':<16}{'Hz':>6}{'stolen':>8}{'ms a tick':>11}{'over array':>12}")

    def show(name, rate, stolen, ours, array):
        print(f"{name:<16}{rate:>6.1f}{stolen:>8.0%}{1e3 * ours:>11.2f}", end="")
        print(f"{ours / array:>12.2f}", flush=True)

    for number in range(1, options.rounds + 1):
        for name, (python, watched) in cases.items():
            with floor(scenario, "array", watched=watched) as children:
                read_floor(children, 6)
                live = run_live(json.dumps(keys), python=python, beside=children)
            array = live["load_beside"] / (scenario.size * scenario.rate)
            rounds[name].append([live["control_rate"], live["stolen"], live["cpu_per_tick"], array])
            show(f"{name}, {number}", *rounds[name][-1])
    for name, rows in rounds.items():
        show(f"{name}, mean", *map(mean, zip(*rows, strict=True)))


def scale(options):
    """Many agents in two processes, against ten in a process each."""
    columns = {
        "control_rate": "Hz",
        "start_up": "start-up, s",
        "megabytes": "RSS, MB",
        "shared_out_megabytes": "PSS, MB",
        "monitor_load": "monitor",
        "final_formation_error": "end error, m",
        "stolen": "stolen",
    }
    print(f"{'ring, 20 Hz':<16}" + "".join(f"{title:>13}" for title in columns.values()))
    rows = {(10, 10): [], (options.agents, 2): []}
    keys = {"propagation": "relay", "reference": {"timeout": 20}}
    keys |= AVOIDING if options.avoid else {}

    def show(name, values):
        print(f"{name:<16}" + "".join(f"{value:>13.2f}" for value in values), flush=True)

    for _ in range(options.rounds):
        for (size, count), row in rows.items():
            text = dump_scenario(build_scenario(agents=size, rate=20, duration=15, **keys))
            live = run_live(text, "--processes", count)
            row.append([live[column] for column in columns])
            show(f"{size} in {count}", row[-1])
    few, many = ([*map(mean, zip(*row, strict=True))] for row in rows.values())
    show(f"{options.agents} over 10", [a / b for a, b in zip(many[:4], few, strict=False)])


def start_up(options):
    """The wait for ten agents in a process each, against the release's."""
    if options.release is None:
        print("start_up needs --release")
        return
    waits = {options.release: [], sys.executable: []}
    print(f"{'start-up, s':<14}{'release':>9}{'now':>9}{'ratio':>9}")

    def show(name, release, now):
        print(f"{name:<14}{release:>9.2f}{now:>9.2f}{now / release:>9.2f}", flush=True)

    for number in range(options.rounds + 1):  # The first fills the caches, and does not count.
        for python, seconds in waits.items():
            live = run_live("{agents: 10, duration: 2}", python=python, window=0.1)
            seconds.append(live["start_up"])
        show(number or "warm-up", *(seconds[-1] for seconds in waits.values()))
    show("mean", *(mean(seconds[1:]) for seconds in waits.values()))


def main():
    parts = {part.__name__: part for part in (tracking, cpu, cpu_together, scale, start_up)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="|".join(parts))
    parser.add_argument("--release", metavar="PYTHON")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--graphs", nargs="+", default=["ring", "complete"], help="for cpu")
    parser.add_argument("--agents", type=int, default=150, help="for scale")
    parser.add_argument("--avoid", action="store_true", help="for scale: they avoid each other")
    options = parser.parse_args()
    os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
    os.environ.setdefault("ROS_DOMAIN_ID", "33")
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    for name in options.parts or parts:
        parts[name](options)


if __name__ == "__main__":
    main()
