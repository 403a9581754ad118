"""Walkers that one robot sees and another cannot."""

import math

import pytest

from leader_selection import build_scenario
from leader_selection.localisation.hearsay import Hearsay, tell
from leader_selection.localisation.movers import Mover
from leader_selection.protocol.beacon import Beacon
from leader_selection.protocol.config import configure
from leader_selection.protocol.screening import beacon_fault

WALKER = Mover(2 + 1j, -1 + 0j, 0.25)


def hearing(*walkers):
    hearsay = Hearsay()
    hearsay.hear([Beacon(0, 1, 5.0, (0.0, 0.0, 0.0), walkers=tell(walkers, 0j))])
    return hearsay


def test_a_walker_who_is_told_of_walks_on_for_a_second():
    hearsay = hearing(WALKER)
    hearsay.hear([Beacon(0, 1, 5.1, (0.0, 0.0, 0.0))])
    assert hearsay.besides([], 5.5) == [WALKER._replace(place=1.5 + 1j)]
    assert hearsay.besides([], 6.0) == []


def test_what_a_robot_sees_itself_is_not_counted_twice():
    assert hearing(WALKER).besides([WALKER._replace(place=2.1 + 1j)], 5.0) == []


def test_only_the_two_nearest_are_told_of():
    walkers = [WALKER._replace(place=complex(x)) for x in (3, 1, 2)]
    assert [walker.place for walker in hearing(*walkers).besides([], 5.0)] == [1, 2]


@pytest.mark.parametrize(
    "rows",
    [
        [(0.0, 0.0, 0.2)],
        [(0.0, 0.0, -0.2), (1.0, 0.0, 0.0)],
        [(0.0, 0.0, 50.0), (1.0, 0.0, 0.0)],
        [(math.nan, 0.0, 0.2), (1.0, 0.0, 0.0)],
        [(0.0, 0.0, 0.2), (1.0, 0.0, 0.0)] * 3,
    ],
)
def test_a_beacon_with_impossible_walkers_is_dropped(rows):
    config = configure(build_scenario(agents=2))[0]
    beacon = Beacon(config.swarm.fingerprint, 1, 0.0, (0.0, 0.0, 0.0), walkers=tell([WALKER], 0j))
    assert beacon_fault(beacon, config.swarm) is None
    assert "walkers" in beacon_fault(beacon._replace(walkers=tuple(rows)), config.swarm)
