"""From a robot's scans, over the radio, to the floor on which the master plans."""

import math

import numpy as np
import pytest

from leader_selection import build_scenario
from leader_selection.localisation.senses import Senses
from leader_selection.localisation.summary import Summariser
from leader_selection.navigation import clutter as clutter_module
from leader_selection.navigation.clutter import Clutter
from leader_selection.protocol import sectors
from leader_selection.protocol.config import configure
from leader_selection.protocol.messages import Orders, Status
from leader_selection.protocol.screening import status_fault
from leader_selection.sim.distributed import Simulation
from leader_selection.vehicle.motion import Pose
from leader_selection.world.floor import Floor, floor_of
from leader_selection.world.model import Box, Circle, World
from leader_selection.world.planner import finish, plan
from leader_selection.world.scan import Scan

POST = Circle((1.5, 0.0), 0.1)
RAYS = np.arange(360) * math.tau / 360


def scenario(known=(), blind=0.0):
    return build_scenario(
        agents=2,
        rate=20,
        start={"positions": [[0, 0], [0, 20]]},
        world={"obstacles": list(known)},
        safety={"avoid_obstacles": True},
        robots={"preset": "turtlebot3", "scan": {"pose": [0, 0, 0], "blind": blind}},
    )


class Scene:
    """Two robots that stand where they are put, and the master's clutter."""

    def __init__(self, noise=0.0, **keys):
        configs = configure(scenario(**keys))
        self.swarm, self.time = configs[0].swarm, 0.0
        self.senses = [Senses(config) for config in configs]
        self.summarisers = [
            Summariser(c, s.surroundings) for c, s in zip(configs, self.senses, strict=True)
        ]
        self.clutter = Clutter(self.swarm)
        self._noise, self._random = noise, np.random.default_rng(0)

    def status(self, place, sender=0, **fields):
        fingerprint, position = self.swarm.fingerprint, (*place, 0.0)
        return Status(
            fingerprint, sender, 1, self.time, Orders(), 0, position, True, "", "", 0
        )._replace(**fields)

    def look(self, *shapes, at=(0.0, 0.0), sender=0, robots=(), times=2, spoil=lambda r: r):
        for _ in range(times):
            self.time += 0.5
            ranges = Floor(World(None, shapes)).rays(*at, RAYS, 8.0)
            ranges = spoil(ranges + self._random.normal(0.0, self._noise, len(RAYS)))
            senses = self.senses[sender]
            senses.model.advance(self.time)
            scan = Scan(self.time, 0.0, RAYS[1], 0.0, 8.0, ranges)
            senses.surroundings.look(self.time, Pose(self.time, (*at, 0.0), 0.0), scan, robots)
            status = self.status(at, sender, **self.summarisers[sender].due(self.time)._asdict())
            assert status_fault(status, self.swarm) is None
            self.clutter.hear(status)

    @property
    def floor(self):
        return finish(self.clutter.floor())


def test_a_summary_keeps_an_echo_to_a_centimetre():
    random = np.random.default_rng(0)
    angles = sectors.WIDTH * (np.arange(sectors.SECTORS) + random.random(sectors.SECTORS))
    ranges = np.append(random.uniform(0.05, sectors.REACH, sectors.SECTORS - 1), math.nan)
    summary = sectors.pack(sectors.Sectors(ranges, angles - 2 * math.tau, ranges < 2.0))
    read = sectors.unpack(summary)
    errors = abs(read.ranges * np.exp(1j * read.angles) - ranges * np.exp(1j * angles))
    assert len(summary) == 360
    assert errors[:-1].max() < 0.01
    assert math.isnan(read.ranges[-1])
    assert (read.fixed == (ranges < 2.0)).all()


def test_a_post_is_marked_where_it_stands_and_forgotten_when_seen_to_be_gone():
    scene = Scene()
    assert scene.floor is floor_of(scene.swarm.world)
    scene.look(POST)
    assert Floor(World(None, (POST,))).clearances(scene.clutter.points).max() < 0.01
    assert scene.clutter.blocks(np.array([(9.0, 9.0), (1.2, 0.0)]), 0.2)
    assert not scene.clutter.blocks(np.array([(9.0, 9.0), (1.2, 0.0)]), 0.16)
    scene.look(times=1)
    assert not scene.clutter
    assert scene.floor is floor_of(scene.swarm.world)


def test_the_floor_is_made_anew_only_after_a_change():
    scene = Scene()
    scene.look(POST)
    floor = scene.floor
    scene.look(POST)
    assert scene.floor is floor
    assert finish(scene.clutter.floor([(0.0, 1.0, 0.3)])).clearance(0.0, 0.5) == pytest.approx(0.2)
    scene.look(POST, Circle((0.0, 1.0), 0.3))
    assert scene.floor.clearance(0.0, 0.5) == pytest.approx(0.18, abs=0.01)


