"""A live swarm on Crazyswarm2's simulation server, and its true positions."""

import contextlib
import subprocess
import sys
import time

import numpy as np
from scipy.spatial.distance import pdist

from leader_selection.msg import RunControl
from leader_selection.ros.transport.loop import Mailbox, best_effort, ros_context
from leader_selection.scenario.dump import dump_scenario
from testbed.live.crazyflie_server import STEP, Server, server_arguments

FORMED = 5.0
PATIENCE = 1800.0

ROBOTS = {"preset": "crazyswarm2", "driver": "gazebo"}


class Flight:
    """The server and a live swarm. Simulated time passes only inside `until`."""

    def __init__(self, scenario, folder):
        self.server, self.folder = Server(folder), folder
        self.began = None
        self._controls = Mailbox(self.server.node, RunControl, "/swarm/run", best_effort())
        self._children = []
        (folder / "flight.yaml").write_text(dump_scenario(scenario))
        self.swarm = self.spawn(
            "swarm", folder / "flight.yaml", "--out", folder / "run", "--deadline", PATIENCE
        )

    @property
    def log(self):
        return (self.folder / "log").read_text()

    def spawn(self, *words):
        with (self.folder / "log").open("a") as log:
            command = [sys.executable, "-m", "leader_selection", *map(str, words)]
            self._children.append(subprocess.Popen(command, stdout=log, stderr=log))
        return self._children[-1]

    def run(self, *words):
        """Run a `leader-selection` command, and return its exit status."""
        child = self.spawn(*words)
        self.until(lambda: child.poll() is not None)
        return child.returncode

    def until(self, condition, pause=0.0):
        end = time.monotonic() + PATIENCE
        self.server.step()
        while not condition():
            if time.monotonic() > end:
                raise TimeoutError(self.log)
            time.sleep(pause)
            self.server.step()
            for control in self._controls.take():
                if self.began is None and control.orders.starts:
                    self.began = self.server.time - control.time

    def wait(self, seconds):
        end = self.server.time + seconds
        self.until(lambda: self.server.time >= end)

    def gather(self):
        self.until(lambda: "to take off" in self.log or self.swarm.poll() is not None, pause=0.02)

    def close(self):
        for child in self._children:
            child.terminate()
            child.wait()
        self.server.close()


@contextlib.contextmanager
def flight(scenario, controller, folder):
    arguments = server_arguments(scenario, controller, folder)
    with ros_context(arguments), contextlib.closing(Flight(scenario, folder)) as opened:
        yield opened


def fly(scenario, controller, folder):
    """Return the true positions during the run, by time and drone, and the heights after it."""
    with flight(scenario, controller, folder) as lab:
        lab.gather()
        if lab.run("takeoff"):
            sys.exit(lab.log)
        lab.until(lambda: lab.swarm.poll() is not None)
        if lab.swarm.returncode or lab.began is None:
            sys.exit(lab.log)
        server = lab.server
        lab.until(
            lambda: max(server.heights) < 0.05 or server.time > lab.began + scenario.duration + 7
        )
        times = np.array(server.times) - lab.began
        return np.array(server.positions)[
            (times >= 0) & (times <= scenario.duration)
        ], server.heights


def measure(scenario, positions):
    """Return the formation errors moving and at rest, the least distance, and the last centre."""
    shifts = positions - scenario.offsets
    centres = shifts.mean(axis=1)
    errors = np.sqrt(((shifts - centres[:, None]) ** 2).sum(axis=2).mean(axis=1))
    moving = np.linalg.norm(np.gradient(centres, STEP, axis=0), axis=1) > 0.05
    moving[: round(FORMED / STEP)] = False
    closest = min(pdist(instant).min() for instant in positions)
    return errors[moving].max(initial=0), errors[-round(1 / STEP) :].max(), closest, centres[-1]
