"""Four real PX4 instances on SIH, flown by the commands that a user types.

python -m benchmarks.simulators.px4 CASE [--link px4-dds] [--plan FILE] [--out FOLDER]
"""

import argparse
import csv
import json
import os
import signal
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from matplotlib.path import Path as Outline

from leader_selection.resources import config_directory
from testbed.live import px4
from testbed.live.isolation import isolation

SQUARE = np.array([[0, 0, 10], [15, 0, 10], [15, 15, 10], [0, 15, 10]])
PLACES = [(1.0, -2.0), (17.0, 1.0), (14.0, 16.5), (-2.0, 14.0)]
KEYS = {
    "formation": {"offsets": SQUARE.tolist()},
    "graph": {"type": "ring"},
    "reference": {"speed": 3},
}
NOTCHED = [[-40, -40], [70, -40], [70, 5], [45, 25], [70, 60], [-40, 60]]


def closest(positions):
    pairs = np.linalg.norm(positions[:, :, None] - positions[:, None], axis=3)
    return pairs[:, ~np.eye(positions.shape[1], dtype=bool)].min()


def furthest(positions):
    return np.linalg.norm(positions - positions[0], axis=2).max()


def say(field, *words):
    status, text = field.order(*words)
    print(f"$ {words[0]}: {text.splitlines()[-1]}" + f" (exit {status})" * bool(status), flush=True)
    return status


def fly(field, **keys):
    """Take off and start. Return the time of the start."""
    field.launch(**{**KEYS, **keys})
    field.until(lambda: "to take off" in field.log, "all are ready")
    assert say(field, "takeoff") == 0
    assert say(field, "start") == 0
    return time.monotonic()


def ending(field, began):
    """End the swarm, and print what it has to say."""
    print(f"closest {closest(field.between(began)):.2f} m")
    field.finish()
    summary = json.loads((field.folder / "out/summary.json").read_text())
    print(f"arrived: {summary['arrived']}")
    for incident in summary["incidents"]:
        print(f"  {incident['time']:.1f} s, {incident['code']}: {incident['text']}")


def survey(field, plan):
    began = fly(field, mission={"steps": [{"plan": str(plan.resolve())}, {"home": True}]})
    field.until(
        lambda: not any(field.armed) or px4.HOLD in map(field.mode, range(4)), "all land", 1500
    )
    time.sleep(4.0)
    ending(field, began)
    with (field.folder / "out/mission.csv").open() as file:
        home = min(float(row["began"]) for row in csv.DictReader(file) if row["kind"] == "home")
    flown = field.between(began, began + home)
    misses = flown - SQUARE
    errors = np.sqrt(((misses - misses.mean(1, keepdims=True)) ** 2).sum(2).mean(1))
    speeds = np.linalg.norm(np.diff(flown.mean(1)[::10], axis=0), axis=1)
    print(f"commands after the launch: {', '.join(field.commands)}")
    print(f"survey: {home:.0f} s, {speeds.sum():.0f} m, median speed {np.median(speeds):.2f} m/s")
    print(f"formation error: mean {errors.mean():.2f} m")
    print(f"  from 10 s on, at most {errors[100:].max():.2f} m")
    print(f"landed within {np.linalg.norm(field.now[:, :2] - PLACES, axis=1).max():.2f} m of home")


def stand(field, _):
    """A drone's place is its mean over the first 10 s of the two minutes."""
    began = fly(field, reference={"velocities": [[0, 0, 0]]})

    def watch(who):
        time.sleep(135.0)
        stood = field.between(time.monotonic() - 120.0)
        off = stood - stood[:100].mean(0)
        whole, level = (np.linalg.norm(off[..., :axes], axis=2).max() for axes in (3, 2))
        print(f"{who}: at most {whole:.2f} m off, and {level:.2f} m on the level", flush=True)

    watch("under a reference of zero")
    say(field, "pause")
    watch("in a pause")
    for index in range(field.size):
        field.set_mode(index, px4.HOLD)
    watch("in PX4's own Hold")
    say(field, "land")
    ending(field, began)


