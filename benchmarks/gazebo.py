"""How well robots in Gazebo hold their formation, by Gazebo's own poses.

Usage: python benchmarks/gazebo.py [SCENARIO ...] [--duration SECONDS]

It needs a sourced ROS 2 with this package, Gazebo and ros_gz_bridge. It runs gazebo.launch.py and
records the true poses, not what the agents believe. The formation error, the RMS distance of
p_i − d_i from its mean, is taken from 5 s on, when the group has formed, and while its centre moves
faster than 0.02 m/s. The least distance is over the whole run.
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
from nav_msgs.msg import Odometry
from scipy.spatial.distance import pdist

from leader_selection import load_scenario
from leader_selection.gazebo.topics import TRUE_POSE, topic
from leader_selection.msg import RunControl
from leader_selection.ros.transport.loop import Mailbox, TickingNode, best_effort, ros_context

FORMED = 5.0
MOVING = 0.02


def stay_local():
    os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
    if os.environ.get("ROS_DISTRO") == "humble":
        os.environ["ROS_LOCALHOST_ONLY"] = "1"


def record(source, scenario, folder, *arguments):
    """Run the launch. Return each robot's rows of (t, x, y, z), with t the run's own time."""
    words = ["ros2", "launch", "leader_selection", "gazebo.launch.py", f"scenario:={source}"]
    words += [f"duration:={scenario.duration}", f"out:={folder}/run", "headless:=true"]
    tracks, starts = [[] for _ in scenario.names], []
    log = folder / "launch.log"
    with TickingNode("benchmark", "swarm") as node, log.open("w") as output:
        names = [topic(namespace, TRUE_POSE) for namespace in scenario.namespaces]
        poses = [Mailbox(node, Odometry, name, best_effort(100)) for name in names]
        controls = Mailbox(node, RunControl, "/swarm/run", best_effort())
        launch = subprocess.Popen([*words, "rviz:=false", *arguments], stdout=output, stderr=output)
        try:
            while launch.poll() is None:
                time.sleep(0.05)
                for track, mailbox in zip(tracks, poses, strict=True):
                    for message in mailbox.take():
                        stamp, p = message.header.stamp, message.pose.pose.position
                        track.append((stamp.sec + stamp.nanosec * 1e-9, p.x, p.y, p.z))
                starts += [
                    tracks[0][-1][0] - c.time for c in controls.take() if c.time and tracks[0]
                ]
        finally:
            launch.terminate()
            launch.wait()
    if launch.returncode or "Traceback" in log.read_text():
        sys.exit(f"{log.read_text()}\nthe launch failed, with status {launch.returncode}")
    return [np.array(track) - (np.median(starts), 0, 0, 0) for track in tracks]


def measure(scenario, tracks):
    """Return the formation errors while moving, the centre's path length and the least distance."""
    tick, axes = 1.0 / scenario.rate, range(1, scenario.dimension + 1)
    times = np.arange(0.0, scenario.duration, tick)
    positions = np.array([[np.interp(times, t[:, 0], t[:, a]) for a in axes] for t in tracks])
    positions = positions.transpose(2, 0, 1)  # By time, robot and axis.
    shifts = positions - np.array(scenario.offsets)[:, : scenario.dimension]
    centres = shifts.mean(axis=1)
    errors = np.sqrt(((shifts - centres[:, None]) ** 2).sum(axis=2).mean(axis=1))
    speeds = np.linalg.norm(np.gradient(centres, tick, axis=0), axis=1)
    moving = errors[(times >= FORMED) & (speeds > MOVING)]
    if not moving.size:
        sys.exit(f"the group did not move after {FORMED:g} s")
    return moving, speeds.sum() * tick, min(pdist(instant).min() for instant in positions)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("scenarios", nargs="*", default=["wheeled", "drones"])
    parser.add_argument("--duration", type=float)
    arguments = parser.parse_args()
    stay_local()
    columns = ("robots", "path (m)", "mean (m)", "worst (m)", "closest (m)", "hand-overs")
    print(f"{'scenario':10}" + "".join(f"{column:>13}" for column in columns))
    for source in arguments.scenarios:
        scenario = load_scenario(source, duration=arguments.duration)
        if scenario.duration is None:
            parser.error(f"{source} never ends; give --duration")
        with tempfile.TemporaryDirectory() as folder, ros_context([]):
            errors, path, closest = measure(scenario, record(source, scenario, Path(folder)))
            summary = json.loads(Path(folder, "run", "summary.json").read_text())
        print(
            f"{Path(source).stem:10}{scenario.size:>13}{path:>13.2f}{errors.mean():>13.4f}"
            f"{errors.max():>13.4f}{closest:>13.3f}{summary['handovers']:>13}"
        )


if __name__ == "__main__":
    main()
