"""One live run on virtual computers for links.py, and what its nodes' logs show."""

import bisect
import contextlib
import itertools
import math
import os
import pickle
import subprocess
import sys
import tempfile
import time
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from benchmarks.network.hosts import BenchmarkError, Hosts, address
from leader_selection import build_scenario
from leader_selection.report.errors import measure
from leader_selection.resources import config_directory
from leader_selection.ros.nodes.observer import Observer
from leader_selection.ros.processes.plan import Process, prepare_folder, swarm_processes

AGENTS = 5
BASE = AGENTS
"""The host of the master and the monitor. Agent i is on host i."""

DEADLINE = 60.0
SCENARIO = {
    "agents": AGENTS,
    "dimension": 2,
    "duration": None,
    "rate": 50,
    "formation": {"shape": "circle", "radius": 5.0},
}
ARP = {"unres_qlen_bytes": 4096, "retrans_time_ms": 100}
"""The settings that docs/network.md recommends."""


class NoStartError(BenchmarkError):
    """The nodes did not all meet before the deadline."""


@dataclass(frozen=True)
class Setup:
    qos: str = "best-effort"
    loss: int = 0
    """Percent of the frames, from before the nodes start."""
    profile: bool = False
    """Whether to use config/wifi.xml."""
    arp: bool = False
    multicast: bool = True
    """If not, the bridge drops it, and the hosts are named in ROS_STATIC_PEERS."""
    skews: Mapping[int, int] = field(default_factory=dict)
    """Seconds by which a host's wall clock and monotonic clock are ahead."""
    keys: Mapping[str, Any] = field(default_factory=dict)


class Tick(NamedTuple):
    at: float
    took: float
    wall: float
    waited: float
    """Seconds for which the node has waited for a core so far."""
    seen: Any
    """An agent's state and its neighbours' last sequence numbers; a reference; or a sample."""


