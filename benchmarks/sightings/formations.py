"""How simulated formations hold on drifting odometry, by their true positions.

python -m benchmarks.sightings.formations CASE [--seeds 50] [--first 0] [--laps 4] [--speed 0.35]

CASE is laps, doors, anchored or by_eye, as in testbed/trials/sightings.py. The seed sets the size,
from 3 to 8, the shape and the errors. With --odometry the robots have no sightings. Each line is a
run, and the last has the worst of each column, but the mean of the samples within the uncertainty.
"""

import argparse
import warnings

import numpy as np

from leader_selection import InputWarning
from testbed.trials import sightings

COLUMNS = {
    "path": "m that the centre truly went",
    "shape": "the greatest shape error, m",
    "open": "the same where the formation has been open for 6 s",
    "end": "the shape error at the end",
    "pose": "the greatest error of a pose, m",
    "drift": "the furthest that a robot was from where it believed, m",
    "miss": "the furthest that one ended from its place, m",
    "within": "the share of the samples within the stated uncertainty",
}


def measure(result):
    drift = np.linalg.norm(result.true - result.believed, axis=2).max()
    shapes = (result.shape.max(), result.shape[result.opened].max(), result.shape[-1])
    return result.path, *shapes, result.errors.max(), drift, result.misses.max(), result.coverage


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("case", choices=("laps", "doors", "anchored", "by_eye"))
    parser.add_argument("--seeds", type=int, default=50)
    parser.add_argument("--first", type=int, default=0)
    parser.add_argument("--laps", type=int, default=4, help="of 22.7 m, for laps and doors")
    parser.add_argument("--speed", type=float, default=0.35, help="m/s, for laps and doors")
    parser.add_argument("--odometry", action="store_true")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", InputWarning)
    keys = {"count": arguments.laps, "speed": arguments.speed}
    keys = keys if arguments.case in ("laps", "doors") else {}
    if arguments.odometry:
        keys["robots"] = {"sightings": None}
    print("\n".join(f"{name}: {meaning}" for name, meaning in COLUMNS.items()))
    print(f"{'seed':>5}{'robots':>7}" + "".join(f"{name:>8}" for name in COLUMNS) + "  incidents")
    rows, touched = [], 0
    for seed in range(arguments.first, arguments.first + arguments.seeds):
        result = sightings.drive(getattr(sightings, arguments.case)(seed, **keys))
        rows.append(measure(result))
        touched += "contact" in result.codes
        figures = "".join(f"{x:>8.3f}" for x in rows[-1])
        print(f"{seed:>5}{result.true.shape[1]:>7}{figures}  {', '.join(result.codes)}", flush=True)
    table = np.array(rows)
    worst = (table[:, 0].min(), *table[:, 1:-1].max(axis=0), table[:, -1].mean())
    print(f"{'worst':>12}" + "".join(f"{x:>8.3f}" for x in worst) + f"  contact in {touched}")


if __name__ == "__main__":
    main()
