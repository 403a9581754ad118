"""One `leader-selection swarm` of real processes, and what it cost."""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil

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


def run_live(text, *options, python=sys.executable, window=WINDOW, beside=()):
    """Run the scenario `text`. Return its summary, with memory and CPU over a window of the run.

    The CPU of the processes `beside` it is taken over the same window.
    """
    # With these, another installation would load this one's libraries.
    unset = ("_ROS_WHEELS_BOOTSTRAP_COMPLETE", "LD_LIBRARY_PATH")
    environment = {
        k: v for k, v in os.environ.items() if k not in unset or python == sys.executable
    }
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "in.yaml").write_text(text, encoding="utf-8")
        words = [python, "-m", "leader_selection", "swarm", "in.yaml", "--json", *map(str, options)]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        began = time.monotonic()
        with subprocess.Popen(ISOLATED + words, cwd=folder, env=environment, **pipes) as swarm:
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
            groups = agents, [monitor], [psutil.Process(other.pid) for other in beside]
            before = [cpu_seconds(group) for group in groups]
            time.sleep(window)
            used = [cpu_seconds(group) - b for group, b in zip(groups, before, strict=True)]
            memory = {node: node.memory_full_info() for node in nodes}
            summary = json.loads(swarm.communicate()[0])
            stolen = psutil.cpu_times_percent().steal / 100
    return {
        **summary,
        "start_up": start_up,
        "stolen": stolen,
        "processes": len(agents),
        "agents_megabytes": sum(memory[agent].rss for agent in agents) / 1e6,
        "megabytes": sum(use.rss for use in memory.values()) / 1e6,
        "shared_out_megabytes": sum(use.pss for use in memory.values()) / 1e6,
        "cpu_per_tick": used[0] / (summary["agents"] * window * summary["control_rate"]),
        "monitor_load": used[1] / window,
        "load_beside": used[2] / window,
    }


def cpu_seconds(processes):
    return sum(sum(process.cpu_times()[:2]) for process in processes)