class Run:
    """Drive it inside `running`, and read its results afterwards."""

    def __init__(self, setup: Setup, hosts: Hosts, folder: Path) -> None:
        self.hosts, self._setup, self._folder = hosts, setup, folder
        self.scenario = build_scenario(**{**SCENARIO, **setup.keys})
        self.nodes: dict[str, subprocess.Popen[bytes]] = {}

    def start(self) -> None:
        self.hosts.impair(self._setup.loss, multicast=self._setup.multicast)
        for host in range(self.hosts.count if self._setup.arp else 0):
            self.hosts.tune_arp(host, **ARP)
        file = prepare_folder(self.scenario, self._folder / "out")
        for process in swarm_processes(self.scenario, file, 2 * DEADLINE):
            self._start_node(process)
        end = time.monotonic() + DEADLINE
        while not (self._folder / "started").exists():
            if time.monotonic() > end:
                last_words = (self._folder / "master.txt").read_text().strip().split("]: ")[-1]
                raise NoStartError(f"no start in {DEADLINE:g} s; {last_words}")
            self.wait(0.05)

    def wait(self, seconds: float) -> None:
        time.sleep(seconds)
        for name, node in self.nodes.items():
            if node.poll() is not None:
                raise BenchmarkError(f"{name} ended:\n{(self._folder / f'{name}.txt').read_text()}")

    def read_logs(self) -> None:
        self.master, self.monitor = self._read("master"), self._read("monitor")
        self.agents = [self._read(str(i)) for i in range(AGENTS)]
        self.started = next(tick.at for tick in self.master if tick.seen.number)
        last_up = max(log[0].at for log in (self.master, self.monitor, *self.agents))
        self.start_up = self.started - last_up

    def ages(self, begin: float, end: float, among: Collection[int] = range(AGENTS)) -> list[float]:
        """Return, for each tick and neighbour, the time since that made its newest heard state."""
        return [
            tick.at - self.agents[sender][sequence].at
            for i in among
            for tick in self.ticks(i, begin, end)
            for sender, sequence in tick.seen[1].items()
            if sender in among and sequence < len(self.agents[sender])
        ]

    def ticks(self, agent: int, begin: float, end: float) -> list[Tick]:
        return [tick for tick in self.agents[agent] if begin <= tick.at < end]

    def rate(self, begin: float, end: float, among: Collection[int] = range(AGENTS)) -> float:
        return min(len(self.ticks(i, begin, end)) for i in among) / (end - begin)

    def longest_wait(self) -> float:
        """Return the most that a tick waited for a core: the machine's doing, not the network's."""
        logs = (self.ticks(i, self.started, math.inf) for i in range(AGENTS))
        return max(b.waited - a.waited for log in logs for a, b in itertools.pairwise(log))

    def hand_overs(self) -> int:
        claims = {tick.seen[0].claim[:3] for log in self.agents for tick in log}
        return sum(term > 0 for _, _, term in claims)

    def elections(self, among: Collection[int] = range(AGENTS)) -> int:
        claims = {tick.seen[0].claim.line for i in among for tick in self.agents[i]}
        return sum(epoch > 1 for epoch, _ in claims)

    def neighbours_dropped(self, begin: float, end: float) -> int:
        """Return how often an agent went on with fewer neighbours than on the tick before."""
        ticks = (itertools.pairwise(self.ticks(i, begin, end)) for i in range(AGENTS))
        return sum(b.seen[0].degree < a.seen[0].degree for a, b in itertools.chain(*ticks))

    def error_integral(self, seconds: float) -> float:
        """Return the integral up to `seconds`, as a monitor that lost nothing would take it.

        The first reference period is left out. The exact rule keeps a poor leader through it, and
        any disturbance may dislodge that leader, which would make bad links look good.
        """
        scenario, observer, samples = self.scenario, Observer(self.scenario), []
        ticks = sorted((t for log in (self.master, *self.agents) for t in log), key=lambda t: t.at)
        for tick in ticks:
            if len(tick.seen) == 2:
                observer.hear(tick.seen[0])
            elif tick.seen.number:
                observer.hear_reference(tick.seen)
                samples += observer.samples(min(tick.seen.renewed - 1.0, seconds))
        samples += observer.samples(seconds)
        counted = (sample for sample in samples if sample.time >= scenario.reference.period)
        return sum(measure(sample, scenario.gains.k_n).total for sample in counted) / scenario.rate

    def moments(self, part: Collection[int], begin: float, end: float) -> Iterator[tuple]:
        """Yield the time and the part's newest states, at each tick of any of its agents.

        A tick in which an agent leads counts from its end: the hand-over may have come during it.
        """
        times = {i: [t.at + t.took * t.seen[0].leading for t in self.agents[i]] for i in part}
        for at in sorted(t for t in itertools.chain(*times.values()) if begin <= t < end):
            newest = {i: max(bisect.bisect(times[i], at) - 1, 0) for i in part}
            yield at, [self.agents[i][k].seen[0] for i, k in newest.items()]

    def most_leaders(self) -> int:
        moments = self.moments(range(AGENTS), self.started, math.inf)
        return max(sum(state.leading for state in states) for _, states in moments)

    def time_to_one_leader(self, part: Collection[int], begin: float, end: float) -> float:
        """Return the time until all of `part` follow one line of claims, and one of them leads.

        It must last until `end`, but for the gaps of hand-overs within the part.
        """
        since = math.inf
        for at, states in self.moments(part, begin, end):
            leaders = sum(state.leading for state in states)
            agreed = len({state.claim.line for state in states}) == 1
            if not agreed or leaders > 1 or max(s.claim for s in states).leader not in part:
                since = math.inf
            elif leaders:
                since = min(since, at)
        return since - begin

    def time_to_all_links(self, begin: float) -> float:
        """Return the time until each agent has heard from each neighbour a state made since."""
        made = [sum(tick.at < begin for tick in log) for log in self.agents]
        whole = (
            (t.at for t in log if all(k >= made[i] for i, k in t.seen[1].items()) and t.at > begin)
            for log in self.agents
        )
        return max(next(times, math.inf) for times in whole) - begin

    def _start_node(self, process: Process) -> None:
        setup, agent = self._setup, process.node == "agent"
        host = self.scenario.namespaces.index(process.title) if agent else BASE
        name, skew = str(host) if agent else process.node, setup.skews.get(host, 0)
        foreign = ("ROS_STATIC", "ROS_LOCALHOST", "ROS_DISCOVERY", "FASTDDS", "FASTRTPS")
        environment = {k: v for k, v in os.environ.items() if not k.startswith(foreign)}
        environment |= {
            "RMW_IMPLEMENTATION": "rmw_fastrtps_cpp",
            "ROS_DOMAIN_ID": "26",
            "ROS_LOG_DIR": str(self._folder),
            "ROS_AUTOMATIC_DISCOVERY_RANGE": "SUBNET" if setup.multicast else "LOCALHOST",
        }
        if not setup.multicast:
            environment["ROS_STATIC_PEERS"] = ";".join(map(address, range(AGENTS + 1)))
        if setup.profile:
            environment["FASTRTPS_DEFAULT_PROFILES_FILE"] = str(config_directory() / "wifi.xml")
        words = [sys.executable, "-m", "benchmarks.network.node"]
        words += [str(self._folder / f"{name}.log"), setup.qos, str(skew)]
        words += [process.node, *process.arguments]
        if skew:
            library = self.hosts.run(host, ["faketime", "-f", "+0", "printenv", "LD_PRELOAD"])
            wall = [f"LD_PRELOAD={library.strip()}", f"FAKETIME={skew:+}", "DONT_FAKE_MONOTONIC=1"]
            words = ["unshare", "--time", f"--monotonic={skew}", "env", *wall, *words]
        with (self._folder / f"{name}.txt").open("w") as output:
            self.nodes[name] = self.hosts.start(
                host, words, env=environment, stdout=output, stderr=output
            )

    def _read(self, name: str) -> list[Tick]:
        ticks = []
        cut_short = contextlib.suppress(EOFError, pickle.UnpicklingError)
        with (self._folder / f"{name}.log").open("rb") as log, cut_short:
            while True:
                ticks.append(Tick(*pickle.load(log)))
        return ticks


@contextlib.contextmanager
def running(setup: Setup) -> Iterator[Run]:
    """Yield a run that has just started. On leaving, end it and read its logs."""
    with tempfile.TemporaryDirectory(prefix="leader-selection-network-") as folder:
        with Hosts(AGENTS + 1) as hosts:
            run = Run(setup, hosts, Path(folder))
            run.start()
            yield run
        run.read_logs()
