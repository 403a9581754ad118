"""The tracker's short list of close robots never hides one."""

import math
from random import Random

import pytest

from leader_selection import build_scenario
from leader_selection.protocol.beacon import Beacon
from leader_selection.protocol.config import configure
from leader_selection.protocol.fleet import survey
from leader_selection.safety.tracker import Tracker


@pytest.mark.parametrize("seed", range(5))
def test_within_finds_what_a_look_at_every_robot_finds(seed):
    random = Random(seed)
    config = configure(build_scenario(agents=12, dimension=2))[0]
    tracker = Tracker(config, survey(config.swarm))
    places, found, silent = [(0.0, 0.0, 0.0)] * 12, 0, 0
    for tick in range(400):
        stride = 1.0 if random.random() < 0.05 else 0.05
        places = [
            (random.gauss(0.98 * x, stride), random.gauss(0.98 * y, stride), 0.0)
            for x, y, _ in places
        ]
        heard = [i for i in range(12) if random.random() < 0.3]
        tracker.hear(0.05 * tick, [Beacon(0, i, 0.05 * tick, places[i], silent=i) for i in heard])
        distance = random.uniform(0.3, 1.5)
        near = [i for i, b in tracker.live.items() if math.dist(places[0], b.position) <= distance]
        assert tracker.within(places[0], distance) == sorted(near)
        found, silent = found + len(near), silent + len(tracker.silent)
    assert found > 100
    assert silent > 0
