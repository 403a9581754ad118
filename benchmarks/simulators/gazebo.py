"""How well robots in Gazebo hold their formation, by Gazebo's own poses.

python -m benchmarks.simulators.gazebo [SCENARIO ...] [--duration SECONDS] [--load N] [--launch]

It runs `leader-selection gazebo`, or gazebo.launch.py, beside N processes that each keep a core
busy, and reads truth.csv. The formation error, the RMS distance of p_i − d_i from its mean, is
taken from 5 s on, when the group has formed, and while its centre moves faster than 0.02 m/s. The
least distance is over the whole run. The rate is the slowest agent's, per simulated second, and the
time is the whole command's.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from scipy.spatial.distance import pdist

from leader_selection import load_scenario
from testbed.live.gazebo import busy, read_truth

FORMED = 5.0
MOVING = 0.02


def stay_local():
    os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
    if os.environ.get("ROS_DISTRO") == "humble":
        os.environ["ROS_LOCALHOST_ONLY"] = "1"


def run(*words):
    result = subprocess.run(words, capture_output=True, text=True, check=False)
    log = result.stdout + result.stderr
    if result.returncode or "Traceback" in log:
        sys.exit(f"{log}\nthe run failed, with status {result.returncode}")


def command(source, scenario, folder):
    words = [sys.executable, "-m", "leader_selection", "gazebo", source, "--headless"]
    run(*words, f"--duration={scenario.duration}", f"--out={folder}")


def launch(source, scenario, folder, *arguments):
    words = ["ros2", "launch", "leader_selection", "gazebo.launch.py", f"scenario:={source}"]
    words += [f"duration:={scenario.duration}", f"out:={folder}", "headless:=true", "rviz:=false"]
    run(*words, *arguments)


def measure(scenario, times, positions):
    """Return the formation errors while moving, the centre's path length and the least distance."""
    positions = positions[:, :, : scenario.dimension]
    shifts = positions - np.array(scenario.offsets)[:, : scenario.dimension]
    centres = shifts.mean(axis=1)
    errors = np.sqrt(((shifts - centres[:, None]) ** 2).sum(axis=2).mean(axis=1))
    speeds = np.linalg.norm(np.gradient(centres, times, axis=0), axis=1)
    moving = errors[(times >= FORMED) & (speeds > MOVING)]
    if not moving.size:
        sys.exit(f"the group did not move after {FORMED:g} s")
    return moving, speeds.sum() / scenario.rate, min(pdist(instant).min() for instant in positions)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("scenarios", nargs="*", default=["wheeled", "drones"])
    parser.add_argument("--duration", type=float)
    parser.add_argument("--load", type=int, default=0, help="busy processes beside the run")
    parser.add_argument("--launch", action="store_true", help="use ros2 launch and ros_gz_bridge")
    arguments = parser.parse_args()
    stay_local()
    columns = ("robots", "path (m)", "mean (m)", "worst (m)", "closest (m)", "hand-overs")
    print(f"{'scenario':10}" + "".join(f"{c:>12}" for c in (*columns, "rate (Hz)", "time (s)")))
    for source in arguments.scenarios:
        scenario = load_scenario(source, duration=arguments.duration)
        if scenario.duration is None:
            parser.error(f"{source} never ends; give --duration")
        with tempfile.TemporaryDirectory() as name:
            folder, began = Path(name), time.monotonic()
            with busy(arguments.load):
                (launch if arguments.launch else command)(source, scenario, folder)
            took = time.monotonic() - began
            errors, path, closest = measure(scenario, *read_truth(folder))
            summary = json.loads((folder / "summary.json").read_text())
        print(
            f"{Path(source).stem:10}{scenario.size:>12}{path:>12.2f}{errors.mean():>12.4f}"
            f"{errors.max():>12.4f}{closest:>12.3f}{summary['handovers']:>12}"
            f"{summary['control_rate']:>12.1f}{took:>12.0f}",
            flush=True,
        )


if __name__ == "__main__":
    main()
