"""Reads every .plan file under a folder, and flies the short ones with four `px4` drones.

python -m benchmarks.robots.plans FOLDER

The origin is each plan's home. Waypoints are placed by pymap3d, to judge how near the centre comes.
"""

import argparse
import json
import warnings
from pathlib import Path

import numpy as np
import pymap3d

from leader_selection import InputError, simulate
from leader_selection.scenario.advice.mission import duration
from leader_selection.scenario.sections.mission import write_mission
from testbed.trials.fences import drones

LONGEST = 400
"""Seconds of a plan that is flown."""


def home_of(file):
    try:
        return json.loads(file.read_bytes())["mission"]["plannedHomePosition"][:3]
    except (ValueError, KeyError, TypeError):
        return [0, 0, 0]


def waypoints(items, home):
    """Yield the east and north of each plain waypoint, also within a pattern."""
    for item in items:
        yield from waypoints(item.get("TransectStyleComplexItem", {}).get("Items", ()), home)
        if item.get("command") == 16:
            latitude, longitude, _ = item.get("coordinate") or item["params"][4:]
            yield pymap3d.geodetic2enu(latitude, longitude, home[2], *home)[:2]


def judge(file):
    home = home_of(file)
    world = {"origin": dict(zip(("latitude", "longitude", "altitude"), home, strict=True))}
    scenario = drones(None, 1, world=world, mission={"steps": [{"plan": str(file), "speed": 3}]})
    yield from (f"warning: {doubt}" for doubt in scenario.doubts)
    steps = write_mission(scenario.mission, 3)["steps"]
    flown = drones(None, 1, mission={"steps": [step for step in steps if "home" not in step]})
    yield f"{[step.kind for step in scenario.mission.steps]}, about {duration(flown):.0f} s"
    if (seconds := duration(flown)) < LONGEST:
        mission = write_mission(flown.mission, 3)
        run = simulate(drones(None, 1.1 * seconds + 10, mission=mission), model="distributed")
        centres = run.positions.mean(axis=1)[:, :2]
        wanted = waypoints(json.loads(file.read_bytes())["mission"]["items"], home)
        miss = max((np.hypot(*(centres - place).T).min() for place in wanted), default=0.0)
        yield (
            f"arrived at {run.summary['arrival_time']} s, within {miss:.2f} m of each waypoint; "
            f"formation error up to {run.trace['formation_error'].max():.2f} m; "
            f"incidents: {[incident['code'] for incident in run.summary['incidents']]}"
        )


def main(folder):
    warnings.simplefilter("ignore")
    for file in sorted(folder.rglob("*.plan")):
        print(file.relative_to(folder))
        try:
            for line in judge(file):
                print(" ", line, flush=True)
        except InputError as error:
            print("  refused:", error)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    main(parser.parse_args().folder)
