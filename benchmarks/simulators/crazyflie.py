"""Four drones on the Crazyflie firmware's controllers, over DDS, judged by their true positions.

python -m benchmarks.simulators.crazyflie [CASE ...] [--controller NAME]

The cases are waypoints, crossing, eight and, only if named, calibrate.

It needs Crazyswarm2's `crazyflie_sim` and `crazyflie_interfaces`, and the firmware's Python
bindings. Each flight is as a user's: `swarm` with the preset and no gains, then `takeoff`; the
drones land at the end. The formation error is the RMS distance of p_i − d_i from its mean.
"Moving" is its worst from 5 s on, while the centre goes faster than 0.05 m/s; "at rest" is its
worst in the last second. `eight` is one lap of a timed path, at up to 1 m/s with raised limits. Its
formation error is stricter: the furthest that any drone gets from its slot while they move.
"""

import argparse
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import yaml

from leader_selection import build_scenario
from leader_selection.resources import config_directory
from leader_selection.ros.transport.middleware import confinement, node_environment
from testbed.live.crazyflie import ROBOTS, fly, measure
from testbed.live.crazyflie_server import STEP
from testbed.trials.missions import eight, judge_flight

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
    "eight": {
        "duration": 26,
        "formation": {"offsets": [[1, 1, 0], [-1, 1, 0], [-1, -1, 0], [1, -1, 0]]},
        "start": {"positions": [[1, 1, 1], [-1, 1, 1], [-1, -1, 1], [1, -1, 1]]},
        "mission": {"steps": [{"path": eight(1.0, width=4.0, laps=1, height=1.0)}]},
        "safety": {"avoid_collisions": True},
        "robots": {**ROBOTS, "max_speed": 2, "max_acceleration": 2},
    },
}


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
    if scenario.mission:
        text += f", {along_the_path(scenario, positions)}"
    elif waypoints := scenario.reference.waypoints:
        text += (
            f", {moving:.3f} m moving, {np.linalg.norm(centre - waypoints[-1]):.3f} m from the goal"
        )
    print(f"{text}, landed to {max(heights):.2f} m", flush=True)


def along_the_path(scenario, positions):
    """Return the figures of a timed path, with the way from the take-off to its first point."""
    flight = judge_flight(scenario, STEP * np.arange(len(positions)), positions)
    seconds, *end = scenario.mission.steps[0].rows[-1]
    return (
        f"{flight.off_path:.3f} m RMS from the path, formation error {flight.formation:.3f} m, "
        f"up to {flight.speed:.2f} m/s, "
        f"moving for {flight.seconds:.1f} s on a path of {seconds:.1f}, "
        f"{np.linalg.norm(positions[-1].mean(axis=0) - end):.3f} m from its end"
    )


def calibration():
    """Return the shipped scenario, for the preset's drones."""
    keys = yaml.safe_load((config_directory() / "calibrate.yaml").read_text(encoding="utf-8"))
    keys |= {"robots": {**ROBOTS, "max_speed": 0.22}, "duration": 20}  # The rest repeats it.
    return build_scenario(**keys)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("cases", nargs="*", default=[*CASES], help=", ".join([*CASES, "calibrate"]))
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
