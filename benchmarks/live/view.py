"""The live page in headless Chromium, on the swarm's own cores. Run it on an idle machine.

python -m benchmarks.live.view [stop] [rate] [hundred] [--rounds N]

stop     from a click on Stop until the last agent has commanded zero
rate     the paper's swarm with the page open, over the same without
hundred  a hundred agents unwatched, with the page open, and with all that the monitor shows read
"""

import argparse
import contextlib
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import mean, median

import psutil
from diagnostic_msgs.msg import DiagnosticArray
from std_msgs.msg import String
from visualization_msgs.msg import MarkerArray

from leader_selection import build_scenario, load_scenario, open_run
from leader_selection.msg import State, SwarmError
from leader_selection.ros.transport import topics
from leader_selection.ros.transport.loop import Mailbox, TickingNode, best_effort, ros_context
from leader_selection.ros.transport.middleware import node_environment
from leader_selection.scenario.dump import dump_scenario
from testbed.page.browsing import chromium, expect, order, tab

COMMAND = [sys.executable, "-m", "leader_selection"]
HUNDRED = {"agents": 100, "rate": 20, "propagation": "relay", "reference": {"timeout": 10}}
WINDOW = 10.0
SHOWN = {
    "markers": (MarkerArray, "/swarm/markers"),
    "diagnostics": (DiagnosticArray, "/diagnostics"),
    "error": (SwarmError, "/swarm/error"),
    "snapshots": (String, topics.VIEW_SNAPSHOT),
}


@contextlib.contextmanager
def open_page():
    """Yield a laptop's tab on the live page, the page's server, and the browser's processes."""
    words = [*COMMAND, "view", "--port", "0"]
    with subprocess.Popen(words, stdout=subprocess.PIPE, text=True) as server:
        try:
            address = server.stdout.readline().split()[-1]
            with chromium() as browser, tab(browser, address, 1366, 768) as page:
                expect(page.locator("#phase")).to_have_text("no data")
                others = psutil.Process().children(recursive=True)
                processes = [p for p in others if "chrom" in p.name()]
                level_priorities(processes)
                yield page, psutil.Process(server.pid), processes
        finally:
            server.terminate()


def level_priorities(processes):
    """Chromium puts its drawing before the swarm where it may, as under root. Undo that."""
    ours = os.getpriority(os.PRIO_PROCESS, 0)
    for process in processes:
        for thread in process.threads():
            with contextlib.suppress(ProcessLookupError):
                if os.getpriority(os.PRIO_PROCESS, thread.id) < ours:
                    os.setpriority(os.PRIO_PROCESS, thread.id, ours)


@contextlib.contextmanager
def running(scenario):
    """Yield the monitor's process once the swarm runs, and a dict that gets the summary."""
    with tempfile.TemporaryDirectory() as folder:
        file, out, summary = Path(folder, "in.yaml"), Path(folder, "out"), {}
        file.write_text(dump_scenario(scenario), encoding="utf-8")
        words = [*COMMAND, "swarm", file, "--out", out, "--json"]
        with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as swarm:
            try:
                said = b""
                for line in swarm.stderr:
                    if line.startswith(b"running  t "):
                        break
                    said += line
                else:
                    sys.exit(f"the swarm did not start:\n{said.decode()}")
                nodes = psutil.Process(swarm.pid).children()
                yield next(node for node in nodes if "monitor" in node.cmdline()), summary
            finally:
                swarm.terminate()
            summary |= json.loads(swarm.communicate()[0])
        summary["heard"] = open_run(out).alive[round(scenario.rate) :].mean()


def loads(*groups, window=WINDOW):
    """Return the share of a core that each group of processes takes, over the next `window`."""

    def seconds():
        return [sum(sum(p.cpu_times()[:2]) for p in group if p.is_running()) for group in groups]

    before = seconds()
    time.sleep(window)
    return [(b - a) / window for a, b in zip(before, seconds(), strict=True)]


@contextlib.contextmanager
def subscribed(probe, wanted, **options):
    mailboxes = [Mailbox(probe, *pair, best_effort(1000), **options) for pair in wanted]
    yield mailboxes
    for mailbox in mailboxes:
        probe.destroy_subscription(mailbox.subscription)


def stop_delay(page, mailboxes):
    """Press Stop, and return the seconds until the last agent sent a state that commands zero."""
    expect(page.locator("#phase")).to_have_text("running")
    page.locator("#stop").hover()
    time.sleep(0.5)
    if not all(states and states[-1].velocity.any() for states in map(Mailbox.take, mailboxes)):
        sys.exit("a robot does not move, so there is nothing to stop")
    pressed = time.time()  # Before the browser has the click.
    page.mouse.down()
    time.sleep(0.8)
    page.mouse.up()
    zeros = []
    for mailbox in mailboxes:
        sent = [(info["source_timestamp"], s) for s, info in iter(mailbox.take_one, None)]
        zeros.append(min(stamp for stamp, state in sent if not state.velocity.any()))
    order(page, "Release", "released")
    return 1e-9 * max(zeros) - pressed