@pytest.mark.parametrize(
    "view",
    [
        {"at": (-4.0, 0.0)},
        {"spoil": lambda ranges: np.where(np.cos(RAYS) > 0.9, math.nan, ranges)},
        {"spoil": lambda ranges: np.minimum(ranges, 0.8), "robots": [(0.0, 0.0, 0.9)]},
        {"at": (1.2, 0.0)},
    ],
    ids=["out of reach", "no news", "hidden", "too near to see"],
)
def test_what_cannot_be_seen_is_not_forgotten(view):
    scene = Scene(blind=0.45)
    scene.look(POST)
    before = set(map(tuple, scene.clutter.points))
    scene.look(**view)
    assert before
    assert set(map(tuple, scene.clutter.points)) == before


def test_a_far_robot_does_not_wipe_out_a_leg_that_a_near_one_sees():
    scene = Scene()
    scene.look(Circle((0.5, 0.0), 0.01))
    scene.look(at=(0.5, 3.0), sender=1, times=1)
    assert scene.clutter
    scene.look(at=(0.5, 3.0), sender=1, times=3)
    assert not scene.clutter


def test_robots_are_not_marked_whether_the_sender_hears_them_or_only_the_master():
    body, scene = Circle((1.0, 0.0), 0.1), Scene()
    scene.look(body, robots=[(1.0, 0.0, 0.15)])
    assert not scene.clutter
    scene.clutter.hear(scene.status(body.centre, sender=1))
    scene.look(body)
    assert not scene.clutter


def test_a_walker_is_not_marked(monkeypatch):
    scene = Scene()
    for k in range(6):
        scene.look(Circle((1.5, 0.6 * k - 1.5), 0.2), times=1)
        assert not scene.clutter
    monkeypatch.setattr(scene.senses[0].surroundings, "moving", lambda points: points[:, 0] > 0.0)
    scene.look(POST, Circle((-1.0, 0.0), 0.1))
    assert scene.clutter.points[:, 0].max() < 0.0


def test_what_the_map_explains_is_not_repeated():
    scene = Scene(noise=0.015, known=[{"box": [[2, 3], [-3, 3]]}])
    scene.look(Box((1.97, 3.0), (-3.0, 3.0)), POST, times=4)
    assert scene.clutter.points[:, 0].max() < 1.6


def test_a_wall_seen_from_three_metres_does_not_leak():
    scene = Scene()
    scene.look(Box((3.0, 3.2), (-1.6, 1.6)))
    assert plan(scene.floor, (0, 0), (5, 0), 0.06, 0.0, [(-1, 6), (-1.5, 1.5)]) is None


@pytest.mark.parametrize("aside", [0.0, 0.013, 0.027, 0.04])
def test_a_gap_of_45_cm_stays_open_to_a_blind_and_noisy_lidar(aside):
    scene = Scene(noise=0.005, blind=0.19)
    posts = [Circle((1.5, aside + side * 0.3), 0.075) for side in (-1, 1)]
    scene.look(*posts, times=20)
    wider = scene.floor.clearance(1.5, aside) - (0.225 - 0.06)
    assert -0.01 < wider < 1.5 * sectors.WIDTH  # A post's flank is not its sector's nearest echo.
    assert plan(scene.floor, (0, 0.2), (3, 0.2), 0.14, 0.0, [(-1, 4), (-0.3, 0.3)])


def test_the_oldest_points_make_room(monkeypatch):
    monkeypatch.setattr(clutter_module, "MOST_POINTS", 100)
    scene = Scene()
    for x in (0.0, 10.0, 20.0):
        scene.look(Box((x + 1.0, x + 2.0), (-3.0, 3.0)), at=(x, 0.0))
    assert len(scene.clutter.points) == 100
    assert scene.clutter.points[:, 0].min() > 10.0


@pytest.mark.parametrize(
    ("fields", "fault"),
    [
        ({"sectors": bytes(359)}, "wrong size"),
        ({"scanner": (math.nan, 0.0, 0.0)}, "not finite"),
        ({"standoff": math.nan}, "standoff"),
        ({"standoff": -0.01}, "standoff"),
        ({"standoff": 5.0}, "standoff"),
    ],
)
def test_a_bad_summary_is_dropped(fields, fault):
    scene = Scene()
    assert fault in status_fault(scene.status((0.0, 0.0), **fields), scene.swarm)


def test_any_bytes_of_the_right_length_can_be_read():
    scene, random = Scene(), np.random.default_rng(0)
    for _ in range(20):
        scene.clutter.hear(scene.status((0.0, 0.0), sectors=random.bytes(360)))
    assert np.hypot(*scene.clutter.points.T).max() < 5.2


def test_an_agent_sends_two_summaries_a_second_and_hardly_a_status_more():
    world, sent = Simulation(scenario()), {}
    for _ in range(80):
        world.step()
        if status := world.statuses.get(1):
            sent[id(status)] = status
    later = [status for status in sent.values() if status.time > 1.0]
    assert 5 <= sum(bool(status.sectors) for status in later) <= len(later) <= 7
