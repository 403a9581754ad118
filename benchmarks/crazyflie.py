"""Four drones on the Crazyflie firmware's controllers, over DDS, judged by their true positions.

Usage: python benchmarks/crazyflie.py [waypoints] [crossing] [calibrate] [--controller NAME]

It needs Crazyswarm2's `crazyflie_sim` and `crazyflie_interfaces`, and the firmware's Python
bindings. Each flight is as a user's: `swarm` with the preset and no gains, then `takeoff`; the
drones land at the end. The formation error is the RMS distance of p_i − d_i from its mean.
"Moving" is its worst from 5 s on, while the centre goes faster than 0.05 m/s; "at rest" is its
worst in the last second.
"""

import argparse
import contextlib
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import yaml
from crazyflie_server import STEP, Server, server_arguments
from scipy.spatial.distance import pdist

from leader_selection import build_scenario
from leader_selection.msg import RunControl
from leader_selection.resources import config_directory
from leader_selection.ros.transport.loop import Mailbox, best_effort, ros_context
from leader_selection.ros.transport.middleware import confinement, node_environment
from leader_selection.scenario.dump import dump_scenario

FORMED = 5.0
PATIENCE = 1800.0

ROBOTS = {"preset": "crazyswarm2", "driver": "gazebo"}
CASES = {
    "waypoints": {
        "duration": 24,
        "formation": {"offsets": [[0.5, 0.5, 0], [-0.5, 0.5, 0], [-0.5, -0.5, 0], [0.5, -0.5, 0]]},
        "start": {
            "positions": [[0.6, 0.5, 1], [-0.5, 0.6, 0.9], [-0.6, -0.5, 1], [0.5, -0.6, 1.1]]
        },
        "reference": {"waypoints": [[2, 0, 1], [2, 2, 1.5], [0, 2, 1]], "speed": 0.4},
        "robots": ROBOTS,
    },
    "crossing": {
        "duration": 21,
        "formation": {"offsets": [[1, 1, 0], [-1, 1, 0], [-1, -1, 0], [1, -1, 0]]},
        "start": {"positions": [[-1, -1, 1], [1, -1, 1], [1, 1, 1], [-1, 1, 1]]},
        "reference": {"velocities": [[0, 0, 0]]},
        "safety": {"avoid_collisions": True},
        "robots": {**ROBOTS, "max_speed": 1},
    },
}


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


def report(case, controller, folder):
    if case == "calibrate":
        scenario = calibration()
        fly(scenario, controller, folder)
        print(f"calibrate on {controller}:", flush=True)
        subprocess.run(
            [sys.executable, "-m", "leader_selection", "calibrate", folder / "run"], check=True
        )
        return
    scenario = build_scenario(agents=["cf0", "cf1", "cf2", "cf3"], rate=20, **CASES[case])
    positions, heights = fly(scenario, controller, folder)
    np.save(folder / "true_positions.npy", positions)
    moving, resting, closest, centre = measure(scenario, positions)
    text = f"{case} on {controller}: {resting:.3f} m at rest, closest {closest:.3f} m"
    if waypoints := scenario.reference.waypoints:
        text += (
            f", {moving:.3f} m moving, {np.linalg.norm(centre - waypoints[-1]):.3f} m from the goal"
        )
    print(f"{text}, landed to {max(heights):.2f} m", flush=True)


def calibration():
    """Return the shipped scenario, for the preset's drones."""
    keys = yaml.safe_load((config_directory() / "calibrate.yaml").read_text(encoding="utf-8"))
    keys |= {"robots": {**ROBOTS, "max_speed": 0.22}, "duration": 20}  # The rest repeats it.
    return build_scenario(**keys)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("cases", nargs="*", default=[*CASES], help="waypoints, crossing, calibrate")
    parser.add_argument("--controller", choices=("pid", "mellinger"), action="append")
    parser.add_argument("--out", type=Path, help="keep the runs in this folder")
    arguments = parser.parse_args()
    os.environ |= confinement(os.environ)
    os.environ |= node_environment(os.environ)
    with tempfile.TemporaryDirectory() as scratch:
        for case in arguments.cases:
            for controller in arguments.controller or ("pid", "mellinger"):
                folder = (arguments.out or Path(scratch)) / f"{case}-{controller}"
                folder.mkdir(parents=True)
                report(case, controller, folder)


if __name__ == "__main__":
    main()
