"""Jobs for a mission, by true positions.

python -m benchmarks.robots.missions [eight] [convoy] [carriers] [cart] [--depot MAP [--laps 20]]

`cart` runs live nodes over DDS. `--depot` takes Nav2's map of that name,
and counts the objects that are alive after each lap.
"""

import argparse
import gc
import math
import os
from contextlib import closing
from itertools import combinations
from pathlib import Path
from tempfile import TemporaryDirectory

from leader_selection.report.recorder import Recorder
from leader_selection.scenario.advice.mission import duration
from leader_selection.scenario.floors import true_floor
from leader_selection.sim.distributed import Simulation
from testbed.trials import missions

ROBOTS = {"quick wheels": missions.WHEELS, "turtlebot3": missions.BURGER}


def eight():
    for speed, loss in ((2.0, 0.0), (2.0, 0.2), (4.0, 0.0)):
        scenario = missions.drones(missions.eight(speed, 8.0), 4.0, network={"loss": loss})
        flight, summary = missions.fly(scenario)
        print(
            f"an eight at {speed:g} m/s, {loss:.0%} loss: {flight.off_path:.3f} m RMS from the "
            f"path, formation {flight.formation:.3f} m, up to {flight.speed:.2f} m/s, "
            f"{flight.seconds:.1f} s for {scenario.mission.steps[0].rows[-1][0]:.1f}",
            *missions.codes(summary),
        )


def convoy():
    for name, robots in ROBOTS.items():
        off, summary = missions.convoy(robots)
        print(f"a convoy of {name}: {off:.3f} m from the first's track", *missions.codes(summary))


def carriers():
    for name, robots in ROBOTS.items():
        for kind in ("crash", "stuck"):
            bends = [
                missions.carriers({"at": 6 + 0.11 * k, kind: k % 4}, robots)[0] for k in range(8)
            ]
            print(f"carriers on {name}, {kind}: the shape bends by {max(bends):.3f} m at most")


def cart():
    from leader_selection.ros.transport.loop import TickingNode, ros_context
    from testbed.live.cart import follow_cart
    from testbed.live.lab import Lab

    os.environ |= {"ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST", "ROS_DOMAIN_ID": "37"}
    with (
        TemporaryDirectory() as folder,
        ros_context([]),
        TickingNode("probe", "tests") as probe,
        closing(Lab(probe, Path(folder))) as lab,
    ):
        *_, (under_way, at_all) = follow_cart(lab)
    print(
        f"behind a cart, live: {under_way:.3f} m under way, {at_all:.3f} m as it starts and stops"
    )


def patrol(map_file, laps):
    scenario = missions.depot(map_file, laps)
    world, recorder, floor = Simulation(scenario), Recorder(scenario, None), true_floor(scenario)
    lap, end, apart, clear = 0, scenario.duration, math.inf, math.inf
    while world.time < end:
        recorder.add(sample := world.step())
        apart = min(apart, *(math.dist(a, b) for a, b in combinations(sample.positions, 2)))
        clear = min(clear, *(floor.clearance(x, y) for x, y, _ in sample.positions))
        end = min(end, world.time + 1.0) if missions.is_done(sample) else end
        if sample.progress.bookmark.lap != lap:
            lap = sample.progress.bookmark.lap
            gc.collect()
            print(f"  lap {lap} ends at {world.time:.0f} s: {len(gc.get_objects()):,} objects")
    summary, radius = recorder.close(scenario.rate), scenario.robots[0].radius
    print(
        f"a patrol of {laps} laps: arrived {summary['arrived']} after {world.time:.0f} s, where "
        f"`check` says {duration(scenario):.0f}; least gap {apart - 2 * radius:.3f} m between "
        f"robots and {clear - radius:.3f} m to a wall",
        *missions.codes(summary),
    )


def main():
    jobs = {"eight": eight, "convoy": convoy, "carriers": carriers, "cart": cart}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("jobs", nargs="*", help=", ".join(jobs))
    parser.add_argument("--depot", type=Path)
    parser.add_argument("--laps", type=int, default=20)
    arguments = parser.parse_args()
    for name in arguments.jobs or (() if arguments.depot else jobs):
        jobs[name]()
    if arguments.depot:
        patrol(arguments.depot, arguments.laps)


if __name__ == "__main__":
    main()
