"""What an agent takes to move in its scans, and what it never does."""

import cmath
import math

import numpy as np
import pytest

from leader_selection.localisation.movers import Movers
from leader_selection.world.floor import Floor
from leader_selection.world.model import Box, Circle, World
from leader_selection.world.scan import Echoes, Scan

STEP = math.tau / 360
DOOR = Floor(World(obstacles=(Box((2, 2.1), (-5, -0.45)), Box((2, 2.1), (0.45, 5)))))


def watch(floor, seconds, people, drive=lambda t: (0j, 0.0), *, robots=lambda t: [], **lidar):
    """Yield the time, the scan and the tracker, which knows no map. Each argument is of time."""
    noise, rays, sign = lidar.get("noise", 0.0), lidar.get("rays", 360), lidar.get("sign", 1)
    movers, echoes = Movers(pose_noise=noise), Echoes()
    random = np.random.default_rng(lidar.get("seed", 0))
    own = sign * STEP * (np.arange(rays) - rays / 2)
    for time in np.arange(0.0, seconds, 1 / lidar.get("rate", 10)).tolist():
        place, heading = drive(time)
        ranges = floor.rays(place.real, place.imag, heading + own, 8.0, people(time) + robots(time))
        ranges += random.normal(0.0, noise, rays)
        ranges[random.random(rays) < 2 * noise] = math.nan
        x, y, yaw = random.normal((place.real, place.imag, heading), (noise, noise, noise / 2))
        scan = Scan(time, own[0], sign * STEP, 0.05, 8.0, ranges)
        others = [(x, y, radius + 0.08) for x, y, radius in robots(time)]
        sweep = echoes.add(scan, time, (x, y, yaw), (x, y, 0.1), others)
        movers.see(sweep, others)
        yield time, sweep, movers


@pytest.mark.parametrize("velocity", [-1j, -1.5 + 0j, 1 - 1j, -0.3j])
@pytest.mark.parametrize("lidar", [{}, {"rate": 5, "noise": 0.01}, {"rays": 240, "sign": -1}])
def test_a_walker_is_followed_from_a_robot_that_drives_and_turns(velocity, lidar):
    seconds = max(2.5, 1.0 / abs(velocity))  # A slow one must first leave their own place.

    def people(time):
        place = 1.8 + 0.5j + velocity * (time - seconds)
        return [(place.real, place.imag, 0.25)]

    def drive(time):
        return 0.2 * time + 0j, 0.3 * math.sin(time)

    *_, (time, sweep, movers) = watch(Floor(World()), seconds + 0.05, people, drive, **lidar)
    (mover,) = movers.at(time)
    assert abs(mover.place - complex(*people(time)[0][:2])) < 0.1
    assert abs(mover.velocity - velocity) < 0.15
    assert mover.radius == pytest.approx(0.25, abs=0.06)
    assert movers.explain(sweep.points).all()


@pytest.mark.parametrize(
    "seed", [0, 1, 2, 3, 63, 71, 90]
)  # The last have posts on a shadow's edge.
def test_nothing_moves_among_posts_and_walls_under_noise_at_5_hz(seed):
    random = np.random.default_rng(seed)
    places = [z for z in random.uniform(-4, 4, (90, 2)) @ (1, 1j) if abs(abs(z) - 1.5) > 0.45]
    posts = [Circle((z.real, z.imag), random.choice([0.015, 0.075, 0.25])) for z in places]
    floor = Floor(World(obstacles=(*posts, Box((-4, 4), (3, 3.03)), Box((3, 3.03), (-4, 2)))))

    def drive(time):
        return cmath.rect(1.5, time / 3), 1.5 * time

    def robots(time):
        ahead = drive(time + 1.2)[0]
        return [(ahead.real, ahead.imag, 0.17)]

    lidar = {"rate": 5, "noise": 0.02, "seed": seed, "rays": 270 if seed % 2 else 360}
    for time, _, movers in watch(floor, 19, lambda t: [], drive, robots=robots, **lidar):
        assert not movers.at(time) + movers.glimpsed(time), f"seed {seed}, at {time:g} s"


def test_one_who_stops_in_a_door_moves_for_12_s_and_the_wall_never_does():
    def people(time):
        return [(max(2.05, 5.05 - time), 0.0, 0.25)]

    def passing(time):  # It hides the person from the fifth second to the eighth.
        return [(0.6, 0.15 * (time - 6.5), 0.17)]

    for time, sweep, movers in watch(DOOR, 17, people, robots=passing):
        moving, person = movers.explain(sweep.points), abs(sweep.points[:, 1]) < 0.3
        assert not moving[~person].any()
        if 2 < time < 14:
            assert moving[person].all(), time
        if time > 15.5:
            assert person.any()
            assert not moving.any()


def test_one_who_steps_out_of_cover_is_noticed_within_half_a_second():
    def people(time):
        return [(3.0 - time, 0.0, 0.15)] if time > 1.0 else []

    def cover(time):
        return [(2.1, 0.0, 0.25)]

    *_, (time, _, movers) = watch(Floor(World()), 1.55, people, robots=cover)
    (mover,) = movers.at(time) + movers.glimpsed(time)
    assert mover.velocity == pytest.approx(-1.0, abs=0.3)


def test_one_who_has_gone_is_forgotten():
    def people(time):
        return [(1.0, max(0.0, 2.0 - time), 0.25)] if time < 5 else []

    counts = {round(t, 1): len(movers.at(t)) for t, _, movers in watch(DOOR, 5.5, people)}
    assert (counts[4.9], counts[5.2]) == (1, 0)


def test_two_who_walk_abreast_are_two():
    def people(time):
        return [(4.0 - time, y, 0.25) for y in (-0.3, 0.3)]

    *_, (time, _, movers) = watch(Floor(World()), 2.0, people)
    assert sorted(m.place.imag for m in movers.at(time)) == pytest.approx([-0.3, 0.3], abs=0.1)
