"""A digest of each of a set of seeded runs, to show that a change leaves them the same to the bit.

python -m benchmarks.runs.same_runs > before.txt    # and again after the change; then diff the two

`--quick` leaves out the survey, which is long, and the many small cases.

It imports the public API alone, so it can run another checkout's code. Give it as a file then, as
`-m` would put this checkout first: `PYTHONPATH=OTHER python benchmarks/runs/same_runs.py`.
"""

import argparse
import hashlib
import warnings
from pathlib import Path

from leader_selection import build_scenario, load_scenario, simulate

CASES = Path(__file__).parents[2] / "testbed" / "cases"
SHIPPED = {"paper": 3, "planar": 3, "lossy": 3, "relay": 3, "wheeled": 12, "drones": 8, "rooms": 40}
WHEELS = {"preset": "turtlebot3", "scan": {}}
BUILT = {
    "a crowd through its hub, under faults": {
        "agents": 14,
        "dimension": 2,
        "start": {"spread": 1.5},
        "safety": {"avoid_collisions": True},
        "robots": {"model": "holonomic", "max_speed": 0.8, "response": {"lag": 0.1}},
        "network": {"loss": 0.1},
        "faults": [{"at": 2, "until": 4, "crash": 0}],
    },
    "links, bounds and a jam": {
        "agents": 7,
        "dimension": 2,
        "graph": {"range": 2.0},
        "formation": {"shape": "line", "spacing": 0.8},
        "start": {"spread": 2.0},
        "safety": {"avoid_collisions": True, "keep_connected": True, "bounds": [[-4, 4], [-3, 3]]},
        "robots": {"model": "holonomic", "max_speed": 0.8, "max_acceleration": 2.0},
    },
    "a pillar by lidar": {
        "agents": 3,
        "reference": {"waypoints": [[3, 0]]},
        "world": {"obstacles": [{"circle": [1.6, 0.1], "radius": 0.2, "known": False}]},
        "safety": {"avoid_collisions": True, "avoid_obstacles": True},
        "robots": WHEELS,
    },
    "sightings": {
        "agents": 3,
        "reference": {"waypoints": [[2, 0]]},
        "safety": {"avoid_collisions": True},
        "robots": WHEELS | {"sightings": {"from": "scan"}, "pose": {"origin": "start"}},
    },
    "a law of one's own": {
        "agents": 4,
        "dimension": 2,
        "formation": {"law": "leader_selection.examples.distances:Distances"},
    },
    "deputies, on change, under faults": {
        "agents": 6,
        "selection": {"strategy": "global", "deputies": [2]},
        "network": {"send": "on-change", "loss": 0.2},
        "faults": [
            {"at": 2, "until": 4, "crash": "leader"},
            {"at": 6, "until": 7, "crash": "master"},
        ],
    },
}


def runs(quick):
    for name, duration in SHIPPED.items():
        yield name, load_scenario(name, duration=duration), "distributed"
    if not quick:  # A fence, poses that wander, and the way home.
        yield "survey", load_scenario("survey"), "distributed"
    for name in ("paper", "drones"):
        yield f"{name}, ideal", load_scenario(name), "ideal"
    for file in () if quick else sorted(CASES.glob("*.yaml")):
        yield file.stem, load_scenario(file, duration=7), "distributed"
    for name, keys in BUILT.items():
        yield name, build_scenario(rate=20, duration=15, **keys), "distributed"


def main(quick):
    warnings.simplefilter("ignore")
    for name, scenario, model in runs(quick):
        run = simulate(scenario, model=model)
        arrays = (run.positions, run.headings, run.commands, run.held, *run.trace.values())
        print(
            hashlib.sha256(b"".join(a.tobytes() for a in arrays)).hexdigest()[:16], name, flush=True
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true")
    main(parser.parse_args().quick)
