"""Where three of ROBOTIS's TurtleBot3 models truly end, when they go by their wheels' odometry.

python -m benchmarks.simulators.turtlebot3 [--runs N] [--model NAME] [--robots YAML]

It needs a sourced ROS 2 with this package, ros_gz_bridge and turtlebot3_gazebo. The scenario is the
tutorial's: the preset, with no gains and no limits written. A robot's place is its slot around the
last waypoint. Its slip is the distance from where it is to where its odometry says that it is.
"""

import argparse
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.simulators.gazebo import launch, measure, stay_local
from leader_selection import load_scenario
from leader_selection.report.run import read_run
from testbed.live.gazebo import read_truth

LAB = """
agents: [tb0, tb1, tb2]
duration: 30
rate: 20
formation: {shape: wedge, spacing: 0.7}
start: {positions: [[0, 0], [-0.8, 0.6], [-0.8, -0.6]]}
reference: {waypoints: [[0.8, 0], [0.8, 0.8]], speed: 0.1}
propagation: relay
safety: {avoid_collisions: true, bounds: [[-2, 2], [-2, 2]]}
robots: """


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--model", default="turtlebot3_burger")
    parser.add_argument("--robots", default="{preset: turtlebot3}", help="the key `robots`")
    arguments = parser.parse_args()
    stay_local()
    print(f"{'each from its place (m)':>24}{'worst (m)':>12}{'slip (m)':>12}{'closest (m)':>13}")
    for _ in range(arguments.runs):
        with tempfile.TemporaryDirectory() as name:
            source = Path(name, "lab.yaml")
            source.write_text(LAB + arguments.robots)
            scenario = load_scenario(source)
            launch(source, scenario, Path(name, "run"), f"model:={arguments.model}")
            times, positions = read_truth(Path(name, "run"))
            believed = read_run(Path(name, "run")).positions[-1, :, :2]
        ends = positions[-1, :, :2]
        places = (np.array(scenario.offsets) + scenario.reference.waypoints[-1])[:, :2]
        misses, slips = (np.linalg.norm(ends - other, axis=1) for other in (places, believed))
        closest = measure(scenario, times, positions)[2]
        print(
            "".join(f"{miss:>8.3f}" for miss in misses)
            + f"{misses.max():>12.3f}{slips.max():>12.3f}{closest:>13.3f}",
            flush=True,
        )


if __name__ == "__main__":
    main()
