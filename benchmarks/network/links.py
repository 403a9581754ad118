"""Live nodes on virtual computers, with loss and partitions from nftables. Needs root.

Five agents and a base station each get a network namespace. No packet leaves the machine.
docs/network.md explains the tables.
"""

import argparse
import math
import shutil
import signal
import statistics
import sys
import time
from collections.abc import Iterator

import numpy as np

from benchmarks.network.hosts import BenchmarkError, require_tools
from benchmarks.network.run import AGENTS, NoStartError, Run, Setup, running
from leader_selection.errors import InputError, RunError
from leader_selection.ros.availability import require_ros

Rows = Iterator[list[str]]
"""A table's heading, then its rows as they are measured."""

SECONDS = 15.0
LONG_WAIT = 0.1
REMEDIES = {
    "defaults": Setup(),
    "wifi.xml": Setup(profile=True),
    "wifi.xml, ARP": Setup(profile=True, arp=True),
}


def seconds(value: float) -> str:
    return f"{value:.2f}" if math.isfinite(value) else "not seen"


def milliseconds(ages: list[float]) -> str:
    return " / ".join(f"{1e3 * age:.0f}" for age in np.percentile(ages, [50, 99, 100]))


def steady(setup: Setup, length: float = SECONDS) -> tuple[Run, float]:
    """Return a run without faults other than loss, and the share of frames that it lost."""
    with running(setup) as run:
        before = run.hosts.counters()
        run.wait(length)
        after = run.hosts.counters()
    offered, lost, frames = (after[key] - before[key] for key in ("offered", "lost", "topics"))
    states = sum(len(run.ticks(i, run.started, math.inf)) for i in range(AGENTS))
    if frames < states:
        raise BenchmarkError(f"{states} states made {frames} frames: DDS went round the bridge")
    return run, lost / offered


def undisturbed(setup: Setup) -> tuple[Run, float]:
    """Return the steady run that waited least for a core, of up to three. Results play no part."""
    tries = [steady(setup)]
    while len(tries) < 3 and tries[-1][0].longest_wait() > LONG_WAIT:
        tries.append(steady(setup))
    return min(tries, key=lambda result: result[0].longest_wait())


def qos() -> Rows:
    yield [
        *("QoS", "frames lost", "age, ms: median / 99% / worst", "rate, Hz", "error integral"),
        *("hand-overs", "elections", "most leaders: true / monitor", "start-up, s", "CPU wait, ms"),
    ]
    lossless = math.nan
    for loss in (0, 10, 30):
        for name in ("best-effort", "reliable-1", "reliable-10"):
            try:
                run, lost = undisturbed(Setup(qos=name, loss=loss))
            except NoStartError as error:
                yield [name, f"{loss}%", str(error)]
                continue
            span, error = (run.started, run.started + SECONDS), run.error_integral(SECONDS)
            lossless = error if (loss, name) == (0, "best-effort") else lossless
            shown = max((tick.seen.leaders for tick in run.monitor if tick.seen), default=0)
            yield [
                *(name, f"{lost:.1%}", milliseconds(run.ages(*span)), f"{run.rate(*span):.1f}"),
                *(
                    f"{error:.2f} ({error / lossless:.2f}×)",
                    str(run.hand_overs()),
                    str(run.elections()),
                ),
                *(f"{run.most_leaders()} / {shown}", f"{run.start_up:.1f}"),
                f"{1e3 * run.longest_wait():.0f}",
            ]


def start() -> Rows:
    yield ["discovery", "loss", "start-up of each try, s"]
    for name, setup in {
        "multicast": Setup(loss=30),
        "multicast, wifi.xml, ARP": Setup(loss=30, profile=True, arp=True),
        "static peers, wifi.xml, ARP": Setup(loss=30, profile=True, arp=True, multicast=False),
    }.items():
        times = []
        for _ in range(3):
            try:
                run, _ = steady(setup, 2.0)
                times.append(f"{run.start_up:.1f}")
            except NoStartError as error:
                times.append(str(error))
        yield [name, f"{setup.loss}%", ", ".join(times)]