def stop(probe, rounds):
    print(f"{'click on Stop to zero':<24}{'clicks':>7}{'median':>9}{'worst':>9}{'in ticks':>10}")
    cases = {"paper": load_scenario("paper", duration=600)}
    cases["hundred"] = build_scenario(**HUNDRED, duration=600)
    for name, scenario in cases.items():
        # Of a large swarm, some of each process: to read all would slow it.
        read = scenario.namespaces[:: -max(1, scenario.size // 10)]
        wanted = [(State, topics.state_topic(namespace)) for namespace in read]
        with open_page() as (page, *_), running(scenario), subscribed(probe, wanted) as mailboxes:
            time.sleep(2.0)
            delays = [stop_delay(page, mailboxes) for _ in range(4 * rounds)]
        print(f"{name:<24}{len(delays):>7}{median(delays):>7.3f} s{max(delays):>7.3f} s", end="")
        print(f"{max(delays) * scenario.rate:>10.1f}", flush=True)


def rate(_, rounds):
    print(f"{'paper':<8}{'Hz alone':>10}{'Hz with':>9}{'ratio':>8}{'server':>8}{'browser':>9}")
    scenario, rows = load_scenario("paper"), []
    rest = scenario.duration - 2.0  # The first status line may come that late.
    for number in range(1, rounds + 1):
        with running(scenario) as (_, alone):
            time.sleep(rest)
        with open_page() as (page, server, browser), running(scenario) as (_, watched):
            used = loads([server], browser, window=rest)
            expect(page.locator("#heard")).to_have_text("10 of 10")
        rows.append([alone["control_rate"], watched["control_rate"], *used])
        show_rate(number, *rows[-1])
    show_rate("mean", *map(mean, zip(*rows, strict=True)))


def show_rate(name, alone, watched, server, browser):
    print(f"{name:<8}{alone:>10.1f}{watched:>9.1f}{watched / alone:>8.3f}", end="")
    print(f"{server:>8.0%}{browser:>9.0%}", flush=True)


def hundred(probe, _):
    print(f"{'hundred':<12}{'Hz':>6}{'heard':>8}{'monitor':>9}{'server':>8}{'browser':>9}")
    scenario = build_scenario(**HUNDRED, duration=600)
    for name in ("unwatched", "page", "everything"):
        with contextlib.ExitStack() as stack:
            page, server, browser = None, [], []
            if name != "unwatched":
                page, *server, browser = stack.enter_context(open_page())
            wanted = SHOWN if name == "everything" else {}
            mailboxes = stack.enter_context(subscribed(probe, wanted.values(), raw=True))
            monitor, summary = stack.enter_context(running(scenario))
            for mailbox in mailboxes:
                mailbox.take()
            used = loads([monitor], server, browser)
            rates = [len(mailbox.take()) / WINDOW for mailbox in mailboxes]
            notes = [f"{topic} {hz:.1f} Hz" for topic, hz in zip(wanted, rates, strict=True)]
            if page:
                notes.append(f"the page is {page_lag(probe, page):.2f} s behind")
        print(f"{name:<12}{summary['control_rate']:>6.1f}{summary['heard']:>8.1%}", end="")
        print(f"{used[0]:>9.0%}{used[1]:>8.0%}{used[2]:>9.0%}  {', '.join(notes)}", flush=True)


def page_lag(probe, page):
    """Return by how much the time on the page is behind an agent's, on average."""
    lags = []
    with subscribed(probe, [(State, topics.state_topic("agent_0"))]) as (states,):
        for _ in range(20):
            time.sleep(0.23)
            shown = float(page.locator("#time").inner_text().split()[0])
            lags += [state.time - shown for state in states.take()[-1:]]
    return mean(lags)


def main():
    parts = {part.__name__: part for part in (stop, rate, hundred)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="|".join(parts))
    parser.add_argument("--rounds", type=int, default=3)
    arguments = parser.parse_args()
    os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
    os.environ.setdefault("ROS_DOMAIN_ID", "33")
    os.environ.update(node_environment(os.environ))
    with ros_context([]), TickingNode("probe", "benchmark") as probe:
        for name in arguments.parts or parts:
            parts[name](probe, arguments.rounds)


if __name__ == "__main__":
    main()
