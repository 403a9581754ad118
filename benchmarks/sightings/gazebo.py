"""Three models with unlike wheels in Gazebo, with and without sightings, by Gazebo's own poses.

python -m benchmarks.sightings.gazebo [--model turtlebot3_burger] [--laps 3.1] [--only sightings]

Without --model they are ours. A lap is 10.1 m, at 0.17 m/s. It runs in a network namespace.
"""

import argparse
import json
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import yaml

from benchmarks.simulators.gazebo import run, stay_local
from leader_selection import build_scenario
from leader_selection.report.shape import shape_errors
from testbed.live.gazebo import read_truth
from testbed.live.isolation import isolation
from testbed.trials.sightings import unlike_burgers


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--model", help="of turtlebot3_gazebo: its name, or its folder")
    parser.add_argument("--laps", type=float, default=3.1)
    parser.add_argument("--only", choices=("sightings", "odometry"))
    parser.add_argument("--out", type=Path, help="a folder in which to keep the runs")
    arguments = parser.parse_args()
    stay_local()
    command = [*isolation(sys.exit), sys.executable, "-m", "leader_selection", "gazebo"]
    options = ["--headless", "--pace=10", *[f"--model={arguments.model}"] * bool(arguments.model)]
    columns = ("path (m)", "mean (m)", "worst (m)", "end (m)", "closest (m)", "time (s)")
    print(f"{'shape error by':15}" + "".join(f"{c:>12}" for c in columns) + "  incidents")
    for way in [arguments.only] if arguments.only else ["sightings", "odometry"]:
        keys = unlike_burgers(arguments.laps, sightings=way == "sightings")
        with tempfile.TemporaryDirectory() as name:
            source, folder = Path(name, "laps.yaml"), (arguments.out or Path(name)) / way
            source.write_text(yaml.safe_dump(keys))
            began = time.monotonic()
            run(*command, source, *options, f"--out={folder}")
            took, (_, true) = time.monotonic() - began, read_truth(folder)
            summary = json.loads((folder / "summary.json").read_text())
        slots = np.broadcast_to(build_scenario(**keys).offsets, true.shape)
        errors = shape_errors(true, slots, np.ones(true.shape[:2], bool))
        path = np.linalg.norm(np.diff(true[::20].mean(axis=1), axis=0), axis=1).sum()
        closest = np.linalg.norm(true - np.roll(true, 1, axis=1), axis=2).min()
        codes = ", ".join(sorted({incident["code"] for incident in summary["incidents"]}))
        print(
            f"{way:15}{path:>12.1f}{errors.mean():>12.3f}{errors.max():>12.3f}{errors[-1]:>12.3f}"
            f"{closest:>12.3f}{took:>12.0f}  {codes or 'none'}",
            flush=True,
        )


if __name__ == "__main__":
    main()
