"""A digest says what the beacons in it said, and a bad one is dropped."""

import math
from random import Random

import pytest

from leader_selection import build_scenario
from leader_selection.agent.inbox import Inbox, Knowledge
from leader_selection.protocol import digest
from leader_selection.protocol.beacon import LINKED, Beacon
from leader_selection.protocol.config import configure

PLAIN = Beacon(0, 1, 1234.56789, (5e6 + 0.001, -4e6, 0.0), 0.25, silent=1)
EXTRAS = [
    {},
    {"held": True},
    {"ahead": (0.5, -0.25, 0.0), "spread": 0.125},
    {"spread": 2.0},
    {"urgency": 2.5},
    {"layout": 2**32 - 1, "links": LINKED},
]


def read(*beacons, abstaining=(), late_before=0.0):
    return digest.read(digest.pack(beacons, abstaining, late_before), 200, 2)


@pytest.mark.parametrize("extras", [*EXTRAS, {k: v for e in EXTRAS for k, v in e.items()}])
def test_time_and_place_come_through_to_the_bit_and_so_does_the_rest(extras):
    first, second = PLAIN._replace(**extras), PLAIN._replace(sender=2, silent=2)
    assert read(first, second).plain == {1: first, 2: second}


def test_those_that_concern_every_agent_are_set_apart():
    astray = PLAIN._replace(astray=(1.0, 0.0, 0.0))
    assert read(astray).odd == {1: astray}
    assert read(PLAIN, abstaining=[1]).odd == {1: PLAIN._replace(abstains=True)}
    assert read(PLAIN, late_before=1235.0).odd == {1: PLAIN}


@pytest.mark.parametrize("distance", [0.0, 0.3, 1.0, 2.7, 50.0, math.inf])
def test_within_finds_what_a_look_at_every_robot_finds(distance):
    random = Random(0)
    places = [(random.uniform(-4, 4), random.uniform(-4, 4), 0.0) for _ in range(200)]
    whole = read(*(PLAIN._replace(sender=i, position=p) for i, p in enumerate(places)))
    for here in places[:20]:
        near = [i for i, place in enumerate(places) if math.dist(here, place) <= distance]
        assert sorted(whole.within(here, distance)) == near


def packed(**changes):
    return digest.pack([PLAIN._replace(**changes)], (), 0.0)


@pytest.mark.parametrize(
    "data",
    [
        packed()[:-1],
        packed(spread=1.0)[:-4],
        packed() * 2,
        packed(sender=12),
        packed(position=(math.nan, 0.0, 0.0)),
        packed(position=(0.0, 0.0, 1.0)),
        packed(time=math.inf),
        packed(speed=-1.0),
        packed(spread=-1.0),
    ],
)
def test_a_beacon_with_a_bad_digest_is_dropped_and_counted(data):
    config = configure(build_scenario(agents=12, dimension=2))[0]
    known, good = Knowledge(config, 1), PLAIN._replace(swarm=config.swarm.fingerprint)
    beacons = [good._replace(digest=packed()), good._replace(digest=data)]
    assert known.receive(0.0, Inbox(beacons=beacons)) == beacons[:1]
    assert (known.drops.count, "its digest" in known.drops.last) == (1, True)