def partition() -> Rows:
    yield [
        *("settings", "cut, s", "to a leader in each part, s", "healed: to one leader, s"),
        *("to all links, s", "longest tick, ms", "elections"),
    ]
    parts = ([0, 1, 2], [3, 4])
    for name, length in [("defaults", 5), *((name, 45) for name in REMEDIES)]:
        with running(REMEDIES[name]) as run:
            run.wait(2.0)
            run.hosts.impair(cut=parts[1])
            cut = time.monotonic()
            run.wait(length)
            healing = time.monotonic()
            run.hosts.impair()
            run.wait(8.0)
        split = max(run.time_to_one_leader(part, cut, healing) for part in parts)
        joined = run.time_to_one_leader(range(AGENTS), healing, math.inf)
        longest = max(t.took for i in range(AGENTS) for t in run.ticks(i, cut, math.inf))
        yield [
            *(name, str(length), seconds(split), seconds(joined)),
            *(seconds(run.time_to_all_links(healing)), f"{1e3 * longest:.0f}"),
            str(run.elections()),
        ]


def unreachable() -> Rows:
    """Three of an agent's four neighbours vanish, and their addresses expire at once."""
    yield ["settings", "longest tick, ms", "rate, Hz", "age, ms: median / 99% / worst", "elections"]
    keys = {"graph": {"type": "complete"}, "selection": {"strategy": "constant"}}
    left = (0, 1)
    for name, remedy in REMEDIES.items():
        with running(Setup(profile=remedy.profile, arp=remedy.arp, keys=keys)) as run:
            run.wait(1.0)
            run.hosts.impair(cut=(2, 3, 4))
            run.hosts.forget_addresses()
            begin = time.monotonic()
            run.wait(10.0)
            span = (begin, time.monotonic())
        longest = max(tick.took for i in left for tick in run.ticks(i, *span))
        yield [
            *(name, f"{1e3 * longest:.0f}", f"{run.rate(*span, left):.1f}"),
            *(milliseconds(run.ages(*span, left)), str(run.elections(left))),
        ]


def sending() -> Rows:
    yield ["send", "frames lost", "frames/s", "error integral", "elections", "neighbours dropped"]
    for loss in (0, 30):
        first = None
        for send in ("every-tick", "on-change"):
            keys = {"propagation": "relay", "network": {"send": send}}
            with running(Setup(loss=loss, profile=True, arp=True, keys=keys)) as run:
                before = run.hosts.counters()["topics"]
                run.wait(SECONDS)
                frames = run.hosts.counters()["topics"] - before
            error = run.error_integral(SECONDS)
            first = first or (frames, error)
            yield [
                *(send, f"{loss}%", f"{frames / SECONDS:.0f} ({frames / first[0]:.2f}×)"),
                *(f"{error:.3f} ({error / first[1]:.2f}×)", str(run.elections())),
                str(run.neighbours_dropped(run.started + 1.0, run.started + SECONDS)),
            ]


def clocks() -> Rows:
    if shutil.which("faketime") is None:
        raise BenchmarkError("the table `clocks` needs the package faketime; install it")
    yield ["wall clocks, s", "age, ms: median / 99% / worst", "error integral", "elections"]
    alike = math.nan
    for skews in ({}, {1: 7, 3: -5}):
        run, _ = steady(Setup(skews=skews))
        offsets = [statistics.median(tick.wall - tick.at for tick in log) for log in run.agents]
        error = run.error_integral(SECONDS)
        alike = alike if skews else error
        yield [
            " ".join(f"{round(offset - offsets[0]):+}" for offset in offsets),
            milliseconds(run.ages(run.started, run.started + SECONDS)),
            *(f"{error / alike:.2f}", str(run.elections())),
        ]


TABLES = {table.__name__: table for table in (qos, start, partition, unreachable, sending, clocks)}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="*", help=f"of {', '.join(TABLES)}; default: all")
    names = parser.parse_args().tables or list(TABLES)
    if unknown := [name for name in names if name not in TABLES]:
        parser.error(f"there is no table {unknown[0]!r}; choose from {', '.join(TABLES)}")
    for number in (signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, signal.default_int_handler)
    try:
        require_tools()
        require_ros()
        for name in names:
            rows = TABLES[name]()
            heading = next(rows)
            print(f"\n{name}\n| {' | '.join(heading)} |\n|{' --- |' * len(heading)}", flush=True)
            for row in rows:
                print(f"| {' | '.join(row)} |", flush=True)
    except (BenchmarkError, InputError, RunError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    return 0


if __name__ == "__main__":
    sys.exit(main())