def fence(field, _):
    safety = {"avoid_collisions": True, "fence": NOTCHED}
    began = fly(
        field, safety=safety, reference={"period": 30, "velocities": [[3, 0, 0], [-2.1, 2.1, 0]]}
    )
    time.sleep(60.0)
    flown = field.between(began)
    points, corners = flown[..., :2].reshape(-1, 2), np.array(NOTCHED, float)
    sides = np.roll(corners, -1, 0) - corners
    along = np.clip(((points[:, None] - corners) * sides).sum(2) / (sides**2).sum(1), 0, 1)
    gap = np.linalg.norm(points[:, None] - corners - along[..., None] * sides, axis=2).min()
    speed = np.linalg.norm(np.diff(flown.mean(1)[::10], axis=0), axis=1).max()
    inside = Outline(corners).contains_points(points).all()
    print(f"at up to {speed:.1f} m/s; inside: {inside}; nearest to the fence {gap:.2f} m")
    ending(field, began)


def faults(field, _):
    """One after the other, while the group flies at 3 m/s. The operator mends each."""
    there_and_back = {"repeat": None, "steps": [{"go": [150, 0, 25]}, {"go": [0, 0, 25]}]}
    began = fly(field, mission=there_and_back)

    def suffer(name, index, cause, mend):
        time.sleep(12.0)
        at, speed = (
            time.monotonic(),
            np.linalg.norm(np.diff(field.between(time.monotonic() - 1.2)[[0, 10], index], axis=0)),
        )
        cause()
        field.until(lambda: field.mode(index) != px4.OFFBOARD, f"{name} ends offboard")
        left = time.monotonic()
        mend()
        time.sleep(12.0)
        back = px4.OFFBOARD in field.modes_since(index, left)
        gap = closest(field.between(at))
        print(f"{name} at {speed:.1f} m/s: closest {gap:.1f} m; in offboard again unasked: {back}")
        say(field, "start")
        field.until(lambda: field.mode(index) == px4.OFFBOARD, "it is taken back", 10)

    def restart_agent():
        time.sleep(4.0)
        field.restart("agent", "uav1")

    def take_over():
        field.sticks[2] = (0, 0)
        time.sleep(1.0)
        field.set_mode(2, px4.POSITION)

    def fly_by_hand():
        field.sticks[2] = (600, 0)
        time.sleep(4.0)
        field.sticks[2] = (0, 0)

    def find_gps():
        time.sleep(3.0)
        field.set_parameter(3, "SIM_GPS_USED", 10)
        time.sleep(10.0)

    suffer("agent killed", 1, lambda: field.node("agent", "uav1").kill(), restart_agent)
    suffer("pilot", 2, take_over, fly_by_hand)
    suffer("GPS lost", 3, lambda: field.set_parameter(3, "SIM_GPS_USED", 0), find_gps)
    hung = field.node("agent", "uav0")
    suffer("agent hung", 0, lambda: hung.send_signal(signal.SIGSTOP), hung.resume)
    time.sleep(12.0)
    field.node("master").kill()
    time.sleep(8.0)
    at = time.monotonic()
    time.sleep(6.0)
    stood = field.between(at)
    print(f"master killed: from 8 s on they move {furthest(stood):.1f} m at most")
    field.restart("master")
    time.sleep(6.0)
    say(field, "home")
    ending(field, began)


def battery(field, _):
    began = fly(field, mission={"steps": [{"go": [50, 20, 15]}, {"wait": 5}, {"go": [50, 60, 15]}]})
    time.sleep(20.0)
    field.set_parameter(1, "SIM_BAT_MIN_PCT", 24.0)
    field.until(lambda: not field.armed[1], "it lands", 200)
    off = np.linalg.norm(field.now[1, :2] - PLACES[1])
    print(f"landed {off:.2f} m from home; armed: {field.armed}")
    say(field, "home")
    ending(field, began)


CASES = {case.__name__: case for case in (survey, stand, fence, faults, battery)}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("case", choices=CASES)
    parser.add_argument("--link", choices=("px4", "px4-dds"), default="px4")
    parser.add_argument("--plan", type=Path, default=config_directory() / "field.plan")
    parser.add_argument("--out", type=Path, help="an empty folder for the logs and the run")
    parser.add_argument("--isolated", action="store_true", help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if reason := px4.absence(arguments.link):
        sys.exit(reason)
    if not arguments.isolated:
        words = [
            *isolation(sys.exit),
            sys.executable,
            "-m",
            __spec__.name,
            *sys.argv[1:],
            "--isolated",
        ]
        os.execvp(words[0], words)
    with tempfile.TemporaryDirectory() as scratch:
        (folder := (arguments.out or Path(scratch)).resolve()).mkdir(exist_ok=True)
        with px4.Field(folder, PLACES, arguments.link) as field:
            CASES[arguments.case](field, arguments.plan)


if __name__ == "__main__":
    main()
