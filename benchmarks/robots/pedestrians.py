"""Three robots cross the paths of recorded pedestrians, who give way to nobody.

python -m benchmarks.robots.pedestrians FOLDER [--first 0] [--count 100] [--crowd]

FOLDER holds */obsmat.txt of the ETH and UCY sets, as github.com/crowdbotp/OpenTraj has them:
Pellegrini, Ess, Schindler and van Gool, "You'll never walk alone", ICCV 2009; and Lerner,
Chrysanthou and Lischinski, "Crowds by example", Computer Graphics Forum 26(3), 2007.

Each run is timed so that the group's centre, if it drove on, would meet one person. Contacts are
judged here, from true positions. To measure another checkout, run this file by its path with that
checkout as PYTHONPATH.
"""

import argparse
import cmath
import math
import statistics
from dataclasses import replace
from pathlib import Path
from random import Random
from typing import NamedTuple

import numpy as np

from leader_selection import build_scenario
from leader_selection.sim.distributed import Simulation
from leader_selection.world.model import World

PERSON, ROBOT = 0.25, 0.17
"""Radii, in m."""
SPEED, RATE = 0.4, 20
MEETING, DURATION = 6.0, 18.0
"""Seconds into a run."""
WAY = 4.0
"""Metres to the goal."""
SAMPLED = 0.4
"""Seconds between two rows of one person, in all of these sets."""
BEFORE, AFTER = 3.0, 2.0
"""Seconds of a person's record that must lie on either side of the meeting."""
TOWARD = 0.01
"""The speed toward a person, in m/s, from which a robot counts as moving toward them."""


class Person(NamedTuple):
    name: str
    times: np.ndarray
    places: np.ndarray
    """As x + iy."""

    def at(self, time):
        return complex(np.interp(time, self.times, self.places))


class Outcome(NamedTuple):
    gap: float
    """The least between a robot and a person; negative in a contact."""
    toward: float
    """The greatest speed of a robot toward a person whom it touches."""
    between_robots: float
    arrived: bool


def read(file):
    """Return the people of one recording. Its columns are frame, person, x, z, y and more."""
    rows = np.loadtxt(file)
    tracks = [rows[rows[:, 1] == number] for number in np.unique(rows[:, 1])]
    frames = np.median(np.concatenate([np.diff(track[:, 0]) for track in tracks]))
    return [
        Person(
            f"{file.parent.name} {t[0, 1]:.0f}", t[:, 0] * SAMPLED / frames, t[:, 2] + 1j * t[:, 4]
        )
        for t in tracks
    ]


def crossing(recordings, seed, crowd):
    """Return a description and the people, moved to where the group drives along x from 0."""
    random, people = Random(seed), recordings[seed % len(recordings)]
    while True:
        person = random.choice(people)
        first, last = person.times[0] + BEFORE, person.times[-1] - AFTER
        time = random.uniform(first, last)
        velocity = person.at(time + 0.5) - person.at(time - 0.5)
        if first < last and abs(velocity) > 0.5 and abs(person.places[0] - person.at(time)) > 3:
            break
    angle = random.choice([-1, 1]) * random.uniform(30, 180)
    turn = cmath.rect(1.0, math.radians(angle) - cmath.phase(velocity))
    meeting = complex(SPEED * (MEETING - 0.5), random.uniform(-0.3, 0.3))
    moved = tuple(
        Person(p.name, p.times - time + MEETING, (p.places - person.at(time)) * turn + meeting)
        for p in (people if crowd else [person])
        if p.times[0] < time + DURATION and p.times[-1] > time - MEETING
    )
    return f"{person.name}, {abs(velocity):.1f} m/s at {angle:.0f}°", moved


def floor_with(people):
    """Return an empty world, in which people are for as long as they were recorded."""

    class Replay(World):
        def walkers_at(self, time):
            places = [p.at(time) for p in people if p.times[0] <= time <= p.times[-1]]
            return [(place.real, place.imag, PERSON) for place in places]

    return Replay()


def run(people, seed):
    scenario = build_scenario(
        agents=3,
        rate=RATE,
        seed=seed,
        gains={"k_p": 1.5},
        propagation="relay",
        formation=[{"shape": "line", "spacing": 0.8}, {"shape": "circle", "radius": 0.55}][
            seed % 2
        ],
        start={"spread": 0},
        reference={"waypoints": [[WAY, 0]], "speed": SPEED},
        robots={
            "model": "differential",
            "radius": ROBOT,
            "max_speed": 0.6,
            "max_acceleration": 1.0,
            "scan": {},
        },
        safety={"avoid_collisions": True, "avoid_obstacles": True},
    )
    replay = floor_with(people)
    world = Simulation(replace(scenario, world=replay))
    gap, toward, between = math.inf, 0.0, math.inf
    for _ in range(round(DURATION * RATE)):
        sample = world.step()
        places = [complex(x, y) for x, y, _ in sample.positions]
        between = min(between, *(abs(places[i] - places[i - 1]) - 2 * ROBOT for i in range(3)))
        for x, y, _ in replay.walkers_at(sample.time):
            for place, (vx, vy, _) in zip(places, sample.velocities, strict=True):
                away, bearing = cmath.polar(complex(x, y) - place)
                gap = min(gap, away - PERSON - ROBOT)
                if away < PERSON + ROBOT:
                    toward = max(toward, vx * math.cos(bearing) + vy * math.sin(bearing))
    return Outcome(gap, toward, between, abs(sum(places) / 3 - WAY) < 0.1)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--count", type=int, default=100)
    parser.add_argument("--crowd", action="store_true", help="replay everyone else as well")
    arguments = parser.parse_args()
    recordings = [read(file) for file in sorted(arguments.folder.rglob("obsmat.txt"))]
    if not recordings:
        parser.error(f"{arguments.folder} holds no obsmat.txt")
    outcomes = []
    for seed in range(arguments.first, arguments.first + arguments.count):
        name, people = crossing(recordings, seed, arguments.crowd)
        outcomes.append(outcome := run(people, seed))
        if outcome.gap < 0:
            print(
                f"  seed {seed} ({name}): contact, at {outcome.toward:.2f} m/s toward", flush=True
            )
        if not outcome.arrived:
            print(f"  seed {seed} ({name}): not at the goal after {DURATION:g} s", flush=True)
    print(
        f"{len(outcomes)} crossings: {sum(o.gap < 0 for o in outcomes)} with a contact, "
        f"{sum(o.toward > TOWARD for o in outcomes)} with a robot moving toward the person; median "
        f"least gap {statistics.median(o.gap for o in outcomes):.2f} m; "
        f"{sum(o.arrived for o in outcomes)} at the goal after {DURATION:g} s; least gap between "
        f"robots {min(o.between_robots for o in outcomes):.2f} m"
    )


if __name__ == "__main__":
    main()
