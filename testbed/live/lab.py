"""Real node processes over real DDS, and a probe that listens to them."""

import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
from diagnostic_msgs.msg import DiagnosticArray

from leader_selection import build_scenario
from leader_selection.msg import SwarmError
from leader_selection.protocol.messages import State
from leader_selection.protocol.screening import Drops
from leader_selection.ros.processes.plan import prepare_folder, swarm_processes
from leader_selection.ros.transport import topics
from leader_selection.ros.transport.loop import Mailbox, best_effort

PROBE_PROFILE = Path(__file__).with_name("probe.xml")
PATIENCE = 60.0
"""Seconds that any one wait may take. Only a failure ever takes them."""

SMALL = {
    "agents": 4,
    "dimension": 2,
    "duration": None,
    "rate": 40,
    "reference": {"velocities": [[0.5, 0.0]]},
    "network": {"timeout": 1.0},  # So that a busy machine is not taken for a crash.
}


def command(*words):
    return [sys.executable, "-m", "leader_selection", *map(str, words)]


class Lab:
    """Starts the processes of one scenario one by one, and waits for what they should do."""

    def __init__(self, probe, folder):
        self.probe, self.folder = probe, folder
        self.children, self.hooks = {}, []
        self.states, self.history, self.diagnostics = {}, [], {}
        self._all = []
        self._diagnostics = Mailbox(probe, DiagnosticArray, "/diagnostics", best_effort(10))
        self._receivers = []

    def prepare(self, deadline=PATIENCE, count=None, **keys):
        self.scenario = build_scenario(**{**SMALL, **keys})
        file = prepare_folder(self.scenario, self.folder / "out")
        processes = swarm_processes(self.scenario, file, deadline, count=count)
        self.processes = {process.label: process for process in processes}
        self.listen(self.scenario.namespaces)

    def listen(self, namespaces):
        self._receivers = [
            topics.Receiver(self.probe, State, topics.state_topic(name), Drops(), 200)
            for name in namespaces
        ]

    def start(self, *labels, but=()):
        for label in labels or [label for label in self.processes if label not in but]:
            self.spawn(label, self.processes[label].command())

    def spawn(self, label, words, **options):
        with (self.folder / f"{len(self._all)}.log").open("w") as log:
            options = {"stdout": log, "stderr": log, **options}
            self.children[label] = child = subprocess.Popen(
                words, start_new_session=True, **options
            )
        self._all.append(child)
        return child

    def run(self, *words):
        """Run a `leader-selection` command, while the robots of `hooks` go on."""
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
        child = self.spawn("operator", command(*words), **pipes)
        return self.ended("operator"), child.communicate()[0]

    def call(self, kind, service, request):
        """Call a service. The call is repeated, as an answer is lost on a path not yet matched."""
        client, calls, due = self.probe.create_client(kind, service), [], 0.0

        def answered():
            nonlocal due
            if done := [call for call in calls if call.done()]:
                return done[0]
            if time.monotonic() > due and client.service_is_ready():
                calls.append(client.call_async(request))
                due = time.monotonic() + 5.0
            return None

        return self.until(answered, f"{service} answers").result()

    def ended(self, label):
        self.until(lambda: self.children[label].poll() is not None, f"{label} ends")
        return self.children[label].returncode

    def until(self, condition, what):
        end = time.monotonic() + PATIENCE
        while True:
            self._poll()
            if result := condition():
                return result
            assert time.monotonic() < end, f"never: {what}\n{self.diagnostics}\n{self.logs()}"
            time.sleep(0.02)

    def all_agents(self, condition, what, but=()):
        """Wait until `condition` holds for a fresh state of every agent."""
        wanted = [i for i in range(len(self._receivers)) if i not in but]
        self._poll()
        self.states.clear()
        self.until(
            lambda: all(i in self.states and condition(self.states[i]) for i in wanted), what
        )

    def run_time(self, seconds, but=()):
        self.all_agents(lambda state: state.time >= seconds, f"the run reaches {seconds} s", but)

    def sampled(self, seconds):
        """Wait until the monitor has recorded that run time. It may hear the agents after us."""
        errors = Mailbox(self.probe, SwarmError, "/swarm/error", best_effort())
        self.until(
            lambda: any(error.time >= seconds for error in errors.take()),
            f"the monitor reaches {seconds} s",
        )

    def discovered(self, *nodes):
        """Wait until the probe knows these nodes by name, which can be seconds after their data."""

        def names():
            return {f"{home}/{name}" for name, home in self.probe.get_node_names_and_namespaces()}

        self.until(lambda: names() >= set(nodes), f"{nodes} are discovered")

    def subscribers(self, topic, awaited):
        """Return all who read `topic`, but the probe, once the `awaited` are known to."""

        def names():
            found = self.probe.get_subscriptions_info_by_topic(topic)
            return {f"{s.node_namespace}/{s.node_name}" for s in found} - {"/tests/probe"}

        self.until(lambda: names() >= awaited, f"{awaited} read {topic}")
        return names()

    def diagnosed(self, subject, text):
        self.until(lambda: text in self.diagnostics.get(subject, ""), f"{subject}: {text}")
        return self.diagnostics[subject]

    def logs(self):
        return "".join(file.read_text() for file in sorted(self.folder.glob("*.log")))

    def close(self):
        for child in self._all:
            if child.poll() is None:
                child.terminate()
                child.send_signal(signal.SIGCONT)
        nodes = [psutil.Process(child.pid) for child in self._all if child.poll() is None]
        _, stubborn = psutil.wait_procs(nodes, timeout=PATIENCE)
        for node in stubborn:
            node.kill()
        assert not stubborn, "they did not end when asked"

    def _poll(self):
        for hook in self.hooks:
            hook()
        for receiver in self._receivers:
            for state in receiver.take():
                self.states[state.sender] = state
                self.history.append(state)
        for array in self._diagnostics.take():
            self.diagnostics |= {status.hardware_id: status.message for status in array.status}
