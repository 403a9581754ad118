"""Drones of the preset px4 on GPS, in the simulator. All figures are of true positions.

The results do not depend on the machine's speed. A failing row prints the seeds that repeat it.
"""

import argparse
import itertools
import warnings

from leader_selection import InputWarning
from leader_selection.scenario.advice.speed import allowed_spacing
from leader_selection.vehicle.cruise import CRUISE_SHARE
from testbed.trials.gps import FAULTS, circuit, fly, reporting, square, survey


def wander(seeds: int = 50) -> None:
    """Fly for five minutes and stand for five, 24 m apart, with 0.8 m of wander."""
    for time in (60, 10):
        keys = {"reference": circuit(300), "duration": 600}
        robots = {"actual": {"wander": {"size": 0.8, "time": time}}}
        failed, closest, slowest = [], [], []
        for seed in range(seeds):
            flight = fly(square(24, seed=seed, robots=robots, **keys))
            closest.append(flight.closest)
            slowest.append(flight.speed)
            if flight.closest < 1.0 or flight.held or flight.doubted or flight.warnings:
                failed.append(seed)
        print(
            f"wander time {time} s: {seeds - len(failed)} of {seeds} with no contact, hold, doubt "
            f"or warning; closest {min(closest):.1f} m; speed at least {min(slowest):.2f} m/s; "
            f"failed: {failed}",
            flush=True,
        )


def speeds(seeds: int = 1) -> None:
    """Print the speed that the guard allows, and in brackets that flown when 20 m/s is asked."""
    spacings = (8, 10, 12, 15, 20, 24)
    print("| wander | least spacing |", " | ".join(f"{x} m" for x in spacings), "|")
    for size in (0.0, 0.3, 0.8, 1.5):
        robots = {"pose_wander": size, "actual": {"wander": {"size": size}}}
        keys = {"robots": robots, "reference": circuit(60, 20.0) | {"period": 60}, "duration": 60}
        cells = []
        for spacing in spacings:
            scenarios = [square(spacing, seed=seed, **keys) for seed in range(seeds)]
            least, _, speed, _ = allowed_spacing(scenarios[0], 0.0)
            speed = min(speed, CRUISE_SHARE * scenarios[0].robots[0].max_speed)
            flown = min(fly(scenario).speed for scenario in scenarios)
            cells.append(f"{speed:.1f} ({flown:.1f})" if spacing >= least else "-")
        print(f"| {size:g} m | {least:.1f} m |", " | ".join(cells), "|", flush=True)


def surveys(seeds: int = 1) -> None:
    """Fly a survey at 3 m/s, 15 m apart, at both ends of PX4's response and uncertainty."""
    responses = ({"delay": 0.25, "lag": 0.5}, {"delay": 0.3, "lag": 0.85})
    for rate, response, uncertainty in itertools.product((20, 100), responses, (0.3, 0.9)):
        robots = {"actual": {**response, "wander": {"size": 0.3, "time": 10}}}
        keys = {"robots": robots, "rate": rate, "mission": survey(2), "duration": 120}
        flights = [fly(square(15, seed=k, **keys), reporting(uncertainty)) for k in range(seeds)]
        troubled = [k for k, f in enumerate(flights) if f.held or f.warnings or not f.finished]
        print(
            f"{rate} Hz, {response}, uncertainty {uncertainty} m: "
            f"formation error {max(f.formation_error for f in flights):.2f} m; "
            f"closest {min(f.closest for f in flights):.1f} m; "
            f"speed {min(f.speed for f in flights):.2f} m/s; "
            f"done by {max(f.finished or 120 for f in flights):.0f} s; "
            f"held, warned or unfinished: {troubled}",
            flush=True,
        )


def faults(seeds: int = 10) -> None:
    """Let one drone fail at 3 m/s, 24 m apart, with 0.8 m of wander that changes within 10 s."""
    robots = {"actual": {"wander": {"size": 0.8, "time": 10}}}
    for name, fault in FAULTS.items():
        keys = {"robots": robots, "reference": circuit(30), "faults": [fault], "duration": 30}
        flights = [fly(square(24, seed=seed, **keys)) for seed in range(seeds)]
        failed = [seed for seed, flight in enumerate(flights) if set(flight.held) != {1}]
        took = [f.held[1][0] - fault["at"] for f in flights if 1 in f.held]
        print(
            f"{name}: held within {max(took):.1f} s; closest "
            f"{min(f.closest for f in flights):.1f} m; not it alone: {failed}",
            flush=True,
        )


CASES = {case.__name__: case for case in (wander, speeds, surveys, faults)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", help=f"of {', '.join(CASES)}; default: all")
    parser.add_argument("--seeds", type=int, help="in place of each case's own number")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", InputWarning)
    for case in arguments.cases or CASES:
        CASES[case](*[arguments.seeds] * bool(arguments.seeds))


if __name__ == "__main__":
    main()
