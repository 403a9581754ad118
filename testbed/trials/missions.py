"""Jobs that a mission must do, each with its figures from true positions."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from leader_selection import build_scenario
from leader_selection.navigation.team.roadmap import gaps_to_segments
from leader_selection.protocol.ending import Ending
from leader_selection.report.recorder import Recorder
from leader_selection.sim.distributed import Simulation

WHEELS = {"model": "differential", "radius": 0.11, "max_speed": 0.5, "max_acceleration": 1.0}
BURGER = {"preset": "turtlebot3"}


def swarm(size=3, **keys):
    """Wheeled robots in formation, at 20 Hz, that avoid each other."""
    usual = {
        "rate": 20,
        "duration": 120,
        "formation": {"shape": "circle", "spacing": 0.8},
        "start": {"spread": 0},
        "gains": {"k_p": 1.5},
        "robots": WHEELS,
        "safety": {"avoid_collisions": True},
    }
    return build_scenario(agents=size, **usual | keys)


def is_done(sample):
    return sample.progress.bookmark.ending == Ending.DONE


def play(scenario, watch=lambda world, sample: None, folder=None, over=is_done, kind=Simulation):
    """Run until a second after it is `over`. Return the samples and the summary."""
    world, recorder, samples = kind(scenario), Recorder(scenario, folder), []
    end = scenario.duration
    while world.time < end:
        samples.append(sample := world.step())
        recorder.add(sample)
        watch(world, sample)
        end = min(end, world.time + 1.0) if over(sample) else end
    return samples, recorder.close(scenario.rate)


def codes(summary):
    return [incident["code"] for incident in summary["incidents"]]


def off_track(points, track):
    """Return each point's distance from the polyline `track`, on the level."""
    points, track = np.asarray(points)[:, :2], np.asarray(track)[:, :2]
    gaps = [gaps_to_segments(points, a, b)[0] for a, b in pairwise(track)]
    return np.min(gaps, axis=0)


def bend(places, shape):
    """Return how far the robot that is worst off stands from `shape`, after the best shift."""
    misses = np.subtract(places, shape)
    return np.linalg.norm(misses - misses.mean(axis=-2, keepdims=True), axis=-1).max()


def eight(speed, width=6.0, laps=2, height=1.5):
    """Return rows of a figure of eight whose greatest speed is `speed`, at its first point."""
    rate = speed / (width / 2 * math.sqrt(2))
    times = np.linspace(0.0, laps * math.tau / rate, laps * 200 + 1)
    x, y = width / 2 * np.sin(rate * times), width / 4 * np.sin(2 * rate * times)
    return np.column_stack([times, x, y, np.full(len(times), height)]).round(3).tolist()


def drones(rows, spacing, **keys):
    slots = [[spacing * x, spacing * y, 1.5] for x in (-0.5, 0.5) for y in (-0.5, 0.5)]
    return build_scenario(
        agents=4,
        duration=3 * rows[-1][0] + 20,
        rate=50,
        formation={"offsets": slots},
        start={"positions": slots},
        mission={"steps": [{"path": rows}]},
        robots={"preset": "crazyswarm2", "max_speed": 3.0, "max_acceleration": 5.0},
        safety={"avoid_collisions": True},
        **keys,
    )


class Flight(NamedTuple):
    off_path: float
    """The RMS distance of the centre from the path."""
    formation: float
    """The greatest distance of a robot from its place about the centre."""
    speed: float
    """The centre's greatest."""
    seconds: float
    """For which it moved."""


def judge_flight(scenario, times, positions):
    rows, centres = np.array(scenario.mission.steps[0].rows), np.mean(positions, axis=1)
    speeds = np.linalg.norm(np.gradient(centres, times, axis=0), axis=1)
    first, *_, last = np.flatnonzero(speeds > 0.1 * speeds.max())
    off = np.hypot(off_track(centres, rows[:, 1:]), centres[:, 2] - rows[0, 3])[first:last]
    error = bend(positions[first:last], scenario.offsets)
    return Flight(math.sqrt(np.mean(off**2)), error, speeds.max(), times[last] - times[first])


def fly(scenario):
    samples, summary = play(scenario)
    times, positions = (
        np.array(x) for x in zip(*((s.time, s.positions) for s in samples), strict=True)
    )
    return judge_flight(scenario, times, positions), summary


def cart(time, speed=0.4, start=2.0, stop=17.0):
    """Return where a cart is that starts and stops at once."""
    return (2.0 + speed * (min(max(time, start), stop) - start), 0.0)


def judge_following(times, centres, start=2.0, stop=17.0):
    """Return the greatest distance from 2 m behind the `cart`: under way, and at all."""
    times = np.asarray(times)
    wanted = np.array([cart(time, start=start, stop=stop) for time in times]) - (2.0, 0.0)
    gaps = np.linalg.norm(np.asarray(centres)[:, :2] - wanted, axis=1)
    return gaps[(times > start + 5.0) & (times < stop)].max(), gaps.max()


def convoy(robots=WHEELS, size=4, spacing=0.7, corners=((3, 0), (3, 3), (0, 3), (0, 6)), **keys):
    """Return the furthest that a robot gets from the first one's track, and the summary."""
    formation = {"shape": "line", "spacing": spacing, "trail": True}
    keys.setdefault("reference", {"waypoints": [list(c) for c in corners], "speed": 0.18})
    scenario = swarm(size, formation=formation, robots=robots, duration=150, **keys)
    samples, summary = play(
        scenario, over=lambda sample: sample.progress.settled and sample.time > 1
    )
    tracks = np.array([sample.positions for sample in samples[::4]])
    first = [scenario.start.positions[0], *tracks[:, -1]]
    return max(off_track(tracks[:, i], first).max() for i in range(size - 1)), summary


def carriers(fault, robots=BURGER, **keys):
    """Return how far the shape of four bends at 0.15 m/s, how far they go on, and the summary."""
    scenario = swarm(
        4,
        formation={"shape": "grid", "spacing": 0.8},
        reference={"waypoints": [[4, 0]], "speed": 0.15},
        robots=robots,
        safety={"avoid_collisions": True, "together": True},
        faults=[fault],
        duration=fault["at"] + 6,
        **keys,
    )
    samples, summary = play(scenario)
    after = np.array([s.positions for s in samples if s.time >= fault["at"]])
    moved = np.linalg.norm(after - after[0], axis=2)
    return np.ptp(after - after[0], axis=1).max(), moved.max(), summary


def depot(map_file, laps):
    """Return a patrol on Nav2's depot, with two changes of shape and a swap in each lap."""
    steps = [
        {"go": [12.5, 7.6]},
        {"formation": {"shape": "line", "spacing": 0.9}},
        {"go": [12.5, 12.0]},
        {"formation": {"shape": "wedge", "spacing": 0.9}},
        {"go": [5.0, 7.6]},
        *({"leave": 2, "park": [2.5, 5.0]}, {"join": 4}, {"leave": 4, "park": [2.5, 10.0]}),
        {"join": 2},
    ]
    return swarm(
        5,
        duration=400 * laps,
        world={"map": str(map_file)},
        formation={"shape": "wedge", "spacing": 0.9, "close_gaps": True, "turn": True},
        start={
            "positions": [[5.6, 7.8], [5.0, 8.4], [5.0, 7.1], [4.4, 9.0], [2.5, 10.0]],
            "absent": [4],
        },
        reference={"speed": 0.4},
        mission={"repeat": laps, "steps": steps},
        robots=WHEELS | {"radius": 0.175},
        selection={"dwell": 3.0},
        safety={"avoid_collisions": True, "avoid_obstacles": True},
    )
